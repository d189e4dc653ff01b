"""What the receiver may be told: which qubits are erased, and which heralds have fired.

Given such a *pattern*, the noise on the qubits that are left is a list of Pauli channels.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.base.budget import capped
from symci.evaluators.spins.noise import paulis_and_erasure
from symci.noise.faults import PauliFault
from symci.noise.interface import polynomial_at
from symci.noise.points import Point
from symci.noise.shapes import Shape


class RandomError(NamedTuple):
    """A Pauli channel on some qubits: the probability of each vector, as in `PauliFault`."""

    qubits: tuple[int, ...]
    probabilities: dict[int, Fraction]


class SeenPattern(NamedTuple):
    """Its probability, the qubits that are left, and the errors that strike them."""

    chance: Fraction
    kept: list[int]
    errors: list[RandomError]


def masks(vector: int, qubits: Sequence[int], kept: Sequence[int], frame: str) -> tuple[int, int]:
    """The X part and the Z part of an error, as a state with this frame sees it.

    Bit i of each stands for the qubit `kept[i]`. What strikes an erased qubit has no effect.
    """
    x = z = 0
    for place, qubit in enumerate(qubits):
        physical = "IXYZ"[vector >> 2 * place & 3]
        if physical != "I" and qubit in kept:
            acts_as = "XYZ"[frame.index(physical)]
            x |= (acts_as in "XY") << kept.index(qubit)
            z |= (acts_as in "YZ") << kept.index(qubit)
    return x, z


def _groups(shape: Shape, n: int) -> list[list[int]]:
    """Qubits that the noise treats alike. The state does too, so only their number matters."""
    groups = defaultdict(list)
    for qubit, label in enumerate(shape.labels or [0] * n):
        groups[label].append(qubit)
    return list(groups.values())


def _erasing(group: list[int], weights: Sequence[Fraction]) -> Iterator[SeenPattern]:
    """The patterns of a group whose qubits each have these weights."""
    paulis, e = paulis_and_erasure(tuple(weights))
    for m in range(len(group) + 1):
        chance = math.comb(len(group), m) * e**m * (1 - e) ** (len(group) - m)
        errors = [RandomError((qubit,), dict(enumerate(paulis))) for qubit in group[m:]]
        if chance:
            yield SeenPattern(chance, group[m:], errors)


def _heralding(fault: PauliFault, level: Fraction) -> Iterator[SeenPattern]:
    """The patterns of a joint fault: one, or one for each value of its herald."""
    by_herald: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for vector, coefficients in zip(*fault.outcomes, strict=True):
        herald = vector >> 2 * len(fault.qubits)
        by_herald[herald][vector] = polynomial_at(coefficients, level)
    for outcomes in by_herald.values():
        chance = sum(outcomes.values(), Fraction(0))
        if chance:
            conditional = {vector: p / chance for vector, p in outcomes.items()}
            yield SeenPattern(chance, [], [RandomError(fault.qubits, conditional)])


def patterns(shape: Shape, n: int, point: Point) -> Iterator[SeenPattern]:
    """All that can occur on n qubits. The groups and the joint faults are independent."""
    weights = shape.split(point)
    of_groups = [_erasing(group, weights[shape.kind(group[0])]) for group in _groups(shape, n)]
    of_faults = [_heralding(fault, point[-1]) for fault in shape.joint]
    for parts in product(*of_groups, *of_faults):
        chances, kept, errors = zip(*parts, strict=True)
        yield SeenPattern(Fraction(math.prod(chances)), sum(kept, []), sum(errors, []))


def count_patterns(shape: Shape, n: int) -> NDArray:
    """How many there are with 0, 1, 2, … erased qubits."""
    n_heralds = sum(fault.is_heralded for fault in shape.joint)
    counts = np.array([capped(2**n_heralds)])
    for group in _groups(shape, n):
        if shape.leaves[shape.kind(group[0])].erased:
            counts = np.convolve(counts, np.ones(len(group) + 1))
    return counts
