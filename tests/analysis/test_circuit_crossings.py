"""Crossings of circuits, and of codes under Stim's noise."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
import stim
from fault_oracles import memory
from scipy.optimize import brentq
from scipy.stats import entropy

import symci
from symci import crossing
from symci.analysis import differences


def bare_qubit(steps, p=0.001):
    return stim.Circuit(
        f"REPEAT {steps} {{\nX_ERROR({p}) 0\n}}\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    )


def three_qubits(steps, p=0.001):
    return stim.Circuit(f"""
        REPEAT {steps} {{
            X_ERROR({p}) 0 1 2
        }}
        M 0 1 2
        DETECTOR rec[-1] rec[-2]
        DETECTOR rec[-2] rec[-3]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """)


def root_of_closed_forms(bare_steps, steps):
    """Where the two lose as much, with q as the chance of an odd number of flips."""

    def difference(x):
        bare, q = ((1 - (1 - 2 * x) ** count) / 2 for count in (bare_steps, steps))
        pairs = [((1 - q) ** 3, q**3), *[(q * (1 - q) ** 2, q**2 * (1 - q))] * 3]
        return entropy([bare, 1 - bare]) - sum(sum(pair) * entropy(pair) for pair in pairs)

    return brentq(difference, 1e-5, 0.8 / steps, xtol=1e-14)


@pytest.fixture
def fewest_levels(monkeypatch):
    monkeypatch.setattr(differences, "_STEPS", ((128, 0),))


@pytest.mark.usefixtures("fewest_levels")
@pytest.mark.parametrize(("bare_steps", "steps"), [(1, 2), (1, 6), (1, 15), (2, 45)])
def test_the_fewest_levels_find_a_crossing_however_low(bare_steps, steps):
    """They lie from 0.1 down to 0.0003, and the files are written at different levels."""
    result = crossing(bare_qubit(bare_steps, 0.01), three_qubits(steps, 0.0003))
    assert (result.outcome, result.certified, len(result.scanned)) == ("one", True, 9)
    assert result.lower < root_of_closed_forms(bare_steps, steps) < result.upper
    assert result.higher is result.codes[1]


@pytest.mark.usefixtures("fewest_levels")
def test_vanished_curves_get_no_balls_and_no_crossing(monkeypatch):
    levels = []
    monkeypatch.setattr(differences.Difference, "enclose", lambda _, x, bits: levels.append(x))
    result = crossing(bare_qubit(40), bare_qubit(41))
    assert (result.outcome, result.higher, levels) == ("none", result.codes[0], [])
    assert result.meetings == (0, *result.scanned[-2:])


@pytest.mark.usefixtures("fewest_levels")
def test_one_circuit_at_two_levels_has_one_curve():
    result = crossing([three_qubits(1, 0.01), three_qubits(1, 0.02)])
    assert result.outcome == "identical"
    assert result.difference_bound < 1e-11


@pytest.mark.slow
def test_the_reference_crossing_of_two_memories(cli, tmp_path):
    memory("repetition_code:memory", 3, 3, 0.005).to_file(tmp_path / "3.stim")
    memory("repetition_code:memory", 5, 5, 0.02).to_file(tmp_path / "5.stim")
    out = cli("crossing", tmp_path / "3.stim", tmp_path / "5.stim", "--json").out
    record = json.loads(out)
    assert (record["outcome"], record["certified"]) == ("one", True)
    assert round(Decimal(record["crossing"]), 7) == Decimal("0.0637263")
    assert Decimal(record["upper"]) - Decimal(record["lower"]) == Decimal("1e-10")


@pytest.mark.parametrize(
    ("other", "options", "cause"),
    [
        (bare_qubit(2).detector_error_model(), {}, "only as it stands"),
        ("steane", {}, "no common axis"),
        (bare_qubit(2), {"channel": "depolarizing"}, "own noise"),
        (bare_qubit(2), {"erasure": 0.1}, "own noise"),
        (bare_qubit(2), {"vary": "erasure", "at": 0}, "own noise"),
    ],
)
def test_what_a_circuit_is_not_compared_with(other, options, cause):
    for pair in ((bare_qubit(1), other), (other, bare_qubit(1))):
        with pytest.raises(symci.InputError, match=cause):
            crossing(*pair, **options)


@pytest.mark.usefixtures("fewest_levels")
def test_independent_instructions_cross_where_their_channel_does():
    noise = stim.Circuit("DEPOLARIZE1(0.01) 0 1 2 3 4")
    by_name = crossing("five-qubit", "1-in-5", "depolarizing")
    assert by_name.levels
    assert crossing("five-qubit", "1-in-5", noise=noise).levels == by_name.levels


@pytest.mark.usefixtures("fewest_levels")
@pytest.mark.parametrize("joint", ["", "DEPOLARIZE2(0.01) 0 1 2 3"])
def test_a_larger_code_has_no_noise_on_its_further_qubits(joint):
    noise = stim.Circuit(f"DEPOLARIZE1(0.02) 0 1 2 3 4\n{joint}")
    result = crossing("five-qubit", "rep-z:6", noise=noise, digits=6)
    first, second = (symci.coherent_information(code, noise=noise) for code in result.codes)
    is_higher = [first.at(x).value > second.at(x).value for x in (result.lower, result.upper)]
    assert is_higher == [True, False]
    with pytest.raises(symci.InputError, match="qubit 3"):
        crossing("five-qubit", "rep-z:3", noise=noise)


def test_joint_faults_alone_do_not_pass_for_no_noise():
    """Each qubit's own channel is then the identity at every level."""
    family = symci.channel(noise=stim.Circuit("E(0.1) X0 X1"))
    codes = [symci.code("ZZ"), symci.code("XX")]
    pair = (differences.PerLogicalQubit(code, family.shape) for code in codes)
    difference = differences.Difference(*pair)
    known = [difference.is_known_zero(family, Fraction(x)) for x in ("0", "0.1", "0.5")]
    assert known == [True, False, False]
