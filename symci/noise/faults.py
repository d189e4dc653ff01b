"""Faults: random vectors over GF(2), with probabilities that are polynomials in the level x.

This is "Faults" in docs/circuits.md. A vector is an integer, whose ones say what is flipped.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from symci.base import gf2
from symci.base.rationals import to_fmpq, to_fraction

# A polynomial in x, constant term first.
Coefficients = tuple[Fraction, ...]
# The probability of each vector, in a form that is quick to calculate with.
Distribution = dict[int, fmpq_poly]

PAULI_LETTERS = "IXYZ"
# What stands before the letters of an outcome that comes with the herald.
HERALDED = "heralded "


def to_polynomial(coefficients: Coefficients) -> fmpq_poly:
    return fmpq_poly(list(map(to_fmpq, coefficients)))


def to_coefficients(polynomial: fmpq_poly, length: int = 1) -> Coefficients:
    """With zeros at the end, if it has fewer than `length`."""
    coefficients = list(map(to_fraction, polynomial.coeffs()))
    return (*coefficients, *[Fraction(0)] * (length - len(coefficients)))


def convolved(first: Distribution, second: Distribution) -> Distribution:
    """The distribution of the sum of two independent vectors."""
    total: Distribution = defaultdict(fmpq_poly)
    for u, p in first.items():
        for v, q in second.items():
            total[u ^ v] += p * q
    return total


class Fault(NamedTuple):
    """The vectors that can occur, in ascending order, and the probability of each.

    The vector 0 is one of them, unless something is always flipped. The probabilities sum to 1.
    """

    vectors: tuple[int, ...]
    probabilities: tuple[Coefficients, ...]

    @classmethod
    def of(cls, outcomes: Iterable[tuple[int, fmpq_poly]]) -> "Fault":
        """From pairs of a vector and its probability. The vector 0 takes what they leave."""
        total: Distribution = defaultdict(fmpq_poly)
        total[0] = fmpq_poly([1])
        for vector, probability in outcomes:
            total[vector] += probability
            total[0] -= probability
        vectors = sorted(vector for vector, probability in total.items() if probability != 0)
        return cls(tuple(vectors), tuple(to_coefficients(total[vector]) for vector in vectors))

    @property
    def distribution(self) -> Distribution:
        return dict(zip(self.vectors, map(to_polynomial, self.probabilities), strict=True))

    @property
    def degree(self) -> int:
        return max(map(len, self.probabilities)) - 1

    def mapped(self, images: Sequence[int]) -> "Fault":
        """The same fault behind the linear map that takes bit i to `images[i]`."""
        outcomes = self.distribution.items()
        return Fault.of((gf2.combination(images, vector), p) for vector, p in outcomes)


class PauliFault(NamedTuple):
    """A random Pauli error on a few qubits, which may come with a herald that the receiver sees.

    Bits 2i and 2i + 1 of a vector hold the error on `qubits[i]`, as the number 0, 1, 2 or 3 for I,
    X, Y or Z. Up to a phase, a product of Paulis is the XOR of their numbers. The next bit after
    those is the herald.
    """

    qubits: tuple[int, ...]
    outcomes: Fault

    @property
    def is_heralded(self) -> bool:
        return self.outcomes.vectors[-1] >= self.herald

    @property
    def herald(self) -> int:
        """The vector of the herald alone."""
        return 1 << 2 * len(self.qubits)

    @property
    def kind(self) -> "PauliFault":
        """The same fault on the qubits 0, 1 and so on."""
        return self._replace(qubits=tuple(range(len(self.qubits))))

    def paulis(self, vector: int) -> list[int]:
        """The error on each of its qubits."""
        return [vector >> 2 * place & 3 for place in range(len(self.qubits))]

    def word(self, vector: int) -> str:
        """An outcome as files state it, such as "XI" or "heralded Z"."""
        letters = "".join(PAULI_LETTERS[pauli] for pauli in self.paulis(vector))
        return HERALDED + letters if vector >= self.herald else letters

    def marginal(self, place: int) -> Fault:
        """The Pauli channel that it is on `qubits[place]`."""
        outcomes = self.outcomes.distribution.items()
        return Fault.of((self.paulis(vector)[place], p) for vector, p in outcomes)

    def seen_from(self, frame: Sequence[int]) -> Fault:
        """Its outcomes, with the error `frame[P]` called P on each qubit."""
        places = range(len(self.qubits))
        images = [frame.index(pauli) << 2 * place for place in places for pauli in (1, 2)]
        return self.outcomes.mapped([*images, self.herald])

    def factors_at(self, x: Fraction) -> list[Fault] | None:
        """A constant Pauli channel for each of its qubits, if at this x it is their product."""
        if self.is_heralded:
            return None
        level = to_fmpq(x)
        outcomes = [(self.paulis(v), p(level)) for v, p in self.outcomes.distribution.items()]
        marginals = [[fmpq(0)] * 4 for _ in self.qubits]
        for paulis, p in outcomes:
            for marginal, pauli in zip(marginals, paulis, strict=True):
                marginal[pauli] += p
        # Where all of these agree, they sum to 1. So the product has no other outcome.
        for paulis, p in outcomes:
            shares = (marginal[pauli] for marginal, pauli in zip(marginals, paulis, strict=True))
            if p != math.prod(shares):
                return None
        return [Fault.of(enumerate(fmpq_poly([p]) for p in marginal)) for marginal in marginals]

    def trimmed(self) -> "PauliFault":
        """The same fault, without the qubits on which all its outcomes are I."""
        is_struck = self.paulis(reduce(or_, self.outcomes.vectors))
        if all(is_struck):
            return self
        qubits: list[int] = []
        images = []
        for qubit, struck in zip(self.qubits, is_struck, strict=True):
            images += [1 << 2 * len(qubits), 2 << 2 * len(qubits)]
            if struck:
                qubits.append(qubit)
        return PauliFault(tuple(qubits), self.outcomes.mapped([*images, 1 << 2 * len(qubits)]))
