"""A code: a graph state on system and reference vertices, with a frame on each system qubit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.base.budget import Cost, capped
from symci.base.errors import InputError, option, quoted
from symci.base.text import keep_as_text
from symci.base.work import ARRAY_ENTRY, PYTHON_STEP
from symci.codes.block_trees import BlockTree
from symci.codes.frames import FRAMES, Frame, behind, renamed
from symci.codes.inputs import Input
from symci.codes.paulis import Pauli, to_word
from symci.noise.shapes import Shape

# Up to this size a named code gets its graph at once.
FEW_QUBITS = 64


@dataclass(frozen=True, eq=False, repr=False)
class Code(Input):
    """A graph state whose first `n` vertices pass through the channel. Make one with `symci.code`.

    Two codes are equal if their graphs and frames are. A long code that was given by name holds
    only its blocks, and makes its graph when `neighbours`, `frames`, `edges` or `adjacency` is
    first read. That raises `LimitError` if the graph is too large.

    Attributes:
        neighbours: Bit j of entry i is set if vertices i and j are joined. System vertex i is the
            code's qubit i, and the reference follows the system.
        frames: For each system vertex, the physical errors that act on it as X, Y and Z: "XYZ" for
            a plain graph, "ZYX" behind a Hadamard gate.
        name: What results call it.
        given: The stabilizer generators that it was made from, if any, as masks of their X and Z
            parts.

    Example:
        >>> import symci
        >>> code = symci.code("1-in-3")
        >>> code.edges, code.n, code.k
        ([(0, 1), (0, 2), (0, 3)], 3, 1)
        >>> symci.code("5-in-1000000")
        <Code 5-in-1000000: 5000000 system, 1 reference>
    """

    neighbours: tuple[int, ...]
    frames: tuple[str, ...]
    name: str = field(default="graph", compare=False)
    given: tuple[Pauli, ...] | None = field(default=None, compare=False, kw_only=True)

    kind = "a code"

    def __post_init__(self) -> None:
        keep_as_text(self, "name")

    def __repr__(self) -> str:
        return f"<Code {self.name}: {self.n} system, {self.n_reference} reference>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        same_size = self.n == other.n and self.n_reference == other.n_reference
        return same_size and self._has_graph_of(other)

    def _has_graph_of(self, other: "Code") -> bool:
        return self.neighbours == other.neighbours and self.frames == other.frames

    def __hash__(self) -> int:
        """A long code may have no graph yet, so only its size counts."""
        return hash((self.neighbours, self.frames) if self.n <= FEW_QUBITS else self.n)

    @property
    def block_tree(self) -> BlockTree | None:
        """@private Its tree of blocks, if it was given as one."""
        return None

    @property
    def known_names(self) -> tuple[str, ...]:
        """@private Its name, and then the name that it was made from if it remembers that."""
        return (self.name,)

    @property
    def n(self) -> int:
        """The system qubits, which pass through the channel: the n of [[n,k,d]]."""
        return len(self.frames)

    @cached_property
    def k(self) -> int:
        """The k of [[n,k,d]]: the rank over GF(2) of the edges between system and reference."""
        return len(gf2.reduced_basis(reference_columns(self)))

    @property
    def stabilizers(self) -> list[str]:
        """n - k generators as Pauli words, with no signs and with qubit 0 first.

        They are those that it was made from, less any that follow from earlier ones.

        >>> import symci
        >>> symci.code(["ZZI", "IZZ", "ZIZ"]).stabilizers
        ['ZZI', 'IZZ']
        """
        cost = Cost(PYTHON_STEP, 3) * capped(self.n) ** 2
        cost.require(f"A list of the stabilizers of {quoted(self.name)}")
        _, generators = stabilizer_group(self)
        kept = gf2.independent_positions(_as_vectors(self.n, generators))
        return [to_word(generators[position], self.n) for position in kept]

    @property
    def n_reference(self) -> int:
        """@private The vertices of the reference: k of them, and any that are idle."""
        return len(self.neighbours) - self.n

    @property
    def n_system(self) -> int:
        """Another name for `n`."""
        return self.n

    @property
    def n_logical(self) -> int:
        """Another name for `k`."""
        return self.k

    @property
    def n_environment(self) -> int:
        """The qubits of the reference, which arXiv:1910.00471 calls the environment."""
        return self.n_reference

    @property
    def max_ebits(self) -> int:
        """@private"""
        return self.k

    @property
    def is_entangled(self) -> bool:
        """@private"""
        return self.k > 0

    def require_noise(self, shape: Shape) -> None:
        """@private"""
        shape.require_qubits(self.n)

    def factors(self, shape: Shape) -> list[tuple[Input, Shape]]:
        """@private The connected parts of the graph that reach the reference.

        Joint faults may tie them together. The evaluator of tables then finds what is independent.
        """
        if shape.joint:
            return [(self, shape)]
        parts = entangled_components(self)
        if shape.is_uniform:
            return [(part, shape) for part in parts]
        system = (1 << self.n) - 1
        shapes = [shape.on_qubits(gf2.bits(mask & system)) for mask in component_masks(self)]
        return list(zip(parts, shapes, strict=True))

    def _in_frame(self, frame: str, name: str) -> "Code":
        """The graph stays. Idle reference vertices go, as they do in any name frames(...)."""
        graph = self if self.n_reference == self.k else with_independent_reference(self)
        frames = tuple(renamed(own, frame) for own in self.frames)
        given = behind([frame] * self.n, self.given) if self.given else None
        return Code(graph.neighbours, frames, name, given=given)

    @property
    def edges(self) -> list[tuple[int, int]]:
        """Each pair u < v of joined vertices, in order."""
        return [(u, u + v) for u, row in enumerate(self.neighbours) for v in gf2.bits(row >> u)]

    @property
    def adjacency(self) -> NDArray[np.uint8]:
        """The graph as a square matrix of zeros and ones."""
        return gf2.unpacked(self.neighbours, len(self.neighbours))


def require_code(code: Input) -> Code:
    """The input itself, for work that needs a graph or stabilizers."""
    if not isinstance(code, Code):
        reason = "this needs a graph or a stabilizer code"
        code.refuse_circuit(reason)
        raise InputError(f"{quoted(code.name)} is {code.kind}, and {reason}.")
    return code


def plain_graph(neighbours: Iterable[int], n: int) -> Code:
    """The code of a graph whose first n vertices are the system, with no gate on any qubit."""
    return Code(tuple(neighbours), ("XYZ",) * n)


def frame_of(code: Code, vertex: int) -> Frame:
    return FRAMES[code.frames[vertex]]


def is_plain(frames: Iterable[str]) -> bool:
    """Whether no qubit has a local Clifford gate."""
    return set(frames) == {"XYZ"}


def with_frames(code: Code, frames: Sequence[str]) -> Code:
    """The same graph with these frames in place of its own."""
    if len(frames) != code.n or any(sorted(str(frame)) != list("XYZ") for frame in frames):
        raise InputError(
            f"Each of the {code.n} system qubits needs a frame: a permutation of 'XYZ'."
        )
    return Code(code.neighbours, tuple(frames), code.name)


def reference_columns(code: Code) -> list[int]:
    """For each reference vertex, the mask of its neighbours in the system."""
    system = (1 << code.n) - 1
    return [row & system for row in code.neighbours[code.n :]]


def _as_vectors(n: int, paulis: Iterable[Pauli]) -> list[int]:
    """Each with its X part in the low n bits, and its Z part above them."""
    return [x | (z << n) for x, z in paulis]


def products_over(code: Code, subsets: Iterable[int]) -> tuple[Pauli, ...]:
    """For each subset of the system, the product of its vertices' stabilizers, on the system.

    Vertex v has the stabilizer X on v and Z on its neighbours, behind the frames.
    """
    system = (1 << code.n) - 1
    products = [(subset, gf2.combination(code.neighbours, subset) & system) for subset in subsets]
    return behind(code.frames, products)


def stabilizer_group(code: Code) -> tuple[list[int], tuple[Pauli, ...]]:
    """Its reduced basis as vectors, and its generators: those it was made from, if any.

    A product over a subset spares the reference if the subset meets each column of it evenly.
    """
    generators = products_over(code, gf2.kernel(code.n, reference_columns(code)))
    basis = gf2.reduced_basis(_as_vectors(code.n, generators))
    # `dataclasses.replace` can change a graph, and leave it the generators of another code.
    if code.given and gf2.reduced_basis(_as_vectors(code.n, code.given)) == basis:
        generators = code.given
    return list(basis.values()), generators


def with_independent_reference(code: Code) -> Code:
    """The code with k reference vertices, whose columns are a basis of its own reference's.

    Only the span of the columns matters, and no edge inside the reference does. Both changes are
    unitaries on the reference, so the nonzero eigenvalues stay the same.
    """
    if code.block_tree:
        return code
    n = code.n
    system = (1 << n) - 1
    columns = list(gf2.reduced_basis(reference_columns(code)).values())
    rows = [row & system for row in code.neighbours[:n]]
    for reference_vertex, column in enumerate(columns, n):
        for vertex in gf2.bits(column):
            rows[vertex] |= 1 << reference_vertex
    return Code((*rows, *columns), code.frames, code.name)


def induced(code: Code, kept: int) -> Code:
    """The subgraph on the vertices in the mask `kept`, which keep their order."""
    if kept.bit_count() == len(code.neighbours):
        return code
    position = {vertex: index for index, vertex in enumerate(gf2.bits(kept))}
    rows = []
    for vertex in position:
        neighbours = gf2.bits(code.neighbours[vertex] & kept)
        rows.append(sum(1 << position[neighbour] for neighbour in neighbours))
    frames = tuple(code.frames[vertex] for vertex in position if vertex < code.n)
    return Code(tuple(rows), frames, code.name)


def component_masks(code: Code) -> list[int]:
    """The vertices of each of `entangled_components`, by breadth-first search from a reference."""
    if code.block_tree:
        Cost(0, code.n / 8).require(f"A list of the qubits of {quoted(code.name)}")
        return [(1 << (code.n + code.n_reference)) - 1]
    code = with_independent_reference(code)
    components = []
    unseen = ((1 << code.n_reference) - 1) << code.n
    while unseen:
        reached = 0
        frontier = 1 << gf2.lowest(unseen)
        while frontier:
            reached |= frontier
            for vertex in gf2.bits(frontier):
                frontier |= code.neighbours[vertex]
            frontier &= ~reached
        components.append(reached)
        unseen &= ~reached
    return components


def entangled_components(code: Code) -> list[Code]:
    """The factors of a product code that reach the reference. Their values add up to the code's."""
    if code.block_tree:
        return [code]
    code = with_independent_reference(code)
    return [induced(code, mask) for mask in component_masks(code)]


def is_connected(code: Code) -> bool:
    """Whether it is one entangled component, and each reference vertex holds a logical qubit."""
    sizes = [(part.n, part.n_reference) for part in entangled_components(code)]
    return sizes == [(code.n, code.n_reference)]


def require_size(name: str, n_vertices: int) -> None:
    """Refuse a graph that is too large: it takes a byte and a step for each pair of vertices."""
    cost = Cost(ARRAY_ENTRY, 1) * capped(n_vertices) ** 2
    cost.require(f"The graph of {quoted(name)}, with {n_vertices:,} vertices,")


def from_edges(
    edges: Iterable[Sequence[int]], n_vertices: int, n_reference: int, name: str
) -> Code:
    """The plain graph with these edges, whose last `n_reference` vertices are the reference."""
    require_size(name, n_vertices)
    if not 0 <= n_reference < n_vertices:
        raise InputError(
            f"A graph on {n_vertices} vertices cannot have {n_reference} reference vertices and "
            f"a system ({option('--env', 'n_environment')})."
        )
    rows = [0] * n_vertices
    for u, v in edges:
        if u == v:
            raise InputError(f"Vertex {u} has a loop; a graph state has none.")
        rows[u] |= 1 << v
        rows[v] |= 1 << u
    return Code(tuple(rows), ("XYZ",) * (n_vertices - n_reference), name)


def from_adjacency(adjacency: Any, n_reference: int, name: str) -> Code:
    """The plain graph of a symmetric matrix of zeros and ones."""
    try:
        matrix = np.asarray(adjacency)
    except ValueError:
        raise InputError("The rows of the adjacency matrix differ in length.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
    not_binary = np.argwhere((matrix != 0) & (matrix != 1))
    if len(not_binary):
        row, column = not_binary[0]
        entry = quoted(matrix[row, column])
        raise InputError(f"Entry ({row}, {column}) of the matrix is {entry}, not 0 or 1.")
    asymmetric = np.argwhere(matrix != matrix.T)
    if len(asymmetric):
        row, column = asymmetric[0]
        raise InputError(
            f"The matrix is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ."
        )
    # `from_edges` checks the sizes, and refuses the first loop.
    loops = [(vertex, vertex) for vertex in np.flatnonzero(matrix.diagonal()).tolist()]
    edgeless = from_edges(loops, len(matrix), n_reference, name)
    return Code(tuple(gf2.packed(matrix != 0)), edgeless.frames, name)
