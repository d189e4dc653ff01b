"""The coherent information k - Σ F/ln 2, from the entropies F of a table's parts."""

import math
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.precision import GUARD_BITS, working_precision
from symci.evaluators.interface import Balance
from symci.evaluators.logarithms import log
from symci.evaluators.tables.arithmetic import BALLS, DOUBLES, PAIRS, TableArithmetic
from symci.evaluators.tables.plans import PlannedTables, walks_of
from symci.evaluators.tables.problems import CutTable
from symci.noise.points import Point


class TableEvaluator(PlannedTables):
    """The gain is k ln 2, and the loss is the parts' entropy. Equal parts are evaluated once."""

    def __init__(self, table: CutTable, k: int, sweep: bool) -> None:
        super().__init__(table, sweep)
        self._k = k
        self._gain = k * math.log(2)

    def estimate(self, points: NDArray) -> Balance:
        walks = self._walks(self._parts)
        arithmetic = self._quicker_form(DOUBLES, walks, len(points))
        loss = np.zeros(len(points))
        for index, point in enumerate(points):
            exact = self._table.probabilities(tuple(map(Fraction, point.tolist())))
            for walk, copies in walks.items():
                loss[index] += copies * math.fsum(walk.entropy_sums(arithmetic, exact))
        gain = np.full(len(points), self._gain)

        # The bound allows each rounding its worst, which leaves room for that of the point's
        # weights. The last term is for the logarithms that a `Balance` holds.
        error = np.array([self._rounding_bound(DOUBLES, value) for value in loss])
        error += loss * [self._table.level_error(point) for point in points.tolist()]
        error += 4 * DOUBLES.unit * np.maximum(gain, loss)
        return Balance(log(gain), log(loss), log(error))

    def enclose(self, point: Point, bits: int) -> arb:
        _, exact, n_lost, parts = self._split(point)
        walks = self._walks(parts)
        arithmetic = self._quicker_form(self._arithmetic_for(bits), walks)
        entropies = {walk: walk.entropy(arithmetic, exact, bits + GUARD_BITS) for walk in walks}
        with working_precision(bits + 2 * GUARD_BITS):
            loss = sum((copies * entropies[walk] for walk, copies in walks.items()), arb(0))
            return self._k - n_lost - loss / arb.const_log2()

    def _rounding_bound(self, arithmetic: TableArithmetic, loss: float) -> float:
        """How far rounding can move a loss of this size, in nats."""
        largest_relative = 0.0
        total_absolute = 0.0
        for walk, copies in walks_of(self._parts).items():
            largest_relative = max(largest_relative, walk.relative_error(arithmetic))
            total_absolute += copies * walk.entropy_error(arithmetic)
        return largest_relative * loss + total_absolute

    def _arithmetic_for(self, bits: int) -> TableArithmetic:
        """The quickest that gives these bits near a threshold, where the loss equals the gain."""
        for arithmetic in (DOUBLES, PAIRS):
            if self._rounding_bound(arithmetic, self._gain) <= math.ldexp(self._gain, -bits):
                return arithmetic
        return BALLS
