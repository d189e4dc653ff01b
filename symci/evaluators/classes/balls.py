"""The sum over a circuit's classes in ball arithmetic. Nothing is truncated.

With k logical qubits, the coherent information in bits is

    k - H(logical error | syndrome) = k + Σ λ log2 λ - Σ σ log2 σ.

Each λ is the probability of one syndrome with one logical error, and σ sums the λ of a syndrome.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from flint import arb, arb_mat, fmpz_mat

from symci.base.budget import Cost
from symci.base.precision import working_precision, x_log_x
from symci.base.rationals import to_arb, to_fmpq
from symci.codes.graph import Code
from symci.engines.blocks.building import circuit_for
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.running import Runner
from symci.engines.counting import dense
from symci.engines.error_space import ErrorSpace
from symci.engines.spectra.variables import Variables
from symci.evaluators.classes.costs import ball_cost
from symci.noise.points import Point
from symci.noise.shapes import Shape
from symci.runtime.parallel import affordable_workers, processes
from symci.runtime.progress import track

_CHUNK_ENTRIES = 1 << 14
# Shorter work does not repay starting other processes.
_PARALLEL_SECONDS = 8
_BATCHES_PER_WORKER = 16
# A ball as the mantissas and exponents of its midpoint and radius, since balls cannot be pickled.
_PackedBall = tuple[tuple[int, ...], ...]
# A sum over some chunks of a runner's rows, at the working precision.
_RowSum = Callable[[Runner, Point, Iterable[slice]], arb]


def _value_in_bits(circuit: Circuit, minus_entropy: arb) -> arb:
    """k - H, from -H in nats."""
    return circuit.core.n_reference + minus_entropy / arb.const_log2()


def _sum_rows(runner: Runner, point: Point, chunks: Iterable[slice]) -> arb:
    """Σ λ ln λ - Σ σ ln σ over some of the runner's rows, each with its multiplicity."""
    tables = runner.inner_tables([to_arb(p) for p in point])
    total = arb(0)
    for chunk in chunks:
        eigenvalues = runner.row_eigenvalues(tables, chunk)
        lambdas = eigenvalues.reshape(len(eigenvalues), -1)
        sigmas = eigenvalues.sum(axis=(2, 3))
        multiplicities = runner.row_multiplicities(chunk)
        for multiplicity, lam, sigma in zip(multiplicities, lambdas, sigmas, strict=True):
            total += multiplicity * (sum(map(x_log_x, lam)) - sum(map(x_log_x, sigma)))
    return total


@lru_cache(1)
def _worker_runner(code: Code, shape: Shape) -> Runner:
    """Each worker makes the circuit once, which is quicker than sending it with every batch."""
    return Runner(circuit_for(code, shape))


def _sum_rows_in_worker(
    sum_rows: _RowSum, code: Code, shape: Shape, point: Point, precision: int, chunks: list[slice]
) -> _PackedBall:
    with working_precision(precision):
        total = sum_rows(_worker_runner(code, shape), point, chunks)
        return tuple(tuple(map(int, part.man_exp())) for part in (total.mid(), total.rad()))


def sum_all_rows(
    sum_rows: _RowSum, code: Code, runner: Runner, point: Point, precision: int, cost: Cost
) -> arb:
    """`sum_rows` over all rows, a chunk at a time. Work of a high `cost` uses all cores."""
    chunks = runner.chunks(_CHUNK_ENTRIES)
    workers = min(affordable_workers(cost), len(chunks))
    if workers == 1 or cost.seconds < _PARALLEL_SECONDS:
        with working_precision(precision):
            return sum_rows(runner, point, track(chunks, "ball arithmetic"))

    n_batches = min(len(chunks), workers * _BATCHES_PER_WORKER)
    batches = [chunks[start::n_batches] for start in range(n_batches)]
    shape = runner.circuit.shape
    sum_batch = partial(_sum_rows_in_worker, sum_rows, code, shape, point, precision)
    with processes(workers) as pool:
        parts = list(track(pool.map(sum_batch, batches), "ball arithmetic", n_batches))
    with working_precision(precision):
        return sum((arb(*part) for part in parts), arb(0))


def enclose(code: Code, runner: Runner, point: Point, precision: int) -> arb:
    """A ball that holds the value."""
    total = sum_all_rows(_sum_rows, code, runner, point, precision, ball_cost(runner, precision))
    with working_precision(precision):
        return _value_in_bits(runner.circuit, total)


class _DistinctPolynomials(NamedTuple):
    """Integer coefficients of shape (polynomials, monomials), and how often each row occurs."""

    coefficients: fmpz_mat
    counts: list[int]

    def sum_x_log_x(self, monomials: arb_mat) -> arb:
        """Σ count · x ln x over the polynomials' values x, from the column of the monomials'."""
        values = (arb_mat(self.coefficients) * monomials).entries()
        terms = (count * x_log_x(x) for count, x in zip(self.counts, values, strict=True))
        return sum(terms, arb(0))


class Enumerators:
    """The same sum for a code with no blocks, from its cosets' weight enumerators.

    The errors of each weight are counted exactly, once. Only the distinct enumerators are then
    evaluated at a point.
    """

    def __init__(self, code: Code, circuit: Circuit) -> None:
        self._code = code
        self._circuit = circuit

    @cached_property
    def _space(self) -> ErrorSpace:
        symmetry = self._circuit.shape.leaves[0].symmetry
        return ErrorSpace(self._code, Variables(None, symmetry))

    @cached_property
    def _polynomials(self) -> list[_DistinctPolynomials]:
        """Those of λ, and those of σ."""
        lambdas, _, sigmas = dense.distinct_counts(self._space)
        return [
            _DistinctPolynomials(fmpz_mat(rows.tolist()), counts.tolist())
            for rows, counts in (lambdas, sigmas)
        ]

    def enclose(self, point: Point, precision: int) -> arb:
        lambdas, sigmas = self._polynomials
        n = self._circuit.n_qubits
        probabilities = [to_fmpq(p) for p in point]
        monomials = []
        for error_counts in self._space.monomials:
            exponents = (n - sum(error_counts), *error_counts)
            powers = (p**exponent for p, exponent in zip(probabilities, exponents, strict=True))
            monomials.append(math.prod(powers))
        with working_precision(precision):
            column = arb_mat([[arb(monomial)] for monomial in monomials])
            minus_entropy = lambdas.sum_x_log_x(column) - sigmas.sum_x_log_x(column)
            return _value_in_bits(self._circuit, minus_entropy)
