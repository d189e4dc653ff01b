"""Graphs from text files: adjacency matrices and edge lists."""

import codecs
import re
from pathlib import Path

from symci.codes.graph import Code, from_adjacency, from_edge_list
from symci.errors import InputError, LimitError, quoted

MAX_BYTES = 16_000_000
_Line = tuple[int, list[str]]
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    """Decode by the byte-order mark, or else as UTF-8. Only titles and comments can hold anything but ASCII."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{quoted(path)} is larger than the {MAX_BYTES // 10**6} MB that a graph file may have.")
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError("It is not text, or is UTF-16 with no byte-order mark; save it as UTF-8.")
    return text


def _data_lines(text: str) -> list[_Line]:
    """Numbered lines of fields, without comments, empty rows and a title."""
    lines = [
        (number, fields)
        for number, line in enumerate(text.splitlines(), 1)
        if (fields := re.findall(r"""[^\s,;"'\[\]\x1a]+""", re.split("[#%]", line)[0]))
    ]
    if lines and re.search(r"[^\W\d_]{2}", lines[0][1][0]):
        del lines[0]
    if not lines:
        raise InputError("It holds no graph.")
    return lines


def _whole_number(field: str, line: int) -> int:
    """Also takes 1.0 and 1.000e+00, as spreadsheets and numpy.savetxt write them."""
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]*(e\+0[0-9])?)?", field, re.IGNORECASE) and float(field).is_integer():
        return int(float(field))
    raise InputError(f"Line {line} has {quoted(field)} where a whole number, 0 or more, belongs.")


def _parse(text: str, n_environment: int, name: str) -> Code:
    lines = _data_lines(text)
    if all(len(fields) == 1 and fields[0].isdigit() for _, fields in lines):
        lines = [(number, list(fields[0])) for number, fields in lines]
        is_edge_list = False
    else:
        is_edge_list = len(lines[0][1]) == 2
    rows = [[_whole_number(field, number) for field in fields] for number, fields in lines]
    # As an edge list, two rows of zeros and ones would hold a loop or one edge twice.
    if len(rows) == 2 and max(map(max, rows)) <= 1:
        is_edge_list = False
    for number, fields in lines:
        if is_edge_list and len(fields) != 2:
            raise InputError(f"Line {number} has {len(fields)} entries, but an edge has 2.")
        if not is_edge_list and len(fields) != len(rows):
            raise InputError(f"Line {number} has {len(fields)} entries, but the matrix has {len(rows)} rows.")
    if is_edge_list and min(map(min, rows)) > 0:
        raise InputError("No edge touches vertex 0; number the vertices from 0, or give an adjacency matrix.")
    return (from_edge_list if is_edge_list else from_adjacency)(rows, n_environment, name)


def read_graph(path: Path, n_environment: int) -> Code:
    try:
        return _parse(read_text(path), n_environment, str(path))
    except InputError as error:
        raise InputError(f"File {quoted(path)}: {error}") from None
