"""A worker's share of `rates`: at some points, the best rate of the codes and the hashing rate."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.analysis.arrays import Logarithms, settled
from symci.base.budget import Cost
from symci.base.errors import InputError, LimitError, UndecidedError, option, quoted
from symci.base.rationals import HALF, rational
from symci.codes.graph import Code, from_edges
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import IMPOSSIBLE
from symci.noise.interface import Noise
from symci.noise.points import Point
from symci.noise.shapes import Shape
from symci.studies.inputs import point_cost
from symci.studies.rays import exact_with_erasure, points_with_erasure, ray_shape

RATE_DIGITS = 8


def shape_of(family: Noise | None, plane_erasure: Fraction) -> Shape:
    """That of the family, or with no family that of the planes."""
    return family.shape if family else ray_shape(plane_erasure)


def _bare_qubits(shape: Shape) -> Code:
    """One qubit that is sent with no code; under noise that names its qubits, all of them.

    Their rate is 1 - H(error | erasures and heralds)/n. Correlations lower that entropy.
    """
    n = 1 if shape.kinds is None else len(shape.kinds)
    return from_edges([(qubit, n + qubit) for qubit in range(n)], 2 * n, n, "hashing")


def hashing_point_cost(shape: Shape) -> Cost:
    """That of one hashing rate. It counts only if joint faults tie the bare qubits together."""
    if not shape.joint:
        return Cost(0, 0)
    try:
        return point_cost(_bare_qubits(shape), shape)
    except (InputError, LimitError):
        return IMPOSSIBLE


class RateTask(NamedTuple):
    """Some levels of `family`, or with no family some rows (p0, p1, p2, p3) and their erasure.

    A float stands for the decimal that it prints as.
    """

    family: Noise | None
    plane_erasure: Fraction
    places: NDArray

    @property
    def points(self) -> NDArray:
        if self.family:
            return self.family(self.places)
        return points_with_erasure(self.places, self.plane_erasure)

    def exact(self, index: int) -> Point:
        if self.family:
            return self.family.at(float(self.places[index]))
        errors = list(map(rational, self.places[index, 1:].tolist()))
        paulis = (1 - sum(errors, Fraction(0)), *errors)
        return exact_with_erasure(paulis, self.plane_erasure)


def _is_always_zero(point: Point) -> bool:
    """Whether the environment gets just what the receiver gets, so that every input has I = 0.

    That is so for two Pauli operators of probability 1/2, and for erasure of 1/2 with no error.
    """
    if len(point) == 4:
        return point.count(HALF) == 2
    return len(point) == 8 and HALF in point[:4] and point[4:] == (HALF / 4,) * 4


class BestRates(NamedTuple):
    """At each point of a task, the fields of `Rates` with these names."""

    rate: NDArray
    hashing: NDArray
    winner: NDArray
    tiny: dict[int, Decimal]


def best_rates(
    codes: Sequence[Input], with_hashing: bool, sweep: bool, task: RateTask
) -> BestRates:
    """Compare the codes by the sign and the logarithm of their rates, which do not underflow."""
    shape = shape_of(task.family, task.plane_erasure)
    points = task.points
    # No enclosure of a state's value can show that it is exactly 0, so known zeros are left out.
    is_open = np.full(len(points), True)
    if shape.is_uniform:
        for row in np.flatnonzero(points.max(axis=1) == 0.5).tolist():
            is_open[row] = not _is_always_zero(task.exact(row))
    rows = np.flatnonzero(is_open)

    def rates_of(code: Input) -> tuple[Logarithms, dict[int, Decimal]]:
        result = Logarithms(*np.zeros((3, len(points))))
        result.logs[:] = -np.inf
        if not len(rows):
            return result, {}
        evaluator = Cheapest(code, shape, sweep=sweep)
        n = code.require_n()
        try:
            found, small = settled(
                evaluator, points[rows], lambda i: task.exact(rows[i]), n, RATE_DIGITS
            )
        except UndecidedError:
            instead = f" Choose others with {option('--between')}." if task.family else ""
            raise UndecidedError(
                f"At one of the points, the rate of {quoted(code.name)} cannot be told from 0."
                + instead
            ) from None
        for whole, part in zip(result, found, strict=True):
            whole[rows] = part
        return result, {int(rows[i]): value for i, value in small.items()}

    # The best rate so far is sign·exp(log), and starts at -∞.
    signs = np.full(len(points), -1.0)
    logs = np.full(len(points), np.inf)
    winner = np.zeros(len(points), dtype=np.int32)
    tiny: dict[tuple[int, int], Decimal] = {}
    for index, code in enumerate(codes):
        own, own_tiny = rates_of(code)
        better_in_size = np.where(signs > 0, own.logs > logs, own.logs < logs)
        better = (own.signs > signs) | ((own.signs == signs) & better_in_size)
        signs[better] = own.signs[better]
        logs[better] = own.logs[better]
        winner[better] = index
        tiny |= {(index, row): value for row, value in own_tiny.items()}

    hashing = np.full(len(points), np.nan)
    if with_hashing:
        hashing = rates_of(_bare_qubits(shape))[0].values
    winning_tiny = {row: value for (index, row), value in tiny.items() if winner[row] == index}
    return BestRates(signs * np.exp(logs), hashing, winner, winning_tiny)


def on_grid(wanted: NDArray, parts: Iterable[BestRates]) -> BestRates:
    """The results of all tasks at the `wanted` points of the grid, with nan at the others."""
    rate = np.full(wanted.shape, np.nan)
    hashing = np.full(wanted.shape, np.nan)
    winner = np.full(wanted.shape, -1, dtype=np.int32)
    tiny: dict[int, Decimal] = {}
    positions_left = np.flatnonzero(wanted)
    for part in parts:
        positions, positions_left = np.split(positions_left, [len(part.rate)])
        rate.flat[positions] = part.rate
        hashing.flat[positions] = part.hashing
        winner.flat[positions] = part.winner
        tiny |= {int(positions[row]): value for row, value in part.tiny.items()}
    return BestRates(rate, hashing, winner, tiny)
