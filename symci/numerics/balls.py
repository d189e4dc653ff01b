"""The coherent information in Arb's ball arithmetic: every result encloses the true value."""

from collections.abc import Iterable
from fractions import Fraction

from flint import arb

from symci.budget import Cost
from symci.channels import Point
from symci.engines.circuit import Circuit
from symci.progress import track
from symci.rationals import to_fmpq


def cost(circuit: Circuit, precision: int) -> Cost:
    """Of one point."""
    each = (4e-6 + 1e-6 * circuit.core.n_system) * (1 + (precision / 600) ** 1.7)
    return Cost(circuit.n_eigenvalues * each, circuit.n_eigenvalues * 4 * (100 + precision / 8))


def midpoint(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _x_log_x(probability: arb) -> arb:
    """Also for a ball that touches 0, where the logarithm is undefined: |t log t| grows up to 1/e, and is below 1."""
    if probability > 0:
        return probability * probability.log()
    if probability.is_zero():
        return probability
    largest = probability.abs_upper()
    return arb(0, (largest * largest.log()).abs_upper() if largest < 0.25 else 1)


def sum_x_log_x(probabilities: Iterable[arb]) -> arb:
    return sum(map(_x_log_x, probabilities), arb(0))


def enclose(circuit: Circuit, point: Point) -> arb:
    """ρ - H(logical error | syndrome) in bits, at flint's current precision."""
    lam = circuit.run([arb(to_fmpq(p)) for p in point])
    syndromes = lam.sum(axis=(2, 3))
    total = arb(0)
    rows = zip(circuit.multiplicities, lam.reshape(len(lam), -1), syndromes, strict=True)
    for multiplicity, joint, marginal in track(rows, "ball arithmetic", len(lam)):
        total += multiplicity * (sum_x_log_x(joint) - sum_x_log_x(marginal))
    return circuit.core.n_environment + total / arb.const_log2()
