"""The walk through a part's trellis, depth first and in chunks, and the bound on its rounding.

It gives one of two sums over the entries λ of the finished tables, where σ sums a column:

- the entropy F = Σ λ ln(σ/λ), which is H(logical error | syndrome, erasures) in nats;
- the failure f = Σ λ over all entries but the largest of each column.

The proof is "A proof in doubles" in docs/error-correction.md. `_count` finds its K and S, and
`TrellisWalk` applies them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.precision import working_precision
from symci.evaluators.tables.arithmetic import BALLS, TableArithmetic
from symci.evaluators.tables.doubles import TERM_ROUNDINGS
from symci.evaluators.tables.parts import Outcomes, n_subsets, probability
from symci.evaluators.tables.trellis import TrellisEdge, TrellisState
from symci.runtime.progress import track

# An edge makes a chunk of this many entries at a time, which stay in the cache; but never so few
# columns that the loops are too short.
CHUNK_ENTRIES = 1 << 15
_MIN_COLUMNS = 16
_LARGE_ALLOCATION_BYTES = 1 << 24
# Underflow, even where it is flushed to zero, moves all entries together by less than this. A walk
# has fewer than 2^100 operations, each then off by less than 2^-1000, and weights that sum to 1 do
# not enlarge that. A weight that is larger than this is not touched by it.
_UNDERFLOW = 2.0**-900
# An entry off by d moves F by less than 2√d. Entries that `doubles.FLOOR` touches add less than
# 2^-530 each.
_ENTROPY_UNDERFLOW = 2.0**-300
# The entries for f are this much too large, which doubles the orders of magnitude that they span.
# `error_free.split` does not overflow on them.
_FAILURE_SCALE = 2**960
# Covers the products of two errors, as the walk has far fewer than 2^40 roundings in a row.
_SECOND_ORDER = 1.001


def _chunk_columns(edge: TrellisEdge) -> int:
    return max(CHUNK_ENTRIES // edge.n_rows, _MIN_COLUMNS)


def _sum_roundings(n_terms: int) -> int:
    """⌈log2 n_terms⌉, the most roundings that a summand of `pairwise_sum` passes."""
    return (n_terms - 1).bit_length()


@dataclass
class WalkCounts:
    """What a walk will do, known from its trellis alone. The first two enter the proof.

    Attributes:
        n_roundings: K, the most roundings that any summand of F or f passes.
        n_sigma_roundings: S, the most in the sum σ of a column.
        n_products: Products of a weight and an entry.
        n_terms: Terms λ ln(σ/λ).
        n_chunks: Arrays that are convolved or summed.
        n_passes: The terms of all convolved arrays, each of which takes calls of numpy.
        n_row_visits: How often a row of an array is looked up.
        n_origins: The indices that all edges hold.
        n_weights: The weights of the distinct faults, zeros included.
        n_held: The most entries that wait in all states together.
        n_largest: The most entries of one array.
    """

    n_roundings: int = 0
    n_sigma_roundings: int = 0
    n_products: int = 0
    n_terms: int = 0
    n_chunks: int = 0
    n_passes: int = 0
    n_row_visits: int = 0
    n_origins: int = 0
    n_weights: int = 0
    n_held: int = 0
    n_largest: int = 0


def _count(states: Sequence[TrellisState]) -> WalkCounts:
    """Follow the walk with the sizes of its arrays in place of the arrays."""
    faults = {edge.weights for state in states for edge in state.edges}
    counts = WalkCounts(n_weights=sum(map(n_subsets, faults)))
    # For each state: the columns that reach it, the most roundings that one of their entries has
    # passed, and the largest chunk in which they come.
    n_columns = Counter({states[0]: 1})
    roundings = Counter[TrellisState]()
    largest_chunk = Counter[TrellisState]()

    for state in states:
        columns = n_columns[state]
        entries = columns * state.n_rows
        counts.n_held += min(entries, largest_chunk[state] + CHUNK_ENTRIES // 2)
        counts.n_largest = max(counts.n_largest, min(entries, largest_chunk[state]))

        if state.n_rows == 1:
            # `_WaitingColumns.take` adds these up. Each sum but the last waited for half a chunk.
            roundings[state] += _sum_roundings(columns)
            columns = 2 * columns // CHUNK_ENTRIES + 1

        if not state.edges:
            # `TableArithmetic.entropy` sums each column, forms the terms, and sums those.
            in_all = roundings[state] + TERM_ROUNDINGS + _sum_roundings(entries)
            counts.n_roundings = max(counts.n_roundings, in_all)
            counts.n_sigma_roundings = max(counts.n_sigma_roundings, _sum_roundings(state.n_rows))
            counts.n_terms += columns * state.n_rows
            counts.n_chunks += 1 + entries // CHUNK_ENTRIES

        for edge in state.edges:
            # With t terms, `TableArithmetic.convolve` adds t + 1 roundings, and `depolarize` t + 2.
            target = edge.target
            own_roundings = edge.n_terms + (2 if edge.groups else 1)
            roundings[target] = max(roundings[target], roundings[state] + own_roundings)
            n_columns[target] += columns * edge.n_rows // target.n_rows

            width = _chunk_columns(edge)
            n_chunks = (columns + width - 1) // width
            products_per_column = edge.n_rows * (2 if edge.groups else edge.n_terms)
            largest_chunk[target] = max(largest_chunk[target], edge.n_rows * width)
            counts.n_products += columns * products_per_column
            counts.n_chunks += n_chunks
            counts.n_passes += n_chunks * edge.n_terms
            counts.n_row_visits += n_chunks * products_per_column
            counts.n_origins += edge.n_rows + max(edge.n_terms, state.n_rows if edge.groups else 0)
    return counts


class _RoundedFault:
    """A fault's weights at one point. Each is summed exactly, and rounded once."""

    def __init__(
        self, outcomes: Outcomes, arithmetic: TableArithmetic, point: Sequence[Fraction]
    ) -> None:
        self._arithmetic = arithmetic
        exact = {subset: probability(weight, point) for subset, weight in outcomes}
        self._weights = np.full(n_subsets(outcomes), arithmetic.number(Fraction(0)))
        for subset, weight in exact.items():
            self._weights[subset] = arithmetic.number(weight)
        # The w0 - w of `depolarizing`. Past complete depolarization it is of no use.
        excess = exact.get(0, 0) - exact[max(exact)]
        self._excess = arithmetic.number(excess) if excess >= 0 else None

    def applied(self, table: NDArray, columns: slice, edge: TrellisEdge) -> NDArray:
        """Some columns of a table, after an edge of this fault."""
        if edge.groups is None or self._excess is None:
            return self._arithmetic.convolve(table, columns, edge, self._weights)
        weight = self._weights[-1]
        return self._arithmetic.depolarize(table, columns, edge.groups, weight, self._excess)


class _WaitingColumns:
    """Columns wait in their state until they fill half a chunk, or until no more can come."""

    def __init__(self, arithmetic: TableArithmetic, faults: dict[Outcomes, _RoundedFault]) -> None:
        self._arithmetic = arithmetic
        self._faults = faults
        self._chunks: dict[TrellisState, list[NDArray]] = defaultdict(list)
        self._n_entries = Counter[TrellisState]()

    def put(self, state: TrellisState, chunk: NDArray) -> None:
        self._chunks[state].append(chunk.reshape(state.n_rows, -1))
        self._n_entries[state] += chunk.size

    def take(self, state: TrellisState) -> NDArray:
        """Remove all that waits in a state, as one table (rows, columns)."""
        chunks = self._chunks.pop(state)
        self._n_entries[state] = 0
        table = chunks[0] if len(chunks) == 1 else np.concatenate(chunks, axis=1)
        if state.n_rows > 1:
            return table
        # Columns of one row are multiples of each other, and stay so. As F and f are homogeneous,
        # the sum of the columns has the sum of their values.
        return self._arithmetic.pairwise_sum(table[0])[None]

    def advance(self, state: TrellisState) -> Iterator[TrellisState]:
        """Send a state's columns along its edges. Yield a target whenever it has enough."""
        table = self.take(state)
        n_columns = table.shape[1]
        for edge in state.edges:
            width = _chunk_columns(edge)
            fault = self._faults[edge.weights]
            for start in range(0, n_columns, width):
                columns = slice(start, min(start + width, n_columns))
                self.put(edge.target, fault.applied(table, columns, edge))
                if 2 * self._n_entries[edge.target] >= CHUNK_ENTRIES:
                    yield edge.target

    def finish(self, states: Sequence[TrellisState]) -> Iterator[tuple[TrellisState, NDArray]]:
        """Take all columns through the trellis, and yield each finished table with its state."""
        # The bottom of the stack empties the states in their order, so that it misses none. Each
        # entry above it is a state that is being advanced.
        stack: list[Iterator[TrellisState]] = [(each for each in states if each in self._chunks)]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif state.edges:
                stack.append(self.advance(state))
            else:
                yield state, self.take(state)


def _total(partial_sums: list[Any]) -> arb:
    """The low half of a pair is its imaginary part. That of a double or a ball is 0."""
    return sum((arb(each.real) + arb(each.imag) for each in partial_sums), arb(0))


class TrellisWalk:
    """The entropy F and the failure f of one part, at any point and in any arithmetic."""

    def __init__(self, states: Sequence[TrellisState]) -> None:
        self._states = states
        self._weights = {edge.weights for state in states for edge in state.edges}
        self.counts = _count(states)

    def _tables(
        self, arithmetic: TableArithmetic, point: Sequence[Fraction], scale: int = 1
    ) -> Iterator[tuple[NDArray, int]]:
        """The finished tables times `scale`, each with the number of its uniform directions."""
        faults = {each: _RoundedFault(each, arithmetic, point) for each in self._weights}
        # Once glibc has freed this much at once, it stops returning smaller arrays to the system
        # after each use. Fetching them again would triple the time in numpy.
        np.empty(_LARGE_ALLOCATION_BYTES, dtype=np.uint8)

        waiting = _WaitingColumns(arithmetic, faults)
        waiting.put(self._states[0], np.array([arithmetic.number(Fraction(scale))]))
        n_tables = self.counts.n_terms // CHUNK_ENTRIES
        for state, table in track(waiting.finish(self._states), "tables", n_tables):
            yield table, len(state.uniform)

    def entropy_sums(self, arithmetic: TableArithmetic, point: Sequence[Fraction]) -> list[Any]:
        """Numbers that add up to F, one for each finished table."""
        return [arithmetic.entropy(*each) for each in self._tables(arithmetic, point)]

    def failure_sums(self, arithmetic: TableArithmetic, point: Sequence[Fraction]) -> list[Any]:
        """Numbers that add up to f times `_FAILURE_SCALE`."""
        tables = self._tables(arithmetic, point, _FAILURE_SCALE)
        return [arithmetic.failure(*each) for each in tables]

    def relative_error(self, arithmetic: TableArithmetic) -> float:
        """That of F and of f, whatever the noise.

        All summands are positive, so K roundings move one by a factor within 1 ± K·u, to first
        order. F and f are homogeneous of degree 1. Neither falls as an entry grows, since
        ∂F/∂λ = ln(σ/λ) ≥ 0, and ∂f/∂λ is 0 or 1. So if each λ is off by a factor within 1 ± γ,
        then so are they.
        """
        return _SECOND_ORDER * self.counts.n_roundings * arithmetic.unit

    def entropy_error(self, arithmetic: TableArithmetic) -> float:
        """The further, absolute error of F in nats.

        Each logarithm is off by S·u from the roundings in σ, and by its own error. Both are
        multiplied by Σ λ = 1.
        """
        if arithmetic is BALLS:
            return 0.0
        logarithm = self.counts.n_sigma_roundings * arithmetic.unit + arithmetic.log_error
        return _SECOND_ORDER * logarithm + _ENTROPY_UNDERFLOW

    def entropy(
        self, arithmetic: TableArithmetic, point: Sequence[Fraction], precision: int
    ) -> arb:
        """A ball that holds F. All work in balls has this `precision`."""
        with working_precision(precision) if arithmetic is BALLS else nullcontext():
            partial_sums = self.entropy_sums(arithmetic, point)
        with working_precision(precision):
            total = _total(partial_sums) + arb(0, self.entropy_error(arithmetic))
            return total * arb(1, self.relative_error(arithmetic))

    def failure(
        self, arithmetic: TableArithmetic, point: Sequence[Fraction], precision: int
    ) -> arb:
        """A ball that holds f. Entries that are off by d in all move f by at most d."""
        with working_precision(precision) if arithmetic is BALLS else nullcontext():
            partial_sums = self.failure_sums(arithmetic, point)
        underflow = 0.0
        if arithmetic is not BALLS:
            weights = {weight for outcomes in self._weights for _, weight in outcomes}
            has_tiny_weight = any(0 < probability(each, point) < _UNDERFLOW for each in weights)
            # The error of a weight is multiplied by the scaled entries.
            underflow = _UNDERFLOW * (_FAILURE_SCALE if has_tiny_weight else 1)
        with working_precision(precision):
            total = (_total(partial_sums) + arb(0, underflow)) / _FAILURE_SCALE
            return total * arb(1, self.relative_error(arithmetic))
