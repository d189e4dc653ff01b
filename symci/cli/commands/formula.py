"""symci formula"""

from typing import Annotated, Literal

import typer

import symci
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.output import emit, latex_pieces


def formula(
    reader: Reader,
    code: options.CodeArgument = None,
    channel: options.VariableChannel = None,
    output_format: Annotated[
        Literal["latex", "python", "mathematica", "sympy"], typer.Option("--format", help="The notation.")
    ] = "latex",
    series: Annotated[int | None, typer.Option(metavar="N", help="Expand at low noise, through x^N.")] = None,
    standalone: options.Standalone = False,
    output: options.Output = None,
) -> None:
    """Write the exact coherent information as a closed form.

    The length of 1-in-n or 5-in-n stays a symbol. Example: symci formula 5-in-5 --standalone -o formula.tex
    """
    sources = [code] if code and code.lower().endswith("-in-n") else reader.codes(code)
    if len(sources) > 1 and output_format in ("python", "mathematica"):
        raise symci.InputError(f"One {output_format} definition cannot hold these {len(sources)} codes; give one.")
    results = [symci.formula(source, channel, series=series) for source in sources]
    if output_format == "latex":
        emit(latex_pieces(map(symci.latex, results), standalone), output)
    elif output_format == "sympy":
        emit((f"{result.sympy()}\n" for result in results), output)
    else:
        emit([results[0].python() if output_format == "python" else results[0].mathematica()], output)
