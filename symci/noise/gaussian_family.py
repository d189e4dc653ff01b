"""A family of Pauli noise as a state of infinitely many qubits meets it.

The squeezing that such a state implies changes along the family, so what is known of the qubits'
noise does not carry over. All is shown anew for (τ, y): see docs/infinite-qubits.md, "Thresholds".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq_poly

from symci.base.rationals import to_fmpq
from symci.noise.faults import to_polynomial
from symci.noise.gaussian import NoLimitError, gaussian_limit, shrink_factors
from symci.noise.interface import Coefficients, FaultKind, Noise
from symci.noise.order import Interval, Trend, intervals_by_trend
from symci.noise.shapes import Shape

# The output grows with the gain G. Every limit with a gain of 1.71 or more is antidegradable.
_MAX_GAIN = 2
_REACH_STEPS = 100


class _GaussianTrend:
    """The polynomials whose signs tell the trend of the Gaussian channel.

    With U = (2y/τ)² and w = 1/τ, the channel is antidegradable where U ≥ 1. It gets noisier where
    (√U)' ≥ |w'|, that is where U' ≥ 0 and U'² ≥ 4U·w'².
    """

    def __init__(self, weights: Sequence[fmpq_poly], frame: str) -> None:
        kept, first, second, third = shrink_factors(weights, frame)
        self._margin = first**2 + second**2 - kept
        # U = N/D² and w = third/D, so U' = A/D³ and w' = B/D².
        n = (kept - first**2) * (kept - second**2)
        d = first * second
        a = n.derivative() * d - 2 * n * d.derivative()
        b = third.derivative() * d - third * d.derivative()
        self._slacks = [a * d, a**2 - 4 * n * b**2]
        self.all = [self._margin, *self._slacks]

    def trends_at(self, level: Fraction) -> set[Trend]:
        x = to_fmpq(level)
        if self._margin(x) <= 0:
            return {Trend.ANTIDEGRADABLE}
        return {Trend.NOISIER} if all(slack(x) >= 0 for slack in self._slacks) else set()


@dataclass(frozen=True)
class GaussianFamily(Noise):
    """The same points as `qubits`, with the trends of their limit in this frame."""

    qubits: Noise
    frame: str

    def __post_init__(self) -> None:
        for key in ("name", "level", "quantity", "symbol", "is_pauli_level"):
            object.__setattr__(self, key, getattr(self.qubits, key))

    # What differs in the limit.

    @property
    def title(self) -> str:
        return f"the limit of {self.qubits.title} on the axis {self.frame[2]}"

    @cached_property
    def trends(self) -> list[Interval]:
        weights = list(map(to_polynomial, self.weights))
        return intervals_by_trend([_GaussianTrend(weights, self.frame)], self.top)

    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether s(l₁² + l₂²) ≤ 1. That includes every level at which there is no limit."""
        kept, first, second, _ = shrink_factors(self.at(x), self.frame)
        return first**2 + second**2 <= kept

    @property
    def is_single_pauli(self) -> bool:
        """Across the axis it leaves the identity channel. Along it, it is an ordinary loss."""
        along_axis = self.weights["IXYZ".index(self.frame[2])]
        return self.qubits.is_single_pauli and not any(along_axis)

    @property
    def ends_at_one_half(self) -> bool:
        """Erasure alone is a pure loss, which has the same symmetry about 1/2."""
        if self.qubits.is_single_pauli:
            return self.is_single_pauli
        return self.qubits.ends_at_one_half

    @cached_property
    def reach(self) -> Fraction:
        """The last of a hundred steps before the gain is large, or there is no limit."""
        step = self.top / _REACH_STEPS
        x = Fraction(0)
        while x < self.top and self.is_within_reach(x + step):
            x += step
        return x

    def is_within_reach(self, x: Fraction) -> bool:
        """Whether there is a limit, and its gain is small."""
        try:
            tau, y_squared = gaussian_limit(self.at(x), self.frame)
        except NoLimitError:
            return False
        largest_y = _MAX_GAIN - (tau + 1) / 2
        return largest_y >= 0 and y_squared <= largest_y**2

    # What is as for the qubits.

    @property
    def weights(self) -> tuple[Coefficients, ...]:
        return self.qubits.weights

    @property
    def shape(self) -> Shape:
        return self.qubits.shape

    def shape_at(self, x: Fraction) -> Shape:
        return self.qubits.shape_at(x)

    @property
    def top(self) -> Fraction:
        return self.qubits.top

    def faults(self, n: int) -> list[FaultKind]:
        return self.qubits.faults(n)

    @property
    def hashing_level(self) -> float | None:
        return self.qubits.hashing_level

    @property
    def is_ray(self) -> bool:
        return self.qubits.is_ray

    def definition(self) -> dict[str, Any]:
        return self.qubits.definition()

    def parameters(self) -> dict[str, Any]:
        return self.qubits.parameters()
