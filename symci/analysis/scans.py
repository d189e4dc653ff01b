"""Bracket the last sign change of a curve (docs/mathematics.md, "Thresholds", step 2).

The scan goes down through the family's intervals, and tries as few levels as their trends allow.
It proves nothing about the levels between those that it tries.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from symci.analysis.curves import Curve, NoSignError
from symci.base.errors import InputError
from symci.base.rationals import exact_text
from symci.noise.interface import Noise
from symci.noise.order import Interval, Trend

# The steps of a grid across a whole family, for the intervals that have no trend.
_RAY_STEPS = 16
_OTHER_STEPS = 64
# The first step away from the hashing level, as a share of it, and the growth of each further one.
_FIRST_STEP = 0.015
_GROWTH = 3
# The first step where each level takes an enclosure. Such states end far from the hashing level.
_FIRST_COSTLY_STEP = 0.1
# The search for a maximum makes this many rounds, each on a grid of this many steps.
_PEAK_ROUNDS = 25
_PEAK_STEPS = 4
# The first and the finest step of the climb to where the most bits cancel.
_FIRST_CLIMB = Fraction(1, 50)
_FINEST_CLIMB = Fraction(1, 1000)


class StillPositiveError(InputError):
    """The value is positive at the end of the family, so there is no threshold."""


def _ends(interval: Interval) -> tuple[Fraction, Fraction]:
    """Its ends. An irrational one is moved inwards to a double, since long fractions are slow."""
    start, end = interval.start, interval.end
    low, high = start.low, end.high
    if start.low != start.high:
        low = Fraction(math.nextafter(float(start.high), 1))
    if end.low != end.high:
        high = Fraction(math.nextafter(float(end.low), 0))
    return (low, high) if low <= high else (start.low, end.high)


def _grid(family: Noise, low: Fraction, high: Fraction) -> list[Fraction]:
    """Those levels between `low` and `high` of an even grid from 0 to the antidegradable point."""
    end = Fraction(math.ceil(family.antidegradable_point() * 1024), 1024)
    step = end / (_RAY_STEPS if family.is_ray else _OTHER_STEPS)
    indices = range(math.ceil(low / step), math.floor(min(high, end) / step) + 1)
    return [index * step for index in indices]


def is_positive(curve: Curve, x: Fraction) -> bool:
    """Whether I(x) is found positive. A level with no sign, such as the root itself, is not."""
    if curve.family.is_antidegradable(x):
        return False
    try:
        return bool(curve.estimated(x) > 0)
    except NoSignError:
        return False


def _levels_to_sign_change(curve: Curve, low: Fraction, high: Fraction) -> list[Fraction]:
    """Where I(x) can only fall: growing steps from the hashing level, until the sign changes."""
    hashing = curve.family.hashing_level
    x = Fraction(hashing) if hashing and low < hashing < high else (low + high) / 2
    starts_positive = is_positive(curve, x)
    direction = 1 if starts_positive else -1
    step = float(x) * (_FIRST_COSTLY_STEP if curve.is_too_small_for_floats(x) else _FIRST_STEP)
    levels = [x]
    while low < x < high and is_positive(curve, x) == starts_positive:
        x = Fraction(float(x) + direction * step)
        x = min(max(x, low), high)
        levels.append(x)
        step *= _GROWTH
    return levels


def _levels_to_try(curve: Curve, interval: Interval, hints: Sequence[Fraction]) -> list[Fraction]:
    """The levels of the scan in one interval, from the top down."""
    low, high = _ends(interval)
    if interval.trend == Trend.ANTIDEGRADABLE:
        return []
    if interval.trend == Trend.QUIETER:
        # I(x) can only rise, so it is largest at the end.
        return [high]
    if interval.trend == Trend.NOISIER:
        return sorted(_levels_to_sign_change(curve, low, high), reverse=True)
    hints_inside = [x for x in hints if low <= x <= high]
    return sorted({low, high, *_grid(curve.family, low, high), *hints_inside}, reverse=True)


def last_bracket(curve: Curve, hints: Sequence[Fraction] = ()) -> tuple[Fraction, Fraction] | None:
    """The highest level that is found positive, and the next above it, which is not.

    `hints` are further levels to try. None means that no level was found positive.
    """
    above = None
    for interval in reversed(curve.family.trends):
        for x in _levels_to_try(curve, interval, hints):
            if x == above or not is_positive(curve, x):
                above = x
            elif above is None:
                raise StillPositiveError(
                    f"{curve.subject} is still positive at x = {exact_text(x)}, "
                    "so it has no threshold."
                )
            else:
                return x, above
        above, _ = _ends(interval)
    return None


def positive_later(curve: Curve, level: Fraction) -> Fraction | None:
    """A level that the scan finds positive, above one at which I(x) is known to be negative."""
    for interval in curve.family.trends:
        can_rise = interval.trend in (Trend.QUIETER, Trend.MIXED)
        if can_rise and interval.end.low > level:
            for x in _levels_to_try(curve, interval, hints=()):
                if x > level and is_positive(curve, x):
                    return x
    return None


def growing_cancellations(curve: Curve, places: int) -> Iterator[tuple[Fraction, int]]:
    """Levels, each with the number of bits that are known to cancel there, in growing order.

    Long blocks hide the sign from floats, and the most bits cancel at the threshold. So this climb
    from the hashing level shows what a proof of so many places will need, before any enclosure is
    made. It yields nothing for a code without such blocks, nor for a state.
    """
    if curve.evaluator.has_absolute_radius:
        return
    family = curve.family

    def cancelled_bits(x: Fraction) -> int:
        return curve.evaluator.cancelled_bits(family.at(x)) if 0 < x < family.top else 0

    x = Fraction(family.hashing_level or 0)
    bits = cancelled_bits(x)
    if not bits:
        return
    yield x, bits
    step = _FIRST_CLIMB
    while step >= max(_FINEST_CLIMB, Fraction(1, 10**places)):
        nearby_bits, nearby = max((cancelled_bits(y), y) for y in (x - step, x + step))
        if nearby_bits > bits:
            x, bits = nearby, nearby_bits
            yield x, bits
        else:
            step /= 2


def highest_level(curve: Curve, low: Fraction, high: Fraction) -> Fraction:
    """Where floats find the curve highest in a short interval, or any level that is positive.

    Each round halves the interval around the best level of a grid.
    """
    best = low
    for _ in range(_PEAK_ROUNDS):
        step = (high - low) / _PEAK_STEPS
        levels = [low + index * step for index in range(_PEAK_STEPS + 1)]
        best = max(levels, key=lambda x: curve.sample(x).ratio)
        if best == low or curve.sample(best).ratio > 0:
            break
        low = max(low, best - step)
        high = min(high, best + step)
    return best
