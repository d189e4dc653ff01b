"""The coherent information k - Σ F/ln 2, from the entropies F of a table's parts."""

import math
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.base.errors import LimitError
from symci.base.precision import GUARD_BITS, working_precision
from symci.evaluators.interface import IMPOSSIBLE, Balance, Evaluator
from symci.evaluators.logarithms import log
from symci.evaluators.tables.arithmetic import BALLS, DOUBLES, PAIRS, TableArithmetic
from symci.evaluators.tables.costs import LOADING_SECONDS, ball_walk_cost, float_walk_cost
from symci.evaluators.tables.ordering import distinct, in_sweep_order
from symci.evaluators.tables.problems import Table
from symci.evaluators.tables.trellis import trellis_of
from symci.evaluators.tables.walk import TrellisWalk
from symci.noise.points import Point

_KERNELS = "symci.evaluators.tables.kernels"
# Planning takes about 30 µs and 1 kB for each state of a trellis.
_MAX_STATES = 100_000


class TableEvaluator(Evaluator):
    """The gain is k ln 2, and the loss is the parts' entropy. Equal parts are evaluated once."""

    def __init__(self, table: Table, k: int, sweep: bool) -> None:
        self._table = table
        self._parts = parts = table.parts
        self._k = k
        self._gain = k * math.log(2)
        self._loading_seconds = 0 if sweep else LOADING_SECONDS
        self._seconds_lost_in_numpy = 0.0

        # The walk of each distinct part, and how many parts it stands for.
        self._walks = Counter[TrellisWalk]()
        self._is_planned = True
        for part, copies in distinct(parts).items():
            states = trellis_of(in_sweep_order(part), _MAX_STATES)
            if states is None:
                self._is_planned = False
                break
            self._walks[TrellisWalk(states)] = copies

    def estimate(self, points: NDArray) -> Balance:
        self._require_plan()
        arithmetic = self._quicker_form(DOUBLES, len(points))
        loss = np.zeros(len(points))
        for index, point in enumerate(points):
            exact = self._table.probabilities(tuple(map(Fraction, point.tolist())))
            for walk, copies in self._walks.items():
                loss[index] += copies * math.fsum(walk.partial_sums(arithmetic, exact))
        gain = np.full(len(points), self._gain)

        # The bound allows each rounding its worst, which leaves room for that of the point. The
        # second term is for the logarithms that a `Balance` holds.
        error = np.array([self._rounding_bound(DOUBLES, value) for value in loss])
        error += 4 * DOUBLES.unit * np.maximum(gain, loss)
        return Balance(log(gain), log(loss), log(error))

    def enclose(self, point: Point, bits: int) -> arb:
        if self._is_uniform(point):
            return arb(self._k - sum(len(part.logicals) for part in self._parts))
        self._require_plan()
        exact = self._table.probabilities(point)
        arithmetic = self._arithmetic_for(bits)
        if arithmetic is BALLS:
            with working_precision(bits + GUARD_BITS):
                sums = {walk: walk.partial_sums(BALLS, exact) for walk in self._walks}
        else:
            quicker = self._quicker_form(arithmetic, 1)
            sums = {walk: walk.partial_sums(quicker, exact) for walk in self._walks}

        with working_precision(bits + 2 * GUARD_BITS):
            loss = arb(0)
            for walk, copies in self._walks.items():
                loss += copies * walk.ball(arithmetic, sums[walk])
            return self._k - loss / arb.const_log2()

    def estimate_cost(self, n_points: int) -> Cost:
        if not self._is_planned:
            return IMPOSSIBLE
        return self._float_cost(DOUBLES, n_points)

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        if point is not None and self._is_uniform(point):
            return Cost(0, 0)
        if not self._is_planned:
            return IMPOSSIBLE
        arithmetic = self._arithmetic_for(bits)
        if arithmetic is not BALLS:
            return self._float_cost(arithmetic, n_points)
        costs = (ball_walk_cost(walk.counts, bits + GUARD_BITS) for walk in self._walks)
        one_point = sum(costs, Cost(0, 0))
        return one_point.repeated(n_points)

    def _require_plan(self) -> None:
        if not self._is_planned:
            raise LimitError("The tables of this code are too large to plan.")

    def _is_uniform(self, point: Point) -> bool:
        """Whether all flips are fair coins, so that each logical row loses exactly one bit.

        The value is then a whole number, often 0, which no ball of positive radius could prove.
        """
        exact = self._table.probabilities(point)
        return all(fault.is_uniform(exact) for part in self._parts for fault in part.faults)

    def _rounding_bound(self, arithmetic: TableArithmetic, loss: float) -> float:
        """How far rounding can move a loss of this size, in nats."""
        largest_relative = 0.0
        total_absolute = 0.0
        for walk, copies in self._walks.items():
            relative, absolute = walk.error_bounds(arithmetic)
            largest_relative = max(largest_relative, relative)
            total_absolute += copies * absolute
        return largest_relative * loss + total_absolute

    def _arithmetic_for(self, bits: int) -> TableArithmetic:
        """The quickest that gives these bits near a threshold, where the loss equals the gain."""
        for arithmetic in (DOUBLES, PAIRS):
            if self._rounding_bound(arithmetic, self._gain) <= math.ldexp(self._gain, -bits):
                return arithmetic
        return BALLS

    def _point_cost(self, arithmetic: TableArithmetic, compiled: bool) -> Cost:
        costs = (float_walk_cost(walk.counts, arithmetic, compiled) for walk in self._walks)
        return sum(costs, Cost(0, 0))

    def _float_cost(self, arithmetic: TableArithmetic, n_points: int) -> Cost:
        """In numpy or in compiled loops, whichever is less."""
        in_numpy = self._point_cost(arithmetic, compiled=False)
        compiled = self._point_cost(arithmetic, compiled=True)
        compiled_seconds = n_points * compiled.seconds + self._loading_seconds
        return Cost(min(n_points * in_numpy.seconds, compiled_seconds), in_numpy.bytes)

    def _quicker_form(self, arithmetic: TableArithmetic, n_points: int) -> TableArithmetic:
        """The arithmetic in numpy, until that has lost as much time as loading numba takes."""
        in_numpy = self._point_cost(arithmetic, compiled=False)
        compiled = self._point_cost(arithmetic, compiled=True)
        self._seconds_lost_in_numpy += n_points * (in_numpy.seconds - compiled.seconds)
        if self._seconds_lost_in_numpy < self._loading_seconds and _KERNELS not in sys.modules:
            return arithmetic
        from symci.evaluators.tables.kernels import compiled_form

        return compiled_form(arithmetic)
