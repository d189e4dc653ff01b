"""The failure probability of the best decoder: digits that hold, and floats for pictures.

The method is that of docs/failure.md.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.analysis.effort import DEFAULT_DIGITS
from symci.analysis.values import SPARE_BITS, AtLevel, default_aim, stated_level
from symci.base.budget import Cost
from symci.base.decimals import most_rounded, nearest, rounded
from symci.base.errors import LimitError, UndecidedError
from symci.base.precision import GUARD_BITS, bits_for, working_precision
from symci.base.rationals import Real
from symci.codes.experiments import Experiment
from symci.codes.inputs import Input
from symci.evaluators.choice import CheapestFailure
from symci.evaluators.interface import LOG_ZERO, Evaluator
from symci.noise.interface import Noise, polynomial_at
from symci.noise.points import Point, fits_doubles
from symci.noise.shapes import Shape

# A picture needs no more relative accuracy than this.
_PICTURE_BITS = 20


@dataclass(frozen=True, repr=False)
class Failure(AtLevel):
    """The probability that the best possible decoder fails, for one code at one level of noise.

    Find one with `symci.failure`. `symci.latex` makes a table of a list of them.

    Attributes:
        code: The `Code` or `Experiment`.
        channel: The family of noise.
        at: The exact level x. None for four probabilities, which belong to no family.
        value: The probability, rounded to nearest. It is 0 only if the decoder never fails.
        certified: An enclosure proved the digits. Otherwise they are from floats.
    """

    code: Any
    channel: Noise
    at: Fraction | None
    value: Decimal
    certified: bool


def _common_bits(probabilities: Iterable[Fraction]) -> int:
    """Those of the least common denominator."""
    return math.lcm(*(each.denominator for each in probabilities)).bit_length()


def _denominator_bits(code: Input, shape: Shape, point: Point) -> int:
    """A bound on the bits in the denominator of the failure, which is a rational number.

    It is a sum of products, with one probability from each qubit and from each further fault.
    """
    faults = [fault.outcomes for fault in shape.joint]
    if isinstance(code, Experiment):
        faults += code.faults
    bits = (code.n or 0) * _common_bits(point)
    for fault in faults:
        bits += _common_bits(polynomial_at(each, point[-1]) for each in fault.probabilities)
    return bits


def _proved(evaluator: CheapestFailure, shape: Shape, point: Point, digits: int) -> Decimal:
    """The failure, rounded to the nearest of `digits` significant digits, and at a tie upwards.

    A tie is m/10^j, where m has one digit more. A failure with the denominator D differs from it by
    at least the share 1/(D·m), if at all. So a narrower ball that holds a tie proves that tie.
    """
    bits = bits_for(digits) + SPARE_BITS
    while True:
        ball = evaluator.enclose(point, bits)
        value = rounded(ball, digits)
        if value is not None:
            return value
        bits_of_m = bits_for(digits) + bits_for(1)
        tie_bits = _denominator_bits(evaluator.code, shape, point) + bits_of_m + SPARE_BITS
        if ball.rel_accuracy_bits() > tie_bits:
            return nearest(ball, digits)
        if bits > 2 * tie_bits + GUARD_BITS:
            raise UndecidedError(f"The failure probability is {ball}, which settles no rounding.")
        bits += bits // 2


def _from_floats(evaluator: Evaluator, point: Point, most_digits: int) -> Decimal | None:
    """The digits that the floats' estimate of their error settles, if any. They never give 0."""
    if not fits_doubles(point):
        return None
    balance = evaluator.estimate(np.array([point], dtype=float))
    with working_precision(2 * GUARD_BITS):
        ball = arb(float(balance.gain[0])).exp() * arb(1, float(balance.relative_error[0]))
    return most_rounded(ball, most_digits)


def failure_under(
    code: Input,
    family: Noise,
    level: Fraction,
    digits: int | None = None,
    certify: bool | None = None,
) -> Failure:
    """The failure at one level of a family.

    Unless `certify` is true, floats stand in for a proof that is past the limits, with the digits
    that they settle.
    """
    most_digits = DEFAULT_DIGITS if digits is None else digits
    bits_for(most_digits)  # This refuses a number of digits that is out of range.
    noise = family.simplified_at(level)
    point, shape = noise.at(level), noise.shape_at(level)
    evaluator = CheapestFailure(code, shape)
    subject = code, family, stated_level(family, level)

    if certify is not False:
        try:
            aim = digits or default_aim(evaluator, point).digits
            return Failure(*subject, _proved(evaluator, shape, point, aim), certified=True)
        except LimitError:
            if certify:
                raise

    estimated = _from_floats(evaluator, point, most_digits)
    if estimated is not None:
        return Failure(*subject, estimated, certified=False)
    # Where floats settle no digit, only balls can give one.
    return Failure(*subject, _proved(evaluator, shape, point, most_digits), certified=True)


def failures_cost(code: Input, family: Noise, n_levels: int) -> Cost:
    """That of `log_failures` in floats."""
    return CheapestFailure(code, family.shape).estimate_cost(n_levels)


def log_failures(code: Input, family: Noise, levels: Iterable[Real]) -> NDArray:
    """ln(failure) at each level, to about six digits of the failure; and -inf where it is 0.

    A level at which floats fall short of that is redone in balls.
    """
    evaluator = CheapestFailure(code, family.shape)
    points = [family.at(level) for level in levels]
    if not points:
        return np.zeros(0)
    balance = evaluator.estimate(np.array(points, dtype=float))
    is_zero = np.maximum(balance.gain, balance.error) < LOG_ZERO / 2
    is_accurate = is_zero | (balance.relative_error < 2.0**-_PICTURE_BITS)
    logs = np.where(is_zero, -math.inf, balance.gain)
    for row, point in enumerate(points):
        if not (is_accurate[row] and fits_doubles(point)):
            ball, _ = evaluator.accurate(point, _PICTURE_BITS)
            with working_precision(GUARD_BITS):
                logs[row] = -math.inf if ball.is_zero() else float(ball.log())
    return logs
