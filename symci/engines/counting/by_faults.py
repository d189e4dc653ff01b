"""The dense engine for faults that are no noise on single qubits: joint ones, and a circuit's.

The table of N positions is the XOR convolution of the faults' distributions. So its Walsh-Hadamard
transform is a product:

    table(s) = 1/N Σ_u (-1)^(u·s) Π_faults Σ_vectors (-1)^(u·vector) probability(vector)

The entries are polynomials in x with integer coefficients, so nothing is lost where terms cancel.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from flint import fmpz_mpoly
from numpy.typing import NDArray

from symci.base import gf2
from symci.base.budget import Cost
from symci.base.work import ARRAY_CALL, ARRAY_ENTRY, PYTHON_STEP
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.engines.blocks.patterns import objects
from symci.engines.counting.planes import walsh_hadamard
from symci.engines.error_space import highest_pivots
from symci.engines.fault_lists import faults_on_code, flips_of
from symci.engines.spectra.polynomials import Ring, denominator_of, row_cost, rows_by_value
from symci.engines.spectra.rows import Row, SpectrumTables
from symci.noise.faults import Fault, PauliFault, to_polynomial
from symci.runtime.progress import track

# Placing the errors of n qubits takes n² steps, even to find that the table is too large.
_MAX_QUBITS = 1000
# No memory holds a larger table of polynomials, and even its numbers are past the default limits.
_MAX_BITS = 34
# What a refusal suggests.
INSTEAD = "a smaller one, or ci, which expands nothing"


class _Placed(NamedTuple):
    """The faults, as what they add to a position.

    Attributes:
        logical_bits: How many of a position's lowest bits are the logical error.
        x_bits: How many of those `mu_pre` sums over. None if there is no such table.
        n_idle: The qubits of the reference beyond the k logical ones.
    """

    faults: list[Fault]
    logical_bits: int
    x_bits: int | None = None
    n_idle: int = 0

    @property
    def pivots(self) -> list[int]:
        """The bits by which the positions that can occur are told apart, as in `ErrorSpace`."""
        return highest_pivots([flip for fault in set(self.faults) for flip in flips_of(fault)])


def _placed(code: Code | Experiment, ring: Ring) -> _Placed:
    if isinstance(code, Experiment):
        return _Placed(list(code.faults), code.n_observables)
    assert ring.channel
    # The weights of a qubit are in the order of a fault's vectors, with erasure as the herald.
    by_kind = ring.shape.split(list(map(to_polynomial, ring.channel.weights)))
    outcomes = [Fault.of(enumerate(weights)) for weights in by_kind]
    by_qubit = [PauliFault((qubit,), outcomes[ring.shape.kind(qubit)]) for qubit in range(code.n)]
    faults = faults_on_code(code, [*by_qubit, *ring.shape.joint])
    return _Placed(faults, 2 * code.k, code.k, code.n_reference - code.k)


def _entry_cost(ring: Ring) -> Cost:
    """Of one polynomial. Each degree adds about a bit to a coefficient, beyond the denominator."""
    return row_cost(ring.degree + 1, ring.denominator.bit_length() + ring.degree)


def cost(code: Code | Experiment, ring: Ring) -> Cost:
    """Of `tables`, without the products, which are checked once their number is known.

    Each step of the transform adds or subtracts all entries, and sorting takes a few more. The
    sums μ and `mu_pre` each take up to half the memory of the table.
    """
    if ring.n > _MAX_QUBITS:
        return Cost(0, 0, f"Faults on several qubits need a code of at most {_MAX_QUBITS:,}.")
    placed = _placed(code, ring)
    n_bits = len(placed.pivots)
    if n_bits > _MAX_BITS:
        return Cost(0, 0, f"Its table would hold 2^{n_bits} polynomials. Try a smaller one.")
    entry = _entry_cost(ring)
    numbering = Cost(10 * ARRAY_ENTRY, 8) * len(placed.faults)
    n_sums = 1 if placed.x_bits is None else 2
    position = Cost(entry.seconds * (n_bits + 4) / 2, entry.bytes * (1 + n_sums / 2)) + numbering
    setting_up = Cost(100 * ARRAY_CALL + 1000 * PYTHON_STEP, 0) * len(placed.faults)
    return position * 2**n_bits + setting_up


def _own_transform(fault: Fault, ring: Ring) -> NDArray:
    """The fault's factor, times its denominator, for each parity of u with its `flips_of`.

    Its vectors are taken relative to the first. That translates the table, and changes no row.
    """
    pivots = list(map(gf2.lowest, flips_of(fault)))
    denominator = denominator_of(fault.probabilities)
    table = objects([ring.context.constant(0)] * 2 ** len(pivots))
    for vector, probability in zip(*fault, strict=True):
        subset = gf2.gather(vector ^ fault.vectors[0], pivots)
        table[subset] = ring.scaled(probability, denominator)
    walsh_hadamard(table)
    return table


def _factors(placed: _Placed, ring: Ring) -> tuple[list[fmpz_mpoly], NDArray]:
    """The distinct factors, and the number of each fault's for each u, of shape (N, faults)."""
    pivots = placed.pivots
    words = np.arange(1 << len(pivots))
    # Polynomials have no hash, so their text stands for them.
    number_of: dict[str, int] = {}
    factor_of: dict[str, fmpz_mpoly] = {}
    numbers = np.empty((len(words), len(placed.faults)), dtype=np.int32)
    for column, fault in enumerate(placed.faults):
        own_numbers = []
        for factor in _own_transform(fault, ring):
            text = str(factor)
            factor_of[text] = factor
            own_numbers.append(number_of.setdefault(text, len(number_of)))
        parities = np.zeros_like(words)
        for place, flip in enumerate(flips_of(fault)):
            overlap = np.bitwise_count(words & gf2.gather(flip, pivots))
            parities += (overlap & 1).astype(words.dtype) << place
        numbers[:, column] = np.take(own_numbers, parities)
    return list(factor_of.values()), numbers


def _transform(placed: _Placed, ring: Ring) -> NDArray:
    """The product over the faults for each u, times the ring's denominator.

    It depends only on how many faults have each factor, so few are distinct.
    """
    factors, numbers = _factors(placed, ring)
    numbers.sort(axis=1)
    distinct, which = np.unique(numbers, axis=0, return_inverse=True)
    n_multiplications = len(distinct) * min(len(factors), len(placed.faults))
    work = f"Multiplying out {len(distinct):,} polynomials"
    _entry_cost(ring).repeated(n_multiplications).require(work, INSTEAD)

    taken = math.prod(denominator_of(fault.probabilities) for fault in placed.faults)
    rest = ring.context.constant(ring.denominator // taken)
    products = []
    for row in track(distinct, "products"):
        powers = (factors[number] ** count for number, count in Counter(row.tolist()).items())
        products.append(math.prod(powers, start=rest))
    return objects(products)[which.ravel()]


def tables(code: Code | Experiment, ring: Ring) -> SpectrumTables:
    """The tables λ, μ and `mu_pre`, scaled as `Spectrum` says."""
    placed = _placed(code, ring)
    pivots = placed.pivots
    table = _transform(placed, ring)
    walsh_hadamard(table)
    table /= len(table)

    def rows(n_summed_bits: int, copies: int = 1, scale: int = 1) -> list[Row]:
        """Those of the sums over the lowest bits of a position."""
        n_summands = 2 ** sum(pivot < n_summed_bits for pivot in pivots)
        sums = table.reshape(-1, n_summands).sum(axis=1)
        return rows_by_value((copies, total) for total in (sums * scale if scale > 1 else sums))

    return SpectrumTables(
        lam=rows(0),
        mu=rows(placed.logical_bits, copies=2**code.k, scale=2**placed.n_idle),
        mu_pre=[] if placed.x_bits is None else rows(placed.x_bits),
    )
