"""What every way of evaluating the coherent information offers.

That is an estimate in floats, an enclosure in ball arithmetic, and the cost of each.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.base.precision import GUARD_BITS, has_sign
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.blocks.building import circuit_for
from symci.engines.blocks.circuit import Circuit
from symci.noise.points import Point
from symci.noise.shapes import Shape

# Stands for log 0. It is finite so that a count of 0 times it is 0.
LOG_ZERO = -1e30
# The cost of what an evaluator cannot do.
IMPOSSIBLE = Cost(math.inf, math.inf)
# An estimate of a cost may itself evaluate a point in floats, if that takes less than this.
QUICK_SECONDS = 0.05

# Past this, a ratio of gain to loss says no more about where the root is.
_MAX_LOG_RATIO = 1e3
# A ball that holds 0 does not show how many bits it lacks, so this many are assumed.
_ASSUMED_MISSING_BITS = 8
_SPARE_BITS = 4
# Each step by which `refine` raises the bits is at least this many times the one before.
_STEP_GROWTH = 3


class Balance(NamedTuple):
    """The coherent information in nats as gain - loss, two terms that are not negative.

    Each field is an array of logarithms, by point, which keeps values such as 1e-400 in range.
    `error` estimates, and does not prove, how far off the difference is. It covers the rounding of
    the point itself to doubles.
    """

    gain: NDArray
    loss: NDArray
    error: NDArray

    @property
    def scale(self) -> NDArray:
        """The logarithm of the larger term."""
        return np.maximum(self.gain, self.loss)

    @property
    def ratio(self) -> NDArray:
        """ln(gain/loss). It is smooth, has the value's sign, and near a root is value/e^scale."""
        return np.clip(self.gain - self.loss, -_MAX_LOG_RATIO, _MAX_LOG_RATIO)

    @property
    def relative_error(self) -> NDArray:
        """The error over the larger term, at most 1. A large logarithm adds its own rounding."""
        estimated = np.exp(np.minimum(self.error - self.scale, 0))
        rounding = 2 * np.spacing(np.abs(self.scale))
        return np.minimum(estimated + rounding, 1)

    def log_ratio(self) -> NDArray:
        """`ratio`, or nan where the error hides its sign."""
        ratio = self.ratio
        relative_value = -np.expm1(-np.abs(ratio))
        return np.where(relative_value > self.relative_error, ratio, np.nan)


@dataclass(frozen=True)
class Problem:
    """An input that is no product of smaller ones, under noise of one shape.

    In a `sweep` so many points will come that a second spent on loading compiled code is repaid.
    """

    code: Input
    shape: Shape
    sweep: bool = False

    @cached_property
    def circuit(self) -> Circuit | None:
        """The code's blocks, found once for all evaluators. Other inputs have none.

        Nor does a code under joint faults, since those tie its blocks together.
        """
        if not isinstance(self.code, Code) or self.shape.joint:
            return None
        return circuit_for(self.code, self.shape)


class Evaluator(ABC):
    """The coherent information of one `Problem`.

    One from `failure_offers` gives the best decoder's failure probability in its place, as a gain
    with no loss. So its balls aim at relative accuracy, and are exactly 0 where it is 0.

    Making an evaluator is cheap: the work waits for the first point. A cost includes any
    preparation that is still to do, and is `IMPOSSIBLE` for what the evaluator cannot do.
    """

    # These two say how small a value can be, short of 0: see `_most_bits`.
    n_qubits = 1
    amplitude_bits = 0
    # Whether such a floor is known. If it is not, no ball is taken for 0.
    has_exact_zeros = True
    # Whether `enclose` aims at a radius of 2^-bits outright, so that a small value takes more bits.
    has_absolute_radius = False

    @abstractmethod
    def estimate(self, points: NDArray) -> Balance:
        """The value in floats, for an array of shape (points, weights).

        Memory must not grow with the number of points, beyond the result.
        """

    @abstractmethod
    def estimate_cost(self, n_points: int) -> Cost:
        """The cost of one call of `estimate`."""

    @abstractmethod
    def enclose(self, point: Point, bits: int) -> arb:
        """A ball that holds the value in bits.

        Its radius aims at 2^-bits of the larger of gain and loss. It may miss that aim, but never
        the value.
        """

    @abstractmethod
    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        """The cost of enclosures at points like `point`, or else like those near a threshold."""

    def cancelled_bits(self, point: Point) -> int:
        """How many leading bits gain and loss are known to share.

        It sets the bits that are tried, and never a result.
        """
        return 0

    def _first_bits(self, point: Point, bits: int, wanted: int) -> int:
        """The bits with which `refine` starts, passing over tries that cancellation would defeat.

        Work that is past the limits is thus refused at once, and not after those tries.
        """
        cancelled = self.cancelled_bits(point)
        if not cancelled:
            return bits
        margin = _ASSUMED_MISSING_BITS + _SPARE_BITS
        step = margin
        # An enclosure may be better than its aim by its guard.
        while bits + GUARD_BITS < cancelled:
            bits += step
            step *= _STEP_GROWTH
        return max(bits, cancelled + wanted + margin)

    def _most_bits(self, point: Point, bits: int) -> int:
        """The bits at which `refine` gives up, since an exact 0 never gains relative accuracy.

        They resolve the square of the smallest eigenvalue that is possible at the point.
        """
        denominator = math.lcm(*(p.denominator for p in point))
        eigenvalue_bits = self.n_qubits * denominator.bit_length() + 2 * self.amplitude_bits
        return 4 * (bits + GUARD_BITS) + 2 * eigenvalue_bits

    def refine(
        self, point: Point, bits: int, suffices: Callable[[arb], bool], wanted: int = 0
    ) -> tuple[arb, int]:
        """Enclose with more and more bits until the ball suffices, or more would be pointless.

        Returns the last ball and its bits. `wanted` is the relative accuracy that is likely to
        suffice, if that is known.
        """
        most_bits = self._most_bits(point, bits)
        bits = self._first_bits(point, bits, wanted)
        step = 0
        while True:
            ball = self.enclose(point, bits)
            if suffices(ball) or bits >= most_bits:
                return ball, bits
            if wanted and has_sign(ball):
                missing = max(wanted - ball.rel_accuracy_bits(), 0)
            else:
                missing = _ASSUMED_MISSING_BITS
            # The first steps are small, which may keep a proof in doubles.
            step = max(missing + _SPARE_BITS, _STEP_GROWTH * step)
            bits += step

    def accurate(self, point: Point, bits: int) -> tuple[arb, int]:
        """A ball with `bits` of relative accuracy, unless it holds 0, and the bits that it took."""
        return self.refine(point, bits, lambda ball: ball.rel_accuracy_bits() >= bits, bits)
