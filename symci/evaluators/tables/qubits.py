"""Pauli noise on single qubits of a code, as flips.

A Pauli error is a subset of two flips, such as X and Z. A qubit is one fault, or two if its flips
strike independently. A CSS code has two parts under independent X and Z flips, and one under a
single kind of flip.
"""

from collections import defaultdict
from collections.abc import Sequence

from symci.base import gf2
from symci.codes.graph import Code
from symci.engines.fault_lists import pauli_shifts
from symci.evaluators.tables.cutting import Flips
from symci.evaluators.tables.parts import TableFault
from symci.noise.shapes import Leaf, Shape

# I, X, Y and Z are 0, 1, 2 and 3. Up to a phase, a product of Paulis is the XOR of their numbers.
_X, _Y, _Z = 1, 2, 3


def has_independent_flips(leaf: Leaf) -> bool:
    """Whether some two Paulis strike this kind of qubit independently, and make all its errors."""
    return bool(leaf.product) or sum(leaf.possible) <= 2


def _flip_paulis(leaf: Leaf) -> tuple[int, int]:
    """The two Paulis that serve as flips. They strike independently if any two do."""
    possible = [pauli for pauli in range(4) if leaf.possible[pauli]]
    if len(possible) == 2:
        # The first flip turns one possible error into the other, and the second never varies.
        first = possible[0] ^ possible[1]
        return first, (_X if first == _Z else _Z)
    both_flips = leaf.product or _Y
    first = _Z if both_flips == _X else _X
    return first, first ^ both_flips


class _QubitFlips:
    """The noise on one kind of qubit as two flips. `indices` are its places in a point.

    Attributes:
        paulis: The Paulis of flip 0 and flip 1.
        random: The flips that vary, by the Pauli channel or by erasure.
        separable: Whether the flips may go to two parts, which then share the qubit's erasure. The
            receiver knows of that, so the entropy is a mean over erasure patterns of a sum over
            parts, which is a sum of means. The decoder's success is a mean of products, so it
            does not allow `shared_erasure`.
    """

    def __init__(self, leaf: Leaf, indices: Sequence[int], shared_erasure: bool) -> None:
        self.paulis = _flip_paulis(leaf)
        self.separable = has_independent_flips(leaf) and (shared_erasure or not leaf.erased)
        self._erasure = tuple(indices[4:])

        # The index of each possible error's probability, by the subset of flips that makes the
        # error. Equal probabilities share an index, so that equal faults are equal tuples.
        self._index_of = {
            subset: indices[leaf.symmetry[pauli]]
            for subset, pauli in enumerate(gf2.span(self.paulis))
            if leaf.possible[pauli]
        }
        self._moving = [
            flip for flip in (0, 1) if len({subset >> flip & 1 for subset in self._index_of}) == 2
        ]
        self.random = [0, 1] if leaf.erased else self._moving

    def _fault(self, flips: Sequence[int]) -> TableFault:
        """The marginal distribution of some of the flips.

        A flip that never varies only translates the table, which changes no entropy.
        """
        moving = [flip for flip in flips if flip in self._moving]
        outcomes = defaultdict(list)
        for subset, index in self._index_of.items():
            outcomes[gf2.gather(subset, moving)].append(index)
        weights = tuple((subset, tuple(sorted(outcomes[subset]))) for subset in sorted(outcomes))
        return TableFault(len(flips), weights, self._erasure)

    def faults(self, flips: Sequence[int]) -> list[TableFault]:
        """The flips are one fault if they depend on each other, or share an erasure."""
        if self.separable and not self._erasure:
            return [self._fault([flip]) for flip in flips]
        return [self._fault(flips)]


def qubit_flips(code: Code, shape: Shape, shared_erasure: bool) -> list[Flips]:
    """The two flips of each qubit. One that never varies has the shift 0."""
    kinds = zip(shape.leaves, shape.split(range(shape.n_weights)), strict=True)
    by_kind = [_QubitFlips(leaf, indices, shared_erasure) for leaf, indices in kinds]
    sources = []
    for qubit, shift_of in enumerate(pauli_shifts(code)):
        law = by_kind[shape.kind(qubit)]
        shifts = [shift_of[pauli] * (flip in law.random) for flip, pauli in enumerate(law.paulis)]
        sources.append(Flips(law, shifts))
    return sources
