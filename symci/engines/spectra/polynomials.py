"""The rings that eigenvalues live in, and the order of a table's rows."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, cmp_to_key
from itertools import groupby, pairwise, starmap, zip_longest
from typing import Any

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from symci.base.budget import Cost
from symci.base.work import PYTHON_STEP
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.engines.spectra.batches import Term
from symci.engines.spectra.rows import Row
from symci.engines.spectra.variables import Powers, Variables
from symci.noise.faults import Coefficients, Fault
from symci.noise.interface import Noise

EXPANDED, ENUMERATOR = FORMS = ("expanded", "enumerator")
Q_CONTEXT = fmpz_mpoly_ctx.get(("q1", "q2", "q3"), "deglex")
# Estimates cut exponents off here: 2 to this power is past any bound that it is compared with.
SATURATING_POWER = 400
# What a refusal suggests.
INSTEAD = "threshold or ci, which expand nothing"
# Rows are sorted by this many terms first.
_SORT_PREFIX = 4
# One row as an object of Python, without its terms.
ROW_BYTES = 200
# flint keeps a coefficient past 62 bits apart. Typical ones get there if their bound passes this.
_LONG_TERM_BITS = 40


def denominator_of(polynomials: Iterable[Coefficients]) -> int:
    """The least integer that makes all their coefficients whole."""
    return math.lcm(*(c.denominator for coefficients in polynomials for c in coefficients))


class Ring:
    """Integer polynomials in the `variables` of weight enumerators, or in the x of one family.

    Attributes:
        n: The number of system qubits. It is 0 for a circuit.
        in_x: Whether the variable is x.
        faults: Those that are no noise on single qubits: joint ones, and a circuit's `own_faults`.
        weights: What stands for each weight of a point of `shape`. In x they are the family's
            polynomials, each times the common denominator of its kind of qubit. Otherwise they are
            monomials, such as 1, q1, q2, q3 for pI, pX, pY, pZ.
    """

    def __init__(
        self, n: int, channel: Noise | None, form: str = EXPANDED, own_faults: Sequence[Fault] = ()
    ) -> None:
        self.n = n
        self.channel = channel
        self.variables = Variables(channel)
        self.shape = self.variables.shape
        self.faults = [*own_faults, *(fault.outcomes for fault in self.shape.joint)]
        self.in_x = channel is not None and form == EXPANDED
        self.context = fmpz_mpoly_ctx.get(("x",) if self.in_x else self.variables.names, "deglex")
        self.monomial = cache(self._expand_monomial)
        self._denominators = [1] * len(self.shape.leaves)
        self.weights: list[fmpz_mpoly] = []
        if channel and self.in_x:
            for kind, rows in enumerate(self.shape.split(channel.weights)):
                self._denominators[kind] = denominator_of(rows)
                self.weights += [self.scaled(row, self._denominators[kind]) for row in rows]
        else:
            for powers in self.variables.exponents:
                self.weights.append(self.context.from_dict({} if powers is None else {powers: 1}))

    @classmethod
    def of(cls, code: Code | Experiment, channel: Noise | None, form: str = EXPANDED) -> "Ring":
        if isinstance(code, Experiment):
            return cls(0, channel, form, code.faults)
        return cls(code.n, channel, form)

    @property
    def is_by_qubit(self) -> bool:
        """Whether the `weights` are all of the noise."""
        return self.n > 0 and not self.faults

    @property
    def has_erasure(self) -> bool:
        return any(leaf.erased for leaf in self.shape.leaves)

    @property
    def has_heralds(self) -> bool:
        """Whether the receiver sees any besides the flags of erasure."""
        return any(fault.is_heralded for fault in self.shape.joint)

    def scaled(self, coefficients: Coefficients, factor: int) -> fmpz_mpoly:
        """A polynomial in x, times a factor that makes its coefficients whole."""
        return self.context.from_dict({(i,): int(c * factor) for i, c in enumerate(coefficients)})

    def over_qubits(self, by_kind: Iterable[Any]) -> Any:
        """The product over all qubits of a value that is given for each kind."""
        return math.prod(map(pow, by_kind, self.variables.kind_sizes(self.n)))

    @cached_property
    def denominator(self) -> int:
        """An eigenvalue in x is its polynomial over this."""
        of_faults = math.prod(denominator_of(fault.probabilities) for fault in self.faults)
        return self.over_qubits(self._denominators) * of_faults

    @property
    def weight_bits(self) -> int:
        """About how many bits one qubit adds to a coefficient."""
        return max(self._denominators).bit_length()

    @property
    def degree(self) -> int:
        """No eigenvalue has a higher one."""
        by_kind = self.shape.split(self.weights)
        degrees = (max(int(weight.total_degree()) for weight in own) for own in by_kind)
        of_qubits = sum(map(operator.mul, degrees, self.variables.kind_sizes(self.n)))
        return of_qubits + sum(fault.degree for fault in self.faults)

    @property
    def one(self) -> fmpz_mpoly:
        """The sum over all errors, which stands for the probability 1."""
        if self.in_x:
            return self.context.constant(self.denominator)
        return self.over_qubits(map(sum, self.shape.split(self.weights)))

    def in_terms_of_x(self, monomials: Iterable[Powers]) -> list[fmpz_mpoly]:
        """What monomials in the `variables` stand for, in a ring that is `in_x`."""
        denominator = self.denominator
        images = []
        for probability in self.variables.in_x(monomials, self.n):
            coefficients = (probability * denominator).numer().coeffs()
            images.append(self.context.from_dict({(i,): c for i, c in enumerate(coefficients)}))
        return images

    def _expand_monomial(self, powers: Powers) -> fmpz_mpoly:
        """The weight of an error with these numbers of X, Y and Z."""
        counts = (self.n - sum(powers), *powers)
        return math.prod(w**count for w, count in zip(self.weights, counts, strict=True))

    def from_q(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        """A polynomial in q1, q2, q3 in this ring. All qubits must have one Pauli channel."""
        if self.channel is None:
            return polynomial
        terms = (c * self.monomial(powers) for powers, c in polynomial.terms())
        return sum(terms, self.context.constant(0))


def row_cost(n_terms: float, bits: int) -> Cost:
    """Making and holding one polynomial, whose coefficients have up to about that many bits.

    A term takes one step, and one more for each two words of its coefficient. It holds a word for
    its coefficient and one for its exponents, and a long coefficient is an allocation of its own.
    """
    term_seconds = PYTHON_STEP * (1 + bits / 128)
    term_bytes = 20 if bits < _LONG_TERM_BITS else 50 + bits / 4
    return Cost(50 * PYTHON_STEP, ROW_BYTES) + Cost(term_seconds, term_bytes) * n_terms


def _compare(first: fmpz_mpoly, second: fmpz_mpoly) -> int:
    """Negative if `first` has the larger coefficient in the lowest term where they differ."""
    difference = second - first
    return int(difference.coefficient(len(difference) - 1)) if len(difference) else 0


def _order(pair: tuple[int, fmpz_mpoly]) -> tuple[Any, ...]:
    """The key that sorts rows by value: larger coefficients of low degree come first.

    The lowest few terms settle most comparisons, with no subtraction. A missing term is a
    coefficient of 0, so a positive term sorts before it and a negative term after it.
    """
    polynomial = pair[1]
    prefix: list[tuple[Any, ...]] = []
    lowest_first = range(len(polynomial))[::-1]
    for index in lowest_first[:_SORT_PREFIX]:
        powers = tuple(map(int, polynomial.monomial(index)))
        coefficient = int(polynomial.coefficient(index))
        if coefficient > 0:
            prefix.append((-1, sum(powers), powers, -coefficient))
        else:
            prefix.append((1, -sum(powers), [-power for power in powers], -coefficient))
    return [*prefix, (0,)], cmp_to_key(_compare)(polynomial)


def rows_by_value(pairs: Iterable[tuple[int, fmpz_mpoly]]) -> list[Row]:
    """From pairs (multiplicity, polynomial), one row for each distinct polynomial but 0.

    No engine influences their order.
    """
    ordered = sorted((pair for pair in pairs if len(pair[1])), key=_order)
    return [
        Row(sum(int(multiplicity) for multiplicity, _ in equal), polynomial)
        for polynomial, equal in groupby(ordered, key=lambda pair: pair[1])
    ]


def _precedes(first: list[Term], second: list[Term]) -> bool:
    """Whether the first comes strictly before the second, in the order of `_order`."""
    for pair in zip_longest(first, second):
        if pair[0] != pair[1]:
            monomials = [term[1] for term in pair if term]
            lowest = min(monomials, key=lambda powers: (sum(powers), powers))
            own, other = (term[0] if term and term[1] == lowest else 0 for term in pair)
            return own > other
    return False


def is_by_value(rows: Iterable[Row]) -> bool:
    """Whether `rows_by_value` would leave these rows as they are. It makes no polynomial."""
    return all(starmap(_precedes, pairwise(row.terms for row in rows)))


def subset_text(subset: int, width: int) -> str:
    """As bits, vertex 0 first."""
    return f"{subset:0{width}b}"[::-1]


def rows_by_orbit(
    orbits: dict[int, int], width: int, polynomial_of: Callable[[int], fmpz_mpoly]
) -> Iterator[Row]:
    """A row for each orbit of subsets whose polynomial is not 0."""
    for subset, size in orbits.items():
        polynomial = polynomial_of(subset)
        if len(polynomial):
            yield Row(size, polynomial, subset_text(subset, width))
