"""A circuit in a spectrum file: its faults, as what they flip. Stim is not needed to read them."""

import re
from typing import Any

from symci.base import gf2
from symci.base.budget import Cost
from symci.base.errors import InputError, quoted
from symci.base.files import located
from symci.base.rationals import exact_text
from symci.base.records import field
from symci.codes.experiments import Experiment
from symci.formats.faults import fault_of, level_of
from symci.noise.faults import Fault

# Of detectors, and of observables.
_MAX_COUNT = 10**7
_TARGET = re.compile("[LD](0|[1-9][0-9]{0,8})")


def _word(vector: int, n_observables: int) -> str:
    """What it flips, in the names of a detector error model, such as "L0 D2 D5"."""
    return " ".join(
        f"L{bit}" if bit < n_observables else f"D{bit - n_observables}" for bit in gf2.bits(vector)
    )


def _vector(word: str, n_observables: int, n_detectors: int) -> int:
    """The inverse of `_word`."""
    vector = 0
    for target in word.split():
        start, count = (0, n_observables) if target[0] == "L" else (n_observables, n_detectors)
        if not _TARGET.fullmatch(target) or int(target[1:]) >= count:
            raise InputError(f"{quoted(target)} is none of its observables and detectors.")
        vector |= 1 << (start + int(target[1:]))
    if word != _word(vector, n_observables):
        raise InputError(f"{quoted(word)} does not list what it flips once each and in order.")
    return vector


def circuit_fields(circuit: Experiment) -> dict[str, Any]:
    faults = [
        {
            _word(vector, circuit.n_observables): list(map(exact_text, probability))
            for vector, probability in zip(*fault, strict=True)
        }
        for fault in circuit.faults
    ]
    return {
        "code": circuit.name,
        "n_detectors": circuit.n_detectors,
        "n_observables": circuit.n_observables,
        "logical_qubits": circuit.logical_qubits,
        "faults": faults,
        "level": exact_text(circuit.level),
    }


def circuit_from_fields(record: dict[str, Any]) -> Experiment:
    """The inverse of `circuit_fields`."""
    n_detectors = field(record, "n_detectors", int)
    n_observables = field(record, "n_observables", int)
    if not (0 <= n_detectors <= _MAX_COUNT and 1 <= n_observables <= _MAX_COUNT):
        raise InputError("Its numbers of detectors and observables are not those of a circuit.")
    entries = field(record, "faults", list)
    if not all(type(entry) is dict for entry in entries):
        raise InputError("Each of its faults must give the probability of each set of flips.")
    vector_bytes = (n_detectors + n_observables) / 8
    Cost(0, vector_bytes * sum(map(len, entries))).require("Reading its faults", "the circuit")

    faults: list[Fault] = []
    for number, entry in enumerate(entries, 1):
        with located(f"Entry {number} of its faults"):
            faults.append(fault_of(entry, lambda word: _vector(word, n_observables, n_detectors)))
    circuit = Experiment(
        tuple(faults),
        n_detectors,
        n_observables,
        logical_qubits=n_observables,
        level=level_of(record),
        is_circuit=True,
        name=field(record, "code", str),
    )
    return circuit.with_logical_qubits(field(record, "logical_qubits", int))
