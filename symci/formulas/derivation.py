"""Choose the closed form that suits a code's blocks (docs/formulas.md, "The four shapes")."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy

from symci.base.errors import InputError, option, quoted
from symci.codes.frames import IDENTITY, SWAP_XZ
from symci.engines.blocks.building import circuit_for
from symci.engines.blocks.nodes import Prime, View
from symci.formulas.cores import core_form
from symci.formulas.draft import Draft
from symci.formulas.explicit import explicit_form
from symci.formulas.forms import Form
from symci.formulas.integral import InnerBlocks, integral_form
from symci.formulas.joint import joint_form
from symci.formulas.probabilities import SymbolicNoise
from symci.formulas.repetition import EqualChildren, root_form
from symci.readers.inputs import CodeLike, graph_code

_M, _N = sympy.symbols("m n", integer=True, positive=True)
_SYMBOLIC_CAT = re.compile(r"(m|[0-9]{1,18})-in-(n|[0-9]{1,18})")
_MAX_EXPLICIT_QUBITS = 3
# A cat graph of this many blocks already has every kind of child that a longer one has.
_SAMPLE_LENGTH = 3

# Each kind of child of a root, and how many there are.
_Members = Sequence[tuple[View, sympy.Expr]]


def _draft(source: CodeLike, noise: SymbolicNoise) -> Draft:
    code = graph_code(source)
    noise.shape.require_qubits(code.n)
    return Draft(code.name, noise, circuit_for(code, noise.shape))


def _equal_children(draft: Draft, view: View, size: int | sympy.Expr) -> EqualChildren:
    noun = "block" if draft.circuit.nodes[view.node].groups else "qubit"
    return EqualChildren(draft.classes(view), sympy.sympify(size), noun)


def _integral_member(draft: Draft, view: View, size: sympy.Expr) -> EqualChildren | InnerBlocks:
    """A repetition block is described by its own children, so that it needs no table."""
    node = draft.circuit.nodes[view.node]
    if not node.groups or isinstance(node, Prime):
        return _equal_children(draft, view, size)
    groups = [_equal_children(draft, child, count) for child, count in node.groups]
    return InnerBlocks(groups, view.frame, size)


def _of_root(draft: Draft, members: _Members, as_integral: bool) -> Form:
    """The form of a repetition root with these children."""
    if as_integral:
        described = [_integral_member(draft, view, size) for view, size in members]
        return integral_form(draft, described)
    groups = [_equal_children(draft, view, size) for view, size in members]
    n = sum(size * draft.circuit.nodes[view.node].n_qubits for view, size in members)
    return root_form(draft, groups, n)


def _members(draft: Draft) -> _Members:
    root = draft.circuit.root
    return [(view, sympy.Integer(size)) for view, size in root.groups] if root else []


def _with_symbolic_length(inner: str, noise: SymbolicNoise, as_integral: bool) -> Form:
    """The form of a cat code whose outer length is the symbol n.

    Each further block is one more equal child of the root, so two sample lengths show which kind
    of child grows in number.
    """
    short = _draft(f"{inner}-in-{_SAMPLE_LENGTH}", noise)
    long = _draft(f"{inner}-in-{_SAMPLE_LENGTH + 1}", noise)
    members = []
    for (view, size), (_, longer_size) in zip(_members(short), _members(long), strict=True):
        growth = longer_size - size
        members.append((view, size + growth * (_N - _SAMPLE_LENGTH)))
    return _of_root(short, members, as_integral)


def _with_symbolic_blocks(outer: sympy.Expr, noise: SymbolicNoise) -> Form:
    """The integral form of a cat code whose inner length is the symbol m.

    A cat graph's first block is m twins, and each further one is a hub with m - 1 leaves. The
    circuit of a sample would not do, since its frames depend on whether m is even.
    """
    draft = _draft("single", noise)
    hub = draft.classes(View(0, IDENTITY))
    leaf = draft.classes(View(0, SWAP_XZ))
    twins = [EqualChildren(leaf, _M)]
    if hub == leaf:
        return integral_form(draft, [InnerBlocks(twins, SWAP_XZ, outer)])
    members = [InnerBlocks(twins, SWAP_XZ, sympy.S.One)]
    if outer != 1:
        star = [EqualChildren(hub, sympy.S.One), EqualChildren(leaf, _M - 1)]
        members.append(InnerBlocks(star, SWAP_XZ, outer - 1))
    return integral_form(draft, members)


def has_symbolic_length(source: CodeLike) -> bool:
    """Whether it is a name such as 5-in-n, m-in-5 or m-in-n."""
    match = isinstance(source, str) and _SYMBOLIC_CAT.fullmatch(source.strip().lower())
    return bool(match and (match[1] == "m" or match[2] == "n"))


def _symbolic_cat(name: str, noise: SymbolicNoise, as_integral: bool) -> Form:
    """The form of a cat code of which one length, or both, is a symbol."""
    inner, outer = name.split("-in-")
    if not noise.shape.is_uniform:
        raise InputError(
            f"Error rates by qubit need a code of a fixed size, which {quoted(name)} is not."
        )
    if any(length.isdigit() and int(length) == 0 for length in (inner, outer)):
        raise InputError(f"Both lengths in {quoted(name)} must be at least 1.")
    if inner != "m":
        form = _with_symbolic_length(inner, noise, as_integral)
    elif as_integral:
        form = _with_symbolic_blocks(_N if outer == "n" else sympy.Integer(outer), noise)
    else:
        raise InputError(
            f"The inner length of {quoted(name)} can be a symbol "
            f"only with {option('--form integral')}."
        )
    lengths = [symbol for symbol in (_M, _N) if symbol.name in (inner, outer)]
    return replace(form, name=name, lengths=lengths)


def closed_form(source: CodeLike, noise: SymbolicNoise, as_integral: bool) -> Form:
    """The coherent information of a code as a finite sum, or as a series minus an integral."""
    if has_symbolic_length(source):
        return _symbolic_cat(source.strip().lower(), noise, as_integral)
    if noise.shape.joint:
        if as_integral:
            raise InputError(
                "The integral form needs qubits that suffer only Pauli errors and erasure, "
                f"independently; leave out {option('--form integral')}."
            )
        return joint_form(graph_code(source), noise)
    draft = _draft(source, noise)
    circuit = draft.circuit
    if as_integral and not circuit.root:
        raise InputError(
            f"{quoted(draft.name)} has no integral form, "
            "since no repetition block holds the whole code."
        )
    if not circuit.core.n_reference:
        return Form(draft.name, noise, sympy.S.Zero)
    if noise.shape.is_plain:
        lists_eigenvalues = circuit.n_qubits <= _MAX_EXPLICIT_QUBITS or circuit.is_bare
    else:
        lists_eigenvalues = circuit.n_qubits <= 1
    if lists_eigenvalues and not as_integral:
        return explicit_form(draft)
    if circuit.root:
        return _of_root(draft, _members(draft), as_integral)
    return core_form(draft)
