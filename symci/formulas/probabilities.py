"""The noise in a formula: one symbol for each distinct probability."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from symci.base.rationals import exact_text
from symci.engines.spectra.variables import Product, Variables, simplest_shape
from symci.formulas.nodes import Times
from symci.noise.faults import to_coefficients
from symci.noise.shapes import Leaf, Shape
from symci.readers.channels import PauliFamily

X = sympy.Symbol("x")
P = sympy.symbols("p0:4")
# The probability of each error at the point by which likely errors are put first.
_RARE = 1 / 64
# A symbol, its value and its meaning.
_Named = tuple[sympy.Symbol, sympy.Expr, Any]

_PROBABILITY = ("Of the probabilities on one qubit, we name",)
_KIND_PROBABILITY = ("Of the probabilities on one qubit, with its kind as a second index, we name",)
_ERASURE = ("The probability of erasure is",)
_KIND_ERASURE = ("The probability of erasure, by kind of qubit, is",)
_RATIO = (
    "The leading factor is the probability of no error. "
    "Others are relative to it, and are written in",
)


class QubitNoise(NamedTuple):
    """The noise on one kind of qubit. `paulis` is (pI, pX, pY, pZ) where it is not erased.

    `qubits` lists those of this kind, and is empty if all qubits have the same noise.
    """

    paulis: Sequence[sympy.Expr]
    erasure: sympy.Expr
    qubits: Sequence[int]


class Ratios(NamedTuple):
    """Each probability is the probability of no error times a monomial in the ratios q.

    Attributes:
        no_error: That probability, as a list of (base, power).
        monomials: The monomial of each probability's symbol.
        definitions: The ratios, as functions of x.
    """

    no_error: list[tuple[sympy.Expr, int]]
    monomials: dict[sympy.Symbol, sympy.Expr]
    definitions: list[_Named]


def _polynomial(coefficients: Sequence[int | Fraction]) -> sympy.Expr:
    return sympy.Add(*(sympy.Rational(c) * X**n for n, c in enumerate(coefficients)))


def _factors(product: Product) -> list[tuple[sympy.Expr, int]]:
    return [(_polynomial(coefficients), power) for coefficients, power in product]


def shortest(coefficients: Sequence[int | Fraction]) -> sympy.Expr:
    """The polynomial, factored if that is shorter. Each factor starts with a positive term."""
    expanded = _polynomial(coefficients)
    if not any(coefficients[2:]):
        return expanded
    scale, parts = sympy.factor_list(expanded)
    factors = []
    for part, power in parts:
        sign = sympy.sign(sympy.Poly(part, X).EC())
        scale *= sign**power
        factors.append((sign * part) ** power)
    return min(sympy.Mul(scale, *factors), expanded, key=sympy.count_ops)


def expression_of(polynomial: fmpz_mpoly, variables: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial of flint in sympy, with these expressions for its variables."""
    terms = []
    for powers, coefficient in polynomial.terms():
        factors = map(pow, variables, map(int, powers))
        terms.append(sympy.Mul(int(coefficient), *factors))
    return sympy.Add(*terms)


def _kinds_of(channel: PauliFamily, shape: Shape) -> list[QubitNoise]:
    """The noise on each kind of qubit, as functions of x."""
    kinds = []
    for number, weights in enumerate(shape.split(channel.weights)):
        paulis = [shortest(to_coefficients(p)) for p in channel.polynomials[number]]
        # The weights after the first four are those of an erased qubit.
        erasure = shortest([sum(column) for column in zip(*weights[4:], strict=True)])
        qubits = [qubit for qubit, kind in enumerate(shape.kinds or ()) if kind == number]
        kinds.append(QubitNoise(paulis, erasure, qubits))
    return kinds


class SymbolicNoise:
    """A family in x, or else any Pauli channel (p0, p1, p2, p3) with a given `erasure`.

    The engines multiply polynomials with one variable for each distinct probability, and
    `expression` turns those into sympy's expressions.

    Attributes:
        arguments: The formula's own: x, or p0 to p3.
        kinds: What a formula says of its noise, beside any joint faults of its `shape`.
        definitions: The symbols that stand for distinct probabilities.
        weights: A point of `shape`, as monomials in the variables.
    """

    def __init__(self, channel: PauliFamily | None, erasure: Fraction = Fraction(0)) -> None:
        self.channel = channel
        if channel:
            self.arguments = (X,)
            self.shape = simplest_shape(channel)
            self.title = channel.title
            self.kinds = _kinds_of(channel, self.shape)
        else:
            self.arguments = P
            self.shape = Shape((Leaf(erased=bool(erasure)),))
            self.title = f"erasure {exact_text(erasure)}" if erasure else ""
            self.kinds = [QubitNoise(P, sympy.Rational(erasure), [])]

        self.definitions: list[_Named] = []
        self._variables: list[sympy.Expr] = []
        self._erasure_variables: set[sympy.Expr] = set()
        products = []
        for number, kind in enumerate(self.kinds, 1):
            products += self._weights_as_products(kind, number)

        context = fmpz_mpoly_ctx.get(("v", self.n_variables), "deglex")
        self.weights = []
        for factors in products:
            powers = [factors.count(variable) for variable in self._variables]
            coefficient = 1 if factors else 0
            self.weights.append(context.term(coefficient, powers))

    def _weights_as_products(self, kind: QubitNoise, number: int) -> list[list[sympy.Expr]]:
        """Name the probabilities of one kind of qubit, and list the factors of each weight.

        A weight that is 0 has an empty list.
        """
        has_several_kinds = len(self.kinds) > 1
        suffix = f"k{number}" if has_several_kinds else ""
        meaning = _KIND_PROBABILITY if has_several_kinds else _PROBABILITY
        names: dict[sympy.Expr, sympy.Symbol] = {}
        for pauli, value in enumerate(kind.paulis):
            if value != 0 and value not in names:
                names[value] = sympy.Symbol(f"p{pauli}{suffix}")
                self._variables.append(names[value])
                if self.channel:
                    self.definitions.append((names[value], value, meaning))
        paulis = [[names[value]] if value in names else [] for value in kind.paulis]
        if not kind.erasure:
            return paulis

        e = sympy.Symbol(f"e{number}" if has_several_kinds else "e")
        meaning = _KIND_ERASURE if has_several_kinds else _ERASURE
        self.definitions.append((e, kind.erasure, meaning))
        kept = 1 - e
        lost = e / 4
        self._variables += [kept, lost]
        self._erasure_variables |= {kept, lost}
        can_survive = kind.erasure != 1
        not_erased = [[*factors, kept] if factors and can_survive else [] for factors in paulis]
        return not_erased + [[lost]] * 4

    @property
    def n_variables(self) -> int:
        return len(self._variables)

    def low_noise_point(self) -> list[float]:
        """Rough values of the `weights`, by which to put likely errors first."""
        point = []
        for weights in self.shape.split(self.weights):
            point.append(1 - _RARE)
            point += [_RARE if weight != 0 else 0.0 for weight in weights[1:]]
        return point

    def expression(self, polynomial: fmpz_mpoly) -> sympy.Expr:
        """A polynomial in the variables, in sympy.

        A class has a fixed number of erased qubits, so their probability is a common factor. It is
        written before the enumerator.
        """
        if not self._erasure_variables or not len(polynomial):
            return expression_of(polynomial, self._variables)
        common_powers = polynomial.term_content().degrees()
        erasure_powers = [
            power if variable in self._erasure_variables else 0
            for variable, power in zip(self._variables, common_powers, strict=True)
        ]
        common = polynomial.context().term(1, erasure_powers)
        outside = expression_of(common, self._variables)
        inside = expression_of(polynomial / common, self._variables)
        return Times(outside, inside) if inside.is_Add else outside * inside

    def ratios(self) -> Ratios | None:
        """The variables of a spectrum of enumerators. None unless the noise is one Pauli family."""
        paulis = self.kinds[0].paulis
        if not self.channel or not self.shape.is_plain or paulis[0] == 0:
            return None
        variables = Variables(self.channel)
        names = sympy.symbols(variables.names)
        definitions: list[_Named] = []
        for name, ratio in zip(names, variables.ratios, strict=True):
            value = sympy.Mul(*(base**power for base, power in _factors(ratio)))
            definitions.append((name, value, _RATIO))
        monomials = {}
        for value, powers in zip(paulis, variables.exponents, strict=True):
            if powers:
                monomials[P[paulis.index(value)]] = sympy.Mul(*map(pow, names, powers))
        return Ratios(_factors(variables.prefactor(1)), monomials, definitions)
