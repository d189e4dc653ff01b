"""The coherent information of a code as a function of the noise."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from numbers import Number
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from symci.analysis.arrays import float_values, settled
from symci.analysis.results import Threshold
from symci.analysis.values import SPARE_BITS, Value, narrow_or_zero, proved_decimal, value_under
from symci.api.formula import Formula, formula
from symci.base.errors import InputError, quoted
from symci.base.precision import bits_for
from symci.base.rationals import Real, rational
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.noise.channel import Channel
from symci.noise.interface import Noise
from symci.noise.points import Point, PointLike, float_points, real_array
from symci.noise.shapes import Shape, floats_with_erasure
from symci.readers import channels
from symci.readers.inputs import CodeLike, read_input

if TYPE_CHECKING:
    from mpmath import mpf
    from sympy import Expr

PointOrLevel = PointLike | Real | None

_ONE_NUMBER = re.compile(r"[0-9./]+")


def _look_like_probabilities(array: NDArray) -> bool:
    """Whether its last axis holds (pI, pX, pY, pZ) with pI above 1/2, as no list of levels does."""
    if array.shape[-1:] != (4,) or not array.size:
        return False
    return bool(np.allclose(array.sum(axis=-1), 1) and np.all(array[..., 0] > 0.5))


def exact_level(family: Noise, x: Any) -> Fraction:
    """The level x as it was written; or with none, that at which a file stands as it is."""
    level = family.level if x is None else x
    if isinstance(level, Threshold):
        level = level.value
    if level is None or (np.iterable(level) and not isinstance(level, str)):
        raise InputError(f"Give one level of {quoted(family.title)}, such as 0.1.")
    family.at(level)  # This refuses a level that is out of range, as it was written.
    return rational(level)


class CoherentInformation:
    """S(B) - S(BR) of a whole code in bits, as a function of the noise.

    Make one with `symci.coherent_information`. The argument `p` of its methods is (pI, pX, pY, pZ).
    If it was made with a channel, `p` is the level x of that family instead, as it is for a
    circuit. With a `noise` or a circuit it may be left out, for the noise as it is given.

    Its methods raise `InputError` for probabilities that are not those of a channel, and
    `LimitError` past the limits.
    """

    def __init__(
        self,
        code: Input,
        erasure: Real | None = None,
        noise: Any = None,
        channel: str | Noise | None = None,
    ) -> None:
        self.code = code
        self._erasure = erasure
        stated = channels.channel_if_given(channel, erasure=erasure, noise=noise)
        self._family = channels.noise_on(code, stated)
        self._takes_level = any(each is not None for each in (channel, noise, code.own_noise))
        self._evaluator: Callable[[Shape], Cheapest] = cache(partial(Cheapest, code))

    def __repr__(self) -> str:
        under = f" under {self._family.title}" if self._takes_level else ""
        return f"<CoherentInformation of {self.code.name}{under}>"

    def __call__(self, p: ArrayLike | None = None) -> NDArray[np.float64]:
        """In floats, for an array of levels, or one whose last axis holds the four probabilities.

        A point whose estimated relative error passes 1e-9 is redone in ball arithmetic.
        """
        if p is None:
            return np.array(float(self.decimal(digits=12)))[()]
        if self._takes_level:
            return self._at_levels(real_array(p))
        self._require_no_level(p)
        array = float_points(p)
        erasure = float(channels.erasure_probability(self._erasure))
        shape, points = floats_with_erasure(array.reshape(-1, 4), erasure)
        values = np.zeros(len(points))
        if self.code.is_entangled and len(points):
            values = float_values(self._evaluator(shape), points)
        return values.reshape(array.shape[:-1])[()]

    def _at_levels(self, array: NDArray) -> NDArray[np.float64]:
        """In floats, with the shape of the array."""
        family = self._family
        family.require_scaling()
        if _look_like_probabilities(array):
            raise InputError(
                f"These look like four probabilities, but {quoted(family.title)} takes levels. "
                "Give either p, or a channel or rates by qubit, and not both."
            )
        levels = array.ravel()
        points = family(levels)
        for level in levels[levels > float(family.top)].tolist():
            family.at(level)  # This refuses a level at which a probability is negative.
        values = np.zeros(len(levels))
        if self.code.is_entangled and len(levels):
            evaluator = self._evaluator(family.shape)
            found, _ = settled(evaluator, points, lambda row: family.at(float(levels[row])))
            values = found.signs * np.exp(found.logs)
        return values.reshape(array.shape)[()]

    def _require_no_level(self, p: object) -> None:
        """Refuse one number, or none, where four probabilities are due."""
        if p is None or isinstance(p, Number) or (isinstance(p, str) and _ONE_NUMBER.fullmatch(p)):
            raise InputError(
                "Give either four probabilities p, or a channel or rates by qubit, as in "
                'coherent_information("steane", "bb84")(0.1) or hashing_bound(0.1, "bb84").'
            )

    def _at(self, p: PointOrLevel) -> tuple[Cheapest, Point]:
        """The evaluator and the exact point."""
        if self._takes_level:
            family, level = self._family, exact_level(self._family, p)
        else:
            self._require_no_level(p)
            paulis = channels.fixed_channel(cast(PointLike, p))
            family, level = channels.with_erasure(paulis, self._erasure), Fraction(0)
        noise = family.simplified_at(level)
        return self._evaluator(noise.shape_at(level)), noise.at(level)

    def at(
        self, x: Real | None = None, *, digits: int | None = None, certify: bool | None = None
    ) -> Value:
        """The value and the rate at the level x, as `symci ci` gives them.

        The noise is depolarizing unless another was given. There are 15 significant digits, or
        those within the limits, unless `digits` is given. `certify` is as for `symci.threshold`.
        """
        return value_under(self.code, self._family, exact_level(self._family, x), digits, certify)

    def _ball(self, evaluator: Cheapest, point: Point, bits: int) -> arb:
        """An enclosure with a relative accuracy of `bits`, unless it holds zero."""
        if not self.code.is_entangled:
            return arb(0)
        ball, _ = evaluator.accurate(point, bits + SPARE_BITS)
        return ball

    def arb(self, p: PointOrLevel = None, *, digits: int = 15) -> arb:
        """A ball that holds the value, with `digits` significant digits unless it holds zero."""
        bits = bits_for(digits)
        evaluator, point = self._at(p)
        return self._ball(evaluator, point, bits)

    def mpmath(self, p: PointOrLevel = None, *, digits: int | None = None) -> "mpf":
        """To `digits` significant digits, or else to mpmath's precision, which is never changed.

        A ball that holds zero is treated as by `decimal`.
        """
        import mpmath

        bits = mpmath.mp.prec if digits is None else bits_for(digits) + SPARE_BITS
        evaluator, point = self._at(p)
        ball = self._ball(evaluator, point, bits)
        ball = narrow_or_zero(evaluator, ball, is_narrow=ball.rel_accuracy_bits() >= bits)
        mantissa, exponent = ball.mid().man_exp()
        return mpmath.mpf((int(mantissa), int(exponent)), prec=bits)

    def decimal(self, p: PointOrLevel = None, *, digits: int = 15) -> Decimal:
        """Rounded to the nearest of `digits` significant digits, with proof.

        A ball that holds zero at the highest precision gives 0 for a stabilizer code, and an
        `UndecidedError` for a symmetric state.
        """
        bits_for(digits)  # This refuses a number of digits that is out of range.
        evaluator, point = self._at(p)
        if not self.code.is_entangled:
            return Decimal(0)
        return proved_decimal(evaluator, point, int(digits))

    def _formula(self) -> Formula:
        if self._takes_level:
            return formula(self.code, cast(Channel, self._family))
        return formula(self.code, erasure=self._erasure)

    def sympy(self) -> "Expr":
        """The closed form in p0, p1, p2, p3 or in the level, which `sympy.lambdify` accepts."""
        return self._formula().sympy()

    def latex(self) -> str:
        """The closed form, as from `symci.formula`."""
        return self._formula().latex()


def coherent_information(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    erasure: Real | None = None,
    noise: Any = None,
) -> CoherentInformation:
    """Prepare the coherent information of a code, to evaluate in floats, decimals or balls.

    Args:
        code: Anything that `symci.code` takes. A circuit has its own noise, and takes no other.
        channel: A family of noise. The result is then a function of its level x.
        erasure: The probability that each qubit is lost, and known to be.
        noise: In place of `channel`, rates by qubit or Stim's noise, as for `symci.channel`.

    Returns:
        A function of the level, or with no family of the four probabilities (pI, pX, pY, pZ).

    Raises:
        InputError: The code or the noise is malformed.

    Example:
        >>> coherent_information("steane", "depolarizing").at(0.1, digits=6)
        <Value of steane under depolarizing at 0.1: 0.580702, certified>
        >>> ci = coherent_information("1-in-5")
        >>> ci([[1, 0, 0, 0], [0.25, 0.25, 0.25, 0.25]]).round(6).tolist()
        [1.0, -1.0]
        >>> coherent_information("1-in-2", noise=[[0.01, 0, 0.02], [0, 0, 0.1]]).decimal(digits=5)
        Decimal('0.80292')
    """
    return CoherentInformation(read_input(code), erasure, noise, channel)


def hashing_bound(p: ArrayLike, channel: str | Noise | None = None) -> NDArray[np.float64]:
    """Evaluate 1 - H(p), the value of one bare qubit, which random stabilizer codes achieve.

    Args:
        p: An array whose last axis holds pI, pX, pY and pZ; or, with `channel`, levels.
        channel: A family of noise.

    Returns:
        Bits, for each channel. The level at which it ends is `symci.threshold("single", channel)`.

    Raises:
        InputError: The probabilities are not those of a channel.

    Example:
        >>> float(hashing_bound([0.25, 0.25, 0.25, 0.25]).round(12))
        -1.0
    """
    return coherent_information("single", channel)(p)
