"""Noise on a code, from a circuit that holds only noise instructions."""

from symci.base.errors import InputError
from symci.noise.stim_noise import StimNoise
from symci.readers.circuits.instructions import ScaledInstructions, chained, is_pauli_noise
from symci.readers.circuits.sources import StimSource


def read_code_noise(source: StimSource) -> StimNoise:
    instructions = list(source.content.flattened())
    for instruction in instructions:
        if not is_pauli_noise(instruction):
            raise InputError(f"{instruction.name} is no noise instruction.")
    scaled = ScaledInstructions(source, instructions)
    faults = [fault for chain in chained(instructions) for fault in scaled.faults(chain)]
    return StimNoise(tuple(faults), scaled.level, source.content.num_qubits)
