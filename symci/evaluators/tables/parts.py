"""Faults, and the parts of a table that they fall into. Nothing here knows of qubits.

A *flip* adds a fixed vector over GF(2), its *shift*, to the *position*: the syndrome together with
the logical error. A *fault* is a random choice among the subsets of its flips. The table of
positions is the convolution of the faults' distributions. A *part* is a set of faults whose table
is independent of the others', so H(logical error | syndrome) is a sum over the parts.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from symci.base import gf2

# A probability, given as the indices of those entries of a point that add up to it.
Weight = tuple[int, ...]


def probability(weight: Weight, point: Sequence[Fraction]) -> Fraction:
    """The exact value of a weight at a point."""
    return sum((point[index] for index in weight), Fraction(0))


class TableFault(NamedTuple):
    """Some flips, independent of all other faults of their part.

    Attributes:
        n_flips: How many flips it has. The first `n_moving` of them vary even without erasure.
        weights: Entry j is the probability that there is no erasure, and that the flips at the
            ones of j happen.
        erasure: The probability that all flips are uniformly random, and that the receiver is
            told so. It is empty if that never happens.
    """

    n_flips: int
    weights: tuple[Weight, ...]
    erasure: Weight

    @property
    def n_moving(self) -> int:
        return len(self.weights).bit_length() - 1

    def is_uniform(self, point: Sequence[Fraction]) -> bool:
        """Whether all its flips are independent fair coins at this point."""
        probabilities = {probability(weight, point) for weight in self.weights}
        is_always_erased = probabilities == {0}
        return is_always_erased or (len(probabilities) == 1 and self.n_moving == self.n_flips)


class TablePart(NamedTuple):
    """Faults, and the matrix over GF(2) that takes their flips to a position.

    A row of the matrix is one bit of the position: a check or a logical operator. It has a column
    for each flip of each fault in turn, which says whether the flip changes that bit. The rows are
    independent and in reduced echelon form, so that equal parts are equal tuples.
    """

    faults: tuple[TableFault, ...]
    checks: tuple[int, ...]
    logicals: tuple[int, ...]

    @classmethod
    def from_rows(
        cls, faults: Sequence[TableFault], checks: Iterable[int], logicals: Iterable[int]
    ) -> "TablePart":
        """From any rows. Adding checks to a logical row changes no conditional entropy."""
        check_basis = gf2.reduced_basis(checks)
        logical_basis = gf2.reduced_basis(gf2.remainder(row, check_basis) for row in logicals)
        return cls(
            tuple(faults),
            tuple(check_basis[pivot] for pivot in sorted(check_basis)),
            tuple(logical_basis[pivot] for pivot in sorted(logical_basis)),
        )

    @property
    def rows(self) -> tuple[int, ...]:
        return self.checks + self.logicals

    @property
    def columns(self) -> list[range]:
        """Those of each fault."""
        starts = accumulate((fault.n_flips for fault in self.faults), initial=0)
        return [range(start, end) for start, end in pairwise(starts)]

    @property
    def least_entries(self) -> float:
        """A lower estimate of the entries in the tables of all erasure patterns together.

        Each erased flip at most halves a table, and the flips that are not erased fill it.
        """
        if not any(fault.n_moving for fault in self.faults):
            return 1
        growths = (1 + 0.5**fault.n_flips for fault in self.faults if fault.erasure)
        return 2.0 ** len(self.rows) * math.prod(growths)

    def reordered(self, order: Sequence[int]) -> "TablePart":
        """The part whose fault i is fault `order[i]` of this one."""
        own = self.columns
        columns = [column for index in order for column in own[index]]
        return TablePart.from_rows(
            [self.faults[index] for index in order],
            [gf2.gather(row, columns) for row in self.checks],
            [gf2.gather(row, columns) for row in self.logicals],
        )
