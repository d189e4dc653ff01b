"""symci polys"""

from typing import Annotated, Literal

import typer

import symci
from symci.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS
from symci.cli import options
from symci.cli.output import emit
from symci.export.spectrum_json import spectrum_json
from symci.export.text import spectrum_text


def polys(
    code: options.CodeArgument,
    channel: Annotated[
        str | None, typer.Option(metavar="C", help=f"Give polynomials in the x of {options.CHANNEL_HELP}")
    ] = None,
    by: Annotated[
        Literal["value", "orbit"], typer.Option(help="One row per distinct polynomial, or per orbit of subsets.")
    ] = "value",
    engine: Annotated[
        Literal["auto", "orbit", "blocks", "dense"], typer.Option(help="auto takes the lowest estimated cost.")
    ] = "auto",
    output_format: Annotated[
        Literal["text", "json"], typer.Option("--format", help="How to write the table.")
    ] = "text",
    env: options.Environment = None,
    as_json: options.Json = False,
    output: options.Output = None,
    max_seconds: options.MaxSeconds = DEFAULT_SECONDS,
    max_gigabytes: options.MaxGigabytes = DEFAULT_GIGABYTES,
) -> None:
    """Print the exact eigenvalue polynomials, lambda and mu.

    They are in q1, q2, q3 = pX/pI, pY/pI, pZ/pI unless a channel is given. Example: symci polys 1-in-3 --by orbit
    """
    with symci.limits(seconds=max_seconds, gigabytes=max_gigabytes):
        spectrum = symci.spectrum(symci.code(code, n_environment=env), channel, by=by, engine=engine)
    writers = {"text": spectrum_text, "json": spectrum_json}
    emit(writers["json" if as_json else output_format](spectrum), output)
