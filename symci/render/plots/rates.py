"""The best rate of some codes against the hashing rate, along a family of noise."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from symci.base.errors import InputError, option
from symci.render.plots import style
from symci.render.plots.canvas import Canvas
from symci.studies.rates import Rates

_PANEL_HEIGHT = 1.9
_BEST: dict[str, Any] = {"color": style.PALETTE[0], "linewidth": 1.1}


def _draw_rate(axes: Any, result: Rates) -> None:
    axes.plot(result.x, result.rate, **_BEST)
    axes.plot(result.x, result.hashing, **style.HASHING)
    axes.set_ylabel("rate (bits per qubit)")


def _around_advantage(gain: NDArray) -> slice:
    """The levels with an advantage, and a third as many on each side. All, if there is none."""
    ahead = np.flatnonzero(gain > 0)
    if not len(ahead):
        return slice(None)
    margin = np.ptp(ahead) // 3 + 1
    return slice(max(ahead[0] - margin, 0), ahead[-1] + margin + 1)


def _draw_advantage(axes: Any, result: Rates) -> None:
    """The advantage over hashing, close up: its interval can be a hundredth of the range."""
    near = _around_advantage(result.gain)
    x = result.x[near]
    gain = result.gain[near]
    axes.plot(x, gain, **_BEST)
    axes.fill_between(x, gain, where=gain > 0, interpolate=True, color=style.PALETTE[1])
    axes.set_ylabel("advantage over hashing\n(bits per qubit)")


def draw_rates(canvas: Canvas, result: Rates, panels: Sequence[str]) -> None:
    has_hashing = not np.isnan(result.hashing).all()
    if "advantage" in panels and not has_hashing:
        raise InputError(
            "These rates have no hashing rate, and so no advantage; "
            f"give {option('--panel rate', 'the panel rate')} alone."
        )
    for panel, axes in zip(panels, canvas.panels(panels, _PANEL_HEIGHT), strict=True):
        draw_panel = _draw_rate if panel == "rate" else _draw_advantage
        draw_panel(axes, result)
        axes.margins(x=0)
        style.label_levels(axes, "noise level $x$", str(result.channel))
    name = result.title if len(result.codes) == 1 else f"best of {result.title}"
    handles = [Line2D([], [], label=style.plain(name, 50), **_BEST)]
    if "rate" in panels and has_hashing:
        handles.append(Line2D([], [], label="hashing", **style.HASHING))
    canvas.add_legend(handles)
    canvas.add_title()
