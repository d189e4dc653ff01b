"""What codes are ranked by: a score in floats, and its proof."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symci.analysis import arrays
from symci.analysis.effort import FLOAT_DIGITS
from symci.analysis.requests import NoThresholdError, ThresholdRequest
from symci.analysis.results import Threshold
from symci.analysis.scans import StillPositiveError
from symci.analysis.values import value_at
from symci.base.budget import Cost
from symci.base.errors import InputError, UndecidedError, option
from symci.base.rationals import exact_text
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.noise.interface import Noise
from symci.noise.order import Trend
from symci.readers.channels import noise_on
from symci.studies.searching import estimates
from symci.studies.searching.results import Ranked
from symci.studies.searching.spaces import Found, input_of

# Scores are decimals, because the rate of a long code is far below the smallest double.
_WIDE = Context(Emin=MIN_EMIN, Emax=MAX_EMAX)
_RATE_DIGITS = 9
# Two scores this close may be in the wrong order. A threshold's has 10 places. A rate's has a
# relative error, which grows with its exponent, since that shares a double with the digits.
_THRESHOLD_SLACK = Decimal("1e-10")
_RATE_SLACK = Decimal("3e-8")
_RATE_SLACK_PER_DECADE = Decimal("1e-14")
# Version 1 of the store held rates at a level rounded to a double, which may spoil smaller ones.
_LEAST_DOUBLE_RATE = Decimal("1e-9")
# Where a family has no trend, a code to be ruled out is tested at this many levels.
_MIXED_LEVELS = 8


@dataclass(frozen=True)
class Criterion:
    """The threshold under `channel`, or the rate `at` one of its noise levels.

    `channel` is the noise on the largest input. `others` are the inputs of the search that are no
    codes, by fingerprint.
    """

    channel: Noise
    at: Fraction | None
    others: Mapping[bytes, Input] = field(default_factory=dict, compare=False)

    @property
    def identity(self) -> dict[str, Any]:
        """What a store records of the criterion. Another name for one family is the same search."""
        at = None if self.at is None else exact_text(self.at)
        fields = dict(self.channel.definition())
        del fields["channel"]
        identity = {"channel": fields.pop("probabilities", None), "at": at}
        # What is left states any erasure, rates by qubit or Stim noise.
        return identity | ({"noise": fields} if fields else {})

    @cached_property
    def only_gets_noisier(self) -> bool:
        """Then a code that is negative at one level is positive at no later one."""
        noises = [each.effective_noise(self.channel) for each in self.others.values()]
        trends = {interval.trend for noise in [self.channel, *noises] for interval in noise.trends}
        return trends <= {Trend.NOISIER, Trend.ANTIDEGRADABLE}

    def seconds(self, point: Cost, prune: bool) -> float:
        """The time to score one code. In a pruned search, nearly all are only tested."""
        if self.at is not None:
            n_values = 1
        elif prune:
            n_values = 1 if self.only_gets_noisier else _MIXED_LEVELS
        else:
            n_values = estimates.THRESHOLD_POINTS
        return estimates.evaluation_seconds(point, n_values)

    def fits_version_1(self, score: Decimal | None) -> bool:
        """Whether such a score can be trusted in version 1 of the store.

        A threshold of that version need not be the last sign change.
        """
        if self.at is None:
            return self.only_gets_noisier or self.channel.is_ray
        return score is not None and score.copy_abs() >= _LEAST_DOUBLE_RATE

    def rival_floor(self, score: Decimal) -> Decimal:
        """A code whose score is below this is surely worse than one with `score`."""
        if self.at is None:
            return _WIDE.subtract(score, _THRESHOLD_SLACK)
        share = _WIDE.fma(_RATE_SLACK_PER_DECADE, abs(score.adjusted()), _RATE_SLACK)
        return _WIDE.subtract(score, _WIDE.multiply(score.copy_abs(), share))

    def _threshold(
        self, code: Input, digits: int, certify: bool | None, prove_last: bool
    ) -> Threshold | None:
        """None if the code has no threshold, or none can be decided.

        A code that stays positive has none either, and leaves no ranking by threshold.
        """
        noise = noise_on(code, self.channel)
        try:
            return ThresholdRequest(code, noise, [digits], certify, prove_last).find()
        except (NoThresholdError, UndecidedError):
            return None
        except StillPositiveError as error:
            if self.at is not None:
                return None
            raise InputError(
                f"{error} It would beat every code that has one. Rank by rate with "
                f"{option('--at')}."
            ) from None

    def score(self, found: Found) -> Decimal | None:
        """The threshold to 10 places, or the rate to 9 digits, from floats."""
        code = input_of(found, self.others)
        if self.at is None:
            result = self._threshold(code, FLOAT_DIGITS, certify=False, prove_last=False)
            return None if result is None else result.value
        noise = noise_on(code, self.channel)
        point = noise.at(self.at)
        evaluator = Cheapest(code, noise.shape)
        points = np.array([point], dtype=float)
        rates, _ = arrays.settled(evaluator, points, lambda _: point, code.require_n())
        sign = rates.signs[0]
        if not sign:
            return Decimal(0)
        # The rate is sign·10^rest·10^exponent.
        exponent, rest = divmod(rates.logs[0] / math.log(10), 1)
        return Decimal(f"{sign * 10**rest:.{_RATE_DIGITS - 1}f}e{int(exponent)}")

    def _levels_from(self, noise: Noise, level: float) -> list[float]:
        """Where a code that is positive anywhere from `level` on should show it."""
        levels = [min(level, float(noise.reach))]
        for interval in noise.trends:
            start = max(level, float(interval.start.high))
            end = float(interval.end.low)
            if start < end and interval.trend in (Trend.QUIETER, Trend.MIXED):
                levels += np.linspace(start, end, _MIXED_LEVELS)[1:].tolist()
        return levels

    def is_below(self, found: Found, level: Decimal) -> bool:
        """Whether floats are sure that its threshold, if it has one, is below `level`."""
        code = input_of(found, self.others)
        noise = noise_on(code, self.channel)
        points = noise(self._levels_from(code.effective_noise(noise), float(level)))
        evaluator = Cheapest(code, noise.shape, signs_only=True)
        return bool(np.all(evaluator.estimate(points).log_ratio() < 0))

    def proved_score(self, found: Found, digits: int) -> Decimal | None:
        """The score with `digits` proved. Raises `LimitError` if that is past the limits."""
        code = input_of(found, self.others)
        if self.at is None:
            result = self._threshold(code, digits, certify=True, prove_last=False)
            return None if result is None else result.value
        noise = noise_on(code, self.channel)
        return value_at(code, noise.shape_at(self.at), noise.at(self.at), digits, True).rate

    def proved(self, found: Found, digits: int) -> Ranked:
        """A winner's row: its threshold and any rate, certified if that is within the limits."""
        code = input_of(found, self.others)
        result = self._threshold(code, digits, certify=None, prove_last=True)
        certified = result is not None and result.certified
        if self.at is None:
            return Ranked(code, found.label, found.n_codes, result, certified)
        noise = noise_on(code, self.channel)
        shape, point = noise.shape_at(self.at), noise.at(self.at)
        _, rate, rate_certified = value_at(code, shape, point, digits, None)
        certified = rate_certified and (certified or result is None)
        return Ranked(code, found.label, found.n_codes, result, certified, rate)
