"""Follow each start as far as it leads, keep the best state, and prove its threshold."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symci.analysis.requests import ThresholdRequest, curve_of, threshold_cost
from symci.analysis.results import Threshold
from symci.analysis.roots import Root
from symci.analysis.thresholds import threshold
from symci.base.budget import Cost, current_limit
from symci.base.errors import InputError, LimitError, option, quoted, whole_number
from symci.base.files import FilePath
from symci.base.precision import bits_for
from symci.base.rationals import rational
from symci.codes.graph import Code
from symci.codes.infinite_states import InfiniteState
from symci.codes.states import require_size
from symci.noise.channel import Channel
from symci.noise.stim_noise import StimNoise
from symci.readers import channels
from symci.readers.inputs import CodeLike, code
from symci.readers.states.records import AnyState
from symci.runtime.parallel import Pool, affordable_workers, threads
from symci.studies.optimizing.arithmetic import DOUBLES
from symci.studies.optimizing.ascent import Ascent, Iterate, with_more_weights
from symci.studies.optimizing.comparison import comparison_lines, comparisons
from symci.studies.optimizing.costs import level_cost
from symci.studies.optimizing.repetition import repetition_state
from symci.studies.optimizing.starts import first_level, fresh_starts, given_starts
from symci.studies.optimizing.state_file import StateFile, is_positive
from symci.studies.optimizing.trials import INFINITE, Trial

DEFAULT_DIGITS = 6
# In bits. Doubles resolve the first, and the search on finitely many qubits the second.
DEFAULT_LEAST_VALUE = 1e-13
LEAST_VALUE = 1e-21

# A start that fails at its first level is tried lower: down to the first of these shares of that
# level once another start has succeeded, and otherwise down to the second.
_LOW_LEVEL = 0.8
_LOWEST_LEVEL = 1e-3
# A start is given up when the best level is this many of its own steps away.
_HOPELESS_STEPS = 15
# It is kept when that level is this few steps away, or while its value is still this large.
_CLOSE_STEPS = 2
_SETTLED_VALUE = 3e-3
# Otherwise it is kept only while its value is this many times that of the best start.
_LEAD = 1.5
# A given state is deep enough if its value next to its root is below this share of the least.
_FAR_BELOW = 1e-2
# The search ends when it and the proof together would take this share of the time limit.
_PLANNED_SHARE = 0.8
# Work is refused if this many levels from the first start are past the limit.
_FEWEST_LEVELS = 4
# About how far the search's own root lies from the true one.
_ROOT_ERROR = 2e-5


def _root(iterate: Iterate) -> Root:
    """Where the proof of the threshold should begin to look."""
    slope = abs(iterate.value / iterate.distance_to_root) if iterate.value else 1
    return Root(iterate.root, -slope, slope * _ROOT_ERROR, 0, located=True)


class _StateSearch:
    """The best state so far, and the clock. `stopped` says that the limits ended the search."""

    def __init__(self, channel: Channel, least: float, digits: int, name: str, pool: Pool) -> None:
        self.ascent = Ascent(channel, least, self.in_time, pool)
        self.best: Iterate | None = None
        self.stopped = False
        self._channel = channel
        self._digits = digits
        self._name = name
        self._best_path: list[Iterate] = []
        self._started = time.monotonic()
        self._proof_seconds = 0.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def in_time(self) -> bool:
        """Whether there is time to go on, and still to prove the best state."""
        if self.elapsed + self._proof_seconds > _PLANNED_SHARE * current_limit().seconds:
            self.stopped = True
        return not self.stopped

    def improvements(self, starts: Sequence[Trial]) -> Iterator[Iterate]:
        """Each state that is positive at a higher level than all before it.

        A start sets out from the highest level at which it is positive, since lower ones would
        lead it astray.
        """
        first = first_level(self._channel)
        for start in starts:
            x, value = self.ascent.highest_positive_level(start, first)
            lowest = first * (_LOW_LEVEL if self.best else _LOWEST_LEVEL)
            path = []
            for iterate in self.ascent.iterates(start, x, lowest, value):
                path.append(iterate)
                if self.best and iterate.x <= self.best.x:
                    if self._is_left_behind(iterate, self.best):
                        break
                elif self._accept(iterate):
                    self._best_path = path
                    yield iterate

    def take_best(self, trials: Sequence[Trial]) -> Iterate | None:
        """Make the trial with the highest root the best state, if any has a root."""
        lowest = _LOWEST_LEVEL * first_level(self._channel)
        found = filter(None, (self.ascent.below_root(trial, lowest) for trial in trials))
        best = max(found, key=lambda iterate: iterate.root, default=None)
        if best:
            self._accept(best)
        return best

    def continued(self) -> Iterator[Iterate]:
        """States that are positive past the root of the best one: at least one, if there is any.

        There is none to look for if the best state is already past doubles, and far below the
        least value.
        """
        start = self.best
        least = self.ascent.least
        if start is None or start.value < min(_FAR_BELOW * least, DOUBLES.floor):
            return
        ascent = self.ascent._replace(least=min(least, start.value))
        trial = with_more_weights(start)
        for iterate in ascent.iterates(trial, start.root, start.root, start.value):
            if self._accept(iterate):
                yield iterate
            if self.ascent.is_last(iterate):
                return

    def _accept(self, iterate: Iterate) -> bool:
        """Make it the best state, unless no time or memory is left to prove it."""
        evaluator = curve_of(iterate.trial.exact(self._name), self._channel).evaluator
        proof = threshold_cost(evaluator, self._digits, True, _root(iterate))
        spent = Cost(self.elapsed / _PLANNED_SHARE, 0)
        if self.best and not (spent + proof).affordable:
            self.stopped = True
            return False
        self.best = iterate
        self._proof_seconds = proof.seconds
        return True

    def _is_left_behind(self, iterate: Iterate, best: Iterate) -> bool:
        """Whether it is far from the best level, or the best start had about its value here."""
        steps = (best.x - iterate.x) / iterate.distance_to_root
        if steps > _HOPELESS_STEPS:
            return True
        if steps < _CLOSE_STEPS or iterate.value > _SETTLED_VALUE:
            return False
        levels = [each.x for each in self._best_path]
        log_values = [math.log(each.value) for each in self._best_path]
        value_of_best_start = math.exp(np.interp(iterate.x, levels, log_values))
        return iterate.value < _LEAD * value_of_best_start


def one_channel(family: channels.PauliFamily) -> Channel:
    """The family, unless it names its qubits."""
    if isinstance(family, StimNoise) or not family.shape.is_uniform:
        raise InputError(
            "Rates by qubit and Stim noise name their qubits, and the search is over states that "
            f"treat all alike, under one channel. Give that as {option('--channel')}."
        )
    return family


def _family(channel: str | Channel | None, n: int) -> Channel:
    """The channel, if a search under it makes sense."""
    family = one_channel(channels.channel(channel))
    if not family.shape.is_plain and n != INFINITE:
        raise InputError(
            "On finitely many qubits the search has the gradient for a Pauli channel alone, so it "
            "takes no erasure."
        )
    if family.is_antidegradable(Fraction(0)):
        raise InputError(
            f"{quoted(family.title)} is antidegradable already at x = 0, so no state is positive."
        )
    if family.is_single_pauli:
        raise InputError(
            f"Under {quoted(family.name)} one qubit already has the highest threshold there is, "
            "1/2."
        )
    return family


def _n_qubits(qubits: int | str) -> int:
    if qubits in (InfiniteState.n_system, math.inf):
        return INFINITE
    n = whole_number(qubits, f"{option('--qubits')}, unless it is inf,")
    require_size(n, 0, 0)
    return n


def _least_nats(least_value: float, n: int) -> float:
    """The least value, from bits."""
    bits = rational(least_value)
    if n == INFINITE:
        is_valid, lowest = 0 < bits <= 1, 0.0
    else:
        is_valid, lowest = rational(LEAST_VALUE) <= bits <= 1, LEAST_VALUE
    if not is_valid:
        raise InputError(
            f"{option('--least-value')} must lie between {lowest:g} and 1, "
            f"not {quoted(least_value)}."
        )
    return float(bits) * math.log(2)


def _given(start: CodeLike, n: int) -> AnyState:
    """The start, which must have amplitudes for the search to change."""
    state = code(start)
    state.refuse_circuit(f"{option('--start')} takes a state whose amplitudes can change")
    if isinstance(state, Code) and n != INFINITE:
        return repetition_state(state, n)
    if not isinstance(state, AnyState):
        raise InputError(
            f"{option('--start')} takes a symmetric state, or on finitely many qubits a repetition "
            f"code. {quoted(state.name)} is {state.kind}, which has no amplitudes to change."
        )
    return state


def _as_infinite(source: AnyState, trial: Trial, name: str) -> AnyState:
    """The state of a trial that was made from this source, with no rounding if it can."""
    if isinstance(source, InfiniteState):
        return replace(source, frame=trial.frame, name=name, stated=None)
    return trial.exact(name)


def optimize(
    qubits: int | str,
    channel: str | Channel | None = None,
    *,
    seed: int = 0,
    start: CodeLike = None,
    least_value: float = DEFAULT_LEAST_VALUE,
    digits: int = DEFAULT_DIGITS,
    output: FilePath | None = None,
    progress: Callable[[str], object] | None = None,
    compare: bool = True,
) -> Threshold:
    """Find a symmetric state with a high threshold, and certify that threshold.

    The search finds local maxima, in floats. On one machine it depends on its arguments alone,
    unless the time limit of `symci.limits` cuts it short; it then stops early enough to prove the
    best state so far.

    Args:
        qubits: How many qubits the state has, or "inf" for infinitely many.
        channel: The family of noise, depolarizing unless given. It sets the state's frame.
        seed: For the random part of the states that the search starts from.
        start: A symmetric state to start from instead, on any number of qubits. Its rank and its
            period are kept. A repetition code of any length stands for that on `qubits` qubits.
        least_value: On many qubits the threshold rises as the value near it shrinks. The search
            ends at about this value, in bits. Below 4e-14 it works in higher precision, for real
            states. Finitely many qubits then need two equal error rates, and at least 1e-21.
        digits: Decimal places of the threshold.
        output: A file that holds the best state so far at every moment. A search on infinitely many
            qubits goes on from such a state there, and never replaces it by a worse one.
        progress: Is called with a line of text at each step, as `print` can be.
        compare: With `progress`, end with two lines that compare the result with hashing and with
            the best repetition code.

    Returns:
        The certified threshold. Its `code` is the state.

    Raises:
        InputError: The input is malformed, or no state with a positive value was found.
        LimitError: Even a short search, or its proof, is past `symci.limits`.

    Example:
        >>> result = optimize(5)
        >>> result.code, result.value, result.certified
        (<SymmetricState optimized-5: 5 system, 2 rows>, Decimal('0.190356'), True)
    """
    from threadpoolctl import threadpool_limits

    # 1. Check the arguments, and that a short search is within the limits.
    n = _n_qubits(qubits)
    family = _family(channel, n)
    seed = whole_number(seed, option("--seed"), 0)
    bits_for(digits)
    least = _least_nats(least_value, n)
    file = StateFile(output, family, resume=n == INFINITE)
    start_state = None if start is None else _given(start, n)
    given = [state for state in (file.earlier, start_state) if state is not None]
    given_trials = [(state, trial) for state in given for trial in given_starts(state, n, family)]
    starts = [trial for _, trial in given_trials] or list(fresh_starts(n, family, seed))
    size = InfiniteState.n_system if n == INFINITE else n
    one_level = level_cost(starts[0], family, first_level(family))
    short_search = one_level.repeated(_FEWEST_LEVELS)
    if n == INFINITE:
        short_search.require("A search on infinitely many qubits", "a start of lower weights")
    else:
        short_search.require(f"A search on {n:,} qubits", "fewer qubits")

    # 2. Search. BLAS's own threads would not help, and could change the order of sums.
    name = f"optimized-{size}"
    say = progress or (lambda line: None)
    n_workers = affordable_workers(Cost(0, 0)) if n == INFINITE else 1
    with threadpool_limits(1), threads(n_workers) as pool:
        search = _StateSearch(family, least, digits, name, pool)
        improvements = search.improvements(starts)
        best = search.take_best(starts) if given and n == INFINITE else None
        if best:
            source = next(state for state, trial in given_trials if trial is best.trial)
            say(f"Going on from {quoted(source.name if source is start_state else output)}.")
            file.offer(_as_infinite(source, best.trial, name), best.root)
            improvements = search.continued()
        for iterate in improvements:
            # The first level is the earlier state's root, where its sign would say nothing.
            later = iterate.x + min(iterate.distance_to_root / 2, _ROOT_ERROR)
            file.offer(iterate.trial.exact(name), later)
            bits = iterate.value / math.log(2)
            say(f"{search.elapsed:.0f} s: {bits:.1e} bits at x = {iterate.x:.7f}, unproved")
    if search.best is None:
        if search.stopped:
            raise LimitError(
                f"No state was found in time; raise {option('--max-seconds', 'symci.limits')}."
            )
        raise InputError(f"No state was found whose value under {quoted(family.name)} is positive.")

    # 3. Prove the threshold of the best state.
    if search.stopped:
        say("The limits end the search here. Proving the threshold.")
    else:
        say("Proving the threshold.")
    root = _root(search.ascent._replace(pool=Pool()).near_root(search.best))
    result = ThresholdRequest(file.state, family, [digits], True, near=root).find()

    # 4. Never return a state that is worse than the start.
    is_rival = start_state and start_state.n_system == size and start_state != file.state
    if start_state and is_rival and is_positive(start_state, family, Fraction(result.upper)):
        file.save(replace(start_state, name=name, stated=None))
        result = threshold(file.state, family, digits=digits, certify=True)

    if progress and compare:
        for line in comparison_lines(comparisons(result, family, digits, progress)):
            progress(line)
    return result
