"""The coherent information of a symmetric state, as a sum over the spin blocks of its output.

Numbers of equations are those of docs/state-proofs.md. Its r is the `rank` here, its s the
`singlets`, and its D the `offset`. In the order of a proof:

    erasure         averages over the number of erased qubits, by equation (20)
    evaluator       chooses a method, by the estimates in `costs`
    noise           finds an axis about which the noise is symmetric
    amplitudes      turns the state to that axis, and leaves out tiny amplitudes
    support, lines  tell which entries of a spin block can differ from 0
    truncation      chooses the spin blocks and rows that matter
    any_channel/    builds spin blocks by equations (3) to (5),
    near_pole/      or by equations (6) to (8),
    any_weight/     or by equations (9) to (11)
    blocks          encloses the entropies of one spin block, with `../arithmetic/`
    total           adds them up, and bounds all that was left out
"""

from collections.abc import Iterator

from symci.codes.states import SymmetricState
from symci.evaluators.interface import Evaluator, Problem


def offers(problem: Problem) -> Iterator[Evaluator]:
    if isinstance(problem.code, SymmetricState) and problem.shape.is_one_channel:
        from symci.evaluators.spins.erasure import ErasureSum
        from symci.evaluators.spins.evaluator import SpinSum

        leaf = problem.shape.leaves[0]
        spins = SpinSum(problem.code, leaf.symmetry)
        yield ErasureSum(spins) if leaf.erased else spins
