"""symci polys"""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Literal

import typer

import symci
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, latex_pieces
from symci.cli.tables import chosen_format, csv_text
from symci.formats.spectra.reader import is_spectrum_file
from symci.formats.spectra.writer import WRITERS
from symci.render.text import spectrum_records, spectrum_text


def _csv_pieces(spectra: Iterator[symci.Spectrum]) -> Iterator[str]:
    """One table of all, a batch of rows at a time, since it may be too large to hold as text."""
    batches = chain.from_iterable(map(spectrum_records, spectra))
    for number, records in enumerate(batches):
        text = csv_text(records)
        yield text.partition("\n")[2] if number else text


def polys(
    reader: Reader,
    noise: NoiseOptions,
    code: options.CodeArgument = None,
    channel: options.VariableChannel = None,
    form: Annotated[
        Literal["expanded", "enumerator"] | None,
        typer.Option(
            help="Expand a channel's polynomials in x, or count errors by weight.",
            show_default="expanded",
        ),
    ] = None,
    by: Annotated[
        Literal["value", "orbit"] | None,
        typer.Option(
            help="One row per distinct polynomial, or per orbit of subsets.", show_default="value"
        ),
    ] = None,
    engine: Annotated[
        Literal["auto", "orbit", "blocks", "dense"],
        typer.Option(help="auto takes the lowest estimated cost."),
    ] = "auto",
    output_format: Annotated[
        Literal["text", "json", "csv", "latex", "coffeecode"] | None,
        typer.Option("--format", help="How to write the table.", show_default="text"),
    ] = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    graph: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="The graph of a CoffeeCode file that has none."),
    ] = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Print the exact eigenvalue polynomials, lambda and mu.

    They are in q1, q2, q3 = pX/pI, pY/pI, pZ/pI unless noise is given.
    --erasure alone takes depolarizing noise. A circuit's are in the level x of its own noise.

    Example: symci polys 1-in-3 --by orbit
    """

    from symci.engines.counting.choice import require_polynomials

    chosen = chosen_format(
        output_format, as_json=as_json, standalone=standalone, label=label, output=output
    )

    def spectra() -> Iterator[symci.Spectrum]:
        as_stored = engine == "auto" and {channel, form, by} == {None} and not noise.is_given
        as_stored = as_stored and reader.logical_qubits is None
        if code and as_stored and (graph or is_spectrum_file(code)):
            yield from symci.load_all(code, code=graph and reader.code(graph))
            return
        stored = symci.load_all(code, code=reader.code(graph)) if code and graph else None
        # A file of rates is read once, since it may be a pipe.
        family = noise.family_if_given(channel)
        for each in stored or list(map(require_polynomials, reader.inputs(code))):
            yield symci.spectrum(
                each, family, by=by or "value", engine=engine, form=form or "expanded"
            )

    if chosen == "latex":
        emit(latex_pieces(map(symci.latex, spectra()), standalone, label), output)
    elif chosen == "csv":
        emit(_csv_pieces(spectra()), output)
    else:
        writer = {"text": spectrum_text, **WRITERS}[chosen]
        emit(chain.from_iterable(map(writer, spectra())), output)
