"""Noise in which the Pauli errors stay fixed, and the level is the probability of erasure."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from symci.base.rationals import HALF, exact_text
from symci.noise.channel import Channel
from symci.noise.hashing import rough_hashing_level
from symci.noise.interface import Coefficients, FaultKind, Noise, polynomial_at
from symci.noise.order import Interval, Trend, exact_interval
from symci.noise.shapes import Shape
from symci.noise.stim_noise import StimNoise

_ZERO = Fraction(0)
_ONE = Fraction(1)


@dataclass(frozen=True, repr=False)
class VaryingErasure(Noise):
    """Each qubit is lost with probability e, from 0 to 1, and otherwise suffers Pauli noise.

    Attributes:
        paulis: The family of Pauli noise, which has no erasure of its own.
        pauli_level: The x at which that family stays.
    """

    paulis: Channel | StimNoise
    pauli_level: Fraction

    quantity = "erasure probability"
    symbol = "e"
    level = None
    is_pauli_level = False

    def __repr__(self) -> str:
        return f"<Noise {self.title}>"

    @property
    def name(self) -> str:  # type: ignore[override]
        """That of the Pauli channels."""
        return self.paulis.name

    @property
    def title(self) -> str:
        """What varies, and the Pauli noise that does not."""
        if self.pauli_level == self.paulis.level:
            return f"varying erasure with {self.name}"
        return f"varying erasure with {self.name} at {exact_text(self.pauli_level)}"

    def on_qubits(self, n: int | None) -> "VaryingErasure":
        """@private"""
        paulis = self.paulis.on_qubits(n)
        return self if paulis is self.paulis else replace(self, paulis=paulis)

    @cached_property
    def weights(self) -> tuple[Coefficients, ...]:
        """@private For each kind of qubit, p - p·e for each Pauli, and then e/4 four times.

        Joint faults read their level from the last entry, which therefore stays fixed.
        """
        weights: list[Coefficients] = []
        for probabilities in self.paulis.shape.split(self.paulis.at(self.pauli_level)):
            weights += [(p, -p) for p in probabilities]
            weights += 4 * [(_ZERO, Fraction(1, 4))]
        if self.shape.has_level:
            weights.append((self.pauli_level, _ZERO))
        return tuple(weights)

    @cached_property
    def shape(self) -> Shape:
        """@private That of the Pauli channels at their level, with a class for lost qubits."""
        fixed = self.paulis.shape_at(self.pauli_level)
        return fixed._replace(leaves=tuple(leaf._replace(erased=True) for leaf in fixed.leaves))

    def shape_at(self, x: Fraction) -> Shape:
        """@private The same at every level."""
        return self.shape

    @property
    def top(self) -> Fraction:
        """@private No threshold lies above 1/2, but two curves may cross there."""
        return _ONE

    def faults(self, n: int) -> list[FaultKind]:
        """@private One for each qubit, with the weights of `at`; and the joint ones, fixed."""
        by_kind = self.shape.split(self.weights)
        of_paulis = self.paulis.faults(n)
        faults = []
        for weights, fault in zip(by_kind, of_paulis, strict=False):
            faults.append(FaultKind(tuple(weights), fault.copies))
        for probabilities, copies in of_paulis[len(by_kind) :]:
            constants = tuple((polynomial_at(each, self.pauli_level),) for each in probabilities)
            faults.append(FaultKind(constants, copies))
        return faults

    @cached_property
    def trends(self) -> list[Interval]:
        """@private More erasure is always less erasure followed by a further loss."""
        if self.is_antidegradable(_ZERO):
            return [exact_interval(_ZERO, _ONE, Trend.ANTIDEGRADABLE)]
        return [
            exact_interval(_ZERO, HALF, Trend.NOISIER),
            exact_interval(HALF, _ONE, Trend.ANTIDEGRADABLE),
        ]

    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether the erasure is 1/2 or more, or the Pauli channels are antidegradable already."""
        return x >= HALF or self.paulis.is_antidegradable(self.pauli_level)

    @cached_property
    def hashing_level(self) -> float | None:
        """@private"""
        return rough_hashing_level(self)

    @property
    def ends_at_one_half(self) -> bool:
        """@private True for erasure alone, where no Pauli error is left to chance.

        If the set A of qubits arrives and the set B is lost, a pure input has the value
        S(A) - S(B). Exchanging A and B gives I(1 - e) = -I(e), so I(1/2) = 0. This polynomial never
        rises, and is positive at e = 0, so it has no other root.
        """
        return self.paulis.is_deterministic(self.pauli_level)

    def definition(self) -> dict[str, Any]:
        """@private"""
        return self.paulis.definition() | self.parameters()

    def parameters(self) -> dict[str, Any]:
        """@private"""
        return {"vary": "erasure", "at": exact_text(self.pauli_level)}
