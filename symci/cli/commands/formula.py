"""symci formula"""

from typing import Annotated, Literal

import typer

import symci
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.output import emit


def formula(
    reader: Reader,
    code: options.CodeArgument = None,
    channel: Annotated[
        str | None, typer.Option(metavar="C", help=f"Write it in the x of {options.CHANNEL_HELP}")
    ] = None,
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
    source = code if code and code.lower().endswith("-in-n") else reader.code(code)
    result = symci.formula(source, channel, series=series)
    writers = {
        "latex": lambda: result.latex(standalone=standalone),
        "python": result.python,
        "mathematica": result.mathematica,
        "sympy": lambda: f"{result.sympy()}\n",
    }
    emit([writers[output_format]()], output)
