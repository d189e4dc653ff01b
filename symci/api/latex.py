"""Any result in LaTeX."""

import os
from collections.abc import Sequence

from symci.analysis.crossings import Crossing
from symci.analysis.failures import Failure
from symci.analysis.results import Threshold
from symci.analysis.values import Value
from symci.api.formula import Formula
from symci.base.errors import InputError
from symci.base.files import FilePath
from symci.codes.graph import Code, require_code
from symci.codes.inputs import Input
from symci.engines.spectra.spectrum import Spectrum
from symci.readers.inputs import read_input
from symci.render.latex.graph import graph_latex
from symci.render.latex.results import (
    crossings_latex,
    failures_latex,
    thresholds_latex,
    values_latex,
)
from symci.render.latex.spectrum import spectrum_latex
from symci.render.latex.tex import assembled

Number = Threshold | Crossing | Value | Failure


def _tables(results: Sequence[object]) -> list[str]:
    """A table for each kind of result among them."""
    thresholds = [each for each in results if isinstance(each, Threshold)]
    crossings = [each for each in results if isinstance(each, Crossing)]
    values = [each for each in results if isinstance(each, Value)]
    failures = [each for each in results if isinstance(each, Failure)]
    if not results or not all(isinstance(each, Number) for each in results):
        raise InputError(
            "LaTeX is made from a code, a spectrum, a formula, "
            "or one or more thresholds, crossings, values or failures."
        )
    tables = [thresholds_latex(thresholds)] if thresholds else []
    tables += [crossings_latex(crossings)] if crossings else []
    tables += [values_latex(values)] if values else []
    return tables + ([failures_latex(failures)] if failures else [])


def latex(
    result: Code | FilePath | Spectrum | Formula | Number | Sequence[Number],
    *,
    standalone: bool = False,
    label: str | None = None,
) -> str:
    """Write a result for a paper. Equations and tables are numbered, and fit a two-column page.

    Args:
        result: A code, or its name or file, which is drawn in TikZ; a formula; or else what becomes
            a table: a spectrum, or one or several thresholds, crossings, values or failures.
        standalone: Make a whole document. A fragment needs amsmath and booktabs, and a
            drawing tikz.
        label: What to cite it by, in place of a label such as eq:steane-bb84.

    Returns:
        The LaTeX source.

    Raises:
        InputError: The result is of another kind, such as a symmetric state.
        LimitError: It is too large for a paper.

    Example:
        >>> import symci
        >>> symci.latex("single").count("node[")
        2
    """
    match result:
        case Input() | str() | os.PathLike():
            fragments = [graph_latex(require_code(read_input(result)))]
        case Spectrum():
            fragments = [spectrum_latex(result)]
        case Formula():
            fragments = [result.latex()]
        case [*results]:
            fragments = _tables(results)
        case _:
            fragments = _tables([result])
    return assembled(fragments, standalone, label)
