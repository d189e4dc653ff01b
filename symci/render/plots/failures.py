"""The panel of the best decoder's failure probability, on logarithmic axes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from symci.analysis.failures import failures_cost, log_failures
from symci.base.errors import InputError, quoted
from symci.render.plots import style
from symci.render.plots.plotted_curves import MIN_PLAIN_POINTS, PlottedCurve, affordable_points

# A range that starts at 0 is drawn from a power of ten, at least this many decades below its end.
_DECADES = 2
# A logarithmic axis holds doubles, and its margin and ticks reach well past the data. Below this
# power of ten the exponents are drawn instead, on a linear axis.
_LEAST_EXPONENT = -200


def require_failures(curve: PlottedCurve) -> None:
    """Refuse an input that has no decoder, or one that is past the limits."""
    cost = failures_cost(curve.code, curve.channel, 1)
    cost.require(f"The failure probability of {quoted(curve.code.name)}")


def _label_if_short(axis: Any) -> None:
    """A logarithmic axis of under two decades gets a few plain numbers, which do not overlap."""
    low, high = axis.get_view_interval()
    if high >= 100 * low:
        return
    axis.set_major_locator(MaxNLocator(3) if high < 5 * low else LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:.10g}")
    axis.set_minor_formatter(NullFormatter())


def draw_failures(
    axes: Any, curves: Sequence[PlottedCurve], labels: Sequence[str], ends: Sequence[float]
) -> None:
    """A probability of exactly 0 leaves a gap, and a curve that is 0 throughout is named."""
    low, high = ends
    low = low or 10.0 ** (math.floor(math.log10(high)) - _DECADES)
    points = []
    never_failing = []
    for curve, label in zip(curves, labels, strict=True):
        n_points = affordable_points(partial(failures_cost, curve.code, curve.channel))
        x = np.geomspace(low, high, n_points)
        exponents = log_failures(curve.code, curve.channel, x) / math.log(10)
        exponents[np.isneginf(exponents)] = np.nan
        points.append((x, exponents))
        if np.isnan(exponents).all():
            never_failing.append(f"{style.plain(label, 30)} never fails")
    if len(never_failing) == len(curves):
        raise InputError("The best decoder never fails under this noise, so that panel is empty.")

    fits_axis = not any((exponents < _LEAST_EXPONENT).any() for _, exponents in points)
    for curve, (x, exponents) in zip(curves, points, strict=True):
        y = 10**exponents if fits_axis else exponents
        marker = "." if len(x) < MIN_PLAIN_POINTS else ""
        axes.plot(x, y, marker=marker, markersize=3, **curve.look)
    axes.set(xscale="log", xlim=(low, high), ylabel="failure probability\n(best decoder)")
    _label_if_short(axes.xaxis)
    if fits_axis:
        axes.set_yscale("log")
        _label_if_short(axes.yaxis)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.yaxis.set_major_formatter("$10^{{{x:.12g}}}$")
    if never_failing:
        note = "\n".join(never_failing)
        axes.text(0.98, 0.03, note, transform=axes.transAxes, ha="right", fontsize="small")
