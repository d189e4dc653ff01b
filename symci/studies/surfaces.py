"""Threshold surfaces: the best threshold of a set of codes on every ray of the grid."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symci.analysis.frames import distinct_frames
from symci.base.budget import Cost
from symci.base.errors import InputError, option
from symci.base.rationals import HALF, Real, exact_text
from symci.base.text import keep_as_text
from symci.codes.inputs import Input
from symci.readers.channels import erasure_probability
from symci.readers.inputs import CodeLike, only
from symci.runtime.parallel import Pool, pool_for
from symci.runtime.progress import track
from symci.studies import grid
from symci.studies.compiling import repays_compiling
from symci.studies.extremes import Ray, proved_ray, rough_gain
from symci.studies.inputs import TASK_SECONDS, entangled_inputs, title_for
from symci.studies.rays import NO_ERASURE, SCALE, ray_point_cost, ray_shape
from symci.studies.shared_curves import FoundPiece, curves_cost, winning_pieces
from symci.studies.surface_costs import require_affordable, row_cost, surface_cost
from symci.studies.sweeps import Best, Sweep, run_sweep

DEFAULT_RESOLUTION = 128
HASHING = "hashing"
# A task has at most this many rays and codes.
_BAND_RAYS = 1 << 15
_BATCH_CODES = 64
_BYTES_PER_RAY = 110


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """The best threshold of some codes on each ray. Make one with `symci.surface`.

    The arrays run over θ and φ. Thresholds are cut off after 10 places, and are nan on a ray that
    could not be resolved.

    Attributes:
        title: What pictures call these codes.
        codes: Their names. With `best_frame`, each code is listed in each of its distinct frames.
        against: "hashing", or the name of the code that they are compared with.
        direction: The shares of p1, p2 and p3 in each ray, along a last axis.
        threshold: The best threshold.
        hashing: That of one bare qubit.
        baseline: That of `against`.
        winner: The index in `codes` of the best code, or -1.
        erasure: The probability that each qubit is lost, for the codes and the baseline alike.
    """

    title: str
    codes: tuple[str, ...]
    against: str
    direction: NDArray
    threshold: NDArray
    hashing: NDArray
    baseline: NDArray
    winner: NDArray
    erasure: Fraction = NO_ERASURE
    _proved: tuple[Ray, ...] = ()
    _frames: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        keep_as_text(self, "title", "against")

    def __repr__(self) -> str:
        counts = f"{self.threshold.size:,} rays, {self.n_unresolved:,} unresolved"
        return f"<Surface of {self.heading}: {counts}>"

    @property
    def heading(self) -> str:
        """@private The title, and any erasure."""
        if self.erasure:
            return f"{self.title} with erasure {exact_text(self.erasure)}"
        return f"{self.title}"

    @property
    def resolution(self) -> int:
        """The steps in each angle."""
        return self.threshold.shape[1] - 1

    @property
    def gain(self) -> NDArray:
        """`threshold` less `baseline`. Both are cut off, so its tenth place may be off by one."""
        return rough_gain(self.threshold, self.baseline)

    @property
    def n_unresolved(self) -> int:
        """The rays on which neither floats nor balls within the limits gave a sign."""
        return int(np.isnan(self.gain).sum())

    def _highest(self, values: NDArray) -> Ray | None:
        """The ray of the highest value, with its proof if there is one. None if all are nan."""
        if np.isnan(values).all():
            return None
        at = np.unravel_index(np.nanargmax(values), values.shape)
        winner = int(self.winner[at])
        ray = Ray(
            direction=tuple(self.direction[at].tolist()),
            code=self.codes[winner],
            winner=winner,
            threshold=float(self.threshold[at]),
            baseline=float(self.baseline[at]),
            frame=self._frames[winner] if self._frames else None,
        )
        for proved in self._proved:
            if proved == ray:
                return proved
        return ray

    @property
    def largest_gain(self) -> Ray | None:
        """The ray of the highest `gain`. It is certified if the surface was not loaded."""
        return self._highest(self.gain)

    @property
    def largest_loss(self) -> Ray | None:
        """The ray of the lowest `gain`."""
        return self._highest(-self.gain)


def is_contested(surface: Surface) -> NDArray:
    """Which rays have a true winner: they are resolved, and not all codes tie on them."""
    return (surface.winner >= 0) & grid.is_mixed(surface.direction, surface.erasure)


def joined(bands: Iterable[Surface]) -> Surface:
    """The whole surface, from its bands of rows in order."""
    parts = list(bands)
    return replace(
        parts[0],
        direction=np.concatenate([part.direction for part in parts]),
        threshold=np.concatenate([part.threshold for part in parts]),
        hashing=np.concatenate([part.hashing for part in parts]),
        baseline=np.concatenate([part.baseline for part in parts]),
        winner=np.concatenate([part.winner for part in parts]),
    )


def require_room(resolution: int) -> None:
    """Refuse a surface that is too large to hold whole."""
    grid.require_resolution(resolution)
    cost = Cost(0, _BYTES_PER_RAY * (resolution + 1) ** 2)
    cost.require("Holding the surface", f"a lower {option('--resolution')}")


class Checkpoint:
    """Keeps the best thresholds of some rows after the first `n_codes` codes.

    This one keeps nothing. A search's store keeps them in its file.
    """

    def n_codes_done(self, rows: range) -> int:
        return 0

    def load(self, rows: range) -> Best | None:
        return None

    def save(self, rows: range, n_codes: int, best: Best) -> None:
        pass


def _cut(length: int, size: int) -> list[range]:
    """The indices below `length`, `size` at a time."""
    return [range(start, min(start + size, length)) for start in range(0, length, size)]


def surface_erasure(erasure: Real | None) -> Fraction:
    """The exact probability of erasure, which must leave some level positive."""
    probability = erasure_probability(erasure)
    if probability >= HALF:
        raise InputError(
            "With an erasure of 1/2 or more no input is positive at any level, "
            "so there is no surface."
        )
    return probability


def rates_by_qubit_refused() -> InputError:
    return InputError(
        "A surface sweeps the direction of one Pauli channel that all qubits share, and rates by "
        "qubit fix each qubit's own, as Stim noise does; "
        f"leave out {option('--noise')}, or find one threshold."
    )


class SurfaceTasks:
    """A surface cut into tasks, each for a band of rows and a batch of codes.

    `costs` are the `ray_point_cost` of each code. A surface past the limits is refused at once.
    """

    def __init__(
        self,
        codes: Sequence[Input],
        costs: Sequence[Cost],
        against: Input | None,
        resolution: int,
        erasure: Fraction = NO_ERASURE,
    ) -> None:
        grid.require_resolution(resolution)
        self._codes = codes
        self._against = against
        self._resolution = resolution
        self._erasure = erasure
        self._batches = _cut(len(codes), _BATCH_CODES)

        groups = [costs[batch.start : batch.stop] for batch in self._batches]
        code_costs = list(zip(codes, costs, strict=True))
        if against:
            its_point = ray_point_cost(against, erasure)
            groups.append([its_point])
            code_costs.append((against, its_point))
        require_affordable(groups, resolution)
        self.cost = surface_cost(groups, resolution)

        width = resolution + 1
        row_seconds = max(row_cost(points, resolution).seconds for points in groups)
        band_rows = min(_BAND_RAYS / width, TASK_SECONDS / row_seconds)
        self._bands = _cut(width, max(1, int(band_rows)))
        costliest, its_point = max(code_costs, key=lambda pair: pair[1].seconds)
        self._compiled = repays_compiling(self.cost, costliest, its_point, erasure)

        self.cost += curves_cost([code for code, _ in code_costs])
        self.cost.require("The surface", "fewer or shallower states")

    def _sweeps(
        self, rows: range, batches: Sequence[range], pieces: Sequence[FoundPiece]
    ) -> list[Sweep]:
        """The tasks of one band: its batches, the hashing bound, and any code to compare with."""
        groups = [self._codes[batch.start : batch.stop] for batch in batches]
        groups.append([])
        if self._against:
            groups.append([self._against])
        return [
            Sweep(self._resolution, rows, codes, self._compiled, self._erasure, pieces)
            for codes in groups
        ]

    def bands(self, title: str, pool: Pool, checkpoint: Checkpoint) -> Iterator[Surface]:
        """The surface, a band at a time. What the checkpoint holds is not computed again."""
        batches_left = {}
        for rows in self._bands:
            n_done = checkpoint.n_codes_done(rows)
            batches_left[rows] = [batch for batch in self._batches if batch.stop > n_done]
        is_done = not any(batches_left.values())
        pieces = [] if is_done else winning_pieces(self._codes, self._erasure, pool)
        sweeps = []
        for rows, batches in batches_left.items():
            sweeps += self._sweeps(rows, batches, pieces)
        results = iter(track(pool.map(run_sweep, sweeps), "surface", len(sweeps)))

        names = tuple(code.name for code in self._codes)
        against = self._against.name if self._against else HASHING
        for rows, batches in batches_left.items():
            directions = grid.directions(self._resolution, rows)
            shape = directions.shape[:2]
            best = checkpoint.load(rows) or Best(np.full(shape, -1.0), np.zeros(shape, np.int32))
            # The results arrive in the order of `_sweeps`.
            for batch in batches:
                levels, winners = next(results)
                best = best.merged(Best(levels, winners + batch.start))
                checkpoint.save(rows, batch.stop, best)
            hashing = next(results).levels / SCALE
            baseline = next(results).levels / SCALE if self._against else hashing
            threshold = best.levels / SCALE
            winner = np.where(np.isnan(threshold), -1, best.winners)
            yield Surface(
                title,
                names,
                against,
                directions,
                threshold,
                hashing,
                baseline,
                winner,
                self._erasure,
            )


def baseline_code(against: CodeLike) -> Input | None:
    """The one code to compare with, or None for the hashing bound."""
    if against is None or (isinstance(against, str) and against == HASHING):
        return None
    return only(entangled_inputs([against]), against)


class SurfaceRequest:
    """The inputs of a surface, each in the frames that compete, and what they are compared with."""

    def __init__(
        self, inputs: Sequence[Input], against: Input | None, erasure: Real | None, best_frame: bool
    ) -> None:
        for each in (*inputs, against) if against else inputs:
            each.refuse_circuit("a surface sends a code or a state through every Pauli channel")
        self._inputs = inputs
        self._against = against
        self._erasure = surface_erasure(erasure)
        self._codes = inputs
        self._frames: tuple[str, ...] = ()
        if best_frame:
            by_input = [distinct_frames(each, ray_shape(self._erasure)) for each in inputs]
            self._codes = [code for framed in by_input for code in framed.values()]
            self._frames = tuple(frame for framed in by_input for frame in framed)

    def title_from(self, sources: Sequence[object]) -> str:
        """The title that is given unasked."""
        names = title_for(sources, self._inputs)
        return f"{names} in the best frame" if self._frames else names

    def bands(
        self, resolution: int, title: str, workers: int | None, scheduler: str | None
    ) -> Iterator[Surface]:
        """The surface a band of rows at a time, with nothing certified."""
        grid.require_resolution(resolution)
        costs = [ray_point_cost(code, self._erasure) for code in self._codes]
        tasks = SurfaceTasks(self._codes, costs, self._against, resolution, self._erasure)
        with pool_for(tasks.cost, workers, scheduler) as pool:
            for band in tasks.bands(title, pool, Checkpoint()):
                yield replace(band, _frames=self._frames)

    def proved(self, ray: Ray) -> Ray:
        """One of its rays, with the gain certified if that is within the limits."""
        return proved_ray(ray, self._codes[ray.winner], self._against, self._erasure)


def surface(
    *codes: CodeLike,
    resolution: int = DEFAULT_RESOLUTION,
    against: CodeLike = HASHING,
    erasure: Real | None = None,
    noise: Any = None,
    best_frame: bool = False,
    title: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Surface:
    """Find the best threshold of some codes on each of (resolution + 1)² rays of Pauli noise.

    The rays are (sin θ cos φ, sin θ sin φ, cos θ), scaled to sum to 1, for θ and φ from 0 to π/2
    (Bausch and Leditzky, arXiv:1910.00471, "Numerical Methods").

    Args:
        *codes: Anything that `symci.read_codes` takes: codes, symmetric states and limits.
        resolution: The steps in each angle.
        against: The code to compare with, or "hashing". It stays in its own frame.
        erasure: The probability that each qubit is lost, and known to be. The hashing bound and
            `against` suffer it too.
        noise: Refused, since rates by qubit and Stim noise leave no direction to sweep.
        best_frame: On each ray, take each code in the best of the six ways to rename X, Y and Z on
            all its qubits at once.
        title: What pictures call these codes.
        workers: Processes on this machine, one per core unless given.
        scheduler: The address of a Dask cluster, in place of `workers`.

    Returns:
        The surface, with its largest gain and loss certified where that is within the limits.

    Raises:
        InputError: The input is malformed, or a code is not entangled with its reference.
        LimitError: The work is past `symci.limits`.
        WorkerError: A worker died, or the cluster cannot be used.

    Example:
        >>> best = surface("1-in-2..9", resolution=8).largest_gain
        >>> best.code, best.gain, best.certified
        ('1-in-9', 0.0093015889, True)
    """
    if noise is not None:
        raise rates_by_qubit_refused()
    require_room(resolution)
    inputs = entangled_inputs(codes)
    request = SurfaceRequest(inputs, baseline_code(against), erasure, best_frame)
    title = title or request.title_from(codes)
    result = joined(request.bands(resolution, title, workers, scheduler))
    extremes = filter(None, (result.largest_gain, result.largest_loss))
    return replace(result, _proved=tuple(map(request.proved, extremes)))
