"""Open a file of codes, and tell its format from its content."""

import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from symci.base.errors import InputError, quoted
from symci.base.files import FilePath, decode, located, read_bytes
from symci.base.records import json_values
from symci.readers.circuits import sources
from symci.readers.circuits.experiments import read_experiment
from symci.readers.codes.containers import array_files, graph_files, matrix_files
from symci.readers.codes.containers.foreign import refuse_foreign_bytes, refuse_foreign_text
from symci.readers.codes.containers.yaml_files import yaml_values
from symci.readers.codes.description import Description, LabelledPart
from symci.readers.codes.labels import Role
from symci.readers.codes.matrices import Matrix
from symci.readers.codes.meaning.interpretation import interpret
from symci.readers.codes.reading import Reading, ReadOptions, report
from symci.readers.codes.records.documents import read_values
from symci.readers.codes.remarks.rereading import MAX_SUSPECTS, Suspect, read_despite_remarks
from symci.readers.codes.remarks.suspects import suspect_lines, without_lines
from symci.readers.codes.text.entries import FENCE
from symci.readers.codes.text.notation import numbered
from symci.readers.codes.text.texts import read_text, read_titles
from symci.readers.marks import NPY_MAGIC, ZIP_MAGIC
from symci.readers.states.tables import read_amplitudes

# Values with their places.
_Values = list[tuple[str, Any]]

# A line that starts with {", [{" or [[", perhaps after an assignment such as "code =".
_JSON_START = re.compile(r'^[ \t]*(?:\w{1,30} ?= ?)?((?:\[\s*)?\{\s*"|\[\s*\[\s*")', re.MULTILINE)
# The start of a Python dictionary, {'n':, which is group 1; or a line that starts with "key: ".
_YAML_KEY = re.compile(
    r"""^[ \t]*(?:\w{1,30} ?= ?)?(\{\s*['\w][^\n:]{0,30}:)|^(?:- )?[\w"'][^\n:]{0,60}:(?=\s)""",
    re.MULTILINE,
)
# What plain text seldom has: a "- item", an indented "key: ", a "key: |" or the line "---".
_YAML_NESTING = re.compile(r"^[ \t]*- \S|^[ \t]+\w[^\n:]{0,60}: |: [|>]-?$|^---$", re.MULTILINE)
# A comment that may be a heading, or a bullet with a label or a comment of another language.
_NOT_YAML = re.compile(
    r"#[ #]*(logical|gauge).*\n[ \t]*- |^[ \t]*- [^\n#]*(# *(logical|gauge)| (%|//|=) )",
    re.IGNORECASE | re.MULTILINE,
)
# A page of codetables.de has this heading, and rows such as [1 0 1|0 1 1].
_CODETABLES_HEADING = re.compile(r"Construction of an? (?:linear )?\[\[[0-9, ]+\]\]")
_CODETABLES_ROW = re.compile(r"\s*\[[0-9 ]+(\||$)")
_ARRAY_FILES: dict[bytes, tuple[str, Callable[[bytes], Any]]] = {
    NPY_MAGIC: (".npy", array_files.read_npy),
    ZIP_MAGIC: (".npz", array_files.read_npz),
    array_files.MAT_MAGIC: (".mat", array_files.read_mat),
}
# A file's suffix, in front of that of any compression: g6 in graphs.g6.gz.
_SUFFIXES = re.compile(r"\.(\w+)(?:\.(?:gz|bz2|xz))?$")


def _is_web_page(text: str) -> bool:
    """Whether it is HTML, or the text of a page of codetables.de."""
    if re.search(r"(?i)<(html|pre)\b", text):
        return True
    return bool(_CODETABLES_HEADING.search(text)) and "stabilizer matrix:" in text


def _codetables(text: str, description: Description) -> str:
    """The rows of the page, each on its line.

    Only its heading speaks of the code; the steps name others.
    """
    heading = _CODETABLES_HEADING.search(text)
    if heading:
        description.stated.take_prose(heading[0], "its heading")
    description.container = "a web page"
    return "\n".join(line if _CODETABLES_ROW.match(line) else "" for _, line in numbered(text))


def _from_position(text: str, start: int) -> str:
    """The text from `start` on, with every line under its old number."""
    return "\n" * text.count("\n", 0, start) + text[start:]


def _yaml(text: str, suffix: str, description: Description) -> _Values | None:
    """The records, if the text has YAML's structure and nothing that only plain text has."""
    key = _YAML_KEY.search(text)
    if not key or _NOT_YAML.search(text):
        return None
    is_dictionary = bool(key[1])
    if not (is_dictionary or suffix in ("yaml", "yml") or _YAML_NESTING.search(text)):
        return None
    start = key.start(1) if is_dictionary else key.start()
    head = text[:start].rpartition("\n")[0]
    titles = Description("")
    read_text(head, titles)
    if titles.parts:
        return None
    documents = yaml_values(_from_position(text, start))
    if not documents or not all(isinstance(value, dict | list) for _, value in documents):
        return None
    description.container = "YAML"
    read_titles(head, description)
    return [(f"The record on line {line}", value) for line, value in documents]


def _json(text: str, start: re.Match[str], description: Description) -> _Values:
    description.container = "JSON"
    values = list(json_values("\n" * text.count("\n", 0, start.start()) + text[start.start(1) :]))
    read_titles(text[: start.start()], description)
    return [(f"The record on line {line}", value) for line, value in values]


def _with_matrix(matrix: Matrix, titles: str, container: str, description: Description) -> None:
    description.container = container
    read_titles(titles, description)
    description.parts.append(LabelledPart(Role.UNKNOWN, matrix))


def _amplitudes(text: str, description: Description) -> _Values:
    if matrix_files.BANNER.search(text):
        raise InputError("Amplitudes are not read from Matrix Market; save them as .npy or CSV.")
    if re.search(r"(?m)^\s*\[", text):
        description.container = "JSON"
        return [(f"The array on line {line}", value) for line, value in json_values(text)]
    description.container = "a table"
    return [("", read_amplitudes(text, description.stated))]


def _from_text(
    text: str, suffix: str, description: Description, options: ReadOptions
) -> _Values | None:
    """Try the formats in turn, from the most marked to plain text.

    The result is as for `open_file`.
    """
    text = FENCE.sub("", text)
    json_start = _JSON_START.search(text)
    if options.input_format == "dicke" and not json_start:
        return _amplitudes(text, description)

    banner = matrix_files.BANNER.search(text)
    if banner:
        matrix = matrix_files.read_matrix_market(text, banner, description.stated)
        _with_matrix(matrix, text[: banner.start()], "Matrix Market", description)
        return None

    if graph_files.GRAPHML.search(text) or graph_files.GML.search(text):
        description.container = "GraphML" if graph_files.GRAPHML.search(text) else "GML"
        graph_files.read_markup(text, description, options)
        return None

    if _is_web_page(text):
        read_text(_codetables(text, description), description)
        return None

    alist_start = matrix_files.alist_start(text)
    if alist_start is not None:
        matrix = matrix_files.read_alist(text, alist_start, description.stated)
        _with_matrix(matrix, text[:alist_start], "an alist", description)
        return None
    if suffix == "alist" and text.strip():
        raise InputError(
            "An alist starts with two sizes, two largest weights, "
            "and a line of weights for each size."
        )

    refuse_foreign_text(text)
    if json_start:
        return _json(text, json_start, description)
    values = _yaml(text, suffix, description)
    if not values:
        read_text(text, description)
    return values


def content_of_file(path: FilePath) -> bytes | str:
    """The bytes of an array file, and the text of any other."""
    data = read_bytes(path)
    if data.startswith(tuple(_ARRAY_FILES)):
        return data
    refuse_foreign_bytes(data)
    return decode(data)


def suspects_of(content: bytes | str, source: str = "") -> list[Suspect]:
    """What may be a remark in a text.

    In JSON and YAML the keys are weighed, so only the lines above them count.
    """
    if isinstance(content, bytes):
        return []
    start = _JSON_START.search(content)
    if not start and _YAML_NESTING.search(content):
        start = _YAML_KEY.search(content)
    lines = content[: start.start()] if start else content
    return list(islice(suspect_lines(lines, source), MAX_SUSPECTS + 1))


def _graph6(text: str, suffix: str, name: str, options: ReadOptions) -> list[Reading]:
    """The graphs, or none if the text is not graph6 or sparse6."""
    if options.input_format not in (None, "graph6"):
        return []
    is_expected = options.input_format == "graph6" or suffix in ("g6", "s6")
    lines = graph_files.graph6_lines(text, is_expected)
    return [
        graph_files.read_graph6(line, f"{name}#{index}" if len(lines) > 1 else name, options)
        for index, line in enumerate(lines, 1)
    ]


def open_file(
    path: FilePath,
    content: bytes | str,
    description: Description,
    options: ReadOptions,
    left_out: Collection[Suspect] = (),
) -> _Values | list[Reading] | None:
    """Read a file as far as its format goes, without the remarks that are `left_out`.

    JSON, YAML and array files give values that are yet to be read. graph6 gives finished codes.
    Any other format fills the description, and gives None.
    """
    if isinstance(content, bytes):
        (magic,) = filter(content.startswith, _ARRAY_FILES)
        description.container, read = _ARRAY_FILES[magic]
        return [("", read(content))]
    text = without_lines(content, left_out)
    ending = _SUFFIXES.search(os.fspath(path))
    suffix = ending[1].lower() if ending else ""
    graphs = _graph6(text, suffix, description.name, options)
    return graphs or _from_text(text, suffix, description, options)


@contextmanager
def within(place: str) -> Iterator[None]:
    """As `located`, for input that may be nested without end."""
    with located(place):
        try:
            yield
        except RecursionError:
            raise InputError("It is nested too deeply.") from None


def read_file(path: FilePath, options: ReadOptions) -> list[Reading]:
    """Each code in the file."""
    name = "stdin" if path == "-" else os.fspath(path)

    def read(left_out: Collection[Suspect]) -> list[Reading]:
        description = Description(name)
        found: Any = open_file(path, content, description, options, left_out)
        if found is None:
            return [interpret(description, options)]
        if not found:
            raise InputError("It holds no code.")
        if isinstance(found[0], Reading):
            return found
        return list(read_values(found, description, options))

    place = f"File {quoted(path)}"
    with within(place):
        content = content_of_file(path)
        text = content if isinstance(content, str) else ""
        circuit = sources.of_file(path, text)
        experiment = read_experiment(circuit, name) if circuit else None
    if experiment:
        readings = [Reading(name, experiment.kind, experiment)]
    else:
        with sources.minding_suffix(path, text), within(place):
            readings = read_despite_remarks(read, suspects_of(content))
    report(quoted(name), readings)
    return readings
