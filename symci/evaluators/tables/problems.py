"""From an input and its noise to the parts of its table."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import singledispatch
from typing import NamedTuple

from flint import fmpq_poly

from symci.base import gf2
from symci.base.errors import LimitError, quoted
from symci.base.rationals import to_fmpq, to_fraction
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.fault_lists import faults_on_code, flips_of, merged
from symci.evaluators.tables.cutting import Flips, parts_of
from symci.evaluators.tables.doubles import UNIT
from symci.evaluators.tables.parts import TableFault, TablePart
from symci.evaluators.tables.qubits import qubit_flips
from symci.noise.faults import Coefficients, Fault, to_polynomial
from symci.noise.points import Point
from symci.noise.shapes import Shape

# The shifts of a code take a few seconds at this size, and that grows with its square.
_MAX_JOINT_QUBITS = 2500


class CutTable(NamedTuple):
    """The parts of a table. Their weights are indices into `probabilities(point)`.

    Each of its entries is a polynomial in those of the point, of at most this `degree`. Their
    coefficients have a common denominator of at most `denominator_bits`.

    It `has_joint_faults` if its noise is not by qubit, so that no other evaluator suits it.
    """

    parts: list[TablePart]
    polynomials: list[fmpq_poly]
    degree: int
    denominator_bits: int
    has_joint_faults: bool
    is_of_circuit: bool

    def probabilities(self, point: Point) -> Sequence[Fraction]:
        """The point, and then the polynomials at its last entry, which is then the level."""
        values = (polynomial(to_fmpq(point[-1])) for polynomial in self.polynomials)
        return [*point, *map(to_fraction, values)]

    def level_error(self, point: Sequence[float]) -> float:
        """The relative error of an entry that comes from rounding the level x to a double.

        The polynomials have factors like 1 - x, which that moves by the share u·x/(1 - x).
        """
        if not self.polynomials:
            return 0.0
        x = point[-1]
        return self.degree * UNIT * x / max(1 - x, UNIT)


class _WholeFault(NamedTuple):
    """Flips that stay together."""

    fault: TableFault
    separable: bool = False

    def faults(self, flips: Sequence[int]) -> list[TableFault]:
        return [self.fault]


def _table(qubits: list[Flips], faults: Sequence[Fault], shape: Shape, n_logicals: int) -> CutTable:
    """That of the noise on single qubits, and of further faults with polynomials in the level."""
    # Equal probabilities share an index, so that equal faults are equal tuples.
    indices: dict[Coefficients, int] = {}
    n_weights = shape.n_weights
    sources = list(qubits)
    laws = Counter[TableFault]()
    for fault in merged(faults):
        shifts = flips_of(fault)
        pivots = list(map(gf2.lowest, shifts))
        weights = []
        for vector, probability in zip(*fault, strict=True):
            index = indices.setdefault(probability, len(indices))
            weights.append((gf2.gather(vector, pivots), (n_weights + index,)))
        law = TableFault(len(shifts), tuple(sorted(weights)), ())
        sources.append(Flips(_WholeFault(law), shifts))
        laws[law] += 1
    polynomials = list(map(to_polynomial, indices))

    # An entry is a sum of products of one probability for each qubit, and for each further fault.
    degree = len(qubits)
    denominator_bits = 0
    for law, copies in laws.items():
        own = [polynomials[index - n_weights] for _, (index,) in law.weights]
        degree += copies * max(polynomial.degree() for polynomial in own)
        denominator = math.lcm(*(int(polynomial.denom()) for polynomial in own))
        denominator_bits += copies * denominator.bit_length()
    parts = parts_of(sources, n_logicals)
    return CutTable(parts, polynomials, degree, denominator_bits, shape.has_level, not shape.leaves)


@singledispatch
def table_of(code: Input, shape: Shape, shared_erasure: bool = True) -> CutTable | None:
    """None for an input that has no syndromes.

    With `shared_erasure`, two parts may depend on the erasure of one qubit.
    """
    return None


@table_of.register
def _of_code(code: Code, shape: Shape, shared_erasure: bool = True) -> CutTable:
    if shape.joint and code.n > _MAX_JOINT_QUBITS:
        raise LimitError(
            f"{quoted(code.name)} is out of reach under correlated noise. It has {code.n:,} "
            f"qubits, and independent parts are sought among at most {_MAX_JOINT_QUBITS:,}. "
            "A part may have about 30 qubits."
        )
    joint = faults_on_code(code, shape.joint) if shape.joint else []
    return _table(qubit_flips(code, shape, shared_erasure), joint, shape, 2 * code.k)


@table_of.register
def _of_experiment(code: Experiment, shape: Shape, shared_erasure: bool = True) -> CutTable:
    return _table([], code.faults, shape, code.n_observables)
