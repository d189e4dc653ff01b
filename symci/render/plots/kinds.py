"""The kinds of picture, with the panels and the options that each takes."""

from collections.abc import Sequence
from typing import NamedTuple

from symci.base.errors import InputError, option, quoted, suggestion


class PictureKind(NamedTuple):
    """What a kind of picture shows, and what it takes.

    Attributes:
        summary: For the command's help.
        options: Those that it takes, by their names in `symci.plot`.
        scope: What it is a picture of, which is why it takes no others.
        panels: Those among which a user can choose.
        default_panels: Those that are drawn unless others are asked for.
    """

    summary: str
    options: tuple[str, ...]
    scope: str
    panels: tuple[str, ...] = ()
    default_panels: tuple[str, ...] = ()


_OF_FAMILIES = ("channel", "erasure", "noise", "between", "best_frame", "panels")
_OF_SURFACES = ("erasure", "against", "resolution", "best_frame")
_ALL_RAYS = "shows thresholds on every ray of Pauli noise at once"
KINDS = {
    "curves": PictureKind(
        "the coherent information of codes or circuits along a family of noise, or how often "
        "their best decoder fails",
        (*_OF_FAMILIES, "vary", "at"),
        "draws every code along one family of noise, in steps that it chooses",
        ("logical", "rate", "bits", "thresholds", "crossings", "failure"),
        ("logical",),
    ),
    "surface": PictureKind(
        "a threshold surface in three dimensions, coloured by gain; as .html it rotates",
        _OF_SURFACES,
        _ALL_RAYS,
    ),
    "triangle": PictureKind(
        "the same gain on the flat triangle of directions", _OF_SURFACES, _ALL_RAYS
    ),
    "winners": PictureKind(
        "which code wins on each ray; of several sources, which of them wins",
        _OF_SURFACES,
        _ALL_RAYS,
    ),
    "rates": PictureKind(
        "the best rate against hashing along a channel family",
        (*_OF_FAMILIES, "resolution"),
        "compares the best rate with hashing as the Pauli noise grows",
        ("rate", "advantage"),
        ("rate", "advantage"),
    ),
    "planes": PictureKind(
        "the advantage over hashing on the planes p1 = f*p3",
        ("erasure", "resolution", "best_frame"),
        "compares the best rate with hashing on whole planes of Pauli channels",
    ),
    "region": PictureKind(
        "the channels that are not antidegradable",
        (),
        "shows a boundary among all Pauli channels that holds for every code, without erasure",
    ),
    "graph": PictureKind(
        "the graphs of codes, with the reference hollow", (), "is the same under all noise"
    ),
}


def option_named(name: str) -> str:
    """How a message names this argument of `symci.plot`."""
    return option("--panel", name) if name == "panels" else option(f"--{name.replace('_', '-')}")


def require_options(kind: str, given: Sequence[str]) -> None:
    """Refuse an unknown kind, and any of the `given` options that the kind does not take."""
    if not isinstance(kind, str) or kind not in KINDS:
        hint = suggestion(str(kind), KINDS)
        raise InputError(f"Unknown picture {quoted(kind)}.{hint} Kinds are {', '.join(KINDS)}.")
    for name in given:
        if name not in KINDS[kind].options:
            reason = "has no panels to choose from" if name == "panels" else KINDS[kind].scope
            raise InputError(
                f"{option_named(name)} does not apply to the picture {kind!r}, which {reason}."
            )


def chosen_panels(kind: str, asked: str | Sequence[str] | None) -> list[str]:
    """Those asked for, in that order, or else the kind's own."""
    if asked is None:
        return list(KINDS[kind].default_panels)
    known = KINDS[kind].panels
    choices = f"The picture {kind!r} has the panels {', '.join(known)}."
    panels = list(asked) if isinstance(asked, list | tuple) else [str(asked)]
    if not panels:
        raise InputError(f"Choose a panel. {choices}")
    for panel in panels:
        if panel not in known:
            hint = suggestion(str(panel), known)
            raise InputError(f"Unknown panel {quoted(panel)}.{hint} {choices}")
        if panels.count(panel) > 1:
            raise InputError(f"The panel {panel!r} is asked for twice.")
    return panels
