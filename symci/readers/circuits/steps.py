"""The instructions of a circuit or a model in the order in which they act, within the limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any

from symci.base.errors import InputError, LimitError, quoted
from symci.base.files import located
from symci.base.rationals import exact_text, rational
from symci.readers.circuits.sources import StimSource, require_depth, too_large

# Each instruction counts as one, and so does each of its targets.
MAX_SIZE = 200_000
MAX_FAULTS = 20_000
MAX_QUBITS = 100_000
_MAX_PLACES = 1000


@dataclass(frozen=True, eq=False)
class Step:
    """One instruction. All passes of a loop share its steps.

    Attributes:
        name: Stim's own name for it, whichever alias was written.
        instruction: Stim's object for it.
        place: Such as "Line 3", or "Instruction 3" in an object.
        tag: What it has in brackets, which means nothing to Stim.
        arguments: As they are written, where Stim holds only the nearest doubles.
    """

    name: str
    instruction: Any
    place: str
    tag: str
    arguments: tuple[str | float, ...]

    @cached_property
    def targets(self) -> list[Any]:
        return self.instruction.targets_copy()

    @cached_property
    def written_probabilities(self) -> tuple[Fraction, ...]:
        """The exact arguments of a noise instruction. Stim checks them only in doubles."""
        with located(self.place):
            exact = tuple(map(rational, self.arguments))
            if min(exact) < 0:
                raise InputError(f"A probability of {self.name} is negative.")
            if any(p.denominator > 10**_MAX_PLACES for p in exact):
                raise InputError(f"A probability may have only {_MAX_PLACES:,} decimal places.")
            if max(exact) > 1:
                largest = quoted(exact_text(max(exact)))
                raise InputError(f"A probability of {self.name} is {largest}, above 1.")
        return exact

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        """Stim lets rounded ones add up to 1 + 1e-7. Those are divided by their sum."""
        divisor = max(1, sum(self.written_probabilities))
        return tuple(p / divisor for p in self.written_probabilities)


def _step(source: StimSource, instruction: Any, position: int) -> Step:
    name = instruction.name if source.is_circuit else instruction.type
    doubles = instruction.gate_args_copy() if source.is_circuit else instruction.args_copy()
    if source.written is None:
        return Step(name, instruction, f"Instruction {position}", instruction.tag, tuple(doubles))
    line = int(instruction.tag)
    tag, arguments = source.written[line]
    # Stim takes an argument that is left blank for 0.
    decimals = [text.strip() or "0" for text in arguments.split(",")]
    return Step(name, instruction, f"Line {line}", tag, tuple(decimals) if doubles else ())


def _unrolled(
    source: StimSource, block: Any, positions: Iterator[int], depth: int
) -> tuple[list[Step], int]:
    """The steps of a block, and their size. A loop is measured before it is unrolled."""
    require_depth(depth)
    steps: list[Step] = []
    size = 0
    for item in block:
        position = next(positions)
        if hasattr(item, "repeat_count"):
            body, body_size = _unrolled(source, item.body_copy(), positions, depth + 1)
            n_passes = item.repeat_count
        else:
            body = [_step(source, item, position)]
            body_size = 1 + len(body[0].targets)
            n_passes = 1
        size += body_size * n_passes
        if size > MAX_SIZE:
            raise too_large(f"{MAX_SIZE:,} instructions and targets, with the loops unrolled")
        steps += body * n_passes
    return steps, size


def steps_of(source: StimSource) -> list[Step]:
    steps, _ = _unrolled(source, source.content, count(1), 0)
    if source.is_circuit and source.content.num_qubits > MAX_QUBITS:
        raise LimitError(
            f"The circuit names qubit {source.content.num_qubits - 1:,}. Number the qubits from 0 "
            f"to at most {MAX_QUBITS - 1:,}."
        )
    return steps


def require_few_faults(n_faults: int) -> None:
    if n_faults > MAX_FAULTS:
        raise too_large(f"{MAX_FAULTS:,} faults")
