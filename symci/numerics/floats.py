"""The coherent information in doubles, as gain minus loss.

S(B) - S(BR) cancels badly. At a repetition root each class instead gives the gain s0·g(d0/s0) + s1·g(d1/s1) and the
loss (s0+s1)·h(s1/(s0+s1)), where g(t) = 1 - h((1+t)/2). Both are sums of positive terms, and everything is held as a
logarithm, so neither tiny probabilities nor huge multiplicities leave the range of a double.
"""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.budget import Cost
from symci.engines.circuit import Circuit
from symci.engines.cores import Convolution, chosen
from symci.engines.nodes import Node, Prime, by_flip, viewed
from symci.engines.patterns import logarithms
from symci.parallel import affordable_workers, threads
from symci.progress import track

# Stands for log 0. It is finite so that a count of 0 times it is 0.
_LOG_ZERO = -1e30
_ROUNDING_PER_QUBIT = 4 * np.finfo(float).eps
_LOG_2 = math.log(2)
_TINY = 1e-300
_CHUNK_ENTRIES = 1 << 16
# g(t)/t² in t², highest power first; enough terms for doubles while t is below the end.
G_SERIES = tuple(1 / (2 * n * (2 * n - 1)) for n in reversed(range(1, 12)))
G_SERIES_END = 0.25
# The compiled kernel holds multiplicities, which sum to less than 2^k, as plain doubles.
_MAX_COMPILED_QUBITS = 500
_MAX_COMPILED_ROWS = 500_000


class Balance(NamedTuple):
    """Logarithms of the gain, the loss, and an estimate (not a proof) of the error in their difference; in nats."""

    gain: NDArray
    loss: NDArray
    error: NDArray

    def log_ratio(self) -> NDArray:
        """log(gain/loss), or nan where the error hides its sign."""
        ratio = np.clip(self.gain - self.loss, -1e3, 1e3)
        relative_error = np.exp(np.minimum(self.error - np.maximum(self.gain, self.loss), 0))
        return np.where(-np.expm1(-np.abs(ratio)) > relative_error, ratio, np.nan)


def _compiles(circuit: Circuit) -> bool:
    return bool(circuit.root) and circuit.n_qubits <= _MAX_COMPILED_QUBITS and circuit.n_rows <= _MAX_COMPILED_ROWS


def cost(circuit: Circuit, compiled: bool) -> Cost:
    """Of one point."""
    per_entry = 7e-9 if compiled and _compiles(circuit) else 1e-7
    seconds = circuit.n_rows * circuit.n_cosets * per_entry + (circuit.n_inner_entries + 4) * 1e-7
    index = 120 * circuit.n_rows if circuit.root else 0
    return Cost(seconds, index + 45 * circuit.n_cosets + 100 * circuit.n_inner_entries)


def _log(values: NDArray) -> NDArray:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(values), _LOG_ZERO)


def _log_sum(logs: NDArray) -> NDArray:
    """Over all axes but the last, which holds the points."""
    logs = logs.reshape(-1, logs.shape[-1])
    largest = logs.max(axis=0)
    return largest + np.log(np.exp(logs - largest).sum(axis=0))


def _log_one_minus_exp(x: NDArray) -> NDArray:
    with np.errstate(divide="ignore", over="ignore"):
        return np.maximum(-np.log1p(1 / np.expm1(np.abs(x))), _LOG_ZERO)


def _log_g(log_t: NDArray) -> NDArray:
    """By the series where the definition would cancel."""
    t = np.exp(np.maximum(log_t, -20))
    square, over_square = t * t, np.full(t.shape, G_SERIES[0])
    for coefficient in G_SERIES[1:]:
        over_square *= square
        over_square += coefficient
    large = np.flatnonzero(t >= G_SERIES_END)
    t = t.take(large)
    over_square.ravel()[large] = ((1 + t) * np.log(1 + t) + (1 - t) * np.log(1 - t + _TINY)) / (2 * t * t)
    return 2 * log_t + np.log(over_square)


def _child_factors(log_table: NDArray, rounding: NDArray) -> NDArray:
    """By state, what adds up over children: log s, log |d/s|, whether d < 0, and the relative error of d."""
    plain, phase = by_flip(log_table)
    with np.errstate(over="ignore"):
        excess = np.expm1(np.maximum(np.abs(plain - phase), rounding))
    log_s = np.maximum(plain, phase) + np.log1p(1 / (1 + excess))
    return np.stack([log_s, -np.log1p(2 / excess), plain < phase, rounding * (1 + 2 / excess)], axis=1)


def _log_table(factors: NDArray) -> NDArray:
    log_s, log_ratio, negatives, _ = np.moveaxis(factors, 2, 0)
    larger = log_s + np.log1p(np.exp(log_ratio)) - _LOG_2
    smaller = log_s + _log_one_minus_exp(log_ratio) - _LOG_2
    negative = negatives % 2 == 1
    even, odd = np.where(negative, smaller, larger), np.where(negative, larger, smaller)
    return np.stack([even[:, 0], even[:, 1], odd[:, 1], odd[:, 0]], axis=1)


def _root_balance(factors: NDArray, log_multiplicities: NDArray) -> Balance:
    log_s, log_ratio, _, ratio_error = np.moveaxis(factors, 2, 0)
    log_s = log_s + log_multiplicities[:, None, None]
    gains = log_s + _log_g(log_ratio)
    gap = np.abs(log_s[:, 0] - log_s[:, 1])
    odds = np.exp(-np.minimum(gap, 700))
    losses = np.minimum(log_s[:, 0], log_s[:, 1]) + np.log(gap + np.log1p(odds) * (1 + 1 / odds))
    scale = gains.max(axis=(0, 1))
    gains = np.exp(gains - scale)
    error = np.einsum("chp,chp->p", gains, ratio_error)
    return Balance(scale + np.log(gains.sum(axis=(0, 1))), _log_sum(losses), scale + np.log(2 * error))


def _root_chunks(root: Node, children: list[NDArray]) -> Callable[[slice], Balance]:
    patterns, log_multiplicities = root.patterns, root.log_multiplicities
    return lambda chunk: _root_balance(patterns.sums(children, chunk), log_multiplicities[chunk])


def _compiled_balance(root: Node, children: list[NDArray]) -> NDArray:
    from symci.numerics.kernel import root_sums

    states = np.concatenate(children)[:, [0, 1, 3]]
    np.exp(states[:, :2], out=states[:, :2])
    return _log(root_sums(np.ascontiguousarray(states), *root.patterns.factors, np.exp(root.log_multiplicities)))


def _convolve(convolution: Convolution, log_legs: list[NDArray]) -> tuple[NDArray, NDArray]:
    """The weights of the cosets, scaled into range, and the logarithm of each choice's scale."""
    scales = [leg.max(axis=1, keepdims=True) for leg in log_legs]
    legs = [np.exp(leg - scale) for leg, scale in zip(log_legs, scales, strict=True)]
    return convolution(legs), reduce(np.add, scales)


def _core_balance(circuit: Circuit, log_legs: list[NDArray], chunk: slice) -> Balance:
    """With no repetition root, the gain is the ρ ebits and the loss is H(logical error | syndrome)."""
    lam, log_scales = _convolve(circuit.convolution, chosen(log_legs, circuit.choices(chunk)))
    lam = lam.reshape(len(lam), circuit.cosets.shape[0], -1, lam.shape[-1])
    syndromes = np.einsum("cslp->csp", lam)
    # Eigenvalues that are zero, or far too small to matter, get a finite logarithm.
    logs = np.log(np.maximum(lam, _TINY))
    logs -= np.log(np.maximum(syndromes, _TINY))[:, :, None]
    logs *= lam
    entropies = np.abs(logs.sum(axis=(1, 2)))
    log_weights = log_scales[:, 0] + logarithms(circuit.row_multiplicities(chunk))[:, None]
    gain = _log_sum(_log(syndromes.sum(axis=1) * circuit.core.n_environment * _LOG_2) + log_weights)
    return Balance(gain, _log_sum(_log(entropies) + log_weights), np.full_like(gain, _LOG_ZERO))


def _sum_chunks(circuit: Circuit, of_chunk: Callable[[slice], Balance]) -> NDArray:
    chunks = circuit.chunks(_CHUNK_ENTRIES)
    if len(chunks) == 1:
        return np.array(of_chunk(chunks[0]))
    with threads(affordable_workers(Cost(0, 45 * circuit.n_cosets))) as pool:
        parts = np.array(list(track(pool.map(of_chunk, chunks), "floats", len(chunks))))
    return np.array([_log_sum(part) for part in np.moveaxis(parts, 1, 0)])


def _balance(circuit: Circuit, points: NDArray, compiled: bool) -> NDArray:
    probabilities = np.ascontiguousarray(points.T)
    log_p = _log(probabilities)
    rounding = _ROUNDING_PER_QUBIT * (1 - np.where(probabilities > 0, log_p, 0).min(axis=0))
    tables = {0: log_p[None]}

    def child_factors(node: Node) -> list[NDArray]:
        children = zip(viewed(tables, node.views), node.views, strict=True)
        return [_child_factors(table, rounding * circuit.nodes[view.node].n_qubits) for table, view in children]

    for index in circuit.inner:
        node = circuit.nodes[index]
        if isinstance(node, Prime):
            weights, log_scales = _convolve(node.convolution, chosen(viewed(tables, node.views), node.choices))
            tables[index] = node.classes(_log(weights) + log_scales)
        else:
            tables[index] = _log_table(node.patterns.sums(child_factors(node)))

    if not circuit.root:
        gain, loss, error = _sum_chunks(circuit, partial(_core_balance, circuit, viewed(tables, circuit.legs)))
    elif compiled:
        gain, loss, error = _compiled_balance(circuit.root, child_factors(circuit.root))
    else:
        gain, loss, error = _sum_chunks(circuit, _root_chunks(circuit.root, child_factors(circuit.root)))
    return np.array([gain, loss, np.logaddexp(error, np.logaddexp(gain, loss) + np.log(rounding * circuit.n_qubits))])


def balance(circuit: Circuit, points: NDArray, compiled: bool) -> NDArray:
    """The rows of a `Balance` for points of shape (n, 4), which have the symmetry that the circuit was made for."""
    compiled = compiled and _compiles(circuit)
    entries = circuit.n_inner_entries + (16 if compiled else circuit.n_rows * circuit.n_cosets)
    step = max(1, int(_CHUNK_ENTRIES / entries))
    batches = (points[start : start + step] for start in range(0, len(points), step))
    result = np.concatenate([_balance(circuit, batch, compiled) for batch in batches], axis=1)
    if compiled:
        # The kernel drops terms that underflow, so a sum that is not far above them is redone in logarithms.
        faint = result[:2].max(axis=0) < math.log(_TINY * 1e20) + circuit.n_qubits * _LOG_2
        if faint.any():
            result[:, faint] = balance(circuit, points[faint], False)
    return result
