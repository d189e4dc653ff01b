"""The difference D(x) = I₁(x)/k₁ - I₂(x)/k₂ between two codes, and where its sign changes.

A crossing is found as a threshold is, by steps 2 to 4 of docs/mathematics.md, "Thresholds". But D
has no trend, so the scan is a fixed grid, and every sign change on it counts.

An input that has no number k of logical qubits, such as a symmetric state, counts as one.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.analysis.curves import Curve, NoSignError, in_bits
from symci.analysis.effort import allows_optional
from symci.analysis.roots import locate
from symci.analysis.sign_changes import Level, sign_change_between_decimals
from symci.base.budget import Cost
from symci.base.errors import InputError, UndecidedError, quoted
from symci.base.precision import GUARD_BITS, has_sign, working_precision
from symci.base.rationals import HALF, exact_text
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Balance, Evaluator
from symci.noise.interface import Noise
from symci.noise.points import Point
from symci.noise.shapes import Shape
from symci.readers.channels import noise_on

# The levels of a scan are decimals with this many places.
_SCAN_PLACES = 6
# A scan takes the first of these numbers of steps that is estimated at no more than the seconds
# beside it, or else the fewest. Each number divides those before, so that scans share levels.
_STEPS = ((128, 2), (32, 5), (16, 60))
_FEWEST_STEPS = 8
# The finest scan also halves its first step this often.
_HALVINGS = 4
# Where x is the probability of one instruction among many, curves may cross at 0.1 or at 0.001.
# The levels then grow as this power of their number: 8 steps to 1/2 begin 0.0001, 0.002, 0.01.
_POWER = 4
# Where floats see no sign, balls try the most of these bits that take no longer than these
# seconds, or than twice the scan.
_HIDDEN_BITS = (256, 72, 40)
_HIDDEN_SECONDS = 2
# At a decimal beside a crossing, a sign that does not show is tried with this many more bits. The
# last try is optional work.
_MORE_BITS = 16
_MOST_BITS = 64


def shared_noise(codes: Sequence[Input], stated: Noise | None) -> Noise:
    """One family whose points serve the curves of all these inputs, at levels that all have.

    Stim's instructions leave the qubits that they do not name alone. So their noise on the largest
    code holds that on every other, which `shape_on` takes from it.

    Raises:
        InputError: The noise cannot act on one of them or cannot be scaled, or their levels do not
            measure the same thing.
    """
    circuits = [code for code in codes if code.own_noise]
    others = [code for code in codes if not code.own_noise]
    if circuits and others:
        raise InputError(
            f"{quoted(circuits[0].name)} is {circuits[0].kind} with its own noise, and "
            f"{quoted(others[0].name)} is {others[0].kind} that is sent through a channel. "
            "Their levels measure different things, so their curves have no common axis."
        )
    largest_first = sorted(codes, key=lambda code: code.n or 0, reverse=True)
    noises = [noise_on(code, stated) for code in largest_first]
    for noise in noises:
        noise.require_scaling()
    return min(noises, key=lambda noise: noise.top)


def shape_on(code: Input, shared: Shape) -> Shape:
    """The shape of `shared_noise` on the qubits that this input has. Its points stay the same."""
    return shared if shared.kinds is None else shared._replace(kinds=shared.kinds[: code.n])


class PerLogicalQubit:
    """One code's I/k. It remembers its floats, since it may be compared with two neighbours.

    `shape` is that of `shared_noise`.
    """

    def __init__(self, code: Input, shape: Shape) -> None:
        self.code = code
        self.divisor = code.k or 1
        self.whole = Cheapest(code, shape_on(code, shape), repeats=8)
        self._at_point = cache(self._estimate)

    def _estimate(self, point: tuple[float, ...]) -> NDArray:
        """The three logarithms of a `Balance`, at one point."""
        balance = self.whole.estimate(np.array([point]))
        return np.array(balance)[:, 0] - math.log(self.divisor)

    def estimate(self, points: NDArray) -> Balance:
        """I/k in floats, for an array (points, weights)."""
        by_point = np.array([self._at_point(tuple(point)) for point in points])
        return Balance(*by_point.T)


class Difference(Evaluator):
    """D, the value per logical qubit of the first code less that of the second."""

    def __init__(self, first: PerLogicalQubit, second: PerLogicalQubit) -> None:
        self._first = first
        self._second = second

    def is_known_zero(self, family: Noise, x: Fraction) -> bool:
        """Whether D(x) = 0 follows from the noise alone."""
        if family.ends_at_one_half and x == HALF:
            return True
        # With no noise, or with a known error, every code keeps all its logical qubits.
        have_logical_qubits = None not in (self._first.code.k, self._second.code.k)
        return have_logical_qubits and family.is_deterministic(x)

    def estimate(self, points: NDArray) -> Balance:
        first = self._first.estimate(points)
        second = self._second.estimate(points)
        return Balance(
            gain=np.logaddexp(first.gain, second.loss),
            loss=np.logaddexp(first.loss, second.gain),
            error=np.logaddexp(first.error, second.error),
        )

    def estimate_cost(self, n_points: int) -> Cost:
        first = self._first.whole.estimate_cost(n_points)
        second = self._second.whole.estimate_cost(n_points)
        return first + second

    def enclose(self, point: Point, bits: int) -> arb:
        first = self._first.whole.enclose(point, bits)
        second = self._second.whole.enclose(point, bits)
        with working_precision(max(bits, first.bits(), second.bits()) + GUARD_BITS):
            return first / self._first.divisor - second / self._second.divisor

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        first = self._first.whole.enclosure_cost(bits, n_points, point)
        second = self._second.whole.enclosure_cost(bits, n_points, point)
        return first + second


def _n_steps(evaluator: Evaluator) -> int:
    for n_steps, seconds in _STEPS:
        if evaluator.estimate_cost(n_steps).seconds <= seconds:
            return n_steps
    return _FEWEST_STEPS


def scan_levels(evaluator: Evaluator, family: Noise) -> list[Fraction]:
    """Decimals from 0 to the reach of the family, in order: the fewer, the more each costs."""
    n_steps = _n_steps(evaluator)
    power = _POWER if family.is_per_instruction else 1
    levels = [family.reach * Fraction(index, n_steps) ** power for index in range(n_steps + 1)]
    most_steps, _ = _STEPS[0]
    if n_steps == most_steps:
        levels += [levels[1] / 2**halvings for halvings in range(1, _HALVINGS + 1)]
    scale = 10**_SCAN_PLACES
    return sorted({Fraction(math.floor(x * scale), scale) for x in levels})


class Scan(NamedTuple):
    """What a scan saw of D.

    Attributes:
        signs: For each level in order, 1 or -1, or 0 where no sign was seen.
        balls: The enclosures at those levels where floats gave no sign.
        bits: The bits with which some of those showed a sign; 0 if none did.
    """

    signs: dict[Fraction, int]
    balls: dict[Fraction, arb]
    bits: int

    @property
    def brackets(self) -> list[tuple[Fraction, Fraction]]:
        """The pairs of levels that have opposite signs, and no level with a sign between them."""
        signed = [x for x, sign in self.signs.items() if sign]
        return [
            (below, above)
            for below, above in pairwise(signed)
            if self.signs[below] != self.signs[above]
        ]


def _bits_for_hidden_signs(evaluator: Evaluator, points: list[Point], n_levels: int) -> int:
    """The bits for the points at which floats see no sign; 0 if balls would take too long."""
    if not points:
        return 0
    seconds = max(_HIDDEN_SECONDS, 2 * evaluator.estimate_cost(n_levels).seconds)
    for bits in _HIDDEN_BITS:
        cost = evaluator.enclosure_cost(bits, len(points), max(points))
        if cost.affordable and cost.seconds <= seconds:
            return bits
    return 0


def scan(curve: Curve, levels: list[Fraction], known_zeros: set[Fraction]) -> Scan:
    """The sign of D at each level: from floats, or from balls where those see none."""
    signs = dict.fromkeys(levels, 0)
    balls = {}
    hidden = {}
    for x in levels:
        if x in known_zeros:
            balls[x] = arb(0)
        elif curve.sample(x).has_sign:
            signs[x] = 1 if curve.sample(x).ratio > 0 else -1
        else:
            hidden[x] = curve.family.at(x)

    if curve.family.is_per_instruction and any(signs.values()):
        # The scan reaches far past the levels at which such curves flatten out. Above the last sign
        # balls would be wasted, and those levels count as too close to tell.
        last = max(x for x in levels if signs[x])
        hidden = {x: point for x, point in hidden.items() if x < last}

    bits = _bits_for_hidden_signs(curve.evaluator, list(hidden.values()), len(levels))
    if bits:
        for x, point in hidden.items():
            balls[x] = curve.evaluator.enclose(point, bits)
            signs[x] = (balls[x] > 0) - (balls[x] < 0)
    balls_showed_a_sign = any(signs[x] for x in hidden)
    return Scan(signs, balls, bits if balls_showed_a_sign else 0)


def _signed_value(curve: Curve, x: Fraction, bits: int, certify: bool) -> arb:
    """D(x), as a ball that does not hold zero.

    A crossing often lies right on a decimal, by symmetry. So this gives up after three tries, much
    earlier than `Curve.proved` does.
    """
    if not certify:
        sample = curve.sample(x)
        if sample.has_sign:
            return in_bits(sample.ratio, sample.scale)
    point = curve.family.at(x)
    for more in (0, _MORE_BITS, _MOST_BITS):
        cost = curve.evaluator.enclosure_cost(bits + more, 1, point)
        is_allowed = allows_optional(cost) if more == _MOST_BITS else cost.affordable
        if is_allowed:
            ball = curve.evaluator.enclose(point, bits + more)
            if has_sign(ball):
                return ball
    raise NoSignError(
        f"{curve.subject} at {curve.family.symbol} = {exact_text(x)} cannot be told from zero; "
        "try fewer digits."
    )


def crossing_in(
    curve: Curve, seen: Scan, bracket: tuple[Fraction, Fraction], digits: int, certify: bool
) -> Level:
    """The crossing in one of the scan's brackets, cut off after `digits` places."""
    below, above = bracket
    if curve.family.ends_at_one_half and below < HALF < above:
        # The polynomial D has D(1 - x) = -D(x). So it changes sign at exactly 1/2, once one sign
        # shows that it is not 0 throughout.
        _signed_value(curve, below, max(curve.sample(below).sign_bits, seen.bits), certify)
        half = Decimal("0.5")
        return Level(half, half, half)

    # With as many places as the scan has, the decimals around the root stay inside its bracket.
    places = max(digits, _SCAN_PLACES)
    root = locate(curve, *bracket, resolution=0.01 * 0.1**places)
    # The scan knows the direction, even where floats could not see a slope.
    sign_before = seen.signs[below]
    root = root._replace(slope=-sign_before * abs(root.slope))

    bits = max(root.bits_for(places), seen.bits)
    value = partial(_signed_value, curve, bits=bits, certify=certify)
    change = sign_change_between_decimals(value, root, places, bracket, curve.family.top)
    if change is None:
        raise UndecidedError(
            f"{curve.subject} does not change sign near x = {root.x}, where floats say it does."
        )
    return change.cut_to(digits)
