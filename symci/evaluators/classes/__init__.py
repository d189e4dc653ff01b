"""The sum over a circuit's classes of syndromes (docs/method.md, "The block engine").

It suits every code, at a cost that grows with the number of classes.
"""

from collections.abc import Iterator

from symci.codes.graph import require_code
from symci.evaluators.classes.evaluator import ClassSum
from symci.evaluators.interface import Evaluator, Problem


def offers(problem: Problem) -> Iterator[Evaluator]:
    """An evaluator for any input that has a circuit."""
    if problem.circuit:
        yield ClassSum(require_code(problem.code), problem.circuit, problem.sweep)


def failure_offers(problem: Problem) -> Iterator[Evaluator]:
    """The same for the failure probability of the best decoder."""
    from symci.evaluators.classes.failure import ClassFailure

    if problem.circuit:
        yield ClassFailure(require_code(problem.code), problem.circuit)
