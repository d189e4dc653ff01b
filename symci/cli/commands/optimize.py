"""symci optimize"""

import re
from pathlib import Path
from typing import Annotated

import typer

import symci
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, json_line, note, threshold_line, threshold_record
from symci.cli.tables import note_misleading_suffix
from symci.readers.inputs import only
from symci.studies.optimizing.comparison import comparison_lines, comparisons
from symci.studies.optimizing.search import DEFAULT_DIGITS, DEFAULT_LEAST_VALUE, one_channel


def optimize(
    reader: Reader,
    noise: NoiseOptions,
    qubits: Annotated[
        str, typer.Option(metavar="N", help="How many qubits the state has, or inf.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Holds the best state so far, as a CODE."
        ),
    ],
    channel: options.OptionalChannel = None,
    seed: Annotated[
        int, typer.Option(metavar="S", help="For the states that the search starts from.")
    ] = 0,
    start: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Start from this state or repetition code, of any size."),
    ] = None,
    least_value: Annotated[
        float,
        typer.Option(
            metavar="BITS", help="End at this coherent information. Smaller is slower, and better."
        ),
    ] = DEFAULT_LEAST_VALUE,
    digits: Annotated[
        int, typer.Option(metavar="N", help="Decimal places of the threshold.")
    ] = DEFAULT_DIGITS,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a proof for symci verify.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find a symmetric state with a high threshold, and certify it.

    The result is compared with hashing and with the best repetition code.
    The search stops in time for --max-seconds.
    With --qubits inf, the same command again goes on from the state in FILE.

    Example: symci optimize --qubits 45 --channel bb84 -o state.json
    """
    if certificate and certificate.resolve() == output.resolve():
        raise symci.InputError("The certificate would overwrite the state; give it another name.")
    given = None if start is None else only(reader.inputs(start), start)
    family = one_channel(noise.family(channel))
    result = symci.optimize(
        int(qubits) if re.fullmatch(r"[+-]?[0-9]{1,30}", qubits) else qubits,
        family,
        seed=seed,
        start=given,
        least_value=least_value,
        digits=digits,
        output=output,
        progress=note,
        compare=False,
    )
    note_misleading_suffix(output, "json")
    # The comparison can take longer than the search, so all else comes before it.
    if not as_json:
        emit([threshold_line(result)], None)
    if certificate:
        emit([symci.certificate(result)], certificate)
        note_misleading_suffix(certificate, "json")
    rivals = comparisons(result, family, digits, note)
    if as_json:
        emit([json_line(threshold_record(result) | rivals)], None)
    else:
        emit((f"{line}\n" for line in comparison_lines(rivals)), None)
