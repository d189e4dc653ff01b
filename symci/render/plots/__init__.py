"""Pictures of codes, surfaces and rates.

`kinds.py` lists the pictures, and `sources.py` finds the data of each. A function named `draw_…`
then draws it on a `Canvas`. matplotlib and plotly are imported only for a picture.
"""

import io
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from symci.base.errors import InputError, quoted, require_extra
from symci.base.files import FilePath, atomic
from symci.base.rationals import Real
from symci.codes.graph import require_code
from symci.noise.interface import Noise
from symci.readers.inputs import CodeLike
from symci.render.plots.kinds import chosen_panels
from symci.render.plots.sources import Sources, unpacked
from symci.studies.inputs import entangled_inputs

if TYPE_CHECKING:
    from symci.render.plots.canvas import Canvas

# Dates are left out, so that equal pictures are equal files.
_METADATA: dict[str, dict[str, None]] = {
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
    ".png": {},
}
# The field of a file's metadata that holds the full names of its codes.
_NAMES_FIELD = {".pdf": "Subject", ".svg": "Description", ".png": "Description"}


class Drawing(NamedTuple):
    """A figure, and a line such as "[[5,1,2]] is graph:5+1:758" for each label that it made up."""

    figure: Any
    key: list[str]


def _draw_kind(kind: str, sources: Sources, canvas: "Canvas") -> None:
    from symci.render.plots import curves, graphs, planes, rates, solids, triangles

    match kind:
        case "curves":
            panels = chosen_panels(kind, sources.panels)
            codes = entangled_inputs(sources.inputs())
            stated = sources.stated_noise()
            curves.draw_curves(canvas, codes, stated, sources.between, panels, sources.best_frame)
        case "surface":
            solids.draw_surface(canvas, sources.surface())
        case "triangle":
            triangles.draw_gains(canvas, sources.surface())
        case "winners":
            triangles.draw_winners(canvas, sources.winners())
        case "rates" | "planes":
            # A saved result is drawn as what it is, under either name.
            panels = chosen_panels("rates", sources.panels)
            result = sources.rates(planes=kind == "planes")
            if not result.planes:
                rates.draw_rates(canvas, result, panels)
            elif sources.panels:
                raise InputError("These rates lie on planes, which have no panels to choose from.")
            else:
                planes.draw_planes(canvas, result)
        case "region":
            sources.require_none()
            solids.draw_region(canvas)
        case "graph":
            graphs.draw_graphs(canvas, [require_code(each) for each in sources.codes()])


def _drawing(kind: str, sources: Sources, title: str | None, ax: Any) -> Drawing:
    require_extra("matplotlib", "plot", "A picture")
    from symci.render.plots.canvas import Canvas
    from symci.render.plots.style import styled

    canvas = Canvas(ax, title, is_solid=kind in ("surface", "region"))
    # The caller's axes keep the caller's style.
    with styled() if ax is None else nullcontext():
        _draw_kind(kind, sources, canvas)
    key = [f"{label} is {name}" for label, name in canvas.full_names.items()]
    return Drawing(canvas.figure, key)


def _content(drawing: Drawing, suffix: str) -> bytes:
    names = {_NAMES_FIELD[suffix]: "; ".join(drawing.key)} if drawing.key else {}
    with io.BytesIO() as file:
        drawing.figure.savefig(file, format=suffix[1:], metadata=_METADATA[suffix] | names)
        return file.getvalue()


def _page(sources: Sources, title: str | None, ax: Any) -> tuple[Drawing, bytes]:
    if ax is not None:
        raise InputError("An HTML page is drawn by plotly, which cannot use matplotlib's ax.")
    require_extra("plotly", "plot", "An HTML page")
    from symci.render.plots.interactive import page

    figure, content = page(sources.surface(), title)
    return Drawing(figure, []), content


def draw(
    kind: str, sources: Sources, output: FilePath | None, title: str | None, ax: Any = None
) -> Drawing:
    """Check the request, make the figure, and save it if there is an `output`."""
    sources.require_options_of(kind)
    if output is None:
        return _drawing(kind, sources, title, ax)
    suffixes = [*_METADATA, ".html"] if kind == "surface" else list(_METADATA)
    suffix = Path(output).suffix.lower()
    if suffix not in suffixes:
        raise InputError(
            f"The picture {kind!r} is saved as {', '.join(suffixes)}, not as {quoted(output)}."
        )
    with atomic(output) as file:
        if suffix == ".html":
            drawing, content = _page(sources, title, ax)
        else:
            drawing = _drawing(kind, sources, title, ax)
            content = _content(drawing, suffix)
        file.write(content)
    return drawing


def plot(
    kind: str,
    *sources: CodeLike,
    output: FilePath | None = None,
    ax: Any = None,
    title: str | None = None,
    panels: str | Sequence[str] | None = None,
    channel: str | Noise | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    vary: str | None = None,
    at: Real | None = None,
    between: Sequence[Real] | None = None,
    against: CodeLike | None = None,
    resolution: int | None = None,
    best_frame: bool = False,
) -> Any:
    """Draw a picture from codes, or from saved results.

    Args:
        kind: "curves", "surface", "triangle", "winners", "rates", "planes", "region" or "graph".
        *sources: A `Surface`, `Rates` or a file of either; or else codes, from which the result is
            computed. A list of them will do, but a list of Pauli words or of rows is one code.
            "curves" also takes Stim circuits, whose noise is scaled to each level.
        output: A .pdf, .svg, .png or .html file to save it in.
        ax: matplotlib axes to draw on, or a sequence of them with one for each panel. "surface"
            and "region" need 3D axes. Without it, the figure is one column of a paper wide.
        title: The picture's title. An empty one leaves it out.
        panels: For "curves", any of "logical" (unless given), "rate", "bits", "thresholds",
            "crossings" and "failure", which is the best decoder's on logarithmic axes. For "rates",
            "rate" or "advantage" (both unless given).
        channel: As for `symci.channel`.
        erasure: As for `symci.channel`.
        noise: As for `symci.channel`.
        vary: As for `symci.channel`.
        at: As for `symci.channel`.
        between: The range of the level, as for `symci.rates`.
        against: As for `symci.surface`.
        resolution: As for `symci.surface` or `symci.rates`.
        best_frame: Take each code in the best of the six ways to rename X, Y and Z. For "curves"
            that is the one with the highest threshold, and otherwise the best at each point.

    Returns:
        A matplotlib figure, which is that of `ax` if it is given; or for .html a plotly one.

    Raises:
        InputError: The sources, axes or options do not suit the kind, or the extra `plot` is
            missing.
        LimitError: The work is past `symci.limits`.

    Example:
        >>> len(plot("graph", "1-in-2..4").axes)
        3
    """
    request = Sources(
        unpacked(sources),
        channel=channel,
        erasure=erasure,
        noise=noise,
        vary=vary,
        at=at,
        between=between,
        against=against,
        resolution=resolution,
        best_frame=best_frame,
        panels=panels,
    )
    return draw(kind, request, output, title, ax).figure
