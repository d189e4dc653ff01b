"""symci failure"""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from symci.analysis.failures import Failure, failure_under
from symci.base.errors import quoted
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
from symci.cli.output import emit, note, note_floats
from symci.cli.tables import chosen_format
from symci.cli.vary import Channels
from symci.evaluators.choice import require_syndromes
from symci.runtime.progress import track


def _failures(cases: list[Case], digits: int | None, certify: bool | None) -> Iterator[Failure]:
    """The failure of each case, with each note on a code given once."""
    note_once = cache(note)
    note_floats_once = cache(note_floats)
    for code, family, level in track(cases, "failures"):
        if not code.is_entangled:
            note_once(f"{quoted(code.name)} has no logical qubit, so no decoder can fail on it.")
        result = failure_under(code, family, level, digits, certify)
        if certify is None and not result.certified:
            note_floats_once(code.name)
        yield result


def _numbers(result: Failure) -> dict[str, Decimal | None]:
    return {"failure": result.value}


def failure(
    reader: Reader,
    noise: NoiseOptions,
    codes: options.CodesArgument = None,
    p: Probabilities = None,
    channels: Channels = None,
    at: Levels = None,
    digits: SignificantDigits = None,
    certify: options.Certify = None,
    output_format: options.TableOrLatexFormat = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Find the probability that the best possible decoder fails, on a code or a Stim circuit.

    On a code, that is to leave any logical error.
    On a Stim circuit or model, it is to get any observable wrong.

    Example: symci failure surface:5 --channel bit-flip --at 0.001

    A circuit as it stands: symci failure memory.stim
    """
    chosen = chosen_format(
        output_format, as_json=as_json, standalone=standalone, label=label, output=output
    )
    if chosen == "latex" and digits is None:
        digits = LATEX_DIGITS
    noises = stated_noises(noise, p, channels, at)
    cases = cases_of(reader.all_inputs(codes), noises, require_syndromes)
    if reader.logical_qubits is not None:
        note("--logical-qubits changes no failure probability: any wrong observable is a failure.")
    emit(written(_failures(cases, digits, certify), _numbers, chosen, standalone, label), output)
