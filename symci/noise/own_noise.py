"""The noise of a circuit or of a detector error model, which holds its own faults."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symci.base.errors import InputError
from symci.base.rationals import HALF, Real, rational
from symci.noise.faults import Coefficients
from symci.noise.interface import FaultKind, Noise
from symci.noise.order import Interval, Trend, exact_interval
from symci.noise.points import Point
from symci.noise.shapes import LEVEL_ALONE, Shape

_ZERO = Fraction(0)


@dataclass(frozen=True, repr=False)
class OwnNoise(Noise):
    """A point is the level x alone. The input's faults have polynomials in it.

    Attributes:
        level: The x at which the faults are as they were written.
        scales: Whether they have a meaning at other levels.
    """

    level: Fraction
    scales: bool = True

    name = "its own noise"
    is_pauli_level = False
    is_per_instruction = True

    def __repr__(self) -> str:
        return f"<Noise {self.title}>"

    def require_scaling(self) -> None:
        """@private"""
        if not self.scales:
            raise InputError(
                "A detector error model is taken only as it stands, since its probabilities are "
                "not linear in those of its circuit. Give the circuit."
            )

    def at(self, x: Real) -> Point:
        """The level itself."""
        if rational(x) != self.level:
            self.require_scaling()
        return super().at(x)

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        """As `at`, in floats and along a new last axis."""
        points = super().__call__(x)
        if np.any(points != float(self.level)):
            self.require_scaling()
        return points

    @property
    def weights(self) -> tuple[Coefficients, ...]:
        """@private"""
        return ((_ZERO, Fraction(1)),)

    @property
    def shape(self) -> Shape:
        """@private"""
        return LEVEL_ALONE

    def shape_at(self, x: Fraction) -> Shape:
        """@private"""
        return LEVEL_ALONE

    @property
    def top(self) -> Fraction:
        """@private"""
        return HALF

    def faults(self, n: int) -> list[FaultKind]:
        """@private"""
        raise InputError("The noise of a circuit acts on that circuit alone.")

    @property
    def trends(self) -> list[Interval]:
        """@private None is known."""
        return [exact_interval(_ZERO, HALF, Trend.MIXED)]

    def is_antidegradable(self, x: Fraction) -> bool:
        """It is never known to be."""
        return False

    def is_deterministic(self, x: Fraction) -> bool:
        """@private"""
        return x == 0

    def definition(self) -> dict[str, Any]:
        """@private"""
        return {"channel": self.name}
