"""The file or the object that is given as noise: Stim's instructions, or else a table."""

import os
from typing import Any

from symci.base.errors import InputError, option, quoted
from symci.base.files import located, read_bytes
from symci.base.notices import listener
from symci.noise.by_qubit import scaled_family
from symci.noise.channel import Channel
from symci.noise.stim_noise import StimNoise
from symci.readers.circuits import sources
from symci.readers.circuits.code_noise import account, read_code_noise
from symci.readers.noise.rate_tables import read_rates
from symci.readers.noise.rate_tables.devices import DeviceQubits
from symci.readers.noise.rate_tables.files import text_of


def _instructions(source: sources.StimSource, duration: object, device_qubits: object) -> StimNoise:
    given = {option("--duration"): duration, option("--device-qubits"): device_qubits}
    for flag, value in given.items():
        if value is not None:
            raise InputError(
                f"Stim's instructions state the errors on the code's own qubits, and {flag} is "
                "for the table of a device."
            )
    return read_code_noise(source)


def read_noise(
    noise: Any, duration: str | None, device_qubits: DeviceQubits | None
) -> Channel | StimNoise:
    """A file is read only once, since it may be a pipe."""
    if not isinstance(noise, str | os.PathLike):
        source = sources.of_object(noise)
        if source:
            return _instructions(source, duration, device_qubits)
        return scaled_family(read_rates(noise, duration, device_qubits))

    with located(f"File {quoted(noise)}"):
        data = read_bytes(noise)
        text = text_of(data) or ""
        source = sources.of_file(noise, text)
        family = _instructions(source, duration, device_qubits) if source else None
    if family is None:
        with sources.minding_suffix(noise, text):
            return scaled_family(read_rates(noise, duration, device_qubits, data))
    tell = listener.get()
    if tell:
        tell(f"Read {quoted(noise)} as Stim's noise instructions: {account(family)}.")
    return family
