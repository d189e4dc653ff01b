"""Pauli channels: single points (pI, pX, pY, pZ), and families of them in x."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np
from flint import fmpq_poly
from numpy.typing import ArrayLike, NDArray

from symci.errors import InputError, quoted, suggestion
from symci.polynomial_text import parse_polynomial
from symci.rationals import Real, exact_text, rational, to_fmpq

Point = tuple[Fraction, ...]
PointLike = str | Sequence[Real]
# For each of I, X, Y, Z, the first of them that has the same probability.
Symmetry = tuple[int, ...]

NO_SYMMETRY: Symmetry = (0, 1, 2, 3)
HALF = Fraction(1, 2)
_FLOAT_SLACK = 1e-12


@dataclass(frozen=True, repr=False)
class Channel:
    """A family of Pauli channels: pI, pX, pY and pZ as polynomials in x, for x in [0, 1/2].

    Make one with `symci.channel`. `coefficients` holds the four polynomials, constant terms first.
    """

    name: str
    coefficients: tuple[tuple[Fraction, ...], ...]

    def __repr__(self) -> str:
        return f"<Channel {self.name}>"

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        """The probabilities in floats, along a new last axis."""
        values = _floats(x)
        if not np.all((values >= 0) & (values <= 1)):
            raise InputError("The noise level x must lie between 0 and 1.")
        columns = [np.polyval([float(c) for c in reversed(row)], values) for row in self.coefficients]
        return np.maximum(np.stack(columns, axis=-1), 0)

    def at(self, x: Real) -> Point:
        """The exact probabilities at noise level x."""
        level = rational(x)
        if not 0 <= level <= 1:
            raise InputError(f"The noise level x must lie between 0 and 1, not {quoted(x)}.")
        point = tuple(reduce(lambda total, c: total * level + c, reversed(row)) for row in self.coefficients)
        return point if level <= HALF else exact_point(point)

    @property
    def is_ray(self) -> bool:
        """Whether it is (1 - x, a x, b x, c x)."""
        return self.coefficients[0] == (1, -1) and not any(row[0] for row in self.coefficients[1:])

    def is_antidegradable(self, x: Fraction) -> bool:
        p = self.at(x)
        excess = 2 * sum(value**2 for value in p) - 1
        return excess <= 0 or excess**2 <= 64 * math.prod(p)

    def antidegradable_point(self) -> Fraction:
        """The x from which the family is antidegradable, rounded up to a multiple of 2^-64; 1/2 if there is none.

        No code has positive coherent information there. The criterion is 2 Σ p² - 8 √(p0 p1 p2 p3) ≤ 1
        (Bausch and Leditzky, arXiv:1910.00471, "Visualizing Thresholds").

        >>> channel("depolarizing").antidegradable_point()
        Fraction(1, 4)
        """
        return self._antidegradable_point

    @cached_property
    def _antidegradable_point(self) -> Fraction:
        # Along a ray the property is monotone (ibid.); any other family is scanned from the top first.
        step = HALF if self.is_ray else Fraction(1, 512)
        above = HALF
        while above > step and self.is_antidegradable(above) and self.is_antidegradable(above - step):
            above -= step
        below = above - step if self.is_antidegradable(above) else above
        while above - below > Fraction(1, 2**64):
            middle = (below + above) / 2
            if self.is_antidegradable(middle):
                above = middle
            else:
                below = middle
        return above


def antidegradable_on_rays(directions: NDArray) -> NDArray:
    """`Channel.antidegradable_point` in floats, for an array of directions that each sum to 1."""
    squares, product = (directions**2).sum(axis=-1), directions.prod(axis=-1)
    x = np.zeros(squares.shape)
    for step in 0.5 ** np.arange(2, 50):
        trial = x + step
        excess = 2 * ((1 - trial) ** 2 + trial**2 * squares) - 1
        x = np.where(excess > 8 * np.sqrt((1 - trial) * trial**3 * product), trial, x)
    return x


def _ray(name: str, weights: Sequence[Real]) -> Channel:
    direction = [rational(weight) for weight in weights]
    if len(direction) != 3 or min(direction) < 0 or not any(direction):
        raise InputError(f"{quoted(name)} needs three weights for X, Y and Z, none negative and not all zero.")
    errors = tuple((Fraction(0), weight / sum(direction)) for weight in direction)
    return Channel(name, ((Fraction(1), Fraction(-1)), *errors))


def _biased(name: str) -> Channel:
    axis, _, eta = name.removeprefix("biased:").partition(":")
    if axis not in ("x", "y", "z") or not eta or (eta != "inf" and rational(eta) < 0):
        raise InputError(f"{quoted(name)} must look like biased:Z:10, with X, Y or Z and a bias of 0 or more.")
    strong, weak = (Fraction(1), 0) if eta == "inf" else (2 * rational(eta), 1)
    return _ray(f"biased:{axis.upper()}:{eta}", [strong if pauli == axis else weak for pauli in "xyz"])


def _is_negative_somewhere(polynomial: fmpq_poly) -> bool:
    """On [0, 1/2]. Its sign can change only at a root of odd multiplicity."""
    ends = fmpq_poly([0, -1, 2])
    for factor, multiplicity in polynomial.factor()[1]:
        roots = factor.complex_roots() if multiplicity % 2 and ends % factor else []
        if any(root.imag == 0 and not (root.real < 0 or root.real > 0.5) for root, _ in roots):
            return True
    return polynomial.integral()(to_fmpq(HALF)) < 0


def _custom(name: str) -> Channel:
    texts = name.removeprefix("poly:").split(",")
    if len(texts) != 4:
        raise InputError(f"{quoted(name)} needs four polynomials in x, for pI, pX, pY and pZ.")
    polynomials = list(map(parse_polynomial, texts))
    if sum(polynomials) != 1:
        raise InputError(f"The polynomials of {quoted(name)} sum to {quoted(sum(polynomials))}, not 1.")
    for text, polynomial in zip(texts, polynomials, strict=True):
        if _is_negative_somewhere(polynomial):
            raise InputError(f"The probability {quoted(text)} is negative for some x between 0 and 1/2.")
    length = max(map(len, polynomials))
    rows = (tuple(Fraction(int(row[n].p), int(row[n].q)) for n in range(length)) for row in polynomials)
    return Channel(name, tuple(rows))


_BB84 = ((1, -2, 1), (0, 1, -1), (0, 0, 1), (0, 1, -1))
_NAMED = {
    family.name: family
    for family in (
        _ray("depolarizing", (1, 1, 1)),
        _ray("two-pauli", (1, 0, 1)),
        Channel("bb84", tuple(tuple(map(Fraction, row)) for row in _BB84)),
    )
}


def channel(name: str | Channel) -> Channel:
    """The family `depolarizing`, `two-pauli`, `bb84`, `ray:a,b,c`, `biased:Z:ETA` or `poly:pI,pX,pY,pZ`.

    >>> [str(p) for p in channel("ray:1,2,7").at("0.2")]
    ['4/5', '1/50', '1/25', '7/50']
    """
    if isinstance(name, Channel):
        return name
    text = "".join(str(name).lower().split())
    if text in _NAMED:
        return _NAMED[text]
    if text.startswith("ray:"):
        return _ray(text, text.removeprefix("ray:").split(","))
    if text.startswith("biased:"):
        return _biased(text)
    if text.startswith("poly:") or (text.count(",") == 3 and "x" in text):
        return _custom(text)
    known = [*_NAMED, "ray:a,b,c", "biased:Z:ETA", "poly:pI,pX,pY,pZ"]
    raise InputError(f"Unknown channel {quoted(name)}.{suggestion(text, known)} Channels are {', '.join(known)}.")


def channel_fields(family: Channel | None) -> dict[str, object]:
    """How spectrum files and certificates state their channel."""
    return {
        "channel": family and family.name,
        "probabilities": family and [list(map(exact_text, row)) for row in family.coefficients],
    }


def exact_point(p: PointLike) -> Point:
    """Check four probabilities and make them exact. Floats that miss a sum of 1 by rounding are rescaled."""
    entries = p.split(",") if isinstance(p, str) else list(p)
    if len(entries) != 4:
        raise InputError(f"A Pauli channel has four probabilities pI,pX,pY,pZ, not {len(entries)}.")
    point = [rational(entry) for entry in entries]
    if min(point) < 0:
        raise InputError(f"The probability {quoted(exact_text(min(point)))} is negative.")
    total = sum(point, Fraction(0))
    rounded = any(isinstance(entry, float) or hasattr(entry, "_mpf_") for entry in entries)
    if abs(total - 1) > (_FLOAT_SLACK if rounded else 0):
        raise InputError(f"The probabilities sum to {quoted(exact_text(total))}, not 1.")
    return tuple(value / total for value in point)


def _floats(values: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{quoted(values)} is not an array of real numbers.") from None


def float_points(p: ArrayLike) -> NDArray[np.float64]:
    """Check an array whose last axis holds pI, pX, pY, pZ."""
    points = _floats(p)
    if points.shape[-1:] != (4,):
        raise InputError(f"The last axis must hold the four probabilities pI,pX,pY,pZ; the shape is {points.shape}.")
    if not np.all(points >= 0):
        raise InputError("A probability is negative or not a number.")
    if np.any(np.abs(points.sum(axis=-1) - 1) > _FLOAT_SLACK):
        raise InputError("The probabilities do not sum to 1.")
    return points


def symmetry_of(probabilities: Sequence[object]) -> Symmetry:
    """Which of X, Y and Z are equally likely, given four numbers, polynomials or lists."""
    errors = list(probabilities[1:])
    return (0, *(errors.index(value) + 1 for value in errors))
