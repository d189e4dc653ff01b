"""What a search runs over. A space is a list of *items*, each of which stands for some codes."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from symci.analysis.naming import is_name_checked
from symci.base.budget import Cost
from symci.base.errors import InputError, LimitError, option, quoted, whole_number
from symci.codes.graph import Code
from symci.codes.graph_names import graph_name
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.noise.interface import Noise
from symci.noise.shapes import Shape
from symci.readers.inputs import graph_code
from symci.readers.names import named_code
from symci.studies.inputs import mean_cost
from symci.studies.rays import NO_ERASURE, ray_point_cost, ray_shape
from symci.studies.searching import estimates, small_codes
from symci.studies.searching.families import Bounds, cats, trees
from symci.studies.searching.fingerprints import (
    MAX_EXPANDED_QUBITS,
    count_patterns,
    fingerprint,
    is_expanded,
)

INSTEAD = "a smaller search"
# Because some have symmetries, small codes are this many times the labelled ones divided by n!.
_SYMMETRY_EXCESS = 1.4
# About what share of the small codes have distinct spectra, by the number of distinct error
# probabilities.
_DISTINCT_SHARE = {1: 0.01, 2: 0.1, 3: 0.2}


class Goal(NamedTuple):
    """What a space must know of the ranking.

    Attributes:
        noise: That on the largest code, or None in a search by surface.
        ray_erasure: In a search by surface, its probability of erasure; otherwise None.
        seconds: The time for one code, from the cost of a point and whether the search is pruned.
        prune: None to leave that to the length of the codes.
    """

    noise: Noise | None
    ray_erasure: Fraction | None
    seconds: Callable[[Cost, bool], float]
    prune: bool | None

    @property
    def shape(self) -> Shape:
        """That of the noise on the largest code."""
        return self.noise.shape if self.noise else ray_shape(self.ray_erasure or NO_ERASURE)

    def shape_on(self, code: Input) -> Shape:
        return self.noise.on_qubits(code.n).shape if self.noise else self.shape

    def point_cost(self, code: Input) -> Cost:
        """Of one point among many."""
        # For a small code, asking its evaluator would take longer than the estimate is worth.
        if code.k is not None and code.n and code.n <= MAX_EXPANDED_QUBITS:
            return estimates.small_code_point(code.n, code.k, count_patterns(code.n, self.shape))
        if self.ray_erasure is not None:
            return ray_point_cost(code, self.ray_erasure)
        evaluator = Cheapest(code, self.shape_on(code), signs_only=True)
        lone_point = mean_cost(evaluator, estimates.THRESHOLD_POINTS)
        return lone_point.repeated(1 / estimates.LONE_POINT_FACTOR)


class Found(NamedTuple):
    """The first of `n_codes` codes with one spectrum.

    `code` is a name that symci reads, and `label` is the user's. An input that is no code may have
    no such name, and is found again by its fingerprint. Its `n_logical` is 1 if it is entangled,
    and its `n_system` is 0 for infinitely many qubits. The fields are columns of the store, and
    must keep their names.
    """

    fingerprint: bytes
    code: str
    label: str
    n_system: int
    n_logical: int
    n_codes: int
    point_seconds: float
    point_bytes: float

    @property
    def point_cost(self) -> Cost:
        return Cost(self.point_seconds, self.point_bytes)


def input_of(found: Found, others: Mapping[bytes, Input]) -> Input:
    """The input of a stored spectrum: one of the user's `others`, or else a code by its name.

    The name is never read as a path, whoever wrote the store.
    """
    code = others.get(found.fingerprint) or named_code(str(found.code))
    if not code:
        raise InputError(f"The search's file is damaged: {quoted(found.code)} is not a code.")
    return code


class Space(NamedTuple):
    """The codes of a search.

    Attributes:
        identity: What tells one search from another.
        items: Names, inputs or system graphs.
        members: The codes that an item stands for.
        cost: That of the whole search.
        item_seconds: The time to list one item.
        familiar: Better names for some spectra, by fingerprint.
        prune: Whether only the winners are sought.
    """

    identity: dict[str, Any]
    items: Sequence[Any]
    members: Callable[[Any], Iterator[Input]]
    cost: Cost
    item_seconds: float
    familiar: dict[bytes, str]
    prune: bool

    def with_familiar_name(self, found: Found) -> Found:
        name = self.familiar.get(found.fingerprint)
        return found._replace(code=name, label=name) if name else found


def _portable_name(code: Code) -> str:
    """A name from which any worker, and any later run, can make the code again."""
    for name in code.known_names:
        with suppress(InputError, LimitError):
            if named_code(name) == code:
                return name
    # The same code may have another graph than its name gives, as after `in_frame`.
    return code.name if is_name_checked(code) else graph_name(code)


def list_spectra(
    members: Callable[[Any], Iterator[Input]], goal: Goal, items: Sequence[Any]
) -> list[Found]:
    """A worker's task: the distinct spectra among the codes of some items, in order."""
    first: dict[bytes, Input] = {}
    counts: dict[bytes, int] = {}
    for code in chain.from_iterable(map(members, items)):
        key = fingerprint(code, goal.shape_on(code))
        first.setdefault(key, code)
        counts[key] = counts.get(key, 0) + 1
    found = []
    for key, code in first.items():
        name = _portable_name(code) if isinstance(code, Code) else code.name
        cost = goal.point_cost(code)
        label = name if code.name == Code.name else code.name
        n = code.n or 0
        k = int(code.is_entangled) if code.k is None else code.k
        found.append(Found(key, name, label, n, k, counts[key], cost.seconds, cost.bytes))
    return found


def _distinct_share(n: int, shape: Shape) -> float:
    """About what share of the codes on n qubits have distinct fingerprints."""
    if not is_expanded(n, shape):
        return 1
    # Joint faults tell X, Y and Z apart, unless each has all its Pauli errors equally likely.
    for qubits, fault in shape.joint:
        if len(fault.vectors) != 4 ** len(qubits) or len(set(fault.probabilities[1:])) > 1:
            return _DISTINCT_SHARE[3]
    return max(_DISTINCT_SHARE[len(set(leaf.symmetry)) - 1] for leaf in shape.leaves)


def system_size(system: int) -> int:
    """The number of qubits, if every code on them can be listed."""
    n = whole_number(system, option("--system"))
    if n > MAX_EXPANDED_QUBITS:
        raise LimitError(
            f"There are over 10^10 codes on {n} system qubits. {option('--system')} goes to "
            f"{MAX_EXPANDED_QUBITS}, whatever the limits are; try {option('--family', 'families')}."
        )
    return n


def exhaustive(n: int, env_max: int | None, products: bool, goal: Goal) -> Space:
    """Every code on n system qubits with up to `env_max` reference qubits. Items are graphs."""
    n = system_size(n)
    max_rank = n if env_max is None else min(n, whole_number(env_max, option("--env-max")))
    kinds = goal.shape.labels
    if kinds and len(kinds) != n:
        raise InputError(
            f"The table of rates has {len(kinds):,} rows, so it applies only to codes on that "
            f"many qubits, and {option('--system')} is {n:,}."
        )

    # There is about one code for each system graph and each span of the reference's columns.
    n_labelled = 2 ** math.comb(n, 2)
    n_relabellings = small_codes.count_relabellings(n, kinds)
    n_graphs = min(n_labelled, _SYMMETRY_EXCESS * n_labelled / n_relabellings)
    n_spans = {rank: small_codes.count_spans(n, rank) for rank in range(1, max_rank + 1)}
    n_patterns = count_patterns(n, goal.shape)
    listing = estimates.small_code_listing_seconds(n, n_patterns)
    distinct_share = _distinct_share(n, goal.shape)
    prune = bool(goal.prune)
    cost = Cost(0, 0)
    for rank, count in n_spans.items():
        scoring = goal.seconds(estimates.small_code_point(n, rank, n_patterns), prune)
        seconds = n_graphs * (listing + distinct_share * scoring)
        cost += Cost(seconds, estimates.span_bytes(rank)) * count
    n_codes = float(f"{n_graphs * sum(n_spans.values()):.2g}")
    cost.require(f"The search over about {n_codes:,.0f} codes", INSTEAD)

    # Where several names share a spectrum, the last one is kept.
    names = [*trees(n, Bounds()), *reversed([*cats(n, Bounds())])]
    return Space(
        identity={"system": n, "env_max": max_rank, "products": bool(products)},
        items=small_codes.system_graphs(n, kinds),
        members=partial(small_codes.codes_on, max_rank=max_rank, products=products, kinds=kinds),
        cost=cost,
        item_seconds=listing * sum(n_spans.values()),
        familiar={fingerprint(graph_code(name), goal.shape): name for name in names},
        prune=prune,
    )
