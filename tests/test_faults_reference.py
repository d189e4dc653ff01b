"""Correlated noise, circuits and failure rates, as a user meets them, against independent answers.

The reference values come from an independent implementation in floats. Each may be off by a unit
in its last place, and those of circuits by 2e-8.
"""

import json
from decimal import Decimal
from fractions import Fraction

import fault_oracles as oracle
import numpy as np
import oracles
import pytest
import stim
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import symci

FIVE_QUBIT = "XZZXI,IXZZX,XIXZZ,ZXIXZ"
STEANE = "IIIXXXX,IXXIIXX,XIXIXIX,IIIZZZZ,IZZIIZZ,ZIZIZIZ"


def slow(*values, **options):
    return pytest.param(*values, marks=pytest.mark.slow, **options)


@pytest.fixture
def proved(cli, tmp_path):
    """The certified number that a command prints. Stim's objects are given to it as files."""

    def as_argument(value, place):
        suffix = {stim.Circuit: "stim", stim.DetectorErrorModel: "dem"}.get(type(value))
        if suffix is None:
            return value
        path = tmp_path / f"input-{place}.{suffix}"
        value.to_file(path)
        return path

    def run(command, *values):
        arguments = [as_argument(value, place) for place, value in enumerate(values)]
        outcome = cli(command, *arguments, "--certify", "--json")
        assert outcome.status == 0, outcome.err
        record = json.loads(outcome.out)
        assert record["certified"] is True
        return Decimal(record["coherent_information" if command == "ci" else command])

    return run


def within_a_unit(found, reference):
    unit = Decimal(10) ** Decimal(reference).as_tuple().exponent
    return abs(found - Decimal(reference)) <= unit


def ring(n, single, pair):
    lines = [f"DEPOLARIZE1({single}) {' '.join(map(str, range(n)))}"]
    lines += [f"DEPOLARIZE2({pair}) {qubit} {(qubit + 1) % n}" for qubit in range(n)]
    return stim.Circuit("\n".join(lines))


# Reference values


@pytest.mark.parametrize("form", ["stim", "dem"])
@pytest.mark.parametrize(
    ("task", "distance", "rounds", "p", "information", "failure"),
    [
        ("repetition_code:memory", 3, 3, 0.005, "0.990751155", "0.0017322"),
        slow("repetition_code:memory", 5, 5, 0.02, "0.957238258", "0.010408913"),
        slow("surface_code:rotated_memory_z", 3, 2, 0.005, "0.950100628", "0.010672504"),
        slow("surface_code:rotated_memory_z", 3, 3, 0.005, "0.935570651", "0.014442669"),
        slow("color_code:memory_xyz", 3, 3, 0.005, "0.869673782", "0.032580769"),
    ],
)
def test_reference_circuits(proved, form, task, distance, rounds, p, information, failure):
    circuit = oracle.memory(task, distance, rounds, p)
    source = circuit if form == "stim" else circuit.detector_error_model()
    assert abs(proved("ci", source, "--digits", 10) - Decimal(information)) <= Decimal("2e-8")
    assert abs(proved("failure", source, "--digits", 10) - Decimal(failure)) <= Decimal("2e-8")


@pytest.mark.slow
def test_reference_crossing_of_two_repetition_memories(proved):
    circuits = [oracle.memory("repetition_code:memory", size, size, 0.01) for size in (3, 5)]
    assert within_a_unit(proved("crossing", *circuits, "--digits", 7), "0.0637263")


@pytest.mark.parametrize(
    ("code", "noise", "information", "failure", "threshold"),
    [
        (FIVE_QUBIT, ring(5, 0.02, 0.01), "0.84291650583", "0.033947116519", "0.11397624487"),
        slow(STEANE, ring(7, 0.01, 0.02), "0.842010312591", "0.048410732156", "0.10382188455"),
    ],
    ids=["five-qubit", "steane"],
)
def test_reference_correlated_noise(proved, code, noise, information, failure, threshold):
    for command, reference in {
        "ci": information,
        "failure": failure,
        "threshold": threshold,
    }.items():
        assert within_a_unit(proved(command, code, "--noise", noise, "--digits", 14), reference)


@pytest.mark.parametrize(
    ("code", "p", "failure"),
    [(FIVE_QUBIT, "0.82,0.02,0.05,0.11", "0.2126267988"), (STEANE, "0.9,0.1,0,0", "0.1306432")],
)
def test_reference_failures(proved, code, p, failure):
    assert within_a_unit(proved("failure", code, "--p", p, "--digits", 12), failure)


@pytest.mark.parametrize("level", ["1e-200", "1e-9", "0.001", "0.1", "0.3", "0.75"])
def test_the_five_qubit_code_fails_as_its_polynomial_says(proved, level):
    x = Fraction(level)
    expected = 10 * x**2 - 200 * x**3 / 9 + 160 * x**4 / 9 - 128 * x**5 / 27
    found = proved("failure", "five-qubit", "--at", level, "--digits", 30)
    assert abs(Fraction(found) / expected - 1) < 1e-29


# Correlated noise on codes, against density matrices and a sum over all errors


def probabilities(count):
    """Disjoint probabilities in whole percent. Zeros are common, and their total is at most 0.9."""
    percent = st.integers(0, min(50, 90 // count))
    percents = st.lists(percent, min_size=count, max_size=count).filter(any)
    return percents.map(lambda values: ", ".join(str(value / 100) for value in values))


@st.composite
def instructions(draw, name, n):
    """One line of noise on some of n qubits, in any order; for E, a chain of up to three lines."""

    def qubits(fewest, most):
        return draw(st.permutations(range(n)))[: draw(st.integers(fewest, most))]

    if name == "E":
        lines = []
        for link in ["E", *["ELSE_CORRELATED_ERROR"] * draw(st.integers(0, 2))]:
            error = " ".join(f"{draw(st.sampled_from('XYZ'))}{qubit}" for qubit in qubits(1, n))
            lines.append(f"{link}({draw(probabilities(1))}) {error}")
        return "\n".join(lines)
    count = len(oracle.MIXTURES[name]) if "CHANNEL" in name else 1
    groups = [qubits(2, 2) if name.endswith("2") else qubits(1, 1)]
    groups += [qubits(len(groups[0]), len(groups[0])) for _ in range(draw(st.integers(0, 1)))]
    targets = " ".join(str(qubit) for group in groups for qubit in group)
    return f"{name}({draw(probabilities(count))}) {targets}"


NAMES = [*oracle.MIXTURES, "E"]


@st.composite
def noises(draw, name, n):
    """The named instruction among up to three others."""
    names = draw(st.permutations([name, *draw(st.lists(st.sampled_from(NAMES), max_size=3))]))
    return stim.Circuit("\n".join(draw(instructions(each, n)) for each in names))


# Codes with one and two logical qubits, with and without blocks, and a product of two codes.
SMALL_CODES = ["ZZI,IZZ", "XXXX,ZZZZ", "XZZY,ZXYZ", "XXII,IIXX,ZZZZ", "XIYI,IZIZ", FIVE_QUBIT]


@st.composite
def coded(draw):
    """A code as symci is given it, and its generators: a graph with frames, or renamed words."""
    if draw(st.booleans()):
        graphs = oracles.codes(max_system=4, max_environment=2)
        graph = draw(graphs.filter(lambda code: 0 < code.k < code.n))
        return graph, graph.stabilizers
    words = draw(st.sampled_from(SMALL_CODES)).split(",")
    frames = [draw(st.sampled_from(oracles.FRAMES)) for _ in words[0]]
    renamed = [
        "".join(("I" + frame)["IXYZ".index(old)] for old, frame in zip(word, frames, strict=True))
        for word in words
    ]
    named = f"frames([{','.join(words)}],{','.join(frames)})"
    return draw(st.sampled_from([named, renamed])), renamed


def assert_agrees_with_first_principles(code, stabilizers, noise, at, erasure):
    acting = noise.copy() if at is None else oracle.scaled(noise, at)
    if erasure is not None:
        acting.append("HERALDED_ERASE", range(len(stabilizers[0])), erasure)
    value = symci.coherent_information(code, noise=noise, erasure=erasure).at(at, digits=12)
    failure = symci.failure(code, noise=noise, erasure=erasure, at=at, digits=12)
    assert value.certified and failure.certified
    expected = oracle.code_information(stabilizers, acting)
    assert float(value.value) == pytest.approx(expected, abs=1e-9)
    expected = oracle.code_failure(stabilizers, acting)
    assert float(failure.value) == pytest.approx(expected, abs=1e-11)


EVERY_INSTRUCTION = stim.Circuit("""
    X_ERROR(0.02) 0
    Y_ERROR(0.03) 1
    Z_ERROR(0.04) 2 2
    DEPOLARIZE1(0.05) 3 0
    DEPOLARIZE2(0.06) 1 3
    PAULI_CHANNEL_1(0.01, 0.02, 0.04) 1
    PAULI_CHANNEL_2(0.05, 0, 0.01, 0, 0, 0.08, 0, 0.02, 0, 0, 0.03, 0, 0.04, 0, 0) 2 0
    E(0.1) X0 Y1
    ELSE_CORRELATED_ERROR(0.2) Z1 Z2 X3
    ELSE_CORRELATED_ERROR(0.15) Y3
    HERALDED_ERASE(0.07) 2
    HERALDED_PAULI_CHANNEL_1(0.01, 0.06, 0, 0.03) 1
""")


@pytest.mark.parametrize(("at", "erasure"), [(None, None), (0.4, None), slow(0.1, 0.2)])
def test_all_instructions_together(at, erasure):
    words = ["XZZY", "ZXYZ"]
    assert_agrees_with_first_principles(words, words, EVERY_INSTRUCTION, at, erasure)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=8, phases=[Phase.generate])  # Shrinking a failure would take minutes.
@given(data=st.data())
def test_random_noise_on_random_codes(name, data):
    code, stabilizers = data.draw(coded())
    noise = data.draw(noises(name, len(stabilizers[0])))
    at = data.draw(st.sampled_from([None, 0.01, 0.3, 0.7]))
    erasure = data.draw(st.sampled_from([None, None, 0.15]))
    assert_agrees_with_first_principles(code, stabilizers, noise, at, erasure)


# Circuits, against Stim's simulator

CIRCUITS = {
    "noisy measurements in a loop": """
        R 0 1 2 3 4
        MR(0.04) 1 3
        REPEAT 2 {
            X_ERROR(0.08) 0 2 4
            CX 0 1 2 3 2 1 4 3
            DEPOLARIZE2(0.06) 2 1 4 3
            MR(0.1) 1 3
            DETECTOR rec[-1] rec[-3]
            DETECTOR rec[-2] rec[-4]
        }
        M(0.05) 0 !2 4
        DETECTOR rec[-1] rec[-2] rec[-4]
        DETECTOR rec[-2] rec[-3] rec[-5]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """,
    "products in nested loops": """
        RX 0 1 2
        MPP(0.03) X0*X1 X1*X2
        REPEAT 2 {
            REPEAT 2 {
                PAULI_CHANNEL_1(0.02, 0.03, 0.05) 0 1 2
            }
            MXX(0.07) 0 1
            MPP(0.12) X1*X2
            DETECTOR rec[-1] rec[-3]
            DETECTOR rec[-2] rec[-4]
        }
        MX(0.02) 0
        MPAD(0.04) 0
        OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]
    """,
    "heralds, of which one is not read": """
        R 0 1 2
        HERALDED_ERASE(0.3) 0 1
        DETECTOR rec[-1]
        DETECTOR rec[-2]
        HERALDED_PAULI_CHANNEL_1(0.05, 0.25, 0.1, 0.02) 2 0
        DETECTOR rec[-2]
        X_ERROR(0.1) 0 1 2
        M 0 1 2
        DETECTOR rec[-1] rec[-2]
        DETECTOR rec[-2] rec[-3]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """,
    "teleportation with feedback": """
        R 0 2 3 4
        RX 1
        CX 1 2
        DEPOLARIZE2(0.1) 1 2
        CX 0 1
        MX(0.2) 0
        M(0.15) 1
        CX rec[-1] 2
        CZ rec[-2] 2
        HERALDED_PAULI_CHANNEL_1(0.04, 0.1, 0, 0) 3
        CX rec[-1] 3
        X_ERROR(0.12) 4
        M(0.03) 2 3 4
        DETECTOR rec[-1] rec[-2]
        DETECTOR rec[-2] rec[-3]
        OBSERVABLE_INCLUDE(0) rec[-3]
    """,
    "disjoint errors and two observables": """
        R 0 1 2 3
        H 0
        CX 0 1
        PAULI_CHANNEL_2(0.2, 0, 0.01, 0, 0, 0.08, 0, 0.02, 0, 0, 0.15, 0, 0.04, 0, 0) 1 2
        E(0.3) X0 X3
        ELSE_CORRELATED_ERROR(0.4) Z1 Y2
        ELSE_CORRELATED_ERROR(0.5) Y0 X2 X3
        DEPOLARIZE1(0.1) 0 2 3
        MPP X0*X1 Z0*Z1 Z2 Z3
        DETECTOR rec[-1]
        DETECTOR rec[-2]
        OBSERVABLE_INCLUDE(0) rec[-3]
        OBSERVABLE_INCLUDE(1) rec[-4]
    """,
    "independent parts": """
        X_ERROR(0.2) 0 1 2
        DEPOLARIZE1(0.15) 3 4 5 6
        M 0 1 2 3 4 5 6
        DETECTOR rec[-1]
        DETECTOR rec[-2] rec[-3]
        DETECTOR rec[-5] rec[-6]
        DETECTOR rec[-3] rec[-4]
        DETECTOR rec[-6] rec[-7]
        OBSERVABLE_INCLUDE(0) rec[-2]
        OBSERVABLE_INCLUDE(1) rec[-7]
    """,
}


def assert_agrees_with_table(proved, table, *arguments):
    information = np.log2(len(table)) - oracle.conditional_entropy(table)
    found = [float(proved(command, *arguments, "--digits", 12)) for command in ("ci", "failure")]
    assert found == pytest.approx([information, oracle.best_failure(table)], abs=1e-10)


@pytest.mark.parametrize("at", [None, slow(0.02), slow(0.6)])
@pytest.mark.parametrize("name", CIRCUITS)
def test_a_circuit_agrees_with_its_faults_simulated_one_by_one(proved, name, at):
    circuit = stim.Circuit(CIRCUITS[name])
    if at is None:
        assert_agrees_with_table(proved, oracle.circuit_table(circuit), circuit)
    else:
        table = oracle.circuit_table(oracle.scaled(circuit, at))
        assert_agrees_with_table(proved, table, circuit, "--at", at)


@pytest.mark.slow
@pytest.mark.parametrize("task", ["repetition_code:memory", "surface_code:rotated_memory_x"])
def test_a_decomposed_model_agrees_with_the_faults_of_its_circuit(proved, task):
    circuit = oracle.memory(task, distance=2, rounds=3, p=0.02)
    model = circuit.detector_error_model(decompose_errors=True)
    assert "^" in str(model)
    assert_agrees_with_table(proved, oracle.circuit_table(circuit), model)


SHOTS = 2_000_000


def mean_and_margin(counts, losses):
    """The mean loss of a shot, and six standard errors, which chance exceeds once in 10^9."""
    mean = np.average(losses, weights=counts)
    variance = np.average((losses - mean) ** 2, weights=counts)
    return mean, 6 * np.sqrt(variance / counts.sum())


def assert_within_sampled_bounds(found, training, fresh, losses):
    """The best decoder's mean loss lies between two of a decoder that was fitted to `training`.

    On those shots no decoder beats the fitted one, and on fresh shots it cannot beat the best.
    """
    fitted, margin = mean_and_margin(training, losses)
    lower = fitted - margin
    tested, margin = mean_and_margin(fresh, losses)
    upper = tested + margin
    assert lower < found < upper
    assert upper < 1.06 * lower, "Bounds so wide would prove little."


def assert_agrees_with_sampler(source, circuit):
    training, fresh = (oracle.sampled_table(circuit, SHOTS, seed) for seed in (1, 2))
    is_wrong = np.arange(len(training))[:, None] != training.argmax(axis=0)
    assert_within_sampled_bounds(float(symci.failure(source).value), training, fresh, is_wrong)

    # The entropy is the loss −log2 P(observables | detectors). An unseen event gets half a count.
    counts = np.maximum(training, 0.5)
    surprise = -np.log2(counts / counts.sum(axis=0))
    entropy = circuit.num_observables - float(symci.coherent_information(source).at().value)
    assert_within_sampled_bounds(entropy, training, fresh, surprise)


@pytest.mark.slow
@pytest.mark.parametrize("name", CIRCUITS)
def test_a_circuit_agrees_with_a_lookup_decoder_on_samples(name):
    circuit = stim.Circuit(CIRCUITS[name])
    assert_agrees_with_sampler(circuit, circuit)


@pytest.mark.slow
def test_a_decomposed_model_with_a_loop_agrees_with_a_lookup_decoder_on_samples():
    circuit = oracle.memory("repetition_code:memory", distance=2, rounds=9, p=0.02)
    model = circuit.detector_error_model(decompose_errors=True)
    assert "^" in str(model) and "repeat" in str(model)
    assert_agrees_with_sampler(model, circuit)


def bell_pairs(stabilizers, logicals, noise):
    """Measure the stabilizers, and each logical operator with its reference, around the noise."""
    n = len(stabilizers[0])
    products = [stim.PauliString(word) for word in stabilizers]
    for place, word in enumerate(logicals):
        products.append(stim.PauliString(word.ljust(n + place // 2, "I") + "XZ"[place % 2]))
    measure = stim.Circuit()
    for product in products:
        measure.append("MPP", stim.target_combined_paulis(product))

    n_heralds = noise.num_measurements
    lines = [f"DETECTOR rec[{-len(products) - 1 - herald}]" for herald in range(n_heralds)]
    for place in range(len(products)):
        after = place - len(products)
        before = after - n_heralds - len(products)
        observable = place - len(stabilizers)
        name = "DETECTOR" if observable < 0 else f"OBSERVABLE_INCLUDE({observable})"
        lines.append(f"{name} rec[{before}] rec[{after}]")
    return measure + noise + measure + stim.Circuit("\n".join(lines))


@pytest.mark.parametrize(
    ("code", "logicals", "noise"),
    [
        ("XXXX,ZZZZ", ["XXII", "ZIZI", "XIXI", "ZZII"], EVERY_INSTRUCTION),
        slow(FIVE_QUBIT, ["XXXXX", "ZZZZZ"], ring(5, 0.02, 0.01)),
        slow(STEANE, ["XXXXXXX", "ZZZZZZZ"], ring(7, 0.2, 0)),
    ],
    ids=["two logical qubits", "five-qubit", "steane"],
)
@pytest.mark.parametrize("command", ["ci", "failure"])
def test_a_circuit_on_bell_pairs_has_the_values_of_its_code(proved, command, code, logicals, noise):
    circuit = bell_pairs(code.split(","), logicals, noise)
    of_circuit = proved(command, circuit, "--logical-qubits", len(logicals) // 2, "--digits", 12)
    assert of_circuit == proved(command, code, "--noise", noise, "--digits", 12)
