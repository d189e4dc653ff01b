"""The probability that the best decoder fails, from those of a table's independent parts."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.precision import GUARD_BITS, working_precision
from symci.base.rationals import to_arb
from symci.evaluators.interface import LOG_ZERO, Balance
from symci.evaluators.tables.arithmetic import BALLS, DOUBLES, PAIRS, TableArithmetic
from symci.evaluators.tables.parts import TablePart, probability
from symci.evaluators.tables.plans import PlannedPart, PlannedTables, walks_of
from symci.noise.points import Point

# The bits of an estimate: doubles give them, unless they underflow.
_ESTIMATE_BITS = 30


def _least_failure(part: TablePart, point: Sequence[Fraction]) -> arb:
    """No failure probability lies between 0 and this.

    One that is not 0 has at least half of an entry, which holds a product of positive weights.
    """
    with working_precision(GUARD_BITS):
        least = arb(0.5)
        for fault, copies in Counter(part.faults).items():
            weights = [fault.erasure, *(weight for _, weight in fault.weights)]
            probabilities = (probability(weight, point) for weight in weights)
            least *= to_arb(min(p for p in probabilities if p)) ** copies
        return least


class TableFailure(PlannedTables):
    """The gain is the failure probability, and there is no loss.

    The parts must share no erasure. The decoder succeeds if it does so in each of them.
    """

    def estimate(self, points: NDArray) -> Balance:
        gain, loss, error = np.full((3, len(points)), LOG_ZERO)
        for index, point in enumerate(points.tolist()):
            failure = self.enclose(tuple(map(Fraction, point)), _ESTIMATE_BITS)
            if not failure.is_zero():
                share = DOUBLES.unit + self._table.level_error(point)
                with working_precision(GUARD_BITS):
                    gain[index] = float(failure.mid().log())
                    error[index] = float((failure.rad() + share * failure.mid()).log())
        return Balance(gain, loss, error)

    def enclose(self, point: Point, bits: int) -> arb:
        _, exact, n_lost, parts = self._split(point)
        arithmetic = self._quicker_form(self._arithmetic_for(bits), self._walks(parts))
        failures = [self._of_part(each, arithmetic, exact, bits) for each in parts]
        with working_precision(bits + 2 * GUARD_BITS):
            # 1 - Π(1 - f) would cancel. So add, part by part, the chance that it fails first.
            success = arb(2) ** -n_lost
            total = 1 - success
            for each, failure in zip(parts, failures, strict=True):
                for _ in range(each.copies):
                    total += success * failure
                    success *= 1 - failure
            return total

    def _of_part(
        self, part: PlannedPart, arithmetic: TableArithmetic, exact: Sequence[Fraction], bits: int
    ) -> arb:
        """In this arithmetic, or else in balls, where underflow hides some of the bits."""
        (walk,) = self._walks([part])
        failure = walk.failure(arithmetic, exact, bits + GUARD_BITS)
        # flint counts accuracy from exponents, which may cost it two bits.
        if arithmetic is BALLS or failure.rel_accuracy_bits() >= bits - 2:
            return failure
        if failure < _least_failure(part.part, exact):
            return arb(0)
        cost = self._cost([part], BALLS, bits, 1)
        cost.require("A failure probability below the range of doubles", "a higher level")
        return walk.failure(BALLS, exact, bits + GUARD_BITS)

    def _arithmetic_for(self, bits: int) -> TableArithmetic:
        for arithmetic in (DOUBLES, PAIRS):
            errors = (walk.relative_error(arithmetic) for walk in walks_of(self._parts))
            if max(errors, default=0) <= math.ldexp(1, -bits - 1):
                return arithmetic
        return BALLS
