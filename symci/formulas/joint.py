"""The form under faults that strike several qubits at once (docs/formulas.md, "Joint faults").

Such noise leaves no blocks, so the form lists the distinct polynomials of the code's spectrum.
With k logical qubits, I = k + Σ η(λ) - Σ η(s). Each λ is the probability of a syndrome together
with one logical error, and each s that of a syndrome.
"""

from collections import Counter

import sympy

from symci.base.errors import LimitError, option, quoted
from symci.codes.graph import Code
from symci.engines.counting import by_faults
from symci.engines.counting.choice import spectrum
from symci.engines.spectra.polynomials import Ring
from symci.engines.spectra.rows import Row, words_of
from symci.formulas.forms import Form
from symci.formulas.functions import Eta
from symci.formulas.nodes import Plus, Times
from symci.formulas.probabilities import SymbolicNoise, X

# A long coefficient counts as one term for each of its words of 64 bits.
MAX_TERMS = 20_000
# A table that takes longer is not made, merely to find that its rows are too many.
_MAX_SECONDS = 2
_MEANING = (
    r"in an added term, $\eta$ takes the probability of one logical error together with all that "
    "the receiver sees, such as the syndrome; in a subtracted term, that of what the receiver sees",
)


def _too_long(code: Code, cause: str, instead: str) -> LimitError:
    return LimitError(
        f"Under joint faults a formula lists every distinct polynomial, and {quoted(code.name)} "
        f"has {cause}. Try {instead}."
    )


def _probability(row: Row, denominator: int) -> sympy.Expr:
    return sympy.Add(*(sympy.Rational(c, denominator) * X**power for c, (power,) in row.terms))


def joint_form(code: Code, noise: SymbolicNoise) -> Form:
    """The sum over the rows of λ and then those of μ, with the likeliest at low noise first."""
    cost = by_faults.cost(code, Ring.of(code, noise.channel))
    if cost.obstacle:
        cost.require(f"The formula of {quoted(code.name)}")
    polys = option("`symci polys`", "symci.spectrum")
    if cost.seconds > _MAX_SECONDS:
        values = option("`symci ci`", "symci.coherent_information")
        raise _too_long(code, "too many syndromes for that", polys if cost.affordable else values)
    table = spectrum(code, noise.channel)
    n_terms = sum(words_of(row.polynomial) for row in (*table.lam, *table.mu))
    if n_terms > MAX_TERMS:
        raise _too_long(code, f"{n_terms:,} terms in them (the limit is {MAX_TERMS:,})", polys)

    # μ counts each syndrome 2^k times, and is 2^(r - k) times its probability.
    counts: Counter[sympy.Expr] = Counter()
    for row in table.lam:
        counts[_probability(row, table.denominator)] += row.multiplicity
    for row in table.mu:
        syndrome = _probability(row, table.denominator << (code.n_reference - code.k))
        counts[syndrome] -= row.multiplicity >> code.k
    terms = [Times(count, Eta(value)) for value, count in counts.items() if value != 1]

    notes = [_MEANING] if any(terms) else []
    return Form(code.name, noise, Plus(code.k, *terms), notes)
