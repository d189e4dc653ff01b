"""The options that say which level varies: that of the Pauli noise, or the erasure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import typer

import symci
from symci.cli.noise import NoiseOptions
from symci.cli.options import CHANNEL_HELP, in_panel
from symci.cli.output import note
from symci.noise.interface import Noise

Channels = Annotated[
    list[str] | None,
    typer.Option(
        "--channel", metavar="C", help=f"{CHANNEL_HELP} Repeatable.", show_default="depolarizing"
    ),
]
_CROSSING_HINT = (
    "Under a single Pauli error every code stays positive up to 1/2. "
    "The error-correction threshold of a family is where the curves of two sizes meet: see "
    "`symci crossing`."
)
_STIM_HINT = (
    "This noise keeps every code positive up to 1/2. "
    "To find where the curves of two sizes meet, see `symci crossing`."
)
_ERASURE_HINT = (
    "Under erasure alone every code stays positive up to 1/2, and all curves meet there. "
    "To tell codes apart, fix a Pauli level above 0 with --at."
)


def one_half_hint(family: Noise) -> str | None:
    """What to do instead, if the threshold of every code is 1/2 under this noise."""
    if not family.ends_at_one_half:
        return None
    if family.is_single_pauli:
        return _CROSSING_HINT
    return _STIM_HINT if family.is_pauli_level else _ERASURE_HINT


def note_one_half(families: Sequence[Noise]) -> None:
    """Give each such hint once, on standard error."""
    for hint in dict.fromkeys(map(one_half_hint, families)):
        if hint:
            note(hint)


def _or_default(given: list[str] | None) -> Sequence[str | None]:
    """The values of a repeatable option. None stands for the default, if it has none."""
    return given if given else (None,)


@dataclass(frozen=True)
class VaryOptions:
    vary: Annotated[
        str | None,
        in_panel("Noise", "erasure", "Vary the probability of erasure, not the Pauli noise."),
    ] = None
    at: Annotated[
        list[str] | None,
        in_panel("Noise", "X", "With --vary erasure, the level at which the Pauli noise stays."),
    ] = None

    @property
    def is_given(self) -> bool:
        return self.vary is not None or bool(self.at)

    def families(self, noise: NoiseOptions, channels: list[str] | None) -> Sequence[Noise | None]:
        """The noise for each --channel and each --at, or else one None if no option states any.

        `noise_on` makes of each the noise that acts on an input.
        """
        if not self.is_given:
            return [noise.family_if_given(name) for name in _or_default(channels)]
        without_erasure = replace(noise, erasure=None)
        paulis = [without_erasure.family(name) for name in _or_default(channels)]
        return [
            symci.channel(family, erasure=noise.erasure, vary=self.vary, at=level)
            for family in paulis
            for level in _or_default(self.at)
        ]

    def family(self, noise: NoiseOptions, channel: str | None) -> Noise | None:
        """For commands that take one family of noise."""
        first, *others = self.families(noise, None if channel is None else [channel])
        if others:
            raise symci.InputError("This command takes one family of noise, so give --at once.")
        return first
