"""What is claimed of Stim noise whatever the code: its trends, its ceiling and its definition."""

import json
from fractions import Fraction

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

import symci
from symci.formats.noise import noise_from_fields
from symci.noise.order import Trend

PAIR = "PAULI_CHANNEL_2({}) 0 1"
shares = st.sampled_from([0, 0.01, 0.02, 0.05])


def noise(text, **options):
    return symci.channel(noise=stim.Circuit(text), **options)


def trends(text, **options):
    return [interval.trend.name for interval in noise(text, **options).trends]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("DEPOLARIZE1(0.1) 0 1\nDEPOLARIZE2(0.05) 0 1", ["NOISIER", "ANTIDEGRADABLE"]),
        ("DEPOLARIZE1(0.1) 0 1\nE(0.05) X0 Y1", ["NOISIER", "ANTIDEGRADABLE"]),
        ("HERALDED_ERASE(0.1) 0 0", ["NOISIER", "ANTIDEGRADABLE"]),
        ("HERALDED_PAULI_CHANNEL_1(0.1, 0.2, 0, 0.05) 0", ["NOISIER"]),
        # Together they pass the degree up to which a trend is sought.
        ("REPEAT 130 {\nX_ERROR(0.1) 0\n}", ["NOISIER"]),
        # Qubit 1 has no noise of its own.
        ("DEPOLARIZE1(0.1) 0\nDEPOLARIZE2(0.1) 0 1", ["NOISIER"]),
        # Both errors together never occur, as they would after two steps.
        ("E(0.1) X0 X1\nELSE_CORRELATED_ERROR(0.1) Z0 Z1", ["MIXED"]),
        (
            "E(0.1) X0\n" + "".join(f"ELSE_CORRELATED_ERROR(0.1) X{q}\n" for q in range(40)),
            ["MIXED"],
        ),
    ],
)
def test_trends(text, expected):
    assert trends(text) == expected


def test_a_fixed_erasure_keeps_the_trend_or_is_antidegradable():
    assert trends("DEPOLARIZE2(0.1) 0 1", erasure="0.3") == ["NOISIER"]
    assert trends("DEPOLARIZE2(0.1) 0 1", erasure="0.5") == ["ANTIDEGRADABLE"]


def test_a_qubit_that_is_not_named_spoils_antidegradability():
    family = noise("DEPOLARIZE1(0.1) 0 1\nDEPOLARIZE2(0.1) 0 1")
    assert family.antidegradable_point() == Fraction(1, 4)
    assert not family.on_qubits(3).is_antidegradable(family.top)


@pytest.mark.slow
@settings(max_examples=20)
@given(st.lists(st.sampled_from([0.01, 0.02, 0.05]), min_size=15, max_size=15))
def test_the_trend_of_a_pair_is_that_of_the_step_between_two_levels(rates):
    """The step is found by solving a linear system, with no characters."""
    family = noise(PAIR.format(",".join(map(str, rates))))
    table = np.bitwise_xor.outer(range(16), range(16))

    def at(x):
        return np.array([1 - x, *(x * np.array(rates) / sum(rates))])

    for start, end, trend in family.trends:
        x = float(start.high + end.low) / 2
        step = np.linalg.solve(at(x)[table], at(x + 1e-7))
        assert (step.min() > 0) == (trend == Trend.NOISIER)


def test_faults_that_are_joint_in_name_alone_are_by_qubit():
    on_one = PAIR.format("0.1" + ",0" * 14)
    family = noise(
        f"{on_one}\nDEPOLARIZE2(0) 0 1\nE(0.1) Z0\nHERALDED_PAULI_CHANNEL_1(0.1,0,0,0) 0"
    )
    assert not family.shape.joint
    assert family.probabilities_at(family.level) == [
        ["0.9", "0", "0", "0.1"],
        ["0.9", "0.1", "0", "0"],
    ]


# X with the probability 0.2 on the first qubit, and Z with 0.5 on the second.
PRODUCTS = [
    "PAULI_CHANNEL_2(0,0,0.4, 0.1,0,0,0.1, 0,0,0,0, 0,0,0,0) {0} {1}",
    "E(0.1) X{0} Z{1}\nELSE_CORRELATED_ERROR(0) Y{0}\n"
    "ELSE_CORRELATED_ERROR(0.1111111111111111) X{0}\nELSE_CORRELATED_ERROR(0.5) Z{1}",
]


def test_a_fault_is_taken_apart_just_where_it_is_a_product():
    exact, rounded = (noise(text.format(1, 0)) for text in PRODUCTS)
    apart = exact.simplified_at(exact.level)
    assert apart.probabilities_at(exact.level) == [
        ["0.5", "0", "0", "0.5"],
        ["0.8", "0.2", "0", "0"],
    ]
    assert exact.simplified_at(exact.level / 2) is exact
    assert rounded.simplified_at(rounded.level) is rounded
    # X0 and X1 each strike with the probability 1/2, but never together.
    exclusive = noise("E(0.5) X0\nELSE_CORRELATED_ERROR(1) X1")
    assert exclusive.simplified_at(exclusive.level) is exclusive


@pytest.mark.slow
def test_products_reach_a_code_that_is_too_long_for_tables():
    pairs = [(qubit, 99 - qubit) for qubit in range(50)]
    joint = stim.Circuit("\n".join(PRODUCTS[0].format(*pair) for pair in pairs))
    rates = [[0.2, 0, 0]] * 50 + [[0, 0, 0.5]] * 50
    value = symci.coherent_information("10-in-10", noise=joint)
    expected = symci.coherent_information("10-in-10", noise=rates).at().value
    assert value.at().value == value.decimal() == expected
    assert (
        symci.failure("10-in-10", noise=joint).value == symci.failure("10-in-10", noise=rates).value
    )


@pytest.mark.parametrize("text", ["E(0.1) X0 X1", "HERALDED_ERASE(0.1) 0"])
def test_no_list_of_probabilities_stands_for_more_than_it_says(text):
    family = noise(text)
    assert family.probabilities_at(family.level) is None
    assert family.is_deterministic(Fraction(0))
    assert not family.is_deterministic(family.level)


def test_a_level_that_stays_fixed_is_not_mistaken_for_a_probability():
    assert noise("E(0.5) X0 X1", vary="erasure", at=1).is_deterministic(Fraction(0))
    assert not noise("E(0.5) X0 X1", vary="erasure").is_deterministic(Fraction(0))


def test_too_many_faults_on_one_qubit_are_refused():
    with pytest.raises(symci.LimitError, match="degree 301"):
        symci.threshold("single", noise=stim.Circuit("X_ERROR(0.1) 0") * 301)


@settings(max_examples=10)
@given(shares, shares, shares, st.sampled_from([None, "0.1"]))
def test_the_definition_gives_the_noise_back(a, b, c, erasure):
    family = noise(
        f"PAULI_CHANNEL_1({a}, {b}, {c}) 0 2\nE({a}) X0 Z2\nELSE_CORRELATED_ERROR(0.03) Y1\n"
        f"HERALDED_PAULI_CHANNEL_1({b}, {a}, 0, {c}) 1 1\nDEPOLARIZE2({c}) 2 0",
        erasure=erasure,
    )
    record = json.loads(json.dumps(family.definition()))
    assert noise_from_fields(record).on_qubits(3) == family


FLIP = {"II": ["1", "-1"], "XX": ["0", "1"]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"qubits": [[0, 0]]}, "distinct"),
        ({"qubits": [[0, 1], [2]]}, "distinct"),
        ({"qubits": [[0, -1]]}, "not all from 0"),
        ({"qubits": [[0, 10**12]]}, "not all from 0"),
        ({"qubits": [[0, True]]}, "whole numbers"),
        ({"qubits": []}, "whole numbers"),
        ({"copies": 2}, "no others"),
        ({"probabilities": {}}, "sum to 1"),
        ({"probabilities": FLIP | {"XX": ["0", "0.9"]}}, "sum to 1"),
        ({"probabilities": FLIP | {"X": ["0"]}}, "for each of its qubits"),
        ({"probabilities": FLIP | {"XA": ["0"]}}, "for each of its qubits"),
        ({"probabilities": FLIP | {"XX": [0, 1]}}, "in strings"),
        ({"probabilities": {"II": ["1", "-1.5"], "XX": ["0", "1.5"]}}, "negative"),
    ],
)
def test_a_damaged_fault_is_refused(change, cause):
    entry = {"qubits": [[0, 1]], "probabilities": FLIP} | change
    with pytest.raises(symci.InputError, match=f"Entry 1 of its faults.*{cause}"):
        noise_from_fields({"channel": "Stim noise", "faults": [entry], "level": "0.1"})


@pytest.mark.parametrize(
    "change", [{"channel": "bb84"}, {"probabilities": []}, {"level": "2"}, {"erasure": "-1"}]
)
def test_faults_go_with_no_other_noise(change):
    with pytest.raises(symci.InputError):
        noise_from_fields(noise("E(0.1) X0 X1").definition() | change)


def test_a_model_has_no_other_level_in_floats_either():
    own = symci.code(stim.DetectorErrorModel("error(0.1) D0 L0")).own_noise
    assert own(float(own.level)).tolist() == [float(own.level)]
    with pytest.raises(symci.InputError, match="only as it stands"):
        own([0.1, 0.2])
