"""Noise on a code's qubits as Stim's instructions state it, with correlations between qubits."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq_poly

from symci.base.errors import InputError
from symci.base.rationals import HALF, exact_text, to_fmpq
from symci.noise.faults import (
    Coefficients,
    Fault,
    PauliFault,
    convolved,
    to_coefficients,
)
from symci.noise.interface import FaultKind, Noise
from symci.noise.order import Interval, RootBounds, Trend
from symci.noise.shapes import Shape, leaf_of

# The vectors of a qubit that is lost: each Pauli, with the herald.
_LOST = (4, 5, 6, 7)


def _is_by_qubit(fault: PauliFault) -> bool:
    """Whether it is a Pauli channel or an erasure on one qubit."""
    if len(fault.qubits) > 1:
        return False
    if not fault.is_heralded:
        return True
    vectors, probabilities = fault.outcomes
    return vectors == (0, *_LOST) and len(set(probabilities[1:])) == 1


class _QubitChannel(NamedTuple):
    """All the noise that strikes one qubit alone: pI, pX, pY and pZ, and the erasure."""

    paulis: list[fmpq_poly]
    erasure: fmpq_poly

    @classmethod
    def of(cls, faults: tuple[Fault, ...], erasure: Fraction) -> "_QubitChannel":
        paulis = {0: fmpq_poly([1])}
        arrives = fmpq_poly([1 - to_fmpq(erasure)])
        for fault in faults:
            if fault.vectors[-1] in _LOST:
                arrives *= fault.distribution[0]
            else:
                paulis = convolved(paulis, fault.distribution)
        return cls([paulis.get(pauli, fmpq_poly()) for pauli in range(4)], 1 - arrives)

    @property
    def weights(self) -> list[fmpq_poly]:
        """Those of its `Leaf`."""
        if self.erasure == 0:
            return self.paulis
        return [p * (1 - self.erasure) for p in self.paulis] + 4 * [self.erasure / 4]


@dataclass(frozen=True, repr=False)
class StimNoise(Noise):
    """Independent faults on the qubits of a code. Make it with `symci.channel(noise=...)`.

    Attributes:
        pauli_faults: The faults, whose probabilities are polynomials in x.
        level: The x at which they are as they were written.
        n_qubits: The qubits of the code. Those that no fault strikes have no noise.
        erasure: The probability that each qubit is lost as well. It does not change with x.
        places: For the qubits that its source names, where each is first named, such as "Line 3".
    """

    pauli_faults: tuple[PauliFault, ...]
    level: Fraction
    n_qubits: int
    erasure: Fraction = Fraction(0)
    places: dict[int, str] = field(default_factory=dict, compare=False)

    name = "Stim noise"

    def __repr__(self) -> str:
        return f"<Noise {self.title}>"

    @property
    def title(self) -> str:
        """The name, and any fixed probability of erasure."""
        return f"{self.name} with erasure {exact_text(self.erasure)}" if self.erasure else self.name

    def on_qubits(self, n: int | None) -> "StimNoise":
        """@private"""
        if n is None or n == self.n_qubits:
            return self
        struck = (qubit for fault in self.pauli_faults for qubit in fault.qubits)
        for qubit in (*self.places, *struck):
            if qubit >= n:
                raise InputError(
                    f"{self.places.get(qubit, 'The noise')} names qubit {qubit}, "
                    f"but the code has only the qubits 0 to {n - 1}."
                )
        return replace(self, n_qubits=n)

    @cached_property
    def _by_qubit(self) -> tuple[list[_QubitChannel], tuple[int, ...]]:
        """The channel of each kind of qubit, and the kind of each qubit."""
        own_faults = defaultdict(list)
        for fault in filter(_is_by_qubit, self.pauli_faults):
            own_faults[fault.qubits[0]].append(fault.outcomes)
        kind_of: dict[tuple[Fault, ...], int] = {}
        kinds = tuple(
            kind_of.setdefault(tuple(sorted(own_faults.get(qubit, ()))), len(kind_of))
            for qubit in range(self.n_qubits)
        )
        return [_QubitChannel.of(faults, self.erasure) for faults in kind_of], kinds

    @cached_property
    def _joint(self) -> tuple[PauliFault, ...]:
        return tuple(fault for fault in self.pauli_faults if not _is_by_qubit(fault))

    @cached_property
    def weights(self) -> tuple[Coefficients, ...]:
        """@private Those of each kind of qubit, and then x itself if there are joint faults."""
        channels, _ = self._by_qubit
        weights = [weight for channel in channels for weight in channel.weights]
        if self._joint:
            weights.append(fmpq_poly([0, 1]))
        length = max(map(len, weights))
        return tuple(to_coefficients(weight, length) for weight in weights)

    def _shape(self, paulis: list[list[Any]]) -> Shape:
        """From pI, pX, pY and pZ of each kind of qubit, as numbers or as polynomials."""
        channels, kinds = self._by_qubit
        is_erased = [channel.erasure != 0 for channel in channels]
        leaves = tuple(map(leaf_of, paulis, is_erased))
        return Shape(leaves, kinds, self._joint, has_level=bool(self._joint))

    @cached_property
    def shape(self) -> Shape:
        """@private What holds at every x."""
        channels, _ = self._by_qubit
        return self._shape([channel.paulis for channel in channels])

    def shape_at(self, x: Fraction) -> Shape:
        """@private What holds at this x."""
        channels, _ = self._by_qubit
        return self._shape([[p(to_fmpq(x)) for p in channel.paulis] for channel in channels])

    @property
    def top(self) -> Fraction:
        """@private"""
        return HALF

    def faults(self, n: int) -> list[FaultKind]:
        """@private One for each qubit, and then the joint ones."""
        _, kinds = self._by_qubit
        by_kind = enumerate(self.shape.split(self.weights))
        own = [FaultKind(tuple(weights), kinds.count(kind)) for kind, weights in by_kind]
        joint = Counter(fault.outcomes.probabilities for fault in self._joint)
        return own + [FaultKind(*item) for item in joint.items()]

    @property
    def trends(self) -> list[Interval]:
        """@private"""
        zero = Fraction(0)
        return [Interval(RootBounds(zero, zero), RootBounds(HALF, HALF), Trend.MIXED)]

    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether it is known to be."""
        return False

    def definition(self) -> dict[str, Any]:
        """@private"""
        raise NotImplementedError
