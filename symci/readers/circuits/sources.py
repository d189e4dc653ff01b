"""Tell Stim's files and objects from other inputs, and have Stim read them."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symci.base.errors import InputError, require_extra
from symci.base.rationals import rational

_MODEL_LINE = re.compile(r"(?m)^[ \t]*error(\[.*\])?\([0-9.e-]+\)[ \t]+[DL][0-9]")
_CIRCUIT_LINE = re.compile(
    r"(?m)^[ \t]*(TICK$|(C[XYZ]|CNOT|MPP|DETECTOR|QUBIT_COORDS)[ (][0-9XYZr]"
    r"|(\w+_ERROR|E|DEPOLARIZE[12]|\w*PAULI_CHANNEL_[12]|HERALDED_ERASE|OBSERVABLE_INCLUDE)[(\[])"
)


@dataclass(frozen=True)
class StimSource:
    """A `stim.Circuit` or a `stim.DetectorErrorModel`, and the text that it came from, if any."""

    content: Any
    text: str | None = None

    @property
    def is_circuit(self) -> bool:
        return type(self.content).__name__ == "Circuit"

    def as_written(self, argument: float) -> Fraction:
        """The exact number that Stim has rounded to this double."""
        return rational(argument)


def of_object(source: object) -> StimSource | None:
    """None unless it is one of Stim's circuits or models."""
    kind = type(source)
    is_of_stim = kind.__module__.partition(".")[0] == "stim"
    if is_of_stim and kind.__name__ in ("Circuit", "DetectorErrorModel"):
        return StimSource(source)
    return None


def of_text(text: str) -> StimSource | None:
    """None unless it looks like a circuit or a model."""
    is_model = bool(_MODEL_LINE.search(text))
    if not (is_model or _CIRCUIT_LINE.search(text)):
        return None
    require_extra("stim", "stim", "Reading a circuit or a detector error model")
    import stim

    try:
        return StimSource(stim.DetectorErrorModel(text) if is_model else stim.Circuit(text), text)
    except (ValueError, IndexError) as error:
        raise InputError(f"Stim cannot read it: {error}") from None
