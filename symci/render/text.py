"""Spectra as plain text and as records, and the parts of that which LaTeX and HTML share."""

from collections.abc import Iterator, Sequence

from symci.base.rationals import exact_text, integer_text
from symci.base.text import counted
from symci.codes.experiments import Experiment
from symci.engines.spectra.batches import Term
from symci.engines.spectra.rows import Row, batches_of
from symci.engines.spectra.spectrum import Spectrum
from symci.engines.spectra.variables import Powers, Product
from symci.formats.spectra.headers import ERASURE_CONVENTION, HERALD_CONVENTION
from symci.formats.spectra.term_text import TermNotation
from symci.noise.channel import Channel
from symci.runtime.progress import track

_MEAN_RATE = "x is the mean total error rate; the table's own is {}"
_STIM_LEVEL = "the arguments of all noise instructions scale with x, and are as written at {}"
_PATTERNS = (
    "an eigenvalue of lambda is the probability of a pattern of detectors and observables, and "
    "2^{} equal ones of mu share that of a pattern of detectors"
)


def _raised(base: str, exponent: int, power: str) -> str:
    return base + power.format(exponent) if exponent > 1 else base


def signed_terms(
    terms: Sequence[Term], variables: Sequence[str], times: str, power: str
) -> list[str]:
    """Each term with its sign, except a leading plus.

    `times` stands between factors, and `power` is the format of an exponent, such as "^{}".
    """
    parts: list[str] = []
    for coefficient, exponents in terms:
        pairs = zip(variables, exponents, strict=True)
        factors = [_raised(variable, exponent, power) for variable, exponent in pairs if exponent]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, integer_text(abs(coefficient)))
        term = times.join(factors)
        if coefficient < 0:
            parts.append(f"- {term}")
        else:
            parts.append(f"+ {term}" if parts else term)
    return parts


def product_text(product: Product, times: str = "*", power: str = "^{}") -> str:
    """A product of powers of polynomials in x, such as x/(3*(1 - x))."""
    above = []
    below = []
    for coefficients, exponent in product:
        nonzero = [(c, (degree,)) for degree, c in enumerate(coefficients) if c]
        terms = signed_terms(nonzero, "x", times, power) or ["0"]
        base = terms[0] if len(terms) == 1 else f"({' '.join(terms)})"
        if exponent > 0:
            above.append(_raised(base, exponent, power))
        elif exponent < 0:
            below.append(_raised(base, -exponent, power))
    numerator = times.join(above) or "1"
    if not below:
        return numerator
    denominator = below[0] if len(below) == 1 else f"({times.join(below)})"
    return f"{numerator}/{denominator}"


def row_labels(row: Row) -> list[str]:
    """What stands before a polynomial: its representative, if it has one, and its multiplicity."""
    multiplicity = integer_text(row.multiplicity)
    return [row.representative, multiplicity] if row.representative else [multiplicity]


def _notation(variables: Sequence[str]) -> TermNotation:
    """As `signed_terms`, joined by spaces."""

    def alone(powers: Powers) -> str:
        return signed_terms([(1, powers)], variables, "*", "^{}")[0]

    def after_coefficient(powers: Powers) -> str:
        return f"*{alone(powers)}" if any(powers) else ""

    return TermNotation(("", "- ", " + ", " - "), after_coefficient, alone)


def _setting(spectrum: Spectrum) -> tuple[list[str], str]:
    """The comments on the noise and the variables, and the format of an eigenvalue."""
    ring = spectrum.ring
    n = ring.n
    channel = spectrum.channel
    if not channel:
        return ["q1, q2, q3 = pX/p0, pY/p0, pZ/p0"], f"p0^{n} * {{}}(q1, q2, q3)"

    lines = [f"channel: {channel.title}"]
    if channel.level is not None:
        level = exact_text(channel.level)
        lines.append((_MEAN_RATE if isinstance(channel, Channel) else _STIM_LEVEL).format(level))
    if ring.has_erasure:
        lines.append(ERASURE_CONVENTION)
    if ring.has_heralds:
        lines.append(HERALD_CONVENTION)
    if isinstance(spectrum.code, Experiment):
        lines.append(_PATTERNS.format(spectrum.n_reference))
    if ring.in_x:
        return lines, f"{{}}(x) / {integer_text(spectrum.denominator)}"

    variables = ring.variables
    for name, ratio in zip(variables.names, variables.ratios, strict=True):
        lines.append(f"{name} = {product_text(ratio)}")
    return lines, f"{product_text(variables.prefactor(n))} * {{}}({', '.join(variables.names)})"


def _row_lines(name: str, rows: Sequence[Row], notation: TermNotation) -> Iterator[bytes]:
    """One line for each row, with tabs between its columns. They come a batch at a time."""
    for batch in track(batches_of(rows), name):
        multiplicities = map(integer_text, batch.multiplicities)
        labels = zip(batch.representatives, multiplicities, strict=True)
        heads = ("\t".join(filter(None, fields)).encode() for fields in labels)
        lines = zip(heads, notation.rows(batch), strict=True)
        yield b"".join(b"%b\t%b\n" % line for line in lines)


def spectrum_records(spectrum: Spectrum) -> Iterator[list[dict[str, str]]]:
    """A flat record for each row, in batches. Each says how to read its polynomial."""
    notation = _notation(spectrum.variables)
    comments, eigenvalue = _setting(spectrum)
    divisor = f" / 2^{spectrum.n_reference}"
    for name, rows, suffix in (("lambda", spectrum.lam, ""), ("mu", spectrum.mu, divisor)):
        for batch in track(batches_of(rows), name):
            columns = batch.representatives, batch.multiplicities, notation.rows(batch)
            yield [
                {
                    "code": spectrum.code.name,
                    "table": name,
                    "representative": representative or "",
                    "multiplicity": integer_text(multiplicity),
                    "polynomial": polynomial.decode(),
                    "eigenvalue": eigenvalue.format(name) + suffix,
                    "where": "; ".join(comments),
                }
                for representative, multiplicity, polynomial in zip(*columns, strict=True)
            ]


def _sizes(spectrum: Spectrum) -> str:
    code = spectrum.code
    if not isinstance(code, Experiment):
        return f"{code.n} system and {code.n_reference} reference qubits"
    flipped = counted(code.n_detectors, "detector"), counted(code.n_observables, "observable")
    return f"{', '.join(flipped)} and {counted(code.k, 'logical qubit')}"


def spectrum_text(spectrum: Spectrum) -> Iterator[str | bytes]:
    """The text in pieces: comments that say how to read it, the rows of λ, and those of μ."""
    notation = _notation(spectrum.variables)
    comments, eigenvalue = _setting(spectrum)
    yield f"# {spectrum.code.name}: {_sizes(spectrum)}\n"
    yield "".join(f"# {line}\n" for line in comments)
    first_column = "representative, " if spectrum.by == "orbit" else ""
    yield f"# columns: {first_column}multiplicity, polynomial\n"
    yield f"\n# lambda: an eigenvalue is {eigenvalue.format('lambda')}\n"
    yield from _row_lines("lambda", spectrum.lam, notation)
    yield f"\n# mu: an eigenvalue is {eigenvalue.format('mu')} / 2^{spectrum.n_reference}\n"
    yield from _row_lines("mu", spectrum.mu, notation)
