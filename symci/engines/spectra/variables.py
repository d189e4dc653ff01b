"""The variables in which eigenvalues are weight enumerators.

Each is one of the distinct probabilities over that of no error. Every error on n qubits has the
probability p0^n times a monomial in them, so the coefficients count errors.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq_poly

from symci.base.budget import capped
from symci.noise.faults import to_polynomial
from symci.noise.interface import Noise
from symci.noise.shapes import NO_SYMMETRY, Leaf, Shape, Symmetry, plain_shape
from symci.noise.stim_noise import StimNoise

Powers = tuple[int, ...]
# A function of x, as pairs of an integer polynomial and its power, which may be negative. A
# polynomial has its constant term first. So x/(3(1 - x)) is
# (((3,), -1), ((0, 1), 1), ((1, -1), -1)), and the empty product is 1.
Product = tuple[tuple[tuple[int, ...], int], ...]

_ZERO: Product = (((0,), 1),)


def _product(powers: Iterable[tuple[fmpq_poly, int]]) -> Product:
    """Π polynomial^power in lowest terms: constants first, and then irreducible factors.

    The lowest coefficient of each factor is positive. The polynomials are probabilities, so they
    are positive just above x = 0, and no sign is left over.
    """
    factors: Counter[tuple[int, ...]] = Counter()
    # The constants that are raised to the same power cancel first.
    scales: dict[int, Fraction] = defaultdict(lambda: Fraction(1))
    for polynomial, power in powers:
        content, parts = polynomial.numer().factor()
        scale = Fraction(abs(int(content)), int(polynomial.denom()))
        scales[abs(power)] *= scale if power > 0 else 1 / scale
        for part, multiplicity in parts:
            coefficients = [int(c) for c in part.coeffs()]
            lowest = next(c for c in coefficients if c)
            sign = 1 if lowest > 0 else -1
            factors[tuple(sign * c for c in coefficients)] += multiplicity * power
    for power, scale in scales.items():
        factors[(scale.numerator,)] += power
        factors[(scale.denominator,)] -= power
    kept = [(factor, power) for factor, power in factors.items() if power and factor != (1,)]
    return tuple(sorted(kept, key=lambda item: (len(item[0]), item[0])))


def _fraction(product: Product) -> tuple[fmpq_poly, fmpq_poly]:
    """Its numerator and its denominator."""
    above = below = fmpq_poly([1])
    for coefficients, power in product:
        factor = fmpq_poly(list(coefficients)) ** abs(power)
        if power > 0:
            above = above * factor
        else:
            below = below * factor
    return above, below


def simplest_shape(noise: Noise) -> Shape:
    """Its shape. Stim noise that strikes all qubits alike and alone has that of a named channel."""
    shape = noise.shape
    is_alike = isinstance(noise, StimNoise) and len(shape.leaves) == 1 and not shape.joint
    return Shape(shape.leaves) if is_alike else shape


class Variables:
    """Weight i of the noise is the *unit* of its qubit times the monomial `exponents[i]`.

    The unit is the first weight that is not 0, which is usually pI, times 1 - e under erasure e.
    Equal ratios share a variable. An error that is two independent ones at once is the product of
    theirs: BB84 noise has qX = qZ = q and qY = q².

    Attributes:
        names: Each is q and a subscript. It is q alone if one serves all Pauli errors, and else q1,
            q2 or q3 for X, Y or Z. An erasure has qe. With several kinds of qubit they are numbered
            through.
        ratios: What each variable is, in x. It is empty with no channel. The variables are then
            q1, q2, q3, and errors that are equal by `symmetry` share the first of theirs.
        exponents: For each of `Noise.weights`. None stands for a weight of 0.
    """

    def __init__(self, channel: Noise | None, symmetry: Symmetry = NO_SYMMETRY) -> None:
        self.shape = simplest_shape(channel) if channel else plain_shape(symmetry)
        self.names: tuple[str, ...] = ("q1", "q2", "q3")
        self.ratios: tuple[Product, ...] = ()
        self.exponents: list[Powers | None] = [
            tuple(int(first == pauli) for pauli in (1, 2, 3)) for first in symmetry
        ]
        self._units: list[fmpq_poly] = []
        if channel:
            self._find(list(map(to_polynomial, channel.weights)))

    def _find(self, weights: list[fmpq_poly]) -> None:
        """Give each distinct ratio a variable, in the order in which they occur."""
        # Each ratio, with the place among its qubit's weights where it first occurs.
        found: dict[Product, int] = {}
        factors: list[list[Product] | None] = []
        for leaf, own in zip(self.shape.leaves, self.shape.split(weights), strict=True):
            unit = next(weight for weight in own if weight != 0)
            self._units.append(unit)
            for place, ratios in enumerate(_factors(leaf, own, unit)):
                factors.append(ratios)
                if ratios and len(ratios) == 1:
                    found.setdefault(ratios[0], place)
        # Noise with only one outcome still gets a variable, since a ring needs one.
        found = found or {_ZERO: 1}
        self.ratios = tuple(found)
        self.exponents = [
            None if ratios is None else tuple(map(ratios.count, found)) for ratios in factors
        ]
        if len(self.shape.leaves) > 1:
            self.names = tuple(f"q{number + 1}" for number in range(len(found)))
        else:
            self.names = _names(list(found.values()))

    def prefactor(self, n: int) -> Product:
        """The product of the units of all n qubits. It turns an enumerator into an eigenvalue."""
        return _product(zip(self._units, self.kind_sizes(n), strict=True))

    def kind_sizes(self, n: int) -> list[int]:
        """How many of the n qubits have the noise of each leaf."""
        kinds = self.shape.kinds
        if kinds is None:
            return [n]
        return [kinds.count(kind) for kind in range(len(self.shape.leaves))]

    def max_monomials(self, n: int) -> float:
        """A bound on the monomials of all errors on n qubits.

        It is the lesser of two counts: the ways in which the qubits of each kind can share out
        that kind's monomials, and all monomials up to the highest degree.
        """
        n_ways = 1
        degree = 0
        for own, size in zip(self.shape.split(self.exponents), self.kind_sizes(n), strict=True):
            distinct = set(filter(None, own))
            n_ways *= math.comb(size + len(distinct) - 1, size)
            degree += size * max(map(sum, distinct))
        return capped(min(n_ways, math.comb(degree + len(self.names), degree)))

    def in_x(self, monomials: Iterable[Powers], n: int) -> Iterator[fmpq_poly]:
        """The probability of an error on n qubits with each monomial, as a polynomial in x."""
        prefactor = _fraction(self.prefactor(n))
        ratios = list(map(_fraction, self.ratios))
        for powers in monomials:
            above, below = prefactor
            for (numerator, denominator), power in zip(ratios, powers, strict=True):
                above = above * numerator**power
                below = below * denominator**power
            yield above // below


def _names(places: list[int]) -> tuple[str, ...]:
    """The names of the variables of one kind of qubit, which first occur at these weights."""
    n_paulis = sum(place < 4 for place in places)
    names = []
    for place in places:
        if place >= 4:
            names.append("qe")
        else:
            names.append(f"q{place}" if n_paulis > 1 else "q")
    return tuple(names)


def _factors(
    leaf: Leaf, weights: Sequence[fmpq_poly], unit: fmpq_poly
) -> list[list[Product] | None]:
    """Each weight over the unit, as a list of the ratios to multiply, or None if it is 0."""
    factors: list[list[Product] | None] = []
    for weight in weights:
        if weight == 0:
            factors.append(None)
        elif weight == unit:
            factors.append([])
        else:
            factors.append([_product([(weight, 1), (unit, -1)])])
    if leaf.product and None not in factors[:4]:
        first, second = (factors[pauli] or [] for pauli in (1, 2, 3) if pauli != leaf.product)
        factors[leaf.product] = first + second
    return factors
