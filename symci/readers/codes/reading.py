"""What a user asks of a reader, what comes back, and how the user is told about it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

from symci.base.errors import InputError, option, quoted, suggestion, whole_number
from symci.base.notices import listener
from symci.base.rationals import exact_text
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.stabilizers import Stabilizers
from symci.codes.states import StateOfRows
from symci.readers.names import AnyCode

# The letters are the Paulis that 1, w and w^2 stand for.
GF4_LAYOUTS = tuple(
    f"{kind}:{''.join(order)}" for kind in ("gf4", "gf4-linear") for order in permutations("XYZ")
)
LAYOUTS = ("xz", "zx", "interleaved", *GF4_LAYOUTS)
SPARSE_FORMATS = ("sparse", "sparse1")
EDGE_FORMATS = ("edges", "edges1")
ALIST_FORMATS = ("alist", "alist-rows")
FIRST_INDEX = {"sparse": 0, "sparse1": 1, "edges": 0, "edges1": 1}
INPUT_FORMATS = ("paulis", *FIRST_INDEX, "adjacency", "graph6", *ALIST_FORMATS, "dicke", *LAYOUTS)
FORMATS_IN_BRIEF = ", ".join(
    name for name in INPUT_FORMATS if ":" not in name or name.endswith("XZY")
)

_MOST_SHOWN = 6


class AmbiguityError(InputError):
    """An input is a code in more than one way."""


@dataclass(frozen=True)
class ReadOptions:
    """The options that say what an input leaves open."""

    input_format: str | None = None
    n_environment: int | None = None
    logical_qubits: int | None = None

    def __post_init__(self) -> None:
        if self.input_format not in (None, *INPUT_FORMATS):
            hint = suggestion(str(self.input_format), INPUT_FORMATS)
            raise InputError(
                f"Unknown input format {quoted(self.input_format)}.{hint} Formats are "
                f"{FORMATS_IN_BRIEF}."
            )
        if self.n_environment is not None:
            whole_number(self.n_environment, f"The size of the reference ({reference_option()})", 0)
        if self.logical_qubits is not None:
            whole_number(self.logical_qubits, option("--logical-qubits"))


@dataclass(frozen=True)
class Reading:
    """A code, the words for its format, and the author's names of a graph's reference vertices."""

    name: str
    form: str
    code: AnyCode | StateOfRows | Experiment
    reference: Sequence[object] | None = None


def format_option(*names: str) -> str:
    """How a message offers these input formats."""
    return " or ".join(
        [option(f"--input-format {names[0]}"), *(option(name, f'"{name}"') for name in names[1:])]
    )


def reference_option() -> str:
    return option("--env", "n_environment")


def only_reading(candidates: Iterable[Callable[[], Reading]], remedy: str) -> Reading:
    """The one code that the candidates give. If all fail, the first says why."""
    readings: dict[object, Reading] = {}
    errors = []
    for candidate in candidates:
        try:
            reading = candidate()
            code = reading.code
            key = frozenset(code.generators) if isinstance(code, Stabilizers) else code
            readings.setdefault(key, reading)
        except InputError as error:
            errors.append(error)
    if len(readings) > 1:
        raise AmbiguityError(f"It can be read in two ways; {remedy}.")
    if not readings:
        raise errors[0]
    return readings.popitem()[1]


def _abridged(texts: list[str]) -> list[str]:
    return texts if len(texts) <= _MOST_SHOWN else [*texts[:2], "...", texts[-1]]


def vertices_text(labels: Sequence[object]) -> str:
    """How a message names these vertices."""
    shown = _abridged([str(label) if isinstance(label, int) else quoted(label) for label in labels])
    if not shown:
        return "no vertex"
    if len(shown) == 1:
        return f"vertex {shown[0]}"
    return f"vertices {', '.join(shown)}"


def _shape(reading: Reading) -> str:
    """The sizes of what was read, and the vertices of a graph's reference."""
    code = reading.code
    if isinstance(code, StateOfRows):
        return f"{code.n or 'infinitely many'} qubits in {len(code.rows)} rows"
    if isinstance(code, Experiment):
        return f"{code.sizes}, at the level x = {exact_text(code.level)}"
    if not isinstance(code, Code):
        return f"[[{code.n_qubits},{code.k}]]"
    last = range(code.n, code.n + code.n_reference)
    reference = vertices_text(last if reading.reference is None else reading.reference)
    return f"[[{code.n},{code.k}]] with {reference} as the reference"


def report(source: str, readings: Sequence[Reading]) -> None:
    """Say on the command line what a file was taken for."""
    tell = listener.get()
    if not tell:
        return
    forms = " and ".join(dict.fromkeys(each.form for each in readings))
    shapes = list(dict.fromkeys(map(_shape, readings)))
    count = f"{len(readings):,} codes, " if len(readings) > 1 else ""
    tell(f"Read {source} as {forms}: {count}{'; '.join(_abridged(shapes))}.")
