"""The three kinds of number that a table can hold, and the work on a table in numpy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.rationals import to_arb
from symci.evaluators.tables import doubles, pairs
from symci.evaluators.tables.depolarizing import RowGroups
from symci.evaluators.tables.trellis import TrellisEdge


@dataclass(frozen=True)
class TableArithmetic:
    """Operations on one kind of number, and the bounds on their errors.

    Attributes:
        number: Rounds a fraction.
        smaller: The smaller of two numbers, which floats find exactly.
        larger: The other one.
        entropy_term: λ ln(σ/λ), from λ and σ.
        unit: Bounds the relative error of `number`, and of `add` and `times` on positive numbers,
            underflow aside. It is 0 for balls, which carry their own errors.
        log_error: Bounds the absolute error of the logarithm in `entropy_term`, before its
            roundings. It too is 0 for balls.
    """

    number: Callable[[Fraction], Any]
    add: Callable[[Any, Any], Any]
    times: Callable[[Any, Any], Any]
    smaller: Callable[[Any, Any], Any]
    larger: Callable[[Any, Any], Any]
    entropy_term: Callable[[Any, Any], Any]
    unit: float
    log_error: float

    def convolve(
        self, table: NDArray, columns: slice, edge: TrellisEdge, weights: NDArray
    ) -> NDArray:
        """The edge's matrix times some columns of the table, of shape (edge.n_rows, columns).

        With t terms, a summand passes at most t + 1 roundings: its weight's, one product, and
        t - 1 sums.
        """
        n_row_bits = len(table).bit_length() - 1
        total = None
        for term in edge.terms:
            indices = edge.origins ^ term
            outcomes = indices >> n_row_bits
            rows = indices & (len(table) - 1)
            product = self.times(weights.take(outcomes)[:, None], table[rows, columns])
            total = product if total is None else self.add(total, product)
        return np.asarray(total)

    def depolarize(
        self, table: NDArray, columns: slice, groups: RowGroups, weight: Any, excess: Any
    ) -> NDArray:
        """As `convolve`, by the formula of `depolarizing`, with the `excess` w0 - w.

        With t terms, a summand passes at most t + 2 roundings: t - 1 sums, its weight's, one
        product, and one more sum.
        """
        rows = table[groups.sources.T, columns]  # (terms, groups, columns)
        shared = self.times(weight, reduce(self.add, rows))
        result = np.empty((groups.targets.size, rows.shape[-1]), table.dtype)
        result[groups.targets.T[: len(rows)]] = self.add(shared, self.times(excess, rows))
        result[groups.targets.T[len(rows) :]] = shared
        return result

    def pairwise_sum(self, values: NDArray, length: int = 1) -> NDArray:
        """The sum of the m rows of `length` entries that a flat array holds.

        Each round adds the last half of the rows to the first. So a summand passes at most
        ⌈log2 m⌉ roundings.
        """
        while len(values) > length:
            half = len(values) // length // 2 * length
            sums = self.add(values[:half], values[-half:])
            values = np.concatenate([sums, values[half:-half]])
        return values

    def entropy_terms(self, table: NDArray, sigma: NDArray) -> NDArray:
        """λ ln(σ/λ) for each entry λ of a table (rows, columns), with one σ for each column."""
        return self.entropy_term(table, sigma)

    def entropy(self, table: NDArray, n_uniform: int) -> Any:
        """F = Σ λ ln(σ/λ) over a finished table, where σ is the sum of a column.

        Each entry is the sum of 2^n_uniform equal λ. Multiplying σ by that power, which is exact,
        accounts for them all.
        """
        sigma = self.pairwise_sum(table.ravel(), table.shape[1]) * 2**n_uniform
        return self.pairwise_sum(self.entropy_terms(table, sigma).ravel())[0]

    def failure(self, table: NDArray, n_uniform: int) -> Any:
        """The sum of all λ of a finished table but the largest of each column.

        A tournament sets that one aside, so nothing is subtracted. Each entry is the sum of
        2^n_uniform equal λ, and the winner's other λ count as well. That takes one product with an
        exact factor. So there are no more roundings than in `entropy`.
        """
        losers = []
        while len(table) > 1:
            first, second = table.reshape(2, len(table) // 2, -1)
            losers.append(self.smaller(first, second))
            table = self.larger(first, second)
        if n_uniform:
            losers.append(self.times(self.number(1 - Fraction(1, 2**n_uniform)), table))
        if not losers:
            return self.number(Fraction(0))
        return self.pairwise_sum(np.concatenate(losers).ravel())[0]


def _ball_term(lam: arb, sigma: arb) -> arb:
    """λ ln(σ/λ). A sum of products of probabilities is exactly 0, or else a ball far from it."""
    if lam.is_zero():
        return lam
    return lam * (sigma / lam).log()


DOUBLES = TableArithmetic(
    number=float,
    add=np.add,
    times=np.multiply,
    smaller=np.minimum,
    larger=np.maximum,
    entropy_term=doubles.entropy_term,
    unit=doubles.UNIT,
    log_error=doubles.LOG_ERROR,
)
# numpy orders complex numbers by their real parts, and then by their imaginary ones. That is the
# order of the pairs' values, since a high half is a double that is nearest to its value.
PAIRS = replace(
    DOUBLES,
    number=pairs.rounded,
    add=pairs.add,
    times=pairs.times,
    entropy_term=pairs.entropy_term,
    unit=pairs.UNIT,
    log_error=pairs.LOG_ERROR,
)
BALLS = replace(
    DOUBLES,
    number=to_arb,
    smaller=np.frompyfunc(arb.min, 2, 1),
    larger=np.frompyfunc(arb.max, 2, 1),
    entropy_term=np.frompyfunc(_ball_term, 2, 1),
    unit=0,
    log_error=0,
)
