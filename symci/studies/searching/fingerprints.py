"""A short key that two codes share only if their spectra are equal under noise of one shape.

Search files hold these keys, so a change to them needs a new format version.
"""

import hashlib
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache, singledispatch
from itertools import product

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.base.budget import capped
from symci.base.errors import InputError, quoted
from symci.codes.cosets import Cosets
from symci.codes.graph import FEW_QUBITS, Code, frame_of
from symci.codes.graph_names import graph_name
from symci.codes.inputs import Input
from symci.codes.limits import LimitOfCodes
from symci.engines.blocks.building import build_circuit
from symci.engines.blocks.structure import block_tree_of, find_structure
from symci.noise.interface import polynomial_at
from symci.noise.shapes import NO_SYMMETRY, Shape, Symmetry, plain_shape
from symci.readers.states.records import AnyState, state_fields

MAX_EXPANDED_QUBITS = 9
# With erasure, each set of lost qubits has a spectrum of its own.
_MAX_EXPANDED_WITH_ERASURE = 7
# With joint faults, the weights of all errors may take this many products of Python's integers.
_MAX_PRODUCTS = 2**24
# Those weights are residues of this prime, so that 2^9 of them add up within 64 bits.
_PRIME = 2**55 - 55
_BYTES = 16


def _digest(content: object, size: int = _BYTES) -> bytes:
    """BLAKE2b of bytes, or of the `repr` of plain lists, tuples and numbers."""
    data = content if isinstance(content, bytes) else repr(content).encode()
    return hashlib.blake2b(data, digest_size=size).digest()


def _monomial_hashes(variables: list[tuple[int, ...]]) -> NDArray:
    """For each error on some qubits, 64 bits that stand for its monomial. Shape (4, …, 4).

    `variables[axis][pauli]` is the number of the variable for that error on that axis's qubit.
    """
    monomials = (tuple(sorted(error)) for error in product(*variables))
    hash_of = cache(lambda monomial: int.from_bytes(_digest(monomial, 8), "little"))
    return np.fromiter(map(hash_of, monomials), dtype=np.uint64).reshape([4] * len(variables))


@cache
def _hashes_by_lost_set(n: int, shape: Shape) -> NDArray:
    """The monomials' hashes, of shape (sets of qubits that can be lost, 4^n errors).

    Qubit 0 is the last digit of an error. Each kind of qubit has variables of its own. On a lost
    qubit all four errors are equally likely, so it adds no variable.
    """
    kinds = [shape.kind(qubit) for qubit in reversed(range(n))]
    leaves = [shape.leaves[kind] for kind in kinds]
    variables = [
        tuple(4 * kind + pauli for pauli in leaf.symmetry)
        for kind, leaf in zip(kinds, leaves, strict=True)
    ]
    rows = []
    for is_lost in product(*(range(leaf.n_classes) for leaf in leaves)):
        kept = [variables[axis] for axis in range(n) if not is_lost[axis]]
        hashes = _monomial_hashes(kept).reshape([1 if lost else 4 for lost in is_lost])
        rows.append(np.broadcast_to(hashes, [4] * n).ravel())
    return np.array(rows)


def _residue(name: object) -> int:
    """The value that a variable takes modulo the prime, which is as good as random."""
    return int.from_bytes(_digest(name), "little") % _PRIME


def _after_fault(weights: NDArray, qubits: Sequence[int], outcomes: dict[int, int]) -> NDArray:
    """Weights of shape (patterns, 4^n errors), after one more fault. A herald doubles the patterns.

    `outcomes` has the weight of each vector of the fault, as in `PauliFault`.
    """
    errors = np.arange(weights.shape[1])
    # Bits 2i and 2i + 1 of a vector move to the digit of `qubits[i]`.
    images = [pauli << 2 * qubit for qubit in qubits for pauli in (1, 2)]
    by_herald: dict[int, NDArray] = {}
    for vector, weight in outcomes.items():
        herald, paulis = divmod(vector, 4 ** len(qubits))
        moved = weights[:, errors ^ gf2.combination(images, paulis)]
        by_herald[herald] = by_herald.get(herald, 0) + weight * moved
    return np.concatenate(list(by_herald.values())) % _PRIME


@lru_cache(16)
def _residues_by_pattern(n: int, shape: Shape) -> NDArray:
    """As `_hashes_by_lost_set` under joint faults, where an error's probability is no monomial.

    It is a polynomial in x and in the weights of each kind of qubit, and is taken at one point
    modulo the prime. There is a row for each pattern of erasures and heralds.
    """
    weights = np.zeros((1, 4**n), dtype=object)
    weights[0, 0] = 1
    x = _residue("x")
    for qubits, fault in shape.joint:
        values = (polynomial_at(each, Fraction(x)) for each in fault.probabilities)
        residues = (p.numerator * pow(p.denominator, -1, _PRIME) % _PRIME for p in values)
        weights = _after_fault(weights, qubits, dict(zip(fault.vectors, residues, strict=True)))
    for qubit in range(n):
        kind = shape.kind(qubit)
        leaf = shape.leaves[kind]
        outcomes = {p: _residue((kind, leaf.symmetry[p])) for p in range(4) if leaf.possible[p]}
        if leaf.erased:
            outcomes |= dict.fromkeys(range(4, 8), _residue((kind, "erased")))
        weights = _after_fault(weights, [qubit], outcomes)
    return weights.astype(np.uint64)


def _of_spectrum(code: Code, shape: Shape) -> bytes:
    """A hash of the sorted eigenvalues λ and μ, as polynomials in the error probabilities.

    A polynomial becomes the sum of its monomials' hashes modulo 2^64, so two that differ agree
    with odds below 2^-45. With erasure the value is a mean over the sets of lost qubits, so all
    their spectra must agree, in some order. The variables of each tell how likely its set is.

    Under joint faults a polynomial becomes its value modulo the prime. Two of degree d that differ
    agree at a share of the points of at most d·2^-54.
    """
    # The coset of each of the 4^n errors, built up a qubit at a time.
    cosets = Cosets(code)
    positions = np.zeros(1, dtype=np.intp)
    for vertex, shifts in enumerate(cosets.shifts):
        by_error = [shift for _, shift in sorted(zip(frame_of(code, vertex), shifts, strict=True))]
        positions = np.bitwise_xor.outer(by_error, positions).ravel()
    # Shapes: (patterns, errors), and then (patterns, cosets or syndromes).
    hashes = (_residues_by_pattern if shape.joint else _hashes_by_lost_set)(code.n, shape)
    lam = np.zeros((len(hashes), cosets.size), dtype=np.uint64)
    for of_cosets, of_errors in zip(lam, hashes, strict=True):
        np.add.at(of_cosets, positions, of_errors)

    def reduced(sums: NDArray) -> NDArray:
        return sums % _PRIME if shape.joint else sums

    # One axis is summed at a time, so that residues stay within 64 bits.
    lam = reduced(lam)
    mu_pre = reduced(lam.reshape(len(lam), *cosets.shape).sum(axis=3))
    mu = reduced(mu_pre.sum(axis=2))
    spectra = np.hstack([np.sort(lam), np.sort(mu)]).astype("<u8")
    return _digest(b"".join(sorted(spectrum.tobytes() for spectrum in spectra)))


def _of_blocks(code: Code, symmetry: Symmetry) -> bytes:
    """A hash of the tree of blocks, which fixes the spectrum, or else of the graph itself."""
    tree = block_tree_of(code) if code.n > FEW_QUBITS else None
    if tree and tree.has_graphs:
        return _digest([(list(map(tuple, block.children)), block.graph) for block in tree.blocks])
    circuit = build_circuit(find_structure(code), plain_shape(symmetry))
    if not circuit.root:
        return _digest(graph_name(code))
    # Children come before their parents, and the root is last.
    keys: list[bytes] = []
    for node in circuit.nodes:
        keys.append(
            _digest(sorted((keys[view.node], view.frame, size) for view, size in node.groups))
        )
    return keys[-1]


def count_patterns(n: int, shape: Shape) -> float:
    """In how many ways the first n qubits can be erased and the heralds can fire."""
    n_lost_sets = math.prod(shape.leaves[shape.kind(qubit)].n_classes for qubit in range(n))
    return capped(n_lost_sets << sum(fault.is_heralded for fault in shape.joint))


def is_expanded(n: int, shape: Shape) -> bool:
    """Whether the key of a code on n qubits is made from its spectrum itself."""
    has_erasure = any(leaf.erased for leaf in shape.leaves)
    if n > (_MAX_EXPANDED_WITH_ERASURE if has_erasure else MAX_EXPANDED_QUBITS):
        return False
    if not shape.joint:
        return True
    n_outcomes = 4 * n + sum(len(fault.outcomes.vectors) for fault in shape.joint)
    return count_patterns(n, shape) * 4**n * n_outcomes <= _MAX_PRODUCTS


@singledispatch
def fingerprint(code: Input, shape: Shape) -> bytes:
    """The key of an input's spectrum, with equally likely errors taken as one variable.

    An input that is no code has one key under all noise.
    """
    raise InputError(f"{quoted(code.name)} is {code.kind}, which a search cannot hold.")


@fingerprint.register
def _of_code(code: Code, shape: Shape) -> bytes:
    if is_expanded(code.n, shape):
        return _of_spectrum(code, shape)
    if shape.is_uniform:
        return _of_blocks(code, shape.leaves[0].symmetry)
    # Blocks do not keep the order of the qubits, which matters under noise that names them.
    return _digest(graph_name(code))


@fingerprint.register
def _of_state(state: AnyState, shape: Shape) -> bytes:
    fields = state_fields(state)
    del fields["code"]
    return _digest(["state", *fields.values()])


@fingerprint.register
def _of_limit(limit: LimitOfCodes, shape: Shape) -> bytes:
    keys = [_of_blocks(code, NO_SYMMETRY) for code in (limit.shorter, limit.longer)]
    return _digest(["limit", *keys])
