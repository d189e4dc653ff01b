"""Thresholds that are exactly 1/2, where no enclosure can show a sign.

Under some noise that holds for every input (`Noise.ends_at_one_half`). Under flips that differ from
qubit to qubit it depends on the code, and linear algebra tells.

Let L be the group of logical errors that products of the possible errors cause with no syndrome.
Given the syndrome, the logical error lies in one coset of L. So if L has k bits, then the value
k - H(logical error | syndrome) is never negative, and it is 0 just where each coset is uniform.

1. That is so at x = 1/2, if the flips which are fair coins there generate L too.
2. It is a set of polynomial equations in x. If they fail at x = 0, they hold at only finitely many
   levels. So the value is positive at levels as near to 1/2 as one likes.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from symci.base import gf2
from symci.base.rationals import HALF
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.fault_lists import bit_shifts, pauli_shifts
from symci.noise.interface import Noise, polynomial_at

# The qubits of a fault, and a vector on them as in `PauliFault`.
_Error = tuple[tuple[int, ...], int]


def _faults_at_half(family: Noise) -> Iterator[tuple[tuple[int, ...], dict[int, Fraction]]]:
    """The qubits of each fault, and the probability at 1/2 of each vector that can ever occur."""
    shape = family.shape
    by_kind = [
        {vector: polynomial_at(p, HALF) for vector, p in enumerate(weights) if any(p)}
        for weights in shape.split(family.weights)
    ]
    for qubit, kind in enumerate(shape.kinds or ()):
        yield (qubit,), by_kind[kind]
    for qubits, outcomes in shape.joint:
        yield qubits, {vector: polynomial_at(p, HALF) for vector, p in zip(*outcomes, strict=True)}


def _fair_flips(fault: dict[int, Fraction]) -> Iterator[int]:
    """The vectors other than 0 whose addition keeps the fault's distribution."""
    first, *others = fault
    for other in others:
        flip = first ^ other
        if all(fault.get(vector ^ flip) == p for vector, p in fault.items()):
            yield flip


def _n_logical_bits(shifts: list[list[int]], k: int, errors: Sequence[_Error]) -> int:
    """The bits of the group L of these errors. Heralds are left out, which can only enlarge it."""
    positions = [
        gf2.combination([*bit_shifts(shifts, qubits), 0], vector) for qubits, vector in errors
    ]
    syndromes = [position >> 2 * k for position in positions]
    return len(gf2.reduced_basis(positions)) - len(gf2.reduced_basis(syndromes))


def _flips_end_at_one_half(code: Code, family: Noise) -> bool:
    """Whether the argument above applies."""
    shape = family.shape
    reaches_all_errors = all(sum(leaf.possible) > 2 or leaf.erased for leaf in shape.leaves)
    if shape.is_uniform or reaches_all_errors or family.top != HALF:
        return False
    possible: list[_Error] = []
    fair: list[_Error] = []
    for qubits, fault in _faults_at_half(family):
        herald = 1 << 2 * len(qubits)
        possible += [(qubits, vector) for vector in fault]
        fair += [(qubits, flip) for flip in _fair_flips(fault) if flip < herald]
    if not (fair and family.is_deterministic(Fraction(0))):
        return False
    shifts = pauli_shifts(code)
    return all(_n_logical_bits(shifts, code.k, errors) == code.k for errors in (fair, possible))


def has_threshold_one_half(code: Input, family: Noise) -> bool:
    """Whether the threshold of an entangled input is known to be exactly 1/2."""
    if code.effective_noise(family).ends_at_one_half:
        return True
    return isinstance(code, Code) and _flips_end_at_one_half(code, family)
