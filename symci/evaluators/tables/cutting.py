"""Cut a list of faults into the independent parts of its table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from symci.base import gf2
from symci.evaluators.tables.parts import Rows, TableFault, TablePart, reduced_rows


class FlipLaw(Protocol):
    """The joint distribution of some flips. If it is `separable`, they may go to several parts."""

    @property
    def separable(self) -> bool: ...

    def faults(self, flips: Sequence[int]) -> list[TableFault]:
        """The independent faults that these of its flips make up, in their order."""


class Flips(NamedTuple):
    """Flips that are independent of all others, and what each of them adds to a position."""

    law: FlipLaw
    shifts: Sequence[int]


def _rows(shifts: Sequence[int]) -> dict[int, int]:
    """The rows that are not 0 of the matrix with these columns. The work follows the ones."""
    rows = defaultdict[int, int](int)
    for column, shift in enumerate(shifts):
        for bit in gf2.bits(shift):
            rows[bit] |= 1 << column
    return rows


def _joined(labels: NDArray, rows: Iterable[int]) -> list[int]:
    """The labels of the columns, after merging all those that one row touches, for each row.

    A label is the first column that has it.
    """
    for row in rows:
        (ones,) = gf2.unpacked([row], len(labels)).view(bool)
        touched = labels[ones]
        if touched.min() < touched.max():
            labels = np.where(np.isin(labels, touched, kind="table"), touched.min(), labels)
    return labels.tolist()


def _restricted(rows: Iterable[int], columns: NDArray) -> Rows:
    """Rows that have all their ones in these ascending columns, without the other columns."""
    return tuple(
        gf2.packed(gf2.unpacked([row], int(columns[-1]) + 1)[:, columns])[0] for row in rows
    )


def parts_of(sources: Sequence[Flips], n_logical_bits: int) -> list[TablePart]:
    """The parts that can cause a logical error which the syndrome hides. Others add no entropy."""
    # 1. The matrix with a row for each bit of a position, and a column for each flip.
    shifts: list[int] = []
    owners = []
    labels = []
    for index, source in enumerate(sources):
        for flip in range(len(source.shifts)):
            owners.append((index, flip))
            labels.append(len(shifts) + (flip if source.law.separable else 0))
        shifts += source.shifts
    rows = sorted(_rows(shifts).items())
    checks, logicals = reduced_rows(
        (row for bit, row in rows if bit >= n_logical_bits),
        (row for bit, row in rows if bit < n_logical_bits),
    )

    # 2. The finest cut of the columns that splits both H(syndrome) and H(position). The rows of a
    # reduced echelon form never join columns that any other basis keeps apart.
    labels = _joined(np.array(labels, dtype=np.int32), checks + logicals)
    own_columns, own_checks, own_logicals = (defaultdict(list) for _ in range(3))
    for column, label in enumerate(labels):
        own_columns[label].append(column)
    for row in checks:
        own_checks[labels[gf2.lowest(row)]].append(row)
    for row in logicals:
        own_logicals[labels[gf2.lowest(row)]].append(row)

    # 3. The faults and the rows within each part. The rows stay in reduced echelon form.
    parts = []
    for label in sorted(own_logicals):
        flips_by_source = defaultdict(list)
        for column in own_columns[label]:
            index, flip = owners[column]
            flips_by_source[index].append(flip)
        faults: list[TableFault] = []
        for index, flips in flips_by_source.items():
            faults += sources[index].law.faults(flips)
        columns = np.array(own_columns[label])
        part_checks = _restricted(own_checks[label], columns)
        part_logicals = _restricted(own_logicals[label], columns)
        parts.append(TablePart(tuple(faults), part_checks, part_logicals))
    return parts
