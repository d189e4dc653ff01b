import math
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import FRAMES, PAULIS, codes, noisy_state

import symci
from symci.base.precision import working_precision
from symci.base.rationals import to_fmpq
from symci.evaluators import classes, tables
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Problem
from symci.evaluators.tables import doubles, pairs, walk
from symci.evaluators.tables.arithmetic import BALLS, DOUBLES, PAIRS
from symci.evaluators.tables.evaluator import TableEvaluator
from symci.evaluators.tables.ordering import distinct, in_sweep_order
from symci.evaluators.tables.problems import table_of
from symci.evaluators.tables.trellis import trellis_of
from symci.noise.shapes import Shape, leaf_of

HAMMING = [
    "".join(p if column >> bit & 1 else "I" for column in range(1, 16))
    for p in "XZ"
    for bit in range(4)
]
SMALL_CODES = ["steane", "surface:3", "xzzx:3", "toric:2", "five-qubit", "shor", "XXXXXX,ZZZZZZ"]
MILD = [Fraction(n, 7) for n in range(8)]
EXTREME = [
    *MILD,
    *(Fraction(1, 10**n) for n in (9, 17, 80, 170, 310, 400)),
    1 - Fraction(1, 10**30),
]


@st.composite
def paulis(draw, rates):
    """Four probabilities: any, or from two independent flips."""
    if draw(st.booleans()):
        weights = draw(st.lists(st.sampled_from(rates), min_size=4, max_size=4).filter(any))
        return [weight / sum(weights) for weight in weights]
    a, b = draw(st.sampled_from(rates)), draw(st.sampled_from(rates))
    errors = [a * (1 - b), a * b, (1 - a) * b]
    return [(1 - a) * (1 - b), *(errors if draw(st.booleans()) else draw(st.permutations(errors)))]


@st.composite
def noisy(draw, any_code, rates):
    """A code, and for each qubit its four probabilities and that of erasure."""
    code = draw(any_code)
    erasures = st.sampled_from(rates) if draw(st.booleans()) else st.just(Fraction(0))
    kinds = draw(st.lists(st.tuples(paulis(rates), erasures), min_size=1, max_size=3))
    return code, [draw(st.sampled_from(kinds)) for _ in range(code.n_system)]


def shape_and_point(noise):
    shape = Shape(tuple(leaf_of(p, bool(e)) for p, e in noise), tuple(range(len(noise))))
    return shape, tuple(
        w for p, e in noise for w in [*((1 - e) * each for each in p), *[e / 4] * (4 if e else 0)]
    )


def tables_for(code, shape):
    return TableEvaluator(table_of(code, shape), code.n_logical, sweep=False)


def flagged_information(code, noise):
    """From the density matrix in which an erased qubit is a third level."""
    n, r = code.n_system, code.n_environment
    rho = noisy_state(code.adjacency, [], None)
    for qubit, (p, e) in enumerate(noise):
        kept = [
            math.sqrt((1 - e) * p["IXYZ".index(physical)]) * np.eye(3, 2) @ PAULIS[acting]
            for physical, acting in zip("I" + code.frames[qubit], "IXYZ", strict=True)
        ]
        lost = [math.sqrt(e) * np.outer([0, 0, 1], level) for level in np.eye(2)]
        kraus = [
            reduce(np.kron, [np.eye(3**qubit), each, np.eye(2 ** (n + r - qubit - 1))])
            for each in kept + lost
        ]
        rho = sum(each @ rho @ each.conj().T for each in kraus)
    spectra = map(
        np.linalg.eigvalsh, (rho, np.einsum("arbr->ab", rho.reshape(3**n, 2**r, 3**n, 2**r)))
    )
    joint, marginal = (values[values > 1e-14] for values in spectra)
    return joint @ np.log2(joint) - marginal @ np.log2(marginal)


def tiny_noisy_codes(max_system):
    return noisy(codes(max_system, 2).filter(lambda code: code.n_logical), MILD)


@given(tiny_noisy_codes(3))
def test_tables_agree_with_density_matrices_that_flag_erasure(case):
    check_against_density_matrices(case)


@pytest.mark.slow
@given(tiny_noisy_codes(4))
def test_tables_of_four_qubits_agree_with_density_matrices(case):
    check_against_density_matrices(case)


def check_against_density_matrices(case):
    code, noise = case
    shape, point = shape_and_point(noise)
    evaluator, expected = tables_for(code, shape), flagged_information(code, noise)
    gain, loss, _ = np.exp(evaluator.estimate(np.array([point], dtype=float)))[:, 0]
    assert (gain - loss) / math.log(2) == pytest.approx(expected, abs=1e-10)
    assert float(evaluator.enclose(point, 40)) == pytest.approx(expected, abs=1e-10)


@settings(max_examples=40)
@given(noisy(st.sampled_from(SMALL_CODES).map(symci.code), EXTREME))
def test_the_bounds_in_doubles_and_pairs_hold_what_arb_finds(case):
    code, noise = case
    shape, point = shape_and_point(noise)
    evaluator = tables_for(code, shape)
    exact = evaluator.enclose(point, 200)
    for bits in (42, 76):
        ball = evaluator.enclose(point, bits)
        assert ball.contains(exact)
        assert ball.rad() < 2 * code.n_logical * 2.0**-bits
    gain, loss, error = np.exp(evaluator.estimate(np.array([point], dtype=float)))[:, 0]
    assert abs(gain - loss - float(exact) * math.log(2)) < error


@pytest.mark.parametrize("arithmetic", [DOUBLES, PAIRS])
def test_the_logarithm_keeps_its_bound_at_the_ends_of_every_cell(arithmetic):
    random = np.random.default_rng(1)
    starts = 1 + np.arange(1025) / 1024
    ratios = np.concatenate(
        [
            starts,
            np.nextafter(starts[1:], 0),
            1 + random.random(500),
            2 ** (500 * random.random(500)),
        ]
    )
    sigma = [Fraction(1, 3)] * len(ratios)
    lam = [Fraction(1, 3) / Fraction(ratio) for ratio in ratios]
    lam, sigma = (np.array(list(map(arithmetic.number, values))) for values in (lam, sigma))
    shares = []
    with working_precision(200):
        for numbers in zip(lam, sigma, arithmetic.entropy_term(lam, sigma), strict=True):
            small, large, term = (arb(number.real) + arb(number.imag) for number in numbers)
            log = (large / small).log()
            bound = arithmetic.log_error + doubles.TERM_ROUNDINGS * arithmetic.unit * log
            shares.append(float(abs(term / small - log) / bound))
    assert 0.05 < max(shares) < 1


@given(st.lists(st.fractions(Fraction(1, 10**9), 1), min_size=2, max_size=2))
def test_sums_and_products_of_pairs_keep_their_bound(values):
    def exact(number):
        return Fraction(float(number.real)) + Fraction(float(number.imag))

    a, b = map(pairs.rounded, values)
    assert abs(exact(pairs.add(a, b)) / (exact(a) + exact(b)) - 1) < pairs.UNIT / 4
    assert abs(exact(pairs.times(a, b)) / (exact(a) * exact(b)) - 1) < pairs.UNIT / 2


def walk_of(name, family):
    return walk.TrellisWalk(
        trellis_of(in_sweep_order(table_of(symci.code(name), family.shape).parts[0]), math.inf)
    )


@pytest.mark.parametrize("arithmetic", [DOUBLES, PAIRS])
def test_compiled_loops_give_the_same_bits_as_numpy(arithmetic):
    from symci.evaluators.tables.kernels import compiled_form

    for name, erasure in [("color:5", None), ("surface:3", "0.2")]:
        family = symci.channel("depolarizing" if erasure else "ray:1,2,7", erasure=erasure)
        its_walk, point = walk_of(name, family), family.at("0.17")
        for sums in (its_walk.entropy_sums, its_walk.failure_sums):
            assert sums(compiled_form(arithmetic), point) == sums(arithmetic, point)


@pytest.mark.parametrize("channel", ["depolarizing", "bit-flip"])
def test_the_size_of_chunks_changes_nothing(channel, monkeypatch):
    family = symci.channel(channel, erasure="0.3")
    point = family.at("0.1")
    whole = walk_of("surface:3", family)
    entropy, failure = whole.entropy(BALLS, point, 128), whole.failure(BALLS, point, 128)
    monkeypatch.setattr(walk, "CHUNK_ENTRIES", 4)
    monkeypatch.setattr(walk, "_MIN_COLUMNS", 3)
    cut = walk_of("surface:3", family)
    assert len(cut.entropy_sums(DOUBLES, point)) > 100
    assert cut.entropy(DOUBLES, point, 128).contains(entropy)
    assert cut.failure(DOUBLES, point, 128).contains(failure)


@pytest.mark.parametrize(
    ("name", "channel", "bits_and_counts"),
    [
        ("surface:7", "bit-flip", [(25, 1)]),
        ("surface:7", "bb84", [(25, 2)]),
        ("xzzx:7", "bb84", [(25, 2)]),
        ("xzzx:7", "phase-flip", [(7, 1)]),
        ("toric:5", "bb84", [(26, 2)]),
        ("planar:5", "bb84", [(21, 2)]),
        ("color:7", "bb84", [(16, 2)]),
        ("surface:5", "depolarizing", [(26, 1)]),
        ("five-qubit", "bb84", [(6, 1)]),
    ],
)
def test_parts_are_found_and_equal_ones_counted_once(name, channel, bits_and_counts):
    found = distinct(table_of(symci.code(name), symci.channel(channel).shape).parts)
    assert [(len(part.rows), count) for part, count in found.items()] == bits_and_counts


@pytest.mark.parametrize("frame", FRAMES)
def test_a_css_code_splits_behind_any_frame_that_the_noise_shares(frame):
    plain, bb84 = symci.code("surface:5"), symci.channel("bb84").at("0.1")
    turned = symci.code(
        plain, frames=["".join(frame["XYZ".index(p)] for p in own) for own in plain.frames]
    )
    point = (bb84[0], *(bb84[1 + frame.index(pauli)] for pauli in "XYZ"))
    shape = Shape((leaf_of(point),))
    assert [len(part.rows) for part in table_of(turned, shape).parts] == [13, 13]
    assert float(tables_for(turned, shape).enclose(point, 40)) == pytest.approx(
        2 * 0.5656064845 - 1, abs=2e-10
    )


@pytest.mark.parametrize(
    ("name", "channel", "erasure"),
    [
        ("color:5", "two-pauli", None),
        ("surface:4", "bb84", None),
        ("shor", "bb84", "0.1"),
        ("toric:2", "bit-flip", "0.2"),
        pytest.param("concat(steane,steane)", "bb84", None, marks=pytest.mark.slow),
        pytest.param("3-in-7", "bb84", "0.1", marks=pytest.mark.slow),
        pytest.param("color:5", "depolarizing", "0.1", marks=pytest.mark.slow),
    ],
)
def test_tables_agree_with_the_sum_over_classes(name, channel, erasure):
    code, family = symci.code(name), symci.channel(channel, erasure=erasure)
    points = family([0.05, 0.2])
    evaluators = [tables_for(code, family.shape), *classes.offers(Problem(code, family.shape))][:2]
    ours, theirs = (np.subtract(*np.exp(each.estimate(points))[:2]) for each in evaluators)
    assert ours == pytest.approx(theirs, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "channel", "x", "expected"),
    [
        ("surface:5", "bit-flip", "0.1", "0.5656064845"),
        ("surface:7", "bit-flip", "0.1", "0.57828601897"),
        ("surface:7", "bb84", "0.11", "-0.00896103348"),
        ("toric:3", "bit-flip", "0.1", "1.1109976268"),
        ("toric:5", "bit-flip", "0.1", "1.15370657278"),
    ],
)
def test_reference_values_of_topological_codes(name, channel, x, expected):
    family = symci.channel(channel)
    ball = Cheapest(symci.code(name), family.shape).enclose(family.at(x), 42)
    assert ball.rad() < 1e-13
    assert float(ball) == pytest.approx(float(expected), abs=10.0 ** -len(expected.split(".")[1]))


@pytest.mark.parametrize(
    ("name", "erasure", "expected"),
    [("five-qubit", "0.1", -0.042576061577), ("steane", "0.25", -0.309338238293)],
)
def test_reference_values_with_erasure(name, erasure, expected):
    family = symci.channel("ray:2,5,11", erasure=erasure)
    ball = tables_for(symci.code(name), family.shape).enclose(family.at("0.18"), 42)
    assert float(ball) == pytest.approx(expected, abs=1e-12)


def test_erasure_alone_counts_the_patterns_that_hide_a_logical_operator():
    """Each part of the Steane code loses a bit to 7 erasures of three qubits, 28 of four, ..."""
    e, family = Fraction(3, 10), symci.channel("bit-flip", erasure="0.3")
    lost = sum(
        count * e**n * (1 - e) ** (7 - n) for n, count in {3: 7, 4: 28, 5: 21, 6: 7, 7: 1}.items()
    )
    with working_precision(200):
        expected = arb(to_fmpq(1 - 2 * lost))
    assert (
        tables_for(symci.code("steane"), family.shape_at(Fraction(0)))
        .enclose(family.at(0), 70)
        .contains(expected)
    )


def test_fair_coins_give_an_exact_value_at_no_cost():
    for channel, expected in [("bit-flip", 0), ("bb84", -1)]:
        family = symci.channel(channel)
        assert (
            Cheapest(symci.code("surface:9"), family.shape).enclose(family.at("0.5"), 60)
            == expected
        )


def test_a_high_rate_code_is_proved_in_doubles():
    family = symci.channel("depolarizing")
    evaluator = Cheapest(symci.code(HAMMING), family.shape)
    assert evaluator.enclosure_cost(42).seconds < 2
    # The value is that of the sum over classes.
    assert float(evaluator.enclose(family.at("0.1"), 42)) == pytest.approx(
        4.2045071018387, abs=1e-12
    )


def test_tables_are_not_offered_where_they_cannot_win():
    for name, channel in product(
        ["steane", "5-in-5", "1-in-1000", "surface:11"], ["depolarizing", "bb84"]
    ):
        assert list(tables.offers(Problem(symci.code(name), symci.channel(channel).shape))) == []


def test_work_past_the_limits_is_refused():
    family = symci.channel("bit-flip")
    with pytest.raises(symci.LimitError, match="past the limit"):
        Cheapest(symci.code("surface:9"), family.shape).enclose(family.at("0.1"), 42)
