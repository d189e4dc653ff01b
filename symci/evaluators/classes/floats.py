"""The sum over a circuit's rows in doubles, as gain minus loss (docs/method.md, "Floats").

The two entropies of the coherent information cancel badly: to 1e-180 for `1-in-1000`. At a
repetition root each class instead gives two positive terms. With S0, D0 and S1, D1 the products of
s and d over the children in a pattern and in its complement,

    gain = S0·g(D0/S0) + S1·g(D1/S1),    loss = (S0 + S1)·h(S1/(S0 + S1)),

where h is the binary entropy in nats and g(t) = ln 2 - h((1+t)/2). Their sums over the classes are
the phase term and the flip term. The last axis of every array holds the points.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from symci.base.budget import Cost
from symci.engines.blocks.cores import chosen
from symci.engines.blocks.nodes import CircuitNode, viewed
from symci.engines.blocks.patterns import logarithms
from symci.engines.blocks.running import Runner
from symci.evaluators.classes.costs import COSET_BYTES
from symci.evaluators.interface import LOG_ZERO, Balance
from symci.evaluators.log_tables import (
    CHUNK_ENTRIES,
    LOG_RATIO,
    LOG_S,
    RATIO_ERROR,
    LogTables,
    convolve,
)
from symci.evaluators.logarithms import TINY, log, log_g, log_sum
from symci.runtime.parallel import affordable_workers, threads
from symci.runtime.progress import track

_LOG_2 = math.log(2)
# e^-700 is still a normal double, and e^700 still finite.
_MAX_GAP = 700
# The compiled kernel holds multiplicities as plain doubles. They sum to less than 4^n, even with
# erasure.
_MAX_COMPILED_QUBITS = 500
_MAX_COMPILED_ROWS = 500_000
# The kernel drops terms below TINY. A sum must be this many times all that it can have dropped.
_UNDERFLOW_MARGIN = 1e20
# The kernel needs no array of rows, only a few numbers for each point.
_COMPILED_ENTRIES = 16


def compiles(runner: Runner) -> bool:
    """Whether the compiled kernel can sum this circuit."""
    circuit = runner.circuit
    if not circuit.root:
        return False
    return circuit.n_qubits <= _MAX_COMPILED_QUBITS and runner.n_rows <= _MAX_COMPILED_ROWS


def _root_balance(factors: NDArray, log_multiplicities: NDArray) -> Balance:
    """The sum over some classes of a root, from their factors (classes, 2 flips, 4, points)."""
    log_s = factors[:, :, LOG_S] + log_multiplicities[:, None, None]

    log_gains = log_s + log_g(factors[:, :, LOG_RATIO])
    log_scale = log_gains.max(axis=(0, 1))
    gains = np.exp(log_gains - log_scale)
    gain = gains.sum(axis=(0, 1))
    # g goes as t², so it has twice the relative error of t.
    error = 2 * np.einsum("cfp,cfp->p", gains, factors[:, :, RATIO_ERROR])

    # With odds = smaller/larger = e^-gap, the loss is smaller·(gap + (1 + 1/odds)·ln(1 + odds)).
    gap = np.abs(log_s[:, 0] - log_s[:, 1])
    odds = np.exp(-np.minimum(gap, _MAX_GAP))
    log_smaller = np.minimum(log_s[:, 0], log_s[:, 1])
    log_losses = log_smaller + np.log(gap + np.log1p(odds) * (1 + 1 / odds))
    return Balance(log_scale + np.log(gain), log_sum(log_losses), log_scale + np.log(error))


def _sum_root(runner: Runner, root: CircuitNode, children: list[NDArray]) -> NDArray:
    """The three rows of a `Balance` for a repetition root, from the factors of its children."""
    # These are computed on first use, which must come before the threads start.
    patterns = root.patterns
    log_multiplicities = root.log_multiplicities

    def of_chunk(chunk: slice) -> Balance:
        return _root_balance(patterns.sums(children, chunk), log_multiplicities[chunk])

    return sum_chunks(runner, of_chunk)


def _sum_root_compiled(root: CircuitNode, children: list[NDArray]) -> NDArray:
    """The same by the compiled kernel, which works on the numbers and not on their logarithms."""
    from symci.evaluators.classes.kernel import root_sums

    factors = np.concatenate(children)
    sums = np.exp(factors[:, LOG_S])
    ratios = np.exp(factors[:, LOG_RATIO])
    states = np.stack([sums, ratios, factors[:, RATIO_ERROR]], axis=1)
    return log(root_sums(states, *root.patterns.factors, np.exp(root.log_multiplicities)))


def _core_balance(runner: Runner, log_legs: list[NDArray], chunk: slice) -> Balance:
    """The sum over some rows of a circuit that has no repetition root.

    The gain is k·ln 2, shared among the rows by their probabilities. The loss is
    H(logical error | syndrome) = -Σ λ ln(λ/σ), where σ sums the λ of a syndrome.
    """
    lam, log_scales = convolve(runner.convolution, chosen(log_legs, runner.choices(chunk)))
    # (rows, syndromes, logical errors, points)
    lam = lam.reshape(len(lam), runner.cosets.shape[0], -1, lam.shape[-1])
    sigma = np.einsum("rslp->rsp", lam)
    # Eigenvalues that are zero, or far too small to matter, get a finite logarithm.
    terms = np.log(np.maximum(lam, TINY))
    terms -= np.log(np.maximum(sigma, TINY))[:, :, None]
    terms *= lam

    # These have the shape (rows, points).
    losses = np.abs(terms.sum(axis=(1, 2)))
    gains = sigma.sum(axis=1) * runner.circuit.core.n_reference * _LOG_2
    log_weights = log_scales[:, 0] + logarithms(runner.row_multiplicities(chunk))[:, None]

    gain = log_sum(log(gains) + log_weights)
    loss = log_sum(log(losses) + log_weights)
    return Balance(gain, loss, np.full_like(gain, LOG_ZERO))


def sum_chunks(runner: Runner, of_chunk: Callable[[slice], Balance]) -> NDArray:
    """The three rows of a `Balance`, summed over all chunks of the runner's rows."""
    chunks = runner.chunks(CHUNK_ENTRIES)
    if len(chunks) == 1:
        return np.array(of_chunk(chunks[0]))
    per_thread = Cost(0, COSET_BYTES * runner.circuit.n_cosets)
    with threads(affordable_workers(per_thread)) as pool:
        parts = list(track(pool.map(of_chunk, chunks), "floats", len(chunks)))
    # (3, chunks, points)
    by_field = np.moveaxis(np.array(parts), 1, 0)
    return np.array([log_sum(field) for field in by_field])


def _balance(runner: Runner, points: NDArray, compiled: bool) -> NDArray:
    """The three rows of a `Balance`, for one batch of points."""
    circuit = runner.circuit
    root = circuit.root
    inner = LogTables(circuit, points)
    if not root:
        log_legs = viewed(inner.tables, circuit.legs)
        gain, loss, error = sum_chunks(runner, partial(_core_balance, runner, log_legs))
    elif compiled:
        gain, loss, error = _sum_root_compiled(root, inner.child_factors(root))
    else:
        gain, loss, error = _sum_root(runner, root, inner.child_factors(root))
    rounding = np.logaddexp(gain, loss) + np.log(inner.rounding * circuit.n_qubits)
    return np.array([gain, loss, np.logaddexp(error, rounding)])


def batches(runner: Runner, points: NDArray, compiled: bool = False) -> Iterator[NDArray]:
    """The points, cut so that the arrays of each batch stay small."""
    circuit = runner.circuit
    n_eigenvalues = _COMPILED_ENTRIES if compiled else runner.n_rows * circuit.n_cosets
    length = max(1, int(CHUNK_ENTRIES / (circuit.n_inner_entries + n_eigenvalues)))
    return (points[start : start + length] for start in range(0, len(points), length))


def balance(runner: Runner, points: NDArray, compiled: bool) -> NDArray:
    """The three rows of a `Balance`, for an array of shape (points, weights)."""
    circuit = runner.circuit
    parts = [_balance(runner, batch, compiled) for batch in batches(runner, points, compiled)]
    result = np.concatenate(parts, axis=1)
    if compiled:
        # Points at which underflow in the kernel may matter are redone with logarithms.
        n_syndrome_bits = circuit.n_qubits * max(leaf.n_classes for leaf in circuit.shape.leaves)
        log_least_trusted = math.log(TINY * _UNDERFLOW_MARGIN) + n_syndrome_bits * _LOG_2
        too_small = Balance(*result).scale < log_least_trusted
        if too_small.any():
            result[:, too_small] = balance(runner, points[too_small], compiled=False)
    return result
