"""Faults as what they add to a *position*: the logical error in the lowest bits, then the syndrome.

For a circuit those are the observables and the detectors. A herald is one more bit of the syndrome.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from symci.base import gf2
from symci.codes.cosets import Cosets
from symci.codes.graph import Code, frame_of
from symci.noise.faults import Distribution, Fault, PauliFault, convolved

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


def faults_on_code(code: Code, faults: Iterable[PauliFault]) -> list[Fault]:
    """Each fault's effect on the n + k bits of a position, and on its herald's bit above those."""
    shifts = pauli_shifts(code)
    herald = 1 << (code.n + code.k)
    result = []
    for fault in faults:
        # The two bits of a Pauli's number stand for X and for Y.
        images = [shifts[qubit][pauli] for qubit in fault.qubits for pauli in (1, 2)]
        if fault.is_heralded:
            images.append(herald)
            herald <<= 1
        result.append(fault.outcomes.mapped(images))
    return result


def flips_of(fault: Fault) -> list[int]:
    """A reduced basis of the differences between its vectors, in the order of the pivots."""
    basis = gf2.reduced_basis(vector ^ fault.vectors[0] for vector in fault.vectors)
    return [basis[pivot] for pivot in sorted(basis)]


@dataclass
class _MergedFault:
    """The sum of `n_faults` faults whose vectors all lie in `span`."""

    span: set[int]
    distribution: Distribution
    n_faults: int = 1


def merged(faults: Sequence[Fault]) -> list[Fault]:
    """Fewer faults with the same table, up to a translation, which changes no result.

    A fault joins another whose flips span its own. That adds nothing to the work on the other.
    """
    sums: list[_MergedFault] = []
    holding: dict[int, list[_MergedFault]] = {}
    by_flips = [(flips_of(fault), fault) for fault in faults]
    for flips, fault in sorted(by_flips, key=lambda pair: -len(pair[0])):
        if not flips:
            continue
        own = {vector ^ fault.vectors[0]: p for vector, p in fault.distribution.items()}
        # The newest comes first, since older ones may be full.
        for host in reversed(holding.get(flips[0], [])):
            if host.n_faults < _MOST_MERGED and host.span.issuperset(flips):
                host.distribution = convolved(host.distribution, own)
                host.n_faults += 1
                break
        else:
            span = set(gf2.span(flips)) if len(flips) <= _MOST_LISTED_FLIPS else set()
            sums.append(_MergedFault(span, own))
            for vector in span - {0}:
                holding.setdefault(vector, []).append(sums[-1])
    return [Fault.of(each.distribution.items()) for each in sums]
