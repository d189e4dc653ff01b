"""Exact rationals to and from decimal text."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from flint import arb, fmpq, fmpz

from symci.base.errors import InputError, quoted

Real = str | int | float | Fraction | Decimal

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d{1,5})?|\d+/0*[1-9]\d*)", re.ASCII)
_MAX_LENGTH = 20_000

HALF = Fraction(1, 2)


def rational(value: Real) -> Fraction:
    """The exact value of a number as it is written: the float 0.19 is 19/100.

    >>> rational(0.19), rational("1/3")
    (Fraction(19, 100), Fraction(1, 3))
    """
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    # mpmath's numbers are exact as they stand. Its infinities and nan have the mantissa 0, like
    # zero itself.
    negative, mantissa, exponent, _ = getattr(value, "_mpf_", (0, 0, 0, 0))
    if mantissa:
        return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)
    text = str(value).strip()
    if len(text) > _MAX_LENGTH or not _NUMBER.fullmatch(text):
        raise InputError(
            f"{quoted(value)} is not a number; write a decimal such as 0.19 or a fraction such as "
            "1/3."
        )
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_arb(value: Fraction) -> arb:
    """A ball that holds the value, at the working precision."""
    return arb(to_fmpq(value))


def integer_text(value: int) -> str:
    """Decimal digits of any length; `str` refuses past 4,300."""
    return str(fmpz(value))


def scaled_decimal(mantissa: int, exponent: int) -> Decimal:
    """mantissa * 10^exponent, with no rounding to the decimal context."""
    return Decimal(f"{integer_text(mantissa)}E{exponent}")


def exact_text(value: Fraction) -> str:
    """A decimal if one is exact, otherwise a fraction."""
    places = value.denominator.bit_length()
    scaled = value * 10**places
    if scaled.denominator != 1:
        return str(to_fmpq(value))
    return f"{scaled_decimal(scaled.numerator, -places):f}".rstrip("0").rstrip(".")
