"""Which of the six frames of an input can differ in value (docs/codes.md, "The best frame").

In the frame F, an input meets the error F(P) where it met P. So two frames have one value if they
differ by a renaming that keeps the noise, or by one that keeps the input up to the order of its
qubits. A symmetry that is missed here costs time, and changes no result.
"""

from collections.abc import Hashable, Sequence
from functools import singledispatch
from itertools import product

from symci.codes.frames import FRAMES, renamed
from symci.codes.graph import FEW_QUBITS, Code, require_code
from symci.codes.infinite_states import InfiniteState
from symci.codes.inputs import Input
from symci.codes.limits import LimitOfCodes
from symci.codes.paulis import Pauli, pauli_on
from symci.codes.stabilizers import from_graph
from symci.codes.states import SymmetricState
from symci.engines.blocks.structure import have_same_blocks
from symci.noise.shapes import Shape

# Of frames that tie, the first here wins: the identity, the three swaps, and then the two cycles.
_FRAME_ORDER = ("XYZ", "ZYX", "XZY", "YXZ", "YZX", "ZXY")


@singledispatch
def _is_kept_by(code: Input, frame: str, in_any_order: bool) -> bool:
    """Whether the input in this frame is known to have its own value under all noise.

    `in_any_order` says that all qubits have the same noise, so that they may be permuted.
    """
    return False


def up_to_order(generators: Sequence[Pauli], n: int) -> Hashable:
    """nauty's canonical form of a set of Pauli words, under permutations of their n qubits.

    Vertex p·n + q of the graph is the letter p on qubit q, and the letter I stands for the qubit
    itself. Each word is one more vertex, which is joined to its letters.
    """
    import pynauty

    neighbours = {qubit: [p * n + qubit for p in (1, 2, 3)] for qubit in range(n)}
    for vertex, word in enumerate(generators, 4 * n):
        letters = [pauli_on(word, qubit) for qubit in range(n)]
        neighbours[vertex] = [p * n + qubit for qubit, p in enumerate(letters) if p]
    colours = [set(range(p * n, (p + 1) * n)) for p in range(4)]
    size = 4 * n + len(generators)
    graph = pynauty.Graph(size, adjacency_dict=neighbours, vertex_coloring=colours)
    return pynauty.certificate(graph)


@_is_kept_by.register
def _is_code_kept_by(code: Code, frame: str, in_any_order: bool) -> bool:
    """It keeps its blocks, its stabilizer group, or its generators in another order of qubits."""
    turned = require_code(code.in_frame(frame))
    if in_any_order and have_same_blocks(code, turned):
        return True
    if code.n > FEW_QUBITS:
        return False
    own = from_graph(code)
    other = from_graph(turned)
    if set(own.generators) == set(other.generators):
        return True
    return in_any_order and up_to_order(own.given, code.n) == up_to_order(other.given, code.n)


@_is_kept_by.register
def _is_limit_kept_by(limit: LimitOfCodes, frame: str, in_any_order: bool) -> bool:
    return all(_is_kept_by(code, frame, in_any_order) for code in (limit.shorter, limit.longer))


@_is_kept_by.register
def _is_state_kept_by(state: SymmetricState, frame: str, in_any_order: bool) -> bool:
    """A phase gate on each qubit swaps the state's X and Y, and gives weight a the factor i^a.

    If the weights of each row are equal modulo 4, a gate on the reference undoes that.
    """
    own_z = state.frame[2]
    residues = [{a % 4 for a, amplitude in enumerate(row) if any(amplitude)} for row in state.rows]
    return renamed(own_z, frame) == own_z and all(len(each) <= 1 for each in residues)


@_is_kept_by.register
def _is_infinite_state_kept_by(state: InfiniteState, frame: str, in_any_order: bool) -> bool:
    """Its value depends on its axis alone."""
    return renamed(state.axis, frame) == state.axis


def _symmetries(code: Input, in_any_order: bool) -> set[str]:
    """The group of frames that are known to keep the input."""
    group = {"XYZ"}
    for frame in _FRAME_ORDER:
        if frame not in group and _is_kept_by(code, frame, in_any_order):
            group.add(frame)
            # Among six frames, three factors reach every product.
            group = {renamed(renamed(a, b), c) for a, b, c in product(group, repeat=3)}
    return group


def _noise_seen(shape: Shape, frame: str) -> Hashable:
    """What an input in this frame meets as its I, X, Y and Z, with equally likely errors as one.

    Two frames meet the same noise only if that holds for each qubit and for each joint fault.
    """
    own = tuple(leaf.symmetry[pauli] for leaf in shape.leaves for pauli in FRAMES[frame])
    return own, tuple(fault.seen_from(FRAMES[frame]) for fault in shape.joint_kinds)


def distinct_frames(code: Input, shape: Shape) -> dict[str, Input]:
    """The input in each frame that is not known to equal an earlier one, under noise of this shape.

    >>> import symci
    >>> list(distinct_frames(symci.code("1-in-5"), symci.channel("biased:Z:10").shape))
    ['XYZ', 'ZYX', 'XZY']
    >>> list(distinct_frames(symci.code("steane"), symci.channel("ray:1,2,7").shape))
    ['XYZ']
    """
    if len({_noise_seen(shape, frame) for frame in _FRAME_ORDER}) == 1:
        return {"XYZ": code}
    own_symmetries = _symmetries(code, shape.is_uniform)
    distinct = {}
    covered: set[Hashable] = set()
    for frame in _FRAME_ORDER:
        if _noise_seen(shape, frame) not in covered:
            distinct[frame] = code.in_frame(frame)
            covered |= {_noise_seen(shape, renamed(s, frame)) for s in own_symmetries}
    return distinct
