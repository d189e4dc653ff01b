"""The syndromes of a repetition node, up to exchanging equal children.

A child is in a *state* 2·class + flip. A *pattern* says how many of the equal children are in each state. A pattern
and its complement, with every flip reversed, are the two rows of one class of the node.
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from symci.groups.compositions import compositions, multisets


def objects(values: Sequence[object]) -> NDArray:
    """An array of ring elements; `np.array` would try to unpack polynomials."""
    return np.fromiter(values, dtype=object, count=len(values))


class GroupPatterns:
    """The patterns of `size` equal children. In pattern i, `counts[i, j]` of them are in `states[i, j]`."""

    def __init__(self, size: int, n_classes: int) -> None:
        self._size = size
        n_states = 2 * n_classes
        self._by_counts = size > n_states
        if self._by_counts:
            self.counts = compositions(size, n_states)
            self.states = np.broadcast_to(np.arange(n_states, dtype=np.int32), self.counts.shape)
            flipped = self.counts[:, np.arange(n_states) ^ 1]
        else:
            self.states = multisets(size, n_states)
            self.counts = np.broadcast_to(np.int32(1), self.states.shape)
            flipped = np.sort(self.states ^ 1, axis=1)
        # The patterns are sorted, and complementing is its own inverse.
        self.complement = np.lexsort(flipped.T[::-1])

    def products(self, values: NDArray) -> NDArray:
        """For each pattern, the product of one ring element per child, given by state."""
        if not self._by_counts:
            return reduce(np.multiply, (values[column] for column in self.states.T))
        powers = [values * 0 + 1]
        for _ in range(self._size):
            powers.append(powers[-1] * values)
        return reduce(np.multiply, (row[column] for row, column in zip(np.stack(powers).T, self.counts.T, strict=True)))

    def sums(self, values: NDArray) -> NDArray:
        """For each pattern, the sum of one float array per child, given by state."""
        if self._by_counts:
            return np.tensordot(self.counts, values, axes=1)
        return reduce(np.add, (values[column] for column in self.states.T))

    def _repeats(self, factorials: NDArray, integers: NDArray) -> list[NDArray]:
        """Factors of Π count!, looked up in tables of n! and n."""
        if self._by_counts:
            return [factorials[column] for column in self.counts.T]
        runs = [np.ones(len(self.states), dtype=np.int32)]
        for previous, column in zip(self.states.T, self.states.T[1:], strict=False):
            runs.append(np.where(column == previous, runs[-1] + 1, 1))
        return [integers[run] for run in runs]

    def multinomials(self) -> NDArray:
        integers = objects([1, *range(1, self._size + 1)])
        factorials = np.cumprod(integers)
        return factorials[-1] // reduce(np.multiply, self._repeats(factorials, integers))

    def log_multinomials(self) -> NDArray:
        factorials = np.array([math.lgamma(n + 1) for n in range(self._size + 1)])
        return factorials[-1] - sum(self._repeats(factorials, np.log([1, *range(1, self._size + 1)])))


class Patterns:
    """The classes of a node whose children fall into groups, each given as (size, classes of one child)."""

    def __init__(self, groups: Sequence[tuple[int, int]]) -> None:
        self._groups = [GroupPatterns(size, n_classes) for size, n_classes in groups]

    @cached_property
    def _rows(self) -> NDArray:
        """Shape (classes, 2): the two patterns of each class, as indices into the product of the groups."""
        complement = np.zeros(1, dtype=np.intp)
        for group in self._groups:
            complement = np.add.outer(complement * len(group.complement), group.complement).ravel()
        first = np.flatnonzero(np.arange(len(complement)) <= complement)
        return np.column_stack([first, complement[first]])

    def _join(self, operation: np.ufunc, per_group: Sequence[NDArray]) -> NDArray:
        joined = reduce(lambda a, b: operation(a[:, None], b[None]).reshape(-1, *b.shape[1:]), per_group)
        return joined[self._rows]

    def _with(self, per_group: Sequence[NDArray]) -> list[tuple[GroupPatterns, NDArray]]:
        return list(zip(self._groups, per_group, strict=True))

    def products(self, values: Sequence[NDArray]) -> NDArray:
        """Shape (classes, 2): the product over all children, given each group's values by state."""
        return self._join(np.multiply, [group.products(v) for group, v in self._with(values)])

    def sums(self, values: Sequence[NDArray]) -> NDArray:
        """As `products`, for logarithms with further axes."""
        return self._join(np.add, [group.sums(v) for group, v in self._with(values)])

    def multiplicities(self, of_children: Sequence[NDArray]) -> NDArray:
        """The number of syndromes in each class. A pattern that is its own complement meets each twice."""
        weights = [group.multinomials() * group.products(m.repeat(2)) for group, m in self._with(of_children)]
        counts = self._join(np.multiply, weights)[:, 0]
        return np.where(self._rows[:, 0] == self._rows[:, 1], counts // 2, counts)

    def log_multiplicities(self, of_children: Sequence[NDArray]) -> NDArray:
        weights = [group.log_multinomials() + group.sums(m.repeat(2)) for group, m in self._with(of_children)]
        return self._join(np.add, weights)[:, 0] - math.log(2) * (self._rows[:, 0] == self._rows[:, 1])
