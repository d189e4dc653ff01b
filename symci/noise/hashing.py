"""Where one bare qubit stops carrying quantum information. Good codes' thresholds lie near."""

import math

import numpy as np
from numpy.typing import NDArray

from symci.noise.faults import PauliFault
from symci.noise.interface import Noise, probability_in_floats

_STEPS = 256
# The product of two Paulis, up to a phase.
_PRODUCTS = np.bitwise_xor.outer(range(4), range(4))


def _entropy(w: NDArray) -> NDArray:
    """In bits, of an outcome whose class is known. The shape is (classes, outcomes, levels).

    A class of total weight t has the entropy -Σ w ln(w/t).
    """
    totals = w.sum(axis=1, keepdims=True)
    shares = np.divide(w, totals, out=np.ones(w.shape), where=w > 0)
    return -(w * np.log(shares)).sum(axis=(0, 1)) / math.log(2)


def _marginal(fault: PauliFault, place: int, x: NDArray) -> NDArray:
    """The Pauli channel that it is on one of its qubits, in the shape (4, levels)."""
    marginal = np.zeros((4, len(x)))
    for pauli, probability in zip(*fault.marginal(place), strict=True):
        marginal[pauli] = probability_in_floats(probability, x)
    return marginal


def rough_hashing_level(family: Noise) -> float | None:
    """The last root of the sum of (1 - e)(1 - H(p)) - e over the qubits, to a few digits.

    Here e is a qubit's erasure and p its Pauli channel, which includes its share of the joint
    faults. Their correlations and heralds are ignored. None if there is no root.
    """
    shape = family.shape
    x = np.linspace(0, float(family.top), _STEPS + 1)
    points = family(x).T
    by_kind = [weights.reshape(-1, 4, len(x)) for weights in shape.split(points)]
    values = np.zeros(len(x))
    for weights, own in zip(by_kind, family.faults(1), strict=False):
        values += own.copies * (1 - _entropy(weights))

    # A qubit that a joint fault strikes has its weights convolved with the fault's.
    struck: dict[int, NDArray] = {}
    for fault in shape.joint:
        for place, qubit in enumerate(fault.qubits):
            before = struck.get(qubit, by_kind[shape.kind(qubit)])
            marginal = _marginal(fault, place, points[-1])
            struck[qubit] = (before[:, _PRODUCTS] * marginal).sum(axis=2)
            values -= _entropy(struck[qubit]) - _entropy(before)

    positive = np.flatnonzero(values > 0)
    if not len(positive) or positive[-1] == _STEPS:
        return None
    # Interpolate linearly across the last sign change.
    last = positive[-1]
    step = x[1]
    return float(x[last] + step * values[last] / (values[last] - values[last + 1]))
