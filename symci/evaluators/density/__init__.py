"""A symmetric state under error rates that differ by qubit, from its whole density matrix.

The method is in docs/state-proofs.md, "Error rates by qubit".
"""

from collections.abc import Iterator

from symci.codes.states import SymmetricState
from symci.evaluators.interface import Evaluator, Problem


def offers(problem: Problem) -> Iterator[Evaluator]:
    if problem.shape.joint:
        return
    if isinstance(problem.code, SymmetricState) and len(problem.shape.leaves) > 1:
        from symci.evaluators.density.evaluator import DensitySum

        yield DensitySum(problem.code, problem.shape)
