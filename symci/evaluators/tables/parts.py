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
# The subsets of some flips that can happen, in ascending order, each with its probability.
Outcomes = tuple[tuple[int, Weight], ...]
Rows = tuple[int, ...]

# A table with more bits would take days. The bounds on rounding assume no more logical bits.
MAX_BITS = 44


def probability(weight: Weight, point: Sequence[Fraction]) -> Fraction:
    """The exact value of a weight at a point."""
    return sum((point[index] for index in weight), Fraction(0))


def n_subsets(outcomes: Outcomes) -> int:
    """The number of subsets of the flips that they vary, with those that never happen."""
    last_subset, _ = outcomes[-1]
    return 1 << last_subset.bit_length()


class TableFault(NamedTuple):
    """Some flips, independent of all other faults of their part.

    Attributes:
        n_flips: How many flips it has. The first `n_moving` of them vary even without erasure.
        weights: For each subset of those, the probability that there is no erasure, and that just
            these flips happen.
        erasure: The probability that all flips are uniformly random, and that the receiver is
            told so. It is empty if that never happens.
    """

    n_flips: int
    weights: Outcomes
    erasure: Weight

    @property
    def n_moving(self) -> int:
        return n_subsets(self.weights).bit_length() - 1


def reduced_rows(checks: Iterable[int], logicals: Iterable[int]) -> tuple[Rows, Rows]:
    """Both in reduced echelon form. Adding checks to a logical row changes no result."""
    check_basis = gf2.reduced_basis(checks)
    pivots = sum(1 << pivot for pivot in check_basis)
    remainders = (row ^ gf2.combination(check_basis, row & pivots) for row in logicals)
    logical_basis = gf2.reduced_basis(remainders)
    return (
        tuple(check_basis[pivot] for pivot in sorted(check_basis)),
        tuple(logical_basis[pivot] for pivot in sorted(logical_basis)),
    )


class TablePart(NamedTuple):
    """Faults, and the matrix over GF(2) that takes their flips to a position.

    A row of the matrix is one bit of the position: a check or a logical operator. It has a column
    for each flip of each fault in turn, which says whether the flip changes that bit. The rows are
    independent and in reduced echelon form, so that equal parts are equal tuples.
    """

    faults: tuple[TableFault, ...]
    checks: Rows
    logicals: Rows

    @property
    def rows(self) -> Rows:
        return self.checks + self.logicals

    @property
    def columns(self) -> list[range]:
        """Those of each fault."""
        starts = accumulate((fault.n_flips for fault in self.faults), initial=0)
        return [range(start, end) for start, end in pairwise(starts)]

    @property
    def shifts(self) -> list[int]:
        """The columns of the matrix. The checks are their lowest bits."""
        return gf2.transpose(self.rows, sum(fault.n_flips for fault in self.faults))

    @property
    def least_bits(self) -> float:
        """log2 of a lower estimate of the entries in the tables of all erasure patterns together.

        Each erased flip at most halves a table, and the moving flips that are not erased fill it.
        """
        erased = [fault for fault in self.faults if fault.erasure and fault.n_moving]
        growth = sum(math.log2(1 + 0.5**fault.n_flips) for fault in erased)
        if all(fault.n_moving == fault.n_flips for fault in self.faults):
            return len(self.rows) + growth
        by_fault = zip(self.faults, self.columns, strict=True)
        moving = sum((2**fault.n_moving - 1) << own.start for fault, own in by_fault)
        return len(gf2.reduced_basis(row & moving for row in self.rows)) + growth

    def fits(self, bits: float) -> bool:
        """Whether its tables may have as few as 2^bits entries."""
        return len(self.logicals) <= MAX_BITS and self.least_bits <= bits

    def reordered(self, order: Sequence[int]) -> "TablePart":
        """The part whose fault i is fault `order[i]` of this one."""
        own = self.columns
        columns = [column for index in order for column in own[index]]
        rows = reduced_rows(
            (gf2.gather(row, columns) for row in self.checks),
            (gf2.gather(row, columns) for row in self.logicals),
        )
        return TablePart(tuple(self.faults[index] for index in order), *rows)
