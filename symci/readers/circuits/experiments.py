"""An `Experiment`, from a circuit with detectors and observables, or from its error model.

Stim's own model of a circuit is rounded to doubles, and approximate for disjoint channels. So Stim
is asked only what each single error flips, and the probabilities come from the circuit.
"""

from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from symci.base.rationals import to_fmpq
from symci.codes.experiments import Experiment
from symci.noise.faults import Fault
from symci.readers.circuits.instructions import (
    ScaledInstructions,
    chained,
    is_noisy_measurement,
    is_pauli_noise,
)
from symci.readers.circuits.sources import StimSource

# Any probability would do for a probe.
_PROBE = 0.125


def _vector(error: Any, n_observables: int) -> int:
    """What a line of a model flips. A ^ only suggests a decomposition, so its parts add up."""
    vector = 0
    for target in error.targets_copy():
        if target.is_logical_observable_id():
            vector ^= 1 << target.val
        elif target.is_relative_detector_id():
            vector ^= 1 << (n_observables + target.val)
    return vector


class _Probes:
    """The circuit with its noise replaced by single errors, each of which has its number as a tag.

    Stim keeps errors with different tags apart in its model of that circuit.
    """

    def __init__(self) -> None:
        import stim

        self.circuit = stim.Circuit()
        self._count = 0

    def add(self, name: str, targets: Any, arguments: Any = _PROBE) -> int:
        """Append an instruction that has one error, and give that error's number."""
        self.circuit.append(name, targets, arguments, tag=str(self._count))
        self._count += 1
        return self._count - 1

    def flips(self, n_observables: int) -> list[int]:
        """What each error flips."""
        model = self.circuit.detector_error_model(approximate_disjoint_errors=True)
        vectors = [0] * self._count
        for line in model.flattened():
            if line.type == "error":
                vectors[int(line.tag)] = _vector(line, n_observables)
        return vectors


def _measured_groups(instruction: Any) -> list[list[Any]]:
    """The targets of each of its results."""
    import stim

    if instruction.name == "MPP":
        return [stim.target_combined_paulis(group) for group in instruction.target_groups()]
    return instruction.target_groups()


def _faults_of_circuit(source: StimSource) -> tuple[list[Fault], Fraction]:
    instructions = list(source.content.flattened())
    scaled = ScaledInstructions(source, instructions)
    probes = _Probes()
    # Each fault, with the probe for each bit of its vectors.
    probed: list[tuple[Fault, list[int]]] = []
    for chain in chained(instructions):
        instruction = chain[0]
        if is_pauli_noise(instruction):
            for qubits, outcomes in scaled.faults(chain):
                bits = [probes.add(name, q) for q in qubits for name in ("X_ERROR", "Y_ERROR")]
                if instruction.num_measurements:
                    bits.append(probes.add("HERALDED_PAULI_CHANNEL_1", qubits, [_PROBE, 0, 0, 0]))
                probed.append((outcomes, bits))
        elif is_noisy_measurement(instruction):
            (probability,) = scaled.probabilities(instruction)
            outcomes = Fault.of([(1, probability)])
            for targets in _measured_groups(instruction):
                probed.append((outcomes, [probes.add(instruction.name, targets)]))
        else:
            probes.circuit.append(instruction)
    flips = probes.flips(source.content.num_observables)
    faults = [outcomes.mapped([flips[bit] for bit in bits]) for outcomes, bits in probed]
    return faults, scaled.level


def _faults_of_model(source: StimSource) -> tuple[list[Fault], Fraction]:
    model = source.content
    faults = []
    level = Fraction(0)
    for line in model.flattened():
        if line.type == "error":
            probability = source.as_written(line.args_copy()[0])
            level = max(level, probability)
            vector = _vector(line, model.num_observables)
            faults.append(Fault.of([(vector, fmpq_poly([to_fmpq(probability)]))]))
    return faults, level


def read_experiment(source: StimSource, name: str) -> Experiment:
    content = source.content
    faults, level = _faults_of_circuit(source) if source.is_circuit else _faults_of_model(source)
    sizes = (content.num_detectors, content.num_observables, content.num_observables)
    return Experiment(tuple(faults), *sizes, level, source.is_circuit, name)
