"""Symmetric states under Stim noise, against density matrices and against codes."""

import math

import numpy as np
import pytest
from noisy_matrices import faults_in, value_under
from oracles import FRAMES, symmetric_density

import symci
from symci.evaluators import density, spins
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import Problem

stim = pytest.importorskip("stim")
slow = pytest.mark.slow

UNEVEN = ",".join(f"0.0{digit}" for digit in "310020140050002")
NOISES = [
    f"PAULI_CHANNEL_2({UNEVEN}) 2 0\nX_ERROR(0.1) 1",
    "E(0.2) X0 Y2\nELSE_CORRELATED_ERROR(0.3) Z1 Z0\nHERALDED_ERASE(0.1) 0",
    "HERALDED_PAULI_CHANNEL_1(0.02,0.1,0,0.05) 1\nPAULI_CHANNEL_1(0.01,0.02,0.04) 0 1 2",
    "HERALDED_ERASE(0.1) 0 1 2\nE(0.05) Y1 X2\nHERALDED_PAULI_CHANNEL_1(0,0,0.1,0.05) 0 1",
    "DEPOLARIZE2(0.1) 0 1 1 2\nZ_ERROR(0.02) 0 0",
]
ALIKE = "X_ERROR(0.05) 0 1 2\nHERALDED_ERASE(0.1) 2 1 0\nPAULI_CHANNEL_1(0,0.01,0.03) 1 0 2"


def random_state(seed, n, frame):
    rows = np.random.default_rng(seed).integers(-9, 10, (2 + seed % 2, n + 1, 2))
    return symci.code({"n_system": n, "rank": len(rows), "rows": rows.tolist(), "frame": frame})


def cat(n):
    return symci.code({"n_system": n, "rows": [[1], [0] * n + [1]], "name": "cat"})


def assert_evaluates(state, text, erasure=None):
    """At one and a half times the level of the text."""
    family = symci.channel(noise=stim.Circuit(text), erasure=erasure).on_qubits(state.n)
    faults = faults_in(text, 1.5)
    if erasure:
        faults += faults_in(f"HERALDED_ERASE({erasure}) " + " ".join(map(str, range(state.n))))
    expected = value_under(symmetric_density(state), [state.frame] * state.n, faults)
    evaluator, point = Cheapest(state, family.shape), family.at(family.level * 3 / 2)
    ball = evaluator.enclose(point, 50)
    assert ball.rad() < 2.0**-49
    assert float(ball) == pytest.approx(expected, abs=1e-10)
    gain, loss, error = np.exp(evaluator.estimate(np.array([point], float)))[:, 0]
    assert abs(gain - loss - float(ball) * math.log(2)) < error < 1e-12


@pytest.mark.parametrize(
    "seed", [pytest.param(i, marks=[slow] * (i not in (1, 2))) for i in range(30)]
)
def test_joint_faults_agree_with_density_matrices_in_every_frame(seed):
    assert_evaluates(random_state(seed, 3, FRAMES[(seed + 3) % 6]), NOISES[seed % 5])


@slow
def test_qubits_that_no_fault_names_are_erased_alike():
    assert_evaluates(random_state(0, 4, "YZX"), "E(0.1) X1 Z2", erasure="0.2")


def test_equal_noise_on_all_qubits_takes_the_spin_blocks():
    state = random_state(0, 3, "ZXY")
    problem = Problem(state, symci.channel(noise=stim.Circuit(ALIKE)).shape)
    assert (len([*spins.offers(problem)]), len([*density.offers(problem)])) == (1, 0)
    assert_evaluates(state, ALIKE)


@slow
def test_a_large_state_needs_equal_and_independent_noise():
    qubits = " ".join(map(str, range(30)))
    alike = f"DEPOLARIZE1(0.01) {qubits}"
    value = symci.coherent_information(cat(30), noise=stim.Circuit(alike)).decimal(digits=8)
    assert value == symci.coherent_information("rep-z:30", "depolarizing").decimal("0.01", digits=8)
    with pytest.raises(symci.LimitError, match=r"Correlated .* 2·2\^30 rows"):
        symci.threshold(cat(30), noise=stim.Circuit(f"{alike}\nE(0.01) X0 X1"))


def test_many_heralds_are_refused_by_their_cost():
    noise = stim.Circuit("HERALDED_PAULI_CHANNEL_1(0,0.01,0,0)" + " 0 1" * 40)
    with pytest.raises(symci.LimitError, match="would take"):
        symci.coherent_information(cat(2), noise=noise).decimal()


@slow
def test_a_cat_state_has_the_threshold_of_the_repetition_code():
    noise = stim.Circuit("DEPOLARIZE1(0.1) 0 1 2 3\nDEPOLARIZE2(0.05) 0 1 2 3 1 2")
    state, code = (symci.threshold(each, noise=noise, digits=12) for each in (cat(4), "rep-z:4"))
    assert (state.value, state.certified) == (code.value, True)


@pytest.mark.parametrize("source", ["5-in-inf", {"n_system": "inf", "rows": [[1], [0, 1]]}])
def test_infinitely_many_qubits_take_no_stim_noise(source):
    with pytest.raises(symci.InputError, match="no Stim noise, which name their qubits"):
        symci.threshold(source, noise=stim.Circuit(ALIKE))
