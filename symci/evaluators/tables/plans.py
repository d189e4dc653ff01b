"""What the coherent information and the failure probability share: the walks, and their costs."""

import sys
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from symci.base.budget import Cost
from symci.base.precision import GUARD_BITS
from symci.evaluators.interface import IMPOSSIBLE, Evaluator
from symci.evaluators.tables.arithmetic import BALLS, DOUBLES, TableArithmetic
from symci.evaluators.tables.costs import LOADING_SECONDS, ball_walk_cost, float_walk_cost
from symci.evaluators.tables.ordering import distinct, in_sweep_order
from symci.evaluators.tables.parts import MAX_BITS, TablePart
from symci.evaluators.tables.problems import CutTable
from symci.evaluators.tables.refusals import too_large
from symci.evaluators.tables.trellis import trellis_of
from symci.evaluators.tables.walk import TrellisWalk
from symci.evaluators.tables.whole_bits import whole_bits
from symci.noise.points import Point

_KERNELS = "symci.evaluators.tables.kernels"
# Planning takes about 30 µs and 1 kB for each state of a trellis.
_MAX_STATES = 100_000
_FREE = Cost(0, 0)


class PlannedPart(NamedTuple):
    """A part that stands for `copies` equal ones. It has no `walk` if it is too large to plan."""

    part: TablePart
    copies: int
    walk: TrellisWalk | None


class _SplitParts(NamedTuple):
    """At a point, the parts with `whole_bits` lose `n_lost` bits, and the `others` take a walk."""

    point: Point
    probabilities: Sequence[Fraction]
    n_lost: int
    others: list[PlannedPart]


def _walk_of(part: TablePart) -> TrellisWalk | None:
    if not part.fits(MAX_BITS):
        return None
    states = trellis_of(in_sweep_order(part), _MAX_STATES)
    return None if states is None else TrellisWalk(states)


def walks_of(parts: Iterable[PlannedPart]) -> dict[TrellisWalk, int]:
    """The walks of those that have one, each with its number of copies."""
    return {each.walk: each.copies for each in parts if each.walk}


class PlannedTables(Evaluator):
    """An evaluator that walks through each distinct part of a table."""

    def __init__(self, table: CutTable, sweep: bool) -> None:
        self._table = table
        self.n_qubits = table.degree
        self.amplitude_bits = (table.denominator_bits + 1) // 2
        self._loading_seconds = 0 if sweep else LOADING_SECONDS
        self._seconds_lost_in_numpy = 0.0
        self._last_split: _SplitParts | None = None
        counted = distinct(table.parts).items()
        self._parts = [PlannedPart(part, copies, _walk_of(part)) for part, copies in counted]

    @abstractmethod
    def _arithmetic_for(self, bits: int) -> TableArithmetic:
        """The quickest that gives these bits."""

    def _split(self, point: Point) -> _SplitParts:
        """The last result is kept, since each point's costs are asked for before its value."""
        last = self._last_split
        if last is not None and last.point == point:
            return last
        exact = self._table.probabilities(point)
        n_lost = 0
        others = []
        for each in self._parts:
            bits = whole_bits(each.part, exact)
            if bits is None:
                others.append(each)
            else:
                n_lost += each.copies * bits
        split = self._last_split = _SplitParts(point, exact, n_lost, others)
        return split

    def estimate_cost(self, n_points: int) -> Cost:
        return self._cost(self._parts, DOUBLES, 0, n_points)

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        parts = self._parts if point is None else self._split(point).others
        return self._cost(parts, self._arithmetic_for(bits), bits, n_points)

    def _cost(
        self, parts: list[PlannedPart], arithmetic: TableArithmetic, bits: int, n_points: int
    ) -> Cost:
        """With an obstacle, if there is no other evaluator and even doubles are past the limits."""
        cost = self._work(parts, arithmetic, bits, n_points)
        if cost.affordable or not self._table.has_joint_faults:
            return cost
        least = self._work(parts, DOUBLES, 0, 1)
        if least.affordable:
            return cost
        largest = max(parts, key=lambda each: (each.walk is None, len(each.part.rows)))
        return replace(cost, obstacle=too_large(largest.part, least, self._table.is_of_circuit))

    def _work(
        self, parts: list[PlannedPart], arithmetic: TableArithmetic, bits: int, n_points: int
    ) -> Cost:
        """Floats are in numpy or in compiled loops, whichever costs less."""
        if not all(each.walk for each in parts):
            return IMPOSSIBLE
        walks = walks_of(parts)
        if arithmetic is BALLS:
            costs = (ball_walk_cost(walk.counts, bits + GUARD_BITS) for walk in walks)
            return sum(costs, _FREE).repeated(n_points)
        in_numpy, compiled = _float_costs(walks, arithmetic)
        compiled_seconds = n_points * compiled.seconds + self._loading_seconds
        return Cost(min(n_points * in_numpy.seconds, compiled_seconds), in_numpy.bytes)

    def _walks(self, parts: list[PlannedPart]) -> dict[TrellisWalk, int]:
        """As `walks_of`, for work that needs them all."""
        if not all(each.walk for each in parts):
            self._cost(parts, DOUBLES, 0, 1).require("The table")
        return walks_of(parts)

    def _quicker_form(
        self, arithmetic: TableArithmetic, walks: Iterable[TrellisWalk], n_points: int = 1
    ) -> TableArithmetic:
        """The arithmetic in numpy, until that has lost as much time as loading numba takes."""
        if arithmetic is BALLS:
            return arithmetic
        in_numpy, compiled = _float_costs(walks, arithmetic)
        self._seconds_lost_in_numpy += n_points * (in_numpy.seconds - compiled.seconds)
        if self._seconds_lost_in_numpy < self._loading_seconds and _KERNELS not in sys.modules:
            return arithmetic
        from symci.evaluators.tables.kernels import compiled_form

        return compiled_form(arithmetic)


def _float_costs(walks: Iterable[TrellisWalk], arithmetic: TableArithmetic) -> tuple[Cost, Cost]:
    """Those of one point in numpy, and in compiled loops."""
    in_numpy = compiled = _FREE
    for walk in walks:
        in_numpy += float_walk_cost(walk.counts, arithmetic, compiled=False)
        compiled += float_walk_cost(walk.counts, arithmetic, compiled=True)
    return in_numpy, compiled
