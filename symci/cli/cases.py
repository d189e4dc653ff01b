"""What `ci` and `failure` share: their options, and a record for each input, noise and level."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from itertools import product
from typing import Annotated, Any, NamedTuple

import typer

import symci
from symci.analysis.values import AtLevel, level_text
from symci.base.errors import quoted
from symci.base.rationals import exact_text, rational
from symci.cli.noise import NoiseOptions
from symci.cli.tables import Record, as_data
from symci.codes.inputs import Input
from symci.noise.interface import Noise
from symci.readers.channels import fixed_channel, noise_on, with_erasure

_MAX_STEPS = 10_000
_MAX_NOISES = 100_000
_CSV_DIGITS = 17
# With so many, a value and its rate fit a column of a paper, unless they have powers of ten.
LATEX_DIGITS = 6
_WAYS_TO_GIVE_NOISE = (
    "Give either --p pI,pX,pY,pZ, or --at X with an optional --channel, or --noise FILE."
)

Probabilities = Annotated[
    list[str] | None,
    typer.Option("--p", metavar="pI,pX,pY,pZ", help="Four probabilities. Repeatable."),
]
Levels = Annotated[
    list[str] | None,
    typer.Option(
        metavar="X",
        help="The noise level along the channel family, or A..B:STEP. Repeatable.",
        show_default="a circuit or --noise FILE as it stands",
    ),
]
SignificantDigits = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Significant digits.", show_default="15, or those affordable; 6 in LaTeX"
    ),
]

# The noise that the options state, and its level. Either is None if they leave it to the input.
_Stated = tuple[Noise | None, Fraction | None]
# The numbers of a result, by their keys in JSON.
_Numbers = dict[str, Decimal | None]


class Case(NamedTuple):
    """What one record is about."""

    code: Input
    family: Noise
    level: Fraction


def _levels(text: str) -> list[Fraction]:
    """One level X, or those of A..B:STEP with both ends."""
    if ".." not in text:
        return [rational(text)]
    span, _, step_text = text.partition(":")
    first_text, _, last_text = span.partition("..")
    if not step_text or "..." in span:
        raise symci.InputError(
            f"A range of levels is A..B:STEP, such as 0..0.2:0.01, and not {quoted(text)}."
        )
    first, last, step = map(rational, (first_text, last_text, step_text))
    if step <= 0 or last < first or (last - first) % step:
        raise symci.InputError(
            f"In {quoted(text)}, steps of the size {quoted(step_text)} do not lead up from "
            f"{quoted(first_text)} to {quoted(last_text)}."
        )
    n_steps = (last - first) // step
    if n_steps > _MAX_STEPS:
        raise symci.InputError(f"{quoted(text)} has more than {_MAX_STEPS:,} steps.")
    return [first + index * step for index in range(n_steps + 1)]


def _by_erasure(noise: NoiseOptions) -> list[NoiseOptions]:
    """The options for each probability of erasure, of which there may be a range too."""
    if noise.erasure is None:
        return [noise]
    return [replace(noise, erasure=exact_text(each)) for each in _levels(noise.erasure)]


def stated_noises(
    noise: NoiseOptions, p: list[str] | None, channels: list[str] | None, at: list[str] | None
) -> list[_Stated]:
    """Each erasure with each family at each level."""
    if p and (at or channels or noise.noise):
        raise symci.InputError(_WAYS_TO_GIVE_NOISE)
    levels: list[Fraction | None] = [level for text in at or () for level in _levels(text)]
    noises: list[_Stated] = []
    for options in _by_erasure(noise):
        families: list[Noise | None]
        if p:
            families = [with_erasure(fixed_channel(each), options.erasure) for each in p]
        elif channels:
            families = [options.family(name) for name in channels]
        else:
            families = [options.family_if_given(None)]
        noises += product(families, levels or [None])
        if len(noises) > _MAX_NOISES:
            raise symci.LimitError(f"These ranges give more than {_MAX_NOISES:,} records a code.")
    return noises


def cases_of(
    codes: list[Input], noises: list[_Stated], require: Callable[[Input], None]
) -> list[Case]:
    """Each input under each noise. `require` refuses an input that has no such records.

    A record that cannot be made is thus refused before the work on those that can.
    """
    cases = []
    for code in codes:
        require(code)
        for stated, given_level in noises:
            family = noise_on(code, stated)
            level = family.level if given_level is None else given_level
            if level is None:
                raise symci.InputError(f"{quoted(code.name)} needs noise. {_WAYS_TO_GIVE_NOISE}")
            family.at(level_text(level))  # This refuses a level that is out of range.
            cases.append(Case(code, family, level))
    return cases


def _line(result: AtLevel, numbers: _Numbers) -> str:
    line = f"{result.code.name}  {result.noise_text}"
    for key, number in numbers.items():
        if number is not None:
            line += f"  {key.replace('_', ' ')} {number:g}"
    return f"{line}  {result.status}\n"


def _record(result: AtLevel, numbers: _Numbers) -> Record:
    """--p belongs to no family, so its `channel` and `at` are None."""
    family = result.channel
    return {
        "code": result.code.name,
        "channel": None if result.at is None else family.name,
        "at": None if result.at is None else exact_text(result.at),
        "p": family.probabilities_at(result.at or Fraction(0)),
        **family.parameters(),
        **{key: None if number is None else f"{number:g}" for key, number in numbers.items()},
        "certified": result.certified,
    }


def _as_decimal(text: str) -> str:
    """A fraction is rounded, since a spreadsheet would take 1/30 for a date."""
    if "/" not in text:
        return text
    return f"{Context(_CSV_DIGITS).divide(*rational(text).as_integer_ratio()):g}"


def _row(result: AtLevel, numbers: _Numbers) -> Record:
    """With a column for each probability. Those that differ by qubit are left to JSON."""
    record = _record(result, numbers)
    columns = ("code", "channel", "at", "erasure", *numbers, "certified")
    # A record has no key for an erasure of 0, but a column of numbers must have no gap.
    row = {key: record.get(key, "0") for key in columns}
    for key in ("at", "erasure"):
        if isinstance(row[key], str):
            row[key] = _as_decimal(row[key])
    if record["p"] and isinstance(record["p"][0], str):
        row |= zip(("pI", "pX", "pY", "pZ"), map(_as_decimal, record["p"]), strict=True)
    return row


def written(
    results: Iterable[Any],
    numbers_of: Callable[[Any], _Numbers],
    chosen: str,
    standalone: bool,
    label: str | None,
) -> Iterator[str]:
    """Values or failures in the `chosen` format. Text and JSON come as soon as they are known."""
    if chosen == "latex":
        yield symci.latex(list(results), standalone=standalone, label=label)
    elif chosen == "text":
        yield from (_line(result, numbers_of(result)) for result in results)
    else:
        as_record = _row if chosen == "csv" else _record
        yield from as_data((as_record(result, numbers_of(result)) for result in results), chosen)
