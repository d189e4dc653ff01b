"""One code's coherent information under noise of one symmetry, in floats and in balls."""

import math
import threading
from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from symci.budget import Cost
from symci.channels import Point, Symmetry
from symci.codes.graph import Code, entangled_components
from symci.engines.circuit import circuit_for
from symci.errors import InputError, quoted
from symci.numerics import balls, floats
from symci.numerics.floats import Balance

MAX_DIGITS = 10_000
GUARD_BITS = 64
_INSTEAD = "a smaller code or fewer digits"
# flint has one precision for all threads.
_PRECISION_LOCK = threading.Lock()


def bits_for(digits: int) -> int:
    if not isinstance(digits, int | np.integer) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"The number of digits must be between 1 and {MAX_DIGITS:,}, not {quoted(digits)}.")
    return math.ceil(digits * math.log2(10))


class Evaluator:
    """Holds one circuit for each factor of a product code. `compiled` takes a second to load, and suits sweeps."""

    def __init__(self, code: Code, symmetry: Symmetry, *, compiled: bool = False) -> None:
        self.code, self.compiled = code, compiled
        parts = entangled_components(code)
        self.circuits = [circuit_for(part, symmetry) for part in parts]
        self._enclosers = list(map(balls.encloser, parts, self.circuits))

    @cached_property
    def _point_cost(self) -> Cost:
        return self.cost(float_points=1)

    def cost(self, *, float_points: int = 0, ball_points: int = 0, precision: int = 0) -> Cost:
        total = Cost(0, 0)
        for circuit, encloser in zip(self.circuits, self._enclosers, strict=True):
            for n, each in (
                (float_points, floats.cost(circuit, self.compiled)),
                (ball_points, encloser.cost(precision)),
            ):
                total += Cost(n * each.seconds, each.bytes if n else 0)
        return total

    def require(self, work: str, cost: Cost) -> None:
        cost.require(f"{work} of {quoted(self.code.name)}", _INSTEAD)

    def balance(self, points: NDArray) -> Balance:
        """For points of shape (n, 4), taken in chunks so that memory stays flat."""
        self.require("The coherent information", Cost(self._point_cost.seconds * len(points), self._point_cost.bytes))
        parts = (floats.balance(circuit, points, self.compiled) for circuit in self.circuits)
        return Balance(*reduce(np.logaddexp, parts))

    def enclose(self, point: Point, precision: int) -> arb:
        self.require("The coherent information", self.cost(ball_points=1, precision=precision))
        with _PRECISION_LOCK, ctx.workprec(precision):
            return sum((encloser(point) for encloser in self._enclosers), arb(0))

    def refine(self, point: Point, precision: int, suffices: Callable[[arb], bool]) -> tuple[arb, int]:
        """Double the precision until the ball suffices; return it and its precision.

        An exact zero never gains relative accuracy, so this stops at the square of the smallest possible eigenvalue.
        """
        ceiling = 4 * precision + 2 * self.code.n_system * math.lcm(*(p.denominator for p in point)).bit_length()
        while not suffices(ball := self.enclose(point, precision)) and precision < ceiling:
            precision *= 2
        return ball, precision

    def accurate(self, point: Point, bits: int) -> tuple[arb, int]:
        return self.refine(point, bits + GUARD_BITS, lambda ball: ball.rel_accuracy_bits() >= bits)
