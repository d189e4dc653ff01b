"""Save any result, and load it again."""

import os
import re
from functools import singledispatch
from pathlib import Path
from typing import Any

from symci.base.errors import InputError, quoted
from symci.base.files import FilePath, encoding_of, start_of, write_file
from symci.codes.experiments import Experiment
from symci.engines.spectra.spectrum import Spectrum
from symci.formats.spectra.reader import DAMAGED_CONTAINER, load_spectra
from symci.formats.spectra.writer import WRITERS
from symci.formats.studies import read_study, write_study
from symci.formats.tables import is_table_file
from symci.readers.inputs import CodeLike, read_codes
from symci.readers.states.records import AnyState, state_text
from symci.studies.rates import Rates
from symci.studies.surfaces import Surface

_STATE_MARKS = re.compile(r'"format"\s*:\s*"symci-state"|"payload_c128_b64"\s*:|"rows"\s*:\s*\[')
_OTHER_FORMAT = re.compile(r'"format"\s*:\s*"symci-(?!state")|"lambda"\s*:')
_WHAT_IS_SAVED = (
    "Save a spectrum as 'json' or 'coffeecode', or a surface, rates or a state with no format."
)


@singledispatch
def _save(result: object, path: FilePath, form: str | None) -> None:
    """Each kind of result that has a file format registers its writer here."""
    raise InputError(_WHAT_IS_SAVED)


@_save.register(Surface)
@_save.register(Rates)
def _save_study(result: Surface | Rates, path: FilePath, form: str | None) -> None:
    if form is not None:
        raise InputError(_WHAT_IS_SAVED)
    write_study([result], path)


@_save.register
def _save_state(result: AnyState, path: FilePath, form: str | None) -> None:
    if form not in (None, "json"):
        raise InputError(_WHAT_IS_SAVED)
    write_file(path, [state_text(result)])


@_save.register
def _save_experiment(result: Experiment, path: FilePath, form: str | None) -> None:
    raise InputError(
        f"{quoted(result.name)} is {result.kind}, of which symci keeps only the faults. "
        "Save Stim's own object with its method to_file."
    )


@_save.register
def _save_spectrum(result: Spectrum, path: FilePath, form: str | None) -> None:
    if form not in (None, *WRITERS):
        raise InputError(_WHAT_IS_SAVED)
    write_file(path, WRITERS[form or "json"](result))


def save(
    result: Spectrum | Surface | Rates | AnyState,
    path: FilePath,
    *,
    format: str | None = None,
) -> None:
    """Write a result to a file, whole or not at all.

    Args:
        result: What to save. `symci.load` reads it again.
        path: For a surface or rates, a name that ends in .npz or .csv. A name that ends in .gz
            is compressed.
        format: For a spectrum, "json" unless it is "coffeecode".

    Raises:
        InputError: The format does not suit the result, or the file cannot be written.

    Example:
        >>> import symci, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save(symci.surface("1-in-3", resolution=4), f"{folder}/surface.csv")
        ...     load(f"{folder}/surface.csv").codes
        ('1-in-3',)
    """
    _save(result, path, format)


def _is_state_file(path: FilePath) -> bool:
    """Whether its first keys are those of a state, and not of a certificate that holds one."""
    try:
        start = start_of(path) if os.path.isfile(path) else b""
    except DAMAGED_CONTAINER:
        return False
    text = start.decode(encoding_of(start), errors="replace")
    return bool(_STATE_MARKS.search(text)) and not _OTHER_FORMAT.search(text)


def load_all(path: FilePath, *, code: CodeLike | None = None) -> list[Any]:
    """Read every result in a file, and check each.

    A spectrum's version must be known, each table must sum to 1, the content must match its
    checksum (CoffeeCode's files have none), and the polynomials must give the same coherent
    information as the graph at one point.

    Args:
        path: A file from `symci.save`, CoffeeCode's JSON, a tar archive of spectra, or JSON with
            several states. Any of them may be compressed by gzip.
        code: The graph, for a file of CoffeeCode's that neither holds it nor has it as its name.

    Returns:
        The spectra or the states in the file's order, or a list of its one `Surface` or `Rates`.

    Raises:
        InputError: The file cannot be read, or fails a check.
        LimitError: Reading or checking it would pass the limits.

    Example:
        >>> import symci, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     symci.save(symci.spectrum("1-in-2"), f"{folder}/pair.json.gz")
        ...     load_all(f"{folder}/pair.json.gz")
        [<Spectrum of 1-in-2 by value: 8 λ rows, 2 μ rows>]
    """
    is_state = _is_state_file(path)
    if not is_state and not is_table_file(path):
        return load_spectra(path, code=code)
    if code is not None:
        raise InputError(f"{quoted(path)} holds no spectrum, so it takes no graph.")
    # As a Path, it cannot be taken for the name of a code.
    return read_codes(Path(path)) if is_state else [read_study(path)]


def load(path: FilePath, *, code: CodeLike | None = None) -> Any:
    """Read a result from a file, and check it.

    Args:
        path: A file from `symci.save`, or a spectrum from CoffeeCode.
        code: The graph of a CoffeeCode file that has none.

    Returns:
        The `Spectrum`, `Surface`, `Rates`, `SymmetricState` or `InfiniteState`.

    Raises:
        InputError: The file is damaged, or holds several results; see `symci.load_all`.
        LimitError: It is too large for `symci.limits`.

    Example:
        >>> import symci, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     save(symci.spectrum("1-in-2"), f"{folder}/spectrum.json.gz")
        ...     load(f"{folder}/spectrum.json.gz") == symci.spectrum("1-in-2")
        True
    """
    results = load_all(path, code=code)
    if len(results) > 1:
        kind = "spectra" if isinstance(results[0], Spectrum) else "states"
        raise InputError(f"{quoted(path)} holds {len(results)} {kind}; use load_all.")
    return results[0]
