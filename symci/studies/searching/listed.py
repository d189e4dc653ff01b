"""The space of a search over families and a user's own codes."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from symci.base.budget import Cost, capped
from symci.base.errors import InputError, LimitError, option, quoted, suggestion, whole_number
from symci.codes.graph import Code
from symci.codes.graph_names import graph_name
from symci.codes.inputs import Input
from symci.evaluators.interface import Problem
from symci.noise.shapes import ANY_PAULI
from symci.readers.codes.block_records import block_fields
from symci.readers.inputs import read_input
from symci.studies.searching import estimates
from symci.studies.searching.families import FAMILIES, Bounds
from symci.studies.searching.fingerprints import MAX_EXPANDED_QUBITS, fingerprint
from symci.studies.searching.spaces import INSTEAD, Goal, Space

MAX_DEPTH = 30
# The cost is estimated from at most this many of the codes.
_SAMPLES = 200
# A search is pruned unasked if its codes' repetition roots have more eigenvalues than this.
_LONG_EIGENVALUES = 1e10
# A store knows the user's codes by their graphs while those have no more entries than this in all,
# and otherwise by their blocks.
_MAX_HASHED_PAIRS = 2e8


def bounds_for(
    families: Sequence[str], depth: int, max_levels: int | None, max_block: int | None
) -> Bounds:
    """The bounds that a user gave. Unknown families, and bounds on absent ones, are refused."""
    for family in families:
        if family not in FAMILIES:
            raise InputError(
                f"Unknown family {quoted(family)}.{suggestion(family, FAMILIES)} "
                f"Families are {', '.join(FAMILIES)}."
            )
    bounds = Bounds(whole_number(depth, option("--depth"), 2))
    if families and depth > MAX_DEPTH:
        raise LimitError(f"{option('--depth')} goes to {MAX_DEPTH}.")
    if max_levels is not None:
        flag = option("--max-levels")
        if "nested" not in families:
            raise InputError(f"{flag} bounds the family nested, which is not searched.")
        bounds = bounds._replace(levels=min(whole_number(max_levels, flag), MAX_DEPTH))
    if max_block is not None:
        flag = option("--max-block")
        if not {"cats", "nested"} & set(families):
            raise InputError(f"{flag} bounds the families cats and nested, which are not searched.")
        bounds = bounds._replace(block=whole_number(max_block, flag))
    return bounds


def _advice(families: Sequence[str]) -> str:
    """What to try in place of a search that is too large."""
    if "nested" in families:
        return f"{INSTEAD}, as with {option('--max-block')} or {option('--max-levels')}"
    if "cats" in families:
        return f"{INSTEAD}, as with {option('--max-block')}"
    return INSTEAD


def _family_names(
    families: Sequence[str], max_qubits: int, bounds: Bounds, goal: Goal
) -> list[str]:
    """The distinct names in the families, by size. Too many are refused while they are listed."""
    # The least that a code can cost. Trees are too many to get so long that they are pruned.
    may_prune = goal.prune is not False and "trees" not in families
    least = estimates.READING + Cost(goal.seconds(Cost(0, 0), may_prune), 0)
    # Every family has a code of each size.
    (least * capped(max_qubits)).require(f"The search up to {max_qubits:,} qubits", INSTEAD)
    names: dict[str, None] = {}
    for size in range(1, max_qubits + 1):
        for name in chain.from_iterable(FAMILIES[family](size, bounds) for family in families):
            names[name] = None
            has_doubled = len(names).bit_count() == 1
            if has_doubled:
                work = f"The first {len(names):,} codes of the search alone"
                (least * len(names)).require(work, _advice(families))
    return list(names)


def _member(item: str | Input) -> Iterator[Input]:
    yield read_input(item)


def others_among(own: Sequence[Input]) -> dict[bytes, Input]:
    """The inputs that are no codes, by fingerprint. Of equal ones, the first is kept."""
    others = [each for each in own if not isinstance(each, Code)]
    return {fingerprint(each, ANY_PAULI): each for each in reversed(others)}


def _listed_eigenvalues(code: Input, goal: Goal) -> float:
    """How many eigenvalues a long code's repetition root has. 0 for any other input."""
    if not isinstance(code, Code) or code.n <= MAX_EXPANDED_QUBITS:
        return 0
    circuit = Problem(code, goal.shape_on(code)).circuit
    return circuit.n_eigenvalues if circuit and circuit.root else 0


def digest_of(own: Sequence[Input], by_graphs: bool) -> str:
    """The SHA-256 of a JSON list of the user's codes, which is never held whole."""
    digest = hashlib.sha256(b"[")
    for index, code in enumerate(own):
        if index:
            digest.update(b", ")
        if not isinstance(code, Code):
            entry = json.dumps([code.name, fingerprint(code, ANY_PAULI).hex()])
        elif code.block_tree and not by_graphs:
            entry = json.dumps(block_fields(code.name, code.block_tree))
        else:
            entry = json.dumps([code.name, graph_name(code)])
        digest.update(entry.encode())
    digest.update(b"]")
    return digest.hexdigest()


def _identity(
    own: Sequence[Input],
    families: Sequence[str],
    max_qubits: int | None,
    bounds: Bounds,
    goal: Goal,
) -> dict[str, Any]:
    """What a store records of the space, to tell one search from another."""
    identity: dict[str, Any] = {"families": families, "max_qubits": max_qubits} if families else {}
    if "trees" in families:
        identity["depth"] = bounds.depth
    if bounds.levels != math.inf:
        identity["max_levels"] = bounds.levels
    if bounds.block != math.inf:
        identity["max_block"] = bounds.block
    if own:
        n_pairs = sum(code.n**2 for code in own if isinstance(code, Code) and code.block_tree)
        # Blocks do not keep the order of the qubits, which matters under rates by qubit.
        by_graphs = n_pairs <= _MAX_HASHED_PAIRS or not goal.shape.is_uniform
        identity["codes" if by_graphs else "blocks"] = digest_of(own, by_graphs)
    return identity


def is_by_graphs(own: Sequence[Input], identity: dict[str, Any], stored: dict[str, Any]) -> bool:
    """Whether `stored` is this search, with the codes' graphs where `identity` has their blocks."""
    if "blocks" not in identity or "codes" not in stored:
        return False
    rest = {key: value for key, value in identity.items() if key != "blocks"}
    if stored != rest | {"codes": stored["codes"]}:
        return False
    try:
        return stored["codes"] == digest_of(own, by_graphs=True)
    except LimitError:
        return False


def listed(
    own: Sequence[Input],
    families: Sequence[str],
    max_qubits: int | None,
    bounds: Bounds,
    goal: Goal,
) -> Space:
    """The members of the families, and then the user's codes."""
    if bool(families) != (max_qubits is not None):
        raise InputError(
            f"{option('--family', 'families')} and {option('--max-qubits')} go together."
        )
    if families and not goal.shape.is_uniform:
        raise InputError(
            "A family has codes of every size, each in one order of its qubits, but rates by qubit "
            f"and Stim noise depend on the order. List codes, or use {option('--system')}."
        )
    families = sorted(set(families))
    items: list[str | Input] = list(own)
    if max_qubits is not None:
        max_qubits = whole_number(max_qubits, option("--max-qubits"))
        items[:0] = _family_names(families, max_qubits, bounds, goal)

    # An even sample, from the end so that the largest comes first. Each stands for `weight` codes.
    spacing = math.ceil(len(items) / _SAMPLES)
    sample = list(map(read_input, items[::-spacing]))
    weight = len(items) / len(sample)
    prune = goal.prune
    if prune is None:
        n_eigenvalues = weight * sum(_listed_eigenvalues(code, goal) for code in sample)
        prune = n_eigenvalues > _LONG_EIGENVALUES

    cost = estimates.READING * len(items)
    for point in map(goal.point_cost, sample):
        seconds = cost.seconds + weight * goal.seconds(point, prune)
        cost = Cost(seconds, max(cost.bytes, point.bytes))
        cost.require(f"The search over {len(items):,} codes, or a part of it,", _advice(families))
    return Space(
        identity=_identity(own, families, max_qubits, bounds, goal),
        items=items,
        members=_member,
        cost=cost,
        item_seconds=estimates.READING.seconds,
        familiar={},
        prune=prune,
    )
