"""The table of syndromes by logical errors, as far as the noise can reach it.

With k logical qubits the coherent information is k - H(logical error | syndrome), and the table
holds the joint probabilities λ (docs/error-correction.md). This evaluator suits codes of a few
dozen qubits that have no blocks to speak of, correlated noise, and circuits. It proves as fast as
it estimates.

1. `problems` lists the independent faults of an input, and `cutting` groups them into `parts`.
2. `ordering` chooses the order of a part's faults.
3. `trellis` plans their convolution, one fault at a time, with a short way for `depolarizing` ones.
4. `walk` follows that plan in one `arithmetic`, and bounds the rounding errors.
5. `evaluator` adds up the parts' entropies, and `failure` their chances to defeat the best decoder.
   Both have their walks and `costs` from `plans`, and need no walk for a part with `whole_bits`.
6. `refusals` words what would fit, where a table does not.
"""

import math
from collections.abc import Iterator

from symci.evaluators.interface import Evaluator, Problem
from symci.evaluators.tables.parts import MAX_BITS
from symci.evaluators.tables.problems import CutTable, table_of
from symci.evaluators.tables.qubits import has_independent_flips

# Finding the parts of a longer code would delay all work on it, and they are hardly ever small.
_MAX_QUBITS = 256
# A table of this many bits takes some milliseconds, which only a search over many codes notices.
_SMALL_BITS = 17


def _most_useful_bits(problem: Problem) -> float:
    """The size past which a table cannot beat the sum over classes, and is not worth planning."""
    circuit = problem.circuit
    if circuit is None:
        return math.inf
    class_bits = math.log2(circuit.n_eigenvalues + circuit.n_inner_entries)
    if class_bits < 13:
        # That sum takes less than the few milliseconds of planning.
        return 0
    if class_bits < 17:
        # Its proofs are still quick, so a table can win only in floats.
        return class_bits + 2
    # Its proofs need balls, where those of a table need only doubles.
    return min(class_bits + 10, MAX_BITS)


def _table_within(problem: Problem, most_bits: float, shared_erasure: bool) -> CutTable | None:
    """The table, if no part has more bits. Where no other evaluator suits, any table is taken."""
    code = problem.code
    if problem.circuit is None:
        return table_of(code, problem.shape, shared_erasure)
    n = code.require_n()
    if not most_bits or n > _MAX_QUBITS:
        return None

    # Errors that generate all Paulis on each qubit reach all 2^(n+k) entries, in one part or two.
    leaves = problem.shape.leaves
    if all(sum(leaf.possible) > 2 for leaf in leaves):
        n_parts = 2 if any(map(has_independent_flips, leaves)) else 1
        if (n + code.max_ebits) / n_parts > most_bits:
            return None

    table = table_of(code, problem.shape, shared_erasure)
    return table if table and all(part.fits(most_bits) for part in table.parts) else None


def offers(problem: Problem) -> Iterator[Evaluator]:
    """The evaluator of tables, for a circuit, and for a code on which it may be the quickest."""
    k = problem.code.k
    table = _table_within(problem, _most_useful_bits(problem), shared_erasure=True)
    if table and k is not None:
        from symci.evaluators.tables.evaluator import TableEvaluator

        yield TableEvaluator(table, k, problem.sweep)


def failure_offers(problem: Problem) -> Iterator[Evaluator]:
    """The same for the probability that the best decoder fails."""
    most_bits = max(_most_useful_bits(problem), _SMALL_BITS)
    table = _table_within(problem, most_bits, shared_erasure=False)
    if table:
        from symci.evaluators.tables.failure import TableFailure

        yield TableFailure(table, problem.sweep)
