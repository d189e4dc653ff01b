"""The best rate of some codes against the hashing rate: along a family, or on planes p1 = f·p3."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.base.errors import InputError, option
from symci.base.notices import warn
from symci.base.rationals import Real, exact_text
from symci.base.text import keep_as_text
from symci.codes.inputs import Input
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.inputs import CodeLike
from symci.runtime.parallel import pool_for
from symci.runtime.progress import track
from symci.studies import grid
from symci.studies.best_rates import RateTask, best_rates, hashing_point_cost, on_grid, shape_of
from symci.studies.inputs import (
    COMPILE_SECONDS,
    TASK_SECONDS,
    entangled_inputs,
    noise_on_all,
    point_cost,
    title_for,
)
from symci.studies.rate_points import family_levels, mean_paulis, plane_points, plane_slopes

FAMILY_RESOLUTION = 100
PLANE_RESOLUTION = 256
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


def _warn_of_no_hashing(n: int, one_point: Cost) -> None:
    advice = f" A lower {option('--resolution')} may bring it within them."
    warn(
        "The hashing rate is left out. It needs the entropy of the correlated error on all "
        f"{n:,} qubits, which is past the limits.{advice if one_point.affordable else ''}"
    )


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
    slopes = plane_slopes(planes) if planes else ()
    plane_erasure = channels.erasure_probability(erasure if planes else None)
    shape = shape_of(family, plane_erasure)

    # 1. Count the work, and refuse too much. Half of a plane has p0 < 1/2, and is left out.
    costs = [point_cost(each, shape) for each in inputs]
    point_seconds = sum(each.seconds for each in costs) * (1 if family else 0.5)
    if resolution is None:
        resolution = _default_resolution(inputs, point_seconds, len(slopes))
    n_points = _n_points(len(slopes), resolution)
    cost = Cost(point_seconds * n_points, max(each.bytes for each in costs))
    instead = f"a lower {option('--resolution')}, or fewer or smaller codes"
    (cost + Cost(0, _BYTES_PER_POINT * n_points)).require("The rates", instead)
    hashing_cost = hashing_point_cost(shape)
    with_hashing = (cost + hashing_cost.repeated(n_points)).affordable
    if with_hashing:
        cost += hashing_cost.repeated(n_points)
        point_seconds += hashing_cost.seconds
    else:
        _warn_of_no_hashing(inputs[0].require_n(), hashing_cost)

    # 2. Lay out the points.
    if family:
        x = family_levels(family, resolution, between)
        p = mean_paulis(family, x)
        wanted = np.full(x.shape, True)
        places = x
    else:
        x, p = plane_points(slopes, resolution)
        wanted = p[..., 0] >= 0.5
        places = p[wanted]

    # 3. Evaluate them, a chunk to a task. The last bits of a rate depend on whether the code is
    # compiled, so the estimate alone decides that, and no clock.
    size = max(1, int(min(_MAX_TASK_POINTS, TASK_SECONDS / point_seconds)))
    starts = range(0, len(places), size)
    tasks = (RateTask(family, plane_erasure, places[start : start + size]) for start in starts)
    work = partial(best_rates, inputs, with_hashing, cost.seconds > COMPILE_SECONDS)
    with pool_for(cost, workers, scheduler) as pool:
        best = on_grid(wanted, track(pool.map(work, tasks), "rates", len(starts)))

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
