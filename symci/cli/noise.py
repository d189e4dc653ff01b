"""The options that state noise beside --channel."""

from dataclasses import dataclass
from typing import Annotated

import symci
from symci.cli.options import in_panel
from symci.readers.channels import PauliFamily, require_table


@dataclass(frozen=True)
class NoiseOptions:
    erasure: Annotated[
        str | None,
        in_panel("Noise", "E", "Each qubit is lost with probability E, and known to be."),
    ] = None
    noise: Annotated[
        str | None,
        in_panel(
            "Noise",
            "FILE",
            "Error rates pX,pY,pZ by qubit, a calibration with T1 and T2, or Stim's noise "
            "instructions.",
        ),
    ] = None
    duration: Annotated[
        str | None,
        in_panel("Noise", "TIME", "How long the qubits of a calibration idle, such as 2us."),
    ] = None
    device_qubits: Annotated[
        str | None,
        in_panel("Noise", "6,0,2", "The qubit of --noise FILE for each qubit of the code in turn."),
    ] = None

    def __post_init__(self) -> None:
        require_table(self.noise, self.duration, self.device_qubits)

    @property
    def is_given(self) -> bool:
        return self != NoiseOptions()

    def family(self, channel: str | None) -> PauliFamily:
        """The noise that these options state together with --channel."""
        return symci.channel(
            channel,
            erasure=self.erasure,
            noise=self.noise,
            duration=self.duration,
            device_qubits=self.device_qubits,
        )

    def family_if_given(self, channel: str | None) -> PauliFamily | None:
        """For commands in which no noise at all does not mean depolarizing noise."""
        if channel is None and not self.is_given:
            return None
        return self.family(channel)
