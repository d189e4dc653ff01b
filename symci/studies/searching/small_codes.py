"""Every code on n system qubits, once up to relabelling.

A code is a graph on the system and the span of the reference's columns in the adjacency matrix.
Under noise that tells the qubits apart, `kinds` are its `Shape.labels`, and only qubits of one kind
may change places. So every placement of a code on the qubits is listed.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
import pynauty
from numpy.typing import NDArray

from symci.base import gf2
from symci.codes.graph import Code
from symci.groups.orbits import orbits

# For each vertex, the mask of its neighbours.
Graph = tuple[int, ...]


def _for_nauty(graph: Graph, kinds: Sequence[int] | None) -> pynauty.Graph:
    """The graph on the first qubits, coloured by their kinds."""
    adjacency = {v: list(gf2.bits(row)) for v, row in enumerate(graph)}
    colours: dict[int, set[int]] = {}
    for vertex, kind in enumerate(kinds[: len(graph)] if kinds else ()):
        colours.setdefault(kind, set()).add(vertex)
    return pynauty.Graph(
        len(graph), adjacency_dict=adjacency, vertex_coloring=list(colours.values())
    )


def _with_vertex(graph: Graph, neighbours: int) -> Graph:
    """The graph with one more vertex, which is joined to those in the mask `neighbours`."""
    rows = (row | (neighbours >> v & 1) << len(graph) for v, row in enumerate(graph))
    return (*rows, neighbours)


def system_graphs(n: int, kinds: Sequence[int] | None = None) -> list[Graph]:
    """One graph on n vertices of each isomorphism class.

    Each is the first that turns up, so the list does not depend on nauty's labels.

    >>> [len(system_graphs(n)) for n in range(1, 6)]
    [1, 2, 4, 11, 34]
    """
    graphs: list[Graph] = [(0,)]
    for size in range(1, n):
        classes: dict[bytes, Graph] = {}
        for graph, neighbours in product(graphs, range(1 << size)):
            larger = _with_vertex(graph, neighbours)
            classes.setdefault(pynauty.certificate(_for_nauty(larger, kinds)), larger)
        graphs = list(classes.values())
    return graphs


def count_relabellings(n: int, kinds: Sequence[int] | None) -> int:
    """The permutations of the qubits that keep each one's kind."""
    sizes = Counter(kinds).values() if kinds else [n]
    return math.prod(map(math.factorial, sizes))


def count_spans(n: int, rank: int) -> int:
    """The number of subspaces of GF(2)^n with this dimension: a Gaussian binomial coefficient."""
    numerator = math.prod(2 ** (n - i) - 1 for i in range(rank))
    denominator = math.prod(2 ** (i + 1) - 1 for i in range(rank))
    return numerator // denominator


def _sorted_rows(rows: NDArray) -> NDArray:
    """The indices that put the rows in lexicographic order."""
    return np.lexsort(rows.T[::-1])


@cache
def _spans(n: int, rank: int) -> NDArray:
    """Each subspace as the sorted row of its members, in an array of shape (spans, 2^rank).

    A subspace has one basis in reduced echelon form. The rows are in lexicographic order.
    """
    members = []
    for pivots in combinations(range(n), rank):
        choices = []
        for pivot in pivots:
            free_bits = (1 << bit for bit in range(pivot + 1, n) if bit not in pivots)
            choices.append([1 << pivot | tail for tail in gf2.span(free_bits)])
        members += [sorted(gf2.span(basis)) for basis in product(*choices)]
    spans = np.array(members, dtype=np.int16)
    return spans[_sorted_rows(spans)]


def _first_of_each_orbit(spans: NDArray, generators: Sequence[Sequence[int]]) -> NDArray:
    """One span of each orbit under the permutations of the qubits that `generators` generate."""
    moves = []
    for generator in generators:
        image_of = np.array(gf2.span(1 << image for image in generator), dtype=spans.dtype)
        moves.append(_sorted_rows(np.sort(image_of[spans], axis=1)))
    return spans[orbits(len(spans), moves)[0]]


def is_connected(graph: Graph, columns: Sequence[int]) -> bool:
    """Whether the code is no product of smaller ones: its reduced stabilizers link all its qubits.

    A connected drawing is not enough. With n reference qubits, any graph gives n bare qubits.
    """
    n = len(graph)
    all_qubits = (1 << n) - 1
    # A stabilizer has its X part in the low n bits, and its Z part above them.
    stabilizers = (x | gf2.combination(graph, x) << n for x in gf2.kernel(n, columns))
    supports = [(row | row >> n) & all_qubits for row in gf2.reduced_basis(stabilizers).values()]
    # Spread from qubit 0 through supports that overlap.
    reached = 1
    for _ in supports:
        for support in supports:
            if support & reached:
                reached |= support
    return reached == all_qubits


def codes_on(
    graph: Graph, max_rank: int, products: bool, kinds: Sequence[int] | None = None
) -> Iterator[Code]:
    """The codes with this system graph, by increasing rank of the reference, from 1."""
    n = len(graph)
    automorphisms = pynauty.autgrp(_for_nauty(graph, kinds))[0]
    for rank in range(1, max_rank + 1):
        spans = _first_of_each_orbit(_spans(n, rank), automorphisms)
        # In a sorted subspace, the members at the powers of two are a basis.
        bases = spans[:, 1 << np.arange(rank)]
        for columns in bases.tolist():
            if products or is_connected(graph, columns):
                whole = graph
                for column in columns:
                    whole = _with_vertex(whole, column)
                yield Code(whole, ("XYZ",) * n)
