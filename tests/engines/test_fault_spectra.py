"""Spectra under Stim noise and of circuits, and their files."""

import json
import math
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from importlib.resources import files
from itertools import product
from pathlib import Path

import fault_oracles
import jsonschema
import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import PAULIS, codes, eigenvalues, noisy_state, without_reference

import symci
from symci.engines.counting import by_faults
from symci.engines.spectra.polynomials import Ring

SAMPLES = Path(__file__).parents[1] / "samples"
SCHEMA = json.loads(files("symci.export").joinpath("spectrum.schema.json").read_text())
PAIRS = "DEPOLARIZE1(0.02) 0 1 2\nDEPOLARIZE2(0.01) 0 1 1 2"
HERALDS = "E(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.05) Y2\nHERALDED_PAULI_CHANNEL_1(0,0.02,0,0.03) 1"
BY_QUBIT = "X_ERROR(0.1) 0 1\nZ_ERROR(0.05) 1\nHERALDED_ERASE(0.02) 1"
# Two bits and their noisy parity check. The observable is the first bit.
PARITY = """
    X_ERROR(0.1) 0 1
    MPP(0.05) Z0*Z1
    DETECTOR rec[-1]
    M 0
    OBSERVABLE_INCLUDE(0) rec[-1]
"""


def memory(task, rounds, distance=3):
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.003,
    )


def values(spectrum, rows, x):
    """Pairs of multiplicity and exact value."""
    for row in rows:
        terms, above, below = row.terms, x.numerator, x.denominator
        (degree,) = terms[-1][1]
        total = sum(c * above**power * below ** (degree - power) for c, (power,) in terms)
        yield row.multiplicity, Fraction(total, below**degree * spectrum.denominator)


def information(spectrum, x, r):
    def entropy(rows, divisor):
        pairs = ((m, float(value / divisor)) for m, value in values(spectrum, rows, x))
        return -math.fsum(m * value * math.log2(value) for m, value in pairs if value)

    return entropy(spectrum.mu, 2**r) - entropy(spectrum.lam, 1)


def outcomes(name, p):
    """Triples of a Pauli word, a herald and a probability, for each instruction that is tried."""
    pairs = ["".join(word) for word in product("IXYZ", repeat=2)][1:]
    return {
        "Y_ERROR({p}) {a}": [("YI", 0, p)],
        "DEPOLARIZE1({p}) {b}": [("I" + letter, 0, p / 3) for letter in "XYZ"],
        "DEPOLARIZE2({p}) {a} {b}": [(word, 0, p / 15) for word in pairs],
        "E({p}) X{a} Z{b}\nELSE_CORRELATED_ERROR({p}) Y{b}": [("XZ", 0, p), ("IY", 0, p - p * p)],
        "HERALDED_PAULI_CHANNEL_1(0,{p},0,0) {a}": [("XI", 1, p)],
        "HERALDED_ERASE({p}) {a}": [(letter + "I", 1, p / 4) for letter in "IXYZ"],
    }[name]


INSTRUCTIONS = [
    "DEPOLARIZE2({p}) {a} {b}",
    "E({p}) X{a} Z{b}\nELSE_CORRELATED_ERROR({p}) Y{b}",
    "HERALDED_PAULI_CHANNEL_1(0,{p},0,0) {a}",
    "HERALDED_ERASE({p}) {a}",
    "Y_ERROR({p}) {a}",
    "DEPOLARIZE1({p}) {b}",
]


def states_by_heralds(adjacency, frames, faults):
    """The graph state's density matrix after the faults, for each pattern of heralds."""
    states = [noisy_state(adjacency, [], None)]
    for qubits, errors in faults:
        after = defaultdict(float)
        for word, herald, p in [*errors, ("II", 0, 1 - sum(p for *_, p in errors))]:
            letters = ["I"] * len(adjacency)
            for qubit, letter in zip(qubits, word, strict=True):
                letters[qubit] = "IXYZ"[("I" + frames[qubit]).index(letter)]
            pauli = reduce(np.kron, map(PAULIS.get, letters))
            for number, rho in enumerate(states):
                after[number, herald] += p * pauli @ rho @ pauli
        states = list(after.values())
    return states


@pytest.mark.slow
@settings(max_examples=60)
@given(codes(max_system=3, max_environment=2).filter(lambda code: code.n > 1), st.data())
def test_the_three_tables_are_the_eigenvalues_of_density_matrices(code, data):
    n, r, x = code.n, code.n_environment, Fraction(3, 10)
    names = data.draw(st.lists(st.sampled_from(INSTRUCTIONS), min_size=2, max_size=4, unique=True))
    lines, faults = [], []
    for number, name in enumerate(names, 1):
        a, b, *_ = data.draw(st.permutations(range(n)))
        lines.append(name.format(p=number / 100, a=a, b=b))
        faults.append(((a, b), outcomes(name, float(x) * number / len(names))))
    spectrum = symci.spectrum(code, noise=stim.Circuit("\n".join(lines)))

    joint = states_by_heralds(code.adjacency, code.frames, faults)
    alone = [without_reference(rho, r) for rho in joint]
    system = states_by_heralds(code.adjacency[:n, :n], code.frames, faults)
    tables = (spectrum.lam, 1, joint), (spectrum.mu, 2**r, alone), (spectrum.mu_pre, 1, system)
    for rows, divisor, states in tables:
        expected = np.sort(np.concatenate(list(map(eigenvalues, states))))
        found = [float(v) / divisor for m, v in values(spectrum, rows, x) for _ in range(m)]
        assert sorted(found) == pytest.approx(expected[expected > 1e-13], abs=1e-13)


def test_a_circuits_rows_are_the_probabilities_of_its_patterns():
    spectrum, x = symci.spectrum(stim.Circuit(PARITY)), Fraction(1, 7)
    patterns, detectors = Counter(), Counter()
    for flips in product((0, 1), repeat=3):
        rates = zip(flips, (x, x, x / 2), strict=True)
        probability = math.prod(p if flip else 1 - p for flip, p in rates)
        patterns[sum(flips) % 2, flips[0]] += probability
        detectors[sum(flips) % 2] += probability
    assert sorted(values(spectrum, spectrum.lam, x)) == sorted((1, p) for p in patterns.values())
    assert sorted(values(spectrum, spectrum.mu, x)) == sorted((2, p) for p in detectors.values())
    assert not spectrum.mu_pre


BELL = """
    MPP X0*X1 Z0*Z1
    DEPOLARIZE1(0.1) 0
    MPP X0*X1 Z0*Z1
    OBSERVABLE_INCLUDE(0) rec[-2] rec[-4]
    OBSERVABLE_INCLUDE(1) rec[-1] rec[-3]
"""
RING = "DEPOLARIZE1(0.01) 0 1 2 3 4 5 6\nDEPOLARIZE2(0.01) 0 1 1 2 2 3 3 4 4 5 5 6 6 0"


def test_a_circuit_that_tracks_x_and_z_has_the_spectrum_of_its_code():
    spectrum = symci.spectrum(symci.code(stim.Circuit(BELL), logical_qubits=1))
    single = symci.spectrum("single", "depolarizing")
    assert (spectrum.lam, spectrum.mu) == (single.lam, single.mu)


@pytest.mark.parametrize(
    ("source", "noise"),
    [
        pytest.param("steane", RING, marks=pytest.mark.slow),
        ("shor", HERALDS),
        (memory("repetition_code:memory", 1), None),
        pytest.param(memory("repetition_code:memory", 3), None, marks=pytest.mark.slow),
        pytest.param(memory("color_code:memory_xyz", 3), None, marks=pytest.mark.slow),
        pytest.param(memory("surface_code:rotated_memory_z", 1), None, marks=pytest.mark.slow),
    ],
    ids=["ring", "heralds", "one round", "repetition", "colour", "surface"],
)
def test_a_spectrum_gives_the_values_of_the_tables(source, noise):
    noise = noise and stim.Circuit(noise)
    spectrum = symci.spectrum(source, noise=noise)
    exact = symci.coherent_information(source, noise=noise)
    for x in ("0.001", "0.07", "0.4"):
        expected = float(exact.at(x, digits=13))
        assert information(spectrum, Fraction(x), 1) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    "choice",
    [{}, {"by": "orbit"}, {"form": "enumerator"}, {"engine": "orbit"}, {"erasure": "0.1"}],
    ids=str,
)
def test_noise_that_equals_a_channel_gives_its_rows(choice):
    noise = stim.Circuit("DEPOLARIZE1(0.01) 0 1 2 3")
    found = symci.spectrum("2-in-2", noise=noise, **choice)
    named = symci.spectrum("2-in-2", "depolarizing", **choice)
    for name in ("lam", "mu", "mu_pre", "denominator", "engine"):
        assert getattr(found, name) == getattr(named, name)


@pytest.mark.parametrize(
    ("source", "noise", "choice", "cause"),
    [
        ("1-in-3", PAIRS, {"by": "orbit"}, "independently; leave out by"),
        ("1-in-3", PAIRS, {"engine": "blocks"}, "independently; leave out engine"),
        ("1-in-3", BY_QUBIT, {"by": "orbit"}, "same Pauli channel"),
        ("1-in-2", PAIRS, {}, "qubit 2"),
        ("surface:7", f"DEPOLARIZE2(0.1) {' '.join(map(str, range(48)))}", {}, "out of reach"),
        ("1-in-1001", PAIRS, {}, "at most 1,000"),
        (stim.Circuit(PARITY), None, {"form": "enumerator"}, "leave out form"),
        (stim.Circuit(PARITY), None, {"channel": "bb84"}, "own noise"),
        (stim.Circuit(PARITY).detector_error_model(), None, {}, "as it stands"),
        (memory("surface_code:rotated_memory_z", 3), None, {}, "past the limit"),
    ],
    ids=range(10),
)
def test_what_has_no_spectrum_is_refused_with_the_reason(source, noise, choice, cause):
    with pytest.raises((symci.InputError, symci.LimitError), match=cause):
        symci.spectrum(source, noise=noise and stim.Circuit(noise), **choice)


def test_two_rounds_of_the_surface_code_are_within_the_default_limits():
    noisy = fault_oracles.memory("surface_code:rotated_memory_z", 3, 2, 0.005)
    circuit = symci.code(noisy)
    assert by_faults.cost(circuit, Ring.of(circuit, circuit.own_noise)).affordable


def frozen(name):
    """The spectrum that each sample holds."""
    if name == "circuit":
        return symci.spectrum(symci.code(stim.Circuit(PARITY), name="parity"))
    if name == "joint":
        return symci.spectrum("1-in-3", noise=stim.Circuit(HERALDS))
    return symci.spectrum("1-in-3", noise=stim.Circuit(BY_QUBIT), form="enumerator")


@pytest.mark.parametrize("name", ["circuit", "joint", "by-qubit"])
def test_the_frozen_samples_open_without_stim(name, tmp_path, monkeypatch):
    spectrum = frozen(name)
    monkeypatch.setitem(sys.modules, "stim", None)
    stored = symci.load(SAMPLES / f"spectrum-{name}-v3.json")
    assert (stored.lam, stored.mu, stored.mu_pre) == (spectrum.lam, spectrum.mu, spectrum.mu_pre)
    symci.save(spectrum, tmp_path / "s.json")
    record = json.loads((tmp_path / "s.json").read_text())
    jsonschema.Draft202012Validator(SCHEMA).validate(record)
    (tmp_path / "s.json").write_text(json.dumps(record, indent=1, sort_keys=True))
    assert symci.load(tmp_path / "s.json") == spectrum


def test_a_saved_circuit_stands_for_it(cli, tmp_path):
    (tmp_path / "parity.stim").write_text(PARITY)
    records = [
        json.loads(cli("ci", source, "--json").out)
        for source in (SAMPLES / "spectrum-circuit-v3.json", tmp_path / "parity.stim")
    ]
    assert records[0] | {"code": ""} == records[1] | {"code": ""}
    text = cli("polys", SAMPLES / "spectrum-circuit-v3.json").out
    assert text.startswith("# parity: 1 detector, 1 observable and 1 logical qubit\n")


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("circuit", '"L0 D0"', '"L0 D1"', "none of its observables and detectors"),
        ("circuit", '"L0 D0"', '"D0 L0"', "in order"),
        ("circuit", '"L0 D0"', '"L0"', "checksum"),
        ("circuit", '"D0":["0","1"]', '"D0":["0","0.5"]', "do not sum to 1"),
        ("circuit", '"logical_qubits":1', '"logical_qubits":2', "must be 1"),
        ("circuit", '"n_detectors":1', '"n_detectors":99999999999', "not those of a circuit"),
        ("circuit", '"version":3', '"version":2', "checksum"),
        ("joint", '"form":"expanded"', '"form":"enumerator"', "must be expanded"),
        ("joint", '"qubits":[[1]]', '"qubits":[[3]]', "qubit 3"),
    ],
)
def test_an_edited_file_is_refused(tmp_path, name, old, new, cause):
    text = (SAMPLES / f"spectrum-{name}-v3.json").read_text()
    assert old in text
    (tmp_path / "s.json").write_text(text.replace(old, new))
    with pytest.raises(symci.InputError, match=cause):
        symci.load(tmp_path / "s.json")


def test_rows_of_other_faults_are_refused_despite_their_checksum(tmp_path):
    other = symci.spectrum(stim.Circuit(PARITY.replace("M 0", "M 2")))
    symci.save(replace(frozen("circuit"), lam=other.lam, mu=other.mu), tmp_path / "s.json")
    with pytest.raises(symci.InputError, match="not those of its graph or circuit"):
        symci.load(tmp_path / "s.json")
