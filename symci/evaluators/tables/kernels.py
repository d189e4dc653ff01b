"""The work of `TableArithmetic` on doubles and pairs, as compiled loops.

Every number passes the same operations in the same order as in numpy. So both give the same bits,
and one bound on rounding serves both.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

from symci.base.error_free import split, two_product, two_sum
from symci.evaluators.tables import doubles, pairs
from symci.evaluators.tables.arithmetic import TableArithmetic
from symci.evaluators.tables.depolarizing import RowGroups
from symci.evaluators.tables.trellis import TrellisEdge
from symci.runtime.compiling import compiled

# Inlined, and with no check for division by zero, the loops below become vector instructions.
_INLINE: dict[str, Any] = {"forceinline": True, "error_model": "numpy"}
for _function in (two_sum, split, two_product, doubles.leading_part, pairs.add, pairs.times):
    register_jitable(**_INLINE)(_function)


@overload(pairs.pair, jit_options=_INLINE, strict=False)
def _single_pair(high: Any, low: Any) -> Callable:
    """In compiled code, `pairs.pair` makes one number and not an array."""
    return lambda high, low: complex(high, low)


def _by_type(for_doubles: Callable, for_pairs: Callable) -> Any:
    """A function for compiled code, which is one of the two by the type of its arguments."""

    def operation(a: Any, b: Any) -> None: ...

    def choose(a: Any, b: Any) -> Callable:
        return for_pairs if isinstance(a, types.Complex) else for_doubles

    overload(operation, jit_options=_INLINE, strict=False)(choose)
    return operation


_add = _by_type(lambda a, b: a + b, pairs.add)
_times = _by_type(lambda a, b: a * b, pairs.times)
_entropy_term = _by_type(doubles.entropy_term, pairs.entropy_term)


@compiled
def _convolve(
    table: NDArray, start: int, origins: NDArray, terms: NDArray, weights: NDArray, result: NDArray
) -> None:
    """Fill `result` with the formula of `TrellisEdge`, for the columns from `start` on.

    Each pass over a row adds two terms, which spares half of the loads and stores.
    """
    n_row_bits = 0
    while 1 << n_row_bits < len(table):
        n_row_bits += 1
    row_mask = len(table) - 1
    width = result.shape[1]
    for row in range(len(origins)):
        total = result[row]
        for term in range(0, len(terms), 2):
            i = origins[row] ^ terms[term]
            j = origins[row] ^ terms[min(term + 1, len(terms) - 1)]
            v, a = weights[i >> n_row_bits], table[i & row_mask, start:]
            w, b = weights[j >> n_row_bits], table[j & row_mask, start:]
            if len(terms) == 1:
                for column in range(width):
                    total[column] = _times(v, a[column])
            elif term == 0:
                for column in range(width):
                    total[column] = _add(_times(v, a[column]), _times(w, b[column]))
            else:
                for column in range(width):
                    so_far = _add(total[column], _times(v, a[column]))
                    total[column] = _add(so_far, _times(w, b[column]))


@compiled
def _depolarize(
    table: NDArray,
    start: int,
    sources: NDArray,
    targets: NDArray,
    weight: Any,
    excess: Any,
    result: NDArray,
) -> None:
    """Fill `result` with the formula of `depolarizing`. Each pass of the sum adds four rows."""
    width = result.shape[1]
    n_terms = sources.shape[1]
    shared = np.empty(width, table.dtype)
    for group in range(len(sources)):
        for term in range(0, n_terms, 4):
            a = table[sources[group, term], start:]
            b = table[sources[group, term + 1], start:]
            c = table[sources[group, term + 2], start:]
            d = table[sources[group, term + 3], start:]
            if term == 0:
                for i in range(width):
                    shared[i] = _add(_add(_add(a[i], b[i]), c[i]), d[i])
            else:
                for i in range(width):
                    shared[i] = _add(_add(_add(_add(shared[i], a[i]), b[i]), c[i]), d[i])
        for i in range(width):
            shared[i] = _times(weight, shared[i])

        for term in range(n_terms):
            source = table[sources[group, term], start:]
            target = result[targets[group, term]]
            for i in range(width):
                target[i] = _add(shared[i], _times(excess, source[i]))
        for term in range(n_terms, targets.shape[1]):
            target = result[targets[group, term]]
            for i in range(width):
                target[i] = shared[i]


@compiled
def _pairwise_sum(values: NDArray, length: int, scratch: NDArray) -> NDArray:
    """The result is the start of `scratch`, unless there is nothing to add."""
    while len(values) > length:
        half = len(values) // length // 2 * length
        upper = values[len(values) - half :]
        for index in range(half):
            scratch[index] = _add(values[index], upper[index])
        for index in range(half, len(values) - half):
            scratch[index] = values[index]
        values = scratch[: len(values) - half]
    return values


@compiled
def _entropy_terms(table: NDArray, sigma: NDArray, result: NDArray) -> None:
    for row in range(len(table)):
        lam = table[row]
        terms = result[row]
        for column in range(len(sigma)):
            terms[column] = _entropy_term(lam[column], sigma[column])


class CompiledTableArithmetic(TableArithmetic):
    """Doubles or pairs, with the loops over a table compiled."""

    def convolve(
        self, table: NDArray, columns: slice, edge: TrellisEdge, weights: NDArray
    ) -> NDArray:
        result = np.empty((edge.n_rows, columns.stop - columns.start), table.dtype)
        _convolve(table, columns.start, edge.origins, edge.terms, weights, result)
        return result

    def depolarize(
        self, table: NDArray, columns: slice, groups: RowGroups, weight: Any, excess: Any
    ) -> NDArray:
        result = np.empty((groups.targets.size, columns.stop - columns.start), table.dtype)
        _depolarize(table, columns.start, groups.sources, groups.targets, weight, excess, result)
        return result

    def pairwise_sum(self, values: NDArray, length: int = 1) -> NDArray:
        scratch = np.empty((len(values) + length) // 2, values.dtype)
        return _pairwise_sum(values, length, scratch)

    def entropy_terms(self, table: NDArray, sigma: NDArray) -> NDArray:
        terms = np.empty_like(table)
        _entropy_terms(table, sigma, terms)
        return terms


@cache
def compiled_form(arithmetic: TableArithmetic) -> TableArithmetic:
    return CompiledTableArithmetic(**vars(arithmetic))
