"""λ and μ as a table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from symci.base.errors import option, quoted
from symci.base.rationals import exact_text, integer_text
from symci.codes.experiments import Experiment
from symci.engines.spectra.polynomials import ENUMERATOR
from symci.engines.spectra.rows import Row, words_of
from symci.engines.spectra.spectrum import Spectrum
from symci.engines.spectra.variables import Product
from symci.noise.interface import Noise
from symci.render.latex.names import code_name, explanations
from symci.render.latex.noise import definitions, noise_title, with_rates
from symci.render.latex.tables import Cell, Digits, Polynomial, Section, Table, Words
from symci.render.latex.tex import TIMES, escape, inline, label, listed, require_printable
from symci.render.text import product_text, row_labels, signed_terms

MAX_TERMS = 25_000
_MAX_ROWS = 5_000
# In characters of the source.
_MAX_IN_A_CAPTION = 200
_ANY_PAULI = "The errors $I$, $X$, $Y$, $Z$ have the probabilities ($p_0$, $p_1$, $p_2$, $p_3$)."
_POWER = "^{{{}}}"


class _Wording(NamedTuple):
    """What a caption says: of what these are the spectra, what x is, and what the rows mean."""

    subject: str
    noises: Sequence[Noise]
    of_noise: list[str]
    of_rows: list[str]


def _variable(name: str) -> str:
    return f"q_{{{name[1:]}}}" if name[1:] else name


def _product(product: Product) -> str:
    """A number that follows another factor gets a dot before it."""
    text = product_text(product, TIMES, _POWER)
    return re.sub(f"{re.escape(TIMES)}(?=[0-9])", r" \\cdot ", text)


def _setting(spectrum: Spectrum) -> tuple[dict[str, str], str, str]:
    """The value of each symbol, an eigenvalue in terms of λ, and one in terms of μ."""
    n = spectrum.ring.n
    dimension = integer_text(2**spectrum.n_reference)
    if not spectrum.channel:
        no_error = f"p_0^{{{n}}}" if n > 1 else "p_0"
        return {"q_i": "p_i/p_0"}, rf"{no_error} \lambda", rf"{no_error} \mu/{dimension}"
    if spectrum.form != ENUMERATOR:
        return {"N": integer_text(spectrum.denominator)}, r"\lambda/N", rf"\mu/({dimension}N)"

    variables = spectrum.ring.variables
    pairs = zip(variables.names, variables.ratios, strict=True)
    symbols = {_variable(q): _product(ratio) for q, ratio in pairs}
    symbols["N"] = _product(variables.prefactor(n))
    return symbols, r"N\lambda", rf"N\mu/{dimension}"


def _symbols_section(symbols: dict[str, str], n_columns: int) -> Section:
    """For values that are too long for the caption."""
    blanks = [""] * (n_columns - 2)
    rows: list[list[Cell]] = []
    for symbol, value in symbols.items():
        rows.append([*map(Words, [*blanks, inline(symbol)]), Polynomial(value.replace("/", " / "))])
    return Section([*blanks, "Symbol", "Value"], rows)


def _section(spectrum: Spectrum, symbol: str, rows: Sequence[Row]) -> Section:
    """The rows of λ, or of μ."""
    variables = list(map(_variable, spectrum.variables))

    def cells(row: Row) -> list[Cell]:
        polynomial = " ".join(signed_terms(row.terms, variables, TIMES, _POWER))
        return [*map(Digits, row_labels(row)), Polynomial(polynomial)]

    head = ["Subset", "$m$"] if spectrum.by == "orbit" else ["$m$"]
    return Section([*head, symbol], list(map(cells, rows)))


def _require_printable(spectrum: Spectrum) -> None:
    subject = f"The spectrum of {quoted(spectrum.code.name)}"
    instead = option("--format json", "symci.save")
    if spectrum.ring.is_by_qubit:
        instead = f"formula, or {instead}"
    require_printable(subject, len(spectrum.lam) + len(spectrum.mu), "rows", _MAX_ROWS, instead)
    # A long coefficient counts as one term for each of its words of 64 bits.
    size = sum(words_of(row.polynomial) for row in (*spectrum.lam, *spectrum.mu))
    require_printable(subject, size, "terms", MAX_TERMS, instead)


def _wording(spectrum: Spectrum, lam: str, mu: str) -> _Wording:
    """`lam` and `mu` are the eigenvalues, in terms of the polynomials."""
    code = spectrum.code
    if isinstance(code, Experiment):
        return _of_circuit(code, lam, mu)
    name = code_name(code.name)
    noises = [spectrum.channel] if spectrum.channel else []
    under = "".join(f" under {noise_title(noise, 'noise')}" for noise in noises)
    meaning = [
        f"The output with its reference has the eigenvalues {inline(lam)}, and alone {inline(mu)}. "
        "Each occurs $m$ times."
    ]
    if spectrum.by == "orbit":
        meaning.append("A subset of vertices stands for its orbit.")
    if spectrum.ring.has_erasure:
        meaning.append(
            "An erased qubit becomes maximally mixed, and its flag is part of the output."
        )
    if spectrum.ring.has_heralds:
        meaning.append("The heralds are part of the output.")
    meaning += explanations(name)
    of_noise = definitions(noises) if noises else [_ANY_PAULI]
    return _Wording(f"the {name} code{under}", noises, of_noise, meaning)


def _of_circuit(circuit: Experiment, lam: str, mu: str) -> _Wording:
    level = (
        "The arguments of all its noise instructions scale with $x$, "
        f"and are as written at {inline(f'x = {exact_text(circuit.level)}')}."
    )
    meaning = (
        f"A pattern of detectors and observables has the probability {inline(lam)}. That of a "
        f"pattern of detectors is shared by {integer_text(2**circuit.k)} equal eigenvalues "
        f"{inline(mu)}. Each occurs $m$ times."
    )
    return _Wording(f"the circuit {escape(circuit.name)}", [], [level], [meaning])


def spectrum_latex(spectrum: Spectrum) -> str:
    """One table of λ and then μ, whose caption says how to read the polynomials."""
    _require_printable(spectrum)
    alignment = "lrl" if spectrum.by == "orbit" else "rl"
    sections = [
        _section(spectrum, r"$\lambda$", spectrum.lam),
        _section(spectrum, r"$\mu$", spectrum.mu),
    ]
    symbols, lam, mu = _setting(spectrum)
    equations = listed([inline(f"{symbol} = {value}") for symbol, value in symbols.items()])
    subject, noises, remarks, of_rows = _wording(spectrum, lam, mu)
    if len(equations) <= _MAX_IN_A_CAPTION:
        remarks.append(f"Let {equations}.")
    else:
        sections.insert(0, _symbols_section(symbols, len(alignment)))
    table = Table(
        label("tab", "spectra", spectrum.code.name, *(noise.name for noise in noises)),
        f"Spectra of {subject}",
        [*remarks, *of_rows],
        alignment,
        sections,
    )
    return with_rates(table, noises)
