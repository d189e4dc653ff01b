"""Faults as what they add to a *position*: the logical error in the lowest bits, then the syndrome.

For a circuit those are the observables and the detectors. A herald is one more bit of the syndrome.
"""

from collections.abc import Iterable, Sequence
from functools import cache, reduce

from symci.base import gf2
from symci.codes.cosets import Cosets
from symci.codes.graph import Code, frame_of
from symci.noise.faults import Coefficients, Fault, PauliFault, convolved, to_polynomial

# A merged fault is made of at most this many, which keeps its polynomials short.
_MOST_MERGED = 64
# The span of a fault with more flips is too large to list.
_MOST_LISTED_FLIPS = 6


def pauli_shifts(code: Code) -> list[list[int]]:
    """Entry [q][p] is what the physical error p (I, X, Y or Z) on qubit q adds to a position."""
    shifts = Cosets(code).shifts
    frames = [frame_of(code, qubit) for qubit in range(code.n)]
    return [
        [own[frame.index(pauli)] for pauli in range(4)]
        for own, frame in zip(shifts, frames, strict=True)
    ]


def bit_shifts(shifts: list[list[int]], qubits: Iterable[int]) -> list[int]:
    """From `pauli_shifts`, what each bit of an error on these qubits adds to a position.

    The two bits of a Pauli's number stand for X and for Y.
    """
    return [shifts[qubit][pauli] for qubit in qubits for pauli in (1, 2)]


def faults_on_code(code: Code, faults: Iterable[PauliFault]) -> list[Fault]:
    """Each fault's effect on the n + k bits of a position, and on its herald's bit above those."""
    shifts = pauli_shifts(code)
    herald = 1 << (code.n + code.k)
    result = []
    for fault in faults:
        images = bit_shifts(shifts, fault.qubits)
        if fault.is_heralded:
            images.append(herald)
            herald <<= 1
        result.append(fault.outcomes.mapped(images))
    return result


def flips_of(fault: Fault) -> list[int]:
    """A reduced basis of the differences between its vectors, in the order of the pivots."""
    basis = gf2.reduced_basis(vector ^ fault.vectors[0] for vector in fault.vectors)
    return [basis[pivot] for pivot in sorted(basis)]


# A fault in the basis of some flips: each subset of them that can happen, with its probability.
_Law = tuple[tuple[int, Coefficients], ...]


def _sum_of(laws: tuple[_Law, ...]) -> _Law:
    """The law of the sum of independent faults."""
    if len(laws) == 1:
        return laws[0]
    distributions = ({subset: to_polynomial(p) for subset, p in law} for law in laws)
    return tuple(zip(*Fault.of(reduce(convolved, distributions).items()), strict=True))


def _translated(fault: Fault) -> list[tuple[int, Coefficients]]:
    """Its outcomes, with the first vector moved to 0."""
    return [(vector ^ fault.vectors[0], p) for vector, p in zip(*fault, strict=True)]


def _fault_of(outcomes: Iterable[tuple[int, Coefficients]]) -> Fault:
    vectors, probabilities = zip(*sorted(outcomes), strict=True)
    return Fault(vectors, probabilities)


class _Host:
    """Faults whose vectors all lie in the span of the same flips."""

    def __init__(self, flips: Sequence[int]) -> None:
        self.span = gf2.span(flips)
        self.subset_of = {vector: subset for subset, vector in enumerate(self.span)}
        self.laws: list[_Law] = []

    def holds(self, flips: Sequence[int]) -> bool:
        return all(flip in self.subset_of for flip in flips)

    def add(self, fault: Fault) -> None:
        self.laws.append(tuple(sorted((self.subset_of[v], p) for v, p in _translated(fault))))


def merged(faults: Sequence[Fault]) -> list[Fault]:
    """Fewer faults with the same table, up to a translation, which changes no result.

    A fault joins another whose flips span its own. Each result has the vector 0.
    """
    result = []
    hosts = []
    # For each vector, the hosts that have it in their span and are not full.
    holding: dict[int, list[_Host]] = {}
    by_flips = [(flips_of(fault), fault) for fault in faults if len(fault.vectors) > 1]
    for flips, fault in sorted(by_flips, key=lambda pair: -len(pair[0])):
        if len(flips) > _MOST_LISTED_FLIPS:
            result.append(_fault_of(_translated(fault)))
            continue
        candidates = min((holding.get(flip, []) for flip in flips), key=len)
        host = next((each for each in reversed(candidates) if each.holds(flips)), None)
        if host is None:
            host = _Host(flips)
            hosts.append(host)
            for vector in host.span[1:]:
                holding.setdefault(vector, []).append(host)
        host.add(fault)
        if len(host.laws) == _MOST_MERGED:
            for vector in host.span[1:]:
                holding[vector].remove(host)

    # The rounds of a circuit, and the turns of a loop, repeat a few sums in other places.
    sum_of = cache(_sum_of)
    for host in hosts:
        result.append(_fault_of((host.span[subset], p) for subset, p in sum_of(tuple(host.laws))))
    return result
