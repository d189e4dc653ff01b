"""Stim's circuits, models and noise, against Stim's own model and sampler."""

import codecs
import gzip
import io
import math
import re
import subprocess
import sys
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

import symci
from symci.base import errors
from symci.noise.interface import polynomial_at
from symci.readers.circuits import instructions, sources
from symci.readers.circuits.experiments import read_experiment

ONE_BIT = "X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]\n"
MEMORY = """R 0 1 2
REPEAT 2 {
    X_ERROR(0.01) 0 1
    CX 0 2 1 2
    MR(0.02) 2
    DETECTOR(1, 0) rec[-1]
}
M 0
OBSERVABLE_INCLUDE(0) rec[-1]
"""
MODEL = "error(0.1) D0 ^ D1 L0\nrepeat 2 {\n  error(0.2) D0 D1\n  shift_detectors 1\n}\n"
RATES = "pX,pY,pZ\n0.1,0,0\n"
NOISE = "DEPOLARIZE1(0.03) 0 1 2\nE(0.01) X0 Z1\n"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(content, name="input.stim"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return save


def table(faults, x, number=Fraction):
    """The distribution of the sum of the faults."""
    total = {0: 1}
    for fault in faults:
        before, total = total, defaultdict(number)
        for vector, coefficients in zip(*fault, strict=True):
            probability = number(polynomial_at(coefficients, x))
            for position, weight in before.items():
                total[position ^ vector] += weight * probability
    return {position: weight for position, weight in total.items() if weight}


def table_of(source, number=Fraction):
    experiment = symci.code(source)
    return table(experiment.faults, experiment.level, number)


def errors_of(text):
    """The qubits and the outcomes of each fault of a noise file, as it stands."""
    noise = symci.channel(noise=text)
    return [
        (fault.qubits, {fault.word(v): p for v, p in table([fault.outcomes], noise.level).items()})
        for fault in noise.pauli_faults
    ]


# Random circuits. Two qubits are entangled with two more, go through gates and their inverses with
# noise between, and have all four stabilizers measured.

INDEPENDENT = [
    "X_ERROR(P) A B A",
    "Y_ERROR[3](P) A",
    "Z_ERROR(P) B",
    "DEPOLARIZE1(P) A",
    "DEPOLARIZE2(P) A B",
    "E(P) XA YB ZA",
    "REPEAT 2 {\nY_ERROR(P) B\nTICK[0]\n}",
    "CX sweep[1] 4\nMR(P) !4\nDETECTOR[1] rec[-1]",
    "MR(P) 4\nCY rec[-1] A",
    "MPAD(P) 1 0\nDETECTOR rec[-2]\nCZ rec[-1] B",
    "RX 4 5\nMXX(P) 4 !5 5 4\nDETECTOR rec[-1] rec[-2]\nCX rec[-1] A\nR 4 5",
    "RY 4\nMPP(P) !Y4*Z5 Y4\nCX rec[-2] B\nMRY(P) 4\nDETECTOR rec[-1] rec[-2]\nR 4",
]
DISJOINT = [
    "PAULI_CHANNEL_1(P, 0, 0.25) A",
    "PAULI_CHANNEL_2(P, 0, 0.1, 0.05, 0, 0, 0.15, 0, 0, 0, 0, 0, 0.2, 0, 0) A B",
    "E(P) XA\nELSE_CORRELATED_ERROR(0.5) ZA*YB\nELSE_CORRELATED_ERROR(1) XB",
    "HERALDED_ERASE(P) A B\nDETECTOR rec[-2]",
    "HERALDED_PAULI_CHANNEL_1(0.05, P, 0, 0.2) B\nDETECTOR rec[-1]",
]
GATES = ["H A", "S B", "CX A B", "C_XYZ A", "ISWAP A B", "SPP XA*ZB"]
ENDINGS = [
    "MPP X0*X2 Z0*Z2 X1*X3 Z1*Z3\nOBSERVABLE_INCLUDE(0) rec[-1]\nOBSERVABLE_INCLUDE(1) rec[-2]\n"
    "DETECTOR rec[-3]\nDETECTOR rec[-4]",
    "OBSERVABLE_INCLUDE(0) X0 X2\nOBSERVABLE_INCLUDE(1) Z0 Z2\nMZZ(0.03) 1 3\nDETECTOR rec[-1]",
]


@st.composite
def circuits(draw, noise):
    def one_of(templates):
        first, second = draw(st.permutations("01"))
        text = draw(st.sampled_from(templates))
        text = re.sub(r"(?<=[ XYZ])A\b", first, re.sub(r"(?<=[ XYZ])B\b", second, text))
        return re.sub(r"\bP\b", draw(st.sampled_from(["0.05", "0.2", "3e-1"])), text)

    gates = [one_of(GATES) for _ in range(draw(st.integers(1, 3)))]
    middle = [line for gate in gates for line in (gate, one_of(noise))]
    undone = str(stim.Circuit("\n".join(gates)).inverse())
    return "\n".join(["H 0 1\nCX 0 2 1 3", *middle, undone, draw(st.sampled_from(ENDINGS))])


@pytest.mark.slow
@settings(max_examples=60)
@given(circuits(INDEPENDENT))
def test_the_faults_have_the_table_of_stims_own_model(text):
    circuit = stim.Circuit(text)
    assert symci.code(circuit).faults == read_experiment(sources.of_file("", text), "").faults
    expected = table_of(circuit.detector_error_model(), float)
    assert table_of(circuit, float) == pytest.approx(expected, rel=1e-9)


def assert_sampled(exact, detectors, observables):
    bits = np.hstack([observables, detectors])
    counts = Counter((bits @ (1 << np.arange(bits.shape[1]))).tolist())
    assert counts.keys() <= exact.keys()
    for position, probability in exact.items():
        mean = len(bits) * float(probability)
        assert abs(counts[position] - mean) < 6 * math.sqrt(mean) + 6


@pytest.mark.slow
@settings(max_examples=100)
@given(circuits(INDEPENDENT + 3 * DISJOINT))
def test_the_faults_have_the_table_of_stims_sampler(text):
    circuit = stim.Circuit(text)
    sampler = circuit.compile_detector_sampler(seed=1)
    assert_sampled(table_of(circuit, float), *sampler.sample(50_000, separate_observables=True))


def test_a_memory_has_the_table_of_stims_own_model():
    circuit = stim.Circuit(MEMORY)
    assert table_of(circuit, float) == pytest.approx(table_of(circuit.detector_error_model()))


def test_a_model_has_the_table_of_stims_sampler(saved):
    text = MODEL + "error(1) D0\nerror(0) L1\nerror(0.3) D1 L1 ^ D1 L0 L0\nerror(0.4)\n"
    detectors, observables, _ = stim.DetectorErrorModel(text).compile_sampler(seed=1).sample(20_000)
    assert_sampled(table_of(saved(text, "model")), detectors, observables)


def test_a_level_scales_each_argument():
    text = "E({}) X0\nELSE_CORRELATED_ERROR({}) X1\nHERALDED_ERASE({}) 1\nDETECTOR rec[-1]\n"
    text += "M({}) 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]"
    written = symci.code(stim.Circuit(text.format(0.1, 0.4, 0.2, 0.3)))
    halved = stim.Circuit(text.format(0.05, 0.2, 0.1, 0.15))
    assert written.level == Fraction(2, 5)
    assert table(written.faults, Fraction(1, 5)) == table_of(halved)


def test_the_outcomes_of_noise_on_a_code(saved):
    only_second = "PAULI_CHANNEL_2(0.5, 0, 0.25" + 12 * ", 0" + ") 0 1"
    pair = "PAULI_CHANNEL_2(" + 6 * "0, " + "0.5" + 8 * ", 0" + ") 2 0"
    lines = ["QUBIT_COORDS(1, 1) 0", only_second, "TICK", pair, "E(0.5) X0 Y2 Z0 Y2", "E(1) X1 X1"]
    lines += ["X_ERROR(0) 1", "REPEAT 2 { Z_ERROR(1) 3", "}"]
    half = Fraction(1, 2)
    assert errors_of(saved("\n".join(lines))) == [
        ((1,), {"I": half / 2, "X": half, "Z": half / 2}),
        ((2, 0), {"II": half, "XZ": half}),
        ((0,), {"I": half, "Y": half}),
        *2 * [((3,), {"Z": 1})],
    ]


@pytest.mark.parametrize("written", ["0.1" + 30 * "0" + "7", "1e-400", " +.5E-1 ", "1"])
def test_probabilities_are_as_they_are_written(saved, written):
    """Stim takes the first for 0.1 and would fuse its line with the one before."""
    p = Fraction(written)
    faults = errors_of(saved(f"X_ERROR(0.1) 0\nX_ERROR[(0.3)]({written}) 1 # (0.2)"))
    assert [outcomes["X"] for _, outcomes in faults] == [Fraction(1, 10), p]
    assert table_of(saved(ONE_BIT.replace("0.1", written)))[1] == p
    assert table_of(saved(f"error({written}) L0", "model"))[1] == p


def test_a_float_in_an_object_is_the_decimal_that_it_prints_as():
    circuit = stim.Circuit()
    circuit.append("X_ERROR", 0, 1 / 3)
    assert symci.channel(noise=circuit).level == Fraction("0.3333333333333333")


SPELLINGS = [
    str.lower,
    str.upper,
    lambda text: text.replace("\n", "\r\n"),
    lambda text: codecs.BOM_UTF8 + text.encode(),
    lambda text: text.encode("utf-16"),
    lambda text: gzip.compress(text.encode()),
    lambda text: "# Title: {é} XXXX\n\n" + text.replace("\n", "\t# error(0.5) D0\n"),
    lambda text: re.sub(r"(?m)^( *\w+)", r"\1[2 # {]", text),
]


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.filterwarnings("ignore:Passed over the tags")
def test_the_content_tells_the_format(saved, spell):
    circuit = spell(MEMORY).replace("REC", "rec") if spell is str.upper else spell(MEMORY)
    assert symci.code(saved(circuit, "a.txt")) == symci.code(stim.Circuit(MEMORY))
    assert symci.code(saved(spell(MODEL), "b.stim")) == symci.code(stim.DetectorErrorModel(MODEL))
    noise = symci.channel(noise=saved(spell(NOISE), "c.csv"))
    assert noise == symci.channel(noise=stim.Circuit(NOISE))


def test_standard_input(monkeypatch):
    def pipe(text):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return "-"

    assert symci.code(pipe(MEMORY)) == symci.code(stim.Circuit(MEMORY))
    assert symci.channel(noise=pipe(NOISE)) == symci.channel(noise=stim.Circuit(NOISE))
    assert symci.channel(noise=pipe(RATES)) == symci.channel(noise=[[0.1, 0, 0]])


def test_codes_and_tables_stay_what_they_are(saved):
    iceberg = symci.code(["XXXX", "ZZZZ"])
    assert symci.code(saved("+XXXX\n+ZZZZ\n")) == iceberg
    assert symci.code(saved("X0 X1 X2 X3\nZ0 Z1 Z2 Z3\n")) == iceberg
    assert symci.code(saved("# DETECTOR rec[-1]\nXXXX\nZZZZ", "a")) == iceberg
    rates = symci.channel(noise=[[0.01, 0, 0.02]])
    assert symci.channel(noise=saved("pX,pY,pZ\n0.01,0,0.02")) == rates
    assert symci.channel(noise=saved("X_ERROR(%) Y_ERROR(%) Z_ERROR(%)\n1 0 2", "a")) == rates


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["code", "code.stim"])
@pytest.mark.parametrize(
    "text",
    [
        "stabilizers: [XXXX, ZZZZ]\ncircuit: |\n  X_ERROR(0.1) 0\n",
        "stabilizers:\n- XXXX\n- ZZZZ\ncircuit: 'H 0\n\n  X_ERROR(0.1) 0\n\n  M 0'\n",
        "stabilizers:\n- XXXX\n- ZZZZ\ncircuits:\n- |\n  X_ERROR(0.1) 0\n",
        "/*\nX_ERROR(0.1) 0\n*/\nXXXX\nZZZZ\n",
        '"""\nX_ERROR(0.1) 0\n"""\nXXXX\nZZZZ\n',
        "error D0\nXXXX\nZZZZ\n",
    ],
)
def test_a_code_beside_a_quoted_circuit_is_a_code(saved, text, name):
    assert symci.code(saved(text, name)) == symci.code(["XXXX", "ZZZZ"])


def test_rounded_probabilities_above_one_are_divided_by_their_sum(saved):
    circuit = stim.Circuit()
    circuit.append("PAULI_CHANNEL_2", [0, 1], 15 * [1 / 15])
    text = "PAULI_CHANNEL_2(" + ", ".join(15 * ["0.06666667"]) + ") 0 1"
    for noise in (circuit, saved(text)):
        with pytest.warns(UserWarning, match="divided by their sum"):
            assert errors_of(noise) == errors_of(stim.Circuit("DEPOLARIZE2(1) 0 1"))


def test_a_list_of_circuits():
    found = symci.read_codes([stim.Circuit(MEMORY), stim.DetectorErrorModel(MODEL)])
    assert [each.n_detectors for each in found] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H 0\n\nREPEAT 2 {\nFOO 1\n}", "line 4 as part of a circuit: Gate not found: 'FOO'"),
        ("what is this", "line 1 as part of a circuit"),
        (ONE_BIT + "X_ERROR[open", "line 4 .* tag wasn't closed"),
        (ONE_BIT + "H é", "line 4 .* outside ASCII"),
        ("REPEAT 2 {\n" + ONE_BIT, "Unterminated block"),
        ("error(0.1) D0\nerror(2) L0", "line 2 as part of a detector error model"),
        ("H 0\nCX 0 1", "which qubits are its input; give the code's stabilizers"),
        (NOISE, "only noise instructions.* give this as noise"),
        ("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "no observable.* OBSERVABLE_INCLUDE"),
        ("error(0.1) D0", "no observable"),
        (ONE_BIT.replace("0.1", "0"), "no noise"),
        ("error(0) L0", "no noise"),
        ("R 0\nH 0\n" + ONE_BIT, "The observable L0 is not deterministic.* line 1 "),
        (ONE_BIT + "MX 1" + 9 * "\nDETECTOR rec[-1]", r"detectors D0, D1, D2, \.\.\., D8 are not"),
        (ONE_BIT + "CX rec[-2] 0", "Line 4: rec.-2. is before the first result"),
        (ONE_BIT + "CX 0 rec[-1]", "Line 4: .* its target must be a qubit"),
        ("E(0.1) X0\nTICK\nELSE_CORRELATED_ERROR(0.1) Z0\n" + ONE_BIT, "Line 3: ELSE"),
        ("PAULI_CHANNEL_1(0.5, 0.5, 2e-7) 0\n" + ONE_BIT, "line 1 .* sum to more than 1"),
        ("PAULI_CHANNEL_2(" + 14 * "0.0666667, " + "0.0666667) 0 1", "sum to more than 1"),
        ("error(1.00000000000000000001) L0", "Line 1: .* above 1"),
        ("error(-1e-400) L0", "negative"),
        ("error(1e-9999) L0", "decimal places"),
    ],
)
def test_a_bad_circuit_or_model_gets_its_cause(saved, text, cause):
    with pytest.raises(symci.InputError, match=f"^File 'input.stim': (?!File).*{cause}"):
        symci.code(saved(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# noise\nX_ERROR(0.1) 0\nREPEAT 2 {\n  cnot 0 1\n}", "Line 4 has CX"),
        ("M(0.1) 0", "Line 1 has M"),
        ("HERALDED_ERASE(0.1) 0\nDETECTOR rec[-1]", "Line 2 has DETECTOR"),
        (ONE_BIT, "Line 2 has M.* in place of the code"),
        (MODEL, "detector error model.* in place of the code"),
        ("X_ERROR(0.1) 0\nX_ERROR(0.1) 7", "Line 2 names qubit 7"),
        ("X_ERROR(0.1) 0\nE(0) X9", "Line 2 names qubit 9"),
        ("X_ERROR(0.1) 0\nELSE_CORRELATED_ERROR(0.1) X0", "Line 2: ELSE"),
        ("X_ERROR(0) 0", "no noise"),
        ("E(0.1) X0 X0", "no noise"),
        ("X_ERROR(0.1 0", "line 1 as part of a circuit"),
    ],
)
def test_bad_noise_gets_its_cause(saved, text, cause):
    with pytest.raises(symci.InputError, match=cause):
        symci.coherent_information("steane", noise=saved(text))


def test_an_object_is_refused_by_instruction():
    with pytest.raises(symci.InputError, match="Instruction 3 has H"):
        symci.channel(noise=stim.Circuit("X_ERROR(0.1) 0\nREPEAT 2 {\nH 0\n}"))


def test_noise_that_is_not_known_is_not_dropped(monkeypatch):
    monkeypatch.delitem(instructions._CHANNELS, "Z_ERROR")
    with pytest.raises(symci.InputError, match="Z_ERROR is noise that symci does not know"):
        symci.code(stim.Circuit("Z_ERROR(0.1) 0\n" + ONE_BIT))


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "REPEAT 1000000000 {\nTICK\n}\n" + ONE_BIT,
        9 * "REPEAT 1000 {\n" + ONE_BIT + 9 * "}\n",
        2 * "repeat 4294967296 {\n" + "error(0.1) L0\n}\n}",
        "REPEAT 20001 {\nX_ERROR(0.1) 0\n}\n" + ONE_BIT,
        "repeat 20001 {\nerror(0.1) L0\n}",
        "H 16000000\n" + ONE_BIT,
        ONE_BIT + "OBSERVABLE_INCLUDE(1000000000)",
        "error(0.1) D16000000 L0",
        "repeat 32 {\nshift_detectors 576460752303423488\n}\nerror(0.1) D0 L0",
        "E(0.1) X0\nREPEAT 1000 {\nELSE_CORRELATED_ERROR(0.1) X0\n}\n" + ONE_BIT,
        40_000 * "REPEAT 1 {\n" + ONE_BIT + 40_000 * "}",
    ],
    ids=lambda text: text[:30],
)
def test_sizes_are_checked_before_the_work(saved, text):
    with pytest.raises(symci.LimitError):
        symci.code(saved(text))


def test_thousands_of_faults_on_one_qubit_of_a_code():
    with pytest.raises(symci.LimitError, match="same qubit"):
        symci.threshold("steane", noise=stim.Circuit("REPEAT 2000 {\nX_ERROR(0.001) 0\n}"))


def test_an_empty_loop_of_any_length():
    circuit = stim.Circuit("REPEAT 1000000000000 {\n}\n" + ONE_BIT)
    assert symci.code(circuit) == symci.code(stim.Circuit(ONE_BIT))


def test_what_is_passed_over_or_unused_gets_a_warning(saved):
    with pytest.warns(UserWarning, match="I_ERROR, first at instruction 1"):
        leaky = symci.code(stim.Circuit("I_ERROR[leakage](0.5) 0\n" + ONE_BIT))
    assert leaky == symci.code(stim.Circuit(ONE_BIT))
    with pytest.warns(UserWarning, match="tags of gates, first 'T' at instruction 2"):
        symci.code(stim.Circuit("TICK[1us]\nS[T] 0\n" + ONE_BIT))
    with pytest.warns(UserWarning, match="tags of gates, first 'LEAK: .0.1.' at line 1"):
        symci.code(saved("I[LEAK: (0.1)] 0\n" + ONE_BIT, "leaky"))
    with pytest.warns(UserWarning, match="3 observables, .* does not use L0, L1"):
        assert symci.code(stim.Circuit(ONE_BIT.replace("(0)", "(2)"))).k == 3
    with pytest.warns(UserWarning, match="does not use L1"):
        empty = stim.Circuit(ONE_BIT + "DETECTOR rec[-1]\nOBSERVABLE_INCLUDE(1)")
        assert symci.code(empty).faults[0].vectors == (0, 0b101)
    with pytest.warns(UserWarning, match="does not use L0"):
        assert symci.code(stim.DetectorErrorModel("error(0.1) L1")).k == 2


def test_logical_qubits():
    model = stim.DetectorErrorModel("error(0.1) L0 L1 L2")
    assert [symci.code(model, logical_qubits=k).k for k in (None, 2, 3)] == [3, 2, 3]
    for k in (1, 4):
        with pytest.raises(symci.InputError, match="between 2 and 3"):
            symci.read_codes(model, logical_qubits=k)
    with pytest.raises(symci.InputError, match="whole number"):
        symci.code(model, logical_qubits=2.5)
    with pytest.raises(symci.InputError, match="logical_qubits is for circuits"):
        symci.code("steane", logical_qubits=1)


@pytest.mark.parametrize(
    "options", [{"n_environment": 1}, {"input_format": "xz"}, {"frames": ["XZY"]}]
)
def test_a_circuit_takes_no_option_of_codes(saved, options):
    with pytest.raises(symci.InputError, match="is a circuit"):
        symci.code(saved(ONE_BIT), **options)


def test_the_options_beside_noise():
    circuit = stim.Circuit(NOISE)
    erased = symci.channel(noise=circuit, erasure="0.1")
    assert erased.erasure == Fraction(1, 10)
    assert symci.channel(erased) == symci.channel(noise=erased) == erased
    assert symci.channel(symci.channel(noise=circuit), erasure="0.1") == erased
    assert symci.channel(noise=circuit, vary="erasure").pauli_level == Fraction(3, 100)
    refused = {
        "already has probabilities of erasure": {"noise": erased, "erasure": 0},
        "erasure of its own": {"noise": stim.Circuit("HERALDED_ERASE(0.1) 0"), "vary": "erasure"},
        "not both": {"name": "bb84", "noise": circuit},
        "duration is for": {"noise": circuit, "duration": "2us"},
        "device_qubits is for": {"noise": circuit, "device_qubits": [0]},
    }
    for cause, options in refused.items():
        with pytest.raises(symci.InputError, match=cause):
            symci.channel(**options)


def test_a_file_given_as_a_channel_is_pointed_to_noise(saved):
    with pytest.raises(symci.InputError, match="is a file.* give it as noise"):
        symci.channel(saved(NOISE))


def test_a_command_says_what_it_read(cli, saved):
    assert cli("ci", saved(MEMORY)).err == (
        "symci: Read 'input.stim' as a circuit: 2 detectors, 1 observable, 6 faults, "
        "at the level x = 0.02.\n"
    )
    assert sorted(cli("ci", "1-in-5", "--noise", saved(NOISE)).err.splitlines()) == [
        "symci: Of 5 qubits, Stim's instructions leave the qubits 3 to 4 without noise.",
        "symci: Read 'input.stim' as Stim's noise instructions: 4 faults on the qubits 0 to 2, "
        "at the level x = 0.03.",
    ]


def test_without_stim(saved, monkeypatch):
    for module in (errors, sources):
        monkeypatch.setattr(module, "find_spec", lambda name: None)
    with pytest.raises(symci.InputError, match=r'pip install "\.\[stim\]"'):
        symci.code(saved(MEMORY))
    with pytest.raises(symci.InputError, match=r'pip install "\.\[stim\]"'):
        symci.channel(noise=saved(NOISE))
    for name in ("encoder.stim", "encoder.txt"):
        with pytest.raises(symci.InputError, match="give the code's stabilizers"):
            symci.code(saved("H 0\nCX 0 1", name))


@pytest.mark.slow
def test_other_files_do_not_load_stim(saved):
    code, rates = saved("XX\nZZ", "code.txt"), saved(RATES, "rates.csv")
    program = f"import symci, sys; symci.code({code!r}); symci.channel(noise={rates!r}); "
    program += "sys.exit('stim' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.slow
def test_a_circuit_of_many_small_parts():
    """Each of 200 repetition codes of three bits keeps the same share of its bit."""
    part = "X_ERROR(0.1) 0 1 2\nMR 0 1 2\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\n"
    parts = [f"{part}OBSERVABLE_INCLUDE({index}) rec[-1]\n" for index in range(200)]
    one, many = (stim.Circuit("".join(each)) for each in (parts[:1], parts))
    values = [float(symci.coherent_information(each).at(digits=12)) for each in (one, many)]
    assert values[1] == pytest.approx(200 * values[0], rel=1e-10)
