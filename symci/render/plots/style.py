"""The look of every matplotlib picture. Its colours suit the common kinds of colour blindness."""

import textwrap
from contextlib import AbstractContextManager
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.cm import ScalarMappable
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from symci.render.plots.scales import erasure_text, gain_scale, shortened
from symci.studies.surfaces import Surface

# Paul Tol's "muted" scheme.
PALETTE = (
    "#332288",
    "#CC6677",
    "#44AA99",
    "#DDCC77",
    "#88CCEE",
    "#882255",
    "#117733",
    "#999933",
    "#AA4499",
)
GREY = "#DDDDDD"
HASHING: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.7}
# The characters of a title or a label that fit one column.
_LINE_LENGTH = 46
_MAX_TITLE_LENGTH = 400
_MARKERS = {"depolarizing": "o", "BB84": "s", "two-Pauli": "^"}
_MARK: dict[str, Any] = {
    "linestyle": "",
    "markersize": 4,
    "markeredgewidth": 0.7,
    "markerfacecolor": "white",
    "markeredgecolor": "black",
}
_UNRESOLVED: dict[str, Any] = {"linestyle": "", "marker": "x", "markersize": 3, "color": "black"}
_SETTINGS: Any = {
    "figure.constrained_layout.use": True,
    "font.size": 8,
    "figure.titlesize": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": GREY,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "symci",
    "text.usetex": False,
}


class Picture(Figure):
    """A figure that Jupyter shows even if pyplot was never imported."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """In the style in which it was made, since ticks and fonts are settled only on saving."""
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.savefig(file, format="png", dpi=150)
        return file.getvalue()


def styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_SETTINGS)


def plain(text: str, length: int = 60) -> str:
    """A user's text, which matplotlib must not read as mathematics or as a hidden label."""
    escaped = shortened(text, length).replace("$", r"\$")
    return " " + escaped if text.startswith("_") else escaped


def wrapped(text: str) -> str:
    """A user's text, in lines that fit one column."""
    lines = textwrap.wrap(shortened(text, _MAX_TITLE_LENGTH), _LINE_LENGTH)
    return "\n".join(line.replace("$", r"\$") for line in lines)


def label_levels(axes: Any, quantity: str, noise: str, is_linear: bool = True) -> None:
    """Say what x is and which noise it belongs to. Linear axes get the line of the value 0."""
    separator = " " if len(quantity + noise) < _LINE_LENGTH else "\n"
    axes.set_xlabel(f"{quantity}{separator}({plain(noise)})")
    if is_linear:
        axes.axhline(0, color="grey", linewidth=0.5, zorder=0)
        axes.locator_params(axis="x", nbins=5)


def mark_families(axes: Any, places: dict[str, Any], **options: Any) -> list[Any]:
    """Mark each named family at its coordinates, and return the marks for a legend."""
    return [
        axes.plot(*at, marker=_MARKERS[name], label=name, **_MARK, **options)[0]
        for name, at in places.items()
    ]


def mark_unresolved(axes: Any, places: NDArray, **options: Any) -> list[Any]:
    """Mark the rays that have no threshold. `places` has the shape (coordinates, rays)."""
    n_rays = places.shape[1]
    if not n_rays:
        return []
    return axes.plot(*places, label=f"{n_rays:,} unresolved", **_UNRESOLVED, **options)


def add_marks_legend(
    axes: Any, marks: list[Any], surface: Surface, corner: tuple[float, float]
) -> None:
    """In the corner that a surface leaves free, under the surface's erasure if it has any."""
    axes.legend(
        handles=marks,
        title=plain(erasure_text(surface), 20),
        title_fontsize="small",
        alignment="left",
        loc="upper left",
        bbox_to_anchor=corner,
        borderaxespad=0,
        borderpad=0,
        handlelength=1.2,
        fontsize="small",
        frameon=False,
    )


def gain_colours(surface: Surface) -> ScalarMappable:
    """Red where the surface gains, pale at 0, and blue where it loses."""
    scale = gain_scale(surface)
    return ScalarMappable(AsinhNorm(scale.width, scale.lowest, scale.limit), scale.colours)


def add_gain_bar(axes: Any, surface: Surface) -> None:
    """Put the colour bar of `gain_colours` beside the axes."""
    scale = gain_scale(surface)
    label = plain(scale.label, 90)
    bar = axes.figure.colorbar(gain_colours(surface), ax=axes, shrink=0.75, aspect=25, label=label)
    numbers = [f"{tick:+g}".replace("-", "−") if tick else "0" for tick in scale.ticks]
    bar.set_ticks(scale.ticks, labels=numbers)
    bar.minorticks_off()
