"""Prove or refute a printed threshold (docs/certificates.md, "Checking a printed threshold")."""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from symci.analysis.effort import FLOAT_DIGITS, allows_optional
from symci.analysis.last_change import prove_last
from symci.analysis.requests import NoThresholdError, ThresholdRequest, curve_of
from symci.analysis.results import Threshold
from symci.analysis.scans import highest_level, is_positive
from symci.analysis.thresholds import noise_for_threshold
from symci.base.errors import InputError, LimitError, UndecidedError, quoted
from symci.base.precision import MAX_DIGITS, bits_for
from symci.base.rationals import Real, rational
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.inputs import CodeLike, read_input

# The threshold is proved to this many places more than the claim has, where the limits allow.
_EXTRA_DIGITS = 2
# Other usual ways to quote the level x, each as (a, b) in a + b·x.
_CONVENTIONS = {
    "x/3": (0, Fraction(1, 3)),
    "x/2": (0, Fraction(1, 2)),
    "4x/3": (0, Fraction(4, 3)),
    "1 - x": (1, Fraction(-1)),
}


@dataclass(frozen=True)
class Verdict:
    """The result of `symci.verify`. It is true if the claim holds.

    Attributes:
        claim: The threshold as it was printed.
        holds: Whether it lies within one unit of its last digit of the proved threshold.
        correct_digits: The largest d, up to the claim's places, for which it lies within 10^-d.
        threshold: The proved threshold.
        agreement: The first that is proved to fit of "rounded", "cut off", "within one unit" and
            "none".
        too_high: The claim lies above the proved sign change.
        negative_at_claim: The coherent information is proved negative at the claim itself.
        convention: For a claim that does not hold, the one of "x/3", "x/2", "4x/3" and "1 - x" that
            it fits, if any.
        undecided: The claim does not hold, but may be exactly one unit from the threshold.
    """

    claim: Decimal
    holds: bool
    correct_digits: int
    threshold: Threshold
    agreement: str = "none"
    too_high: bool = False
    negative_at_claim: bool = False
    convention: str | None = None
    undecided: bool = False

    @property
    def last_proved(self) -> bool:
        """Whether it is proved that no level past `threshold` is positive."""
        return self.threshold.last_proved

    def __bool__(self) -> bool:
        return self.holds


class _ThresholdBounds(NamedTuple):
    """The threshold lies strictly between the two, unless they are equal and it is that number."""

    low: Fraction
    high: Fraction

    def is_below(self, x: Fraction) -> bool:
        """Whether the threshold is proved to be less than x."""
        return self.high <= x and self.low < x

    def is_above(self, x: Fraction) -> bool:
        """Whether the threshold is proved to be more than x."""
        return self.low >= x and self.high > x

    def farthest_from(self, x: Fraction) -> Fraction:
        """An upper bound on the distance between the threshold and x."""
        return max(abs(x - self.low), abs(x - self.high))


def _proved_bounds(result: Threshold) -> _ThresholdBounds:
    """The two levels whose signs were proved. They may have more digits than the result."""
    ends = result._proof or result
    return _ThresholdBounds(Fraction(ends.lower), Fraction(ends.upper))


def _proof_bits(result: Threshold) -> int:
    return result._proof.bits if result._proof else bits_for(FLOAT_DIGITS)


def _halved(result: Threshold, bounds: _ThresholdBounds) -> _ThresholdBounds:
    """The half that holds the threshold, from one more sign; or the whole, if that is not had."""
    curve = curve_of(result.code, result.channel)
    middle = (bounds.low + bounds.high) / 2
    with suppress(LimitError, UndecidedError):
        if curve.proved(middle, _proof_bits(result)) > 0:
            return _ThresholdBounds(middle, bounds.high)
        # A sign change that was proved to be the last must be proved so again, from the middle.
        if not result.last_proved or prove_last(result.code, curve, middle).proved:
            return _ThresholdBounds(bounds.low, middle)
    return bounds


def _correct_digits(bounds: _ThresholdBounds, claim: Fraction, places: int) -> int:
    """The largest d ≤ `places` for which the claim is within 10^-d of the threshold, or else 0."""
    distance = bounds.farthest_from(claim)
    digits = places
    while digits > 0 and distance * 10**digits > 1:
        digits -= 1
    return digits


def _agreement(bounds: _ThresholdBounds, claim: Fraction, unit: Fraction) -> str:
    """How the claim is proved to come from the threshold. A tie may be rounded either way."""
    distance = bounds.farthest_from(claim)
    if distance <= unit / 2:
        return "rounded"
    if claim <= bounds.low and bounds.is_below(claim + unit):
        return "cut off"
    return "within one unit" if distance <= unit else "none"


def _is_negative_at(result: Threshold, claim: Fraction) -> bool:
    """Whether one enclosure proves the value negative at a claim above the threshold.

    That is optional work. Far above the threshold, the value may be 0, or the family may have
    ended.
    """
    if result._proof and claim == Fraction(result._proof.upper):
        return True
    if result.exact or claim > result.code.effective_noise(result.channel).reach:
        return False
    evaluator = curve_of(result.code, result.channel).evaluator
    point = result.channel.at(claim)
    bits = _proof_bits(result)
    if not allows_optional(evaluator.enclosure_cost(bits, 1, point)):
        return False
    try:
        return bool(evaluator.enclose(point, bits) < 0)
    except LimitError:
        return False


def _convention(bounds: _ThresholdBounds, claim: Fraction, unit: Fraction) -> str | None:
    """Of the other conventions by which the claim would hold, the one that fits best."""
    distances = {
        name: max(abs(offset + factor * end - claim) for end in bounds)
        for name, (offset, factor) in _CONVENTIONS.items()
    }
    best = min(distances, key=lambda name: distances[name])
    return best if claim > 0 and distances[best] <= unit else None


def _verdict(printed: Decimal, places: int, result: Threshold) -> Verdict:
    """Compare a claim of so many places with the bounds that were proved."""
    claim = Fraction(printed)
    unit = Fraction(1, 10**places)
    bounds = _proved_bounds(result)
    correct_digits = _correct_digits(bounds, claim, places)
    holds = correct_digits == places
    # Where the limits allowed no more places than the claim has, the way to round is still open.
    if holds and bounds.high - bounds.low == unit:
        bounds = _halved(result, bounds)

    too_high = bounds.is_below(claim)
    refuted = bounds.is_below(claim - unit) or bounds.is_above(claim + unit)
    may_be_converted = result.channel.is_pauli_level and not (holds or result.exact)
    return Verdict(
        printed,
        holds,
        correct_digits,
        result,
        agreement=_agreement(bounds, claim, unit),
        too_high=too_high,
        negative_at_claim=too_high and _is_negative_at(result, claim),
        convention=_convention(bounds, claim, unit) if may_be_converted else None,
        undecided=not (holds or refuted),
    )


def _threshold_for_claim(request: ThresholdRequest, claim: Fraction, unit: Fraction) -> Threshold:
    """The threshold, with a second look near a claim that lies above all that the scan found.

    A scan may step over a narrow positive interval, and that must not refute a true claim.
    """
    found = None
    with suppress(NoThresholdError):
        found = request.find()
    if found is not None and (found.last_proved or claim - unit <= Fraction(found.lower)):
        return found

    curve = curve_of(request.code, request.family)

    def within_family(x: Fraction) -> Fraction:
        return min(max(x, Fraction(0)), curve.family.reach)

    peak = highest_level(curve, within_family(claim - unit), within_family(claim + unit))
    if found is not None and not is_positive(curve, peak):
        return found
    return request.find(hints=[peak])


def _read_claim(claim: str | Decimal) -> tuple[Decimal, int]:
    """The number and its decimal places. Spaces between digits, also LaTeX's, are passed over."""
    text = re.sub(r"\s|\\,", "", str(claim))
    rational(text)  # This refuses what is not a number.
    places = 0 if "/" in text else -int(Decimal(text).as_tuple().exponent)
    if places < 1:
        raise InputError(
            "A claim is a decimal with at least one place, such as 0.19035609, "
            f"not {quoted(claim)}."
        )
    return Decimal(text), places


def verify(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    claim: str | Decimal,
    erasure: Real | None = None,
    noise: Any = None,
    vary: str | None = None,
    at: Real | None = None,
) -> Verdict:
    """Prove or refute a threshold as it is printed.

    Args:
        code: Anything that `symci.code` takes.
        channel: The family of noise, depolarizing unless given.
        claim: A decimal. Its trailing zeros count as digits.
        erasure: As for `symci.threshold`.
        noise: As for `symci.threshold`.
        vary: As for `symci.threshold`.
        at: As for `symci.threshold`.

    Returns:
        The verdict, with the proved threshold.

    Raises:
        InputError: The input is malformed, or has no threshold.
        LimitError: A proof to the claim's digits is past `symci.limits`.

    Example:
        >>> verdict = verify("single", claim="0.18928969")
        >>> verdict.holds, verdict.correct_digits, verdict.threshold.value
        (False, 7, Decimal('0.1892896249'))
        >>> [verify("1-in-5", claim=claim).agreement for claim in ("0.1904", "0.1903", "0.191")]
        ['rounded', 'cut off', 'within one unit']
    """
    printed, places = _read_claim(claim)
    stated = channels.channel_if_given(channel, erasure=erasure, noise=noise, vary=vary, at=at)
    subject = read_input(code)
    family = noise_for_threshold(subject, stated)

    wanted_places = min(max(places + _EXTRA_DIGITS, FLOAT_DIGITS), MAX_DIGITS)
    choices = range(max(wanted_places, places), places - 1, -1)
    request = ThresholdRequest(subject, family, choices, certify=True)
    result = _threshold_for_claim(request, Fraction(printed), Fraction(1, 10**places))
    return _verdict(printed, places, result)
