"""A symmetric state under noise that tells its qubits apart, from its whole density matrix.

The method is in docs/state-proofs.md, "Error rates by qubit".
"""

from collections.abc import Iterator

from symci.codes.states import SymmetricState
from symci.evaluators.interface import Evaluator, Problem


def offers(problem: Problem) -> Iterator[Evaluator]:
    if isinstance(problem.code, SymmetricState) and not problem.shape.is_one_channel:
        from symci.evaluators.density.evaluator import DensitySum

        yield DensitySum(problem.code, problem.shape)
