"""Enclose a stabilizer code's whole curve on an interval, from its values at Chebyshev points.

See docs/mathematics.md, "The last sign change". With k logical qubits the value in nats is
k ln 2 - H, with H = -Σ λ ln(λ/σ). Here λ is the probability of a syndrome together with one of the
4^k logical errors, and σ is that of the syndrome alone. Each λ, and each σ, is a sum of products of
one probability for each fault: each qubit is one, and so is each joint fault. Heralds count as part
of the syndrome.

1. For complex x, let the arguments of those products span less than Θ < π. Then no λ or σ is 0,
   each has at least cos(Θ/2) of the sum of its terms' moduli, and λ/σ stays off the negative axis.
   So H is analytic there. If λ₊ and σ₊ are those sums of moduli, then |λ| ≤ λ₊ and

       |ln(λ/σ)| ≤ ln(σ₊/λ₊) - ln cos(Θ/2) + Θ.

   The entropy of 4^k outcomes is at most k ln 4, so

       |H| ≤ M = W·(k ln 4 - ln cos(Θ/2) + Θ),

   where W = Σ λ₊ is the product over the faults of Σ |probability|.
2. Let t run from -1 to 1 along the interval. If that bound holds inside the ellipse with the foci
   t = ±1 and half-axes that sum to 1/q, then the Chebyshev coefficient a_j of H is at most 2M·q^j
   (Trefethen, "Approximation Theory and Approximation Practice", chapter 8).
3. Interpolation of degree N moves each later a_j onto a lower degree, so that it counts twice in
   the error. The Chebyshev polynomials have |T_j| ≤ 1 and |T_j'| ≤ j². So the interpolant is off by
   at most Σ_{j>N} 4M·q^j, and its slope by at most Σ_{j>N} 4M·j²·q^j.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from symci.analysis.continuity import change_within
from symci.analysis.curves import Curve
from symci.base.precision import GUARD_BITS, midpoint, working_precision
from symci.base.rationals import to_arb, to_fmpq
from symci.codes.inputs import Input
from symci.noise.faults import to_polynomial
from symci.noise.interface import Coefficients, Noise

# The largest Θ. It is below π with some room: here -ln cos(Θ/2) is 1.8.
_MAX_ANGLE = 2.8
# q: an ellipse about half as high as its interval is long. A flatter one needs higher degrees.
_Q = Fraction(8, 13)
# The rectangle around the upper half of the ellipse is cut into this many boxes, side by side.
_N_BOXES = 16
# An interval on which Θ is too large is shortened at most this often.
_MAX_SHORTENINGS = 12
_MAX_DEGREE = 200


class AnalyticInterval(NamedTuple):
    """An interval of x on whose ellipse H is analytic, and at most `bound` = M in bits."""

    low: Fraction
    high: Fraction
    bound: arb

    def level(self, t: Fraction) -> Fraction:
        """The x that belongs to a t between -1 and 1."""
        return self.low + (self.high - self.low) * (t + 1) / 2

    def errors(self, degree: int) -> tuple[arb, arb]:
        """The two sums of step 3, which bound the errors of the value and of its slope in t."""
        with working_precision(GUARD_BITS):
            q = to_arb(_Q)
            j = degree + 1
            value_error = 4 * self.bound * q**j / (1 - q)
            # The mean of (j + i)² over i = 0, 1, ... with the weights (1 - q)·q^i.
            mean_square = j**2 + 2 * j * q / (1 - q) + q * (1 + q) / (1 - q) ** 2
            return value_error, value_error * mean_square

    def degree_for(self, tolerance: arb) -> int | None:
        """The least even degree at which both errors are below `tolerance`, if it is moderate."""
        for degree in range(2, _MAX_DEGREE, 2):
            _, slope_error = self.errors(degree)
            if slope_error < tolerance:
                return degree
        return None


def _on_box(probability: Coefficients, centre: Fraction, box: acb) -> acb:
    """An enclosure of p(centre + z) for all z in the box."""
    polynomial = to_polynomial(probability)
    # The origin moves exactly, before the box goes in, so that terms which cancel do not widen it.
    shifted = polynomial(fmpq_poly([to_fmpq(centre), 1]))
    return acb_poly(shifted.coeffs())(box)


def _angle_and_size(family: Noise, n: int, centre: Fraction, box: acb) -> tuple[arb, arb]:
    """Θ and W of step 1, for all x in centre + box. Θ is infinite if a probability may vanish."""
    angle, size = arb(0), arb(1)
    for fault in family.faults(n):
        values = [_on_box(each, centre, box) for each in set(fault.probabilities) if any(each)]
        if not all(value.real > 0 for value in values):
            return arb(math.inf), size
        arguments = [(value.imag / value.real).atan() for value in values]
        highest = max(argument.upper() for argument in arguments)
        lowest = min(argument.lower() for argument in arguments)
        angle += fault.copies * (highest - lowest)
        # The real parts sum to 1, and each modulus is a real part over the cosine of its argument.
        widest = max(argument.abs_upper() for argument in arguments)
        size /= widest.cos() ** fault.copies
    return angle, size


def _bound_on_ellipse(
    code: Input, family: Noise, low: Fraction, high: Fraction
) -> tuple[arb | None, arb]:
    """M of step 1, in bits, on the ellipse of this interval; and the last Θ that was computed.

    M is None if that Θ is too large. Boxes cover the upper half of the ellipse. That suffices,
    because the probabilities on the lower half are the complex conjugates.
    """
    half_length = (high - low) / 2
    major_half_axis = half_length * (1 / _Q + _Q) / 2
    minor_half_axis = half_length * (1 / _Q - _Q) / 2
    left_end = low + half_length - major_half_axis
    half_width = major_half_axis / _N_BOXES
    half_height = to_arb(minor_half_axis / 2).upper()
    box = acb(arb(0, to_arb(half_width).upper()), arb(half_height, half_height))

    bound = arb(0)
    for index in range(_N_BOXES):
        centre = left_end + (2 * index + 1) * half_width
        angle, size = _angle_and_size(family, code.require_n(), centre, box)
        if not angle < _MAX_ANGLE:
            return None, angle
        # M in bits, where k ln 4 is 2k.
        from_angle = (angle - (angle / 2).cos().log()) / arb.const_log2()
        bound = bound.max(size * (2 * code.max_ebits + from_angle))
    return bound.upper(), angle


def analytic_start(
    code: Input, family: Noise, low: Fraction, high: Fraction
) -> AnalyticInterval | None:
    """The start of an interval, about as far as step 1 holds. None beside a probability of 0."""
    with working_precision(GUARD_BITS):
        for _ in range(_MAX_SHORTENINGS):
            bound, angle = _bound_on_ellipse(code, family, low, high)
            if bound is not None:
                return AnalyticInterval(low, high, bound)
            # Θ is about proportional to the length.
            excess = float(angle) / _MAX_ANGLE if angle.is_finite() else 2.0
            high = low + Fraction(float(high - low) / (1.1 * excess))
    return None


class Interpolant(NamedTuple):
    """On its interval, I is within `error` of `polynomial`(t), and dI/dt within `slope_error`.

    The values are in bits. `precision` is the working precision that the polynomial needs.
    """

    polynomial: arb_poly
    error: arb
    slope_error: arb
    precision: int


def _values_at(
    code: Input, curve: Curve, interval: AnalyticInterval, nodes: list[arb], bits: int
) -> tuple[list[arb], arb]:
    """Enclosures of I at fractions beside the irrational `nodes` t, and how far I may be off."""
    denominator = 2 ** (bits + GUARD_BITS // 2)
    values = []
    for node in nodes:
        t = Fraction(round(midpoint(node) * denominator), denominator)
        values.append(curve.evaluator.enclose(curve.family.at(interval.level(t)), bits))
    return values, change_within(code, curve.family, Fraction(1, denominator))


def interpolate(
    code: Input, curve: Curve, interval: AnalyticInterval, degree: int, bits: int
) -> Interpolant:
    """The polynomial Σ c_j T_j(t) of degree N that equals I at the points t_i = cos(πi/N).

    Its coefficients are c_j = (2/N) Σ_i I(t_i) cos(πij/N), for i and j from 0 to N. The first and
    the last term of that sum are halved, and so are c_0 and c_N.
    """
    # In powers of t the coefficients reach 2.5^N, and cancel.
    precision = bits + 2 * degree + GUARD_BITS
    with working_precision(precision):
        cosines = [arb.cos_pi_fmpq(fmpq(i, degree)) for i in range(2 * degree)]
    values, offset = _values_at(code, curve, interval, cosines[: degree + 1], bits)

    polynomial = arb_poly()
    error, slope_error = interval.errors(degree)
    with working_precision(precision):
        values = [value + offset for value in values]
        values[0] /= 2
        values[degree] /= 2
        for j in range(degree + 1):
            terms = (value * cosines[i * j % (2 * degree)] for i, value in enumerate(values))
            coefficient = 2 * sum(terms, arb(0)) / degree
            if j in (0, degree):
                coefficient /= 2
            # The midpoint goes into the polynomial, and the radius into the errors.
            polynomial += arb_poly(fmpz_poly.chebyshev_t(j)) * coefficient.mid()
            error += coefficient.rad()
            slope_error += j**2 * coefficient.rad()
    return Interpolant(polynomial, error, slope_error, precision)
