"""Check that polynomials from a file are a spectrum, and that of the input they come with."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.analysis.effort import allows_optional
from symci.base.errors import InputError
from symci.base.precision import working_precision, x_log_x
from symci.base.rationals import to_fmpq
from symci.engines.spectra.batches import Batch, exact_type, largest
from symci.engines.spectra.polynomials import Ring, row_cost
from symci.engines.spectra.rows import Row, batches_of, degree_of
from symci.engines.spectra.spectrum import Spectrum
from symci.engines.spectra.variables import Powers
from symci.evaluators.choice import Cheapest
from symci.noise.points import Point

# Where polynomials and graph are compared: q1, q2, q3 with no symmetry, or x = 1/7.
_Q = (2, 3, 5)
_X = Fraction(1, 7)
# They are compared to this many bits, and more for each qubit, since the entropies cancel.
_BITS = 128
_BITS_PER_QUBIT = 4
# Where that is past the limits of optional work, a proof in doubles serves.
_QUICK_BITS = 32
_DAMAGED = "it is damaged or was edited."
_MISMATCH = "Its polynomials are not those of its graph or circuit."


def _require_sizes(spectrum: Spectrum, ring: Ring) -> None:
    """These checks come first, so that a small damaged file cannot ask for a large computation."""
    n = ring.n
    if max(map(degree_of, (spectrum.lam, spectrum.mu, spectrum.mu_pre))) > ring.degree:
        raise InputError(f"A polynomial's degree passes {ring.degree}: {_DAMAGED}")
    if not ring.channel:
        # The sum of all λ is (1 + q1 + q2 + q3)^n, which has C(n + 3, 3) terms.
        n_terms = sum(len(batch.columns) for batch in batches_of(spectrum.lam))
        if n_terms < math.comb(n + 3, 3):
            raise InputError(
                f"Its lambda has too few terms for {n} qubits, so the eigenvalues do not sum to 1."
            )
    if not ring.in_x:
        cost = row_cost(ring.variables.max_monomials(n), n)
        cost.require("Summing its eigenvalues", "the code itself")


def _total(rows: Sequence[Row]) -> dict[Powers, int]:
    """Σ multiplicity · polynomial over the rows, as the coefficient of each monomial."""
    total: Counter[Powers] = Counter()
    for batch in batches_of(rows):
        kind = exact_type(max(1, largest(batch.coefficients)) * sum(batch.multiplicities))
        weights: NDArray = np.array(batch.multiplicities, dtype=kind).repeat(np.diff(batch.starts))
        sums: NDArray = np.zeros(len(batch.monomials), dtype=kind)
        np.add.at(sums, batch.columns, batch.coefficients.astype(kind, copy=False) * weights)
        total.update(dict(zip(batch.monomials, sums.tolist(), strict=True)))
    return total


def require_sum_rule(spectrum: Spectrum) -> None:
    """Each table's eigenvalues must sum to 1, as an identity of polynomials."""
    ring = spectrum.ring
    _require_sizes(spectrum, ring)
    one = ring.one
    tables = [("lambda", spectrum.lam, 1), ("mu", spectrum.mu, 2**spectrum.n_reference)]
    if spectrum.mu_pre:
        tables.append(("mu_pre", spectrum.mu_pre, 1))
    for name, rows, divisor in tables:
        if ring.context.from_dict(_total(rows)) != one * divisor:
            raise InputError(f"Its {name} eigenvalues do not sum to 1: {_DAMAGED}")


class _TestPoint(NamedTuple):
    """A point at which each monomial adds `numerator(powers)` / `denominator` to an eigenvalue."""

    point: Point
    numerator: Callable[[Powers], int]
    denominator: int


def _test_point(ring: Ring) -> _TestPoint:
    """A point with no special property, at which the polynomials can be evaluated in integers."""
    n, channel = ring.n, ring.channel
    if channel is None:
        total = 1 + sum(_Q)
        point = tuple(Fraction(q, total) for q in (1, *_Q))
        return _TestPoint(point, cache(lambda powers: math.prod(map(pow, _Q, powers))), total**n)

    x = min(_X, channel.top / 2)
    expanded = ring if ring.in_x else Ring(n, channel)
    degree = expanded.degree
    denominator = expanded.denominator * x.denominator**degree

    @cache
    def numerator(powers: Powers) -> int:
        if ring.in_x:
            return x.numerator ** powers[0] * x.denominator ** (degree - powers[0])
        (polynomial,) = ring.variables.in_x([powers], n)
        return int(polynomial(to_fmpq(x)) * denominator)

    return _TestPoint(channel.at(x), numerator, denominator)


def _numerators(batch: Batch, at: _TestPoint) -> list[int]:
    """Those of each row's polynomial at the point."""
    if not np.diff(batch.starts).all():
        raise InputError(f"A row has no terms: {_DAMAGED}")
    values = list(map(at.numerator, batch.monomials))
    kind = exact_type(largest(batch.coefficients) * (1 + sum(values)))
    monomials: NDArray = np.array(values, dtype=kind)
    terms = batch.coefficients.astype(kind, copy=False) * monomials[batch.columns]
    return np.add.reduceat(terms, batch.starts[:-1]).tolist()


def _entropy(rows: Sequence[Row], at: _TestPoint, divisor: int) -> arb:
    """-Σ multiplicity · λ ln λ in nats, where each λ is a row's polynomial over `divisor`."""
    denominator = arb(at.denominator * divisor)
    entropy = arb(0)
    for batch in batches_of(rows):
        numerators = _numerators(batch, at)
        for multiplicity, numerator in zip(batch.multiplicities, numerators, strict=True):
            if numerator < 0:
                raise InputError(_MISMATCH)
            entropy -= multiplicity * x_log_x(arb(numerator) / denominator)
    return entropy


def require_own_graph(spectrum: Spectrum) -> None:
    """The polynomials and the graph must give overlapping balls for S(B) - S(BR) at one point."""
    code = spectrum.code
    ring = spectrum.ring
    at = _test_point(ring)
    bits = _BITS + _BITS_PER_QUBIT * ring.n
    with working_precision(bits):
        joint = _entropy(spectrum.lam, at, divisor=1)
        output = _entropy(spectrum.mu, at, divisor=2**spectrum.n_reference)
        stated = (output - joint) / arb.const_log2()

    evaluator = Cheapest(code, ring.shape)
    if not allows_optional(evaluator.enclosure_cost(bits, 1, at.point)):
        bits = _QUICK_BITS
    if not stated.overlaps(evaluator.enclose(at.point, bits)):
        raise InputError(_MISMATCH)
