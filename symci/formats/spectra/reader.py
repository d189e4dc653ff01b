"""Read spectra back: symci's JSON, CoffeeCode's JSON, and CoffeeCode's archives."""

import io
import os
import re
import tarfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from flint import fmpz_mpoly_ctx

from symci.base.budget import Cost
from symci.base.errors import InputError, quoted
from symci.base.files import FilePath, start_of
from symci.base.records import field, require_version
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.engines.spectra.polynomials import (
    EXPANDED,
    Q_CONTEXT,
    Ring,
    is_by_value,
    rows_by_value,
)
from symci.engines.spectra.rows import BatchedRows, Row, batches_of, degree_of, stored_rows
from symci.engines.spectra.spectrum import Spectrum
from symci.formats.noise import noise_of_spectrum
from symci.formats.spectra.circuits import circuit_from_fields
from symci.formats.spectra.headers import FORMAT, VERSION, agrees, coffeecode_graph, form_from
from symci.formats.spectra.layouts import COFFEECODE, OWN
from symci.formats.spectra.parsing import Opener, parsed_header, parsed_rows
from symci.formats.spectra.scanning import scanned
from symci.formats.spectra.writer import checksum
from symci.noise.interface import Noise
from symci.readers.codes.json_codes import code_from_fields
from symci.readers.inputs import CodeLike, graph_code

DAMAGED_CONTAINER = (EOFError, OSError, tarfile.TarError, zlib.error)
_KEYS = rb'"(symci-spectrum|lambda|lambda_a|tuples|conventions)"'
# In CoffeeCode's format, a large graph fills the start of the file.
_LONG_HEADER = rb'\A\{"k_sys":\d+,"k_env":\d+,"adjacency":[^}]*\Z'
# A member of an archive is held in memory about this many times over while it is read.
_MEMBER_COPIES = 3


class _Content:
    """A file's header and tables: scanned in bulk if it is as symci writes it, or else parsed."""

    def __init__(self, opened: Opener) -> None:
        self._opened = opened
        self.header, self._tables = scanned(opened) or (parsed_header(opened), {})

    def rows(self, key: str, context: fmpz_mpoly_ctx) -> Iterable[Row]:
        """The table under `key`. One in the wrong variables goes to the parser, which says so."""
        if key in self._tables:
            batches = self._tables[key]
            if all(len(batch.monomials[0]) == context.nvars() for batch in batches):
                return stored_rows(context, batches)
        return parsed_rows(self._opened, key, context)


def _stored(rows: Iterable[Row], context: fmpz_mpoly_ctx) -> BatchedRows:
    return stored_rows(context, list(batches_of(rows)))


def _input(header: dict[str, Any]) -> tuple[Code | Experiment, Noise | None]:
    """The code and its noise, or the circuit and its own."""
    if "n_detectors" in header:
        circuit = circuit_from_fields(header)
        return circuit, circuit.own_noise
    code = code_from_fields(header)
    stated = noise_of_spectrum(header)
    channel = stated.on_qubits(code.n) if stated else None
    if channel:
        channel.shape.require_qubits(code.n, stored=True)
    return code, channel


def _own(content: _Content) -> Spectrum:
    """The spectrum in a file of symci's format."""
    header = content.header
    require_version(header, VERSION)
    code, channel = _input(header)
    form = form_from(header)
    by = field(header, "by", str)
    ring = Ring.of(code, channel, form)
    if not ring.is_by_qubit and (form, by) != (EXPANDED, "value"):
        raise InputError("With these faults, its polynomials must be expanded and by value.")
    lam, mu, mu_pre = (_stored(content.rows(key, ring.context), ring.context) for key in OWN.tables)
    return Spectrum(code, channel, by, "file", ring.denominator, lam, mu, mu_pre, form)


def _by_value(rows: Iterable[Row]) -> Sequence[Row]:
    """The rows with equal polynomials merged, in symci's order."""
    if isinstance(rows, BatchedRows) and is_by_value(rows):
        return rows
    return _stored(rows_by_value((row.multiplicity, row.polynomial) for row in rows), Q_CONTEXT)


def _coffeecode(content: _Content, name: str, graph: Code | None) -> Spectrum:
    """The spectrum in a file of CoffeeCode's, which has no table mu_pre."""
    lam, mu = (_by_value(content.rows(key, Q_CONTEXT)) for key in COFFEECODE.tables)
    if not lam or not mu:
        raise InputError(
            "It is neither a symci spectrum nor CoffeeCode's output, with lambda and lambda_a."
        )
    code = graph or coffeecode_graph(content.header, name, degree_of(lam))
    return Spectrum(code, None, "value", "file", 1, lam, mu, [])


def _read(opened: Opener, name: str, graph: Code | None) -> Spectrum:
    """One spectrum, with the same checks whether it was scanned or parsed.

    The checks need the evaluators, which are slow to import, so they are imported here.
    """
    import ijson

    from symci.analysis.consistency import require_own_graph, require_sum_rule

    try:
        content = _Content(opened)
        is_own = content.header.get("format") == FORMAT
        spectrum = _own(content) if is_own else _coffeecode(content, name, graph)
    except (ijson.JSONError, UnicodeError, ArithmeticError):
        raise InputError("It is cut short, or is not JSON in UTF-8.") from None
    require_sum_rule(spectrum)
    header = content.header
    if is_own and not (agrees(header, spectrum) and header.get("sha256") == checksum(spectrum)):
        raise InputError("Its content does not match its checksum: it is damaged or was edited.")
    if graph not in (None, spectrum.code):
        raise InputError("It holds another graph than the one given.")
    require_own_graph(spectrum)
    return spectrum


def _is_archive(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def is_spectrum_file(path: str) -> bool:
    """Whether the first bytes of the file are those of a spectrum, or of an archive."""
    try:
        if not os.path.isfile(path):
            return False
        start = start_of(path)
    except DAMAGED_CONTAINER:
        return path.endswith(".gz")
    return _is_archive(start) or any(re.search(pattern, start) for pattern in (_KEYS, _LONG_HEADER))


def _members(path: Path, graph: Code | None) -> Iterator[Spectrum]:
    """The spectra in the JSON files of a tar archive. Nothing is extracted to disk."""
    with tarfile.open(path, "r|*") as archive:
        for member in archive:
            is_json = member.isfile() and member.name.endswith((".json", ".json.gz"))
            file = archive.extractfile(member) if is_json else None
            if file is None:
                continue
            Cost(0, _MEMBER_COPIES * member.size).require(f"The member {quoted(member.name)}")
            opened = partial(io.BytesIO, file.read())
            yield _read(opened, PurePosixPath(member.name).name, graph)


def load_spectra(path: FilePath, *, code: CodeLike | None = None) -> list[Spectrum]:
    """Every spectrum in a file or an archive, with the checks that `symci.load_all` describes."""
    graph = None if code is None else graph_code(code)
    try:
        if not _is_archive(start_of(path)):
            return [_read(lambda: open(path, "rb"), os.fspath(path), graph)]
        spectra = list(_members(Path(path), graph))
        if spectra:
            return spectra
        raise InputError("The archive holds no JSON files.")
    except DAMAGED_CONTAINER as error:
        cause = getattr(error, "strerror", None) or "it is cut short or damaged"
        raise InputError(f"Spectrum {quoted(path)}: {cause}.") from None
    except InputError as error:
        raise InputError(f"Spectrum {quoted(path)}: {error}") from None
