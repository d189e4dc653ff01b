"""Read a table of error rates with one row per qubit. No step may drop what it does not understand.

1. `files`, `text`, `objects` and `backends` take the input apart into a `RateTable`: headings, rows
   of cells, and the remarks around them.
2. `columns` gives each column its role, `units` finds the scale of its numbers, and `labels`
   matches the rows to the qubits. `remarks` refuses whatever else might change the meaning.
3. `meaning` makes exact rates of the cells, and lists what was passed over.

A table of T1 and T2 goes to `calibrations` in place of `meaning`, and `times` reads its units. For
either kind, `devices` chooses rows by the device's own names for its qubits.

Of the noise model, these modules know only `QubitRates` and `twirled_rates`.
"""

import os
from typing import Any

from symci.base.errors import InputError, option, quoted
from symci.base.files import located, read_bytes
from symci.base.notices import listener, warn
from symci.noise.by_qubit import QubitRates
from symci.readers.noise.rate_tables.calibrations import (
    CalibrationReading,
    interpret_calibration,
    is_calibration,
)
from symci.readers.noise.rate_tables.devices import DeviceQubits, read_device_qubits
from symci.readers.noise.rate_tables.files import table_of_file
from symci.readers.noise.rate_tables.meaning import RateReading, interpret
from symci.readers.noise.rate_tables.objects import table_of_object
from symci.readers.noise.rate_tables.times import read_duration


def read_rates(
    source: Any,
    duration: str | None = None,
    device_qubits: DeviceQubits | None = None,
    data: bytes | None = None,
) -> list[QubitRates]:
    """The rates of each qubit in turn, from the path of a file or from a Python object.

    `data` is the file's content, if that was read already. The command line is told what a file was
    taken for. Whatever is passed over gets a warning.
    """
    seconds = None if duration is None else read_duration(duration)
    wanted = None if device_qubits is None else read_device_qubits(device_qubits)
    is_file = isinstance(source, str | os.PathLike)
    with located(f"File {quoted(source)}" if is_file else ""):
        if is_file and data is None:
            data = read_bytes(source)
        try:
            table = table_of_object(source) if data is None else table_of_file(data)
        except RecursionError:
            raise InputError("It is nested too deeply.") from None
        reading: CalibrationReading | RateReading
        if is_calibration(table):
            kind = "the calibration"
            reading = interpret_calibration(table, seconds, wanted)
        else:
            kind = "the table of rates"
            reading = interpret(table, wanted)
            if duration is not None:
                raise InputError(
                    f"It holds pX, pY and pZ, and {option('--duration')} is only for a table of "
                    "T1 and T2 in their place."
                )

    name = quoted(source) if is_file else kind
    tell = listener.get()
    if tell and is_file:
        for sentence in reading.account(name):
            tell(sentence)
    if reading.passed_over:
        warn(f"Passed over in {name}: {'; '.join(reading.passed_over)}.")
    return reading.rates
