"""The noise levels at which two codes have the same coherent information per logical qubit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from symci.analysis.curves import Curve
from symci.analysis.differences import (
    Difference,
    PerLogicalQubit,
    Scan,
    crossing_in,
    scan,
    scan_levels,
    shared_noise,
)
from symci.analysis.digits import KnownDigits, WithDigits
from symci.analysis.effort import FLOAT_DIGITS
from symci.analysis.requests import threshold_cost
from symci.analysis.results import status_text
from symci.analysis.sign_changes import Level
from symci.base.decimals import outward
from symci.base.display import Displayed
from symci.base.errors import InputError, quoted
from symci.base.precision import bits_for
from symci.base.rationals import Real, exact_text
from symci.codes.experiments import Experiment
from symci.codes.inputs import Input
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.inputs import CodeLike, is_list_of_codes, read_codes, read_input


@dataclass(frozen=True, repr=False)
class Crossing(WithDigits, Displayed):
    """Where the curves of two codes cross. Find it with `symci.crossing`.

    Attributes:
        codes: The two codes, symmetric states or circuits. Two of Stim's objects are named
            "circuit 1" and "circuit 2".
        channel: The family of noise.
        levels: Each crossing found, from the lowest, as (value, lower, upper).
        certified: There are crossings, and enclosures proved a change of sign within each. That
            there are no others is never proved: it rests on the scan.
        higher: The code whose curve is higher at the lowest noise where they differ; None if they
            never do.
        scanned: The levels at which the curves were compared.
        meetings: Those of them at which they could not be told apart, such as x = 0. That alone is
            no crossing.
        difference_bound: For identical curves, a proved bound on their difference at all levels
            scanned, or None. It is 0, with no scan, if the two codes are the same.
    """

    codes: tuple[Any, Any]
    channel: Noise
    levels: tuple[Level, ...] = ()
    certified: bool = False
    higher: Any = None
    scanned: tuple[Decimal, ...] = ()
    meetings: tuple[Decimal, ...] = ()
    difference_bound: Decimal | None = None

    @property
    def outcome(self) -> str:
        """One of "one", "several", "none" and "identical"."""
        if self.higher is None:
            return "identical"
        if not self.levels:
            return "none"
        return "one" if len(self.levels) == 1 else "several"

    @property
    def value(self) -> Decimal | None:
        """The lowest crossing, cut off after the digits asked for; None if there is none."""
        return self.levels[0].value if self.levels else None

    @property
    def lower(self) -> Decimal | None:
        """A lower bound on the lowest crossing."""
        return self.levels[0].lower if self.levels else None

    @property
    def upper(self) -> Decimal | None:
        """An upper bound on the lowest crossing."""
        return self.levels[0].upper if self.levels else None

    @property
    def exact(self) -> bool:
        """The one crossing found is proved to be 1/2, where all curves meet under erasure alone."""
        return self.certified and all(level.exact for level in self.levels)

    @property
    def answer(self) -> str:
        """The crossings and whether they are certified, or else what was found in their place."""
        if self.levels:
            values = ", ".join(f"{level.value:f}" for level in self.levels)
            status = status_text(self.certified, self.exact)
            return f"{values}  {status}"
        if self.higher is not None:
            return "no crossing found"
        return "identical curves as far as scanned" if self.scanned else "identical curves"

    def __repr__(self) -> str:
        first, second = self.codes
        answer = self.answer.replace("  ", ", ")
        return f"<Crossing of {first.name} and {second.name} under {self.channel.title}: {answer}>"

    def _known_digits(self) -> KnownDigits:
        if not self.levels:
            raise InputError(f"There is no crossing to give as a number: {self.answer}.")
        return KnownDigits(*self.levels[0])


def _higher(codes: tuple[Input, Input], seen: Scan) -> Input | None:
    """The code that is higher at the lowest level where the scan saw a difference."""
    for sign in seen.signs.values():
        if sign:
            return codes[0] if sign > 0 else codes[1]
    return None


def _difference_bound(seen: Scan) -> Decimal | None:
    """A bound on |D| at all levels of a scan, if it enclosed D at each and saw no sign."""
    if any(seen.signs.values()) or len(seen.balls) < len(seen.signs):
        return None
    return max(abs(end) for ball in seen.balls.values() for end in outward(ball, 1))


def _crossing_of_pair(
    first: PerLogicalQubit,
    second: PerLogicalQubit,
    family: Noise,
    digits: int,
    certify: bool | None,
) -> Crossing:
    """The sign changes of D = I₁/k₁ - I₂/k₂."""
    codes = (first.code, second.code)
    if first.code == second.code:
        return Crossing(codes, family, difference_bound=Decimal(0))
    names = f"{quoted(first.code.name)} and {quoted(second.code.name)}"
    difference = Difference(first, second)
    # The scan ends where either curve does, and both end at 1/2 only if each does.
    noises = [code.effective_noise(family) for code in codes]
    shared = min(noises, key=lambda noise: (noise.reach, noise.ends_at_one_half))
    levels = scan_levels(difference, shared)

    # 1. Choose between a proof and floats, and refuse work that is past the limits.
    scan_time = replace(difference.estimate_cost(len(levels)), bytes=0)
    if certify is None:
        certify = (scan_time + threshold_cost(difference, digits, certify=True)).affordable
        if not certify:
            digits = min(digits, FLOAT_DIGITS)
    cost = scan_time + threshold_cost(difference, digits, certify)
    cost.require(f"The crossing of {names}", "smaller codes or fewer digits")

    # 2. Scan for sign changes.
    subject = f"The difference between {names} under {quoted(family.title)}"
    curve = Curve(difference, shared, subject)
    known_zeros = {x for x in levels if difference.is_known_zero(shared, x)}
    seen = scan(curve, levels, known_zeros)

    # 3. Put each of them between two decimals.
    found = [crossing_in(curve, seen, bracket, digits, certify) for bracket in seen.brackets]
    exact = {Fraction(level.value) for level in found if level.exact}
    return Crossing(
        codes,
        family,
        levels=tuple(found),
        certified=certify and bool(found),
        higher=_higher(codes, seen),
        scanned=tuple(Decimal(exact_text(x)) for x in levels),
        meetings=tuple(
            Decimal(exact_text(x)) for x in levels if not seen.signs[x] and x not in exact
        ),
        difference_bound=_difference_bound(seen),
    )


def distinct_names(codes: Sequence[Input]) -> list[str]:
    """Their names. Different inputs that share one get their places, as in "circuit 2"."""
    names = []
    for place, code in enumerate(codes, start=1):
        is_shared = any(other.name == code.name and other != code for other in codes)
        names.append(f"{code.name} {place}" if is_shared else code.name)
    return names


def neighbouring_crossings(
    codes: Sequence[Input], stated: Noise | None, digits: int | None, certify: bool | None
) -> Iterator[Crossing]:
    """The crossings of each code with the next. Bad input is refused before the first is sought."""
    digits = FLOAT_DIGITS if digits is None else digits
    bits_for(digits)  # This refuses a number of digits that is out of range.
    if len(codes) < 2:
        raise InputError("A crossing needs at least two codes.")
    for code in codes:
        if not code.is_entangled:
            raise InputError(
                f"{quoted(code.name)} is not entangled with its reference, "
                "so it has no logical qubit."
            )
        if not code.has_values:
            raise InputError(
                f"{quoted(code.name)} is {code.kind}, which has a threshold but no curve to cross."
            )
    circuits = [code for code in codes if isinstance(code, Experiment)]
    if len(circuits) == len(codes):
        # Stim's objects have no names.
        pairs = zip(circuits, distinct_names(circuits), strict=True)
        codes = [replace(circuit, name=name) for circuit, name in pairs]
    family = shared_noise(codes, stated)
    curves = (PerLogicalQubit(code, family.shape) for code in codes)
    return (
        _crossing_of_pair(first, second, family, int(digits), certify)
        for first, second in pairwise(curves)
    )


def crossing(
    first: CodeLike,
    second: CodeLike = None,
    channel: str | Noise | None = None,
    *,
    digits: int | None = None,
    certify: bool | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    vary: str | None = None,
    at: Real | None = None,
) -> Crossing:
    """Find the noise levels at which two codes have one coherent information per logical qubit.

    For two sizes of one family of codes, that estimates the family's optimal threshold. Floats scan
    the whole range of x, and enclosures prove the signs of the difference at the two decimals
    around each crossing.

    Args:
        first: A code, in any form that `symci.code` takes. A symmetric state has no number of
            logical qubits, so its whole value is compared. A Stim circuit can be compared with
            another circuit: the noise of each is scaled to the level x, and no other is given.
        second: Another. Or `first` is a list of both, and the channel may follow it.
        channel: The family of noise, depolarizing unless given.
        digits: Decimal places, 10 unless given.
        certify: Whether to prove the result. Unless given, a proof past the limits gives way to
            floats.
        erasure: The probability that each qubit is lost, and known to be.
        noise: Error rates by qubit, in place of `channel`, for two codes of that many qubits. Or
            Stim's noise instructions, on qubits that both codes have.
        vary: As for `symci.threshold`.
        at: As for `symci.threshold`.

    Returns:
        The crossings, cut off after their last digit; or that the scan found none, or identical
        curves.

    Raises:
        InputError: The input is malformed, or a code has no logical qubit.
        LimitError: The work is past `symci.limits`.
        UndecidedError: The difference cannot be told from zero at several decimals in a row.

    Example:
        >>> crossing("surface:3", "surface:5", "bit-flip")
        <Crossing of surface:3 and surface:5 under bit-flip: 0.1092225456, certified>
        >>> crossing("rep-z:3", "rep-z:5", "bit-flip").outcome
        'none'
    """
    if is_list_of_codes(first) and len(first) > 1 and channel is None:
        second, channel = None, second
    codes = read_codes(first) if second is None else [read_input(first), read_input(second)]
    if len(codes) != 2:
        raise InputError(
            f"A crossing is of two codes, not {len(codes):,}. Make one call for each pair."
        )
    stated = channels.channel_if_given(channel, erasure=erasure, noise=noise, vary=vary, at=at)
    return next(neighbouring_crossings(codes, stated, digits, certify))
