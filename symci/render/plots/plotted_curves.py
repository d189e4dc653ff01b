"""One input's curve along a family of noise, and the crossings of several."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.analysis.arrays import estimates
from symci.analysis.crossings import crossing
from symci.analysis.results import Threshold
from symci.analysis.sign_changes import Level
from symci.analysis.thresholds import threshold
from symci.base.budget import Cost
from symci.base.errors import InputError, UndecidedError, option, quoted
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.noise.interface import Noise
from symci.readers.channels import noise_on
from symci.render.plots import style

_PLACES = 8
# A legend has the fewest of these numbers of digits that tell its levels apart.
_LEGEND_DIGITS = (4, 5, 6)
# A curve has the largest of these numbers of points that it can compute in the time given.
_POINTS = (101, 51, 25, 13, 7)
_CURVE_SECONDS = 4
# Fewer points than this are shown as dots, joined by a monotone spline with finer steps.
MIN_PLAIN_POINTS = 51
_SUBDIVISIONS = 8
# A range that follows the curves ends at one of these levels, where at most this share is left.
_ROUND_LEVELS = [Fraction(step, 10**places) for places in range(5, 0, -1) for step in (1, 2, 3, 5)]
_NEARLY_NOTHING = 0.02
DOT: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linestyle": "", "zorder": 3}


def _cut_off(level: Decimal, digits: int) -> Decimal:
    """After so many significant digits, unless it has fewer."""
    place = max(level.adjusted() - digits + 1, int(level.as_tuple().exponent))
    return level.quantize(Decimal(1).scaleb(place), ROUND_DOWN)


def short_texts(levels: Sequence[Level | Threshold]) -> dict[Decimal, str]:
    """For the value of each level, its first digits and an ellipsis; or all, if it is exact."""
    values = {level.value for level in levels}
    for digits in _LEGEND_DIGITS:
        if len({_cut_off(value, digits) for value in values}) == len(values):
            break
    texts = {value: f"{_cut_off(value, digits):f}…" for value in values}
    return texts | {level.value: f"{level.value.normalize():f}" for level in levels if level.exact}


def in_best_frame(code: Input, stated: Noise | None) -> Input:
    """In the frame of its highest threshold, which its name then gives."""
    if code.own_noise:
        raise InputError(
            f"{quoted(code.name)} is {code.kind}, which has no other frame; "
            f"leave out {option('--best-frame')}."
        )
    return threshold(code, stated, certify=False, best_frame=True).code


def affordable_points(cost_of: Callable[[int], Cost]) -> int:
    """How many points a curve gets, from the cost of a number of them."""
    for n_points in _POINTS:
        if cost_of(n_points).seconds <= _CURVE_SECONDS:
            return n_points
    return _POINTS[-1]


class PlottedCurve:
    """One input's coherent information as a function of x. `index` chooses its colour."""

    def __init__(self, code: Input, stated: Noise | None, index: int = 0) -> None:
        self.code = code
        self.channel = noise_on(code, stated)
        self.look: dict[str, Any] = {
            "color": style.PALETTE[index % len(style.PALETTE)],
            "linestyle": "-" if index < len(style.PALETTE) else "-.",
            "linewidth": 1.1,
        }
        if not code.has_values:
            self.look["linestyle"] = ":"

    @cached_property
    def _evaluator(self) -> Cheapest:
        return Cheapest(self.code, self.channel.shape, repeats=2)

    @cached_property
    def n_points(self) -> int:
        return affordable_points(self._evaluator.estimate_cost)

    @cached_property
    def threshold(self) -> Threshold | None:
        """None if none is found. With only absolute accuracy, it has the digits of floats."""
        if self.code.own_noise:
            return None
        is_absolute = self.code.has_values and self._evaluator.has_absolute_radius
        places = None if is_absolute else _PLACES
        try:
            return threshold(self.code, self.channel, digits=places, certify=False)
        except (InputError, UndecidedError):
            if not self.code.has_values:
                raise
            return None

    def values(self, x: NDArray) -> NDArray:
        """In bits. Floats suffice: what they cannot resolve, a picture cannot show."""
        return estimates(self._evaluator, self.channel(x)).values

    def has_fallen(self, x: Fraction) -> bool:
        """Whether nothing is left of it at x. A circuit's curve may only tend to 0."""
        nothing = _NEARLY_NOTHING * self.code.max_ebits if self.code.own_noise else 0
        (value,) = self.values(np.array([float(x)]))
        return bool(value <= nothing)

    def plot(self, axes: Any, x: NDArray, y: NDArray, **options: Any) -> None:
        """Draw these points in the curve's own look."""
        look = self.look | options
        if len(x) >= MIN_PLAIN_POINTS:
            axes.plot(x, y, **look)
            return
        from scipy.interpolate import PchipInterpolator

        fine = np.linspace(x[0], x[-1], _SUBDIVISIONS * (len(x) - 1) + 1)
        spline = PchipInterpolator(x, y)
        axes.plot(fine, spline(fine), marker=".", markersize=3, markevery=_SUBDIVISIONS, **look)

    def draw(self, axes: Any, ends: Sequence[float], divisor: float, **options: Any) -> None:
        """Draw the value over `divisor` between two levels. With no values, draw the threshold."""
        if self.code.has_values:
            reach = float(self.code.effective_noise(self.channel).reach)
            end = reach if ends[0] < reach < ends[1] else ends[1]
            x = np.linspace(ends[0], end, self.n_points)
            self.plot(axes, x, self.values(x) / divisor, **options)
        elif self.threshold:
            axes.axvline(float(self.threshold), **(self.look | options))

    def mark_threshold(self, axes: Any) -> None:
        if self.threshold:
            axes.plot(float(self.threshold), 0, color=self.look["color"], **DOT)


def default_range(curves: Sequence[PlottedCurve], channel: Noise) -> tuple[int, Fraction] | None:
    """From 0 to a round level at which all curves have fallen; None for the family's whole range.

    Only noise of instructions needs it. Its curves may fall at any level, however small.
    """
    if not channel.is_per_instruction:
        return None
    levels = [x for x in _ROUND_LEVELS if x < channel.antidegradable_point()]
    first = bisect_left(levels, True, key=lambda x: all(curve.has_fallen(x) for curve in curves))
    return (0, levels[first]) if first < len(levels) else None


class CrossingMark(NamedTuple):
    """Where two curves cross, and their value per logical qubit there."""

    level: Level
    value: float


def crossing_marks(
    curves: Sequence[PlottedCurve], stated: Noise | None, ends: Sequence[float]
) -> list[CrossingMark]:
    """Those of each code with the next, between the two noise levels."""
    marks = []
    for first, second in pairwise(curves):
        with suppress(UndecidedError):
            found = crossing(first.code, second.code, stated, digits=_PLACES, certify=False)
            for level in found.levels:
                if ends[0] <= level.value <= ends[1]:
                    (value,) = first.values(np.array([float(level.value)]))
                    marks.append(CrossingMark(level, value / (first.code.k or 1)))
    return marks
