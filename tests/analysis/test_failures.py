"""The best decoder's failure probability, against exact sums over all errors."""

import csv
import json
import math
from collections import defaultdict
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import codes

import symci
from symci.analysis.failures import failures_cost, log_failures
from symci.base.precision import bounds
from symci.engines.blocks.building import circuit_for
from symci.evaluators import classes, tables
from symci.evaluators.classes import balls
from symci.evaluators.classes.failure import ClassFailure
from symci.evaluators.interface import Problem

PAIRS_ON_A_RING = "DEPOLARIZE1(0.02) 0 1 2 3 4\nDEPOLARIZE2(0.01) 0 1 1 2 2 3 3 4 4 0"


def exact_failure(code, qubits):
    """From the stabilizers alone. Each qubit has its (pI, pX, pY, pZ) and its erasure."""
    generators = [["IXYZ".index(letter) for letter in word] for word in code.stabilizers]
    group = {0}
    for generator in generators:
        vector = sum(pauli << 2 * qubit for qubit, pauli in enumerate(generator))
        group |= {vector ^ each for each in group}

    errors = {((), 0): Fraction(1)}
    for qubit, (paulis, erasure) in enumerate(qubits):
        outcomes = [(False, pauli, p * (1 - erasure)) for pauli, p in enumerate(paulis)]
        outcomes += [(True, pauli, erasure / 4) for pauli in range(4)]
        errors = {
            ((*lost, is_lost), error | pauli << 2 * qubit): weight * p
            for (lost, error), weight in errors.items()
            for is_lost, pauli, p in outcomes
            if p
        }

    cosets = defaultdict(lambda: defaultdict(Fraction))
    for (lost, error), weight in errors.items():
        paulis = [error >> 2 * qubit & 3 for qubit in range(code.n)]
        syndrome = tuple(
            sum(0 != a != b != 0 for a, b in zip(generator, paulis, strict=True)) % 2
            for generator in generators
        )
        cosets[lost, syndrome][min(error ^ each for each in group)] += weight
    return 1 - sum(max(weights.values()) for weights in cosets.values())


def to_digits(number, digits):
    context = Context(digits, ROUND_HALF_UP, Emin=-(10**6))
    return context.divide(number.numerator, number.denominator)


# Small weights make zeros and ties common, and a large one for I makes the noise weak.
paulis = (
    st.tuples(st.sampled_from([0, 1, 2, 10, 10**30, 10**250]), *3 * [st.integers(0, 3)])
    .filter(any)
    .map(lambda weights: [Fraction(weight, sum(weights)) for weight in weights])
)
erasures = st.sampled_from([Fraction(0), Fraction(0), Fraction(1, 5), Fraction(1)])


@pytest.mark.slow
@settings(max_examples=200)
@given(codes(), st.data())
def test_small_codes_under_any_noise_against_all_errors(code, data):
    digits = data.draw(st.integers(1, 20))
    if data.draw(st.booleans()):
        p, erasure = data.draw(paulis), data.draw(erasures)
        qubits, noise = code.n * [(p, erasure)], {"p": p, "erasure": erasure}
    else:
        qubits = [(data.draw(paulis), data.draw(erasures)) for _ in range(code.n)]
        rows = [[*p[1:], erasure] for p, erasure in qubits]
        columns = zip(("pX", "pY", "pZ", "erasure"), zip(*rows, strict=True), strict=True)
        noise = {"noise": {name: list(column) for name, column in columns}}
        if not any(any(row[:3]) for row in rows):
            return
    exact = exact_failure(code, qubits)
    found = symci.failure(code, **noise, digits=digits)
    assert (found.value, found.certified) == (to_digits(exact, digits), True)
    in_floats = symci.failure(code, **noise, certify=False).value
    assert in_floats == to_digits(exact, len(in_floats.as_tuple().digits))

    # Each evaluator holds it with relative accuracy, and not only the cheapest.
    level = found.channel.level
    point, shape = found.channel.at(level), found.channel.shape_at(level)
    for offers in (classes.failure_offers, tables.failure_offers):
        successes = []
        for factor in code.factors(shape):
            (evaluator,) = offers(Problem(*factor))
            successes.append([1 - end for end in bounds(evaluator.enclose(point, 40))])
        low, high = (1 - math.prod(each[end] for each in successes) for end in (0, 1))
        assert exact * (1 - Fraction(1, 2**35)) <= low <= exact <= high
        assert high <= exact * (1 + Fraction(1, 2**35))


@pytest.mark.parametrize("name", ["1-in-3", "XXX"])
def test_erasure_against_all_errors(name):
    code, p = symci.code(name), [Fraction(weight, 20) for weight in (14, 1, 2, 3)]
    exact = exact_failure(code, code.n * [(p, Fraction(1, 5))])
    assert symci.failure(code, p=p, erasure=0.2).value == to_digits(exact, 15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "channel", "erasure"),
    [
        ("concat(rep-x:3,five-qubit)", "depolarizing", None),
        ("concat(five-qubit,rep-z:2)", "ray:1,2,7", "0.1"),
        ("concat(steane,rep-y:2)", "two-pauli", None),
        ("concat(rep-z:2,steane)", "bb84", None),
        ("4-in-4", "biased:Y:10", None),
        ("toric:2", "bit-flip", "0.2"),
    ],
)
def test_classes_agree_with_tables(monkeypatch, name, channel, erasure):
    code, family = symci.code(name), symci.channel(channel, erasure=erasure)
    by_classes = ClassFailure(code, circuit_for(code, family.shape))
    # With no circuit to compete with, a table is offered whatever its size.
    monkeypatch.setattr(Problem, "circuit", None)
    (by_tables,) = tables.failure_offers(Problem(code, family.shape))
    for level in ("1e-9", "0.3"):
        first, second = (each.enclose(family.at(level), 35) for each in (by_classes, by_tables))
        assert first.overlaps(second)
        assert min(first.rel_accuracy_bits(), second.rel_accuracy_bits()) >= 35
        estimate = by_classes.estimate(family([float(level)]))
        assert estimate.gain[0] == pytest.approx(math.log(first), abs=1e-11)


@pytest.mark.parametrize("level", ["0.1", "1/3", "1e-200", "5e-201"])
@pytest.mark.parametrize("digits", [1, 40])
def test_the_polynomial_of_the_five_qubit_code(level, digits):
    x = Fraction(level)
    exact = 10 * x**2 - 200 * x**3 / 9 + 160 * x**4 / 9 - 128 * x**5 / 27
    assert symci.failure("five-qubit", at=level, digits=digits).value == to_digits(exact, digits)


def test_values_of_an_independent_implementation():
    five = symci.failure("five-qubit", p=[0.82, 0.02, 0.05, 0.11], digits=10)
    assert five.value == Decimal("0.2126267988")
    assert symci.failure("steane", p=[0.9, 0.1, 0, 0]).value == Decimal("0.1306432")
    correlated = symci.failure("five-qubit", noise=stim.Circuit(PAIRS_ON_A_RING), digits=11)
    assert correlated.value == Decimal("0.033947116519")


@pytest.mark.parametrize("certify", [True, False])
def test_a_long_repetition_code_against_binomial_sums(certify):
    n = 1001
    majority = sum(math.comb(n, w) * 999 ** (n - w) for w in range(n // 2 + 1, n + 1))
    odd_phases = (1 - (1 - Fraction(2, 10**30)) ** n) / 2
    for channel, level, exact in (
        ("bit-flip", "0.001", Fraction(majority, 1000**n)),
        ("phase-flip", "1e-30", odd_phases),
    ):
        found = symci.failure(f"rep-z:{n}", channel, at=level, digits=8, certify=certify)
        assert (found.value, found.certified) == (to_digits(exact, 8), certify)


def test_a_tie_is_told_from_a_number_beside_it():
    # The failure is 3x² - 2x³.
    assert symci.failure("rep-z:3", "bit-flip", at="0.05", digits=2).value == Decimal("0.0073")
    assert symci.failure("rep-z:3", "bit-flip", at="5e-100", digits=1).value == Decimal("7e-199")
    tie = stim.DetectorErrorModel("error(0.25) L0\nerror(0.5) D0")
    assert symci.failure(tie, digits=1).value == Decimal("0.3")
    # The same code as a model, whose level 1/2 says nothing of its other denominators.
    beside = stim.DetectorErrorModel(
        "error(0.5) D1\nerror(5e-100) D0 L0\nerror(5e-100) D0 D2\nerror(5e-100) D2"
    )
    assert symci.failure(beside, digits=1).value == Decimal("7e-199")


@pytest.mark.parametrize("level", ["0.999", "0.9999999999", "0.99999999999999994"])
def test_floats_count_the_rounding_of_a_level_near_one(level):
    flips = stim.Circuit("REPEAT 200 {\nX_ERROR(0.1) 0\n}\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    exact = (1 - (2 * Fraction(level) - 1) ** 200) / 2
    found = symci.failure(flips, at=level, certify=False).value
    assert found == to_digits(exact, len(found.as_tuple().digits))
    information = symci.coherent_information(flips)
    found = information.at(level, certify=False).value
    assert found == information.decimal(level, digits=len(found.as_tuple().digits))


def test_zero_is_exact_and_a_logical_error_that_is_certain_is_no_failure():
    one_noisy_qubit = [[0.1, 0.2, 0.3]] + 8 * [[0, 0, 0]]
    for certify in (True, False):
        found = symci.failure("shor", noise=one_noisy_qubit, certify=certify)
        assert (found.value, found.certified) == (0, True)
    assert symci.failure("5-in-1000000", p=[0, 1, 0, 0]).value == 0
    # The coherent information is 0 here, and the failure is not.
    assert symci.failure("single", "phase-flip", at=0.5).value == Decimal("0.5")


def test_independent_parts_keep_relative_accuracy():
    twice = symci.code(["ZZIIII", "IZZIII", "IIIZZI", "IIIIZZ"])
    for x in (Fraction(1, 10**50), Fraction(2, 5)):
        exact = 1 - (1 - 3 * x**2 + 2 * x**3) ** 2
        assert symci.failure(twice, "bit-flip", at=x, digits=60).value == to_digits(exact, 60)
        in_floats = symci.failure(twice, "bit-flip", at=x, digits=8, certify=False)
        assert (in_floats.value, in_floats.certified) == (to_digits(exact, 8), False)


@pytest.mark.slow
def test_other_processes_give_the_same_sum(monkeypatch):
    family = symci.channel()
    code = symci.code("5-in-14")
    evaluator = ClassFailure(code, circuit_for(code, family.shape))
    alone = evaluator.enclose(family.at("0.01"), 50)
    monkeypatch.setattr(balls, "_PARALLEL_SECONDS", 0)
    together = evaluator.enclose(family.at("0.01"), 50)
    assert together.overlaps(alone)
    assert together.rel_accuracy_bits() >= 50


def test_floats_for_pictures_reach_below_doubles():
    code, family = symci.code("five-qubit"), symci.channel()
    logs = log_failures(code, family, np.array([0, 1e-200, 1e-20, 0.1]))
    expected = [-math.inf, -399 * math.log(10), -39 * math.log(10), math.log(0.079508148)]
    assert logs == pytest.approx(expected, abs=1e-6)
    assert failures_cost(code, family, 100).affordable
    assert not failures_cost(symci.code("5-in-1000"), family, 1).affordable


def test_floats_stand_in_for_a_proof_past_the_limits(cli):
    arguments = "failure", "rep-z:100001", "--channel", "bit-flip", "--at", 0.5, "--digits", 3
    outcome = cli(*arguments)
    assert outcome.out.endswith("failure 0.500  not certified\n")
    assert "from floats" in outcome.err
    assert "past the limit" in cli(*arguments, "--certify").err


def test_a_failure_is_a_number_and_has_a_table():
    found = [symci.failure(name, at="1e-20", digits=4) for name in ("steane", "five-qubit")]
    assert found[1] < found[0] < 1e-38
    assert f"{found[0]:.1e}" == "1.6e-39"
    assert "1.633e-39" in found[0]._repr_mimebundle_()["text/html"]
    assert r"$1 \times 10^{-20}$ & $1.633 \times 10^{-39}$" in symci.latex(found)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    circuit = "X_ERROR(0.1) 0 1 2\nM 0 1 2\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\n"
    circuit += "OBSERVABLE_INCLUDE(0) rec[-1]\n"
    (tmp_path / "rep.stim").write_text(circuit)
    # Stim would write 0.1000000000000000056, which is another number.
    (tmp_path / "rep.dem").write_text("error(0.1) D1\nerror(0.1) D0 D1\nerror(0.1) D0 L0\n")
    (tmp_path / "pairs.stim").write_text(PAIRS_ON_A_RING)


@pytest.mark.parametrize(
    ("command", "key"), [("ci", "coherent_information"), ("failure", "failure")]
)
def test_a_circuit_and_its_model_equal_their_code(cli, files, command, key):
    def records(arguments):
        return list(map(json.loads, cli(command, *arguments.split(), "--json").out.splitlines()))

    as_code, scaled_code = records("rep-z:3 --channel bit-flip --at 0.1 --at 0.2")
    circuit, model = records("rep.stim rep.dem")
    scaled, under_depolarizing = records("rep.stim rep-z:3 --at 0.2")
    assert circuit[key] == model[key] == as_code[key]
    assert scaled[key] == scaled_code[key] != under_depolarizing[key]
    assert circuit.keys() == as_code.keys()
    assert (circuit["at"], circuit["p"], circuit.get("rate")) == ("0.1", None, None)
    (row,) = csv.DictReader(cli(command, "rep.dem", "--format", "csv").out.splitlines())
    assert row[key] == as_code[key]
    table = cli(command, "rep.stim", "rep.dem", "--format", "latex").out
    assert "Circuit & $x$" in table
    assert "error model does not scale" in " ".join(table.split())
    assert r"\infty" not in cli(command, "rep.stim", "single", "--at", 0.1, "--standalone").out


def test_every_method_takes_a_circuit(files):
    expected = symci.coherent_information("rep-z:3", "bit-flip")
    for name in ("rep.stim", "rep.dem"):
        found = symci.coherent_information(name)
        assert found.decimal() == found.at().value == expected.decimal(0.1)
        assert found.arb().overlaps(expected.arb(0.1))
        assert [found(), float(found.mpmath())] == pytest.approx(2 * [expected(0.1)])
    assert symci.coherent_information("rep.stim")([0, 0.3]) == pytest.approx(expected([0, 0.3]))
    with pytest.raises(symci.InputError, match="as it stands"):
        symci.coherent_information("rep.dem")([0.2, 0.3])


@pytest.mark.parametrize("command", ["ci", "failure"])
def test_stim_noise_has_probabilities_only_where_they_state_all_of_it(cli, files, command):
    def p_of(noise):
        return json.loads(cli(command, "five-qubit", "--noise", noise, "--json").out)["p"]

    Path("one.stim").write_text("X_ERROR(0.1) 0")
    assert p_of("one.stim") == [["0.9", "0.1", "0", "0"]] + 4 * [["1", "0", "0", "0"]]
    assert p_of("pairs.stim") is None


def test_stim_noise_as_it_stands_has_a_certificate(cli, files):
    assert not cli("ci", "five-qubit", "--noise", "pairs.stim", "--certificate", "a.json").status
    assert json.loads(cli("verify", "a.json", "--json").out)["holds"]


@pytest.mark.parametrize(
    ("arguments", "said", "status"),
    [
        ("failure 5-in-inf --at 0.1", "no failure probability", 2),
        ("failure 5-in-1000000 --at 0.1", "past the limit", 2),
        ("failure steane", "needs noise", 2),
        ("failure steane --at 0.1 --digits 0", "number of digits", 2),
        ("failure steane --at 0.1 --certificate a.json", "takes no --certificate", 2),
        ("failure rep.stim --erasure 0.1", "its own noise", 2),
        ("failure rep.stim steane --p 1,0,0,0", "its own noise", 2),
        ("failure rep.dem --at 0.2", "as it stands", 2),
        ("ci rep.stim --certificate a.json", "which takes a code", 2),
        ("failure rep.stim --logical-qubits 1", "changes no failure", 0),
        ("failure XX,ZZ --at 0.1", "no logical qubit", 0),
    ],
)
def test_what_has_no_meaning_is_said(cli, files, arguments, said, status):
    outcome = cli(*arguments.split())
    assert said in outcome.err
    assert (outcome.status, bool(outcome.out)) == (status, not status)


def test_python_refuses_states_and_noise_that_is_given_twice():
    with pytest.raises(symci.InputError, match="no syndromes"):
        symci.failure({"n_system": 3, "rows": [[1, 0, 0, 0], [0, 0, 0, 1]]}, at=0.1)
    with pytest.raises(symci.InputError, match="not both"):
        symci.failure("steane", "bb84", p=[1, 0, 0, 0])
    with pytest.raises(symci.InputError, match="Give the level"):
        symci.failure("steane")
