"""The best rate of some codes against the hashing rate: along a family, or on planes p1 = f·p3."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import partial, singledispatch
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray

from symci.analysis.arrays import Logarithms, settled
from symci.base.budget import Cost
from symci.base.errors import InputError, LimitError, UndecidedError, option, quoted
from symci.base.notices import warn
from symci.base.rationals import HALF, Real, exact_text, rational
from symci.base.text import keep_as_text
from symci.codes.graph import Code, from_edges
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import IMPOSSIBLE
from symci.noise.channel import Channel
from symci.noise.erasure import VaryingErasure
from symci.noise.faults import Fault, convolved, to_coefficients
from symci.noise.interface import Noise
from symci.noise.points import Point
from symci.noise.shapes import Shape
from symci.noise.stim_noise import StimNoise
from symci.readers import channels
from symci.readers.inputs import CodeLike
from symci.runtime.parallel import pool_for
from symci.runtime.progress import track
from symci.studies import grid
from symci.studies.inputs import (
    COMPILE_SECONDS,
    TASK_SECONDS,
    entangled_inputs,
    noise_on_all,
    point_cost,
    title_for,
)
from symci.studies.rays import exact_with_erasure, points_with_erasure, ray_shape

PAPER_SLOPES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)
FAMILY_RESOLUTION = 100
PLANE_RESOLUTION = 256
RATE_DIGITS = 8
_MAX_TASK_POINTS = 1 << 15
_BYTES_PER_POINT = 250
# Unless a resolution is given, an input that is no code gets the finest that fits this time.
_FAMILY_RESOLUTIONS = (FAMILY_RESOLUTION, 50, 25, 10, 5)
_PLANE_RESOLUTIONS = (PLANE_RESOLUTION, 128, 64, 32, 16, 8)
_STATE_SECONDS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Rates:
    """The best rate of some codes, in bits per qubit. Make one with `symci.rates`.

    Along a family the arrays run over the noise level. On planes they run over the slopes, over p2,
    and over √(p1² + p3²); where p0 < 1/2 they hold nan. Rates have a relative error of 1e-9, and
    round rightly to 8 digits.

    Attributes:
        title: What pictures call these codes.
        codes: Their names.
        channel: The family's name with any erasure, or None on planes.
        planes: The slopes f of the planes p1 = f·p3.
        x: The noise level (the erasure, if that varies), or √(p1² + p3²).
        p: The probabilities p0 to p3 of a qubit that is not erased, along a last axis. With rates
            by qubit or Stim noise, their mean over the qubits.
        rate: The best rate.
        hashing: The rate of bare qubits under the same noise. Under correlated noise that is all n
            of them together, and it is nan if they are past the limits.
        winner: The index in `codes` of the best code, or -1.
        tiny: The best rates that are below 1e-300 in size, where `rate` underflows, by
            position in `rate.flat`.
        noise: The family itself, unless it is just one Pauli channel on every qubit; then None.
        plane_erasure: On planes, the probability that each qubit is lost.
    """

    title: str
    codes: tuple[str, ...]
    channel: str | None
    planes: tuple[float, ...]
    x: NDArray
    p: NDArray
    rate: NDArray
    hashing: NDArray
    winner: NDArray
    tiny: dict[int, Decimal] = field(default_factory=dict)
    noise: Noise | None = None
    plane_erasure: Fraction = Fraction(0)

    def __post_init__(self) -> None:
        keep_as_text(self, "title", "channel")

    def __repr__(self) -> str:
        where = f"under {self.channel}" if self.channel else f"on {len(self.planes)} planes"
        return f"<Rates of {self.title} {where}{self.erasure_phrase}: {self.rate.size:,} points>"

    @property
    def erasure_phrase(self) -> str:
        """@private What follows the title of planes with erasure. Otherwise it is empty."""
        return f" with erasure {exact_text(self.plane_erasure)}" if self.plane_erasure else ""

    @property
    def gain(self) -> NDArray:
        """The best rate's advantage over the hashing rate, or over 0 where that is negative."""
        return self.rate - np.maximum(self.hashing, 0)


def family_levels(family: Noise, resolution: int, between: Sequence[Real] | None) -> NDArray:
    """Evenly spaced levels `between` two ends, or else from 0 to the antidegradable point."""
    top = Fraction(math.ceil(family.antidegradable_point() * 100), 100)
    if top > family.top:
        # Rates by qubit may end at any fraction, which a double could pass.
        top = Fraction(math.floor(family.top * 10**6), 10**6)
    ends = [Fraction(0), top] if between is None else list(map(rational, between))
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= family.top:
        raise InputError(
            f"The range of x needs two increasing numbers between 0 and {float(family.top):.6g}, "
            "such as 0.18,0.2."
        )
    step = (ends[1] - ends[0]) / resolution
    levels = np.array([float(ends[0] + index * step) for index in range(resolution + 1)])
    if not np.all(np.diff(levels) > 0):
        raise InputError(
            "These levels are too close to tell apart in doubles; evaluate each with ci."
        )
    return levels


def _slopes(planes: bool | Sequence[Real]) -> tuple[float, ...]:
    """The distinct slopes f, in the order given."""
    exact = list(map(rational, PAPER_SLOPES if isinstance(planes, bool) else planes))
    if not all(0 <= slope <= 1e100 for slope in exact):
        raise InputError("The slope f of a plane p1 = f·p3 must lie between 0 and 1e100.")
    return tuple(dict.fromkeys(map(float, exact)))


def _plane_points(slopes: Sequence[float], resolution: int) -> tuple[NDArray, NDArray]:
    """x = √(p1² + p3²), of shape (slopes, p2, x), and p with a further axis for p0 to p3."""
    steps = np.linspace(0, 0.5, resolution + 1)
    slope, p2, x = np.meshgrid(slopes, steps, steps, indexing="ij")
    p3 = x / np.hypot(1, slope)
    return x, np.stack([1 - slope * p3 - p2 - p3, slope * p3, p2, p3], axis=-1)


@singledispatch
def _mean_paulis(family: Noise, x: NDArray) -> NDArray:
    """p0 to p3 of a qubit that is not erased, averaged over the qubits. Shape (levels, 4)."""
    raise InputError(f"{quoted(family.title)} gives no qubit a Pauli channel of its own.")


@_mean_paulis.register
def _fixed_paulis(family: VaryingErasure, x: NDArray) -> NDArray:
    return _mean_paulis(family.paulis, np.full(x.shape, float(family.pauli_level)))


@_mean_paulis.register
def _varying_paulis(family: Channel, x: NDArray) -> NDArray:
    counts = np.bincount(family.kinds or [0])
    by_kind = []
    for kind in range(len(counts)):
        by_kind.append(Channel(family.name, family.coefficients[4 * kind : 4 * kind + 4])(x))
    return np.average(by_kind, axis=0, weights=counts)


@_mean_paulis.register
def _marginal_paulis(family: StimNoise, x: NDArray) -> NDArray:
    """A qubit's error is the sum of its shares of all faults, but for those that erase it."""
    joint = set(family.shape.joint)
    by_qubit = [{0: fmpq_poly([1])} for _ in range(family.n_qubits)]
    for fault in family.pauli_faults:
        if fault.is_heralded and fault not in joint:
            continue
        for place, qubit in enumerate(fault.qubits):
            outcomes = fault.outcomes.distribution.items()
            share = Fault.of((fault.paulis(vector)[place], p) for vector, p in outcomes)
            by_qubit[qubit] = convolved(by_qubit[qubit], share.distribution)
    totals = [sum((each.get(pauli, 0) for each in by_qubit), fmpq_poly()) for pauli in range(4)]
    length = max(map(len, totals))
    means = tuple(to_coefficients(total / family.n_qubits, length) for total in totals)
    return Channel(family.name, means)(x)


def _shape(family: Noise | None, plane_erasure: Fraction) -> Shape:
    return family.shape if family else ray_shape(plane_erasure)


def _bare_qubits(shape: Shape) -> Code:
    """One qubit that is sent with no code; under noise that names its qubits, all of them.

    Their rate is 1 - H(error | erasures and heralds)/n. Correlations lower that entropy.
    """
    n = 1 if shape.kinds is None else len(shape.kinds)
    return from_edges([(qubit, n + qubit) for qubit in range(n)], 2 * n, n, "hashing")


class _RateTask(NamedTuple):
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


class _BestRates(NamedTuple):
    """At each point of a task, the fields of `Rates` with these names."""

    rate: NDArray
    hashing: NDArray
    winner: NDArray
    tiny: dict[int, Decimal]


def _best_rates(
    codes: Sequence[Input], with_hashing: bool, sweep: bool, task: _RateTask
) -> _BestRates:
    """Compare the codes by the sign and the logarithm of their rates, which do not underflow."""
    shape = _shape(task.family, task.plane_erasure)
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
    return _BestRates(signs * np.exp(logs), hashing, winner, winning_tiny)


def _on_grid(wanted: NDArray, parts: Iterable[_BestRates]) -> _BestRates:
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
    return _BestRates(rate, hashing, winner, tiny)


def _n_points(n_planes: int, resolution: int) -> int:
    return n_planes * (resolution + 1) ** 2 if n_planes else resolution + 1


def _default_resolution(inputs: Sequence[Input], point_seconds: float, n_planes: int) -> int:
    """The steps along each axis where none were asked for."""
    choices = _PLANE_RESOLUTIONS if n_planes else _FAMILY_RESOLUTIONS
    if all(each.k is not None for each in inputs):
        return choices[0]
    for steps in choices:
        if _n_points(n_planes, steps) * point_seconds < _STATE_SECONDS:
            return steps
    return choices[-1]


def _family(inputs: Sequence[Input], stated: Noise) -> Noise:
    """The noise on all the inputs, which must be one channel for their rates to be compared."""
    family = noise_on_all(inputs, stated)
    sizes = sorted({each.require_n() for each in inputs})
    if len(sizes) > 1 and not family.shape.is_uniform:
        raise InputError(
            f"Stim noise leaves the qubits that it does not name alone, so on {sizes[0]:,} and on "
            f"{sizes[-1]:,} qubits it is two channels, with two hashing rates. "
            "Give codes of one size."
        )
    return family


def _hashing_cost(shape: Shape) -> Cost:
    """Of one point. It counts only if joint faults tie the bare qubits together."""
    if not shape.joint:
        return Cost(0, 0)
    try:
        return point_cost(_bare_qubits(shape), shape)
    except (InputError, LimitError):
        return IMPOSSIBLE


def rates(
    *codes: CodeLike,
    channel: str | Noise | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    between: Sequence[Real] | None = None,
    planes: bool | Sequence[Real] = False,
    resolution: int | None = None,
    title: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Rates:
    """Compare the best rate of some codes with the hashing rate, along a family or on planes.

    Args:
        *codes: Anything that `symci.read_codes` takes.
        channel: The family, depolarizing unless given. It may be one whose erasure varies.
        erasure: The probability that each qubit is lost, and known to be. Planes take it too.
        noise: Error rates by qubit, in place of `channel`. They are scaled together, and x is their
            mean total. Or Stim noise, as for `symci.channel`, on codes of one size.
        between: The range of x; unless given, from 0 to the antidegradable point.
        planes: In place of a family, slopes f for p1 = f·p3. True gives those of arXiv:1910.00471.
        resolution: Steps along each axis: 100, or 256 on planes, or fewer where a symmetric state
            makes that slow.
        title: What pictures call these codes.
        workers: Processes on this machine, one per core unless given.
        scheduler: The address of a Dask cluster, in place of `workers`.

    Returns:
        The best rate at each point, and the code that has it.

    Raises:
        InputError: The input is malformed, or a code is not entangled with its reference.
        LimitError: The work is past `symci.limits`.

    Warns:
        UserWarning: If only the hashing rate of correlated noise is past the limits.

    Example:
        >>> result = rates("1-in-2..7", between=("0.189", "0.19"), resolution=1)
        >>> result.codes[result.winner[1]], bool(result.rate[1] > 0 > result.hashing[1])
        ('1-in-5', True)
    """
    if planes and (channel is not None or noise is not None or between is not None):
        raise InputError(
            "Give either planes, or a channel, rates by qubit or Stim noise and a range: "
            "a plane sets the Pauli channel of every qubit itself."
        )
    if resolution is not None:
        grid.require_resolution(resolution)
    inputs = entangled_inputs(codes)
    for each in inputs:
        each.refuse_circuit("a rate is per qubit that a code or a state sends through a channel")
        each.require_n()
    family = None
    if not planes:
        family = _family(inputs, channels.channel(channel, erasure=erasure, noise=noise))
    slopes = _slopes(planes) if planes else ()
    plane_erasure = channels.erasure_probability(erasure if planes else None)
    shape = _shape(family, plane_erasure)

    # 1. Count the work, and refuse too much. Half of a plane has p0 < 1/2, and is left out.
    costs = [point_cost(each, shape) for each in inputs]
    point_seconds = sum(each.seconds for each in costs) * (1 if family else 0.5)
    if resolution is None:
        resolution = _default_resolution(inputs, point_seconds, len(slopes))
    n_points = _n_points(len(slopes), resolution)
    cost = Cost(point_seconds * n_points, max(each.bytes for each in costs))
    instead = f"a lower {option('--resolution')}, or fewer or smaller codes"
    (cost + Cost(0, _BYTES_PER_POINT * n_points)).require("The rates", instead)
    hashing_cost = _hashing_cost(shape)
    with_hashing = (cost + hashing_cost.repeated(n_points)).affordable
    if with_hashing:
        cost += hashing_cost.repeated(n_points)
        point_seconds += hashing_cost.seconds
    else:
        warn(
            f"The hashing rate is left out. It needs the entropy of the correlated error on all "
            f"{inputs[0].n:,} qubits, which is past the limits."
        )

    # 2. Lay out the points.
    if family:
        x = family_levels(family, resolution, between)
        p = _mean_paulis(family, x)
        wanted = np.full(x.shape, True)
        places = x
    else:
        x, p = _plane_points(slopes, resolution)
        wanted = p[..., 0] >= 0.5
        places = p[wanted]

    # 3. Evaluate them, a chunk to a task. The last bits of a rate depend on whether the code is
    # compiled, so the estimate alone decides that, and no clock.
    size = max(1, int(min(_MAX_TASK_POINTS, TASK_SECONDS / point_seconds)))
    starts = range(0, len(places), size)
    tasks = (_RateTask(family, plane_erasure, places[start : start + size]) for start in starts)
    work = partial(_best_rates, inputs, with_hashing, cost.seconds > COMPILE_SECONDS)
    with pool_for(cost, workers, scheduler) as pool:
        best = _on_grid(wanted, track(pool.map(work, tasks), "rates", len(starts)))

    return Rates(
        title=title or title_for(codes, inputs),
        codes=tuple(each.name for each in inputs),
        channel=family.title if family else None,
        planes=slopes,
        x=x,
        p=p,
        noise=None if shape.is_plain else family,
        plane_erasure=plane_erasure,
        **best._asdict(),
    )
