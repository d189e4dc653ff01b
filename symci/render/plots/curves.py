"""Codes or circuits along a family of noise, in the panels that a user chooses."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from symci.analysis.crossings import distinct_names
from symci.analysis.differences import shared_noise
from symci.base.errors import InputError, LimitError, option, quoted
from symci.base.rationals import Real
from symci.codes.inputs import Input
from symci.noise.interface import Noise
from symci.readers.inputs import graph_code
from symci.render.plots import style
from symci.render.plots.canvas import Canvas
from symci.render.plots.failures import draw_failures, require_failures
from symci.render.plots.plotted_curves import (
    DOT,
    CrossingMark,
    PlottedCurve,
    crossing_marks,
    default_range,
    in_best_frame,
    short_texts,
)
from symci.studies.rate_points import family_levels

_MAX_CODES = 18
_MAX_NAMED_CROSSINGS = 2
_PANEL_HEIGHT = 2.2
_IN_BITS = "coherent information (bits)"
_CROSS: dict[str, Any] = DOT | {"marker": "x", "markersize": 5, "color": "black"}


def _require_panels(curves: Sequence[PlottedCurve], panels: Sequence[str]) -> None:
    """Refuse, before any work, a panel that has no meaning for one of the inputs."""
    for curve in curves:
        code = curve.code
        if code.own_noise and {"rate", "thresholds"} & set(panels):
            raise InputError(
                f"{quoted(code.name)} is {code.kind}, which has no rate per qubit and no "
                "threshold. Its panels are logical, bits, crossings and failure."
            )
        if "failure" in panels:
            require_failures(curve)


class _Curves:
    """The curves of one picture, and what its panels share.

    Attributes:
        channel: The noise that they share. Circuits share only their levels.
        valued: The curves that have values. A limit of codes has only a threshold.
        is_divided: Whether any of those has several logical qubits.
        thresholds: Those that exist, unless the only panel is that of failures.
        hashing: That of a bare qubit, if a panel shows rates and all qubits have one noise.
        crossings: Those within the range, if a panel shows them.
    """

    def __init__(
        self,
        codes: Sequence[Input],
        stated: Noise | None,
        between: Sequence[Real] | None,
        panels: Sequence[str],
    ) -> None:
        self.channel = channel = shared_noise(codes, stated)
        self.all = [PlottedCurve(code, stated, index) for index, code in enumerate(codes)]
        _require_panels(self.all, panels)
        if between is None:
            between = default_range(self.all, channel)
        self.ends = family_levels(channel, 1, between).tolist()
        self.valued = [curve for curve in self.all if curve.code.has_values]
        self.is_divided = any((curve.code.k or 1) > 1 for curve in self.valued)
        self.thresholds = []
        if list(panels) != ["failure"]:
            self.thresholds = [curve.threshold for curve in self.all if curve.threshold]

        self.hashing = None
        if {"rate", "thresholds"} & set(panels) and channel.shape.is_uniform:
            self.hashing = PlottedCurve(graph_code("single"), channel)
        self.crossings: list[CrossingMark] = []
        if "crossings" in panels:
            self.crossings = crossing_marks(self.valued, stated, self.ends)
        elif "logical" in panels:
            # Unasked, only codes are compared: the crossing of a large state takes minutes.
            of_codes = [curve for curve in self.valued if curve.code.k]
            with suppress(LimitError):
                self.crossings = crossing_marks(of_codes, stated, self.ends)

        if "thresholds" in panels and not self.thresholds:
            raise InputError("No code has a threshold under this noise, so that panel is empty.")
        if "crossings" in panels and not self.crossings:
            raise InputError(
                f"No curve crosses the next between {self.ends[0]:g} and {self.ends[1]:g}, "
                "so the panel of crossings is empty."
            )

    def crossing_points(self) -> NDArray:
        """Their levels and their values, of shape (2, crossings)."""
        return np.array([(mark.level.value, mark.value) for mark in self.crossings], float).T

    def window(self, levels: Sequence[Decimal]) -> tuple[float, float]:
        """An interval of noise levels that holds all of these, with a margin."""
        low = float(min(levels))
        high = float(max(levels))
        least_margin = high / 10 if 0 < high < 0.01 else 1e-3
        margin = max(0.3 * (high - low), least_margin)
        return max(low - margin, 0), min(high + margin, float(self.channel.top))


def _draw_values(axes: Any, curves: _Curves, ends: Sequence[float], per: str | None) -> None:
    """Each value over the input's `per`, "n" or "k", with a dot at its threshold."""
    for curve in curves.all:
        divisor = getattr(curve.code, per) if per else None
        curve.draw(axes, ends, divisor or 1)
        curve.mark_threshold(axes)
    axes.set_xlim(ends)


def _draw_bits(axes: Any, curves: _Curves) -> None:
    _draw_values(axes, curves, curves.ends, None)
    axes.set_ylabel(_IN_BITS)


def _draw_per_logical_qubit(axes: Any, curves: _Curves) -> None:
    """With a cross at each crossing. A state has no logical qubits to count, and is drawn whole."""
    _draw_values(axes, curves, curves.ends, "k")
    if curves.crossings:
        axes.plot(*curves.crossing_points(), **_CROSS)
    divided = "coherent information\n(bits per logical qubit)"
    axes.set_ylabel(divided if curves.is_divided else _IN_BITS)


def _draw_rates(axes: Any, curves: _Curves, ends: Sequence[float]) -> None:
    """Per qubit, beside the hashing rate. If an input has no rate, all are drawn in bits."""
    have_rates = all(curve.code.n for curve in curves.valued)
    _draw_values(axes, curves, ends, "n" if have_rates else None)
    axes.set_ylabel("rate (bits per qubit)" if have_rates else _IN_BITS)
    if curves.hashing:
        if curves.valued:
            # The limits are fixed first, so that the steep hashing rate does not flatten the rest.
            axes.set_ylim(axes.get_ylim())
        curves.hashing.draw(axes, ends, 1, **style.HASHING)


def _draw_near_thresholds(axes: Any, curves: _Curves) -> None:
    levels = [found.value for found in curves.thresholds]
    if curves.hashing and curves.hashing.threshold:
        levels.append(curves.hashing.threshold.value)
    _draw_rates(axes, curves, curves.window(levels))


def _draw_near_crossings(axes: Any, curves: _Curves, first_label: str) -> None:
    """Each code minus the first, since curves that cross at a small angle look like one line."""

    def per_logical_qubit(curve: PlottedCurve, x: NDArray) -> NDArray:
        return curve.values(x) / (curve.code.k or 1)

    first = curves.valued[0]
    ends = curves.window([mark.level.value for mark in curves.crossings])
    x = np.linspace(*ends, min(curve.n_points for curve in curves.valued))
    values = [per_logical_qubit(curve, x) for curve in curves.valued]
    for curve, y in zip(curves.valued, values, strict=True):
        curve.plot(axes, x, y - values[0])
    levels, crossed = curves.crossing_points()
    axes.plot(levels, crossed - per_logical_qubit(first, levels), **_CROSS)
    name = style.plain(first_label, 18)
    unit = "bits per logical qubit" if curves.is_divided else "bits"
    axes.set(xlim=ends, ylabel=f"difference from {name}\n({unit})")


def _legend(curves: _Curves, labels: Sequence[str], ends: Sequence[float]) -> list[Line2D]:
    """Each code with its threshold, and then the marks. `ends` hold all the levels shown."""
    shown = [found for found in curves.thresholds if ends[0] <= found.value <= ends[1]]
    if all(found.exact for found in curves.thresholds):
        # Every threshold is 1/2.
        shown = []
    texts = short_texts(shown)
    handles = []
    for curve, label in zip(curves.all, labels, strict=True):
        text = style.plain(label, 40)
        if texts and curve.threshold and curve.threshold.value in texts:
            text += f": {texts[curve.threshold.value]}"
        handles.append(Line2D([], [], label=text, **curve.look))
    if curves.hashing:
        handles.append(Line2D([], [], label="hashing", **style.HASHING))
    if shown:
        handles.append(Line2D([], [], label="threshold", color="black", **DOT))
    if curves.crossings:
        text = "crossing"
        if len(curves.crossings) <= _MAX_NAMED_CROSSINGS:
            by_level = short_texts([mark.level for mark in curves.crossings])
            text += ": " + ", ".join(by_level[level] for level in sorted(by_level))
        handles.append(Line2D([], [], label=text, **_CROSS))
    return handles


def draw_curves(
    canvas: Canvas,
    codes: Sequence[Input],
    stated: Noise | None,
    between: Sequence[Real] | None,
    panels: Sequence[str],
    best_frame: bool,
) -> None:
    """The panels one above the other, with one legend for them all."""
    if len(codes) > _MAX_CODES:
        raise LimitError(
            f"{len(codes)} curves cannot be told apart; "
            f"give at most {_MAX_CODES}, or plot their rates."
        )
    if between is not None and list(panels) == ["thresholds"]:
        raise InputError(
            "The panel of thresholds chooses its own range; "
            f"for another, give {option('--between')} with the panel 'rate'."
        )
    all_axes = canvas.panels(panels, _PANEL_HEIGHT)
    if best_frame:
        codes = [in_best_frame(code, stated) for code in codes]
    curves = _Curves(codes, stated, between, panels)
    channel = curves.channel
    noise = "of the noisiest instruction" if codes[0].own_noise else channel.title
    labels = canvas.labels(distinct_names(codes))
    for panel, axes in zip(panels, all_axes, strict=True):
        match panel:
            case "bits":
                _draw_bits(axes, curves)
            case "logical":
                _draw_per_logical_qubit(axes, curves)
            case "rate":
                _draw_rates(axes, curves, curves.ends)
            case "thresholds":
                _draw_near_thresholds(axes, curves)
            case "crossings":
                _draw_near_crossings(axes, curves, labels[curves.all.index(curves.valued[0])])
            case "failure":
                draw_failures(axes, curves.all, labels, curves.ends)
        quantity = f"{channel.quantity} ${channel.symbol}$"
        style.label_levels(axes, quantity, noise, is_linear=panel != "failure")
    limits = [limit for axes in all_axes for limit in axes.get_xlim()]
    canvas.add_legend(_legend(curves, labels, (min(limits), max(limits))))
    canvas.add_title()
