"""A code's blocks as a small arithmetic circuit, in which equal blocks are one node.

A node's value is a table of shape (classes, 4): for each class of syndromes, the weights of logical I, X, Y, Z.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symci.budget import capped
from symci.channels import Symmetry
from symci.codes.graph import Frame
from symci.engines.cosets import Cosets
from symci.engines.patterns import Patterns, objects
from symci.engines.structure import IDENTITY, SWAP_XY, Block, Structure, compose
from symci.groups.compositions import count_compositions

_UNCOUNTABLE = 10**100


class View(NamedTuple):
    """A node's table with its columns in the order `frame`. Node 0 is the channel: one class, pI, pX, pY, pZ."""

    node: int
    frame: Frame


@dataclass(frozen=True)
class Node:
    """A repetition node: `groups` holds each kind of child, and how many there are."""

    groups: tuple[tuple[View, int], ...]
    n_qubits: int
    n_classes: int


def repetition_table(sums: NDArray, differences: NDArray) -> NDArray:
    """A node's table from Πs and Πd, whose last axis holds a pattern and its complement."""
    even, odd = (sums + differences) / 2, (sums - differences) / 2
    return np.stack([even[..., 0], even[..., 1], odd[..., 1], odd[..., 0]], axis=-1)


def by_flip(table: NDArray) -> tuple[NDArray, NDArray]:
    """A child's weights without and with a phase error, by state: (I, X) and (Z, Y) for each class."""
    return table[:, [0, 1]].reshape(-1, *table.shape[2:]), table[:, [3, 2]].reshape(-1, *table.shape[2:])


def core_table(cosets: Cosets, legs: Sequence[NDArray]) -> NDArray:
    """For each choice of one class per leg, the weight of each coset: shape (choices, cosets, ...).

    The table grows with the span of the shifts taken in so far, so no work goes into zeros.
    """
    extra = legs[0].shape[2:]
    table = (legs[0][:1, :1] * 0 + 1).reshape(1, 1, *extra)
    reached = np.zeros(1, dtype=np.intp)
    for shifts, leg in zip(cosets.shifts, legs, strict=True):
        grown = np.unique(np.bitwise_xor.outer(reached, shifts))
        result = np.zeros((len(table), len(leg), len(grown), *extra), dtype=table.dtype)
        for pauli, shift in enumerate(shifts):
            result[:, :, np.searchsorted(grown, reached ^ shift)] += table[:, None] * leg[None, :, pauli, None]
        table, reached = result.reshape(-1, len(grown), *extra), grown
    return table


class Circuit:
    """The circuit of a structure, for noise with the given symmetry. Making it is cheap; running it may not be."""

    def __init__(self, structure: Structure, symmetry: Symmetry) -> None:
        self.core = structure.core
        self.nodes = [Node((), 1, 1)]
        self._index: dict[tuple[tuple[View, int], ...], int] = {}
        self._ignores_swap = [False]
        views: dict[Block, View] = {}
        for block in structure.blocks():
            own = self._add([views[child] for child in block.children]) if block.children else View(0, symmetry)
            views[block] = self._simplest(View(own.node, compose(own.frame, block.frame)))
        self.legs = [views[leg] for leg in structure.legs]

    def _simplest(self, view: View) -> View:
        if self._ignores_swap[view.node]:
            return View(view.node, min(view.frame, compose(SWAP_XY, view.frame)))
        return view

    def _add(self, children: list[View]) -> View:
        """Swapping X and Y on a child swaps them on the node, so children that differ only so are equal."""
        swapped = [self._simplest(View(child.node, compose(child.frame, SWAP_XY))) for child in children]
        pairs = list(zip(children, swapped, strict=True))
        groups = tuple(sorted(Counter(map(min, pairs)).items()))
        if groups not in self._index:
            self._index[groups] = len(self.nodes)
            n_qubits = sum(self.nodes[view.node].n_qubits * size for view, size in groups)
            self.nodes.append(Node(groups, n_qubits, self._count_classes(groups)))
            self._ignores_swap.append(any(child == other for child, other in pairs))
        n_swaps = sum(other < child for child, other in pairs)
        return View(self._index[groups], SWAP_XY if n_swaps % 2 else IDENTITY)

    def _count_classes(self, groups: tuple[tuple[View, int], ...]) -> int:
        patterns = self_complementary = 1
        for view, size in groups:
            n = self.nodes[view.node].n_classes
            patterns *= count_compositions(size, 2 * n)
            self_complementary *= 0 if size % 2 else count_compositions(size // 2, n)
        return min((patterns + self_complementary) // 2, _UNCOUNTABLE)

    @property
    def n_choices(self) -> float:
        """The ways to choose one class on each leg."""
        return capped(math.prod(self.nodes[leg.node].n_classes for leg in self.legs))

    @property
    def n_eigenvalues(self) -> float:
        return capped(self.n_choices * capped(2 ** len(self.core.neighbours)))

    @property
    def root(self) -> Node | None:
        """The repetition node that holds the whole code, if one does."""
        whole = self.core.n_system == self.core.n_environment == 1 and self.legs[0].node
        return self.nodes[-1] if whole else None

    @cached_property
    def cosets(self) -> Cosets:
        return Cosets(self.core)

    @cached_property
    def patterns(self) -> list[Patterns]:
        return [Patterns([(n, self.nodes[view.node].n_classes) for view, n in node.groups]) for node in self.nodes]

    def _multiplicities(self, one: NDArray, of_node: Callable[[Patterns, list[NDArray]], NDArray]) -> list[NDArray]:
        values = [one]
        for node, patterns in zip(self.nodes[1:], self.patterns[1:], strict=True):
            values.append(of_node(patterns, [values[view.node] for view, _ in node.groups]))
        return [values[leg.node] for leg in self.legs]

    @cached_property
    def multiplicities(self) -> NDArray:
        """For each choice of classes on the legs, the exact number of syndromes that it stands for."""
        return reduce(np.multiply.outer, self._multiplicities(objects([1]), Patterns.multiplicities)).ravel()

    @cached_property
    def log_multiplicities(self) -> NDArray:
        return reduce(np.add.outer, self._multiplicities(np.zeros(1), Patterns.log_multiplicities)).ravel()

    def run(self, weights: Sequence[Any]) -> NDArray:
        """The eigenvalues λ, of shape (choices, *cosets.shape), in the ring of `weights`: polynomials or balls."""
        tables = [objects(weights)[None]]
        for node, patterns in zip(self.nodes[1:], self.patterns[1:], strict=True):
            children = [by_flip(tables[view.node][:, view.frame]) for view, _ in node.groups]
            sums = patterns.products([plain + phase for plain, phase in children])
            differences = patterns.products([plain - phase for plain, phase in children])
            tables.append(repetition_table(sums, differences))
        legs = [tables[leg.node][:, leg.frame] for leg in self.legs]
        if self.root:
            return legs[0][:, np.argsort(self.cosets.shifts[0])].reshape(-1, *self.cosets.shape)
        return core_table(self.cosets, legs).reshape(-1, *self.cosets.shape)
