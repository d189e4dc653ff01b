"""Pauli noise that is independent from qubit to qubit, with erasure and rates by qubit."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from flint import fmpq_poly

from symci.base.rationals import HALF, exact_text, to_fmpq
from symci.base.text import keep_as_text
from symci.noise.antidegradable import margins
from symci.noise.faults import to_polynomial
from symci.noise.hashing import rough_hashing_level
from symci.noise.interface import Coefficients, FaultKind, Noise, polynomial_at
from symci.noise.order import Interval, intervals_by_trend, qubit_test
from symci.noise.points import Point
from symci.noise.shapes import Shape, leaf_of

# The name of every channel that is made from a table.
RATES_BY_QUBIT = "rates by qubit"


@dataclass(frozen=True, repr=False)
class Channel(Noise):
    """A family of noise in x, for x in [0, 1/2]. Make one with `symci.channel`.

    Attributes:
        name: What `symci.channel` calls it.
        coefficients: pI, pX, pY and pZ as polynomials in x, constant terms first. With error rates
            by qubit, four for each kind of qubit in turn.
        erasures: The probability of erasure for each kind of qubit. It does not change with x.
        kinds: With error rates by qubit, the kind of each qubit; otherwise None.
        level: With error rates by qubit, the x at which the rates are those of the table: their
            mean total.
    """

    name: str
    coefficients: tuple[Coefficients, ...]
    erasures: tuple[Fraction, ...] = (Fraction(0),)
    kinds: tuple[int, ...] | None = None
    level: Fraction | None = None

    def __post_init__(self) -> None:
        keep_as_text(self, "name")

    def __repr__(self) -> str:
        return f"<Channel {self.title}>"

    @property
    def title(self) -> str:
        """The name, and the probability of erasure if all qubits share one."""
        shared = len(set(self.erasures)) == 1 and self.erasures[0]
        return f"{self.name} with erasure {exact_text(shared)}" if shared else self.name

    @property
    def _by_kind(self) -> list[tuple[Coefficients, ...]]:
        starts = range(0, len(self.coefficients), 4)
        return [self.coefficients[start : start + 4] for start in starts]

    @property
    def polynomials(self) -> list[list[fmpq_poly]]:
        """@private pI, pX, pY and pZ of each kind of qubit."""
        return [list(map(to_polynomial, rows)) for rows in self._by_kind]

    @cached_property
    def weights(self) -> tuple[Coefficients, ...]:
        """@private The entries of `at`, as polynomials of one length."""
        weights: list[Coefficients] = []
        for rows, erasure in zip(self._by_kind, self.erasures, strict=True):
            weights += [tuple(c * (1 - erasure) for c in row) for row in rows]
            if erasure:
                # An erased qubit suffers each Pauli with the constant probability e/4.
                higher_terms = [Fraction(0)] * (len(rows[0]) - 1)
                weights += 4 * [(erasure / 4, *higher_terms)]
        return tuple(weights)

    def _shape(self, by_kind: list) -> Shape:
        """From pI, pX, pY and pZ of each kind of qubit, as numbers or as polynomials."""
        is_erased = map(bool, self.erasures)
        return Shape(tuple(map(leaf_of, by_kind, is_erased)), self.kinds)

    @cached_property
    def shape(self) -> Shape:
        """@private What holds at every x."""
        return self._shape(self.polynomials)

    def shape_at(self, x: Fraction) -> Shape:
        """@private What holds at this x."""
        return self._shape(self.paulis_at(x))

    def faults(self, n: int) -> list[FaultKind]:
        """@private One for each qubit, with the weights of `at` as its outcomes."""
        copies = Counter(self.kinds) if self.kinds else {0: n}
        by_kind = self.shape.split(self.weights)
        return [FaultKind(tuple(weights), copies[kind]) for kind, weights in enumerate(by_kind)]

    @property
    def trends(self) -> list[Interval]:
        """@private"""
        return _trends(self)

    @property
    def hashing_level(self) -> float | None:
        """@private"""
        return _hashing_level(self)

    def probabilities_at(self, x: Fraction) -> list[Any]:
        """@private"""
        by_kind = [list(map(exact_text, row)) for row in self.paulis_at(x)]
        return [by_kind[kind] for kind in self.kinds] if self.kinds else by_kind[0]

    def rates(self) -> list[list[str]]:
        """@private The table of error rates: pX, pY, pZ and erasure of each qubit, as text."""
        paulis = self.paulis_at(self.level or Fraction(0))
        rows = [(*paulis[kind][1:], self.erasures[kind]) for kind in self.kinds or ()]
        return [list(map(exact_text, row)) for row in rows]

    def definition(self) -> dict[str, Any]:
        """@private"""
        if self.kinds is not None:
            return {"channel": RATES_BY_QUBIT, "rates": self.rates()}
        probabilities = [list(map(exact_text, row)) for row in self.coefficients]
        return {"channel": self.name, "probabilities": probabilities} | self.parameters()

    def parameters(self) -> dict[str, Any]:
        """@private The probability of erasure, if there is one: a list where the rates differ."""
        if not any(self.erasures):
            return {}
        texts = list(map(exact_text, self.erasures))
        return {"erasure": [texts[kind] for kind in self.kinds] if self.kinds else texts[0]}

    def paulis_at(self, x: Fraction) -> list[Point]:
        """@private The Pauli channel of each kind of qubit, where it is not erased."""
        return [tuple(polynomial_at(row, x) for row in rows) for rows in self._by_kind]

    @property
    def is_ray(self) -> bool:
        """Whether it is (1 - x, a x, b x, c x) on every qubit."""
        no_error, *errors = self.coefficients
        is_one_kind = len(self.erasures) == 1
        return is_one_kind and no_error == (1, -1) and all(error[0] == 0 for error in errors)

    @property
    def is_single_pauli(self) -> bool:
        """@private Then every entangled input is positive below x = 1/2, and is 0 there.

        The channel is degradable, so the value is never negative. It falls with x and is analytic,
        so it cannot reach 0 before the channel is antidegradable too.
        """
        n_errors = sum(any(error) for error in self.coefficients[1:])
        return self.is_ray and not self.erasures[0] and n_errors == 1

    @cached_property
    def top(self) -> Fraction:
        """@private 1/2, or less where a qubit's scaled error rates would pass a total of 1."""
        if not self.kinds:
            return HALF
        # Each pI is 1 - slope·x.
        steepest = max(-no_error[1] for no_error, *_ in self._by_kind)
        return 1 / steepest if steepest > 2 else HALF

    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether every qubit's noise is, by its Pauli channel or by an erasure of 1/2 or more."""
        return all(
            e >= HALF or min(margins(p)) <= 0
            for p, e in zip(self.paulis_at(x), self.erasures, strict=True)
        )


# A search makes equal channels again and again, so these are kept by value.
@lru_cache(64)
def _trends(channel: Channel) -> list[Interval]:
    erasures = [fmpq_poly([to_fmpq(erasure)]) for erasure in channel.erasures]
    return intervals_by_trend(list(map(qubit_test, channel.polynomials, erasures)), channel.top)


@lru_cache(64)
def _hashing_level(channel: Channel) -> float | None:
    return rough_hashing_level(channel)
