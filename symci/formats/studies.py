"""Surfaces and rates as .npz and .csv files (docs/search.md, "Files of surfaces and rates")."""

import csv
import json
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import singledispatch
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symci.analysis.effort import FLOAT_DIGITS
from symci.base.errors import InputError, quoted, whole_number
from symci.base.files import FilePath, located, write_file
from symci.base.rationals import exact_text
from symci.base.records import require_version
from symci.formats import tables
from symci.formats.noise import differing_noise_field, noise_from_fields
from symci.formats.tables import Columns, fixed_cells, number_cells, text_cells
from symci.noise.interface import Noise
from symci.noise.stim_noise import StimNoise
from symci.readers.channels import erasure_probability
from symci.studies import grid
from symci.studies.best_rates import RATE_DIGITS
from symci.studies.rates import Rates
from symci.studies.surfaces import HASHING, Surface, surface_erasure

# Rates need version 2 for an .npz with rates that are too small for doubles, version 3 for
# erasure or rates by qubit, and version 4 for Stim noise.
_TINY_RATES_VERSION = 2
_NOISE_VERSION = 3
RATES_VERSION = 4
# A surface needs version 2 for erasure.
SURFACE_VERSION = 2
RATE_FORMAT = f".{RATE_DIGITS}g"
_ERRORS = ("p1", "p2", "p3")
_NUMBER_COLUMNS = (*_ERRORS, "threshold", "hashing", "baseline", "f", "x", "rate", "version")
_TEXT_COLUMNS = ("code", "against", "channel", "erasure", "noise")
_TINY = re.compile(r"([0-9]{1,12}) ([+-]?[0-9]+\.?[0-9]*[eE]-[0-9]{1,15})")
# A spreadsheet may round what it saves again.
_GRID_TOLERANCE = 1e-6


def _error_columns(errors: NDArray) -> Columns:
    """An array whose last axis is (p1, p2, p3), as three columns."""
    return dict(zip(_ERRORS, np.moveaxis(errors, -1, 0), strict=True))


def _rate_columns(rates: Rates) -> Columns:
    """The columns of numbers, in order."""
    columns = {}
    if rates.planes:
        columns["f"] = np.broadcast_to(np.reshape(rates.planes, (-1, 1, 1)), rates.x.shape)
    columns["x"] = rates.x
    columns |= _error_columns(rates.p[..., 1:])
    return columns | {"rate": rates.rate, "hashing": rates.hashing}


def _noise_of_rates(rates: Rates) -> tuple[dict[str, str], int]:
    """The texts that state any noise beyond one Pauli channel, and the version that they need."""
    if rates.plane_erasure:
        return {"erasure": exact_text(rates.plane_erasure)}, _NOISE_VERSION
    if not rates.noise:
        return {}, 1
    definition = rates.noise.definition()
    if rates.noise.name != StimNoise.name:
        return {"noise": json.dumps(definition)}, _NOISE_VERSION
    # The faults do not tell how many qubits they spare, and the rates depend on that.
    size = {"n_system": len(rates.noise.shape.kinds or ())}
    return {"noise": json.dumps(definition | size)}, RATES_VERSION


@singledispatch
def _arrays(result: object) -> tuple[dict[str, Any], Columns]:
    """The header and the columns of a study's .npz."""
    raise TypeError(type(result))


@_arrays.register
def _surface_arrays(surface: Surface) -> tuple[dict[str, Any], Columns]:
    header = {
        "format": "symci-surface",
        "version": 1,
        "title": surface.title,
        "codes": surface.codes,
    }
    columns = _error_columns(surface.direction)
    columns["threshold"] = surface.threshold
    columns["hashing"] = surface.hashing
    columns["code"] = surface.winner.astype(np.int32)
    if surface.against != HASHING:
        header["against"] = surface.against
        columns["baseline"] = surface.baseline
    if surface.erasure:
        header |= {"version": SURFACE_VERSION, "erasure": exact_text(surface.erasure)}
    return header, columns


@_arrays.register
def _rate_arrays(rates: Rates) -> tuple[dict[str, Any], Columns]:
    header: dict[str, Any] = {"format": "symci-rates", "version": 1, "title": rates.title}
    if rates.tiny:
        header["version"] = _TINY_RATES_VERSION
        header["tiny_rate"] = [f"{index} {value}" for index, value in rates.tiny.items()]
    header["codes"] = rates.codes
    if rates.channel:
        header["channel"] = rates.channel
    noise, version = _noise_of_rates(rates)
    if noise:
        header |= noise | {"version": version}
    return header, _rate_columns(rates) | {"code": rates.winner.astype(np.int32)}


@singledispatch
def _cells(result: object) -> Columns:
    """The columns of a study's CSV, as text."""
    raise TypeError(type(result))


@_cells.register
def _surface_cells(surface: Surface) -> Columns:
    cells = {}
    for name, shares in _error_columns(surface.direction).items():
        cells[name] = fixed_cells(shares, grid.DIRECTION_DIGITS)
    cells["threshold"] = fixed_cells(surface.threshold, FLOAT_DIGITS)
    cells["hashing"] = fixed_cells(surface.hashing, FLOAT_DIGITS)
    cells["code"] = text_cells(surface.codes, surface.winner)
    if surface.against != HASHING:
        cells["baseline"] = fixed_cells(surface.baseline, FLOAT_DIGITS)
        cells["against"] = text_cells([surface.against], 0)
    if surface.erasure:
        cells["erasure"] = text_cells([exact_text(surface.erasure)], 0)
    cells["version"] = text_cells([str(SURFACE_VERSION if surface.erasure else 1)], 0)
    return cells


@_cells.register
def _rate_cells(rates: Rates) -> Columns:
    cells = {}
    for name, values in _rate_columns(rates).items():
        spec = RATE_FORMAT if name in ("rate", "hashing") else ""
        cells[name] = number_cells(values, spec, rates.tiny if name == "rate" else {})
    cells["code"] = text_cells(rates.codes, rates.winner)
    if rates.channel:
        cells["channel"] = text_cells([rates.channel], 0)
    noise, version = _noise_of_rates(rates)
    if "erasure" in noise:
        cells["erasure"] = text_cells([noise["erasure"]], 0)
    if "noise" in noise:
        if len(noise["noise"]) > csv.field_size_limit():
            raise InputError("The noise is too long for a cell of a CSV; save as .npz.")
        # It may be long, so it stands in the first row alone.
        cells["noise"] = text_cells([noise["noise"]], np.where(np.arange(rates.x.size), -1, 0))
    cells["version"] = text_cells([str(version)], 0)
    return cells


def write_study(parts: Iterable[Surface | Rates], path: FilePath) -> None:
    """Write a result, which comes whole or as bands of rows."""
    suffix = tables.suffix_of(path)
    if not suffix:
        raise InputError(
            f"Surfaces and rates are saved as .npz, .csv or .csv.gz, not as {quoted(path)}."
        )
    if suffix == ".npz":
        tables.write_npz(path, map(_arrays, parts))
    else:
        write_file(path, tables.csv_chunks(map(_cells, parts)))


class _StudyTable:
    """The columns of a file, each checked as it is taken."""

    def __init__(self, path: FilePath) -> None:
        self.columns = tables.read_table(path, _NUMBER_COLUMNS, _TEXT_COLUMNS)
        self.size = self._column("p1", "f").size
        if not self.size:
            raise InputError("It has no rows.")
        newest = RATES_VERSION if "rate" in self.columns else SURFACE_VERSION
        for version in np.unique(self._column("version", "fi")).tolist():
            whole = int(version) if float(version).is_integer() else None
            require_version({"version": whole}, newest)
        self.version = int(self.columns["version"].max(initial=1))
        self.title = self.label("title") or Path(path).name.partition(".")[0]
        self._column("code", "i")
        self.codes = tuple(self._column("codes", "U").ravel().tolist())

    def _column(self, name: str, kinds: str) -> NDArray:
        """The column, whose type must be among numpy's `kinds`: f for floats, i, or U for text."""
        if name not in self.columns or self.columns[name].dtype.kind not in kinds:
            raise InputError(f"Its column {name!r} is missing or of the wrong type.")
        return self.columns[name]

    def label(self, name: str) -> str | None:
        """One text for the whole file, which a CSV repeats in each row."""
        for key in (f"{name}s", name):
            if key in self.columns:
                if self._column(key, "U").size != 1:
                    raise InputError(f"Its rows differ in {name!r}.")
                return self.columns[key].item()
        return None

    def noise_text(self, name: str) -> str:
        """The `label` that states the noise, in a file whose version needs one."""
        text = self.label(name)
        if not text:
            raise InputError(f"Its column {name!r} is missing, so its noise is unknown.")
        return text

    def erasure(self, since_version: int) -> Fraction:
        """The stated probability of erasure. In earlier versions, such a column is a user's own."""
        if self.version < since_version:
            return Fraction(0)
        # A spreadsheet may have saved it with a decimal comma.
        return erasure_probability(self.noise_text("erasure").replace(",", "."))

    def numbers(self, name: str, shape: tuple[int, ...], kinds: str = "f") -> NDArray:
        values = self._column(name, kinds)
        if values.size != math.prod(shape):
            raise InputError(
                f"Its {values.size:,} rows do not fill a grid; it is cut short or was edited."
            )
        return values.reshape(shape)

    def errors(self, shape: tuple[int, ...]) -> NDArray:
        return np.stack([self.numbers(name, shape) for name in _ERRORS], axis=-1)

    def tiny_rates(self) -> dict[int, Decimal]:
        """The rates that are too small for doubles, by their flat position."""
        if "tiny_rate" not in self.columns:
            return {}
        rates = {}
        for entry in self._column("tiny_rate", "U").ravel().tolist():
            match = _TINY.fullmatch(entry)
            if not match or int(match[1]) >= self.size:
                raise InputError("One of its smallest rates is damaged.")
            rates[int(match[1])] = Decimal(match[2])
        return rates

    def winners(self, values: NDArray) -> NDArray:
        """The index of the code that has each value. It is -1 just where the value is nan."""
        winner = self.numbers("code", values.shape, "i")
        is_unknown = (winner < -1) | (winner >= len(self.codes))
        if np.any(is_unknown | (np.isnan(values) != (winner == -1))):
            raise InputError("A row has a value and no code, or a code and no value.")
        return winner


def _surface(table: _StudyTable) -> Surface:
    """The surface in a table, whose rows must be the rays of a whole grid."""
    side = max(2, math.isqrt(table.size))
    shape = (side, side)
    against = table.label("against")
    stated = table.errors(shape)
    exact = grid.directions(side - 1, range(side))
    if not np.allclose(stated, exact, rtol=0, atol=_GRID_TOLERANCE):
        raise InputError(
            "Its rays are not those of the grid, in order; it is cut short, sorted or edited."
        )
    threshold = table.numbers("threshold", shape)
    hashing = table.numbers("hashing", shape)
    baseline = table.numbers("baseline", shape) if against else hashing
    if any(np.any((values < 0) | (values > 0.5)) for values in (threshold, hashing, baseline)):
        raise InputError("A threshold lies outside 0 to 1/2.")
    winner = table.winners(threshold)
    arrays = exact, threshold, hashing, baseline, winner
    erasure = surface_erasure(table.erasure(since_version=SURFACE_VERSION))
    return Surface(table.title, table.codes, against or HASHING, *arrays, erasure)


def _is_grid(x: NDArray, errors: NDArray) -> bool:
    """Whether x rises in about even steps along its last axis, and on planes p2 does likewise."""
    if not np.isfinite(errors + x[..., None]).all():
        return False
    steps = np.diff(x)
    is_even = steps.min() > 0 and np.ptp(steps) < 0.25 * steps.max()
    is_family = x.ndim == 1
    return bool(is_even and (is_family or np.allclose(errors[..., 1], x.transpose(0, 2, 1))))


def _stated_family(text: str, version: int) -> Noise:
    """The family that the column `noise` defines."""
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError("Its column 'noise' is damaged.")
    family = noise_from_fields(record)
    if differing_noise_field(record, family):
        raise InputError("Its column 'noise' contradicts itself.")
    if (family.name == StimNoise.name) != (version == RATES_VERSION):
        raise InputError(f"Its column 'noise' does not go with version {version}.")
    if version < RATES_VERSION:
        return family
    return family.on_qubits(whole_number(record.get("n_system"), "The n_system of its noise"))


def _rates(table: _StudyTable) -> Rates:
    """The rates in a table: along a family if it names one, and otherwise on planes."""
    channel = table.label("channel")
    planes: tuple[float, ...] = ()
    shape: tuple[int, ...] = (max(2, table.size),)
    if not channel:
        planes = tuple(dict.fromkeys(table.numbers("f", (table.size,)).tolist()))
        side = max(2, math.isqrt(table.size // len(planes)))
        shape = (len(planes), side, side)

    x, rate, hashing = (table.numbers(name, shape) for name in ("x", "rate", "hashing"))
    errors = table.errors(shape)
    if not _is_grid(x, errors) or np.isinf([rate, hashing]).any():
        raise InputError(
            "Its points are not those of a grid, in order; it is cut short, sorted or edited."
        )
    p = np.concatenate([1 - errors.sum(axis=-1, keepdims=True), errors], axis=-1)
    winner = table.winners(rate)
    tiny = table.tiny_rates()
    rates = Rates(table.title, table.codes, channel, planes, x, p, rate, hashing, winner, tiny)
    if planes:
        return replace(rates, plane_erasure=table.erasure(since_version=_NOISE_VERSION))
    if table.version < _NOISE_VERSION:
        return rates
    return replace(rates, noise=_stated_family(table.noise_text("noise"), table.version))


def read_study(path: FilePath) -> Surface | Rates:
    """The surface or the rates in a file, checked to be whole."""
    with located(f"File {quoted(path)}"):
        table = _StudyTable(path)
        return _rates(table) if "rate" in table.columns else _surface(table)
