"""The low-noise expansion of the coherent information, in x and x log x.

I ln 2 = Σ λ ln λ - Σ μ ln μ, over the eigenvalues with and without the reference. Each is a
polynomial c x^v (1 + u(x)) with u(0) = 0, so its logarithm is ln c + v ln x + ln(1 + u).
"""

from collections import defaultdict

import sympy
from flint import fmpq, fmpq_poly, fmpz

from symci.base.errors import InputError, quoted
from symci.codes.graph import Code
from symci.engines.counting.choice import spectrum
from symci.formulas.forms import Form
from symci.formulas.nodes import Log2, Plus, Times
from symci.formulas.probabilities import SymbolicNoise, X
from symci.readers.channels import PauliFamily

MAX_ORDER = 30
# Prime factors of c up to this size are split off, so that equal logarithms combine.
_FACTOR_BITS = 24


def _log_series(f: list[fmpq]) -> fmpq_poly:
    """g = ln(f/f_0), to as many terms as f has.

    From f' = f g' follows g_n = (f_n - Σ_{0<j<n} j g_j f_{n-j} / n) / f_0.
    """
    g = [fmpq(0)]
    for n in range(1, len(f)):
        convolution = sum((j * g[j] * f[n - j] for j in range(1, n)), fmpq(0))
        g.append((f[n] - convolution / n) / f[0])
    return fmpq_poly(g)


class _LogSeries:
    """plain(x) + with_log_x(x) ln x + Σ_a with_log[a](x) ln a, in nats. Each a is an integer."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.plain = fmpq_poly()
        self.with_log_x = fmpq_poly()
        self.with_log: dict[int, fmpq_poly] = defaultdict(fmpq_poly)

    def add(self, multiplicity: int, eigenvalue: fmpq_poly) -> None:
        """Add multiplicity · eigenvalue · ln(eigenvalue)."""
        if eigenvalue == 0:
            return
        v = min(n for n in range(self.order + 1) if eigenvalue[n])
        c = eigenvalue[v]
        weighted = multiplicity * eigenvalue
        self.plain += weighted * _log_series([eigenvalue[n] for n in range(v, self.order + 1)])
        self.with_log_x += weighted * v
        for integer, sign in ((c.p, 1), (c.q, -1)):
            for factor, power in fmpz(integer).factor_smooth(_FACTOR_BITS):
                self.with_log[int(factor)] += weighted * sign * power

    def terms_in_bits(self, n: int) -> list[sympy.Expr]:
        """The terms in x^n log2 x and in x^n."""

        def coefficient(polynomial: fmpq_poly) -> sympy.Rational:
            return sympy.Rational(int(polynomial[n].p), int(polynomial[n].q))

        parts = [coefficient(self.with_log[2]), coefficient(self.plain) / sympy.log(2)]
        for a in sorted(self.with_log):
            if a != 2:
                parts.append(coefficient(self.with_log[a]) * Log2(a))
        return [Times(coefficient(self.with_log_x), X**n, Log2(X)), Times(Plus(*parts), X**n)]


def low_noise_series(code: Code, channel: PauliFamily, order: int) -> Form:
    """The expansion through x^order, with exact coefficients."""
    if not isinstance(order, int) or not 0 <= order <= MAX_ORDER:
        raise InputError(
            f"The order of a series must be between 0 and {MAX_ORDER}, not {quoted(order)}."
        )
    table = spectrum(code, channel)
    series = _LogSeries(order)
    with_reference = (table.lam, 1, table.denominator)
    without_reference = (table.mu, -1, table.denominator << code.n_reference)
    for rows, sign, denominator in (with_reference, without_reference):
        for row in rows:
            numerator = fmpq_poly([row.polynomial[(n,)] for n in range(order + 1)])
            series.add(sign * row.multiplicity, numerator / denominator)
    terms = [term for n in range(order + 1) for term in series.terms_in_bits(n)]
    return Form(code.name, SymbolicNoise(channel), Plus(*terms), remainder=order + 1)
