"""The intervals on which a family only gets noisier, only gets quieter, or is antidegradable.

Coherent information cannot grow when more noise follows, so on such an interval one value bounds
all the others (docs/mathematics.md, "The last sign change").

A fault is a random vector v in a group G, and its characters are the means l_u of (-1)^(u·v). Those
of independent faults multiply. So the fault at x + dx is the one at x followed by a step in which
each v other than 0 has the probability

    (dx/|G|) Σ_u (-1)^(u·v) l_u'/l_u.

That step is a further fault exactly where all of those are at least 0, and the step back is one
where all are at most 0. For one qubit, the l_u are the factors by which the Bloch sphere shrinks.
"""

import math
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, Protocol

from flint import fmpq_poly

from symci.base import gf2
from symci.base.precision import bounds, working_precision
from symci.base.rationals import to_fmpq, to_fraction
from symci.noise.antidegradable import margins
from symci.noise.faults import Distribution, Fault, PauliFault

_ROOT_BITS = 256
# No trend is sought in a group of more bits, nor from the roots of a polynomial of higher degree.
_MAX_RANK = 6
_MAX_DEGREE = 128


class Trend(Enum):
    """What the noise does as x grows. Where it is `MIXED`, none of the others is known."""

    NOISIER = auto()
    QUIETER = auto()
    ANTIDEGRADABLE = auto()
    MIXED = auto()


class RootBounds(NamedTuple):
    """Bounds on an algebraic number; equal if it is rational."""

    low: Fraction
    high: Fraction


class Interval(NamedTuple):
    """The levels between two algebraic numbers, on which the noise has one trend."""

    start: RootBounds
    end: RootBounds
    trend: Trend


def exact_interval(start: Fraction, end: Fraction, trend: Trend) -> Interval:
    return Interval(RootBounds(start, start), RootBounds(end, end), trend)


def _roots_of_factor(factor: fmpq_poly) -> list[RootBounds]:
    """The real roots of an irreducible polynomial. Arb isolates each, and proves which are real."""
    if factor.degree() == 1:
        exact = to_fraction(-factor[0] / factor[1])
        return [RootBounds(exact, exact)]
    with working_precision(_ROOT_BITS):
        roots = [root for root, _ in factor.complex_roots()]
        return [RootBounds(*bounds(root.real)) for root in roots if root.imag == 0]


def real_roots(polynomials: Sequence[fmpq_poly], top: Fraction) -> list[RootBounds]:
    """Their distinct roots strictly between 0 and `top`, in order."""
    distinct_factors = {}
    for polynomial in polynomials:
        _, factors = polynomial.factor()
        for factor, _ in factors:
            distinct_factors[str(factor)] = factor
    inside = []
    for factor in distinct_factors.values():
        for low, high in _roots_of_factor(factor):
            if high > 0 and low < top:
                inside.append(RootBounds(max(low, Fraction(0)), min(high, top)))
    return sorted(inside)


def is_negative_somewhere(polynomial: fmpq_poly, top: Fraction) -> bool:
    """From 0 to `top`. It keeps its sign between two roots, so one point between them decides."""
    start = RootBounds(Fraction(0), Fraction(0))
    cuts = [start, *real_roots([polynomial], top), RootBounds(top, top)]
    midpoints = ((first.high + second.low) / 2 for first, second in pairwise(cuts))
    return any(polynomial(to_fmpq(x)) < 0 for x in midpoints)


class TrendTest(Protocol):
    """It tells the trends at a level. They can change only at the roots of `all`."""

    all: list[fmpq_poly]

    def trends_at(self, level: Fraction) -> set[Trend]: ...


class _Signs(NamedTuple):
    """Noise is noisier where all `noisier` are at least 0, and likewise for `quieter`."""

    noisier: list[fmpq_poly]
    quieter: list[fmpq_poly]


_NEGATIVE = fmpq_poly([-1])
_UNKNOWN = _Signs([_NEGATIVE], [_NEGATIVE])


def _signed_sum(terms: Iterable[tuple[int, fmpq_poly]], u: int) -> fmpq_poly:
    """Σ (-1)^(u·v) p over the pairs (v, p)."""
    return sum((-p if (u & v).bit_count() % 2 else p for v, p in terms), fmpq_poly())


def _characters(fault: Distribution) -> list[fmpq_poly] | None:
    """l_u for each u, in a basis of the group that its vectors generate. None if that is large."""
    possible = {vector: p for vector, p in fault.items() if p != 0}
    pivots = sorted(gf2.reduced_basis(possible))
    if len(pivots) > _MAX_RANK:
        return None
    terms = [(gf2.gather(vector, pivots), p) for vector, p in possible.items()]
    return [_signed_sum(terms, u) for u in range(2 ** len(pivots))]


def _step_signs(fault: Distribution) -> _Signs:
    """Polynomials with the signs of the step's probabilities, for a fault with no herald."""
    characters = _characters(fault)
    if characters is None:
        return _UNKNOWN
    # Each l_u'/l_u is multiplied by a common denominator, which makes it a polynomial.
    distinct = list({str(each): each for each in characters}.values())
    if sum(each.degree() for each in distinct) > _MAX_DEGREE or any(each == 0 for each in distinct):
        return _UNKNOWN
    denominator = math.prod(distinct, start=fmpq_poly([1]))
    terms = [(u, each.derivative() * (denominator // each)) for u, each in enumerate(characters)]
    # A second factor of the denominator restores the sign.
    steps = [_signed_sum(terms, v) * denominator for v in range(1, len(characters))]
    return _Signs(steps, [-step for step in steps])


def _herald_signs(probabilities: Iterable[fmpq_poly]) -> _Signs:
    """For a fault all of whose errors are heralded, from their probabilities.

    Where none of them falls, a receiver who sees no herald can raise one and add its error. An
    error cannot be taken back, so only a constant fault counts as quieter.
    """
    slopes = [probability.derivative() for probability in probabilities]
    return _Signs(slopes, [-(slope**2) for slope in slopes])


class _IndependentFaults:
    """They have a trend where each has it, and are antidegradable where a margin is at most 0."""

    def __init__(self, faults: Sequence[_Signs], margins: Sequence[fmpq_poly]) -> None:
        self._noisier = [each for signs in faults for each in signs.noisier]
        self._quieter = [each for signs in faults for each in signs.quieter]
        self._margins = margins
        # The polynomials of the two trends have the same roots.
        self.all = [*self._noisier, *margins]

    def trends_at(self, level: Fraction) -> set[Trend]:
        """All that hold at a level which is no root."""
        x = to_fmpq(level)
        holds = {
            Trend.ANTIDEGRADABLE: any(margin(x) <= 0 for margin in self._margins),
            Trend.NOISIER: all(each(x) >= 0 for each in self._noisier),
            Trend.QUIETER: all(each(x) >= 0 for each in self._quieter),
        }
        return {trend for trend in holds if holds[trend]}


def qubit_test(
    paulis: Sequence[fmpq_poly], erasure: fmpq_poly, parts: Sequence[Fault] = ()
) -> TrendTest:
    """For a qubit with pI, pX, pY and pZ, and a probability of erasure.

    If that channel is the sum of independent `parts`, they are tested where its degree is too high.
    """
    faults = [_step_signs(dict(enumerate(paulis)))]
    if parts and faults[0] is _UNKNOWN:
        faults = [_step_signs(part.distribution) for part in set(parts)]
    faults.append(_herald_signs([erasure]))
    # An erasure of 1/2 or more is antidegradable by itself.
    known_margins = [1 - 2 * erasure]
    if 4 * max(p.degree() for p in paulis) <= _MAX_DEGREE:
        known_margins += margins(paulis)
    return _IndependentFaults(faults, known_margins)


def joint_test(fault: PauliFault) -> TrendTest:
    """For a fault that comes after the qubits' own noise.

    Whatever follows antidegradable noise leaves it so, with or without a herald. The margin 0
    therefore leaves that question to the qubits.
    """
    outcomes = fault.outcomes.distribution
    errors = {vector: p for vector, p in outcomes.items() if vector}
    if not fault.is_heralded:
        signs = _step_signs(outcomes)
    elif min(errors) >= fault.herald and fault.outcomes.degree <= _MAX_DEGREE:
        signs = _herald_signs(errors.values())
    else:
        signs = _UNKNOWN
    return _IndependentFaults([signs], [fmpq_poly()])


def _trend_between(kinds: Sequence[TrendTest], start: RootBounds, end: RootBounds) -> Trend:
    """The most useful trend that all the tests share between two neighbouring roots."""
    if start.high >= end.low:
        # Nothing is claimed between two roots whose bounds overlap.
        return Trend.MIXED
    # No polynomial changes sign in between, so one level speaks for all.
    middle = (start.high + end.low) / 2
    shared = set.intersection(*(kind.trends_at(middle) for kind in kinds))
    for trend in (Trend.ANTIDEGRADABLE, Trend.NOISIER, Trend.QUIETER):
        if trend in shared:
            return trend
    return Trend.MIXED


def intervals_by_trend(kinds: Sequence[TrendTest], top: Fraction) -> list[Interval]:
    """The intervals from 0 to `top`, each with the trend that all the tests find on it.

    They are in order, and neighbours differ in trend.

    >>> import symci
    >>> [(str(each.end.low), each.trend.name) for each in symci.channel("depolarizing").trends]
    [('1/4', 'NOISIER'), ('1/2', 'ANTIDEGRADABLE')]
    """
    roots = real_roots([polynomial for kind in kinds for polynomial in kind.all], top)
    ends = [RootBounds(Fraction(0), Fraction(0)), *roots, RootBounds(top, top)]
    intervals: list[Interval] = []
    for start, end in pairwise(ends):
        trend = _trend_between(kinds, start, end)
        if intervals and intervals[-1].trend == trend:
            intervals[-1] = intervals[-1]._replace(end=end)
        else:
            intervals.append(Interval(start, end, trend))
    return intervals
