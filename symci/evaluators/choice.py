"""The one place that chooses among evaluators: for each factor and each request, the cheapest."""

import importlib
import math
import pkgutil
from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import cache, reduce
from typing import ClassVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci import evaluators
from symci.base.budget import Cost
from symci.base.errors import InputError, quoted
from symci.base.precision import GUARD_BITS, working_precision
from symci.codes.inputs import Input
from symci.evaluators.interface import LOG_ZERO, Balance, Evaluator, Problem
from symci.evaluators.logarithms import log_one_minus_exp
from symci.evaluators.series.dephasing import log_distance_from_integer
from symci.noise.points import Point, fits_doubles
from symci.noise.shapes import Shape
from symci.runtime.progress import stage

# An estimate whose error passes this share of its terms is tried again with the next evaluator.
_LOG_POOR = math.log(1e-7)
_FREE = Cost(0, 0)


@cache
def _offers(name: str) -> list[Callable[[Problem], Iterable[Evaluator]]]:
    """The function of this name in each folder beside this file that has one."""
    folders = [module.name for module in pkgutil.iter_modules(evaluators.__path__) if module.ispkg]
    modules = [importlib.import_module(f"{evaluators.__name__}.{folder}") for folder in folders]
    return [getattr(module, name) for module in modules if hasattr(module, name)]


def _preference(cost: Cost) -> tuple[bool, float]:
    """A sorting key: work within the limits comes first, and then the quicker."""
    return not cost.affordable, cost.seconds


def _ranked(candidates: list[Evaluator], cost_of: Callable[[Evaluator], Cost]) -> list[Evaluator]:
    return sorted(candidates, key=lambda candidate: _preference(cost_of(candidate)))


def _estimate(ranked: list[Evaluator], points: NDArray) -> NDArray:
    """The three rows of a `Balance` from the first evaluator, improved by the others where poor."""
    first, *others = ranked
    result = np.array(first.estimate(points))
    for other in others:
        so_far = Balance(*result)
        poor = np.flatnonzero(so_far.error - so_far.scale > _LOG_POOR)
        if not len(poor):
            break
        # Other floats are pointless where the first evaluator's balls are quicker.
        cost = other.estimate_cost(len(poor))
        if cost.affordable and cost.seconds < first.enclosure_cost(GUARD_BITS, len(poor)).seconds:
            again = other.estimate(points[poor])
            is_better = again.error < so_far.error[poor]
            result[:, poor] = np.where(is_better, np.array(again), result[:, poor])
    return result


class _Choice(Evaluator):
    """Each independent factor of an input, with the evaluators that are offered for it.

    It refuses work that is past the limits. Each request is expected to come `repeats` times, which
    may repay an evaluator's preparation.
    """

    # What is evaluated, and the function by which a folder offers to do it.
    _quantity: ClassVar[str]
    _offered_by: ClassVar[str]

    def __init__(self, code: Input, shape: Shape, sweep: bool, repeats: int) -> None:
        code.require_noise(shape)
        self.code = code
        self._shape = shape
        self._repeats = repeats
        self.problems = [Problem(part, its_shape, sweep) for part, its_shape in code.factors(shape)]
        self._candidates = [
            [evaluator for offers in _offers(self._offered_by) for evaluator in offers(problem)]
            for problem in self.problems
        ]
        if not all(self._candidates):
            raise InputError(f"{quoted(code.name)} cannot be evaluated under this kind of noise.")

    def _rankings(self, cost_of: Callable[[Evaluator], Cost]) -> list[list[Evaluator]]:
        """For each factor, its evaluators from the cheapest on."""
        return [_ranked(candidates, cost_of) for candidates in self._candidates]

    def _least_cost(self, cost_of: Callable[[Evaluator], Cost]) -> Cost:
        """The sum over the factors of the cost of the cheapest evaluator."""
        least = (min(map(cost_of, candidates), key=_preference) for candidates in self._candidates)
        return sum(least, _FREE)

    def _require(self, costs: Iterable[Cost]) -> None:
        work = f"The {self._quantity} of {quoted(self.code.name)}"
        smaller = "circuit" if self.code.own_noise else "code"
        sum(costs, _FREE).require(work, f"a smaller {smaller} or fewer digits")

    def estimate_cost(self, n_points: int) -> Cost:
        return self._least_cost(lambda each: each.estimate_cost(n_points))

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        return self._least_cost(lambda each: each.enclosure_cost(bits, n_points, point))

    def _estimates(self, points: NDArray) -> list[NDArray]:
        """The three rows of a `Balance` for each factor."""
        rankings = self._rankings(lambda each: each.estimate_cost(len(points) * self._repeats))
        self._require(ranked[0].estimate_cost(len(points)) for ranked in rankings)
        with stage(f"{quoted(self.code.name)} in floats"):
            return [_estimate(ranked, points) for ranked in rankings]

    @abstractmethod
    def _is_known_zero(self, point: Point) -> bool:
        """Whether the result is 0 for a reason that takes no evaluator."""

    @abstractmethod
    def _joined(self, first: arb, second: arb) -> arb:
        """The result for two independent inputs together."""

    def enclose(self, point: Point, bits: int) -> arb:
        if not self._shape.holds(point):
            raise ValueError("The point lacks the symmetry for which this evaluator was made.")
        if self._is_known_zero(point):
            return arb(0)
        rankings = self._rankings(lambda each: each.enclosure_cost(bits, self._repeats, point))
        chosen = [ranked[0] for ranked in rankings]
        self._require(each.enclosure_cost(bits, 1, point) for each in chosen)
        with stage(f"enclosing {quoted(self.code.name)} to {bits} bits"):
            parts = [each.enclose(point, bits) for each in chosen]
        # The result must keep every bit of its parts, which may have more than were asked for.
        precision = max([bits, *(part.bits() for part in parts)]) + GUARD_BITS
        with working_precision(precision):
            return reduce(self._joined, parts, arb(0))


class Cheapest(_Choice):
    """The coherent information of a whole input: the sum over its factors.

    `signs_only` admits an input that has no values.
    """

    _quantity = "coherent information"
    _offered_by = "offers"

    def __init__(
        self,
        code: Input,
        shape: Shape,
        *,
        sweep: bool = False,
        repeats: int = 1,
        signs_only: bool = False,
    ) -> None:
        if not signs_only:
            code.require_values()
        super().__init__(code, shape, sweep, repeats)
        offered = [each for candidates in self._candidates for each in candidates]
        self.n_qubits = max([code.n or 1, *(each.n_qubits for each in offered)])
        self.amplitude_bits = max((each.amplitude_bits for each in offered), default=0)
        self.has_exact_zeros = all(each.has_exact_zeros for each in offered)
        self.has_absolute_radius = any(each.has_absolute_radius for each in offered)

    def _is_known_zero(self, point: Point) -> bool:
        return self.code.is_known_zero(self._shape, point)

    def _joined(self, first: arb, second: arb) -> arb:
        return first + second

    def estimate(self, points: NDArray) -> Balance:
        parts = self._estimates(points)
        if not parts:
            return Balance(*np.full((3, len(points)), LOG_ZERO))
        return Balance(*reduce(np.logaddexp, parts))

    def cancelled_bits(self, point: Point) -> int:
        """The cancellation that long blocks cause, as `series.dephasing` foresees it.

        A value that lies very near to a whole number, and that floats cannot tell from 0, lies
        that near to 0. A state's own evaluators foresee its cancellation.
        """
        if not self.problems or not fits_doubles(point):
            return 0
        if self.has_absolute_radius:
            return min(each.cancelled_bits(point) for part in self._candidates for each in part)
        log_distance = max(log_distance_from_integer(problem, point) for problem in self.problems)
        if log_distance >= 0 or not self.estimate_cost(1).affordable:
            return 0
        balance = self.estimate(np.array([point], dtype=float))
        if not np.isnan(balance.log_ratio()[0]):
            return 0
        return max(0, int((balance.scale[0] - log_distance) / math.log(2)))


def require_syndromes(code: Input) -> None:
    """Refuse an input that has no failure probability."""
    if not code.has_values:
        raise InputError(
            f"{quoted(code.name)} is {code.kind}, which has a threshold but no failure "
            "probability. Give one of its codes."
        )
    if code.k is None:
        raise InputError(
            f"{quoted(code.name)} is {code.kind}, which has no syndromes to decode, and so no "
            "failure probability. That takes a stabilizer code or a circuit."
        )


class CheapestFailure(_Choice):
    """The probability that the best decoder fails on some factor of a whole input.

    That is 1 - Π(1 - f) over the factors. It is summed as f1 + (1 - f1)·f2, in which no digits
    cancel.
    """

    _quantity = "failure probability"
    _offered_by = "failure_offers"

    def __init__(self, code: Input, shape: Shape) -> None:
        require_syndromes(code)
        super().__init__(code, shape, sweep=False, repeats=1)

    def _is_known_zero(self, point: Point) -> bool:
        """Whether each qubit suffers one error for certain, such as none."""
        return not self._shape.has_level and set(point) <= {0, 1}

    def _joined(self, first: arb, second: arb) -> arb:
        return first + (1 - first) * second

    def estimate(self, points: NDArray) -> Balance:
        total, loss, error = np.full((3, len(points)), LOG_ZERO)
        for log_failure, _, its_error in self._estimates(points):
            total = np.logaddexp(total, log_one_minus_exp(total) + log_failure)
            error = np.logaddexp(error, its_error)
        return Balance(total, loss, error)
