"""The orbits of a group on a list, from what its generators do to the positions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def orbits(size: int, generators: Sequence[NDArray]) -> tuple[NDArray, NDArray]:
    """The first position in each orbit, and the orbit's size.

    >>> [part.tolist() for part in orbits(4, [np.array([0, 2, 3, 1])])]
    [[0, 1], [1, 3]]
    """
    firsts = np.arange(size)
    while True:
        before = firsts
        for generator in generators:
            firsts = np.minimum(firsts, firsts[generator])
        if np.array_equal(firsts, before):
            return np.unique(firsts, return_counts=True)
