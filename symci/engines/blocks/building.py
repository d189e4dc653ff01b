"""From a tree of blocks and the shape of the noise to a circuit (docs/method.md, "Equal blocks").

The tree says how a code is made. A node of the circuit is the table of a block under this noise,
and blocks with equal tables share one. The symmetry of the noise makes more of them equal than the
tree does: under depolarizing noise the root of `5-in-5` has 126 classes in place of 2,145.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from symci.codes.block_trees import Block, BlockTree, Subblock
from symci.codes.frames import FRAME_TEXTS, FRAMES, IDENTITY, SWAP_XY, Frame, compose, inverse
from symci.codes.graph import Code, plain_graph
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.nodes import CircuitNode, Prime, Qubit, View
from symci.engines.blocks.running import node_tables
from symci.engines.blocks.structure import find_structure, tree_of_graph
from symci.noise.shapes import Shape

# The most terms to expand in order to compare the classes of a prime node.
_MAX_COMPARED_TERMS = 7.5e5
# An expansion can take most of a second, and a search meets one prime block in code after code.
_CACHED_EXPANSIONS = 8
# The graph of one system vertex that is joined to one reference vertex.
_EDGE = (0b10, 0b01)
# The weights of I, X, Y and Z in one class, as the texts of polynomials.
_Class = tuple[str, ...]


def _generic_weights(shape: Shape) -> list[fmpz_mpoly]:
    """A variable for each weight of the noise, except that the four of an erasure are one.

    The first weight is 1. That loses nothing, since the polynomials have a known degree.
    """
    n_variables = sum(4 + leaf.erased for leaf in shape.leaves) - 1
    context = fmpz_mpoly_ctx.get(("w", n_variables), "deglex")
    variables = iter([context.constant(1), *context.gens()])
    weights: list[fmpz_mpoly] = []
    for leaf in shape.leaves:
        weights += [next(variables) for _ in range(4)]
        if leaf.erased:
            weights += [next(variables)] * 4
    return weights


def _unshifted(weights: Sequence[str]) -> _Class:
    """The least of the four forms of a class: the receiver may apply any logical Pauli to it."""
    return min(tuple(weights[pauli ^ shift] for pauli in range(4)) for shift in range(4))


@dataclass(frozen=True)
class _PrimeExpansion:
    """The expansion of a prime node, as an argument of a cache. `key` determines its result.

    `work` holds one function, which is taken out when it is called: it refers to a whole circuit,
    and the cache must not keep that alive.
    """

    key: Hashable
    work: list[Callable[[], list[_Class]]] = field(compare=False)


@lru_cache(_CACHED_EXPANSIONS)
def _expanded_classes(expansion: _PrimeExpansion) -> list[_Class]:
    return expansion.work.pop()()


def _table_key(node: Prime, classes: Sequence[_Class], frame: Frame) -> Hashable:
    """The merged table of a prime node behind a frame, in a form that is equal for equal tables."""
    turned = (_unshifted([classes[row][pauli] for pauli in frame]) for row in node.kept)
    return node.n_qubits, *sorted(zip(turned, node.multiplicities, strict=True))


class _NodeList:
    """The nodes of a circuit. Adding a block returns a view of a node, which may be an old one."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self.nodes: list[CircuitNode] = [Qubit(leaf.n_classes) for leaf in shape.leaves]
        self._numbers: dict[Hashable, int] = {}
        self._primes: dict[Hashable, View] = {}

    def qubit(self, vertex: int) -> View:
        """Equally likely errors are read from one column, so frames that swap them are equal."""
        kind = self._shape.kind(vertex)
        return View(kind, self._shape.leaves[kind].symmetry)

    def turned(self, view: View, frame: Frame) -> View:
        """The view behind one more frame. Of the frames that give this table, it has the least."""
        total = compose(view.frame, frame)
        invariances = self.nodes[view.node].invariances
        return View(view.node, min(compose(invariance, total) for invariance in invariances))

    def add_repetition(self, children: Sequence[View], copies: Sequence[int]) -> View:
        """The node of a repetition block.

        Children whose tables differ by a swap of X and Y form one group, and the parity of the
        swaps goes to the node's frame. If a swap leaves some child as it is, it leaves the node so.
        """
        counts: Counter[View] = Counter()
        n_swaps = 0
        is_invariant = False
        for child, count in zip(children, copies, strict=True):
            swapped = self.turned(child, SWAP_XY)
            counts[min(child, swapped)] += count
            if swapped < child:
                n_swaps += count
            elif swapped == child:
                is_invariant = True
        groups = tuple(sorted(counts.items()))
        node = CircuitNode(groups, self.nodes)
        if is_invariant:
            node.invariances.append(SWAP_XY)
        return View(self._number(groups, node), SWAP_XY if n_swaps % 2 else IDENTITY)

    def add_prime(self, graph: tuple[int, ...], children: Sequence[View]) -> View:
        """The node of a prime block. A small one is compared by value, a large one as written."""
        key = (graph, *children)
        if key not in self._primes:
            node = Prime(plain_graph(graph, len(children)), children, self.nodes)
            if self._n_terms(node) <= _MAX_COMPARED_TERMS:
                self._primes[key] = self._add_by_value(node)
            else:
                self._primes[key] = View(self._number(key, node), IDENTITY)
        return self._primes[key]

    def _number(self, key: Hashable, node: CircuitNode) -> int:
        """The number of the node with this key. If there is none yet, `node` is appended."""
        if key not in self._numbers:
            self._numbers[key] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[key]

    def _n_terms(self, node: Prime) -> int:
        """A bound on the terms in one column of the node's table, over the distinct weights."""
        leaves = self._shape.leaves
        n_variables = sum(len(set(leaf.symmetry)) + leaf.erased for leaf in leaves) - 1
        return node.n_classes * math.comb(node.n_qubits + n_variables, n_variables)

    def _add_by_value(self, node: Prime) -> View:
        """Expand the table exactly, merge its equal classes, and look for it among the nodes."""
        children = ((self._description(view.node), view.frame) for view in node.views)
        key = (self._shape.leaves, node.code, *children)
        classes = _expanded_classes(_PrimeExpansion(key, [lambda: self._expanded(node)]))
        node.merge(classes)
        tables = {frame: _table_key(node, classes, frame) for frame in FRAMES.values()}
        for frame, table in tables.items():
            if table in self._numbers:
                return View(self._numbers[table], inverse(frame))
        node.invariances = [frame for frame, table in tables.items() if table == tables[IDENTITY]]
        return View(self._number(tables[IDENTITY], node), IDENTITY)

    def _description(self, number: int) -> Hashable:
        """What determines the table of a node, in any circuit for this shape of noise."""
        node = self.nodes[number]
        if not node.groups:
            return number
        children = [(self._description(view.node), view.frame, size) for view, size in node.groups]
        code = node.code if isinstance(node, Prime) else None
        return code, *children

    def _expanded(self, node: Prime) -> list[_Class]:
        """Every class of a prime node, as polynomials in the weights of the noise."""
        needed = {view.node for view in node.views}
        for number in reversed(range(len(self.nodes))):
            if number in needed:
                needed.update(view.node for view in self.nodes[number].views)
        below = [number for number in sorted(needed) if self.nodes[number].groups]
        tables = node_tables(self.nodes, self._shape, _generic_weights(self._shape), below)
        return [_unshifted([sys.intern(str(w)) for w in row]) for row in node.table(tables)]


def _deepest_first(tree: BlockTree, legs: Sequence[Subblock]) -> list[int]:
    """The blocks under the legs, in the order in which their nodes are numbered.

    A block with several parents comes once, at its greatest depth. In normal form the children of
    a repetition block are taken backwards, which numbers a cat code as its graph does.
    """
    is_normal_form = tree.n_bare_qubits == 1
    level = [leg.block for leg in legs]
    from_top: list[int] = []
    while level:
        from_top += level
        parents = [tree.blocks[index] for index in dict.fromkeys(level)]
        level = []
        for parent in parents:
            children = [child.block for child in parent.children]
            level += children[::-1] if is_normal_form and not parent.graph else children
    return list(dict.fromkeys(reversed(from_top)))


def _core_code(tree: BlockTree, core: Block) -> Code:
    """The graph of the core. A vertex of the code's own graph that stayed bare keeps its frame.

    The legs hold all frames already. This one lets a formula spell errors as the user does.
    """
    frames = ["XYZ"] * len(core.children)
    n_bare_qubits = tree.n_bare_qubits
    if n_bare_qubits == tree.n_qubits:
        for vertex, leg in enumerate(core.children):
            if leg.block < n_bare_qubits:
                frames[vertex] = FRAME_TEXTS[leg.frame]
    return Code(core.graph, tuple(frames))


def build_circuit(tree: BlockTree, shape: Shape) -> Circuit:
    """The circuit of a tree. Noise with several kinds of qubit needs a tree from a graph."""
    assert not shape.joint, "Blocks need noise that is independent from qubit to qubit."
    keeps_qubits_apart = tree.n_bare_qubits == tree.n_qubits
    assert shape.is_uniform or keeps_qubits_apart, "The tree does not say which qubit is which."
    core = tree.blocks[-1]
    if not core.graph:
        core = Block((Subblock(len(tree.blocks) - 1, tree.frame),), _EDGE)
    nodes = _NodeList(shape)
    views: dict[int, View] = {}

    def children_of(block: Block) -> list[View]:
        return [nodes.turned(views[child.block], child.frame) for child in block.children]

    for index in _deepest_first(tree, core.children):
        block = tree.blocks[index]
        if block.graph:
            views[index] = nodes.add_prime(block.graph, children_of(block))
        elif block.children:
            copies = [child.copies for child in block.children]
            views[index] = nodes.add_repetition(children_of(block), copies)
        else:
            views[index] = nodes.qubit(index)
    legs = children_of(core)
    return Circuit(_core_code(tree, core), shape, nodes.nodes, legs)


def circuit_for(code: Code, shape: Shape) -> Circuit:
    """The circuit of a code with all of its blocks. Only the graph says which qubit is which."""
    if shape.is_uniform:
        return build_circuit(find_structure(code, primes=True), shape)
    return build_circuit(tree_of_graph(code, primes=True), shape)
