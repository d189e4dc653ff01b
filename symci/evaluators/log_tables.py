"""A circuit's inner nodes in doubles, as logarithms (docs/method.md, "Floats").

A *log table* holds the logarithms of a node's weights. It has the shape (classes, 4, points), with
the columns I, X, Y and Z.

A repetition node multiplies, over its children, the sum s and the difference d of the two weights
that share a flip. *Factors* hold s and d in a form that adds up over children, in an array of shape
(states, 4, points) with the columns named below. A state is a class and a flip.
"""

import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from symci.base import work
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.cores import Convolution, chosen
from symci.engines.blocks.nodes import CircuitNode, Prime, by_flip, viewed
from symci.evaluators.logarithms import log, log_one_minus_exp

LOG_S = 0  # ln s
LOG_RATIO = 1  # ln |d/s|
NEGATIVES = 2  # how many of the d are negative
RATIO_ERROR = 3  # the relative error of d

# Half a megabyte of doubles, which stays in the cache.
CHUNK_ENTRIES = 1 << 16
# What work on logarithms costs: for one evaluation, and for each weight of a table.
CALL_SECONDS = 150 * work.ARRAY_CALL
ENTRY_SECONDS = 40 * work.ARRAY_ENTRY
ENTRY_BYTES = 12 * work.DOUBLE_BYTES

_ROUNDING_PER_QUBIT = 4 * np.finfo(float).eps
_LOG_2 = math.log(2)


def _child_factors(log_table: NDArray, rounding: NDArray) -> NDArray:
    """The factors of one child, whose logarithms have the error `rounding`, by point.

    With excess = larger/smaller - 1 for the two weights of a state,

        s = larger·(1 + 1/(1 + excess)),    |d/s| = 1/(1 + 2/excess).

    Two weights that agree to within the rounding are taken to differ by that much, with an error
    in d that is at least as large as d.
    """
    without_phase, with_phase = by_flip(log_table)
    with np.errstate(over="ignore"):
        excess = np.expm1(np.abs(without_phase - with_phase))
    log_s = np.maximum(without_phase, with_phase) + np.log1p(1 / (1 + excess))
    excess = np.maximum(excess, rounding)
    log_ratio = -np.log1p(2 / excess)
    is_negative = without_phase < with_phase
    ratio_error = rounding * (1 + 2 / excess)
    return np.stack([log_s, log_ratio, is_negative, ratio_error], axis=1)


def log_repetition_table(factors: NDArray) -> NDArray:
    """A repetition node's log table, from the summed factors (classes, 2 flips, 4, points).

    With S = Π s and D = Π d, an even number of phase errors has the weight (S + D)/2, and an odd
    number (S - D)/2.
    """
    log_s = factors[:, :, LOG_S]
    log_ratio = factors[:, :, LOG_RATIO]
    larger = log_s + np.log1p(np.exp(log_ratio)) - _LOG_2
    smaller = log_s + log_one_minus_exp(log_ratio) - _LOG_2
    is_negative = factors[:, :, NEGATIVES] % 2 == 1
    even = np.where(is_negative, smaller, larger)
    odd = np.where(is_negative, larger, smaller)
    return np.stack([even[:, 0], even[:, 1], odd[:, 1], odd[:, 0]], axis=1)


def convolve(convolution: Convolution, log_legs: list[NDArray]) -> tuple[NDArray, NDArray]:
    """The weights of a code's cosets, from the log table of each leg, (choices, 4, points).

    Returns the weights (choices, cosets, points), scaled into the range of doubles, and the
    logarithm of each scale, (choices, 1, points).
    """
    log_scales = [leg.max(axis=1, keepdims=True) for leg in log_legs]
    legs = [np.exp(leg - scale) for leg, scale in zip(log_legs, log_scales, strict=True)]
    return convolution(legs), reduce(np.add, log_scales)


class LogTables:
    """A circuit's bare qubits and inner nodes, at an array of shape (points, weights).

    Attributes:
        tables: The log table of each, by its index in the circuit.
        rounding: By point, the error that one qubit adds to a logarithm. It grows with the size of
            that logarithm.
    """

    def __init__(self, circuit: Circuit, points: NDArray) -> None:
        self._nodes = circuit.nodes
        weights = np.ascontiguousarray(points.T)
        log_weights = log(weights)
        log_smallest = np.where(weights > 0, log_weights, 0).min(axis=0)
        self.rounding = _ROUNDING_PER_QUBIT * (1 - log_smallest)

        leaves = circuit.shape.split(log_weights)
        self.tables = {kind: leaf.reshape(-1, 4, len(points)) for kind, leaf in enumerate(leaves)}
        for index in circuit.inner:
            self.tables[index] = self._table_of(circuit.nodes[index])

    def _table_of(self, node: CircuitNode) -> NDArray:
        """The log table of a node whose children have theirs."""
        if isinstance(node, Prime):
            legs = chosen(viewed(self.tables, node.views), node.choices)
            cosets, log_scales = convolve(node.convolution, legs)
            return node.classes(log(cosets) + log_scales)
        return log_repetition_table(node.patterns.sums(self.child_factors(node)))

    def child_factors(self, node: CircuitNode) -> list[NDArray]:
        """For each group of a repetition node, the factors of one child."""
        factors = []
        for table, view in zip(viewed(self.tables, node.views), node.views, strict=True):
            rounding = self.rounding * self._nodes[view.node].n_qubits
            factors.append(_child_factors(table, rounding))
        return factors
