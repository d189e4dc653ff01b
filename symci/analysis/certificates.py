"""What a certificate states, how that is proved, and how it is proved again.

See docs/certificates.md. The files are written and read by symci/formats/certificates.py.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from symci.analysis.curves import Curve
from symci.analysis.effort import allows_optional
from symci.analysis.last_change import prove_last
from symci.analysis.one_half import has_threshold_one_half
from symci.analysis.requests import curve_of
from symci.analysis.results import ENCLOSURE_DIGITS, Proof, Threshold
from symci.analysis.scans import positive_later
from symci.analysis.values import refine_within_limits
from symci.base.decimals import outward
from symci.base.errors import InputError, LimitError, UndecidedError, quoted
from symci.base.precision import GUARD_BITS, MAX_DIGITS, bits_for, has_sign, working_precision
from symci.base.rationals import HALF, Real, exact_text, rational
from symci.codes.inputs import Input
from symci.noise.gaussian import NoLimitError
from symci.noise.interface import Noise

Bounds = tuple[Decimal, Decimal]

# The sign that is stated at each endpoint.
_SIGNS = {"lower": 1, "upper": -1}
# A tight enclosure has this relative accuracy, which settles all the digits that are written.
_TIGHT_BITS = 48
# A proof that the value is positive at one level starts with at least this many bits.
_FIRST_BITS = 30
# A check asks for this many bits more than the file's proof did, so that its ball falls inside the
# stated one at the first try. For a large state each bit costs about 5 % more time, and a second
# try would double it.
_CHECK_BITS = 2
# A recomputed enclosure has this many digits more than the stated one.
_CHECK_DIGITS = 3
_TOP = Decimal("0.5")


class Certificate(NamedTuple):
    """The statement that the value is positive at `lower` and negative at any `upper`.

    `enclosures` bound it at each. They are as wide as a proof of `bits` left them. With no `bits`
    they are *tight*: right in all their digits but the last.
    """

    code: Input
    channel: Noise
    lower: Decimal
    upper: Decimal | None
    enclosures: dict[str, Bounds]
    bits: int | None

    @property
    def levels(self) -> dict[str, Fraction]:
        """The endpoints that it has, by name."""
        if self.upper is None:
            return {"lower": Fraction(self.lower)}
        return {"lower": Fraction(self.lower), "upper": Fraction(self.upper)}

    @property
    def places(self) -> int:
        """The decimal places of `lower`."""
        return -int(self.lower.as_tuple().exponent)


@dataclass(frozen=True)
class CertificateCheck:
    """The result of checking one certificate. It is true if the certificate holds.

    Attributes:
        threshold: What the file states; `certified` if it holds.
        failures: Why it does not hold.
        positive_only: It states only that the value is positive at `threshold.lower`, so
            `threshold.upper` is 1/2.
        positive_again_at: A later level that was found positive. The sign change is then not the
            threshold.
        recomputed: For "lower" and "upper", two decimals between which the check proved the value
            to lie.
        name_checked: The code's name is symci's own for that very code. Otherwise it is a label.
        undecided: It does not hold, but nothing in it was proved false.
    """

    threshold: Threshold
    failures: tuple[str, ...]
    positive_only: bool = False
    positive_again_at: float | None = None
    recomputed: dict[str, Bounds] = field(default_factory=dict, compare=False)
    name_checked: bool = False
    undecided: bool = False

    @property
    def holds(self) -> bool:
        """Whether all that it states was proved again."""
        return not self.failures

    @property
    def last_proved(self) -> bool:
        """Whether the check also proved that no later level is positive."""
        return self.threshold.last_proved

    def __bool__(self) -> bool:
        return self.holds


# Making a certificate.


def _tight_bits(places: int) -> int:
    """About the bits of a tight enclosure, one unit of the last place away from a root."""
    return bits_for(places) + _TIGHT_BITS


def _tight_enclosure(curve: Curve, level: Fraction, bits: int) -> Bounds:
    """Bounds on the value, with a spare unit on each side for any accurate recomputation."""

    def is_tight(ball: arb) -> bool:
        return ball.rel_accuracy_bits() >= _TIGHT_BITS

    ball, _ = curve.evaluator.refine(curve.family.at(level), bits, is_tight, _TIGHT_BITS)
    return outward(ball, ENCLOSURE_DIGITS, spare=1)


def _with_margin(ball: arb) -> Bounds:
    """Bounds twice as wide as the ball, but no more than halfway from it to zero.

    The margin lets the same proof on another machine fall inside.
    """
    with working_precision(2 * GUARD_BITS):
        margin = ball.rad().min(ball.abs_lower() / 2)
        return outward(ball + arb(0, margin), ENCLOSURE_DIGITS)


def _ball_around(bounds: Bounds) -> arb:
    low, high = bounds
    with working_precision(2 * GUARD_BITS):
        return arb(f"{low:e}").union(arb(f"{high:e}"))


def _can_tighten(curve: Curve, proof: Proof) -> bool:
    """Whether tight enclosures are within the limits, which are mostly those of optional work.

    They can take hundreds of times as long as a proof in doubles. Beside a proof that already had
    twice the bits that they add, they are no burden, and the full limits hold; but not for a
    state, whose tiny value alone may have taken those bits.
    """
    cost = curve.evaluator.enclosure_cost(proof.bits + _TIGHT_BITS, 2)
    if proof.bits >= 2 * _TIGHT_BITS and not curve.evaluator.has_absolute_radius:
        return cost.affordable
    return allows_optional(cost)


def require_certificate_exists(code: Input, family: Noise) -> None:
    """Refuse, before any work, a threshold that cannot rest on the signs of two values."""
    name = quoted(code.name)
    if has_threshold_one_half(code, family):
        raise InputError(
            f"The threshold of {name} is exactly 1/2 under {quoted(family.title)}. That rests on "
            "no enclosure, so it has no certificate."
        )
    if not code.has_values:
        raise InputError(
            f"{name} is a limit with no values, so it has no certificate; verify it as a claim."
        )


def _require_certifiable(result: Threshold) -> None:
    """Refuse a threshold that does not rest on the signs of values at neighbouring decimals."""
    require_certificate_exists(result.code, result.channel)
    name = quoted(result.code.name)
    if not result.certified:
        raise InputError(f"The threshold of {name} is not certified, so it has no certificate.")
    if result._proof is not None:
        lower, upper = Fraction(result._proof.lower), Fraction(result._proof.upper)
        unit = Fraction(10) ** int(result._proof.lower.as_tuple().exponent)
        if upper - lower == 2 * unit:
            raise InputError(
                f"The coherent information of {name} cannot be told from zero at "
                f"{exact_text(lower + unit)}, so its threshold has no certificate, which states "
                "the signs at two neighbouring decimals."
            )


def of_threshold(result: Threshold) -> Certificate:
    """The certificate of a threshold: with tight enclosures, or else with those of its proof."""
    _require_certifiable(result)
    curve = curve_of(result.code, result.channel)
    proof = result._proof
    ends = proof or result
    draft = Certificate(result.code, result.channel, ends.lower, ends.upper, {}, bits=None)
    if proof is None or _can_tighten(curve, proof):
        bits = _tight_bits(draft.places)
        if proof is not None and curve.evaluator.has_absolute_radius:
            bits = proof.bits + _TIGHT_BITS
        tight = {end: _tight_enclosure(curve, x, bits) for end, x in draft.levels.items()}
        return draft._replace(enclosures=tight)
    at_lower, at_upper = (_with_margin(_ball_around(bounds)) for bounds in proof.enclosures)
    return draft._replace(enclosures={"lower": at_lower, "upper": at_upper}, bits=proof.bits)


def decimal_level(at: Real) -> Decimal:
    """A level as the exact decimal that a certificate needs."""
    level = rational(at)
    if "/" in exact_text(level) or not 0 <= level <= HALF:
        raise InputError(
            f"The level of a certificate is a decimal between 0 and 0.5, not {quoted(at)}."
        )
    return Decimal(exact_text(level))


def _ball_with_sign(code: Input, family: Noise, level: Decimal) -> tuple[arb, int]:
    """The value, refined until it has a sign if it can be, and the bits that this took."""
    curve = curve_of(code, family)
    x = Fraction(level)
    bits = max(curve.sample(x).sign_bits, _FIRST_BITS)
    return curve.evaluator.refine(family.at(x), bits, has_sign)


def of_level(code: Input, family: Noise, at: Real) -> Certificate:
    """The certificate that the value is positive at one level."""
    level = decimal_level(at)
    ball, bits = _ball_with_sign(code, family, level)
    if not ball > 0:
        cause = "is not positive" if ball <= 0 else "cannot be proved positive"
        raise InputError(
            f"{quoted(code.name)} {cause} at x = {level:f}, so that has no certificate."
        )
    return Certificate(code, family, level, None, {"lower": _with_margin(ball)}, bits)


# Checking a certificate.


class _Defect(NamedTuple):
    """Why a certificate does not hold. If `undecided`, the statement was not refuted either."""

    cause: str
    undecided: bool = False


def _sign_failure(ball: arb, sign: int, place: str) -> _Defect | None:
    """None if all of the ball has this sign."""
    if (sign > 0 and ball > 0) or (sign < 0 and ball < 0):
        return None
    if has_sign(ball) or ball.is_zero():
        stated = "positive" if sign > 0 else "negative"
        return _Defect(f"the coherent information is not {stated} at {place}")
    cause = f"the coherent information at {place} could not be told from zero"
    return _Defect(cause, undecided=True)


def check_level(code: Input, family: Noise, level: Decimal) -> CertificateCheck:
    """Prove a bare statement that the value is positive."""
    ball, _ = _ball_with_sign(code, family, level)
    failure = _sign_failure(ball, 1, f"{level:f}")
    return CertificateCheck(
        Threshold(code, family, level, _TOP, certified=failure is None),
        failures=() if failure is None else (failure.cause,),
        positive_only=True,
        recomputed={"lower": outward(ball, ENCLOSURE_DIGITS)} if ball.is_finite() else {},
        undecided=failure is not None and failure.undecided,
    )


def _endpoint_failure(ball: arb, stated: Bounds, end: str, digits: int) -> _Defect | None:
    """None if the ball has the sign of this endpoint, and lies inside the stated enclosure."""
    failure = _sign_failure(ball, _SIGNS[end], end)
    if failure is not None:
        return failure
    stated_low, stated_high = stated
    low, high = outward(ball, digits)
    if stated_low <= low and high <= stated_high:
        return None
    if max(stated_low, low) > min(stated_high, high):
        return _Defect(f"the enclosure at {end} does not hold the recomputed value")
    return _Defect(f"the enclosure at {end} could not be proved to hold the value", undecided=True)


def _first_bits(curve: Curve, stated: Certificate, end: str) -> int:
    """The precision at which a check starts. No verdict rests on it."""
    if stated.bits is not None:
        least = stated.bits
        bits = least + _CHECK_BITS
    else:
        least = bits = _tight_bits(stated.places)
        if curve.evaluator.has_absolute_radius:
            # The stated enclosure tells how small a state's value is.
            zeros = -max(bound.adjusted() for bound in stated.enclosures[end])
            places = min(max(zeros, 0) + ENCLOSURE_DIGITS, MAX_DIGITS)
            bits = max(least, bits_for(places))
    cost = curve.evaluator.enclosure_cost(bits, 1, curve.family.at(stated.levels[end]))
    return bits if cost.affordable else least


def _check_endpoint(
    curve: Curve, stated: Certificate, end: str
) -> tuple[Bounds | None, _Defect | None]:
    """Narrow the value at an endpoint until what is stated of it is proved or refuted.

    Returns:
        The recomputed bounds, if they are finite, and the failure, if there is one.
    """
    level = stated.levels[end]
    enclosure = stated.enclosures[end]
    stated_digits = max(len(bound.as_tuple().digits) for bound in enclosure)
    digits = max(ENCLOSURE_DIGITS, stated_digits) + _CHECK_DIGITS

    def suffices(ball: arb) -> bool:
        failure = _endpoint_failure(ball, enclosure, end, digits)
        is_decided = failure is None or not failure.undecided
        # A value that lies right on a stated bound is never parted from it.
        is_on_bound = ball.rel_accuracy_bits() > bits_for(digits) + GUARD_BITS
        return is_decided or is_on_bound

    point = curve.family.at(level)
    bits = _first_bits(curve, stated, end)
    ball, past_limits = refine_within_limits(curve.evaluator, point, bits, suffices)
    failure = _endpoint_failure(ball, enclosure, end, digits)
    if failure is not None and past_limits is not None:
        failure = failure._replace(cause=f"{failure.cause} within the limits of time and memory")
    recomputed = outward(ball, digits) if ball.is_finite() else None
    return recomputed, failure


def _with_last_change(checked: CertificateCheck, curve: Curve) -> CertificateCheck:
    """Try to prove that no later level is positive, or else scan for one that is."""
    result = checked.threshold
    upper = Fraction(result.upper)
    later = prove_last(result.code, curve, upper)
    positive_at = later.positive_at
    if not later.proved and positive_at is None:
        with suppress(LimitError, UndecidedError):
            positive_at = positive_later(curve, upper)
    return replace(
        checked,
        threshold=replace(result, last_proved=later.proved),
        positive_again_at=None if positive_at is None else float(positive_at),
    )


def check(stated: Certificate, mismatches: tuple[str, ...] = ()) -> CertificateCheck:
    """Prove a certificate again, from its code, its noise and its levels alone.

    `mismatches` are the failures that its reader found.
    """
    curve = curve_of(stated.code, stated.channel)
    failures = [_Defect(cause) for cause in mismatches]
    levels = stated.levels

    # 1. Two endpoints must be one unit apart, in a place after the decimal point.
    if stated.upper is not None:
        has_places = stated.places >= 1
        if not has_places or levels["upper"] - levels["lower"] != Fraction(1, 10**stated.places):
            failures.append(_Defect("the endpoints are not neighbouring decimals"))
        if not has_places:
            levels = {}

    # 2. At each endpoint the value must have its sign, and lie in its enclosure.
    recomputed = {}
    for end in levels:
        try:
            bounds, failure = _check_endpoint(curve, stated, end)
        except NoLimitError:
            bounds, failure = None, _Defect(f"the state has no value at {end}")
        if bounds is not None:
            recomputed[end] = bounds
        if failure is not None:
            failures.append(failure)

    upper = _TOP if stated.upper is None else stated.upper
    checked = CertificateCheck(
        Threshold(stated.code, stated.channel, stated.lower, upper, certified=not failures),
        failures=tuple(failure.cause for failure in failures),
        positive_only=stated.upper is None,
        recomputed=recomputed,
        undecided=bool(failures) and all(failure.undecided for failure in failures),
    )
    if failures or stated.upper is None:
        return checked

    # 3. The sign change is the threshold if no later level is positive.
    return _with_last_change(checked, curve)
