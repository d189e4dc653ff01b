"""The plan for convolving a part's faults one at a time, without ever holding the whole table.

A check is *closed* once no fault that is still to come can flip it. Entries that differ in a
closed check never meet again. So a table is an array (rows, columns), whose columns are worked on
separately. The rows span the positions that have been reached and that differ only in open
checks, or in the logical error. In the end a column is one syndrome.

An erased fault makes the table constant along its shifts. Entries that are equal for that reason
are held as their sum, which shrinks the table. Erasure patterns that leave the same rows are then
just more columns of one array: they are in one *state* of the trellis. Without erasure there is
one state after each fault.

All of this file is exact linear algebra over GF(2).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.evaluators.tables.depolarizing import RowGroups, span_array
from symci.evaluators.tables.parts import Outcomes, TableFault, TablePart

# A subspace of positions, as its reduced basis in the order of the pivots. A pivot is a lowest one.
Space = tuple[int, ...]


@dataclass(eq=False)
class TrellisState:
    """What the rows of a table stand for, and the edges by which the next fault acts on it.

    Row r is the sum of the vectors of `rows` at the ones of r, plus any vector of `uniform`.
    """

    rows: Space
    uniform: Space
    edges: list["TrellisEdge"] = field(default_factory=list)

    @property
    def n_rows(self) -> int:
        return 1 << len(self.rows)


@dataclass(eq=False)
class TrellisEdge:
    """The convolution with one fault, erased or not, as a sparse matrix.

    With m rows in the table that it acts on, row r of the result is

        Σ_{t in terms} weights[i // m] · table[i % m],   where i = origins[r] XOR t.

    So an index i names an outcome of the fault and a row of the table. `origins[r]` is one that
    leads to row r, and `terms` is the kernel of that linear map. The lowest bits of r are checks
    that this fault closes, so a reshape to the rows of `target` makes them columns.

    It has `groups` if its fault is depolarizing.
    """

    target: TrellisState
    weights: Outcomes
    origin_basis: list[int]
    term_basis: list[int]
    groups: RowGroups | None

    @property
    def n_rows(self) -> int:
        return 1 << len(self.origin_basis)

    @property
    def n_terms(self) -> int:
        return 1 << len(self.term_basis)

    @cached_property
    def origins(self) -> NDArray[np.int64]:
        return span_array(self.origin_basis)

    @cached_property
    def terms(self) -> NDArray[np.int64]:
        return span_array(self.term_basis)


def _remainder(vector: int, basis: Sequence[int]) -> int:
    """The member of the vector's coset that is zero at every pivot of a reduced basis."""
    for row in basis:
        if vector & row & -row:
            vector ^= row
    return vector


class _TrellisLayer:
    """The states after one more fault.

    A position has `n_bits` bits. The lowest are the checks, in the order of their closing, and
    `n_closed` of them are closed. Above its position a vector may carry a *tag*: the index i of
    `TrellisEdge` that leads to it. Gaussian elimination adds the tags along with the positions.
    """

    def __init__(self, n_bits: int, n_closed: int) -> None:
        self._n_bits = n_bits
        self._position_mask = (1 << n_bits) - 1
        self._closed_mask = (1 << n_closed) - 1
        self.states: dict[tuple[Space, Space], TrellisState] = {}

    def _tagged(self, vectors: Sequence[int], modulo: Sequence[int], first: int = 0) -> list[int]:
        """The vectors modulo a subspace, with the tags 2^first, 2^(first + 1) and so on."""
        return [
            _remainder(vector, modulo) | 1 << tag_bit
            for tag_bit, vector in enumerate(vectors, self._n_bits + first)
        ]

    def _eliminate(
        self, space: Sequence[int], vectors: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """The reduced basis of a space and some more vectors, and a basis of the tags of zero."""
        basis = list(space)
        kernel = []
        for vector in vectors:
            vector = _remainder(vector, basis)
            if vector & self._position_mask:
                pivot = vector & -vector
                basis = [row ^ vector if row & pivot else row for row in basis]
                basis.append(vector)
            else:
                kernel.append(vector >> self._n_bits)
        return sorted(basis, key=gf2.lowest), kernel

    def _edge(
        self,
        source: TrellisState,
        uniform: Sequence[int],
        rows: list[int],
        kernel: list[int],
        weights: Outcomes,
    ) -> TrellisEdge:
        """The edge whose result has these tagged `rows`, and is constant along `uniform`."""
        # A sum of basis vectors has a closed check if one of them has, as its pivot is then there.
        open_rows = tuple(row & self._position_mask for row in rows if not row & self._closed_mask)
        open_uniform = tuple(vector for vector in uniform if not vector & self._closed_mask)
        key = (open_rows, open_uniform)
        if key not in self.states:
            self.states[key] = TrellisState(open_rows, open_uniform)
        origin_basis = [row >> self._n_bits for row in rows]
        groups = RowGroups.of(weights, len(source.rows), origin_basis, kernel)
        return TrellisEdge(self.states[key], weights, origin_basis, kernel, groups)

    def add_edges(self, state: TrellisState, fault: TableFault, shifts: Sequence[int]) -> None:
        """Join a state of the layer before to this one, by a fault whose flips have `shifts`."""
        # Without erasure, the shifts of the moving flips join the span of the rows.
        old_rows = self._tagged(state.rows, modulo=())
        moving = self._tagged(shifts[: fault.n_moving], state.uniform, first=len(state.rows))
        rows, kernel = self._eliminate(old_rows, moving)
        state.edges.append(self._edge(state, state.uniform, rows, kernel, fault.weights))

        # With erasure, all shifts join the uniform directions. Rows that differ by one add up.
        if fault.erasure:
            uniform, _ = self._eliminate(state.uniform, shifts)
            rows, kernel = self._eliminate((), self._tagged(state.rows, uniform))
            state.edges.append(self._edge(state, uniform, rows, kernel, ((0, fault.erasure),)))


def trellis_of(part: TablePart, max_states: float) -> list[TrellisState] | None:
    """The states, each before those that it leads to; None if there are too many.

    The first has one row, for the position 0. The last ones have no edges.
    """
    # The last fault is taken first, so a check closes with the fault of its pivot.
    checks = part.checks[::-1]
    pivots = list(map(gf2.lowest, checks))
    columns = part.columns
    shifts = gf2.transpose(checks + part.logicals, columns[-1].stop)

    latest = [TrellisState((), ())]
    states = list(latest)
    for fault, own in zip(reversed(part.faults), reversed(columns), strict=True):
        n_closed = sum(pivot >= own.start for pivot in pivots)
        layer = _TrellisLayer(len(part.rows), n_closed)
        for state in latest:
            layer.add_edges(state, fault, shifts[own.start : own.stop])
        latest = list(layer.states.values())
        states += latest
        if len(states) > max_states:
            return None
    return states
