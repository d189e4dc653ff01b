"""Families of Pauli channels by name, each as four polynomials in the noise level x."""

import os
from collections.abc import Sequence
from fractions import Fraction

from symci.base.errors import InputError, option, quoted, suggestion
from symci.base.rationals import HALF, Real, rational
from symci.noise.channel import Channel
from symci.noise.faults import to_coefficients
from symci.noise.order import is_negative_somewhere
from symci.readers.noise.polynomials import parse_polynomial


def _ray(name: str, weights: Sequence[Real]) -> Channel:
    """pI = 1 - x, and (pX, pY, pZ) = x (a, b, c) / (a + b + c) for the weights a, b and c."""
    direction = [rational(weight) for weight in weights]
    if len(direction) != 3 or min(direction) < 0 or not any(direction):
        raise InputError(
            f"{quoted(name)} needs three weights for X, Y and Z, none negative and not all zero."
        )
    errors = tuple((Fraction(0), weight / sum(direction)) for weight in direction)
    return Channel(name, ((Fraction(1), Fraction(-1)), *errors))


def _biased(name: str) -> Channel:
    """The ray of a name such as biased:z:10, on which pZ = 10 (pX + pY) and pX = pY."""
    axis, _, bias = name.removeprefix("biased:").partition(":")
    if axis not in ("x", "y", "z") or not bias or (bias != "inf" and rational(bias) < 0):
        raise InputError(
            f"{quoted(name)} must look like biased:Z:10, with X, Y or Z and a bias of 0 or more."
        )
    strong, weak = (Fraction(1), 0) if bias == "inf" else (2 * rational(bias), 1)
    weights = [strong if pauli == axis else weak for pauli in "xyz"]
    return _ray(f"biased:{axis.upper()}:{bias}", weights)


def _from_polynomials(name: str) -> Channel:
    """The family poly:pI,pX,pY,pZ. They must be probabilities for all x from 0 to 1/2."""
    texts = name.removeprefix("poly:").split(",")
    if len(texts) != 4:
        raise InputError(f"{quoted(name)} needs four polynomials in x, for pI, pX, pY and pZ.")
    polynomials = list(map(parse_polynomial, texts))
    if sum(polynomials) != 1:
        raise InputError(
            f"The polynomials of {quoted(name)} sum to {quoted(sum(polynomials))}, not 1."
        )
    for text, polynomial in zip(texts, polynomials, strict=True):
        if is_negative_somewhere(polynomial, HALF):
            raise InputError(
                f"The probability {quoted(text)} is negative for some x between 0 and 1/2."
            )
    length = max(map(len, polynomials))
    return Channel(name, tuple(to_coefficients(row, length) for row in polynomials))


# The coefficients of 1, x and x^2 in pI, pX, pY and pZ, for independent bit and phase flips.
_BB84 = ((1, -2, 1), (0, 1, -1), (0, 0, 1), (0, 1, -1))
NAMED_CHANNELS = {
    family.name: family
    for family in (
        _ray("depolarizing", (1, 1, 1)),
        _ray("two-pauli", (1, 0, 1)),
        _ray("bit-flip", (1, 0, 0)),
        _ray("phase-flip", (0, 0, 1)),
        Channel("bb84", tuple(tuple(map(Fraction, row)) for row in _BB84)),
    )
}


def named_channel(name: str | Channel) -> Channel:
    """The family of that name, in which case and spaces do not count."""
    if isinstance(name, Channel):
        return name
    text = "".join(str(name).lower().split())
    if text in NAMED_CHANNELS:
        return NAMED_CHANNELS[text]
    if text.startswith("ray:"):
        return _ray(text, text.removeprefix("ray:").split(","))
    if text.startswith("biased:"):
        return _biased(text)
    if text.startswith("poly:") or (text.count(",") == 3 and "x" in text):
        return _from_polynomials(text)
    if text.startswith("eras"):
        raise InputError(f"Erasure is added to a Pauli channel with {option('--erasure')}.")
    if os.path.isfile(str(name)):
        raise InputError(f"{quoted(name)} is a file, and no name; give it as {option('--noise')}.")
    known = [*NAMED_CHANNELS, "ray:a,b,c", "biased:Z:BIAS", "poly:pI,pX,pY,pZ"]
    raise InputError(
        f"Unknown channel {quoted(name)}.{suggestion(text, known)} Channels are {', '.join(known)}."
    )
