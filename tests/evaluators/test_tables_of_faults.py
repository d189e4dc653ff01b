"""Tables of any faults, and the best decoder's failure, against sums over all their outcomes."""

import re
from collections import defaultdict
from fractions import Fraction
from random import Random

import fault_oracles
import numpy as np
import pytest
from flint import arb, fmpq_poly

import symci
from symci.base import gf2
from symci.base.precision import working_precision
from symci.base.rationals import to_arb, to_fmpq
from symci.codes.experiments import Experiment
from symci.evaluators import tables
from symci.evaluators.choice import Cheapest, CheapestFailure
from symci.evaluators.interface import LOG_ZERO, Problem
from symci.evaluators.tables.arithmetic import DOUBLES, PAIRS
from symci.evaluators.tables.ordering import in_sweep_order
from symci.evaluators.tables.problems import table_of
from symci.evaluators.tables.trellis import trellis_of
from symci.evaluators.tables.walk import TrellisWalk
from symci.noise.faults import Fault
from symci.noise.shapes import LEVEL_ALONE

X = fmpq_poly([0, 1])
TINY = Fraction(1, 10**200)


def experiment(faults, n_observables=1):
    faults = tuple(Fault.of(outcomes) for outcomes in faults)
    n_bits = max((fault.vectors[-1].bit_length() for fault in faults), default=0)
    sizes = (max(n_bits - n_observables, 0), n_observables, n_observables)
    return Experiment(faults, *sizes, Fraction(1, 10), True)


def evaluators(code, shape=LEVEL_ALONE):
    """That of the coherent information, and that of the failure."""
    problem = Problem(code, shape)
    return [*tables.offers(problem), *tables.failure_offers(problem)]


def columns_of(distributions, n_logical_bits):
    """The positive entries of each syndrome, from one dictionary of all positions."""
    table = {0: to_fmpq(Fraction(1))}
    for distribution in distributions:
        table, old = defaultdict(int), table
        for vector, p in distribution:
            for position, q in old.items():
                table[position ^ vector] += p * q
    columns = defaultdict(list)
    for position, p in table.items():
        if p:
            columns[position >> n_logical_bits].append(p)
    return list(columns.values())


def check_failure(evaluator, point, columns):
    exact = sum(sum(column) - max(column) for column in columns)
    for bits in (40, 85, 150):
        ball = evaluator.enclose(point, bits)
        with working_precision(400):
            assert ball.overlaps(arb(exact))
        assert ball.rel_accuracy_bits() >= bits - 3 if exact else ball.is_zero()
    gain, loss, _ = evaluator.estimate(np.array([point], dtype=float))
    assert gain[0] == pytest.approx(float(arb(exact).log()) if exact else LOG_ZERO, abs=1e-9)
    assert loss[0] == LOG_ZERO


def check_experiment(code, x):
    at_x = [[(v, p(to_fmpq(x))) for v, p in fault.distribution.items()] for fault in code.faults]
    columns = columns_of(at_x, code.n_observables)
    information, failure = evaluators(code)
    check_failure(failure, (x,), columns)
    with working_precision(300):
        entropy = sum(arb(p) * arb(sum(column) / p).log() for column in columns for p in column)
        expected = code.k - entropy / arb.const_log2()
    for bits in (40, 70, 150):
        ball = information.enclose((x,), bits)
        assert ball.overlaps(expected)
        assert ball.rad() < 2.0 ** (4 - bits)


def random_experiment(random):
    """Single flips, depolarizing faults and chains, on few bits, and some of them twice."""
    faults = []
    for _ in range(random.randint(1, 7)):
        vectors = [random.getrandbits(6) & random.getrandbits(6) for _ in range(4)]
        kind = random.randrange(3)
        if kind == 0:
            outcomes = [(vectors[0], X * random.choice([1, X]))]
        elif kind == 1:
            span = gf2.span(vectors[: random.randint(2, 4)])[1:]
            outcomes = [(vector, X / len(span)) for vector in span]
        else:
            outcomes = [(vector, X / 2 * (1 - X / 2) ** i) for i, vector in enumerate(vectors)]
        faults += [outcomes] * random.choice([1, 1, 3])
    return experiment(faults, random.randint(1, 3))


LEVELS = [Fraction(1, 7), Fraction(1, 2), TINY, Fraction(1), Fraction(3, 4), Fraction(0)]


@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 240), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_random_faults_agree_with_the_sum_over_all_outcomes(seeds):
    for seed in seeds:
        check_experiment(random_experiment(Random(seed)), LEVELS[seed % len(LEVELS)])


def depolarizing_faults():
    """Overlapping ones of two to four flips, none within another, on seven bits."""
    random = Random(1)
    spans = [gf2.span(random.sample(range(1, 128), n))[1:] for n in (4, 4, 4, 4, 3, 3, 2, 2)]
    return experiment([[(vector, X / len(span)) for vector in span] for span in spans], 2)


@pytest.mark.parametrize("x", [Fraction(1, 7), Fraction(9, 10), Fraction(1, 10**70)])
def test_depolarizing_faults_agree_with_the_sum_over_all_outcomes(x):
    """At 9/10, the smaller ones are past complete depolarization."""
    check_experiment(depolarizing_faults(), x)


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", [DOUBLES, PAIRS])
def test_compiled_loops_give_the_same_bits_for_depolarizing_faults(arithmetic):
    from symci.evaluators.tables.kernels import compiled_form

    table = table_of(depolarizing_faults(), LEVEL_ALONE)
    states = trellis_of(in_sweep_order(table.parts[0]), 100)
    edges = [edge for state in states for edge in state.edges if edge.groups]
    assert {(4, 4), (8, 16), (16, 16)} <= {(each.n_terms, len(each.weights)) for each in edges}
    walk = TrellisWalk(states)
    for x in (Fraction(1, 7), Fraction(99, 100)):
        point = table.probabilities((x,))
        for sums in (walk.entropy_sums, walk.failure_sums):
            assert sums(compiled_form(arithmetic), point) == sums(arithmetic, point)


def pauli_columns(code, point):
    """From the code's stabilizers and nothing of symci's tables. A lost qubit has a herald."""
    n = code.n
    # Two errors are in one class if the stabilizers and all that commutes with those see no
    # difference. A word is x + 2^n·z.
    stabilizers = [
        sum((p in "XY") << q | (p in "YZ") << (n + q) for q, p in enumerate(word.lstrip("+-")))
        for word in code.stabilizers
    ]
    swapped = [word >> n | (word % 2**n) << n for word in stabilizers]
    tests = gf2.kernel(2 * n, swapped) + stabilizers
    distributions = []
    for q in range(n):
        # X is seen by a Z, and Z by an X.
        x, z = (sum((t >> bit & 1) << i for i, t in enumerate(tests)) for bit in (n + q, q))
        paulis = [0, x, x ^ z, z]
        lost = [vector | 1 << (len(tests) + q) for vector in paulis]
        distributions.append(list(zip(paulis + lost, map(to_fmpq, point), strict=False)))
    return columns_of(distributions, len(tests) - len(stabilizers))


@pytest.mark.parametrize(
    ("name", "channel", "erasure", "x"),
    [
        ("five-qubit", "ray:2,5,11", None, "0.18"),
        ("five-qubit", "depolarizing", None, "1e-200"),
        ("five-qubit", "depolarizing", None, "1e-290"),
        ("five-qubit", "depolarizing", "0.3", "0.1"),
        ("five-qubit", "depolarizing", "0.3", "0"),
        ("steane", "bb84", None, "0.1"),
        ("steane", "bit-flip", None, "0"),
        ("XXXX,ZZZZ", "bb84", "0.2", "0.1"),
        ("XXXX,ZZZZ", "bit-flip", "0.2", "0.1"),
        ("XXXX,ZZZZ", "bit-flip", "0.2", "0.5"),
    ],
)
def test_the_failure_of_codes_agrees_with_the_sum_over_all_errors(name, channel, erasure, x):
    code, family = symci.code(name), symci.channel(channel, erasure=erasure)
    point = family.at(x)
    for shape in {family.shape, family.shape_at(Fraction(x))}:
        check_failure(evaluators(code, shape)[-1], point, pauli_columns(code, point))


def test_the_five_qubit_code_fails_as_its_polynomial_says():
    family = symci.channel("depolarizing")
    evaluator = evaluators(symci.code("five-qubit"), family.shape)[-1]
    for x in (Fraction(1, 10), TINY, TINY**2):
        exact = 10 * x**2 - 200 * x**3 / 9 + 160 * x**4 / 9 - 128 * x**5 / 27
        ball = evaluator.enclose(family.at(x), 40)
        with working_precision(200):
            assert ball.overlaps(to_arb(exact))
        assert ball.rel_accuracy_bits() >= 40


def test_a_fault_that_is_always_corrected_never_fails():
    """Its three outcomes span a logical error, but no two of them differ by one."""
    code = experiment([[(0b011, X / 3), (0b110, X / 3), (0b100, X / 3)]])
    assert evaluators(code)[1].enclose((Fraction(1, 10),), 40).is_zero()


def test_a_zero_that_doubles_find_takes_no_balls():
    """A single flip anywhere in a repetition code is corrected. Balls are past this limit."""
    code = experiment([[(outcomes[0][0], X / 20) for outcomes in ladder(18)]])
    with symci.limits(seconds=0.1):
        assert evaluators(code)[1].enclose((Fraction(1, 10),), 40).is_zero()


def ladder(n_detectors):
    """The faults of a repetition code, whose first bit is the observable."""
    return [[(0b11 << bit, X)] for bit in range(n_detectors)] + [[(1 << n_detectors, X)]]


def test_whole_values_take_no_table():
    """One fair coin on the observable hides it, whatever else happens."""
    noisy_readout = experiment([*ladder(100), [(1, X * 5)]])
    information, failure = evaluators(noisy_readout)
    for x, value in [(Fraction(1, 10), 0), (Fraction(0), 1)]:
        assert information.enclosure_cost(1000, 1, (x,)).seconds == 0
        assert information.enclose((x,), 40) == value
        assert failure.enclose((x,), 40) == (1 - value) / 2
    assert information.enclosure_cost(40, 1, (Fraction(1, 11),)).obstacle


def test_a_fair_coin_that_a_detector_sees_hides_nothing():
    check_experiment(experiment([[(0b11, X * 5)], [(0b10, X)], [(0b01, X)]]), Fraction(1, 10))


def test_no_faults_lose_nothing():
    information, failure = evaluators(experiment([], 2))
    assert information.enclose((Fraction(1, 10),), 40) == 2
    assert failure.enclose((Fraction(1, 10),), 40) == 0


def test_the_limit_on_logical_bits_is_that_of_one_part():
    n, x = 60, Fraction(1, 10)
    code = experiment([[(1 << bit, X / (1 + bit % 3))] for bit in range(n)], n)
    information, failure = evaluators(code)
    rates = np.array([1, 1 / 2, 1 / 3]) / 10
    entropies = -rates * np.log2(rates) - (1 - rates) * np.log2(1 - rates)
    assert float(information.enclose((x,), 40)) == pytest.approx(n - 20 * entropies.sum())
    assert float(failure.enclose((x,), 40)) == pytest.approx(1 - np.prod(1 - rates) ** 20)


@pytest.mark.parametrize("probability", [X, fmpq_poly([1]) / 10])
def test_a_tiny_value_of_a_long_loop_is_not_taken_for_zero(probability):
    """n flips leave the bias t = 0.8^n, and the value is t²/(2 ln 2) to first order."""
    n = 1000
    evaluator = Cheapest(experiment([[(1, probability)]] * n), LEVEL_ALONE)
    ball, _ = evaluator.accurate((Fraction(1, 10),), 30)
    assert float(ball) == pytest.approx(0.8 ** (2 * n) / (2 * np.log(2)), rel=1e-8, abs=0)


def test_a_long_chain_is_taken_first_or_else_refused():
    def with_chain(n):
        return experiment([*ladder(n), [(1 << bit, X / 64) for bit in range(n + 1)]])

    check_experiment(with_chain(7), Fraction(1, 10))
    assert Cheapest(with_chain(20), LEVEL_ALONE).estimate_cost(1).seconds < 5
    for n in (33, 60):
        with pytest.raises(symci.LimitError, match=f"{n} independent detectors and 1 observable"):
            CheapestFailure(with_chain(n), LEVEL_ALONE).enclose((Fraction(1, 10),), 40)


def memory(rounds, distance=3):
    circuit = fault_oracles.memory("surface_code:rotated_memory_z", distance, rounds, 0.005)
    return Cheapest(symci.code(circuit), LEVEL_ALONE)


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [1, 4, 600, 2e5])
def test_the_size_that_a_refusal_names_does_fit(seconds):
    with symci.limits(seconds=seconds):
        with pytest.raises(symci.LimitError, match="120 independent detectors") as refusal:
            memory(5, distance=5).enclose((Fraction(1, 200),), 40)
        rounds = int(re.search(r"over (\d) rounds", str(refusal.value))[1])
        assert memory(rounds).enclosure_cost(40).affordable


@pytest.mark.parametrize("name", ["surface:7", pytest.param("surface:17", marks=pytest.mark.slow)])
def test_a_large_code_under_joint_faults_is_told_its_size(name):
    stim = pytest.importorskip("stim")
    code = symci.code(name)
    noise = stim.Circuit(f"DEPOLARIZE1(0.01) {' '.join(map(str, range(code.n)))}\nE(0.01) X0 X1")
    with pytest.raises(symci.LimitError, match=f"{code.n - 1} independent checks.*allow about"):
        symci.threshold(code, noise=noise)
