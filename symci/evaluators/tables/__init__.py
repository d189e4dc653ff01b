"""The table of syndromes by logical errors, as far as the noise can reach it.

With k logical qubits the coherent information is k - H(logical error | syndrome), and the table
holds the joint probabilities λ (docs/error-correction.md). This evaluator suits codes of a few
dozen qubits that have no blocks to speak of, and it proves as fast as it estimates.

1. `problems` lists the independent faults of an input, and `cutting` groups them into `parts`.
2. `ordering` chooses the order of a part's faults.
3. `trellis` plans their convolution, one fault at a time.
4. `walk` follows that plan in one `arithmetic`, and bounds the rounding errors.
"""

from collections.abc import Iterator

from symci.evaluators.interface import Evaluator, Problem
from symci.evaluators.tables.problems import table_of
from symci.evaluators.tables.qubits import has_independent_flips

# Finding the parts of a longer code would delay all work on it, and they are hardly ever small.
_MAX_QUBITS = 256
# A table with more bits would take days. The bounds on rounding assume no more logical bits.
_MAX_BITS = 44


def _most_useful_entries(problem: Problem) -> float:
    """The size past which a table cannot beat the sum over classes, and is not worth planning."""
    circuit = problem.circuit
    if circuit is None:
        return 2.0**_MAX_BITS
    class_entries = circuit.n_eigenvalues + circuit.n_inner_entries
    if class_entries < 2**13:
        # That sum takes less than the few milliseconds of planning.
        return 0
    if class_entries < 2**17:
        # Its proofs are still quick, so a table can win only in floats.
        return 4 * class_entries
    # Its proofs need balls, where those of a table need only doubles.
    return min(1000 * class_entries, 2.0**_MAX_BITS)


def offers(problem: Problem) -> Iterator[Evaluator]:
    """The evaluator of tables, for a code whose parts are all small enough."""
    code = problem.code
    if code.k is None or (code.n or 0) > _MAX_QUBITS:
        return
    most_entries = _most_useful_entries(problem)
    if not most_entries:
        return

    # Errors that generate all Paulis on each qubit reach all 2^(n+k) entries, in one part or two.
    leaves = problem.shape.leaves
    if code.n and all(sum(leaf.possible) > 2 for leaf in leaves):
        n_parts = 2 if any(map(has_independent_flips, leaves)) else 1
        if 2 ** ((code.n + code.k) / n_parts) > most_entries:
            return

    table = table_of(code, problem.shape)
    if table is None:
        return
    for part in table.parts:
        if part.least_entries > most_entries or len(part.logicals) > _MAX_BITS:
            return
    from symci.evaluators.tables.evaluator import TableEvaluator

    yield TableEvaluator(table, code.k, problem.sweep)
