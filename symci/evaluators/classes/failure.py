"""The failure probability of the best decoder, as a sum over classes (docs/failure.md).

Each syndrome adds the sum of its λ but the largest. That is the same for all syndromes of a class,
since they differ only in the order of their logical errors.

In balls nothing is subtracted. So the result has the relative accuracy of the working precision
however small it is, and it is exactly 0 if the decoder never fails.
"""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.base.precision import GUARD_BITS
from symci.base.rationals import to_arb
from symci.codes.graph import Code
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.cores import chosen
from symci.engines.blocks.nodes import CircuitNode, Prime, by_flip, viewed
from symci.engines.blocks.patterns import ALL, logarithms, objects
from symci.engines.blocks.running import Runner, node_tables
from symci.evaluators.classes import balls, costs, floats
from symci.evaluators.interface import LOG_ZERO, Balance, Evaluator
from symci.evaluators.log_tables import CALL_SECONDS, LogTables, convolve, log_repetition_table
from symci.evaluators.logarithms import log, log_sum
from symci.noise.points import Point

# A ratio of two weights down to e^-650 is a normal double, with room for its sums and products.
_LOG_UNDERFLOW = -650


def _table(node: CircuitNode, tables: dict[int, NDArray], chunk: slice = ALL) -> NDArray:
    """As `node.table`, but without the (S - D)/2 of a repetition node, which cancels.

    A child's weights e and o, without and with a phase error, make the matrix [[e, o], [o, e]]. A
    product of those has the same form, with the weights of an even and an odd number of errors.
    """
    if isinstance(node, Prime):
        return node.table(tables)
    children = [
        objects([arb_mat([[e, o], [o, e]]) for e, o in zip(*by_flip(table), strict=True)])
        for table in viewed(tables, node.views)
    ]
    rows = [
        [pattern[0, 0], complement[0, 0], complement[0, 1], pattern[0, 1]]
        for pattern, complement in node.patterns.products(children, chunk)
    ]
    return np.array(rows, dtype=object)


def _all_but_largest(weights: Sequence[arb]) -> arb:
    """Their sum. Arb's minimum and maximum hold for overlapping balls too."""
    largest, *others = weights
    total = arb(0)
    for weight in others:
        total += largest.min(weight)
        largest = largest.max(weight)
    return total


def _sum_rows(runner: Runner, point: Point, chunks: Iterable[slice]) -> arb:
    """The failure on some of the runner's rows, each with its multiplicity."""
    circuit = runner.circuit
    tables = node_tables(circuit.nodes, circuit.shape, [to_arb(p) for p in point], ())
    for index in circuit.inner:
        tables[index] = _table(circuit.nodes[index], tables)

    total = arb(0)
    for chunk in chunks:
        if circuit.root:
            lam = _table(circuit.root, tables, chunk)
        else:
            lam = runner.row_eigenvalues(tables, chunk)
        # (rows, syndromes, logical errors)
        lam = lam.reshape(len(lam), runner.cosets.shape[0], -1)
        for multiplicity, row in zip(runner.row_multiplicities(chunk), lam.tolist(), strict=True):
            total += multiplicity * sum(map(_all_but_largest, row))
    return total


def _failure_alone(log_terms: NDArray) -> Balance:
    """The sum of some terms (..., points), as a gain with no loss and no error."""
    gain = log_sum(log_terms)
    return Balance(gain, *np.full((2, len(gain)), LOG_ZERO))


def _root_failure(root: CircuitNode, children: list[NDArray], chunk: slice) -> Balance:
    """The sum over some classes of a repetition root, from the factors of its children."""
    # (classes, 4, points)
    log_lam = log_repetition_table(root.patterns.sums(children, chunk))
    all_but_largest = np.sort(log_lam, axis=1)[:, :-1]
    return _failure_alone(all_but_largest + root.log_multiplicities[chunk, None, None])


def _core_failure(runner: Runner, log_legs: list[NDArray], chunk: slice) -> Balance:
    """The sum over some rows of a circuit that has no repetition root."""
    lam, log_scales = convolve(runner.convolution, chosen(log_legs, runner.choices(chunk)))
    # (rows, syndromes, logical errors, points)
    lam = lam.reshape(len(lam), runner.cosets.shape[0], -1, lam.shape[-1])
    np.put_along_axis(lam, lam.argmax(axis=2, keepdims=True), 0, axis=2)
    log_weights = log_scales[:, 0] + logarithms(runner.row_multiplicities(chunk))[:, None]
    return _failure_alone(log(lam.sum(axis=(1, 2))) + log_weights)


def _may_underflow(circuit: Circuit, inner: LogTables) -> NDArray:
    """By point, whether a weight can be lost.

    Logarithms keep the size of each class in range, but the ratios within a class are held as
    doubles, and a convolution multiplies one from each leg.
    """
    primes = [node for node in circuit.nodes if isinstance(node, Prime)]
    most_legs = max([len(circuit.legs), *(len(node.views) for node in primes)])
    # (classes, 4, points)
    logs = np.concatenate(list(inner.tables.values()))
    log_ratios = np.where(logs > LOG_ZERO / 2, logs - logs.max(axis=1, keepdims=True), 0)
    return most_legs * log_ratios.min(axis=(0, 1)) < _LOG_UNDERFLOW


def _estimate(runner: Runner, points: NDArray) -> NDArray:
    """The three rows of a `Balance`, for one batch of points."""
    circuit = runner.circuit
    inner = LogTables(circuit, points)
    if circuit.root:
        # It is computed on first use, which must come before the threads start.
        _ = circuit.root.log_multiplicities
        of_chunk = partial(_root_failure, circuit.root, inner.child_factors(circuit.root))
    else:
        of_chunk = partial(_core_failure, runner, viewed(inner.tables, circuit.legs))
    gain = np.maximum(floats.sum_chunks(runner, of_chunk)[0], LOG_ZERO)
    rounding = gain + np.log(inner.rounding * circuit.n_qubits)
    underflow = np.where(_may_underflow(circuit, inner), _LOG_UNDERFLOW, LOG_ZERO)
    return np.array([gain, np.full_like(gain, LOG_ZERO), np.logaddexp(rounding, underflow)])


class ClassFailure(Evaluator):
    """The failure probability of a code, as a sum over the classes of its circuit."""

    def __init__(self, code: Code, circuit: Circuit) -> None:
        self._code = code
        self._runner = Runner(circuit)

    def estimate(self, points: NDArray) -> Balance:
        parts = [_estimate(self._runner, batch) for batch in floats.batches(self._runner, points)]
        return Balance(*np.concatenate(parts, axis=1))

    def estimate_cost(self, n_points: int) -> Cost:
        circuit = self._runner.circuit
        once = costs.multiplicity_cost(circuit.nodes[index] for index in circuit.inner)
        each = costs.float_cost(self._runner, compiled=False)
        return Cost(CALL_SECONDS, 0) + once + each.repeated(n_points)

    def enclose(self, point: Point, bits: int) -> arb:
        cost = self.enclosure_cost(bits)
        precision = bits + GUARD_BITS
        return balls.sum_all_rows(_sum_rows, self._code, self._runner, point, precision, cost)

    def enclosure_cost(self, bits: int, n_points: int = 1, point: Point | None = None) -> Cost:
        return costs.failure_ball_cost(self._runner, bits + GUARD_BITS).repeated(n_points)
