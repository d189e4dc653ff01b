"""symci ci"""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

import symci
from symci.analysis.values import Value, value_under
from symci.base.errors import quoted
from symci.base.rationals import exact_text
from symci.cli import options
from symci.cli.cases import (
    LATEX_DIGITS,
    Case,
    Levels,
    Probabilities,
    SignificantDigits,
    cases_of,
    stated_noises,
    written,
)
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, note, note_floats, require_two_files
from symci.cli.tables import chosen_format, note_misleading_suffix
from symci.cli.vary import Channels
from symci.codes.inputs import Input
from symci.runtime.progress import track


def _require_certificates(cases: list[Case], has_levels: bool) -> None:
    """Refuse what rules out a certificate for any case, before the first is proved."""
    from symci.analysis.certificates import decimal_level

    for code, family, level in cases:
        if code.own_noise:
            raise symci.InputError(
                f"{quoted(code.name)} is {code.kind}, and a certificate proves that a channel has "
                "capacity, which takes a code. Without --certificate its digits are still proved."
            )
        # Noise from a file stands at a level of its own, which may be 0 or no decimal.
        if not has_levels and (not level or "/" in exact_text(level)):
            raise symci.InputError("A certificate states a decimal level of a family; give --at X.")
        decimal_level(exact_text(level))
        if not code.is_entangled or code.effective_noise(family).is_antidegradable(level):
            raise symci.InputError(
                f"{quoted(code.name)} is not positive at x = {exact_text(level)}, "
                "so that has no certificate."
            )


def _certificates(cases: list[Case]) -> Iterator[str]:
    for code, family, level in track(cases, "certificates"):
        yield symci.certificate(code, family, at=exact_text(level))


def _values(cases: list[Case], digits: int | None, certify: bool | None) -> Iterator[Value]:
    """The value of each case, with each note on a code given once."""
    note_once = cache(note)
    note_floats_once = cache(note_floats)
    for code, family, level in track(cases, "values"):
        if not code.is_entangled:
            note_once(
                f"{quoted(code.name)} is not entangled with its reference, "
                "so its coherent information is always 0."
            )
        result = value_under(code, family, level, digits, certify)
        if certify is None and not result.certified:
            note_floats_once(code.name)
        yield result


def _numbers(result: Value) -> dict[str, Decimal | None]:
    return {"coherent_information": result.value, "rate": result.rate}


def ci(
    reader: Reader,
    noise: NoiseOptions,
    codes: options.CodesArgument = None,
    p: Probabilities = None,
    channels: Channels = None,
    at: Levels = None,
    digits: SignificantDigits = None,
    certify: options.Certify = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a proof that each value is positive."),
    ] = None,
    output_format: options.TableOrLatexFormat = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Evaluate the coherent information of a code or a circuit in bits, and a code's rate.

    There is a record for each code, channel and level.
    CODE may be a Stim circuit or model, which has its own noise: symci ci memory.stim

    Examples: symci ci 1-in-5 5-in-5 --at 0.19, or symci ci T21 --p 0.82,0.02,0.05,0.11

    A curve as numbers: symci ci steane --at 0..0.2:0.01 --format csv. --erasure takes such a
    range too.
    """
    chosen = chosen_format(
        output_format, as_json=as_json, standalone=standalone, label=label, output=output
    )
    if chosen == "latex" and digits is None:
        digits = LATEX_DIGITS
    noises = stated_noises(noise, p, channels, at)
    require_two_files(certificate, output)
    cases = cases_of(reader.all_inputs(codes), noises, Input.require_values)
    if certificate:
        _require_certificates(cases, has_levels=bool(at))

    def pieces() -> Iterator[str]:
        if certificate:
            note_misleading_suffix(certificate, "json")
            emit(_certificates(cases), certificate)
        yield from written(_values(cases, digits, certify), _numbers, chosen, standalone, label)

    emit(pieces(), output)
