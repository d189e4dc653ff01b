"""Locate the last sign change of the coherent information along a family: in floats, then with mpmath."""

import math
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
from flint import arb

from symci.channels import HALF, Channel
from symci.errors import UndecidedError, quoted
from symci.numerics.balls import midpoint
from symci.numerics.evaluator import GUARD_BITS, Evaluator
from symci.rationals import rational

SCAN_STEPS = 16
BRACKET_WIDTH = 1e-11


def _has_sign(ball: arb) -> bool:
    return bool(ball > 0 or ball < 0)


class Curve:
    """The coherent information of one code as a function of a family's x."""

    def __init__(self, evaluator: Evaluator, channel: Channel) -> None:
        self._evaluator, self._channel = evaluator, channel
        self._precision = 2 * GUARD_BITS

    def proved_positive(self, x: Fraction) -> bool:
        """True or false as ball arithmetic proves the value positive or negative."""
        ball, self._precision = self._evaluator.refine(self._channel.at(x), self._precision, _has_sign)
        if not _has_sign(ball):
            raise UndecidedError(
                f"The coherent information of {quoted(self._evaluator.code.name)} at x = {float(x)} "
                f"cannot be told from zero with {self._precision} bits."
            )
        return bool(ball > 0)

    def log_ratio(self, x: Fraction) -> float:
        """log(gain/loss) in floats. Where floats cannot tell its sign, balls supply it."""
        point = np.array([[float(p) for p in self._channel.at(x)]])
        gain, loss, error = (float(value[0]) for value in self._evaluator.balance(point))
        ratio, doubt = min(max(gain - loss, -1e3), 1e3), math.exp(min(error - max(gain, loss), 0))
        if -math.expm1(-abs(ratio)) > doubt:
            return ratio
        size = max(abs(ratio), 1e-17)
        return size if self.proved_positive(x) else -size

    def bracket(self) -> tuple[Fraction, Fraction]:
        """Scan down from the antidegradable point to the first positive value, then close in (Illinois method)."""
        top = min(HALF, Fraction(math.ceil(self._channel.antidegradable_point() * 1024), 1024))
        above, at_above = top, -1.0
        for step in range(SCAN_STEPS - 1, -1, -1):
            below = top * step / SCAN_STEPS
            if (at_below := self.log_ratio(below)) > 0:
                break
            above, at_above = below, at_below
        streak = 0
        while (width := float(above - below)) > BRACKET_WIDTH:
            share = 0.5 if abs(streak) > 3 else at_below / (at_below - at_above)
            margin = 0.45 * BRACKET_WIDTH
            x = Fraction(float(below) + min(max(share * width, margin), width - margin))
            if (value := self.log_ratio(x)) > 0:
                below, at_below, streak = x, value, max(streak, 0) + 1
                at_above /= 2 if streak > 1 else 1
            else:
                above, at_above, streak = x, value, min(streak, 0) - 1
                at_below /= 2 if streak < -1 else 1
        return below, above

    def polish(self, below: Fraction, above: Fraction, bits: int) -> Fraction:
        """An estimate of the root in the bracket, meant to be good to `bits`. It proves nothing."""
        first, self._precision = self._evaluator.accurate(self._channel.at(below), bits)

        @cache
        def value(x: Fraction) -> Fraction:
            return midpoint(first if x == below else self._evaluator.enclose(self._channel.at(x), self._precision))

        if not value(below) > 0 > value(above):
            return below
        slope = (value(below) - value(above)) / (above - below)
        with mpmath.workprec(bits + GUARD_BITS):
            root = mpmath.findroot(
                lambda x: mpmath.mpmathify(value(rational(x)) / slope),
                (mpmath.mpmathify(below), mpmath.mpmathify(above)),
                solver="anderson",
                tol=mpmath.ldexp(1, -bits - 8),
                maxsteps=100,
                verify=False,
            )
        return rational(root)
