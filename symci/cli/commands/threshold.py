"""symci threshold"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

import symci
from symci.analysis.certificates import require_certificate_exists
from symci.analysis.requests import NoThresholdError
from symci.analysis.scans import StillPositiveError
from symci.analysis.thresholds import noise_for_threshold
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import (
    emit,
    note,
    note_floats,
    require_two_files,
    threshold_line,
    threshold_record,
)
from symci.cli.tables import as_data, chosen_format, note_misleading_suffix
from symci.cli.vary import Channels, VaryOptions, note_one_half
from symci.runtime.progress import track


def _pieces(
    results: Iterator[symci.Threshold], chosen: str, standalone: bool, label: str | None
) -> Iterator[str]:
    if chosen == "text":
        yield from map(threshold_line, results)
    elif chosen == "latex":
        yield symci.latex(list(results), standalone=standalone, label=label)
    else:
        yield from as_data(map(threshold_record, results), chosen)


def threshold(
    reader: Reader,
    noise: NoiseOptions,
    vary: VaryOptions,
    codes: options.CodesArgument = None,
    channels: Channels = None,
    digits: Annotated[
        int | None,
        typer.Option(metavar="N", help="Decimal places.", show_default="15, or those affordable"),
    ] = None,
    best_frame: options.BestFrame = False,
    certify: options.Certify = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a proof for symci verify.")
    ] = None,
    output_format: options.TableOrLatexFormat = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Find the largest noise level with positive coherent information.

    The digits are cut off, not rounded.

    Example: symci threshold 5-in-5 T21 --channel bb84 --digits 30

    A name such as 5-in-inf gives the limit of the thresholds of ever longer codes.
    """
    chosen = chosen_format(
        output_format, as_json=as_json, standalone=standalone, label=label, output=output
    )
    families = vary.families(noise, channels)
    inputs = reader.entangled_inputs(codes)
    pairs = [(code, noise_for_threshold(code, each)) for code, each in product(inputs, families)]
    if certificate:
        require_two_files(certificate, output)
        if certify is False:
            raise symci.InputError("A certificate is a proof, so leave out --no-certify.")
        certify = True
        for code, family in pairs:
            require_certificate_exists(code, family)
    found: list[symci.Threshold] = []

    def results() -> Iterator[symci.Threshold]:
        for code, family in track(pairs, "thresholds"):
            try:
                result = symci.threshold(
                    code, family, digits=digits, certify=certify, best_frame=best_frame
                )
            except (NoThresholdError, StillPositiveError) as error:
                if len(pairs) == 1:
                    raise
                note(f"Skipped: {error}")
                continue
            found.append(result)
            if certify is None and not (result.certified or result.exact):
                note_floats(result.code.name)
            yield result
        if not found:
            raise NoThresholdError(f"None of the {len(pairs):,} thresholds was found.")

    emit(_pieces(results(), chosen, standalone, label), output)
    note_one_half([code.effective_noise(family) for code, family in pairs])
    if certificate:
        emit(map(symci.certificate, found), certificate)
        note_misleading_suffix(certificate, "json")
