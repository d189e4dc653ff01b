"""The one description of a closed form, from which every notation is printed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy

_TERMS_PER_BRACKET = 100


class Eta(sympy.Function):
    """η(t) = t log2 t, with η(0) = 0. `sympy.lambdify` finds its numeric form by itself."""

    @classmethod
    def eval(cls, t: sympy.Expr) -> sympy.Expr | None:
        if t.is_Number:
            return t * sympy.log(t, 2) if t > 0 else sympy.S.Zero
        return None

    @staticmethod
    def _imp_(t: Any) -> Any:
        if isinstance(t, mpmath.mpf):
            return t * mpmath.log(t, 2) if t > 0 else 0
        t = np.asarray(t, dtype=float)
        return t * np.log2(np.where(t > 0, t, 1))


class NestedSum(sympy.Sum):
    """A sum whose inner limits depend on the outer indices. sympy's own would try the innermost first, and give up."""

    def _terms(self, limits: Sequence[Any], indices: dict[sympy.Symbol, sympy.Expr]) -> Iterator[sympy.Expr]:
        if not limits:
            yield self.function.xreplace(indices)
            return
        index, first, last = limits[-1]
        for value in range(first, last.subs(indices) + 1):
            yield from self._terms(limits[:-1], indices | {index: sympy.Integer(value)})

    def doit(self, **hints: Any) -> sympy.Expr:
        if any(last.free_symbols - set(self.variables) for *_, last in self.limits):
            return self
        return sympy.Add(*self._terms(self.limits, {}))

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return None if self.free_symbols else self.doit().evalf(mpmath.libmp.prec_to_dps(prec) + 2, maxn=10_000)


S, S_BAR, D = sympy.symbols("S Sbar D")
# What one pattern adds to the coherent information at a repetition root.
SUMMAND = (Eta(sympy.factor_terms((S + D) / 2)), Eta(sympy.factor_terms((S - D) / 2)), -Eta(S + S_BAR) / 2)


@dataclass(frozen=True)
class Group:
    """`size` equal children of the root. State j has weight `weights[j]`, and state j XOR 1 is its complement."""

    size: sympy.Expr
    weights: Sequence[int]
    sums: Sequence[sympy.Symbol]
    differences: Sequence[sympy.Symbol]


@dataclass(frozen=True)
class Form:
    """Σ `terms`, plus, if there are `groups`, the sum of `SUMMAND` over one composition k of each group's size.

    A composition has the weight multinomial(k) Π w^k, and S = Π s^k, D = Π d^k, and S̄ is S with complemented states.
    Each definition may use the `arguments` and earlier definitions. A series is exact below x^`remainder`.
    """

    title: str
    arguments: Sequence[sympy.Symbol]
    definitions: Sequence[tuple[sympy.Symbol, sympy.Expr]]
    terms: Sequence[sympy.Expr]
    groups: Sequence[Group] = ()
    remainder: int | None = None

    @property
    def sums(self) -> list[sympy.Symbol]:
        return [s for group in self.groups for s in group.sums]

    @property
    def complements(self) -> list[sympy.Symbol]:
        return [self.sums[j ^ 1] for j in range(len(self.sums))]

    @property
    def differences(self) -> list[sympy.Symbol]:
        return [d for group in self.groups for d in group.differences]

    def _sum_over_compositions(self, values: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
        counts: list[sympy.Expr] = []
        limits, weight = [], sympy.S.One
        for group in self.groups:
            left = group.size
            for state, w in enumerate(group.weights, 1):
                k = left
                if state < len(group.weights):
                    k = sympy.Symbol(f"k{len(counts) + 1}", integer=True, nonnegative=True)
                    limits.append((k, 0, left))
                counts.append(k)
                weight *= sympy.Integer(w) ** k / sympy.factorial(k)
                left -= k
            weight *= sympy.factorial(group.size)
        products = {
            name: math.prod(values[factor] ** k for factor, k in zip(factors, counts, strict=True))
            for name, factors in ((S, self.sums), (S_BAR, self.complements), (D, self.differences))
        }
        return NestedSum(weight * sympy.Add(*SUMMAND).xreplace(products), *reversed(limits))

    def expression(self) -> sympy.Expr:
        values: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.definitions:
            values[name] = value.xreplace(values)
        terms = [term.xreplace(values) for term in self.terms]
        if self.groups:
            terms.append(self._sum_over_compositions(values))
        if len(terms) <= _TERMS_PER_BRACKET:
            return sympy.Add(*terms)
        # Python cannot compile a flat sum of thousands of terms.
        starts = range(0, len(terms), _TERMS_PER_BRACKET)
        return sympy.Add(*(sympy.Add(*terms[i : i + _TERMS_PER_BRACKET]) for i in starts), evaluate=False)
