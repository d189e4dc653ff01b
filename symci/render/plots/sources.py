"""What a picture is made from: saved results, or codes from which they are computed."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from symci.analysis.effort import allows_optional
from symci.analysis.frames import distinct_frames
from symci.base.errors import InputError, option, quoted
from symci.base.rationals import Real
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.formats.spectra.reader import is_spectrum_file, load_spectra
from symci.formats.studies import read_study
from symci.formats.tables import is_table_file
from symci.noise.interface import Noise
from symci.noise.shapes import ANY_PAULI
from symci.readers import channels
from symci.readers.inputs import CodeLike, is_list_of_codes
from symci.render.plots.kinds import option_named, require_options
from symci.studies.best_rates import hashing_point_cost
from symci.studies.inputs import all_inputs, entangled_inputs, title_for
from symci.studies.rates import Rates, rates
from symci.studies.surfaces import DEFAULT_RESOLUTION, Surface, surface

Result = TypeVar("Result", Surface, Rates)
# An advantage over hashing can span a hundredth of the range, and these steps resolve it.
_FINE_STEPS = 4000


def _read_codes(source: CodeLike) -> list[Input]:
    """The inputs that a source names. A file of spectra stands for their codes."""
    if isinstance(source, str | os.PathLike) and is_spectrum_file(os.fspath(source)):
        return all_inputs(load_spectra(source))
    return all_inputs([source])


def _is_result(source: object) -> bool:
    return isinstance(source, Surface | Rates) or is_table_file(source)


def unpacked(sources: Sequence[Any]) -> list[Any]:
    """The sources, with each list of sources replaced by its members."""
    items: list[Any] = []
    for source in sources:
        is_list = isinstance(source, list | tuple)
        has_results = is_list and any(isinstance(item, Surface | Rates) for item in source)
        items += source if has_results or is_list_of_codes(source) else [source]
    return items


@dataclass(frozen=True)
class Sources:
    """The arguments of `symci.plot` that say what is drawn.

    The command reads in its own way: `read_codes` turns one of the `items` into its inputs, and
    `read_family` gives the noise that its options state, if they state any.
    """

    items: Sequence[Any]
    channel: str | Noise | None = None
    erasure: Real | None = None
    noise: Any = None
    vary: str | None = None
    at: Any = None
    between: Sequence[Real] | None = None
    against: CodeLike | None = None
    resolution: int | None = None
    best_frame: bool = False
    panels: str | Sequence[str] | None = None
    read_codes: Callable[[Any], list[Input]] = _read_codes
    read_family: Callable[[], Noise | None] | None = None

    def _given(self) -> list[str]:
        """The names of the options that are given."""
        values = {
            "channel": self.channel,
            "erasure": self.erasure,
            "noise": self.noise,
            "vary": self.vary,
            "at": self.at,
            "between": self.between,
            "against": self.against,
            "resolution": self.resolution,
            "best_frame": self.best_frame or None,
            "panels": self.panels,
        }
        return [name for name, value in values.items() if value is not None]

    def require_options_of(self, kind: str) -> None:
        require_options(kind, self._given())

    def require_none(self) -> None:
        if self.items:
            raise InputError("This picture is of the channels alone; give it no code.")

    def stated_noise(self) -> Noise | None:
        if self.read_family:
            return self.read_family()
        return channels.channel_if_given(
            self.channel, erasure=self.erasure, noise=self.noise, vary=self.vary, at=self.at
        )

    def inputs(self) -> list[Input]:
        if not self.items or any(map(_is_result, self.items)):
            raise InputError(
                "This picture needs one or more codes, and no saved surface or rates beside them."
            )
        return [code for item in self.items for code in self.read_codes(item)]

    def codes(self) -> list[Input]:
        """The inputs, for a picture that has no meaning for a circuit."""
        found = self.inputs()
        for each in found:
            if each.own_noise:
                raise InputError(
                    f"{quoted(each.name)} is {each.kind}, which has its own noise and no code to "
                    "send through a channel. Only the picture 'curves' takes a circuit."
                )
        return found

    def _refuse_computing(self) -> None:
        """For items that are all saved results, which no option can change."""
        for name in self._given():
            if name != "panels":
                raise InputError(
                    f"{option_named(name)} does not apply to a result that is already computed."
                )

    def _saved(self, kind: type[Result]) -> Result | None:
        """The one item, if it is a result or a file of one. It must be of this kind."""
        if len(self.items) != 1 or not _is_result(self.items[0]):
            return None
        self._refuse_computing()
        item = self.items[0]
        result = item if isinstance(item, Surface | Rates) else read_study(item)
        if not isinstance(result, kind):
            raise InputError(
                f"This picture needs the result of `symci {kind.__name__.lower()}`, or codes."
            )
        return result

    def _surface_of(self, item: Any) -> Surface:
        """That of one item alone. The options apply only if it has to be computed."""
        if _is_result(item):
            return Sources([item]).surface()
        return replace(self, items=[item]).surface()

    def _best_of_each(self) -> Surface:
        """The best of several surfaces. Each item counts as one code, under its title."""
        if all(map(_is_result, self.items)):
            self._refuse_computing()
        parts = [self._surface_of(item) for item in self.items]
        if len({(part.resolution, part.erasure, part.against) for part in parts}) > 1:
            raise InputError(
                f"Surfaces in one picture need the same {option('--resolution')}, "
                f"{option('--erasure')} and {option('--against')}."
            )
        titles = tuple(part.title for part in parts)
        thresholds = np.stack([part.threshold for part in parts])
        best = thresholds.max(axis=0)
        winner = np.where(np.isnan(best), -1, thresholds.argmax(axis=0))
        title = ", ".join(titles)
        return replace(
            parts[0], title=title, codes=titles, threshold=best, winner=winner, _frames=()
        )

    def _title_for(self, codes: Sequence[Input]) -> str:
        names = title_for(self.items, codes)
        return f"{names} in the best frame" if self.best_frame else names

    def surface(self) -> Surface:
        """The best threshold of all the items on each ray."""
        if len(self.items) > 1 and any(map(_is_result, self.items)):
            return self._best_of_each()
        saved = self._saved(Surface)
        if saved:
            return saved
        codes = self.codes()
        resolution = DEFAULT_RESOLUTION if self.resolution is None else self.resolution
        return surface(
            *codes,
            resolution=resolution,
            against=self.against,
            erasure=self.erasure,
            best_frame=self.best_frame,
            title=self._title_for(codes),
        )

    def winners(self) -> Surface:
        """A surface whose winners are the items, or the codes of the only item."""
        return self._best_of_each() if len(self.items) > 1 else self.surface()

    def _steps_along_family(self, codes: Sequence[Input], stated: Noise | None) -> int | None:
        """Fine steps, or None to let `symci.rates` choose them by their cost.

        Fine steps are too costly for an evaluator that has only absolute accuracy, since each
        small rate then takes an enclosure. They may also be for the hashing rate of joint faults.
        """
        for code in entangled_inputs(codes):
            shape = channels.noise_on(code, stated).shape
            if Cheapest(code, shape, sweep=True).has_absolute_radius:
                return None
            if not allows_optional(hashing_point_cost(shape).repeated(_FINE_STEPS)):
                return None
        return _FINE_STEPS

    def rates(self, planes: bool) -> Rates:
        """The best rate of all the items, along the family or on planes."""
        saved = self._saved(Rates)
        if saved:
            return saved
        codes = self.codes()
        title = self._title_for(codes)
        stated = None if planes else self.stated_noise()
        if self.best_frame:
            framed: list[Input] = []
            for code in codes:
                shape = ANY_PAULI if planes else channels.noise_on(code, stated).shape
                framed += distinct_frames(code, shape).values()
            codes = framed
        resolution = self.resolution
        if resolution is None and not planes:
            resolution = self._steps_along_family(codes, stated)
        return rates(
            *codes,
            channel=stated,
            erasure=self.erasure if planes else None,
            between=self.between,
            planes=planes,
            resolution=resolution,
            title=title,
        )
