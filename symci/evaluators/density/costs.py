"""The time and memory of whole density matrices. No result rests on this file."""

import numpy as np

from symci.base import work
from symci.base.budget import Cost
from symci.base.precision import GUARD_BITS
from symci.codes.states import SymmetricState
from symci.evaluators.arithmetic.entropy import working_bits
from symci.evaluators.arithmetic.limbs import limbs_for
from symci.evaluators.density.patterns import count_patterns, masks
from symci.evaluators.spins.costs import entropy_seconds, real_parts
from symci.noise.shapes import Shape

# A channel holds four matrices at once, and takes this many calls of numpy for each of its errors.
_ERROR_CALLS = 8
_CHANNEL_COPIES = 4
# The operations that turn a ball into limbs, and the arrays of limbs that an entropy holds at once.
_LIMB_OPERATIONS = 10
_ENTROPY_COPIES = 12


def _joint_operations(state: SymmetricState, shape: Shape) -> int:
    """On one entry. A channel takes a product and a sum for each X part, less one sum."""
    n_operations = 0
    for qubits, outcomes in shape.joint:
        x_parts = {masks(vector, qubits, qubits, state.frame)[0] for vector in outcomes.vectors}
        n_operations += 2 * len(x_parts) - 1
    return n_operations


def _seconds(
    state: SymmetricState, shape: Shape, operation: float, bits: int, proof: bool
) -> float:
    """Of each pattern's matrix and entropies, if one `operation` on a real entry takes so long."""
    joint_operations = _joint_operations(state, shape)
    joint_errors = sum(len(fault.outcomes.vectors) for fault in shape.joint)
    seconds = 0.0
    for erased, count in enumerate(count_patterns(shape, state.n).tolist()):
        n = state.n - erased
        n_entries = real_parts(state) * (len(state.rows) * 2**n) ** 2
        matrix = n_entries * (3 * n + joint_operations + _LIMB_OPERATIONS) * operation
        matrix += (4 * (n + 1) + joint_errors) * _ERROR_CALLS * work.ARRAY_CALL
        seconds += count * (matrix + entropy_seconds(state, np.array([2.0**n]), 1, bits, proof))
    return seconds


def _n_entries(state: SymmetricState) -> int:
    """The real numbers in the largest matrix."""
    return real_parts(state) * (len(state.rows) * 2**state.n) ** 2


def estimate_cost(state: SymmetricState, shape: Shape) -> Cost:
    """Of one estimate in doubles."""
    seconds = _seconds(state, shape, work.ARRAY_ENTRY, 0, proof=False)
    return Cost(seconds, _CHANNEL_COPIES * _n_entries(state) * work.DOUBLE_BYTES)


def enclosure_cost(state: SymmetricState, shape: Shape, bits: int) -> Cost:
    """Of one enclosure."""
    precision = bits + 2 * GUARD_BITS
    seconds = _seconds(state, shape, work.ball_operation(precision), bits, proof=True)
    n_limbs = limbs_for(working_bits(len(state.rows) * 2**state.n, bits))
    in_channel = _CHANNEL_COPIES * work.ball_bytes(precision)
    in_entropy = work.ball_bytes(precision) + _ENTROPY_COPIES * n_limbs * work.DOUBLE_BYTES
    return Cost(seconds, _n_entries(state) * max(in_channel, in_entropy))
