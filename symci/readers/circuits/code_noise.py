"""Noise on a code, from a circuit that holds only noise instructions."""

from collections.abc import Iterable
from itertools import groupby

from symci.base.errors import InputError
from symci.base.rationals import exact_text
from symci.base.text import counted
from symci.noise.faults import PauliFault
from symci.noise.stim_noise import StimNoise
from symci.readers.circuits import instructions
from symci.readers.circuits.sources import StimSource
from symci.readers.circuits.steps import Step, steps_of

_AS_INPUT = "give it in place of the code, with no other noise"
_MOST_RUNS = 8


def _require_noise_alone(steps: Iterable[Step], has_observables: bool) -> None:
    for step in steps:
        if not (instructions.is_pauli_noise(step) or instructions.has_no_effect(step)):
            hint = f" This circuit has observables, so {_AS_INPUT}." if has_observables else ""
            raise InputError(
                f"{step.place} has {step.name}, and the noise on a code may hold only errors on "
                f"its qubits, with no gates, measurements or detectors.{hint}"
            )


def read_code_noise(source: StimSource) -> StimNoise:
    if not source.is_circuit:
        raise InputError(
            f"It is a detector error model, which does not act on qubits; {_AS_INPUT}."
        )
    steps = steps_of(source)
    _require_noise_alone(steps, source.content.num_observables > 0)
    level = instructions.level_of(steps)
    faults: list[PauliFault] = []
    for chain in instructions.chained(steps):
        if level and instructions.is_pauli_noise(chain[0]):
            faults += instructions.pauli_faults(chain, level)
    places: dict[int, str] = {}
    for step in dict.fromkeys(steps):
        for target in step.targets:
            if not target.is_combiner:
                places.setdefault(target.value, step.place)
    noise = StimNoise(tuple(faults), level, source.content.num_qubits, places=places)
    if not noise.pauli_faults:
        raise InputError("It has no noise: no error on a qubit has a probability above 0.")
    return noise


def _struck_qubits(noise: StimNoise) -> set[int]:
    return {qubit for fault in noise.pauli_faults for qubit in fault.qubits}


def _qubits_text(qubits: set[int]) -> str:
    """How a message names them.

    >>> _qubits_text({0, 1, 2, 5}), _qubits_text({3})
    ('the qubits 0 to 2, 5', 'qubit 3')
    """
    runs = []
    for _, pairs in groupby(enumerate(sorted(qubits)), key=lambda pair: pair[1] - pair[0]):
        first, *others = (qubit for _, qubit in pairs)
        runs.append(f"{first} to {others[-1]}" if others else str(first))
    if len(runs) > _MOST_RUNS:
        runs = [*runs[:3], "...", runs[-1]]
    return f"the qubits {', '.join(runs)}" if len(qubits) > 1 else f"qubit {runs[0]}"


def account(noise: StimNoise) -> str:
    """What was read."""
    faults = counted(len(noise.pauli_faults), "fault")
    qubits = _qubits_text(_struck_qubits(noise))
    return f"{faults} on {qubits}, at the level x = {exact_text(noise.level)}"


def spared_qubits(noise: StimNoise) -> str | None:
    """A sentence on the code's qubits that no fault strikes, if there are any."""
    n = noise.n_qubits
    spared = set(range(n)) - _struck_qubits(noise)
    if not spared:
        return None
    return f"Of {n:,} qubits, Stim's instructions leave {_qubits_text(spared)} without noise."
