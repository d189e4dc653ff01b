"""The failure probability of the best possible decoder."""

from typing import Any

from symci.analysis.failures import Failure, failure_under
from symci.api.information import exact_level
from symci.base.errors import InputError
from symci.base.rationals import Real
from symci.evaluators.choice import require_syndromes
from symci.noise.interface import Noise
from symci.noise.points import PointLike
from symci.readers import channels
from symci.readers.inputs import CodeLike, read_input


def failure(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    at: Real | None = None,
    p: PointLike | None = None,
    erasure: Real | None = None,
    noise: Any = None,
    digits: int | None = None,
    certify: bool | None = None,
) -> Failure:
    """Find the probability that the best possible decoder fails, however small it is.

    On a code, that decoder fails if it leaves any logical error: X, Y or Z on any logical qubit.
    On a circuit, it fails if it predicts any observable wrongly.

    Args:
        code: A stabilizer code, a Stim circuit or a detector error model, in any form that
            `symci.code` takes. The last two have their own noise, and take no other.
        channel: A family of noise. It is depolarizing unless some noise is given.
        at: The level x. Without it, a circuit or a `noise` is taken as it stands.
        p: In place of `channel` and `at`, the four probabilities (pI, pX, pY, pZ).
        erasure: The probability that each qubit is lost, and known to be.
        noise: In place of `channel`, rates by qubit or Stim's noise, as for `symci.channel`.
        digits: Significant digits. There are 15 unless given, or those within the limits.
        certify: True insists on a proof, and False goes straight to floats. Otherwise the digits
            are proved if that is within the limits.

    Returns:
        The probability, rounded to nearest, and whether it is certified.

    Raises:
        InputError: The code or the noise is malformed, or the input has no syndromes.
        LimitError: The work is past the limits.

    Example:
        >>> failure("steane", "bit-flip", at=0.1, digits=7)
        <Failure of steane under bit-flip at 0.1: 0.1306432, certified>
        >>> failure("five-qubit", at="1e-200", digits=3).value
        Decimal('1.00E-399')
    """
    source = read_input(code)
    require_syndromes(source)
    stated: Noise | None
    if p is None:
        stated = channels.channel_if_given(channel, erasure=erasure, noise=noise)
    elif channel is None and at is None and noise is None:
        stated = channels.with_erasure(channels.fixed_channel(p), erasure)
    else:
        raise InputError("Give either p, or a channel or a noise with its level at, and not both.")
    family = channels.noise_on(source, stated)
    if at is None and family.level is None:
        raise InputError("Give the level of the noise, such as at=0.1, or four probabilities p.")
    return failure_under(source, family, exact_level(family, at), digits, certify)
