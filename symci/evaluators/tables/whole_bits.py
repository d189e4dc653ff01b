"""Parts that lose a whole number of logical bits, which linear algebra alone can prove.

The value is then often exactly 0, which no ball of positive radius could show.

Let V be spanned by the differences between positions that can occur, and U by shifts that leave
some fault's distribution as it is, and so the table too. In each, take the positions that have no
syndrome. Given the syndrome, the logical error lies in one coset of V, and is uniform along U. If
both have the dimension d, it is uniform on 2^d values: its entropy is d bits, and the best decoder
fails with the probability 1 - 2^-d.
"""

from collections.abc import Sequence
from fractions import Fraction

from symci.base import gf2
from symci.evaluators.tables.parts import TableFault, TablePart, probability


def _directions(fault: TableFault, point: Sequence[Fraction]) -> tuple[list[int], list[int]]:
    """Bases of V and of U for one fault, as subsets of its flips."""
    all_flips = [1 << flip for flip in range(fault.n_flips)]
    weights = {subset: probability(weight, point) for subset, weight in fault.weights}
    possible = {subset: p for subset, p in weights.items() if p}
    if not possible:
        # It is always erased.
        return all_flips, all_flips

    likeliest = max(possible, key=possible.__getitem__)
    differences = [subset ^ likeliest for subset in possible]
    symmetries = [
        shift
        for shift in differences
        if possible[likeliest ^ shift] == possible[likeliest]
        and all(possible.get(subset ^ shift) == p for subset, p in possible.items())
    ]
    if probability(fault.erasure, point):
        differences = all_flips
    spanning, uniform = map(gf2.reduced_basis, (differences, symmetries))
    return list(spanning.values()), list(uniform.values())


def _n_hidden(part: TablePart, subsets: Sequence[list[int]]) -> int:
    """The dimension of the positions with no syndrome that these subsets of each fault span."""
    shifts = part.shifts
    positions = [
        gf2.combination(shifts[own.start : own.stop], subset)
        for own, own_subsets in zip(part.columns, subsets, strict=True)
        for subset in own_subsets
    ]
    # The checks are the lowest bits, and a pivot is a lowest one.
    return sum(pivot >= len(part.checks) for pivot in gf2.reduced_basis(positions))


def whole_bits(part: TablePart, point: Sequence[Fraction]) -> int | None:
    """The d above, or None if the two dimensions differ at this point."""
    spanning: dict[TableFault, list[int]] = {}
    uniform: dict[TableFault, list[int]] = {}
    for fault in set(part.faults):
        spanning[fault], uniform[fault] = _directions(fault, point)
    all_vary = all(len(spanning[fault]) == fault.n_flips for fault in spanning)
    if all_vary and not any(uniform.values()):
        # As at most points, V holds every logical error, and U none.
        return None
    most = _n_hidden(part, [spanning[fault] for fault in part.faults])
    least = _n_hidden(part, [uniform[fault] for fault in part.faults])
    return most if most == least else None
