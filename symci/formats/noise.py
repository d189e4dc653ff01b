"""How a file states its noise.

A certificate holds the fields of `Noise.definition`: "channel" with "probabilities" and perhaps
"erasure"; or "channel" with "rates"; or "channel" with "faults", "level" and perhaps "erasure". It
has "vary" and "at" where the erasure varies. A spectrum holds all but those two, with null for any
that does not apply (docs/formulas.md, "Spectrum files").

Faults do not state the number of qubits. So a reader calls `on_qubits` with that of its code.
"""

from typing import Any

from symci.base.errors import InputError
from symci.base.rationals import exact_text
from symci.base.records import field
from symci.formats.faults import stim_noise_from_fields
from symci.noise.channel import Channel
from symci.noise.interface import Noise
from symci.noise.stim_noise import StimNoise
from symci.readers import channels

_RATE_COLUMNS = ("pX", "pY", "pZ", "erasure")


def spectrum_noise_fields(channel: Channel | StimNoise | None, version: int) -> dict[str, Any]:
    """The fields of a spectrum file of this version, in the order in which they are written."""
    if channel is None:
        return {"channel": None, "probabilities": None}
    if isinstance(channel, StimNoise):
        absent = {"channel": None, "probabilities": None, "erasure": "0", "rates": None}
        return absent | channel.definition()
    probabilities = [list(map(exact_text, row)) for row in channel.coefficients]
    fields = {"channel": channel.name, "probabilities": probabilities}
    if version == 1:
        return fields
    definition = channel.definition()
    if "rates" in definition:
        return fields | {"erasure": None, "rates": definition["rates"]}
    return fields | {"erasure": definition.get("erasure", "0"), "rates": None}


def _is_row_of_rates(row: object) -> bool:
    return type(row) is list and list(map(type, row)) == [str] * len(_RATE_COLUMNS)


def noise_from_fields(record: dict[str, Any]) -> Noise:
    """The noise that a certificate states."""
    family = _channel_from_fields(record)
    if "vary" not in record and "at" not in record:
        return family
    if "erasure" in record:
        raise InputError("It has both a fixed 'erasure' and one that varies; it can state one.")
    return channels.channel(family, vary=field(record, "vary", str), at=field(record, "at", str))


def _channel_from_fields(record: dict[str, Any]) -> Channel | StimNoise:
    """The channel that a record states: by faults, by error rates, or by its name and erasure.

    The field "probabilities" follows from those. The caller checks it.
    """
    if "faults" in record or "level" in record:
        return stim_noise_from_fields(record)
    if "rates" not in record:
        erasure = field(record, "erasure", str) if "erasure" in record else None
        return channels.channel(field(record, "channel", str), erasure=erasure)
    rows = field(record, "rates", list)
    if not rows or not all(map(_is_row_of_rates, rows)):
        raise InputError(
            "Each of its rates must be a row of pX, pY, pZ and erasure: four numbers in strings."
        )
    columns = zip(*rows, strict=True)
    return channels.channel(noise=dict(zip(_RATE_COLUMNS, columns, strict=True)))


def noise_of_spectrum(header: dict[str, Any]) -> Channel | StimNoise | None:
    """The noise that a spectrum's header states. None if its polynomials are in q1, q2, q3."""
    stated = {key: value for key, value in header.items() if value is not None}
    if header["version"] == 1 and "channel" not in stated:
        return None
    return _channel_from_fields(stated)


def differing_noise_field(record: dict[str, Any], noise: Noise) -> str | None:
    """The key under which a certificate lists other numbers than those of its noise, if any."""
    if "faults" in record:
        # Nothing is stated twice: the noise was made of them.
        return None
    key = "rates" if "rates" in record else "probabilities"
    return None if field(record, key, list) == noise.definition()[key] else key
