"""The coherent information in Arb's ball arithmetic: every result encloses the true value."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache, partial

import numpy as np
from flint import arb, arb_mat, ctx, fmpz_mat

from symci.budget import Cost, capped
from symci.channels import Point, Symmetry
from symci.codes.graph import Code
from symci.engines import dense
from symci.engines.circuit import Circuit, circuit_for
from symci.parallel import affordable_workers, processes
from symci.progress import track
from symci.rationals import to_fmpq

_CHUNK_ENTRIES = 1 << 14
_PARALLEL_SECONDS = 8
_BATCHES_PER_WORKER = 16
_MAX_TABLE_ENTRIES = 1e8
# A ball as the mantissas and exponents of its midpoint and radius, since balls cannot be pickled.
_Packed = tuple[tuple[int, ...], ...]


def midpoint(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _x_log_x(probability: arb) -> arb:
    """Also for a ball that touches 0, where the logarithm is undefined: |t log t| grows up to 1/e, and is below 1."""
    if probability > 0:
        return probability * probability.log()
    if probability.is_zero():
        return probability
    largest = probability.abs_upper()
    return arb(0, (largest * largest.log()).abs_upper() if largest < 0.25 else 1)


def sum_x_log_x(probabilities: Iterable[arb]) -> arb:
    return sum(map(_x_log_x, probabilities), arb(0))


def _slowdown(precision: int) -> float:
    return 1 + (precision / 600) ** 1.7


def _in_bits(circuit: Circuit, minus_entropy: arb) -> arb:
    """ρ - H(logical error | syndrome)."""
    return circuit.core.n_environment + minus_entropy / arb.const_log2()


def _sum_rows(circuit: Circuit, point: Point, chunks: Iterable[slice]) -> arb:
    tables = circuit.inner_tables([arb(to_fmpq(p)) for p in point])
    total = arb(0)
    for chunk in chunks:
        lam = circuit.row_eigenvalues(tables, chunk)
        rows = zip(circuit.row_multiplicities(chunk), lam.reshape(len(lam), -1), lam.sum(axis=(2, 3)), strict=True)
        for multiplicity, joint, marginal in rows:
            total += multiplicity * (sum_x_log_x(joint) - sum_x_log_x(marginal))
    return total


@lru_cache(1)
def _worker_circuit(code: Code, symmetry: Symmetry) -> Circuit:
    """Each worker makes the circuit once: that is quicker than sending its index of classes with every batch."""
    return circuit_for(code, symmetry)


def _sum_rows_in_worker(code: Code, symmetry: Symmetry, point: Point, precision: int, chunks: list[slice]) -> _Packed:
    with ctx.workprec(precision):
        total = _sum_rows(_worker_circuit(code, symmetry), point, chunks)
        return tuple(tuple(map(int, part.man_exp())) for part in (total.mid(), total.rad()))


class Streamed:
    """Runs the circuit on balls, a chunk of rows at a time; long work goes to all cores."""

    def __init__(self, code: Code, circuit: Circuit) -> None:
        self._code, self._circuit = code, circuit

    def cost(self, precision: int) -> Cost:
        circuit = self._circuit
        # In a long code the entropies cancel by up to a bit per qubit, and doubling the precision can overshoot.
        precision = max(precision, 2 * circuit.n_qubits)
        entries = circuit.n_rows * circuit.n_cosets + circuit.n_inner_entries
        held = (3 * circuit.n_cosets + 3 * circuit.n_inner_entries) * (100 + precision / 8)
        return Cost(entries * 6e-6 * _slowdown(precision), held + (120 * circuit.n_rows if circuit.root else 0))

    def __call__(self, point: Point) -> arb:
        circuit, cost = self._circuit, self.cost(ctx.prec)
        chunks = circuit.chunks(_CHUNK_ENTRIES)
        workers = min(affordable_workers(cost), len(chunks))
        if workers == 1 or cost.seconds < _PARALLEL_SECONDS:
            return _in_bits(circuit, _sum_rows(circuit, point, track(chunks, "ball arithmetic")))
        n_batches = min(len(chunks), workers * _BATCHES_PER_WORKER)
        batches = [chunks[start::n_batches] for start in range(n_batches)]
        work = partial(_sum_rows_in_worker, self._code, circuit.symmetry, point, ctx.prec)
        with processes(workers) as pool:
            parts = list(track(pool.map(work, batches), "ball arithmetic", n_batches))
        return _in_bits(circuit, sum((arb(*part) for part in parts), arb(0)))


class Tabulated:
    """For a core of bare qubits: count the errors of each weight exactly, once, and evaluate only the distinct rows."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        n_variables = len(set(circuit.symmetry)) - 1
        self.n_entries = capped(circuit.n_cosets * math.comb(circuit.n_qubits + n_variables, n_variables))

    def cost(self, precision: int) -> Cost:
        return Cost(self.n_entries * 3e-7 * _slowdown(precision), self.n_entries * 40)

    @cached_property
    def _tables(self) -> tuple[list[tuple[int, ...]], list[tuple[fmpz_mat, list[int]]]]:
        circuit = self._circuit
        monomials = dense.monomials_for(circuit.n_qubits, circuit.symmetry)
        lam = dense.count_errors(circuit.cosets, [leg.frame for leg in circuit.legs], monomials)
        syndromes = lam.reshape(len(lam), circuit.cosets.shape[0], -1).sum(axis=2, dtype=np.uint64)
        distinct = map(dense.distinct_columns, (lam, syndromes))
        return monomials, [(fmpz_mat(matrix.tolist()), counts.tolist()) for matrix, counts in distinct]

    def __call__(self, point: Point) -> arb:
        monomials, tables = self._tables
        k, p = self._circuit.n_qubits, list(map(to_fmpq, point))
        values = [math.prod(x**n for x, n in zip(p, (k - sum(powers), *powers), strict=True)) for powers in monomials]
        column = arb_mat([[arb(value)] for value in values])
        joint, marginal = (
            sum(
                (m * _x_log_x(value) for m, value in zip(counts, (arb_mat(rows) * column).entries(), strict=True)),
                arb(0),
            )
            for rows, counts in tables
        )
        return _in_bits(self._circuit, joint - marginal)


def encloser(code: Code, circuit: Circuit) -> Streamed | Tabulated:
    """A function from a point to a ball, at flint's current precision. One variable makes the table cheap."""
    table = Tabulated(circuit)
    if len(circuit.nodes) == 1 and len(set(circuit.symmetry)) == 2 and table.n_entries <= _MAX_TABLE_ENTRIES:
        return table
    return Streamed(code, circuit)
