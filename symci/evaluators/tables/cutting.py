"""Cut a list of faults into the independent parts of its table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from symci.base import gf2
from symci.evaluators.tables.parts import TableFault, TablePart


class FlipLaw(Protocol):
    """The joint distribution of some flips. If it is `separable`, they may go to several parts."""

    @property
    def separable(self) -> bool: ...

    def faults(self, flips: Sequence[int]) -> Iterator[tuple[TableFault, Sequence[int]]]:
        """The independent faults that these of its flips make up, each with its flips."""


class Flips(NamedTuple):
    """Flips that are independent of all others, and what each of them adds to a position."""

    law: FlipLaw
    shifts: Sequence[int]


def _connected_components(masks: Iterable[int]) -> list[int]:
    """The unions of masks that overlap, directly or through others."""
    components: list[int] = []
    for mask in masks:
        joined = mask | sum(component for component in components if component & mask)
        components = [component for component in components if not component & mask]
        components.append(joined)
    return components


def parts_of(sources: Sequence[Flips], n_logical_bits: int) -> list[TablePart]:
    """The parts that can cause a logical error which the syndrome hides. Others add no entropy."""
    # 1. The matrix with a row for each bit of a position, and a column for each flip.
    shifts: list[int] = []
    owners = []
    inseparable = []
    for index, source in enumerate(sources):
        n_flips = len(source.shifts)
        if not source.law.separable:
            inseparable.append((2**n_flips - 1) << len(shifts))
        shifts += source.shifts
        owners += [(index, flip) for flip in range(n_flips)]
    if not any(shifts):
        return []
    rows = gf2.transpose(shifts, max(shifts).bit_length())
    logicals = rows[:n_logical_bits]
    checks = rows[n_logical_bits:]

    # 2. The finest cut of the columns that splits both H(syndrome) and H(position). The rows of a
    # reduced echelon form never join columns that any other basis keeps apart.
    joined = [*gf2.reduced_basis(checks).values(), *gf2.reduced_basis(rows).values()]
    components = sorted(_connected_components(joined + inseparable))

    # 3. The faults and the rows within each component.
    parts = []
    for component in components:
        columns = defaultdict[int, dict[int, int]](dict)
        for column in gf2.bits(component):
            index, flip = owners[column]
            columns[index][flip] = column
        faults = []
        kept = []
        for index, column_of in columns.items():
            for fault, flips in sources[index].law.faults(list(column_of)):
                faults.append(fault)
                kept += [column_of[flip] for flip in flips]
        own_checks = [gf2.gather(row, kept) for row in checks if row & component]
        own_logicals = [gf2.gather(row, kept) for row in logicals if row & component]
        parts.append(TablePart.from_rows(faults, own_checks, own_logicals))
    return [part for part in parts if part.logicals]
