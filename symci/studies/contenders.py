"""The codes of a study, and what evaluating them costs."""

from collections.abc import Sequence

from symci import codes
from symci.budget import Cost
from symci.channels import NO_SYMMETRY, Symmetry
from symci.codes import CodeLike
from symci.codes.graph import Code
from symci.errors import InputError, quoted
from symci.numerics.evaluator import Evaluator
from symci.spectra import Spectrum

# Below this estimate for the compiled kernel, numpy is done before that has loaded.
COMPILE_SECONDS = 1
TASK_SECONDS = 2


def all_codes(sources: Sequence[CodeLike | Spectrum]) -> list[Code]:
    return [
        code
        for source in sources
        for code in ([source.code] if isinstance(source, Spectrum) else codes.read_codes(source))
    ]


def contenders(sources: Sequence[CodeLike | Spectrum]) -> list[Code]:
    found = all_codes(sources)
    if not found:
        raise InputError("Give at least one code.")
    for code in found:
        if not code.n_logical:
            raise InputError(f"{quoted(code.name)} is not entangled with its environment, so it carries nothing.")
    return found


def title_for(sources: Sequence[object], found: Sequence[Code]) -> str:
    """The sources as they were typed, or else the names of their codes."""
    typed = [source for source in sources if isinstance(source, str)]
    names = typed if 0 < len(typed) == len(sources) <= 3 else [code.name for code in found]
    return ", ".join(names) if len(names) <= 3 else f"{names[0]}, …, {names[-1]}"


def point_cost(code: Code, symmetry: Symmetry = NO_SYMMETRY) -> Cost:
    return Evaluator(code, symmetry, compiled=True).cost(float_points=1)
