"""The coherent information in doubles, as gain minus loss.

S(B) - S(BR) cancels badly. At a repetition root each class instead gives the gain s0·g(d0/s0) + s1·g(d1/s1) and the
loss (s0+s1)·h(s1/(s0+s1)), where g(t) = 1 - h((1+t)/2). Both are sums of positive terms, and everything is held as a
logarithm, so neither tiny probabilities nor huge multiplicities leave the range of a double.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.budget import Cost
from symci.engines.circuit import Circuit, by_flip, core_table

# Stands for log 0. It is finite so that a count of 0 times it is 0.
_LOG_ZERO = -1e30
_ROUNDING_PER_QUBIT = 4 * np.finfo(float).eps
_LOG_2 = math.log(2)


class Balance(NamedTuple):
    """Logarithms of the gain, the loss, and an estimate (not a proof) of the error in their difference; in nats."""

    gain: NDArray
    loss: NDArray
    error: NDArray


def cost(circuit: Circuit) -> Cost:
    """Of one point."""
    return Cost(circuit.n_eigenvalues * 1.5e-7, circuit.n_eigenvalues * (120 if circuit.root else 60))


def _log(values: NDArray) -> NDArray:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(values), _LOG_ZERO)


def _log_sum(logs: NDArray) -> NDArray:
    """Over all axes but the last, which holds the points."""
    logs = logs.reshape(-1, logs.shape[-1])
    largest = logs.max(axis=0)
    return largest + np.log(np.exp(logs - largest).sum(axis=0))


def _log_one_minus_exp(x: NDArray) -> NDArray:
    return np.where(x > -_LOG_2, _log(-np.expm1(x)), np.log1p(-np.exp(np.minimum(x, -_LOG_2))))


def _log_g(log_t: NDArray) -> NDArray:
    t = np.exp(np.clip(log_t, -20, -_LOG_2))
    small = 2 * log_t + np.log(np.arctanh(t) / t + np.log1p(-t * t) / (2 * t * t))
    gap = -np.expm1(np.maximum(log_t, -_LOG_2))
    large = np.log(((2 - gap) * np.log(2 - gap) + gap * _log(gap)) / 2)
    return np.where(log_t < -_LOG_2, small, large)


def _child_factors(log_table: NDArray, rounding: NDArray) -> NDArray:
    """By state, what adds up over children: log s, log |d/s|, whether d < 0, and the relative error of d."""
    plain, phase = by_flip(log_table)
    gap = np.maximum(np.abs(plain - phase), rounding)
    log_ratio = _log_one_minus_exp(-gap) - np.log1p(np.exp(-gap))
    return np.stack([np.logaddexp(plain, phase), log_ratio, plain < phase, rounding * np.exp(-log_ratio)], axis=1)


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
    losses = log_s.min(axis=1) + np.log(gap + np.log1p(odds) * (1 + 1 / odds))
    return Balance(_log_sum(gains), _log_sum(losses), _log_sum(gains + np.log(2 * ratio_error)))


def _core_balance(circuit: Circuit, log_legs: list[NDArray]) -> Balance:
    """With no repetition root, the gain is the ρ ebits and the loss is H(logical error | syndrome)."""
    n_points = log_legs[0].shape[-1]
    log_weights = np.zeros((1, n_points))
    legs = []
    for leg in log_legs:
        largest = leg.max(axis=1)
        legs.append(np.exp(leg - largest[:, None]))
        log_weights = (log_weights[:, None] + largest[None]).reshape(-1, n_points)
    lam = core_table(circuit.cosets, legs).reshape(len(log_weights), circuit.cosets.shape[0], -1, n_points)
    entropies = (lam * (_log(lam.sum(axis=2, keepdims=True)) - _log(lam))).sum(axis=(1, 2))
    loss = _log_sum(_log(entropies) + log_weights + circuit.log_multiplicities[:, None])
    return Balance(np.full(n_points, math.log(circuit.core.n_environment * _LOG_2)), loss, np.full(n_points, _LOG_ZERO))


def balance(circuit: Circuit, points: NDArray) -> Balance:
    """For points of shape (n, 4), which must have the symmetry that the circuit was made for."""
    log_p = _log(points.T)
    rounding = _ROUNDING_PER_QUBIT * (1 - np.where(points.T > 0, log_p, 0).min(axis=0))
    tables = [log_p[None]]
    for node, patterns in zip(circuit.nodes[1:], circuit.patterns[1:], strict=True):
        factors = patterns.sums(
            [
                _child_factors(tables[view.node][:, view.frame], rounding * circuit.nodes[view.node].n_qubits)
                for view, _ in node.groups
            ]
        )
        if node is circuit.root:
            gain, loss, error = _root_balance(factors, circuit.log_multiplicities)
            break
        tables.append(_log_table(factors))
    else:
        gain, loss, error = _core_balance(circuit, [tables[leg.node][:, leg.frame] for leg in circuit.legs])
    n_qubits = sum(circuit.nodes[leg.node].n_qubits for leg in circuit.legs)
    return Balance(gain, loss, np.logaddexp(error, np.logaddexp(gain, loss) + np.log(rounding * n_qubits)))
