"""`symci.threshold`. The procedure itself is in requests.py."""

from functools import partial
from typing import Any

from symci.analysis.best_frame import best_frame_threshold
from symci.analysis.effort import first_within_limits, threshold_digits
from symci.analysis.requests import ThresholdRequest, threshold_cost
from symci.analysis.results import Threshold
from symci.base.budget import Cost
from symci.base.errors import InputError, option, quoted
from symci.base.rationals import Real
from symci.codes.inputs import Input
from symci.evaluators.interface import Evaluator
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.inputs import CodeLike, read_input


def default_cost(evaluator: Evaluator) -> Cost:
    """The estimated cost of a certified threshold with the digits that are given unasked."""
    choices = threshold_digits(evaluator, certify=True)
    cost_of = partial(threshold_cost, evaluator, certify=True)
    return cost_of(first_within_limits(choices, cost_of) or choices[-1])


def noise_for_threshold(code: Input, stated: Noise | None) -> Noise:
    """The noise on an input, for a threshold or a certificate. A circuit has neither."""
    if code.own_noise is not None:
        crossing = option("`symci crossing`", "symci.crossing")
        value = option("`symci ci`", "symci.coherent_information")
        raise InputError(
            f"{quoted(code.name)} is {code.kind}, whose value ({value}) says nothing of a "
            "channel's capacity, so it has no threshold and no certificate. The threshold of a "
            "family of circuits is where the curves of two sizes meet: give the circuits "
            f"themselves, and not their models, to {crossing}."
        )
    return channels.noise_on(code, stated)


def threshold(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    digits: int | None = None,
    certify: bool | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    vary: str | None = None,
    at: Real | None = None,
    best_frame: bool = False,
) -> Threshold:
    """Find the largest noise level x with positive coherent information.

    Floats locate the last sign change, and enclosures prove the signs at the two decimals around
    it.

    Args:
        code: Anything that `symci.code` takes, or a limit such as "5-in-inf".
        channel: The family of noise, depolarizing unless given.
        digits: Decimal places. Unless given they are 15, or fewer where 15 are past the limits.
            With `certify=False` they are 10, and 4 for a symmetric state.
        certify: Whether to prove the result. Unless given, a proof past the limits gives way to at
            most 10 places in floats.
        erasure: The probability that each qubit is lost, and known to be.
        noise: Error rates by qubit, in place of `channel`. They are scaled together, and x is their
            mean total. Or correlated noise, as for `symci.channel`.
        vary: With "erasure", find the largest probability of erasure instead.
        at: With `vary`, the level at which the Pauli noise stays.
        best_frame: Take the best of the six ways to rename X, Y and Z on all qubits at once.

    Returns:
        The threshold, cut off after its last digit.

    Raises:
        InputError: The input is malformed, or has no threshold.
        LimitError: The work is past `symci.limits`.
        UndecidedError: The value cannot be told from zero at two decimals in a row.

    Example:
        >>> result = threshold("5-in-5", digits=20)
        >>> result.value, result.certified, result.last_proved
        (Decimal('0.19056142287098372461'), True, True)
    """
    subject = read_input(code)
    stated = channels.channel_if_given(channel, erasure=erasure, noise=noise, vary=vary, at=at)
    family = noise_for_threshold(subject, stated)
    choices = None if digits is None else [digits]
    request = ThresholdRequest(subject, family, choices, certify)
    return best_frame_threshold(request) if best_frame else request.find()
