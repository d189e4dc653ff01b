"""The mean of S(output) - S(output and reference) over the patterns of erasures and heralds."""

import math
from functools import reduce
from itertools import repeat

import numpy as np
from flint import arb
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.base.errors import LimitError, quoted
from symci.base.precision import GUARD_BITS, working_precision
from symci.base.rationals import to_arb
from symci.codes.states import SymmetricState
from symci.evaluators.arithmetic.entropy import entropy, working_bits
from symci.evaluators.arithmetic.limbs import BITS, CUT_UNITS, MAX_TERMS, limbs_for
from symci.evaluators.arithmetic.scaled import digits_of, exponent_above
from symci.evaluators.density import costs
from symci.evaluators.density.patterns import SeenPattern, masks, patterns
from symci.evaluators.spins.amplitudes import (
    coefficients,
    coefficients_in_doubles,
    density_by_weights,
)
from symci.evaluators.spins.blocks import EPSILON, estimated_entropy
from symci.evaluators.states import StateEvaluator
from symci.noise.points import Point
from symci.noise.shapes import Shape
from symci.runtime.progress import track

_LEAST_BITS = 8


class DensitySum(StateEvaluator):
    """Any Pauli channel and any erasure on each qubit, and any joint faults."""

    state: SymmetricState

    def __init__(self, state: SymmetricState, shape: Shape) -> None:
        rank = len(state.rows)
        if rank << state.n > MAX_TERMS:
            cause, instead = "Error rates that differ by qubit", "equal rates"
            if shape.joint:
                cause, instead = "Correlated or heralded errors", "one channel on every qubit"
            raise LimitError(
                f"{cause} break the symmetry of {quoted(state.name)}, so its density matrix has "
                f"{rank}·2^{state.n} rows, past the limit of {MAX_TERMS:,}. "
                f"Try fewer qubits, or {instead}."
            )
        super().__init__(state)
        self._shape = shape

    def value_and_error(self, point: Point) -> tuple[float, float]:
        psi = coefficients_in_doubles(self.state)
        terms = []
        # Each channel rounds every entry, and its own probabilities were rounded.
        error = 4 * EPSILON * (self.n_qubits + len(self._shape.joint))
        for pattern in patterns(self._shape, self.n_qubits, point):
            marginal, joint = _outputs(self.state, psi, pattern)
            for sign, matrix in ((1, marginal), (-1, joint)):
                value, its_error = estimated_entropy(matrix, 0)
                terms.append(sign * float(pattern.chance) * value)
                error += float(pattern.chance) * its_error
        return math.fsum(terms), error

    def _enclose(self, point: Point, bits: int) -> arb:
        # The two entropies share the radius, which grows when nats become bits.
        bits = max(bits, _LEAST_BITS) + 2
        possible = list(patterns(self._shape, self.n_qubits, point))
        total = arb(0)
        with working_precision(bits + 2 * GUARD_BITS):
            psi = coefficients(self.state)
            for pattern in track(possible, "patterns of erasures and heralds", len(possible)):
                marginal, joint = _outputs(self.state, psi, pattern)
                value = _entropy(marginal, bits) - _entropy(joint, bits)
                total += to_arb(pattern.chance) * value
            return total / arb.const_log2()

    def estimate_cost(self, n_points: int) -> Cost:
        return costs.estimate_cost(self.state, self._shape).repeated(n_points)

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        bits = max(bits, _LEAST_BITS)
        return costs.enclosure_cost(self.state, self._shape, bits).repeated(n_points)


def _outputs(state: SymmetricState, psi: NDArray, pattern: SeenPattern) -> tuple[NDArray, NDArray]:
    """The density matrices of the output without and with the reference, in balls or in doubles."""
    number = to_arb if psi.dtype == object else float
    rank = len(psi)
    size = 2 ** len(pattern.kept)
    strings = np.arange(size)
    weights = np.bitwise_count(strings)
    differences = strings[:, None] ^ strings
    # The axes are (q, p, string of the ket, string of the bra).
    n_erased = state.n - len(pattern.kept)
    density = density_by_weights(psi, state.n, n_erased)[:, :, weights[:, None], weights]
    for qubits, probabilities in pattern.errors:
        # Equation (22). `factors[x][d]` is F_x(d).
        factors: dict[int, NDArray] = {}
        for vector, probability in probabilities.items():
            x, z = masks(vector, qubits, pattern.kept, state.frame)
            p = number(probability)
            factors[x] = factors.get(x, 0) + np.where(weights[strings & z] % 2, -p, p)
        terms = (
            factor[differences] * density.take(strings ^ x, 2).take(strings ^ x, 3)
            for x, factor in factors.items()
        )
        density = reduce(np.add, terms)
    return density.trace(), density.transpose(0, 2, 1, 3).reshape(rank * size, rank * size)


def _entropy(density: NDArray, bits: int) -> arb:
    """S(ρ) in nats for a matrix of balls with the trace 1, to a radius of about 2^-bits.

    `entropy` needs a trace of at most 1/4, and S(ρ) = 4·S(ρ/4) - ln 4.
    """
    size = len(density)
    n_limbs = limbs_for(working_bits(size, bits + 2))
    digits = digits_of(density.ravel().tolist(), repeat(2), n_limbs).reshape(n_limbs, size, size)
    # The radius of a sum is at least the sum of the radii.
    error = density.sum().rad() / 4 + CUT_UNITS * arb(2) ** (-BITS * n_limbs)
    return 4 * entropy(digits, exponent_above(error.abs_upper()), bits + 2) - arb(4).log()
