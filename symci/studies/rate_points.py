"""The points at which rates are taken: levels of a family, or a grid on planes p1 = f·p3."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import singledispatch

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray

from symci.base.errors import InputError, quoted
from symci.base.rationals import Real, rational
from symci.noise.channel import Channel
from symci.noise.erasure import VaryingErasure
from symci.noise.faults import convolved, to_coefficients
from symci.noise.interface import Noise
from symci.noise.stim_noise import StimNoise

PAPER_SLOPES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)


def family_levels(family: Noise, resolution: int, between: Sequence[Real] | None) -> NDArray:
    """Evenly spaced levels `between` two ends, or else from 0 to the antidegradable point."""
    top = Fraction(math.ceil(family.antidegradable_point() * 100), 100)
    if top > family.top:
        # Rates by qubit may end at any fraction, which a double could pass.
        top = Fraction(math.floor(family.top * 10**6), 10**6)
    ends = [Fraction(0), top] if between is None else list(map(rational, between))
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= family.top:
        raise InputError(
            f"The range of x needs two increasing numbers between 0 and {float(family.top):.6g}, "
            "such as 0.18,0.2."
        )
    step = (ends[1] - ends[0]) / resolution
    levels = np.array([float(ends[0] + index * step) for index in range(resolution + 1)])
    if not np.all(np.diff(levels) > 0):
        raise InputError(
            "These levels are too close to tell apart in doubles; evaluate each with ci."
        )
    return levels


def plane_slopes(planes: bool | Sequence[Real]) -> tuple[float, ...]:
    """The distinct slopes f, in the order given."""
    exact = list(map(rational, PAPER_SLOPES if isinstance(planes, bool) else planes))
    if not all(0 <= slope <= 1e100 for slope in exact):
        raise InputError("The slope f of a plane p1 = f·p3 must lie between 0 and 1e100.")
    return tuple(dict.fromkeys(map(float, exact)))


def plane_points(slopes: Sequence[float], resolution: int) -> tuple[NDArray, NDArray]:
    """x = √(p1² + p3²), of shape (slopes, p2, x), and p with a further axis for p0 to p3."""
    steps = np.linspace(0, 0.5, resolution + 1)
    slope, p2, x = np.meshgrid(slopes, steps, steps, indexing="ij")
    p3 = x / np.hypot(1, slope)
    return x, np.stack([1 - slope * p3 - p2 - p3, slope * p3, p2, p3], axis=-1)


@singledispatch
def mean_paulis(family: Noise, x: NDArray) -> NDArray:
    """p0 to p3 of a qubit that is not erased, averaged over the qubits. Shape (levels, 4)."""
    raise InputError(f"{quoted(family.title)} gives no qubit a Pauli channel of its own.")


@mean_paulis.register
def _fixed_paulis(family: VaryingErasure, x: NDArray) -> NDArray:
    return mean_paulis(family.paulis, np.full(x.shape, float(family.pauli_level)))


@mean_paulis.register
def _varying_paulis(family: Channel, x: NDArray) -> NDArray:
    counts = np.bincount(family.kinds or [0])
    by_kind = []
    for kind in range(len(counts)):
        by_kind.append(Channel(family.name, family.coefficients[4 * kind : 4 * kind + 4])(x))
    return np.average(by_kind, axis=0, weights=counts)


@mean_paulis.register
def _marginal_paulis(family: StimNoise, x: NDArray) -> NDArray:
    """A qubit's error is the sum of its shares of all faults, but for those that erase it."""
    joint = set(family.shape.joint)
    by_qubit = [{0: fmpq_poly([1])} for _ in range(family.n_qubits)]
    for fault in family.pauli_faults:
        if fault.is_heralded and fault not in joint:
            continue
        for place, qubit in enumerate(fault.qubits):
            by_qubit[qubit] = convolved(by_qubit[qubit], fault.marginal(place).distribution)
    totals = [sum((each.get(pauli, 0) for each in by_qubit), fmpq_poly()) for pauli in range(4)]
    length = max(map(len, totals))
    means = tuple(to_coefficients(total / family.n_qubits, length) for total in totals)
    return Channel(family.name, means)(x)
