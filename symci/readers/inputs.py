"""Codes and states, from whatever a user holds."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from symci.base.errors import InputError, option, quoted
from symci.codes.experiments import Experiment
from symci.codes.graph import Code, require_code, with_frames
from symci.codes.infinite_states import InfiniteState
from symci.codes.inputs import Input, ResultOfCode
from symci.codes.limits import LimitOfCodes
from symci.codes.states import StateOfRows, SymmetricState
from symci.readers.circuits import sources
from symci.readers.codes.reading import Reading, ReadOptions, reference_option
from symci.readers.limits import named_limit
from symci.readers.names import (
    AnyCode,
    as_graph,
    inside_one_frame,
    is_combination,
    named_code,
    named_range,
    unknown_name,
)

# A Code, a name, a path, or any of the objects that `code` lists.
CodeLike = Any
# Each kind of `Input` by name, so that a user's type checker sees the attributes of what is read.
AnyInput = Code | SymmetricState | InfiniteState | LimitOfCodes | Experiment
Item = TypeVar("Item")
# The text of a Pauli word, or of a few.
_PAULI_LETTERS = re.compile(r"[-+−IXYZ_.,;\[\]\s]*", re.IGNORECASE)


def only(found: Sequence[Item], source: object) -> Item:
    """The one code that the source holds."""
    if len(found) > 1 and isinstance(source, list | tuple):
        raise InputError(
            f"This list holds {len(found)} codes where one is needed. Make one call for each, "
            "or rank them with symci.search."
        )
    if len(found) > 1:
        raise InputError(f"{quoted(source)} holds {len(found)} codes where one is needed.")
    return found[0]


# The readers load when they are first needed, so that a named code does not wait for them.
def _read_file(path: Any, options: ReadOptions) -> list[Reading]:
    if isinstance(path, str) and path != "-" and not os.path.exists(path):
        raise unknown_name(path)
    from symci.readers.codes.files import read_file

    return read_file(path, options)


def _read_object(source: Any, options: ReadOptions) -> list[Reading]:
    from symci.readers.codes.objects import calling, read_object

    with calling(source):
        return read_object(source, options)


def _as_input(reading: Reading, unnamed: str | None = None) -> Input:
    """The state, or the code as a graph. `unnamed` replaces the default name of an object."""
    if isinstance(reading.code, StateOfRows | Experiment):
        return reading.code
    return as_graph(reading.code, unnamed if unnamed and reading.name == "graph" else reading.name)


def _experiment_with_options(found: Experiment, options: ReadOptions) -> Experiment:
    of_codes = {
        reference_option(): options.n_environment,
        option("--input-format"): options.input_format,
    }
    for flag, value in of_codes.items():
        if value is not None:
            raise InputError(f"{quoted(found.name)} is {found.kind}, and {flag} is for codes.")
    if options.logical_qubits is None:
        return found
    return found.with_logical_qubits(options.logical_qubits)


def _with_options(found: Input, options: ReadOptions) -> AnyInput:
    """The input, if the options have a meaning for it and its reference has the size they ask."""
    if isinstance(found, Experiment):
        return _experiment_with_options(found, options)
    if options.logical_qubits is not None:
        raise InputError(
            f"{quoted(found.name)} is {found.kind}, and {option('--logical-qubits')} is for "
            "circuits and detector error models."
        )
    if options.n_environment not in (None, getattr(found, "n_reference", None)):
        raise InputError(
            f"{quoted(found.name)} fixes its own reference; "
            f"{reference_option()} is for bare graphs."
        )
    return cast(AnyInput, found)


def in_named_frame(found: Sequence[Input], frame: str, name: str) -> list[Input]:
    """The inputs of the name frames(CODE,FRAME), from those of CODE. A single one has that name."""
    framed = [each.in_frame(frame) for each in found]
    if len(framed) > 1:
        return framed
    return [replace(cast(AnyInput, each), name=name.strip()) for each in framed]


def _is_whole_source(item: object) -> bool:
    """Whether it is a code by itself, and no Pauli word or row of one."""
    if not isinstance(item, str):
        return isinstance(item, Input | ResultOfCode | os.PathLike) or bool(sources.of_object(item))
    if _PAULI_LETTERS.fullmatch(item):
        return False
    if os.path.isfile(item) or is_combination(item):
        return True
    return bool(named_limit(item, graph_code) or named_range(item) or named_code(item))


def is_list_of_codes(source: object) -> bool:
    """Whether it lists names, files or codes, and not the generators or rows of one code."""
    if not isinstance(source, list | tuple) or not any(map(_is_whole_source, source)):
        return False
    for item in source:
        if isinstance(item, str) and re.fullmatch(r"[-+−]?[IXYZ_.]+", item.strip().upper()):
            raise InputError(
                f"This list has whole codes, and also the Pauli word {quoted(item)}. "
                "Put the generators of each code in a list of their own."
            )
    return True


def _inputs(source: CodeLike, options: ReadOptions) -> Sequence[Input]:
    """All that the source holds. A string is a name if it can be one, and otherwise a path."""

    def code_in_file(path: str) -> AnyCode:
        found = only(_read_file(path, options), path).code
        return require_code(found) if isinstance(found, StateOfRows | Experiment) else found

    if isinstance(source, Input):
        return [source]
    if isinstance(source, ResultOfCode):
        return [source.code]
    if is_list_of_codes(source):
        return [each for item in source for each in _inputs(item, options)]
    if isinstance(source, str):
        framed = inside_one_frame(source)
        if framed and not (named_code(source) or named_range(source)):
            inner, frame = framed
            return in_named_frame(_inputs(inner, options), frame, source)
        limit = named_limit(source, graph_code)
        if limit:
            return [limit]
        members = named_range(source)
        if members:
            return members
        named = named_code(source, code_in_file)
        if named:
            return [named]
    if isinstance(source, str | os.PathLike):
        return list(map(_as_input, _read_file(source, options)))
    return [_as_input(each, "stabilizers") for each in _read_object(source, options)]


def read_codes(
    source: CodeLike,
    *,
    n_environment: int | None = None,
    input_format: str | None = None,
    logical_qubits: int | None = None,
) -> list[AnyInput]:
    """Every code in a source that may hold several.

    Args:
        source: Anything that `code` takes; or a range such as "1-in-2..60", a graph6 file, a file
            or list of several records, or a list of names, files and codes.
        n_environment: As for `code`.
        input_format: As for `code`.
        logical_qubits: As for `code`.

    Returns:
        The codes, in the order of the source. Those of a file are named FILE#1, FILE#2 and so on,
        unless they have names or keys of their own.

    Raises:
        InputError: If any of them is malformed or ambiguous, or contradicts what it states.
        LimitError: If the source or a code in it is too large.

    Example:
        >>> [each.name for each in read_codes("1-in-2..4")]
        ['1-in-2', '1-in-3', '1-in-4']
        >>> [each.n for each in read_codes(["steane", "shor"])]
        [7, 9]
    """
    options = ReadOptions(input_format, n_environment, logical_qubits)
    return [_with_options(each, options) for each in _inputs(source, options)]


def _framed(found: Input, frames: Sequence[str]) -> AnyInput:
    """The input with these frames. A symmetric state takes one for all its qubits."""
    if not isinstance(found, SymmetricState | InfiniteState):
        return with_frames(require_code(found), frames)
    given = [frames] if isinstance(frames, str) else list(frames)
    if len(given) not in (1, found.n) or any(frame != given[0] for frame in given):
        raise InputError("A symmetric state has one frame for all its qubits.")
    return replace(found, frame=given[0])


def code(
    source: CodeLike = None,
    *,
    edges: Iterable[Sequence[int]] | None = None,
    hx: Any = None,
    hz: Any = None,
    n_environment: int | None = None,
    input_format: str | None = None,
    frames: Sequence[str] | None = None,
    logical_qubits: int | None = None,
    name: str | None = None,
) -> AnyInput:
    """A code, a symmetric state or a noisy circuit, from a name, a file or a Python object.

    Args:
        source: A name such as "steane"; the path of a file; any iterable of Pauli words, or of the
            Pauli operators of stim, qiskit, cirq or OpenFermion; a code object of qldpc, qecsim or
            PanQEC; a numpy or scipy matrix; a networkx graph; a spectrum, which stands for its
            code; a dictionary with the keys of a JSON file; or a `stim.Circuit` or a
            `stim.DetectorErrorModel`. The leftmost letter of a word is qubit 0, also in the label
            of a qiskit Pauli, where qiskit itself counts from the right.
        edges: In place of `source`, a graph's edges, on vertices numbered from 0.
        hx: In place of `source`, the X checks of a CSS code, as a matrix or a file. It may be
            empty.
        hz: Its Z checks.
        n_environment: How many of a graph's last vertices are its reference: 1, unless the graph
            says otherwise.
        input_format: What an ambiguous input holds, such as "xz", "edges1", or "dicke" for a
            state's amplitudes.
        frames: For each system qubit a permutation of "XYZ"; see `Code`. A symmetric state takes
            one for all.
        logical_qubits: How many qubits the observables of a circuit or a model belong to. It is one
            for each, unless a circuit tracks both X and Z of a qubit.
        name: What results call it.

    Returns:
        A `Code`; or for amplitudes a `SymmetricState`, or an `InfiniteState` if `n_system` is
        "inf". A name such as "5-in-inf" gives the limit of a family of codes, whose `n_system` is
        infinite. A circuit or a detector error model gives an `Experiment`.

    Raises:
        InputError: If the input is malformed or ambiguous, holds several codes, or contradicts what
            it states.
        LimitError: If it is too large.

    Warns:
        UserWarning: If a key or a heading is passed over as a remark, or if the input has a second,
            less likely reading, as when the names and the order of a networkx graph's nodes pick
            different references.

    Example:
        >>> code(["XXXX", "ZZZZ"], name="iceberg")
        <Code iceberg: 4 system, 2 reference>
        >>> code(edges=[(0, 1), (0, 2)]) == code("1-in-2")
        True
        >>> code(hx=[], hz=[[1, 1, 0], [0, 1, 1]]).n_logical
        1
    """
    n_given = sum(each is not None for each in (source, edges, hx))
    if n_given != 1 or (hx is None) != (hz is None):
        raise InputError("Give one of a code, a list of edges, or both Hx and Hz.")
    options = ReadOptions(input_format, n_environment, logical_qubits)
    if edges is not None:
        from symci.readers.codes.objects import calling, read_edges

        with calling(edges):
            found = _as_input(read_edges(edges, options))
    elif hx is not None:
        from symci.readers.codes.halves import read_halves

        found = _as_input(read_halves(hx, hz, options))
    else:
        found = only(_inputs(source, options), source)
    result = _with_options(found, options)
    if frames is not None:
        result = _framed(result, frames)
    return result if name is None else replace(result, name=name)


def read_input(source: CodeLike) -> Input:
    """As `code` with no options, under a name that no argument hides."""
    return code(source)


def graph_code(source: CodeLike) -> Code:
    """As `code`, for work that has no meaning for a symmetric state."""
    return require_code(code(source))
