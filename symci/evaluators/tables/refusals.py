"""What is said of a table that is too large, where no other evaluator could take the input."""

import math

from symci.base.budget import Cost, current_limit
from symci.base.errors import option
from symci.base.text import counted
from symci.evaluators.tables.costs import typical_bits
from symci.evaluators.tables.parts import TablePart

# A rotated surface code of distance 3 adds this many detectors with each round.
_DETECTORS_PER_ROUND = 8


def too_large(part: TablePart, cost: Cost, is_circuit: bool) -> str:
    """The size of the largest part, and the size that would fit. `cost` is that of one value."""
    check, logical = ("detector", "observable") if is_circuit else ("check", "logical bit")
    n_bits = len(part.rows)
    has_erasure = any(fault.erasure for fault in part.faults)
    sentences = [
        f"The largest part has {counted(len(part.checks), f'independent {check}')} and "
        f"{counted(len(part.logicals), logical)}, which make a table of 2^{n_bits} entries"
        f"{' for each pattern of erasure' * has_erasure}."
    ]

    # Time and memory at least halve with each bit that is taken away.
    limit = current_limit()
    is_planned = math.isfinite(cost.seconds)
    excess = max(cost.seconds / limit.seconds, cost.bytes / limit.bytes) if is_planned else 2
    fitting = min(typical_bits(limit.seconds), n_bits - math.ceil(math.log2(excess)))
    n_rounds = (fitting - 1) // _DETECTORS_PER_ROUND
    example = ""
    if not is_circuit:
        example = f", as for a code with n + k = {fitting} and no erasure"
    elif n_rounds > 1:
        example = f", such as the rotated surface code of distance 3 over {n_rounds} rounds"
    if fitting > 0:
        sentences.append(
            f"The limits of {limit.seconds:g} s and {limit.bytes / 1e9:g} GB allow about "
            f"2^{fitting}{example}."
        )
    if is_planned:
        flags = option("--max-seconds and --max-gigabytes", "the limits with symci.limits")
        sentences.append(f"This one would take {cost}, if you raise {flags}.")
    return " ".join(sentences)
