"""A shorter way to convolve with a fault whose errors are all equally likely.

Let the identity have the weight w0, and each other subset of the flips w ≤ w0. Rows that differ by
the fault's shifts form a *group*, and S is their sum. A row λ of the group then becomes

    w·S + (w0 - w)·λ,

and each position that the group reaches for the first time gets w·S. That is one product for each
entry, where two-qubit depolarizing noise would take sixteen. The difference is taken exactly,
before any rounding, so all terms stay positive.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.evaluators.tables.parts import Outcomes, n_subsets


def span_array(basis: Sequence[int]) -> NDArray[np.int64]:
    """Entry r is the sum of the vectors at the ones of r."""
    sums = np.zeros(1 << len(basis), dtype=np.int64)
    for bit, vector in enumerate(basis):
        np.bitwise_xor(sums[: 1 << bit], vector, out=sums[1 << bit : 2 << bit])
    return sums


def _completed(basis: list[int], bits: range) -> list[int]:
    """Independent vectors, and then unit vectors until they span all of these bits."""
    vectors = basis + [1 << bit for bit in bits]
    return [vectors[position] for position in gf2.independent_positions(vectors)]


class RowGroups:
    """The groups of one `TrellisEdge`, from its two bases. It acts on 2^`n_row_bits` rows."""

    def __init__(self, n_row_bits: int, origin_basis: list[int], term_basis: list[int]) -> None:
        self._n_row_bits = n_row_bits
        self._origin_basis = origin_basis
        self._term_basis = term_basis
        # A term is a subset of the flips, together with the difference of rows that it makes.
        self._differences = [term % (1 << n_row_bits) for term in term_basis]

    @classmethod
    def of(
        cls, weights: Outcomes, n_row_bits: int, origin_basis: list[int], term_basis: list[int]
    ) -> "RowGroups | None":
        """None unless all errors are equally likely, and a group has a multiple of four rows."""
        if len(term_basis) < 2 or len(weights) < n_subsets(weights):
            return None
        if len({weight for _, weight in weights[1:]}) != 1:
            return None
        groups = cls(n_row_bits, origin_basis, term_basis)
        # After an erasure, two terms may name the same row.
        return groups if len(gf2.reduced_basis(groups._differences)) == len(term_basis) else None

    @cached_property
    def sources(self) -> NDArray[np.int64]:
        """Shape (groups, terms): the rows of each group."""
        basis = _completed(self._differences, range(self._n_row_bits))
        return span_array(basis).reshape(-1, 1 << len(self._term_basis))

    @cached_property
    def targets(self) -> NDArray[np.int64]:
        """Shape (groups, outcomes): the rows of the result for `sources`, and then the new ones."""
        # The two bases together span all indices i. Invert them, for the row that each leads to.
        n_bits = len(self._origin_basis) + len(self._term_basis)
        tagged = [origin | 1 << tag for tag, origin in enumerate(self._origin_basis, n_bits)]
        inverse = gf2.reduced_basis(tagged + self._term_basis)
        row_of = {bit: vector >> n_bits for bit, vector in inverse.items()}

        # A term leads to row 0, so its subset of flips leads to the same row as its difference.
        subsets = [term >> self._n_row_bits << self._n_row_bits for term in self._term_basis]
        outcomes = _completed(subsets, range(self._n_row_bits, n_bits))
        groups = _completed(self._differences, range(self._n_row_bits))[len(subsets) :]
        basis = [gf2.combination(row_of, index) for index in outcomes + groups]
        return span_array(basis).reshape(-1, 1 << len(outcomes))
