"""The limit of codes whose outer repetition grows without bound, such as `5-in-inf`."""

import math
from dataclasses import dataclass, field

from symci.base.errors import InputError, option, quoted
from symci.base.text import keep_as_text
from symci.codes.graph import Code, entangled_components, require_code
from symci.codes.inputs import Input
from symci.noise.shapes import Shape


@dataclass(frozen=True)
class LimitOfCodes(Input):
    """It has a threshold, since all long enough codes have one sign, but no values.

    Attributes:
        name: What results call it.
        shorter: One code of the sequence, of length 2 or more.
        longer: The code with one block more.
    """

    name: str
    shorter: Code = field(repr=False)
    longer: Code = field(repr=False)

    kind = "a limit of codes"
    has_values = False
    # Programs may read these from `Threshold.code`. symci itself does not.
    n_system, n_environment, n_logical = math.inf, 1, 1

    def __post_init__(self) -> None:
        keep_as_text(self, "name")

    @property
    def n(self) -> None:
        return None

    @property
    def max_ebits(self) -> int:
        return self.shorter.max_ebits

    @property
    def is_entangled(self) -> bool:
        return self.shorter.is_entangled

    def require_noise(self, shape: Shape) -> None:
        if not shape.is_uniform:
            raise InputError(
                f"{quoted(self.name)} has no last qubit, so it takes no table of rates "
                f"and no Stim noise, which name their qubits. Give {option('--channel')}."
            )

    def _in_frame(self, frame: str, name: str) -> "LimitOfCodes":
        shorter = require_code(self.shorter.in_frame(frame))
        longer = require_code(self.longer.in_frame(frame))
        return LimitOfCodes(name, shorter, longer)

    def factors(self, shape: Shape) -> list[tuple[Input, Shape]]:
        """Idle qubits of the inner code add nothing to the value, and are left out."""
        shorter_parts = entangled_components(self.shorter)
        longer_parts = entangled_components(self.longer)
        pairs = zip(shorter_parts, longer_parts, strict=True)
        return [(LimitOfCodes(self.name, shorter, longer), shape) for shorter, longer in pairs]
