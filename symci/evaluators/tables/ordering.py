"""The order of a part's faults. Any order gives the same value, so no proof rests on this file.

A set of faults is a mask that has the last column of each. The *weight* of a row is the number of
faults that it touches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from random import Random

import pynauty

from symci.base import gf2
from symci.evaluators.tables.parts import MAX_BITS, TablePart

# Enough for all the checks of a lattice to turn up, in a few milliseconds.
_PIVOT_SWAPS = 1500
# A smaller table is evaluated in less time than it takes to compare it with others.
_MIN_COMPARED_BITS = 17
# A fault with more flips has so many terms that it had better meet the table while that is small.
_MOST_LATE_FLIPS = 6


class _FaultSets:
    """The sets of one part's faults, among them `all`, and the `wide` ones with many flips."""

    def __init__(self, part: TablePart) -> None:
        self._faults = part.faults
        columns = part.columns
        self._index_of = {own[-1]: index for index, own in enumerate(columns)}
        self.all = sum(1 << column for column in self._index_of)
        self.wide = sum(1 << own[-1] for own in columns if len(own) > _MOST_LATE_FLIPS)
        self._earlier_columns = (1 << columns[-1].stop) - 1 - self.all

    def support(self, row: int, faults: int) -> int:
        """Those of the `faults` that the row touches."""
        # A one in any earlier column of a fault carries into its last column.
        carries = (row & self._earlier_columns) + self._earlier_columns
        return (row | carries) & faults

    def indices(self, faults: int) -> list[int]:
        """Those with the fewest flips come first."""
        indices = (self._index_of[column] for column in gf2.bits(faults))
        return sorted(indices, key=lambda index: self._faults[index].n_flips)


def _lightened(basis: Iterable[int], sets: _FaultSets, faults: int) -> list[int]:
    """Add rows to each other while that lowers their weight on `faults`; drop those of weight 0."""
    rows = list(basis)
    weights = [sets.support(row, faults).bit_count() for row in rows]
    changed = True
    while changed:
        changed = False
        for i, j in permutations(range(len(rows)), 2):
            weight = sets.support(rows[i] ^ rows[j], faults).bit_count()
            if weight < weights[i]:
                rows[i] ^= rows[j]
                weights[i] = weight
                changed = True
    return [row for row, weight in zip(rows, weights, strict=True) if weight]


def in_sweep_order(part: TablePart) -> TablePart:
    """The part with its faults in an order that keeps the table small for long.

    The walk takes the last fault first, and without the faults that a row touches, the table is
    half as large. So those of the lightest row come first here, then those of the lightest row
    that is left beside them, and so on. On a lattice this is a front that sweeps across it.
    The fault that doubles the table has only half its terms, so that is one with many flips.
    """
    order: list[int] = []
    placed = 0
    sets = _FaultSets(part)
    left = sets.all ^ sets.wide
    rows = _lightened(part.rows, sets, left)
    while rows:
        neighbours = [row for row in rows if sets.support(row, placed)]
        supports = [sets.support(row, left) for row in neighbours or rows]
        taken = min(supports, key=int.bit_count)
        order += sets.indices(taken)
        placed |= taken
        left ^= taken
        rows = _lightened(rows, sets, left)
    return part.reordered(order + sets.indices(sets.wide))


def _light_checks(part: TablePart) -> list[int]:
    """The sums of checks up to the least weight at which they span all checks, by random search.

    A light one is a row of many reduced bases, so the search wanders from one to the next.
    """
    rows = list(part.checks)
    if not rows:
        return []
    seen = set(rows)
    generator = Random(0)
    for _ in range(_PIVOT_SWAPS):
        chosen = generator.choice(rows)
        pivot = 1 << generator.choice(list(gf2.bits(chosen)))
        rows = [row ^ chosen if row & pivot and row != chosen else row for row in rows]
        seen.update(rows)

    sets = _FaultSets(part)
    by_weight = defaultdict(list)
    for check in seen:
        by_weight[sets.support(check, sets.all).bit_count()].append(check)
    light: list[int] = []
    for weight in sorted(by_weight):
        light += sorted(by_weight[weight])
        if len(gf2.reduced_basis(light)) == len(rows):
            break
    return light


def _in_canonical_order(part: TablePart) -> TablePart:
    """The part with its faults in an order that most often does not depend on their numbering.

    nauty labels the Tanner graph, which joins faults to the light checks that they flip. The two
    parts of a surface code differ by a quarter turn, and become equal.
    """
    n_faults = len(part.faults)
    sets = _FaultSets(part)
    neighbours = {
        vertex: sets.indices(sets.support(check, sets.all))
        for vertex, check in enumerate(_light_checks(part), n_faults)
    }
    equal_faults = defaultdict(set)
    for index, fault in enumerate(part.faults):
        equal_faults[fault].add(index)
    colours = [equal_faults[fault] for fault in sorted(equal_faults)]
    if neighbours:
        colours.append(set(neighbours))
    n_vertices = n_faults + len(neighbours)
    graph = pynauty.Graph(n_vertices, adjacency_dict=neighbours, vertex_coloring=colours)
    return part.reordered([vertex for vertex in pynauty.canon_label(graph) if vertex < n_faults])


def distinct(parts: Sequence[TablePart]) -> Counter[TablePart]:
    """How often each part occurs.

    Two count as one only if some order of their faults makes them equal, row for row.
    """
    counted = Counter(parts)
    sizes = Counter((len(part.faults), len(part.rows)) for part in counted)
    found = Counter[TablePart]()
    for part, copies in counted.items():
        has_rival = sizes[len(part.faults), len(part.rows)] > 1
        if has_rival and _MIN_COMPARED_BITS <= part.least_bits <= MAX_BITS:
            found[_in_canonical_order(part)] += copies
        else:
            found[part] += copies
    return found
