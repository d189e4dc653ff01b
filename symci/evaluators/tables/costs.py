"""The time and the memory of one walk. An *operation* is one weight times one entry, added up."""

import math

from symci.base import work
from symci.base.budget import Cost, capped
from symci.evaluators.tables.arithmetic import PAIRS, TableArithmetic
from symci.evaluators.tables.walk import WalkCounts

# Importing numba, and reading the compiled loops from its cache.
LOADING_SECONDS = 0.8
# The operations for each entry of a table: from 20 to about this many in Stim's memories.
_TYPICAL_OPERATIONS = 128


def typical_bits(seconds: float) -> int:
    """log2 of the entries of a table that doubles walk through in this time."""
    entry_seconds = _TYPICAL_OPERATIONS / 2 * work.COMPILED_STEP
    n_entries = capped((seconds - LOADING_SECONDS) / entry_seconds)
    return int(math.log2(max(n_entries, 1)))


def _bytes(counts: WalkCounts, number_bytes: float) -> float:
    """The waiting columns, 8 temporaries of the largest array, sums, weights and indices."""
    n_numbers = counts.n_held + 8 * counts.n_largest + counts.n_chunks + counts.n_weights
    return number_bytes * n_numbers + work.DOUBLE_BYTES * counts.n_origins


def _n_calls(counts: WalkCounts) -> int:
    """Those of numpy, where nothing is compiled."""
    return 6 * counts.n_chunks + 2 * counts.n_passes


def float_walk_cost(counts: WalkCounts, arithmetic: TableArithmetic, compiled: bool) -> Cost:
    """In doubles or in pairs of them."""
    n_doubles, slowdown = (2, 8) if arithmetic is PAIRS else (1, 1)
    # A logarithm is about 8 operations. Looking up a row is about 32, which counts where arrays
    # have few columns, as with many logical qubits.
    operations = slowdown * (counts.n_products + 8 * counts.n_terms) + 32 * counts.n_row_visits
    if compiled:
        # Vector instructions do at least two at once.
        seconds = operations / 2 * work.COMPILED_STEP + 4 * counts.n_chunks * work.ARRAY_CALL
    else:
        seconds = operations * work.ARRAY_ENTRY + slowdown * _n_calls(counts) * work.ARRAY_CALL
    return Cost(seconds, _bytes(counts, n_doubles * work.DOUBLE_BYTES))


def ball_walk_cost(counts: WalkCounts, precision: int) -> Cost:
    """In balls of `precision` bits."""
    product = work.ball_operation(precision)
    # At thousands of bits, Arb takes a logarithm in the time of a few dozen products.
    logarithm = min(work.ball_function(precision), 24 * product)
    seconds = counts.n_products * product + counts.n_terms * logarithm
    seconds += _n_calls(counts) * work.ARRAY_CALL
    return Cost(seconds, _bytes(counts, work.ball_bytes(precision)))
