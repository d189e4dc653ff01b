"""Thresholds on many rays at once (docs/search.md, "Threshold surfaces").

Here a *level* is x in steps of 1e-10. A *root* is a float whose whole part is the last level with
positive coherent information, and whose fraction estimates how far on the zero lies. The whole
part rests on the signs at two neighbouring levels, so it does not depend on the first guess.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial, singledispatch

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.analysis.effort import FLOAT_DIGITS
from symci.base.budget import Cost
from symci.base.errors import LimitError
from symci.base.precision import GUARD_BITS, has_sign, working_precision
from symci.base.rationals import rational
from symci.codes.infinite_states import InfiniteState
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Balance
from symci.noise.gaussian import gaussian_limit
from symci.noise.points import Point, exact_point
from symci.noise.shapes import Leaf, Shape
from symci.readers.inputs import graph_code
from symci.studies.inputs import SWEEP_POINTS, mean_cost
from symci.studies.zero_curves import FINE, ROUGH, zero_curve

SCALE = 10**FLOAT_DIGITS
TOP = SCALE // 2
NO_ERASURE = Fraction(0)
# The first guess on a ray that has no solved neighbours, and about the values that it then takes.
COLD_GUESS = 0.22 * SCALE
COLD_POINTS = 8
# With a guess from its neighbours, a ray takes about this many values.
WARM_POINTS = 3.5
# From directions of shape (rays, 3) and a level on each, to smooth values that have the sign of the
# coherent information. A value is nan where that sign is unknown.
Margin = Callable[[NDArray, NDArray], NDArray]

# After this many steps, only bisection is used.
_SECANT_STEPS = 14
# Floats have failed, so the value is below about 2^-40 of its terms.
_BALL_BITS = 56
_SMALLEST = 1e-300
# Below this size, rounding may have given 1 - H(p) the wrong sign.
_HASHING_ROUNDING = 1e-14
# Floats are tried beforehand on two inner rays and one near each corner, if that is this quick.
_TRIAL_RAYS = np.array([[30, 33, 37], [45, 15, 40], [97, 1, 2], [2, 97, 1], [1, 2, 97]]) / 100
_TRIAL_SECONDS = 1
# A margin from a zero curve takes this long, and this share of them takes an enclosure.
_CURVE_SECONDS = 2e-6
_UNSURE_SHARE = 3e-5
# The rounding error of y, times l₃.
_LIMIT_ROUNDING = 1e-15


def ray_shape(erasure: Fraction) -> Shape:
    """What holds on every ray."""
    return Shape((Leaf(erased=bool(erasure)),))


def _points(directions: NDArray, levels: NDArray) -> NDArray:
    """The probabilities (1 - x, a x, b x, c x), of shape (rays, 4)."""
    x = levels / SCALE
    return np.vstack([1 - x, directions.T * x]).T


def points_with_erasure(paulis: NDArray, erasure: Fraction) -> NDArray:
    """Points of the `ray_shape`, from Pauli channels in an array (rays, 4)."""
    if not erasure:
        return paulis
    erased = np.full(paulis.shape, float(erasure / 4))
    return np.hstack([paulis * float(1 - erasure), erased])


def _exact_point(direction: NDArray, level: float, erasure: Fraction) -> Point:
    """One point of the `ray_shape`, with no rounding."""
    x = Fraction(int(level), SCALE)
    paulis = exact_point([1 - x, *(x * rational(float(weight)) for weight in direction)])
    return exact_with_erasure(paulis, erasure)


def exact_with_erasure(paulis: Point, erasure: Fraction) -> Point:
    """The point of the `ray_shape` for one exact Pauli channel."""
    if not erasure:
        return paulis
    return (*(p * (1 - erasure) for p in paulis), *[erasure / 4] * 4)


class CodeMargin:
    """The `Margin` log(gain/loss) of an input whose coherent information is gain - loss.

    It comes from floats. Where their error hides its sign, balls give it.
    """

    def __init__(self, code: Input, compiled: bool = False, erasure: Fraction = NO_ERASURE) -> None:
        self._evaluator = Cheapest(code, ray_shape(erasure), sweep=compiled, signs_only=True)
        self._erasure = erasure

    def in_floats(self, directions: NDArray, levels: NDArray) -> Balance:
        return self._evaluator.estimate(
            points_with_erasure(_points(directions, levels), self._erasure)
        )

    def __call__(self, directions: NDArray, levels: NDArray) -> NDArray:
        balance = self.in_floats(directions, levels)
        values = balance.log_ratio()
        for index in np.flatnonzero(np.isnan(values)):
            values[index] = self._in_balls(directions[index], levels[index], balance.gain[index])
        return values

    def _in_balls(self, direction: NDArray, level: float, log_gain: float) -> float:
        """The margin near 0, where it is about value/gain. nan if no ball excludes 0."""
        point = _exact_point(direction, level, self._erasure)
        try:
            ball, _ = self._evaluator.refine(point, _BALL_BITS, has_sign)
        except LimitError:
            return math.nan
        if ball.contains(0):
            return math.nan
        with working_precision(GUARD_BITS):
            size = float(abs(ball) * math.log(2) / arb(log_gain).exp())
        return min(max(size, _SMALLEST), 1) * (1 if ball > 0 else -1)

    def point_cost(self) -> Cost:
        """The time for one value among many near a root, and the memory for them all.

        An evaluator with an absolute radius has floats with an absolute error, which hides the
        small values near a large state's root. So its balls count too, for the share of the trial
        rays that floats do not resolve; or for all, where even that trial would take long.
        """
        floats = mean_cost(self._evaluator, SWEEP_POINTS)
        if not self._evaluator.has_absolute_radius:
            return floats
        share = 1.0
        trial = floats.repeated(COLD_POINTS * len(_TRIAL_RAYS))
        if trial.affordable and trial.seconds < _TRIAL_SECONDS:
            guesses = np.full(len(_TRIAL_RAYS), COLD_GUESS)
            found = roots(lambda *at: self.in_floats(*at).log_ratio(), _TRIAL_RAYS, guesses)
            share = float(np.isnan(found).mean())
        if not share:
            return floats
        balls = self._evaluator.enclosure_cost(_BALL_BITS)
        return Cost(floats.seconds + share * balls.seconds, max(floats.bytes, balls.bytes))


class CurveMargin:
    """The `Margin` of a state of infinitely many qubits: how far y lies below its zero curve.

    The rough curve gives it where that is clear of the curve's error, and else the fine curve. For
    the few levels that are too near even that, an enclosure gives the sign.
    """

    def __init__(self, state: InfiniteState, erasure: Fraction) -> None:
        self.curve = zero_curve(state)
        self._state = state
        self._erasure = erasure

    def shrink_rates(self, directions: NDArray) -> NDArray:
        """(1 - l_i)/2x for l₁, l₂ and l₃, of shape (3, rays). Two errors shrink each axis."""
        first, second, third = (directions[:, "XYZ".index(p)] for p in self._state.frame)
        return np.array([second + third, first + third, first + second])

    def limits(self, directions: NDArray, levels: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        """τ, y and l₃ of docs/infinite-qubits.md, in a form in which little cancels."""
        erasure = float(self._erasure)
        shrunk = 2 * self.shrink_rates(directions) * levels / SCALE
        l1, l2, l3 = 1 - shrunk
        # These are 1 - (1 - e)·l_i².
        noises = erasure + (1 - erasure) * shrunk * (2 - shrunk)
        return (1 - erasure) * l1 * l2 / l3, np.sqrt(noises[0] * noises[1]) / (2 * l3), l3

    def _from_curve(
        self, directions: NDArray, levels: NDArray, tolerance: float
    ) -> tuple[NDArray, NDArray]:
        """The margins, and their errors.

        Two kinds of channel need no curve: an antidegradable one, and a pure loss, under which
        every entangled state is positive if τ > 1/2. There the zero is taken to be at y = τ/2.
        """
        tau, y, l3 = self.limits(directions, levels)
        margins = tau / 2 - y
        errors = _LIMIT_ROUNDING * np.maximum(1, y) / l3
        is_pure_loss = self.shrink_rates(directions)[2] == 0
        is_open = (margins > errors) & ~is_pure_loss
        shares, share_errors = self.curve.shares(tau[is_open], tolerance)
        width = tau[is_open] - 0.5
        margins[is_open] -= (1 - shares) * width
        errors[is_open] += share_errors * width
        return margins, errors

    def rough(self, directions: NDArray, levels: NDArray) -> NDArray:
        """A `Margin` from the rough curve alone. Near a root its sign may be wrong."""
        margins, _ = self._from_curve(directions, levels, ROUGH)
        return np.where(margins == 0, -_SMALLEST, margins)

    def hopeful_taus(self, directions: NDArray, levels: NDArray) -> NDArray:
        """The τ > 1/2 on those rays where the rough curve does not rule out a positive value."""
        margins, errors = self._from_curve(directions, levels, ROUGH)
        tau, _, _ = self.limits(directions, levels)
        return tau[(margins > -errors) & (tau > 0.5)]

    def __call__(self, directions: NDArray, levels: NDArray) -> NDArray:
        margins, errors = self._from_curve(directions, levels, ROUGH)
        near = np.flatnonzero(np.abs(margins) <= errors)
        margins[near], errors[near] = self._from_curve(directions[near], levels[near], FINE)
        for index in np.flatnonzero(np.abs(margins) <= errors):
            sign = self._sign(_exact_point(directions[index], levels[index], self._erasure))
            margins[index] = sign * max(abs(margins[index]), _SMALLEST)
        return margins

    def _sign(self, point: Point) -> float:
        """A level whose value is exactly 0 is the threshold itself, so it counts as positive."""
        if self._state.is_known_zero(ray_shape(self._erasure), point):
            return 1
        channel = gaussian_limit(point, self._state.frame)
        return -1 if channel.is_antidegradable else self.curve.sign(channel)

    def point_cost(self) -> Cost:
        """The curve itself is not counted."""
        return Cost(_CURVE_SECONDS, 0) + self.curve.sign_cost().repeated(_UNSURE_SHARE)


@cache
def _single(erasure: Fraction) -> CodeMargin:
    return CodeMargin(graph_code("single"), erasure=erasure)


def hashing_margin(directions: NDArray, levels: NDArray, erasure: Fraction = NO_ERASURE) -> NDArray:
    """The `Margin` of one bare qubit: its value over 1 - e, or 1 - H(p) - e/(1 - e), in nats."""
    p = _points(directions, levels).T
    noiseless = math.log(2) * float(1 - erasure / (1 - erasure))
    values = noiseless + (p * np.log(np.maximum(p, _SMALLEST))).sum(axis=0)
    unsure = np.abs(values) < _HASHING_ROUNDING
    if unsure.any():
        values[unsure] = _single(erasure)(directions[unsure], levels[unsure])
    return values


def roots(
    margin: Margin, directions: NDArray, guesses: NDArray, positive_at: NDArray | float = 0
) -> NDArray:
    """The root on each ray, by the secant method inside a bracket. nan where a sign is unknown.

    Each margin is taken to be positive at the level `positive_at`, and negative at x = 1/2. All
    arrays in the loop run over the `active` rays, whose brackets are still wider than one level.
    """
    result = np.full(len(directions), np.nan)
    active = np.arange(len(directions))
    low = np.zeros(len(active)) + positive_at
    high = np.full(len(active), float(TOP))
    targets = guesses
    last_levels = last_values = np.empty(0)
    step = 0
    while len(active):
        # 1. Take the sign at a level strictly inside each bracket, and narrow the bracket.
        levels = np.clip(np.rint(targets), low + 1, high - 1)
        values = margin(directions[active], levels)
        low = np.where(values > 0, levels, low)
        high = np.where(values < 0, levels, high)

        # 2. Aim at the secant's zero, or at first at the next level towards the root.
        if step == 0:
            targets = levels + np.sign(values)
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                targets = levels + values * (levels - last_levels) / (last_values - values)

        # 3. Bisect where that leaves the bracket, or has taken too long.
        is_usable = (low <= targets) & (targets <= high) & (step < _SECANT_STEPS)
        targets = np.where(is_usable, targets, (low + high) / 2)

        # 4. Keep the finished roots, with `low` as their whole part, and go on with the others.
        done = high - low == 1
        result[active[done]] = np.minimum(targets, low + 0.999)[done]
        going = np.flatnonzero(~done & ~np.isnan(values))
        active, targets = active[going], targets[going]
        low, high = low[going], high[going]
        last_levels, last_values = levels[going], values[going]
        step += 1
    return result


class RaySolver:
    """The thresholds of one input on many rays, in floats. Get one from `ray_solver`.

    Directions have the shape (rays, 3). All other arrays run over the rays, and are nan where a
    sign is unknown. `compiled` says that so many rays will come that compiled code is repaid.
    """

    # Whether its time goes into the floats of an evaluator, which compiled code may shorten.
    uses_floats = True

    def __init__(self, code: Input, erasure: Fraction, compiled: bool) -> None:
        self._margin: CodeMargin | CurveMargin = CodeMargin(code, compiled, erasure)

    def point_cost(self) -> Cost:
        """Of one value. `roots` takes `WARM_POINTS` on a ray, and `roots_from` at least one."""
        return self._margin.point_cost()

    def roots(self, directions: NDArray, guesses: NDArray) -> NDArray:
        """The root on each ray."""
        return roots(self._margin, directions, guesses)

    def single_error_roots(self, directions: NDArray) -> NDArray:
        """The root on rays of one Pauli error, with no erasure."""
        return np.full(len(directions), float(TOP))

    def prospects(self, directions: NDArray) -> NDArray:
        """Rough roots, on rays where they are cheap and the input may well win; 0 on the others."""
        return np.zeros(len(directions))

    def roots_from(self, directions: NDArray, levels: NDArray) -> NDArray:
        """The root on each ray where it is at least the level given, and -1 on the others."""
        values = self._margin(directions, levels)
        found = np.where(np.isnan(values), np.nan, -1.0)
        positive = values > 0
        reached = levels[positive]
        found[positive] = roots(self._margin, directions[positive], reached, reached)
        return found


class HashingSolver(RaySolver):
    """Those of one bare qubit, whose closed form is several times as quick as an evaluator."""

    def __init__(self, erasure: Fraction) -> None:
        super().__init__(graph_code("single"), erasure, compiled=False)
        self._erasure = erasure

    def roots(self, directions: NDArray, guesses: NDArray) -> NDArray:
        return roots(partial(hashing_margin, erasure=self._erasure), directions, guesses)


class CurveSolver(RaySolver):
    """Those of a state of infinitely many qubits, where the rays meet its zero curve."""

    uses_floats = False
    _margin: CurveMargin

    def __init__(self, state: InfiniteState, erasure: Fraction) -> None:
        self._margin = CurveMargin(state, erasure)

    def single_error_roots(self, directions: NDArray) -> NDArray:
        """An error along the state's axis is a pure loss, and the other two leave it alone."""
        found = super().single_error_roots(directions)
        along = self._margin.shrink_rates(directions)[2] == 0
        found[along] = self.roots(directions[along], np.full(along.sum(), COLD_GUESS))
        return found

    def prospects(self, directions: NDArray) -> NDArray:
        """Where its axis shrinks most, which leaves the limit furthest from antidegradable."""
        rates = self._margin.shrink_rates(directions)
        suits = rates[2] == rates.max(axis=0)
        found = super().prospects(directions)
        guesses = np.full(suits.sum(), COLD_GUESS)
        found[suits] = roots(self._margin.rough, directions[suits], guesses)
        return found


@singledispatch
def ray_solver(code: Input, erasure: Fraction, compiled: bool) -> RaySolver:
    """The one place where surfaces and searches ask for an input's thresholds on many rays.

    A kind of input that has a quicker way to them registers a subclass of `RaySolver` here.
    """
    return RaySolver(code, erasure, compiled)


@ray_solver.register
def _curve_solver(state: InfiniteState, erasure: Fraction, compiled: bool) -> RaySolver:
    return CurveSolver(state, erasure)


def ray_point_cost(code: Input, erasure: Fraction = NO_ERASURE) -> Cost:
    """The `point_cost` of an input in a large surface."""
    return ray_solver(code, erasure, True).point_cost()
