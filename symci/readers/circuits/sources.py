"""Tell Stim's files and objects from other inputs, and have Stim read them."""

import os
import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import accumulate
from typing import Any, NamedTuple

from symci.base.errors import InputError, LimitError, quoted, require_extra
from symci.base.files import FilePath, located

MAX_LINES = 100_000
# Stim's parser overflows its stack on loops that are nested without end.
MAX_DEPTH = 100
ENCODER = (
    "a stim circuit with no noise and no observable, which does not say which qubits are its "
    "input; give the code's stabilizers"
)

# A line may close and open loops. Then comes one instruction: NAME[tag](arguments) targets.
_TAG = r"(?:\[[^\]\n]*\])?"
_LOOPS = rf"(?:[^\S\n]|\}}|repeat\b{_TAG}[^{{#\n]*\{{)*+"
_INSTRUCTION = rf"(?i)({_LOOPS}\w+)({_TAG})(?:(?=\(([^)]*)))?"
_ARGUMENTS = r"\([-+0-9.e, \t]*\)"
_QUBIT = r"[ \t]+!?[XYZ]?[0-9]+(?![0-9.,])"
_FLIPPED = r"[ \t]+[DL][0-9]+(?![\w.,])"
# Lines that no file of codes or of rates has. Those of a circuit are noise or its annotations.
_MODEL_LINES = (
    rf"error{_TAG}{_ARGUMENTS}{_FLIPPED}",
    rf"(?:detector|logical_observable){_TAG}(?:{_ARGUMENTS})?{_FLIPPED}",
)
_CIRCUIT_LINES = (
    rf"(?:[XYZ]|II?|(?:ELSE_)?CORRELATED)_ERROR{_TAG}{_ARGUMENTS}{_QUBIT}",
    rf"(?:DEPOLARIZE[12]|PAULI_CHANNEL_[12]|HERALDED_\w+){_TAG}{_ARGUMENTS}{_QUBIT}",
    rf"(?:E|M[A-Z]{{0,3}}){_TAG}\( *[0-9]*[.e][-0-9e]* *\){_QUBIT}",
    rf"DETECTOR{_TAG}(?:{_ARGUMENTS})?[ \t]+rec\[",
    rf"OBSERVABLE_INCLUDE{_TAG}{_ARGUMENTS}",
)
_MARKED_LINE = rf"(?im)^{_LOOPS}(?:({'|'.join(_MODEL_LINES)})|{'|'.join(_CIRCUIT_LINES)})"
# A line such as "H 0", which in a file of another name may be a row with its label.
_GATE_LINE = rf"(?im)^[ \t]*[a-z_]+{_TAG}(?:{_ARGUMENTS})?{_QUBIT}"
# A file may quote a circuit beside its code: below a key of YAML, or in a string or a comment of
# several lines. Stim has none of these signs, but in its own comments and tags.
_QUOTING_LINE = r"""(?m)^[^#[\n]*(?::\s|["']{3}|/\*)"""
_SUFFIX = r"(?i)\.(stim|dem)(?:\.(?:gz|bz2|xz))?$"


class StimSource(NamedTuple):
    """A `stim.Circuit` or a `stim.DetectorErrorModel`.

    If it came from a text, each instruction has the number of its line as its tag, and `written`
    holds what that line has in brackets and in parentheses.
    """

    content: Any
    is_circuit: bool
    written: dict[int, tuple[str, str]] | None = None


def of_object(source: object) -> StimSource | None:
    """None unless it is one of Stim's circuits or models."""
    for kind in type(source).__mro__:
        is_of_stim = kind.__module__.partition(".")[0] == "stim"
        if is_of_stim and kind.__name__ in ("Circuit", "DetectorErrorModel"):
            return StimSource(source, kind.__name__ == "Circuit")
    return None


def too_large(limit: str) -> LimitError:
    return LimitError(
        f"Stim's circuits and models are read only up to {limit}, and this one has more. "
        "A circuit's value is within reach for about 34 independent detectors and observables in "
        "each part, as in the rotated surface code of distance 3 over 4 rounds."
    )


def require_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"Loops may be nested only {MAX_DEPTH} deep.")


def complaint(error: Exception) -> str:
    """The first line of one of Stim's messages, as a sentence."""
    if isinstance(error, UnicodeError):  # Stim has quoted a part of a character.
        return "Only comments and tags may hold characters outside ASCII."
    line = str(error).partition("\n")[0]
    # The cause may come after a long list of arguments.
    return re.sub(r"\([^()]{60,}\)", "(...)", line)[:200].rstrip(".") + "."


def _parsed(lines: list[str], is_circuit: bool) -> Any:
    import stim

    # Without the last line end, Stim would read a tag that is left open until memory runs out.
    text = "\n".join(lines) + "\n"
    return stim.Circuit(text) if is_circuit else stim.DetectorErrorModel(text)


def _require_syntax(lines: list[str], is_circuit: bool) -> None:
    """Stim names no line. The bad one ends the shortest start that gets the same complaint."""

    def complaint_about(n_lines: int) -> str:
        try:
            _parsed(lines[:n_lines], is_circuit)
        except (ValueError, IndexError) as error:
            return complaint(error)
        return ""

    cause = complaint_about(len(lines))
    if not cause:
        return
    place = "it"
    if not cause.startswith("Unterminated block"):
        line = bisect_left(range(len(lines)), True, key=lambda n: complaint_about(n) == cause)
        place = f"line {line}"
    kind = "a circuit" if is_circuit else "a detector error model"
    raise InputError(f"Stim cannot read {place} as part of {kind}: {cause}")


def _of_text(text: str, is_circuit: bool) -> StimSource:
    require_extra("stim", "stim", "Reading a circuit or a detector error model")
    if text.count("\n") > MAX_LINES:
        raise too_large(f"{MAX_LINES:,} lines")
    braces = re.sub(r"\[[^\]\n]*|#.*|[^[#{}]+", "", text)
    require_depth(max(accumulate(1 if brace == "{" else -1 for brace in braces), default=0))
    lines = text.split("\n")
    _require_syntax(lines, is_circuit)

    # Tags have no effect in Stim, so they are free to carry the numbers of the lines.
    written = {}
    for number, line in enumerate(lines, 1):
        instruction = re.match(_INSTRUCTION, line)
        if instruction:
            lines[number - 1] = f"{instruction[1]}[{number}]{line[instruction.end() :]}"
            written[number] = (instruction[2][1:-1], instruction[3] or "")
    return StimSource(_parsed(lines, is_circuit), is_circuit, written)


def _suffix(path: FilePath) -> str | None:
    ending = re.search(_SUFFIX, os.fspath(path))
    return ending[1].lower() if ending else None


def _first_unquoted(line: str, text: str) -> re.Match[str] | None:
    """The first line of this pattern, unless a line before it may have opened a quotation."""
    found = re.search(line, text)
    if found and re.search(_QUOTING_LINE, text[: found.start()]):
        return None
    return found


def of_file(path: FilePath, text: str) -> StimSource | None:
    """None unless it has a line that only Stim's files have, or Stim's suffix and a gate."""
    marked = _first_unquoted(_MARKED_LINE, text)
    if marked:
        return _of_text(text, is_circuit=not marked[1])
    if not (_suffix(path) and _first_unquoted(_GATE_LINE, text)):
        return None
    if not find_spec("stim") and _suffix(path) == "stim":
        raise InputError(f"It seems to be {ENCODER}.")
    return _of_text(text, is_circuit=_suffix(path) == "stim")


@contextmanager
def minding_suffix(path: FilePath, text: str) -> Iterator[None]:
    """If another reader refuses a file with Stim's suffix, give Stim's complaint, if it has one."""
    try:
        yield
    except InputError:
        if _suffix(path) and find_spec("stim"):
            with located(f"File {quoted(path)}"):
                _of_text(text, is_circuit=_suffix(path) == "stim")
        raise
