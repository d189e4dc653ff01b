"""An `Experiment`, from a circuit with detectors and observables, or from its error model.

Stim's own model of a circuit is rounded to doubles, and approximate for disjoint channels. So Stim
is asked only what each single error flips, and the probabilities come from the circuit.
"""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from symci.base.errors import InputError, option, quoted
from symci.base.notices import warn
from symci.base.rationals import to_fmpq
from symci.base.text import counted
from symci.codes.experiments import Experiment
from symci.noise.faults import Fault
from symci.readers.circuits import instructions
from symci.readers.circuits.sources import ENCODER, StimSource, complaint, too_large
from symci.readers.circuits.steps import Step, require_few_faults, steps_of

MAX_BITS = 2000
# Any probability would do for a probe.
_PROBE = [0.125]
_MOST_LISTED = 6


def _require_few_bits(n_bits: int) -> None:
    if n_bits > MAX_BITS:
        raise too_large(f"{MAX_BITS:,} detectors and observables, counted to the highest index")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _MOST_LISTED else [*names[:3], "...", names[-1]])


class _Probes:
    """The circuit with its noise replaced by single errors.

    Each instruction has its number as its tag, and Stim keeps errors with different tags apart in
    its model of that circuit.
    """

    def __init__(self) -> None:
        import stim

        self._circuit = stim.Circuit()
        self._places: list[str] = []

    def add(self, step: Step, name: str, targets: Any, arguments: Sequence[float] = _PROBE) -> int:
        """Append an instruction that stands for a part of this step, and give its number."""
        number = len(self._places)
        self._circuit.append(name, targets, arguments, tag=str(number))
        self._places.append(step.place)
        return number

    def flips(self) -> list[int]:
        """What the error of each instruction flips."""
        try:
            model = self._circuit.detector_error_model()
        except (ValueError, IndexError) as error:
            raise InputError(self._cause(error)) from None
        names = [f"L{index}" for index in range(model.num_observables)]
        names += [f"D{index}" for index in range(model.num_detectors)]
        bit_of = {name: 1 << index for index, name in enumerate(names)}
        vectors = [0] * len(self._places)
        for line in model:
            if line.type == "error":
                # Its text, such as "error[7](0.125) D0 L0", is much quicker than its targets.
                _, *flipped = str(line).split()
                vectors[int(line.tag)] = sum(map(bit_of.__getitem__, flipped))
        return vectors

    def _cause(self, error: Exception) -> str:
        """The gist of Stim's long message."""
        instruction = re.search(r"at instruction #(\d+)", str(error))
        place = self._places[int(instruction[1]) - 1] if instruction else "The start"
        names = re.findall(r"(?m)^ +([DL]\d+)", str(error))
        if not names or "non-deterministic" not in str(error):
            return f"{place}: {complaint(error)}" if instruction else complaint(error)
        kinds = {"detector" if name[0] == "D" else "observable" for name in names}
        subject = " and ".join(kind + "s" * (len(names) > len(kinds)) for kind in sorted(kinds))
        return (
            f"The {subject} {_listed(names)} {'are' if names[1:] else 'is'} not deterministic: "
            f"even without noise, the collapse at {place.lower()} makes the outcome random."
        )


def _measured_groups(step: Step) -> list[list[Any]]:
    """The targets of each of its results."""
    import stim

    groups = step.instruction.target_groups()
    return list(map(stim.target_combined_paulis, groups)) if step.name == "MPP" else groups


def _require_earlier_results(steps: Iterable[Step]) -> None:
    """Stim's model passes over feedback from a result that does not exist."""
    n_results = 0
    for step in steps:
        for target in step.targets:
            if target.is_measurement_record_target and -target.value > n_results:
                raise InputError(f"{step.place}: rec[{target.value}] is before the first result.")
        n_results += step.instruction.num_measurements


def _faults_of_circuit(steps: Sequence[Step], level: Fraction) -> list[Fault]:
    _require_earlier_results(steps)
    probes = _Probes()
    # Each fault, with the probe for each bit of its vectors.
    probed: list[tuple[Fault, list[int]]] = []
    for chain in instructions.chained(steps):
        step = chain[0]
        if instructions.is_pauli_noise(step):
            for qubits, outcomes in instructions.pauli_faults(chain, level):
                bits = [probes.add(step, f"{pauli}_ERROR", q) for q in qubits for pauli in "XY"]
                if step.instruction.num_measurements:
                    # A herald is a result that is 0 unless it is flipped.
                    bits.append(probes.add(step, "MPAD", 0))
                probed.append((outcomes, bits))
        elif instructions.is_noisy_measurement(step):
            outcomes = instructions.flipped_result(step, level)
            for targets in _measured_groups(step):
                probed.append((outcomes, [probes.add(step, step.name, targets)]))
        elif not instructions.has_no_effect(step):
            probes.add(step, step.name, step.targets, step.instruction.gate_args_copy())
    flips = probes.flips()
    return [
        outcomes.mapped([flips[bit] for bit in bits])
        for outcomes, bits in probed
        if any(outcomes.vectors)
    ]


def _vector(targets: Iterable[Any], first_detector: int) -> int:
    """What a line of a model flips. A ^ only suggests a decomposition, so its parts add up."""
    vector = 0
    for target in targets:
        if target.is_relative_detector_id():
            _require_few_bits(first_detector + target.val + 1)
            vector ^= 1 << (first_detector + target.val)
        elif target.is_logical_observable_id():
            vector ^= 1 << target.val
    return vector


def _faults_of_model(steps: Sequence[Step], n_observables: int) -> list[Fault]:
    require_few_faults(sum(step.name == "error" for step in steps))
    faults = []
    first_detector = n_observables
    for step in steps:
        if step.name == "shift_detectors":
            first_detector += step.targets[0]
        elif step.name == "error" and step.probabilities[0]:
            probability = fmpq_poly([to_fmpq(step.probabilities[0])])
            faults.append(Fault.of([(_vector(step.targets, first_detector), probability)]))
    return faults


def _without_observables(source: StimSource, steps: Sequence[Step], level: Fraction) -> InputError:
    """What such a source may be meant for."""
    if not source.is_circuit:
        return InputError("It has no observable: no line names L0, so there is nothing to decode.")
    if not level and not source.content.num_detectors:
        return InputError(f"It seems to be {ENCODER}.")
    if all(instructions.is_pauli_noise(step) or instructions.has_no_effect(step) for step in steps):
        return InputError(
            "It holds only noise instructions, and no observable. To put them on a code's qubits, "
            f"name the code and give this as {option('--noise')}."
        )
    return InputError(
        "It has no observable, so there is nothing to decode. Add OBSERVABLE_INCLUDE."
    )


def _warn_of_unused_observables(steps: Iterable[Step], experiment: Experiment) -> None:
    named = set()
    for step in steps:
        if step.name == "OBSERVABLE_INCLUDE" and step.targets:
            named.add(int(step.instruction.gate_args_copy()[0]))
        elif step.name in ("error", "logical_observable"):
            named.update(each.val for each in step.targets if each.is_logical_observable_id())
    unused = [f"L{index}" for index in range(experiment.n_observables) if index not in named]
    if unused:
        warn(
            f"{quoted(experiment.name)} has {counted(experiment.n_observables, 'observable')}, as "
            f"Stim counts them, but does not use {_listed(unused)}. An unused one never fails, "
            "and counts as a logical qubit."
        )


def read_experiment(source: StimSource, name: str) -> Experiment:
    steps = steps_of(source)
    n_detectors = source.content.num_detectors
    n_observables = source.content.num_observables
    _require_few_bits(n_detectors + n_observables)
    if source.is_circuit:
        level = instructions.level_of(steps)
    else:
        errors = (step.probabilities[0] for step in steps if step.name == "error")
        level = max(errors, default=Fraction(0))
    if not n_observables:
        raise _without_observables(source, steps, level)

    faults = []
    if not source.is_circuit:
        faults = _faults_of_model(steps, n_observables)
    elif level:
        faults = _faults_of_circuit(steps, level)
    if not faults:
        raise InputError("It has no noise: no error has a probability above 0.")
    sizes = (n_detectors, n_observables, n_observables)
    experiment = Experiment(tuple(faults), *sizes, level, source.is_circuit, name)
    _warn_of_unused_observables(dict.fromkeys(steps), experiment)
    return experiment
