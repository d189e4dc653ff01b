"""Find one threshold, by the five steps of docs/mathematics.md, "Thresholds".

`_from_scan` is that procedure, and `_from_guess` a shortcut for a root that is roughly known.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from symci.analysis.curves import Curve
from symci.analysis.effort import FLOAT_DIGITS, first_within_limits, threshold_digits
from symci.analysis.last_change import NOT_PROVED, LaterLevels, prove_last
from symci.analysis.one_half import has_threshold_one_half
from symci.analysis.results import ENCLOSURE_DIGITS, Proof, Threshold
from symci.analysis.roots import Root, locate, root_from_enclosures, rough_root
from symci.analysis.scans import growing_cancellations, last_bracket, positive_later
from symci.analysis.sign_changes import SignChange, n_enclosures, sign_change_between_decimals
from symci.base.budget import Cost
from symci.base.decimals import outward
from symci.base.errors import InputError, UndecidedError, quoted
from symci.base.precision import MAX_DIGITS, bits_for
from symci.base.rationals import exact_text
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Evaluator
from symci.noise.interface import Noise

# About how many levels floats take to locate a root, and what is assumed of it until they have.
_FLOAT_LEVELS = 7
_TYPICAL_ROOT = Root(x=0.2, slope=-4, error=1e-13, scale=0)
# Step 4 uses at most this many places more than are printed.
_MAX_EXTRA_PLACES = 80
# A guess of the root is given up if no sign change lies within this distance of it.
_GUESS_RADIUS = Fraction(1, 500)
_INSTEAD = "a smaller code or fewer digits"


class NoThresholdError(InputError):
    """No level was found positive."""


def curve_of(code: Input, family: Noise) -> Curve:
    """The coherent information of an input along a family of noise."""
    evaluator = Cheapest(code, family.shape, repeats=3, signs_only=True)
    subject = f"The coherent information of {quoted(code.name)} under {quoted(family.title)}"
    return Curve(evaluator, code.effective_noise(family), subject)


def threshold_cost(
    evaluator: Evaluator, digits: int, certify: bool, root: Root = _TYPICAL_ROOT
) -> Cost:
    """The estimated cost of steps 2 to 4."""
    if certify or digits > FLOAT_DIGITS:
        n_balls = n_enclosures(digits, root.resolution)
    else:
        # Even with no proof asked for, balls stand in at a decimal that is too near the root.
        n_balls = root.n_hidden(digits)
    locating = evaluator.estimate_cost(_FLOAT_LEVELS)
    if n_balls:
        signs = evaluator.enclosure_cost(root.bits_for(digits), n_balls)
    else:
        signs = evaluator.estimate_cost(2)
    return replace(locating + signs, bytes=max(locating.bytes, signs.bytes))


@dataclass(frozen=True)
class ThresholdRequest:
    """A threshold that is asked for.

    Attributes:
        digits: The numbers of places that would do, from the most to the fewest; None for the
            default ones.
        certify: Whether to prove the signs. None means: if that is within the limits.
        prove_last: Whether to take step 5, once the signs are proved.
        near: A guess of the root. It is tried before any scan, which matters where each level
            takes seconds.
    """

    code: Input
    family: Noise
    digits: Sequence[int] | None
    certify: bool | None
    prove_last: bool = True
    near: Root | None = None

    def require_valid(self) -> None:
        """Refuse digits out of range, and an input that can have no threshold under this noise."""
        if self.digits is not None:
            bits_for(self.digits[0])  # This refuses a number of digits that is out of range.
        self.code.require_noise(self.family.shape)
        if not self.code.is_entangled:
            raise InputError(
                f"{quoted(self.code.name)} is not entangled with its reference, "
                "so it has no threshold."
            )

    def find(self, hints: Sequence[Fraction] = ()) -> Threshold:
        """The threshold. `hints` are levels to try beside those of the scan."""
        self.require_valid()
        if has_threshold_one_half(self.code, self.family):
            half = Decimal("0.5")
            return Threshold(self.code, self.family, half, half, certified=False, last_proved=True)

        curve = curve_of(self.code, self.family)
        if self.near is not None:
            result = _from_guess(self, curve, self.near)
            if result is not None:
                return result
        return _from_scan(self, curve, hints)


class _Precision(NamedTuple):
    """The places that will be printed, and whether the signs will be proved."""

    digits: int
    certify: bool


def _from_scan(request: ThresholdRequest, curve: Curve, hints: Sequence[Fraction]) -> Threshold:
    """The whole procedure."""
    choices = _digit_choices(request, curve)

    # 1. Refuse work that is past the limits. This is repeated as more is known of the root.
    _precision_within_limits(request, curve, _TYPICAL_ROOT)
    _require_deepest_enclosure(request, curve, choices[-1])

    # 2. Scan for the highest positive level, and the level above it.
    bracket = last_bracket(curve, hints)
    if bracket is None:
        bracket = _bracket_missed_by_scan(request.code, curve)

    # 3. Locate the root between them in floats, to a hundredth of the last place if they can.
    #    Where they see nothing at all, the scan's enclosures give a guess.
    root = root_from_enclosures(curve, *bracket)
    if root is None:
        _precision_within_limits(request, curve, rough_root(curve, *bracket))
        root = locate(curve, *bracket, resolution=0.01 * 0.1 ** choices[0])
    precision = _precision_within_limits(request, curve, root)

    # 4. Find two neighbouring decimals with opposite signs.
    most_places = min(choices[0] + _MAX_EXTRA_PLACES, MAX_DIGITS)
    change = _falling_sign_change(curve, root, bracket, precision, most_places)
    if change is None:
        raise UndecidedError(
            f"{curve.subject} does not change sign near x = {root.x}, where floats say it does."
        )

    # 5. Try to prove that no later level is positive. If one is, the scan stepped over it.
    later = _later_levels(request, curve, change, precision)
    if later.positive_at is not None and later.positive_at not in hints:
        return _from_scan(request, curve, [*hints, later.positive_at])
    return _result(request, curve, change, precision, later)


def _from_guess(request: ThresholdRequest, curve: Curve, root: Root) -> Threshold | None:
    """Steps 1, 4 and 5 alone. None if no sign change is near, or a later level is positive."""
    precision = _precision_within_limits(request, curve, root)
    centre = Fraction(root.x)
    bracket = (max(centre - _GUESS_RADIUS, Fraction(0)), centre + _GUESS_RADIUS)
    change = _falling_sign_change(curve, root, bracket, precision, most_places=precision.digits)
    if change is None:
        return None
    later = _later_levels(request, curve, change, precision)
    result = _result(request, curve, change, precision, later)
    if later.proved:
        return result
    if later.positive_at is None and positive_later(curve, Fraction(result.upper)) is None:
        return result
    return None


def _digit_choices(request: ThresholdRequest, curve: Curve) -> Sequence[int]:
    if request.digits is None:
        return threshold_digits(curve.evaluator, request.certify)
    return request.digits


def _precision_within_limits(request: ThresholdRequest, curve: Curve, root: Root) -> _Precision:
    """Step 1: the most places that can be proved within the limits, or else floats if they may be.

    Raises:
        LimitError: Even the fewest places are past the limits.
    """
    choices = _digit_choices(request, curve)
    cost_of = partial(threshold_cost, curve.evaluator, root=root)
    if request.certify is not False:
        digits = first_within_limits(choices, partial(cost_of, certify=True))
        if digits is not None:
            return _Precision(digits, certify=True)

    if request.certify is None:
        least = _Precision(min(choices[-1], FLOAT_DIGITS), certify=False)
    else:
        least = _Precision(choices[-1], request.certify)
    cost = cost_of(least.digits, least.certify)
    cost.require(f"The threshold of {quoted(request.code.name)}", _INSTEAD)
    return least


def _require_deepest_enclosure(request: ThresholdRequest, curve: Curve, digits: int) -> None:
    """Step 1: refuse if so many bits cancel near the root that one enclosure is past the limits."""
    for x, cancelled_bits in growing_cancellations(curve, digits):
        bits = cancelled_bits + bits_for(digits)
        cost = curve.evaluator.enclosure_cost(bits, 1, curve.family.at(x))
        cost.require(f"Each step to the threshold of {quoted(request.code.name)}", _INSTEAD)


def _bracket_missed_by_scan(code: Input, curve: Curve) -> tuple[Fraction, Fraction]:
    """Step 2, where the scan found no positive level: the attempt to prove that there is none may.

    Raises:
        NoThresholdError: It finds none either.
        UndecidedError: It finds none, but some level had no sign.
    """
    later = prove_last(code, curve, Fraction(0))
    if later.positive_at is not None:
        bracket = last_bracket(curve, [later.positive_at])
        if bracket is not None:
            return bracket
    if curve.undecided and not later.proved:
        raise UndecidedError(curve.undecided[max(curve.undecided)])
    where = "no level" if later.proved else "none of the levels tried"
    raise NoThresholdError(
        f"{curve.subject} is positive at {where}, so no threshold was found. The noise is too "
        f"strong even at {curve.family.symbol} = 0; lower the part of it that stays fixed."
    )


def _falling_sign_change(
    curve: Curve,
    root: Root,
    bracket: tuple[Fraction, Fraction],
    precision: _Precision,
    most_places: int,
) -> SignChange | None:
    """Step 4: a decimal at which the curve is positive, and the next, at which it is negative.

    More places are tried where the curve is positive on less than one unit of the last place, and
    where the decimal after the bracket is out of reach.

    Raises:
        UndecidedError: The bracket ends at the top of the family, where the curve has no sign.
    """
    # The value falls through a threshold, even where floats could not see a slope.
    root = root._replace(slope=-abs(root.slope))
    needs_balls = precision.certify or precision.digits > FLOAT_DIGITS
    signed_value = curve.proved if needs_balls else curve.estimated
    below, above = bracket
    top = curve.family.top
    for places in range(precision.digits, most_places + 1):
        last_decimal = Fraction(int(top * 10**places), 10**places)
        within = (below, min(above, last_decimal))
        highest_tried = Fraction(math.ceil(within[1] * 10**places), 10**places)
        if not curve.family.is_within_reach(highest_tried):
            continue
        value = partial(signed_value, bits=root.bits_for(places))
        change = sign_change_between_decimals(value, root, places, within, top)
        if change is not None:
            return change
        if above == top and top in curve.undecided:
            raise UndecidedError(
                f"{curve.subject} cannot be told from zero at {curve.family.symbol} = "
                f"{exact_text(top)}, where the family ends, and no sign change was found below "
                "that. It may be the threshold."
            )
    return None


def _later_levels(
    request: ThresholdRequest, curve: Curve, change: SignChange, precision: _Precision
) -> LaterLevels:
    """Step 5. It starts from the negative sign, and so needs that to be proved."""
    if not (precision.certify and request.prove_last):
        return NOT_PROVED
    return prove_last(request.code, curve, Fraction(change.right, 10**change.places))


def _proof(curve: Curve, change: SignChange) -> Proof:
    """The two enclosures of step 4, which a certificate may use."""
    ends = change.cut_to(change.places)
    signs = [curve.proofs[Fraction(end)] for end in (ends.lower, ends.upper)]
    enclosures = [outward(sign.ball, ENCLOSURE_DIGITS) for sign in signs]
    return Proof(ends.lower, ends.upper, enclosures, bits=max(sign.bits for sign in signs))


def _result(
    request: ThresholdRequest,
    curve: Curve,
    change: SignChange,
    precision: _Precision,
    later: LaterLevels,
) -> Threshold:
    printed = change.cut_to(precision.digits)
    return Threshold(
        request.code,
        request.family,
        printed.lower,
        printed.upper,
        certified=precision.certify,
        last_proved=later.proved,
        _proof=_proof(curve, change) if precision.certify else None,
        undecided_at=None if printed.value == printed.lower else printed.value,
    )
