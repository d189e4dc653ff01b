"""Find the repetition blocks of a graph, under any labelling.

A pendant vertex or a pair of twins is a stabilizer of weight 2, so the pair acts as one qubit. Merging such pairs
until none is left gives a *core* graph with a tree of repetition nodes on each system vertex.
"""

from dataclasses import dataclass, field

from symci import gf2
from symci.codes.graph import Code, Frame, frame_of, induced, with_independent_environment

IDENTITY: Frame = (0, 1, 2, 3)
SWAP_XZ: Frame = (0, 3, 2, 1)
SWAP_XY: Frame = (0, 2, 1, 3)
# Joined twins have the stabilizer YY, and ZZ on them is Z on the merged vertex: Y plays Z, and Z plays X.
_CYCLE: Frame = (0, 3, 1, 2)


def compose(frame: Frame, then: Frame) -> Frame:
    return tuple(frame[pauli] for pauli in then)


@dataclass(eq=False)
class Block:
    """A bare qubit, or a repetition node with stabilizers Z_i Z_j on its `children`.

    Entry `frame[pauli]` of its own table is the entry `pauli` that its parent sees. `qubits` is a vertex mask.
    """

    qubits: int
    frame: Frame
    children: list["Block"] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Structure:
    """`legs[v]` is the block on system vertex v of `core`."""

    core: Code
    legs: list[Block]

    def blocks(self) -> list[Block]:
        """Every block, children before parents."""
        found = list(self.legs)
        for block in found:
            found.extend(block.children)
        return found[::-1]


def _merge(first: Block, first_turn: Frame, second: Block, second_turn: Frame) -> Block:
    """Join two blocks, each turned so that the stabilizer is ZZ. The result stands where `first` stood."""
    children: list[Block] = []
    for block, turn in ((first, first_turn), (second, second_turn)):
        block.frame = compose(block.frame, turn)
        if block.children and block.frame[3] == 3:
            # A repetition node inside one of the same type dissolves; any one child can carry its X-Y swap.
            block.children[0].frame = compose(block.children[0].frame, block.frame)
            children += block.children
        else:
            children.append(block)
    return Block(first.qubits | second.qubits, tuple(map(first_turn.index, IDENTITY)), children)


def find_structure(code: Code) -> Structure:
    code = with_independent_environment(code)
    rows = code.neighbours
    blocks = {vertex: Block(1 << vertex, frame_of(code, vertex)) for vertex in range(code.n_system)}
    alive = (1 << len(rows)) - 1
    while True:
        before = alive
        # Removing other vertices never separates twins, so entries from earlier in the pass stay true.
        seen: dict[int, int] = {}
        for vertex in list(blocks):
            row = rows[vertex] & alive
            closed = row | 1 << vertex
            if row.bit_count() == 1 and (partner := next(gf2.bits(row))) in blocks:
                turns = IDENTITY, SWAP_XZ
            elif (partner := seen.get(row, -1)) in blocks:
                turns = SWAP_XZ, SWAP_XZ
            elif (partner := seen.get(closed, -1)) in blocks:
                turns = _CYCLE, _CYCLE
            else:
                seen[row] = seen[closed] = vertex
                continue
            blocks[partner] = _merge(blocks[partner], turns[0], blocks.pop(vertex), turns[1])
            alive ^= 1 << vertex
        if alive == before:
            return Structure(induced(code, alive), list(blocks.values()))
