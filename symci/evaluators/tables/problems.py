"""From an input and its noise to the parts of its table."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import singledispatch
from typing import NamedTuple

from flint import fmpq_poly

from symci.base import gf2
from symci.base.rationals import to_fmpq
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.fault_lists import faults_on_code, flips_of, merged
from symci.evaluators.tables.cutting import Flips, parts_of
from symci.evaluators.tables.parts import TableFault, TablePart
from symci.evaluators.tables.qubits import qubit_flips
from symci.noise.faults import Coefficients, Fault, to_polynomial
from symci.noise.points import Point
from symci.noise.shapes import Shape


class Table(NamedTuple):
    """The parts of a table. Their weights are indices into `probabilities(point)`.

    Each of its entries is a polynomial in those of the point, of at most this `degree`. Their
    coefficients have a common denominator of at most `denominator_bits`.
    """

    parts: list[TablePart]
    polynomials: list[fmpq_poly]
    degree: int
    denominator_bits: int

    def probabilities(self, point: Point) -> Sequence[Fraction]:
        """The point, and then the polynomials at its last entry, which is then the level."""
        values = (polynomial(to_fmpq(point[-1])) for polynomial in self.polynomials)
        return [*point, *(Fraction(int(value.p), int(value.q)) for value in values)]


class _WholeFault(NamedTuple):
    """Flips that stay together."""

    fault: TableFault
    separable: bool = False

    def faults(self, flips: Sequence[int]) -> Iterator[tuple[TableFault, Sequence[int]]]:
        yield self.fault, flips


def _table(qubits: list[Flips], faults: Sequence[Fault], shape: Shape, n_logicals: int) -> Table:
    """That of the noise on single qubits, and of further faults with polynomials in the level."""
    # Equal probabilities share an index, so that equal faults are equal tuples.
    indices: dict[Coefficients, int] = {}
    sources = list(qubits)
    degree = len(qubits)
    denominator_bits = 0
    for fault in merged(faults):
        shifts = flips_of(fault)
        pivots = list(map(gf2.lowest, shifts))
        weights = []
        for vector, probability in zip(*fault, strict=True):
            index = indices.setdefault(probability, shape.n_weights + len(indices))
            weights.append((gf2.gather(vector, pivots), (index,)))
        whole = TableFault(len(shifts), tuple(sorted(weights)), ())
        sources.append(Flips(_WholeFault(whole), shifts))
        degree += fault.degree
        denominators = (each.denominator for p in fault.probabilities for each in p)
        denominator_bits += math.lcm(*denominators).bit_length()
    polynomials = list(map(to_polynomial, indices))
    return Table(parts_of(sources, n_logicals), polynomials, degree, denominator_bits)


@singledispatch
def table_of(code: Input, shape: Shape, shared_erasure: bool = True) -> Table | None:
    """None for an input that has no syndromes.

    With `shared_erasure`, two parts may depend on the erasure of one qubit.
    """
    return None


@table_of.register
def _of_code(code: Code, shape: Shape, shared_erasure: bool = True) -> Table:
    joint = faults_on_code(code, shape.joint) if shape.joint else []
    return _table(qubit_flips(code, shape, shared_erasure), joint, shape, 2 * code.k)


@table_of.register
def _of_experiment(code: Experiment, shape: Shape, shared_erasure: bool = True) -> Table:
    return _table([], code.faults, shape, code.n_observables)
