"""Open a file of rates, and tell its format from its content."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from symci.base.errors import InputError, SymciError
from symci.base.files import decode, encoding_of, require_unpacked
from symci.base.records import json_values
from symci.readers.marks import NPY_MAGIC, ZIP_MAGIC
from symci.readers.noise.rate_tables.objects import table_of_object
from symci.readers.noise.rate_tables.table import RateTable, Remark
from symci.readers.noise.rate_tables.text import table_of_text

# A line that opens an object or a nested list: {"pX", {}, [[, [{ or [].
_JSON_START = re.compile(r'^[ \t]*(\{\s*["}]|\[\s*[\[{\]])', re.MULTILINE)
# The text after # or //. Strings are matched too, so that a # in one starts no comment.
_JSON_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"|(?:#|//)([^\n]*)')


def _array(data: bytes) -> Any:
    """The array of a .npy file. Unlike that of a code, it may have columns with names."""
    file = io.BytesIO(data)
    array = np.lib.format.read_array(file, allow_pickle=False)
    if file.read(1):
        raise InputError("More follows its first array; save several arrays with numpy.savez.")
    if array.size > len(data):
        raise InputError("Its array has a shape, but no content.")
    return array


def _arrays(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_unpacked(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise InputError("It is a workbook or a zip archive; save the table as CSV.")
        return {name.removesuffix(".npy"): _array(archive.read(name)) for name in names}


def _from_numpy(data: bytes) -> Any:
    try:
        return _array(data) if data.startswith(NPY_MAGIC) else _arrays(data)
    except SymciError:
        raise
    except Exception:  # numpy and zipfile report damage in many ways.
        raise InputError(
            "It is damaged, or holds Python objects; pickles are never read. Save an array of "
            "numbers, or columns by name with numpy.savez."
        ) from None


def text_of(data: bytes) -> str | None:
    """None for numpy's files. What is not Unicode is taken as Windows saves it, to keep a ‰."""
    if data.startswith((NPY_MAGIC, ZIP_MAGIC)):
        return None
    try:
        data.decode(encoding_of(data))
    except UnicodeDecodeError:
        if encoding_of(data) == "utf-8-sig":
            data = data.decode("cp1252", errors="replace").removeprefix("ï»¿").encode()
    return decode(data)


def _is_only_title(text: str) -> bool:
    """Whether what starts like JSON is a title, such as "[[5,1,3]] code", above a table."""
    line = text.partition("\n")[0]
    is_closed = line.count("[") == line.count("]") and line.count("{") == line.count("}")
    ending = _JSON_COMMENT.sub("", text).rstrip("`\x1a \t\n")
    return is_closed and not ending.endswith(("}", "]"))


def _from_json(text: str, start: int) -> RateTable:
    """One value, or one for each row. Any lines before it are titles."""
    head, body = text[:start], text[start:]
    body = re.sub(r"(?m)^```\s*$", "", body)
    values = [value for _, value in json_values("\n" * head.count("\n") + body)]
    table = table_of_object(values[0] if len(values) == 1 else values)
    titles = [line.strip("#/ \t") for line in head.split("\n") if not line.startswith("```")]
    comments = [comment.strip() for comment in _JSON_COMMENT.findall(body)]
    table.remarks += [Remark("title", title) for title in titles if title]
    table.remarks += [Remark("comment", comment) for comment in comments if comment]
    return table


def table_of_file(data: bytes) -> RateTable:
    """The table in a .npy or .npz file, in JSON, or in text."""
    text = text_of(data)
    if text is None:
        return table_of_object(_from_numpy(data))
    start = _JSON_START.search(text)
    if start is None or _is_only_title(text[start.start() :]):
        return table_of_text(text)
    return _from_json(text, start.start())
