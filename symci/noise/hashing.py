"""Where one bare qubit stops carrying quantum information. Good codes' thresholds lie near."""

import math

import numpy as np
from numpy.typing import NDArray

from symci.noise.faults import PauliFault
from symci.noise.interface import Noise, probability_in_floats

_STEPS = 256


def _entropy(w: NDArray) -> NDArray:
    """In bits, of an outcome whose class is known. The shape is (classes, outcomes, levels).

    A class of total weight t has the entropy -Σ w ln(w/t).
    """
    totals = w.sum(axis=1, keepdims=True)
    shares = np.divide(w, totals, out=np.ones(w.shape), where=w > 0)
    return -(w * np.log(shares)).sum(axis=(0, 1)) / math.log(2)


def _joint_entropy(fault: PauliFault, x: NDArray) -> NDArray:
    """That of its error, once its herald is known."""
    w = np.zeros((2, len(fault.outcomes.vectors), len(x)))
    for index, (vector, probability) in enumerate(zip(*fault.outcomes, strict=True)):
        w[vector // fault.herald, index] = probability_in_floats(probability, x)
    return _entropy(w)


def rough_hashing_level(family: Noise) -> float | None:
    """The last root of the sum of (1 - e)(1 - H(p)) - e over the qubits, to a few digits.

    Here e is a qubit's erasure and p its Pauli channel. The entropy of each joint fault is taken
    off as well, which is too much where two faults have an error in common. None if there is no
    root.
    """
    x = np.linspace(0, float(family.top), _STEPS + 1)
    points = family(x).T
    values = np.zeros(len(x))
    for weights, fault in zip(family.shape.split(points), family.faults(1), strict=False):
        values += fault.copies * (1 - _entropy(weights.reshape(-1, 4, len(x))))
    for joint, copies in family.shape.joint_kinds.items():
        values -= copies * _joint_entropy(joint, points[-1])
    positive = np.flatnonzero(values > 0)
    if not len(positive) or positive[-1] == _STEPS:
        return None
    # Interpolate linearly across the last sign change.
    last = positive[-1]
    step = x[1]
    return float(x[last] + step * values[last] / (values[last] - values[last + 1]))
