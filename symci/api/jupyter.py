"""How results look in Jupyter. Names go into HTML escaped, and never into mathematics."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import singledispatch
from html import escape

from symci.analysis.crossings import Crossing
from symci.analysis.results import Threshold
from symci.analysis.values import AtLevel
from symci.api.formula import Formula
from symci.base.errors import LimitError
from symci.base.rationals import integer_text
from symci.base.text import printable
from symci.codes.graph import Code
from symci.codes.states import StateOfRows
from symci.engines.spectra.polynomials import ENUMERATOR
from symci.engines.spectra.rows import Row
from symci.engines.spectra.spectrum import Spectrum
from symci.engines.spectra.variables import Product
from symci.render.layout import MAX_VERTICES, layout
from symci.render.text import product_text, row_labels, signed_terms
from symci.studies.searching.results import Ranked, Search

_ROWS_SHOWN = 12
_TERMS_SHOWN = 12
_MAX_FORMULA_CHARACTERS = 20_000
# In pixels: the width of a picture, the tallest bar, the longest edge, and the margin.
_PIXELS = 300
_BAR_PIXELS = 40
_EDGE_PIXELS = 50
_MARGIN = 8
_BLUE = "#0072b2"


@singledispatch
def mime_bundle(result: object) -> dict[str, str]:
    """Its richer forms, by MIME type. Each kind of result registers its own below."""
    return {}


def _name(text: str) -> str:
    """MathJax skips what is inside <code>."""
    return f"<code>{escape(printable(text))}</code>"


def _table(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f'<td style="text-align:left">{cell}</td>' for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _bold(heads: Iterable[str]) -> list[str]:
    return [f"<b>{head}</b>" for head in heads]


def _graph_svg(code: Code) -> str:
    """The graph, with the vertices of the reference hollow."""
    positions = layout(code)
    positions = _MARGIN + positions * min(_EDGE_PIXELS, _PIXELS / max(positions.max(), 1))
    shapes = [
        '<path d="M{:.0f} {:.0f}L{:.0f} {:.0f}"/>'.format(*positions[u], *positions[v])
        for u, v in code.edges
    ]
    for vertex, (x, y) in enumerate(positions):
        fill = _BLUE if vertex < code.n else "white"
        shapes.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="5" fill="{fill}"/>')
    width, height = positions.max(axis=0) + _MARGIN
    return (
        f'<svg width="{width:.0f}" height="{height:.0f}" stroke="{_BLUE}">{"".join(shapes)}</svg>'
    )


@mime_bundle.register
def _code(code: Code) -> dict[str, str]:
    html = f"<p>{_name(code.name)}: {code.n} system and {code.n_reference} reference qubits</p>"
    if code.n + code.n_reference <= MAX_VERTICES:
        html += _graph_svg(code)
    return {"text/html": html}


def _bars_svg(shares: Sequence[Sequence[Fraction]], n_weights: int) -> str:
    """One bar chart for each row, of its first `n_weights` entries."""
    peak = max(map(max, shares)) or 1
    step = _PIXELS / n_weights
    row_height = _BAR_PIXELS + _MARGIN
    bars = ""
    for row_number, row in enumerate(shares, 1):
        for weight, share in enumerate(row):
            height = float(_BAR_PIXELS * share / peak)
            if height >= 0.1:
                bars += f"M{(weight + 0.5) * step:.1f} {row_number * row_height}v{-height:.1f}"
    path = f'<path d="{bars}" stroke="{_BLUE}" stroke-width="{0.8 * step:.2f}"/>'
    return f'<svg width="{_PIXELS}" height="{len(shares) * row_height}">{path}</svg>'


@mime_bundle.register
def _state(state: StateOfRows) -> dict[str, str]:
    """For each of the first rows, its share of each Dicke state."""
    n = state.n or "infinitely many"
    caption = f"{_name(state.name)}: a symmetric state of {n} qubits with {len(state.rows)} rows"
    if state.frame != "XYZ":
        caption += f", in the frame {escape(state.frame)}"
    shown = state.rows[:_ROWS_SHOWN]
    shares = [[real**2 + imaginary**2 for real, imaginary in row] for row in shown]
    occupied = [weight for row in shares for weight, share in enumerate(row) if share]
    highest = max(occupied, default=0)
    legend = f"Squared amplitudes by row, for 0 to {highest} ones"
    return {"text/html": f"<p>{caption}</p>{_bars_svg(shares, highest + 1)}<p>{legend}</p>"}


def _variable(name: str) -> str:
    return f"q<sub>{name[1:]}</sub>" if name[1:] else name


def _product(product: Product) -> str:
    return product_text(product, " ", "<sup>{}</sup>")


def _rows(spectrum: Spectrum, symbol: str, rows: Sequence[Row]) -> str:
    """The first terms of the first rows of λ, or of μ."""
    variables = list(map(_variable, spectrum.variables))
    heads = ["subset", "multiplicity"] if spectrum.by == "orbit" else ["multiplicity"]
    lines = [_bold([*heads, symbol])]
    for row in rows[:_ROWS_SHOWN]:
        terms = row.terms
        text = " ".join(signed_terms(terms[:_TERMS_SHOWN], variables, " ", "<sup>{}</sup>"))
        if len(terms) > _TERMS_SHOWN:
            text += f" + … ({len(terms):,} terms)"
        lines.append([*row_labels(row), text])
    html = _table(lines)
    if len(rows) > _ROWS_SHOWN:
        html += f"<p>… of {len(rows):,} rows</p>"
    return html


@mime_bundle.register
def _spectrum(spectrum: Spectrum) -> dict[str, str]:
    under = f" under {_name(spectrum.channel.title)}" if spectrum.channel else ""
    if spectrum.form == ENUMERATOR:
        variables = spectrum.ring.variables
        ratios = (
            f"{_variable(q)} = {_product(r)}"
            for q, r in zip(variables.names, variables.ratios, strict=True)
        )
        under += f", in {', '.join(ratios)}, over {_product(variables.prefactor(spectrum.ring.n))}"
    elif spectrum.channel:
        under += f", times {integer_text(spectrum.denominator)}"
    tables = _rows(spectrum, "λ", spectrum.lam) + _rows(spectrum, "μ", spectrum.mu)
    return {"text/html": f"<p>Spectra of {_name(spectrum.code.name)}{under}</p>{tables}"}


@mime_bundle.register
def _threshold(result: Threshold) -> dict[str, str]:
    status = result.status
    if result.certified and not result.last_proved:
        status += ", but not proved to be the last sign change"
    if result.frame:
        status += f", in the best frame {result.frame}"
    cells = _name(result.code.name), _name(result.channel.title), f"{result.value:f}", status
    return {"text/html": _table([cells])}


@mime_bundle.register
def _at_level(result: AtLevel) -> dict[str, str]:
    cells = _name(result.code.name), _name(result.noise_text), f"{result.value:g}", result.status
    return {"text/html": _table([cells])}


@mime_bundle.register
def _crossing(result: Crossing) -> dict[str, str]:
    codes = " and ".join(_name(code.name) for code in result.codes)
    return {"text/html": _table([(codes, _name(result.channel.title), *result.answer.split("  "))])}


def _ranked_cells(row: Ranked) -> dict[str, str]:
    """One code of a search, by the heads of the columns that apply to it."""
    n, n_reference = row.sizes
    cells = {
        "code": _name(row.label),
        "n": n,
        "reference": n_reference or "–",
        "rate": row.rate,
        "rays": row.n_rays,
        "threshold": "none" if row.threshold is None else row.threshold.value,
        "certified": row.certified,
    }
    return {head: str(value) for head, value in cells.items() if value is not None}


@mime_bundle.register
def _search(result: Search) -> dict[str, str]:
    html = f"<p>{_name(result.title)}: {result.n_codes:,} codes, {result.n_spectra:,} spectra</p>"
    rows = [_ranked_cells(row) for row in result.best]
    if rows:
        html += _table([_bold(rows[0]), *(row.values() for row in rows)])
    if result.pruning:
        html += f"<p>{escape(result.pruning)}</p>"
    return {"text/html": html}


@mime_bundle.register
def _formula(formula: Formula) -> dict[str, str]:
    from symci.render.latex.formula import formula_markdown

    try:
        text = formula_markdown(formula._for_readers)
    except LimitError:
        return {}
    return {"text/markdown": text} if len(text) <= _MAX_FORMULA_CHARACTERS else {}
