"""The coherent information at one point, as decimal digits that hold.

The rules are those of docs/mathematics.md, "Printed digits".
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from symci.analysis.digits import KnownDigits, WithDigits, rounded_to
from symci.analysis.effort import DEFAULT_DIGITS, value_digits
from symci.analysis.results import status_text
from symci.base.budget import Cost
from symci.base.decimals import most_rounded, nearest, rounded
from symci.base.display import Displayed
from symci.base.errors import LimitError, UndecidedError
from symci.base.precision import GUARD_BITS, bits_for, working_precision
from symci.base.rationals import exact_text
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Evaluator
from symci.noise.channel import Channel
from symci.noise.interface import Noise
from symci.noise.points import Point, fits_doubles
from symci.noise.shapes import Shape

# Asked for beyond the digits, so that a ball seldom holds a point where their rounding changes.
SPARE_BITS = 4
_MANY_ZEROS = "0.000000000"


class ValueAndRate(NamedTuple):
    """The coherent information in bits, and that per system qubit.

    `rate` is None for an input that has no n. `certified` says that an enclosure gave the digits.
    """

    value: Decimal
    rate: Decimal | None
    certified: bool


def level_text(level: Fraction) -> str:
    """As `exact_text`, with a power of ten in place of many leading zeros."""
    text = exact_text(level)
    return f"{Decimal(text):e}" if text.startswith(_MANY_ZEROS) else text


class AtLevel(WithDigits, Displayed):
    """A number that belongs to one input at one level of noise: a `Value` or a `Failure`."""

    code: Any
    channel: Noise
    at: Fraction | None
    value: Decimal
    certified: bool

    @property
    def status(self) -> str:
        """Either "certified" or "not certified"."""
        return status_text(self.certified, exact=False)

    @property
    def noise_text(self) -> str:
        """@private The noise and its level, such as "bb84 at 0.1"."""
        if self.at is None:
            return f"p = {self.channel.title}"
        if self.at == self.channel.level:
            return f"{self.channel.title}, as given"
        if not self.channel.is_pauli_level:
            return f"{self.channel.title}, at {self.channel.symbol} = {level_text(self.at)}"
        return f"{self.channel.title} at {level_text(self.at)}"

    def __repr__(self) -> str:
        subject = f"{self.code.name} under {self.noise_text}"
        return f"<{type(self).__name__} of {subject}: {self.value:g}, {self.status}>"

    def _known_digits(self) -> KnownDigits:
        return rounded_to(self.value)


@dataclass(frozen=True, repr=False)
class Value(AtLevel):
    """The coherent information of one code at one level of noise.

    Find one with `CoherentInformation.at`. `symci.latex` makes a table of a list of them.

    Attributes:
        code: The `Code`, `Experiment`, `SymmetricState` or `InfiniteState`.
        channel: The family of noise.
        at: The exact level x. None for four probabilities, which belong to no family.
        value: In bits, rounded to nearest.
        rate: The value per system qubit, rounded likewise. None for a circuit, and for infinitely
            many qubits.
        certified: An enclosure proved the digits. Otherwise they are from floats.
    """

    code: Any
    channel: Noise
    at: Fraction | None
    value: Decimal
    rate: Decimal | None
    certified: bool


def stated_level(family: Noise, level: Fraction) -> Fraction | None:
    """The `at` of a result: None where the family is one channel at all levels."""
    if not isinstance(family, Channel) or family.level is None:
        return level
    return None if len(family.weights[0]) == 1 else level


def narrow_or_zero(evaluator: Evaluator, ball: arb, is_narrow: bool) -> arb:
    """What the last ball of a refinement stands for. This is the one rule for a ball around zero.

    A stabilizer code's value is taken for 0 if its ball holds zero at the highest precision, which
    is several times that of its smallest eigenvalue. For other inputs no such precision is known.

    Raises:
        UndecidedError: The ball is not taken for 0, and is not narrow enough either.
    """
    if ball.is_zero() or (ball.contains(0) and evaluator.has_exact_zeros):
        return arb(0)
    if not is_narrow:
        raise UndecidedError(
            f"The coherent information is {ball}, too near zero to give the digits asked for."
        )
    return ball


def refine_within_limits(
    evaluator: Evaluator, point: Point, bits: int, suffices: Callable[[arb], bool], wanted: int = 0
) -> tuple[arb, LimitError | None]:
    """As `Evaluator.refine`, but if the limits stop it, give its last ball beside their error.

    Raises:
        LimitError: The first ball is past the limits.
    """
    balls = []

    def keep_and_test(ball: arb) -> bool:
        balls.append(ball)
        return suffices(ball)

    try:
        evaluator.refine(point, bits, keep_and_test, wanted)
    except LimitError as error:
        if not balls:
            raise
        return balls[-1], error
    return balls[-1], None


def _divided(ball: arb, divisor: int) -> arb:
    with working_precision(ball.bits() + 4 * GUARD_BITS):
        return ball / divisor


class _Rounding(NamedTuple):
    """The aim of rounding the value over each of `divisors` to `digits` significant digits."""

    digits: int
    divisors: Sequence[int]

    @property
    def bits(self) -> int:
        """The relative accuracy that will most likely do."""
        return bits_for(self.digits) + SPARE_BITS

    def is_settled_by(self, ball: arb) -> bool:
        """Whether all numbers in the ball round alike, or it is so narrow that this is a tie."""
        # A value exactly halfway between two decimals never settles. Either is half a unit away.
        if ball.rel_accuracy_bits() > 2 * self.bits + GUARD_BITS:
            return True
        quotients = (_divided(ball, divisor) for divisor in self.divisors)
        return all(rounded(quotient, self.digits) is not None for quotient in quotients)

    def refined(self, evaluator: Evaluator, point: Point, lost_bits: int = 0) -> arb:
        """A ball that settles it, or else 0. The value is at most 2^-`lost_bits` of its terms."""
        ball, _ = evaluator.refine(point, self.bits + lost_bits, self.is_settled_by, self.bits)
        return narrow_or_zero(evaluator, ball, self.is_settled_by(ball))

    def decimals(self, ball: arb) -> list[Decimal]:
        """The rounded quotients, from a ball that settles them."""
        if ball.is_zero():
            return [Decimal(0) for _ in self.divisors]
        return [nearest(_divided(ball, divisor), self.digits) for divisor in self.divisors]


def settled_ball(evaluator: Evaluator, point: Point, digits: int, divisor: int) -> arb:
    """An enclosure of the value over `divisor`, narrow enough to round to `digits`; or else 0."""
    ball = _Rounding(digits, [divisor]).refined(evaluator, point)
    return _divided(ball, divisor)


def proved_decimal(evaluator: Evaluator, point: Point, digits: int) -> Decimal:
    """The value, rounded to the nearest of `digits` significant digits."""
    rounding = _Rounding(digits, [1])
    return rounding.decimals(rounding.refined(evaluator, point))[0]


def _divisors(code: Input) -> list[int]:
    """Those of the value and, if there is one, of the rate."""
    return [1] if code.n is None else [1, code.n]


def _as_value(numbers: Sequence[Decimal], certified: bool) -> ValueAndRate:
    """From one number for each of `_divisors`."""
    rate = numbers[1] if len(numbers) > 1 else None
    return ValueAndRate(numbers[0], rate, certified)


def _digits_of_ball(
    code: Input, ball: arb, most_digits: int, certified: bool
) -> ValueAndRate | None:
    """As many digits as the ball settles. None if it settles none, of the value or of the rate."""
    numbers = []
    for divisor in _divisors(code):
        number = most_rounded(ball if divisor == 1 else _divided(ball, divisor), most_digits)
        if number is None:
            return None
        numbers.append(number)
    return _as_value(numbers, certified)


def estimated_ball(evaluator: Evaluator, point: Point) -> arb:
    """The floats' value in bits, with their error estimate as its radius. It is no enclosure."""
    balance = evaluator.estimate(np.array([point], dtype=float))
    with working_precision(2 * GUARD_BITS):
        gain = arb(float(balance.gain[0])).exp()
        loss = arb(float(balance.loss[0])).exp()
        error = arb(0, float(balance.relative_error[0])) * arb(float(balance.scale[0])).exp()
        return (gain - loss + error) / arb.const_log2()


def _lost_bits(evaluator: Evaluator, point: Point) -> int:
    """The further bits that a small value needs, where enclosures have an absolute radius.

    Floats say how small the value is, which spares a first enclosure that is too wide.
    """
    if not evaluator.has_absolute_radius or not fits_doubles(point):
        return 0
    balance = evaluator.estimate(np.array([point], dtype=float))
    size = max(abs(balance.ratio[0]), balance.relative_error[0])
    return max(0, math.ceil(-math.log2(size)))


def _proved(
    code: Input, evaluator: Evaluator, point: Point, digits: int, lost_bits: int = 0
) -> ValueAndRate:
    """Certified, with exactly these digits."""
    rounding = _Rounding(digits, _divisors(code))
    ball = rounding.refined(evaluator, point, lost_bits)
    return _as_value(rounding.decimals(ball), certified=True)


class Aim(NamedTuple):
    """A number of significant digits, and the bits and the cost of a first enclosure for them."""

    digits: int
    bits: int
    cost: Cost


def default_aim(evaluator: Evaluator, point: Point, lost_bits: int = 0) -> Aim:
    """Where no digits are asked for: the most that are within the limits, or else the fewest."""
    for digits in value_digits(evaluator):
        bits = bits_for(digits) + SPARE_BITS + lost_bits
        cost = evaluator.enclosure_cost(bits, 1, point)
        if cost.affordable:
            break
    return Aim(digits, bits, cost)


def _proved_by_default(
    code: Input, evaluator: Evaluator, point: Point, lost_bits: int
) -> ValueAndRate:
    """Certified, with 15 digits, or else with those that an enclosure within the limits settles."""
    digits, bits, _ = default_aim(evaluator, point, lost_bits)
    if digits < DEFAULT_DIGITS:
        ball = evaluator.enclose(point, bits)
        value = _digits_of_ball(code, ball, DEFAULT_DIGITS, certified=True)
        return value or _proved(code, evaluator, point, 1, lost_bits=bits)
    if not evaluator.has_absolute_radius:
        return _proved(code, evaluator, point, digits)

    # A state's value may be far smaller than floats could see, so that 15 digits are out of reach.
    rounding = _Rounding(digits, _divisors(code))
    ball, past_limits = refine_within_limits(
        evaluator, point, bits, rounding.is_settled_by, rounding.bits
    )
    is_settled = rounding.is_settled_by(ball)
    if not is_settled:
        value = _digits_of_ball(code, ball, digits, certified=True)
        if value is not None:
            return value
    if past_limits is not None:
        raise past_limits
    ball = narrow_or_zero(evaluator, ball, is_settled)
    return _as_value(rounding.decimals(ball), certified=True)


def value_at(
    code: Input, shape: Shape, point: Point, digits: int | None, certify: bool | None
) -> ValueAndRate:
    """The value and the rate at one point.

    Unless `certify` is true, floats stand in for a proof that is past the limits, with the digits
    that they settle.
    """
    most_digits = DEFAULT_DIGITS if digits is None else digits
    bits_for(most_digits)  # This refuses a number of digits that is out of range.
    evaluator = Cheapest(code, shape)
    if not code.is_entangled:
        return _as_value([Decimal(0) for _ in _divisors(code)], certified=True)

    if certify is not False:
        try:
            lost_bits = _lost_bits(evaluator, point)
            if digits is None:
                return _proved_by_default(code, evaluator, point, lost_bits)
            return _proved(code, evaluator, point, digits, lost_bits)
        except LimitError:
            if certify:
                raise

    if fits_doubles(point):
        ball = estimated_ball(evaluator, point)
        value = _digits_of_ball(code, ball, most_digits, certified=False)
        if value is not None:
            return value
    # Where floats settle no digit, only balls can give one.
    return _proved(code, evaluator, point, most_digits)


def value_under(
    code: Input,
    family: Noise,
    level: Fraction,
    digits: int | None = None,
    certify: bool | None = None,
) -> Value:
    """As `value_at`, at one level of a family, and with the code and the noise in the result."""
    noise = family.simplified_at(level)
    point = noise.at(level)
    numbers = value_at(code, noise.shape_at(level), point, digits, certify)
    return Value(code, family, stated_level(family, level), *numbers)
