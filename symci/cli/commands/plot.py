"""symci plot"""

from pathlib import Path
from typing import Annotated

import typer

from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import note
from symci.cli.vary import VaryOptions
from symci.render.plots import draw
from symci.render.plots.kinds import KINDS
from symci.render.plots.sources import Sources

_KIND_HELP = "\n\n".join(f"{kind}: {each.summary}" for kind, each in KINDS.items())
_PANEL_HELP = (
    "Repeatable. Of curves: logical (per logical qubit), rate (per qubit), bits, the close-ups "
    "thresholds and crossings, or failure (of the best decoder). Of rates: rate, advantage."
)


def plot(
    reader: Reader,
    noise: NoiseOptions,
    varying: VaryOptions,
    kind: Annotated[str, typer.Argument(metavar="KIND", help=_KIND_HELP)],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .svg, .png or .html file."),
    ],
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SOURCE...",
            help="Codes, circuits, or files from symci surface or symci rates.",
            show_default=False,
        ),
    ] = None,
    channel: options.OptionalChannel = None,
    between: options.Between = None,
    against: Annotated[
        str | None, typer.Option(metavar="CODE", help="As in symci surface.")
    ] = None,
    resolution: Annotated[
        int | None, typer.Option(metavar="N", help="As in symci surface or symci rates.")
    ] = None,
    best_frame: options.BestFrame = False,
    panels: Annotated[
        list[str] | None, typer.Option("--panel", metavar="NAME", help=_PANEL_HELP)
    ] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The picture's title; '' for none.")
    ] = None,
) -> None:
    """Draw a picture from codes, or from saved results.

    Examples: symci plot triangle 1-in-2..9 -o gain.pdf, or symci plot surface saved.npz -o s.html
    """
    items = reader.all_codes(sources) if reader.hx or reader.hz else sources or []
    ends = between.split(",") if between else None
    baseline = against and reader.baseline(against)

    def read_codes(item: object) -> list:
        return reader.inputs(item) if isinstance(item, str) else [item]

    request = Sources(
        items,
        channel=channel,
        erasure=noise.erasure,
        noise=noise.noise,
        vary=varying.vary,
        at=varying.at or None,
        between=ends,
        against=baseline,
        resolution=resolution,
        best_frame=best_frame,
        panels=panels or None,
        read_codes=read_codes,
        read_family=lambda: varying.family(noise, channel),
    )
    for line in draw(kind, request, output, title).key:
        note(f"In the picture, {line}.")
