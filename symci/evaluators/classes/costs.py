"""What the sum over classes costs, from counts of its operations (`symci.base.work`).

An *entry* is one eigenvalue, or one weight of an inner node.
"""

import math
from collections.abc import Iterable

from symci.base import work
from symci.base.budget import Cost, capped
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.nodes import CircuitNode
from symci.engines.blocks.running import Runner
from symci.evaluators import log_tables

# An eigenvalue in the compiled kernel.
_COMPILED_SECONDS = 14 * work.COMPILED_STEP
# The arrays, each with a number for every coset, that are held at once.
COSET_BYTES = 5 * work.DOUBLE_BYTES


def _ball_entry_seconds(precision: int) -> float:
    """An entry takes a logarithm and about 16 sums and products, some with a short operand."""
    bits = capped(precision)
    return 0.8 * (work.ball_function(bits) + 16 * work.ball_operation(bits))


def _index_bytes(runner: Runner) -> float:
    """A repetition root holds the pattern of each of its classes."""
    return log_tables.ENTRY_BYTES * runner.n_rows if runner.circuit.root else 0


def float_cost(runner: Runner, compiled: bool) -> Cost:
    """One point among many, in floats."""
    circuit = runner.circuit
    per_eigenvalue = _COMPILED_SECONDS if compiled else log_tables.ENTRY_SECONDS
    eigenvalues = runner.n_rows * circuit.n_cosets * per_eigenvalue
    # A bare qubit has four weights of its own.
    tables = (circuit.n_inner_entries + 4) * log_tables.ENTRY_SECONDS
    held = COSET_BYTES * circuit.n_cosets + log_tables.ENTRY_BYTES * circuit.n_inner_entries
    return Cost(eigenvalues + tables, held + _index_bytes(runner))


def ball_cost(runner: Runner, precision: int) -> Cost:
    """One enclosure, row by row."""
    circuit = runner.circuit
    n_entries = runner.n_rows * circuit.n_cosets + circuit.n_inner_entries
    # A step of the convolution holds its table, a shifted copy and the result.
    n_balls = 3 * (circuit.n_cosets + circuit.n_inner_entries)
    held = n_balls * work.ball_bytes(precision) + _index_bytes(runner)
    return Cost(n_entries * _ball_entry_seconds(precision), held)


def multiplicity_cost(nodes: Iterable[CircuitNode]) -> Cost:
    """The exact multiplicities of some nodes' classes, which counts only for long repetitions.

    A group of m children holds the factorials up to m!, and each class multiplies and divides some.
    Python takes about d^1.6 steps for a product of two integers of d digits, each of 30 bits.
    """
    total = Cost(0, 0)
    for node in nodes:
        for _, size in node.groups:
            n_digits = math.lgamma(capped(size) + 1) / math.log(2**30)
            per_class = 16 * n_digits**1.6 * work.COMPILED_STEP
            total += Cost(capped(node.n_classes) * per_class, 2 * capped(size) * n_digits)
    return total


def failure_ball_cost(runner: Runner, precision: int) -> Cost:
    """One enclosure of the failure probability. It takes more products, but no logarithm."""
    circuit = runner.circuit
    n_entries = runner.n_rows * circuit.n_cosets + circuit.n_inner_entries
    seconds = n_entries * 24 * work.ball_operation(capped(precision))
    return Cost(seconds, ball_cost(runner, precision).bytes) + multiplicity_cost(circuit.nodes)


def n_enumerator_coefficients(circuit: Circuit) -> float:
    """The cosets, times the monomials of degree n in the noise's distinct probabilities."""
    n_variables = len(set(circuit.shape.leaves[0].symmetry)) - 1
    n_monomials = math.comb(circuit.n_qubits + n_variables, n_variables)
    return capped(circuit.n_cosets * n_monomials)


def enumerator_cost(circuit: Circuit, precision: int) -> Cost:
    """One enclosure from weight enumerators. A coefficient costs a tenth of an entry."""
    n_coefficients = n_enumerator_coefficients(circuit)
    seconds = n_coefficients * _ball_entry_seconds(precision) / 10
    return Cost(seconds, n_coefficients * COSET_BYTES)
