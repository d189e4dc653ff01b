"""The errors that can occur on a code's qubits, as moves in a table of the cosets they reach."""

import math
import operator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.codes.graph import Code
from symci.engines.fault_lists import pauli_shifts
from symci.engines.spectra.variables import Powers, Variables

# Counts of errors are held in 64 bits.
MAX_ERROR_BITS = 63


class Move(NamedTuple):
    """One error on one qubit: what it adds to a position in the table, by XOR, and its monomial."""

    shift: int
    powers: Powers


def highest_pivots(vectors: list[int]) -> list[int]:
    """The places at which vectors of the span have their highest one, lowest first."""
    basis: dict[int, int] = {}
    for vector in vectors:
        while vector.bit_length() - 1 in basis:
            vector ^= basis[vector.bit_length() - 1]
        if vector:
            basis[vector.bit_length() - 1] = vector
    return sorted(basis)


def _moves_in_whole_table(code: Code, variables: Variables) -> list[list[Move]]:
    """Each qubit's moves in the table of `Cosets`, with the erasure flags as the highest bits."""
    exponents_by_kind = variables.shape.split(variables.exponents)
    moves = []
    for qubit, shifts in enumerate(pauli_shifts(code)):
        erasure_flag = 1 << (code.n + code.k + qubit)
        own = []
        for index, powers in enumerate(exponents_by_kind[variables.shape.kind(qubit)]):
            # The weights are those of the physical I, X, Y and Z, and then the same if erased.
            erased, pauli = divmod(index, 4)
            if powers:
                own.append(Move(shifts[pauli] | erasure_flag * erased, powers))
        # Translating the whole table changes none of its sums, so the first shift can be made 0.
        moves.append([Move(move.shift ^ own[0].shift, move.powers) for move in own])
    return moves


class ErrorSpace:
    """The table of `Cosets`, cut down to the span of the errors that can occur.

    Each qubit's erasure flag is one more bit of the syndrome. A vector of the span is known by its
    bits at the pivots, and has no syndrome just if its bits at the syndrome's pivots are 0. So the
    smaller table keeps the three axes of `Cosets`, and its sums keep their meaning. If every Pauli
    error can occur, and no erasure, it is the same table.

    Attributes:
        moves: Those of each qubit. The first stays in place and has the monomial 1.
        error_bits: The moves generate 2^error_bits errors, equally many for every position.
        shape: The number of syndromes, and the lengths of the two axes of logical errors.
        size: The number of positions.
    """

    def __init__(self, code: Code, variables: Variables) -> None:
        self.code = code
        self.variables = variables
        moves = _moves_in_whole_table(code, variables)
        pivots = highest_pivots([move.shift for own in moves for move in own])
        self.moves = [
            [Move(gf2.gather(move.shift, pivots), move.powers) for move in own] for own in moves
        ]
        self.error_bits = sum((len(own) - 1).bit_length() for own in moves)

        # In the whole table, the lowest k bits are the last axis, and the next k the middle one.
        last_bits = sum(pivot < code.k for pivot in pivots)
        middle_bits = sum(code.k <= pivot < 2 * code.k for pivot in pivots)
        syndrome_bits = len(pivots) - middle_bits - last_bits
        self.shape = (1 << syndrome_bits, 1 << middle_bits, 1 << last_bits)
        self.size = 1 << len(pivots)

    @property
    def max_monomials(self) -> float:
        return self.variables.max_monomials(self.code.n)

    @cached_property
    def first_reached(self) -> dict[Powers, int]:
        """For each monomial, how many qubits, taken in turn, are needed to make it.

        The monomials are in the order of a batch: by degree, and then by their powers.
        """
        reached = {self.moves[0][0].powers: 0}
        for n_qubits, own in enumerate(self.moves, 1):
            steps = {move.powers for move in own[1:]}
            for monomial in list(reached):
                for step in steps:
                    reached.setdefault(tuple(map(operator.add, monomial, step)), n_qubits)
        in_order = sorted(reached, key=lambda powers: (sum(powers), powers))
        return {powers: reached[powers] for powers in in_order}

    @property
    def monomials(self) -> list[Powers]:
        return list(self.first_reached)

    def count_type(self, n_axes: int = 0) -> np.dtype:
        """The smallest integer type that holds an entry's count, summed over the last `n_axes`."""
        n_sums = math.prod(self.shape[: 3 - n_axes])
        return np.min_scalar_type((1 << self.error_bits) // n_sums)

    def with_sums(self, counts: NDArray) -> list[NDArray]:
        """The counts of λ, of shape (..., size), and their sums over the last one and two axes.

        Those are the counts of `mu_pre` and of the syndromes. Each is flat in its last axis.
        """
        tables = [counts]
        for n_axes in (1, 2):
            summands = tables[-1].reshape(*counts.shape[:-1], -1, self.shape[-n_axes])
            # numpy's own sum is slow along a short last axis.
            total = summands[..., 0].astype(self.count_type(n_axes))
            for index in range(1, summands.shape[-1]):
                total += summands[..., index]
            tables.append(total)
        return tables
