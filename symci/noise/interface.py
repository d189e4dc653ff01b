"""What all noise offers, so that no study, picture or certificate needs to know its kind.

Noise is a list of independent *faults*. Each has a few outcomes, whose probabilities are
polynomials in the noise level x. A qubit under a Pauli channel is one fault, with or without
erasure, and so is a pair of qubits under correlated noise.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symci.base.errors import InputError, quoted
from symci.base.rationals import Real, exact_text, rational, to_fmpq
from symci.noise.faults import Coefficients, to_polynomial
from symci.noise.order import Interval
from symci.noise.points import Point, real_array
from symci.noise.shapes import Shape

# Where Horner's rule in floats cancels by more than this factor, it is redone exactly.
_MAX_CANCELLATION = 16


class FaultKind(NamedTuple):
    """`copies` independent faults, each of whose outcomes has one of these probabilities."""

    probabilities: tuple[Coefficients, ...]
    copies: int


def polynomial_at(coefficients: Coefficients, x: Fraction) -> Fraction:
    """Horner's rule."""
    return reduce(lambda total, coefficient: total * x + coefficient, reversed(coefficients))


def probability_in_floats(coefficients: Coefficients, x: NDArray) -> NDArray:
    """At each x, with the relative accuracy of doubles even beside a root."""
    descending = np.array([float(c) if abs(c) < 1e300 else np.nan for c in reversed(coefficients)])
    values = np.array(np.polyval(descending, x), ndmin=1)
    sum_of_sizes = np.polyval(np.abs(descending), x)
    is_accurate = sum_of_sizes <= _MAX_CANCELLATION * values
    if not is_accurate.all():
        polynomial = to_polynomial(coefficients)
        for index in np.flatnonzero(~is_accurate):
            exact = polynomial(to_fmpq(rational(float(x.flat[index]))))
            values.flat[index] = max(int(exact.p), 0) / int(exact.q)
    return values.reshape(x.shape)


class Noise(ABC):
    """A family of noise in the level x, from 0 to `top`. Make one with `symci.channel`."""

    name: str
    level: Fraction | None
    quantity: ClassVar[str] = "noise level"
    """What axes and headings call the level that varies."""
    symbol: ClassVar[str] = "x"
    """The letter for that level."""
    is_pauli_level: ClassVar[bool] = True
    """@private Whether that level counts Pauli errors, which people quote in several ways."""
    is_per_instruction: ClassVar[bool] = False
    """@private Whether it is that of one instruction among many, so curves may fall at a tiny x."""

    # What evaluators need.

    @property
    @abstractmethod
    def weights(self) -> tuple[Coefficients, ...]:
        """@private The entries of `at`, as polynomials of one length."""

    @property
    @abstractmethod
    def shape(self) -> Shape:
        """@private What holds at every x."""

    @abstractmethod
    def shape_at(self, x: Fraction) -> Shape:
        """@private What holds at this x."""

    def simplified_at(self, x: Fraction) -> Self:
        """@private Noise that is the same at this x, and may have fewer joint faults."""
        return self

    def on_qubits(self, n: int | None) -> Self:
        """@private The noise on an input of n qubits. Stim's instructions do not state that n."""
        return self

    def require_scaling(self) -> None:  # noqa: B027
        """@private Raise `InputError` if it has a meaning only at its own `level`."""

    # What the search for a threshold, and the proof that it is the last, need.

    @property
    @abstractmethod
    def top(self) -> Fraction:
        """@private The highest level."""

    @property
    def reach(self) -> Fraction:
        """@private The highest level up to which curves are drawn and compared."""
        return self.top

    def is_within_reach(self, x: Fraction) -> bool:
        """@private Whether there is a value at this level, and it takes no more than usual work."""
        return True

    @abstractmethod
    def faults(self, n: int) -> list[FaultKind]:
        """@private Those that act on n qubits: one for each leaf of `shape`, then any others."""

    @property
    @abstractmethod
    def trends(self) -> list[Interval]:
        """@private Where it gets noisier with x, where quieter, and where it is antidegradable."""

    @abstractmethod
    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether it is known to be, so that no input has a positive value at x."""

    @property
    def hashing_level(self) -> float | None:
        """@private About where a bare qubit's value ends. A search for a threshold starts there."""
        return None

    @property
    def is_ray(self) -> bool:
        """Whether it is (1 - x, a x, b x, c x) on every qubit."""
        return False

    @property
    def is_single_pauli(self) -> bool:
        """@private Whether it is one Pauli error with the probability x, such as a bit flip."""
        return False

    @property
    def ends_at_one_half(self) -> bool:
        """@private Whether every entangled input is positive below x = 1/2, and is 0 there.

        If such a family goes on past 1/2, then I(1 - x) = -I(x).
        """
        return self.is_single_pauli

    # How it is written down.

    @abstractmethod
    def definition(self) -> dict[str, Any]:
        """@private The JSON fields from which a certificate's reader makes it again."""

    def parameters(self) -> dict[str, Any]:
        """@private The JSON fields that a result has beside the name."""
        return {}

    def probabilities_at(self, x: Fraction) -> list[Any] | None:
        """@private pI, pX, pY and pZ as exact text; a list of those where they differ by qubit.

        None where no such list, with the `parameters`, would state all of the noise.
        """
        return None

    # What follows from those.

    def is_deterministic(self, x: Fraction) -> bool:
        """@private Whether nothing is left to chance at x, so that no input loses anything."""
        probabilities = (each for fault in self.faults(1) for each in fault.probabilities)
        return all(polynomial_at(probability, x) in (0, 1) for probability in probabilities)

    @property
    def title(self) -> str:
        """What results call it."""
        return self.name

    def at(self, x: Real) -> Point:
        """The exact probabilities (pI, pX, pY, pZ) at noise level x.

        With erasure e they are scaled by 1 - e and followed by e/4 four times. With rates by qubit,
        the kinds follow one another.
        """
        level = rational(x)
        if not 0 <= level <= 1:
            raise InputError(
                f"The {self.quantity} {self.symbol} must lie between 0 and 1, not {quoted(x)}."
            )
        point = tuple(polynomial_at(row, level) for row in self.weights)
        if min(point) < 0:
            raise InputError(
                f"At x = {quoted(x)}, the probability {quoted(exact_text(min(point)))} is negative."
            )
        return point

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        """As `at`, in floats and along a new last axis."""
        values = real_array(x)
        if not np.all((values >= 0) & (values <= 1)):
            raise InputError(f"The {self.quantity} {self.symbol} must lie between 0 and 1.")
        return np.stack([probability_in_floats(row, values) for row in self.weights], axis=-1)

    def antidegradable_point(self) -> Fraction:
        """The x from which the family is antidegradable, or its top if there is none.

        It is rounded up, to about 2^-64. No code has positive coherent information there.

        >>> import symci
        >>> symci.channel("depolarizing").antidegradable_point()
        Fraction(1, 4)
        """
        return self._antidegradable_point

    @cached_property
    def _antidegradable_point(self) -> Fraction:
        if not self.is_antidegradable(self.top):
            return self.top
        # 1. Step down while it stays antidegradable. Along a ray, where the property is monotone
        #    (arXiv:1910.00471), one step covers the whole family.
        step = self.top if self.is_ray else self.top / 256
        above = self.top
        while above > step and self.is_antidegradable(above - step):
            above -= step
        # 2. Bisect the last step.
        below = above - step
        while above - below > Fraction(1, 2**64):
            middle = (below + above) / 2
            if self.is_antidegradable(middle):
                above = middle
            else:
                below = middle
        return above
