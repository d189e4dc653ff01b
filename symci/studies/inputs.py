"""The inputs of a study, and what evaluating them costs."""

from collections.abc import Sequence

from symci.base.budget import Cost
from symci.base.errors import InputError, quoted
from symci.base.files import located
from symci.codes.inputs import Input
from symci.evaluators.choice import Cheapest
from symci.noise.interface import Noise
from symci.noise.shapes import ANY_PAULI, Shape
from symci.readers.channels import noise_on
from symci.readers.inputs import CodeLike, read_codes

# Work that is estimated to take less is done by numpy before compiled code has loaded.
COMPILE_SECONDS = 1
# About how long a worker's task should take.
TASK_SECONDS = 2
# So many points that an evaluator's preparation hardly counts.
SWEEP_POINTS = 10_000


def all_inputs(sources: Sequence[CodeLike]) -> list[Input]:
    """Every input that the names, ranges, files and objects stand for, in order."""
    return [code for source in sources for code in read_codes(source)]


def entangled_inputs(sources: Sequence[CodeLike]) -> list[Input]:
    """As `all_inputs`, but there must be one at least, and each must be entangled."""
    inputs = all_inputs(sources)
    if not inputs:
        raise InputError("Give at least one code.")
    for each in inputs:
        if not each.is_entangled:
            raise InputError(
                f"{quoted(each.name)} is not entangled with its reference, so it carries nothing."
            )
    return inputs


def noise_on_all(inputs: Sequence[Input], stated: Noise) -> Noise:
    """The noise on the largest input. An input that it cannot act on is refused by name.

    Only Stim noise depends on the size, since it leaves the qubits that it does not name alone.
    """
    by_size = {}
    for each in inputs:
        # An input of infinitely many qubits names itself.
        with located(quoted(each.name) if each.n else ""):
            by_size[each.n or 0] = noise_on(each, stated)
    return by_size[max(by_size)] if by_size else stated


def title_for(sources: Sequence[object], found: Sequence[Input]) -> str:
    """The sources as they were typed, or else the names of their codes."""
    typed = [source for source in sources if isinstance(source, str)]
    names = typed if 0 < len(typed) == len(sources) <= 3 else [code.name for code in found]
    return ", ".join(names) if len(names) <= 3 else f"{names[0]}, …, {names[-1]}"


def mean_cost(evaluator: Cheapest, n_points: int) -> Cost:
    """The time for one value in floats among `n_points`, and the memory for them all.

    An input with an obstacle is refused here by name, since no smaller study would reach it. So
    studies may add up and store their costs as plain seconds and bytes.
    """
    cost = evaluator.estimate_cost(n_points)
    if cost.obstacle:
        cost.require(f"The coherent information of {quoted(evaluator.code.name)}")
    return cost.repeated(1 / n_points)


def point_cost(code: Input, shape: Shape = ANY_PAULI) -> Cost:
    """The `mean_cost` in a long sweep."""
    return mean_cost(Cheapest(code, shape, sweep=True), SWEEP_POINTS)
