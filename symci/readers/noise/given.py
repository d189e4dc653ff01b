"""The file or the object that is given as noise: Stim's instructions, or else a table."""

import os
from typing import Any

from symci.base.errors import InputError, option, quoted
from symci.base.files import located, read_bytes
from symci.noise.by_qubit import scaled_family
from symci.noise.channel import Channel
from symci.noise.stim_noise import StimNoise
from symci.readers.circuits import sources
from symci.readers.circuits.code_noise import read_code_noise
from symci.readers.noise.rate_tables import read_rates
from symci.readers.noise.rate_tables.devices import DeviceQubits
from symci.readers.noise.rate_tables.files import text_of


def _refuse_table_options(duration: object, device_qubits: object) -> None:
    given = {option("--duration"): duration, option("--device-qubits"): device_qubits}
    for flag, value in given.items():
        if value is not None:
            raise InputError(
                f"Stim's instructions state the errors on the code's own qubits, and {flag} is "
                "for the table of a device."
            )


def read_noise(
    noise: Any, duration: str | None, device_qubits: DeviceQubits | None
) -> Channel | StimNoise:
    """A file is read only once, since it may be a pipe."""
    is_file = isinstance(noise, str | os.PathLike)
    with located(f"File {quoted(noise)}" if is_file else ""):
        data = read_bytes(noise) if is_file else None
        if data is None:
            source = sources.of_object(noise)
        else:
            text = text_of(data)
            source = None if text is None else sources.of_text(text)
        if source:
            _refuse_table_options(duration, device_qubits)
            return read_code_noise(source)
    return scaled_family(read_rates(noise, duration, device_qubits, data))
