"""A code's blocks as a small arithmetic circuit, in which equal blocks are one node."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property, reduce
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symci.budget import capped
from symci.channels import Symmetry
from symci.codes.graph import Code
from symci.engines.cores import Convolution, chosen
from symci.engines.cosets import Cosets
from symci.engines.nodes import Node, Prime, View, viewed
from symci.engines.patterns import ALL, objects
from symci.engines.polynomials import Q_CONTEXT
from symci.engines.structure import IDENTITY, SWAP_XY, Block, Structure, compose, find_structure
from symci.groups.legs import choice_orbits, leg_symmetries

# The most terms to expand in order to compare a prime node's classes, and the most choices to sort into orbits.
_MAX_COMPARED_TERMS = 3e6
_MAX_SORTED_CHOICES = 2e6


class Circuit:
    """The circuit of a structure, for noise with the given symmetry. Making it is cheap; running it may not be.

    Its *rows* are the classes of the repetition root, or else the orbits of choices of one class per leg of the core.
    """

    def __init__(self, structure: Structure, symmetry: Symmetry) -> None:
        self.core = structure.core
        self.symmetry = symmetry
        self.nodes: list[Node] = [Node((), ())]
        self._index: dict[Hashable, int] = {}
        views: dict[Block, View] = {}
        for block in structure.blocks():
            children = [views[child] for child in block.children]
            if block.prime:
                own = self._add_prime(block.prime, children)
            else:
                own = self._add_repetition(children) if children else View(0, symmetry)
            views[block] = self._simplest(View(own.node, compose(own.frame, block.frame)))
        self.legs = [views[leg] for leg in structure.legs]

    def _simplest(self, view: View) -> View:
        return View(view.node, min(compose(frame, view.frame) for frame in self.nodes[view.node].invariances))

    def _intern(self, key: Hashable, node: Node) -> int:
        if key not in self._index:
            self._index[key] = len(self.nodes)
            self.nodes.append(node)
        return self._index[key]

    def _add_repetition(self, children: list[View]) -> View:
        """Swapping X and Y on a child swaps them on the node, so children that differ only so are equal."""
        swapped = [self._simplest(View(child.node, compose(child.frame, SWAP_XY))) for child in children]
        pairs = list(zip(children, swapped, strict=True))
        groups = tuple(sorted(Counter(map(min, pairs)).items()))
        node = Node(groups, self.nodes)
        if any(child == other for child, other in pairs):
            node.invariances.append(SWAP_XY)
        n_swaps = sum(other < child for child, other in pairs)
        return View(self._intern(groups, node), SWAP_XY if n_swaps % 2 else IDENTITY)

    def _add_prime(self, code: Code, children: list[View]) -> View:
        """A small prime node is expanded, so that equal classes and equal nodes are found exactly, by value."""
        node = Prime(code, children, self.nodes)
        n_variables = len(set(self.symmetry)) - 1
        if node.n_classes * math.comb(node.n_qubits + n_variables, n_variables) > _MAX_COMPARED_TERMS / 4:
            return View(self._intern((code, *children), node), IDENTITY)
        variables = [Q_CONTEXT.constant(1), *Q_CONTEXT.gens()]
        texts = [list(map(str, row)) for row in node.table(self._tables_below(node, variables))]
        frames = [(0, *order) for order in permutations((1, 2, 3))]
        keys = {
            frame: [min(tuple(row[frame[p ^ shift]] for p in range(4)) for shift in range(4)) for row in texts]
            for frame in frames
        }
        node.merge(keys[IDENTITY])
        values = {
            frame: (node.n_qubits, *sorted(zip((keys[frame][i] for i in node.kept), node.multiplicities, strict=True)))
            for frame in frames
        }
        for frame, value in values.items():
            if value in self._index:
                return View(self._index[value], tuple(map(frame.index, IDENTITY)))
        node.invariances = [frame for frame in frames if values[frame] == values[IDENTITY]]
        return View(self._intern(values[IDENTITY], node), IDENTITY)

    def _tables_below(self, node: Node, weights: Sequence[Any]) -> dict[int, NDArray]:
        needed = {view.node for view, _ in node.groups}
        for index in range(len(self.nodes) - 1, 0, -1):
            if index in needed:
                needed.update(view.node for view, _ in self.nodes[index].groups)
        return self._tables(weights, sorted(needed - {0}))

    def _tables(self, weights: Sequence[Any], indices: Sequence[int]) -> dict[int, NDArray]:
        tables = {0: objects(weights)[None]}
        for index in indices:
            tables[index] = self.nodes[index].table(tables)
        return tables

    @property
    def n_qubits(self) -> int:
        return sum(self.nodes[leg.node].n_qubits for leg in self.legs)

    @property
    def n_choices(self) -> float:
        """The ways to choose one class on each leg."""
        return capped(math.prod(self.nodes[leg.node].n_classes for leg in self.legs))

    @property
    def n_cosets(self) -> float:
        return capped(2 ** len(self.core.neighbours))

    @property
    def n_eigenvalues(self) -> float:
        return capped(self.n_choices * self.n_cosets)

    @property
    def root(self) -> Node | None:
        """The repetition node that holds the whole code, if one does."""
        whole = self.core.n_system == self.core.n_environment == 1 and self.legs[0].node
        return self.nodes[-1] if whole and not isinstance(self.nodes[-1], Prime) else None

    @property
    def inner(self) -> range:
        """The nodes whose tables are held whole: all but the channel and the root."""
        return range(1, len(self.nodes) - bool(self.root))

    @property
    def n_inner_entries(self) -> float:
        nodes = [self.nodes[index] for index in self.inner]
        return capped(4 * sum(node.n_expanded if isinstance(node, Prime) else node.n_classes for node in nodes))

    @cached_property
    def cosets(self) -> Cosets:
        return Cosets(self.core)

    @cached_property
    def convolution(self) -> Convolution:
        return Convolution(self.cosets)

    @cached_property
    def _orbits(self) -> tuple[NDArray, NDArray] | None:
        if self.root or not 1 < self.n_choices <= _MAX_SORTED_CHOICES or len(self.legs) > 32:
            return None
        colours = [[(leg.node, pauli) for pauli in leg.frame[1:]] for leg in self.legs]
        return choice_orbits([self.nodes[leg.node].n_classes for leg in self.legs], leg_symmetries(self.core, colours))

    @property
    def n_rows(self) -> float:
        return len(self._orbits[0]) if self._orbits else self.n_choices

    def chunks(self, n_entries: int) -> list[slice]:
        """The rows, cut so that each piece has about `n_entries` eigenvalues."""
        step, end = max(1, int(n_entries / self.n_cosets)), int(self.n_rows)
        return [slice(start, min(start + step, end)) for start in range(0, end, step)]

    def choices(self, chunk: slice) -> NDArray:
        return self._orbits[0][chunk] if self._orbits else np.arange(chunk.start, chunk.stop)

    def _choice_multiplicities(self, choices: NDArray) -> NDArray:
        return reduce(np.multiply, chosen([self.nodes[leg.node].multiplicities for leg in self.legs], choices))

    def row_multiplicities(self, chunk: slice) -> NDArray:
        """The number of syndromes of the blocks that each row stands for."""
        if self.root:
            return self.root.patterns.multiplicities(self.root.child_multiplicities, chunk)
        sizes = self._orbits[1][chunk].astype(object) if self._orbits else 1
        return self._choice_multiplicities(self.choices(chunk)) * sizes

    def inner_tables(self, weights: Sequence[Any]) -> dict[int, NDArray]:
        return self._tables(weights, self.inner)

    def _eigenvalues(self, tables: dict[int, NDArray], chunk: slice, choices: NDArray) -> NDArray:
        if self.root:
            lam = self.root.table(tables, chunk)[:, self.legs[0].frame][:, np.argsort(self.cosets.shifts[0])]
        else:
            lam = self.convolution(chosen(viewed(tables, self.legs), choices))
        return lam.reshape(-1, *self.cosets.shape)

    def row_eigenvalues(self, inner_tables: dict[int, NDArray], chunk: slice) -> NDArray:
        return self._eigenvalues(inner_tables, chunk, self.choices(chunk))

    @property
    def multiplicities(self) -> NDArray:
        """For every choice, with no use of the core's symmetries."""
        return self._choice_multiplicities(np.arange(int(self.n_choices)))

    def run(self, weights: Sequence[Any]) -> NDArray:
        """The eigenvalues λ of every choice, of shape (choices, *cosets.shape), in the ring of `weights`."""
        return self._eigenvalues(self.inner_tables(weights), ALL, np.arange(int(self.n_choices)))


def circuit_for(code: Code, symmetry: Symmetry) -> Circuit:
    return Circuit(find_structure(code, primes=True), symmetry)
