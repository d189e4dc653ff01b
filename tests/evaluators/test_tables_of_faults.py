"""Tables of any faults, and the best decoder's failure, against sums over all their outcomes."""

from collections import defaultdict
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import arb, fmpq_poly

import symci
from symci.base.precision import working_precision
from symci.base.rationals import to_arb, to_fmpq
from symci.codes.experiments import Experiment
from symci.evaluators import tables
from symci.evaluators.interface import LOG_ZERO, Problem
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
            span = symci.base.gf2.span(vectors[: random.randint(2, 4)])[1:]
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
    tests = symci.base.gf2.kernel(2 * n, swapped) + stabilizers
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
