"""What an evaluator may assume of every point that it will be given."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from symci.base.errors import InputError, option
from symci.base.rationals import HALF
from symci.noise.faults import PauliFault

# For each of I, X, Y, Z, the first of them that has the same probability.
Symmetry = tuple[int, ...]
Weights = TypeVar("Weights", Sequence, NDArray)

NO_SYMMETRY: Symmetry = (0, 1, 2, 3)


def symmetry_of(probabilities: Sequence[object]) -> Symmetry:
    """Which of X, Y and Z are equally likely, given four numbers, polynomials or lists."""
    errors = list(probabilities[1:])
    return (0, *(errors.index(value) + 1 for value in errors))


class Leaf(NamedTuple):
    """The noise on one kind of qubit, as a table of classes by I, X, Y, Z.

    The receiver knows the class.

    The first class is the Pauli channel. An `erased` qubit has a second: with erasure probability
    e, the two are (1 - e)·(pI, pX, pY, pZ) and e·(1/4, 1/4, 1/4, 1/4). The other fields describe
    the first class. `possible` is false where a probability is 0. `product` is P if the other two
    errors strike independently and P is both at once, that is if pI·pP is the product of the other
    two, and is otherwise 0. For BB84 noise it is Y.
    """

    symmetry: Symmetry = NO_SYMMETRY
    possible: tuple[bool, ...] = (True,) * 4
    product: int = 0
    erased: bool = False

    @property
    def n_classes(self) -> int:
        return 1 + self.erased

    def holds(self, w: Sequence[Fraction]) -> bool:
        """Whether these exact weights have all that the leaf says of them."""
        is_distribution = len(w) == 4 * self.n_classes and sum(w) == 1 and min(w) >= 0
        if not is_distribution or len(set(w[4:])) > 1:
            return False
        if self.product:
            first, second = (w[pauli] for pauli in (1, 2, 3) if pauli != self.product)
            if w[0] * w[self.product] != first * second:
                return False
        is_symmetric = all(w[pauli] == w[self.symmetry[pauli]] for pauli in range(4))
        return is_symmetric and all(self.possible[pauli] or w[pauli] == 0 for pauli in range(4))


def is_self_complementary(w: Sequence[Fraction]) -> bool:
    """Whether one leaf's weights are known to give the environment just what the receiver gets.

    That is so for complete dephasing along an axis, and for erasure of 1/2 with no error left to
    chance. If it holds on every qubit, the two have equal entropies, so each input has the value 0.
    """
    paulis = [weight for weight in w[:4] if weight]
    return paulis in ([HALF, HALF], [HALF])


def leaf_of(p: Sequence[Any], erased: bool = False) -> Leaf:
    """From four exact numbers or polynomials."""
    product = 0
    for both, first, second in ((2, 1, 3), (1, 2, 3), (3, 1, 2)):
        if p[0] * p[both] == p[first] * p[second]:
            product = both
            break
    return Leaf(symmetry_of(p), tuple(value != 0 for value in p), product, erased)


class Shape(NamedTuple):
    """System qubit v has the noise `leaves[kinds[v]]`.

    With no `kinds` there is one leaf, for any number of qubits.

    The `joint` faults strike as well: those on several qubits, and heralded ones that are no
    erasure. Only work that reads them may take a shape that has any.

    A *point* of this shape lists the weights of the leaves in turn, four for each class. If it
    `has_level`, it ends with the level x, in which other faults have their probabilities.
    """

    leaves: tuple[Leaf, ...] = (Leaf(),)
    kinds: tuple[int, ...] | None = None
    joint: tuple[PauliFault, ...] = ()
    has_level: bool = False

    @property
    def n_weights(self) -> int:
        """The length of a point."""
        return sum(4 * leaf.n_classes for leaf in self.leaves) + self.has_level

    @property
    def is_uniform(self) -> bool:
        """Whether every qubit has the same noise, however many there are."""
        return self.kinds is None

    @property
    def is_plain(self) -> bool:
        """Whether a point is just (pI, pX, pY, pZ)."""
        return self.kinds is None and not self.leaves[0].erased

    @property
    def joint_kinds(self) -> Counter[PauliFault]:
        """The number of copies of each kind of joint fault."""
        return Counter(fault.kind for fault in self.joint)

    @property
    def is_one_channel(self) -> bool:
        """Whether its qubits all have the same noise, and each on its own."""
        return len(self.leaves) == 1 and not self.joint

    @property
    def labels(self) -> tuple[int, ...] | None:
        """As `kinds`, but each qubit that a joint fault strikes has a number of its own.

        Two qubits with one label can change places without changing the noise.
        """
        if self.kinds is None:
            return None
        struck = {qubit for fault in self.joint for qubit in fault.qubits}
        return tuple(
            len(self.leaves) + qubit if qubit in struck else kind
            for qubit, kind in enumerate(self.kinds)
        )

    def kind(self, qubit: int) -> int:
        return 0 if self.kinds is None else self.kinds[qubit]

    def on_qubits(self, qubits: Iterable[int]) -> "Shape":
        """The noise on these qubits alone, numbered anew from 0."""
        assert not self.joint, "Joint faults cannot be cut apart by qubit."
        return Shape(self.leaves, tuple(map(self.kind, qubits)))

    def split(self, weights: Weights) -> list[Weights]:
        """A point, or an array whose first axis is one, cut into the weights of each leaf."""
        parts: list[Any] = []
        start = 0
        for leaf in self.leaves:
            end = start + 4 * leaf.n_classes
            parts.append(weights[start:end])
            start = end
        return parts

    def holds(self, point: Sequence[Fraction]) -> bool:
        """Whether an exact point has all that evaluators assume of it."""
        return len(point) == self.n_weights and all(map(Leaf.holds, self.leaves, self.split(point)))

    def require_qubits(self, n_qubits: int, *, stored: bool = False) -> None:
        """Refuse a table of another length. No option changes one that a result has `stored`."""
        if not self.leaves:
            raise InputError("The noise of a circuit acts on that circuit alone.")
        if self.kinds is not None and len(self.kinds) != n_qubits:
            hint = "" if stored else f" {option('--device-qubits')} chooses a row for each."
            raise InputError(
                f"The table of rates has {len(self.kinds):,} rows, "
                f"but the code has {n_qubits:,} qubits.{hint}"
            )


# One Pauli channel on every qubit, of which nothing is known.
ANY_PAULI = Shape()
# That of an input which holds its own faults.
LEVEL_ALONE = Shape((), (), has_level=True)


def plain_shape(symmetry: Symmetry) -> Shape:
    return Shape((Leaf(symmetry),))


def floats_with_erasure(paulis: NDArray, erasure: float) -> tuple[Shape, NDArray]:
    """The shape and the points of Pauli channels in an array (n, 4)."""
    symmetry = symmetry_of([column.tobytes() for column in paulis.T])
    possible = tuple(bool(column.any()) for column in paulis.T)
    shape = Shape((Leaf(symmetry, possible, erased=bool(erasure)),))
    if not erasure:
        return shape, paulis
    erased = np.full(paulis.shape, erasure / 4)
    return shape, np.hstack([paulis * (1 - erasure), erased])
