"""symci formula"""

from typing import Annotated, Literal

import typer

import symci
from symci.base.errors import quoted
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, latex_pieces
from symci.cli.tables import chosen_format


def formula(
    reader: Reader,
    noise: NoiseOptions,
    code: options.CodeArgument = None,
    channel: options.VariableChannel = None,
    output_format: Annotated[
        Literal["latex", "python", "mathematica", "sympy"] | None,
        typer.Option("--format", help="The notation.", show_default="latex"),
    ] = None,
    form: Annotated[
        Literal["sum", "integral"],
        typer.Option(
            help="A finite sum, or a series minus an integral for a repetition code of any length."
        ),
    ] = "sum",
    series: Annotated[
        int | None, typer.Option(metavar="N", help="Expand at low noise, through x^N.")
    ] = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    output: options.Output = None,
) -> None:
    """Write the exact coherent information as a closed form.

    The length of 1-in-n or 5-in-n stays a symbol, and with --form integral so do both of m-in-n.

    Example: symci formula 5-in-5 --standalone -o formula.tex
    """
    from symci.formulas.derivation import has_symbolic_length

    chosen = chosen_format(
        output_format, standalone=standalone, label=label, output=output, default="latex"
    )
    is_symbolic = has_symbolic_length(code)
    of_files = (reader.hx, reader.hz, reader.logical_qubits)
    if is_symbolic and (reader.env not in (None, 1) or any(each is not None for each in of_files)):
        raise symci.InputError(
            f"{quoted(code)} names a code; leave out --env, --hx, --hz and --logical-qubits."
        )
    sources = [code] if is_symbolic else reader.inputs(code)
    if len(sources) > 1 and chosen in ("python", "mathematica"):
        raise symci.InputError(
            f"One {chosen} definition cannot hold these {len(sources)} codes; give one."
        )
    # With no other noise, the formula is in the four probabilities, beside any erasure.
    is_any_pauli = channel is None and noise == NoiseOptions(erasure=noise.erasure)
    family = None if is_any_pauli else noise.family(channel)
    erasure = noise.erasure if is_any_pauli else None
    results = [
        symci.formula(source, family, series=series, form=form, erasure=erasure)
        for source in sources
    ]
    if chosen == "latex":
        emit(latex_pieces((result.latex() for result in results), standalone, label), output)
    elif chosen == "sympy":
        emit((f"{result.sympy()}\n" for result in results), output)
    elif chosen == "python":
        emit([results[0].python()], output)
    else:
        emit([results[0].mathematica()], output)
