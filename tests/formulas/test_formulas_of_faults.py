"""Closed forms under Stim noise."""

import math

import pytest
import stim
import sympy
from generated import run_mathematica, run_python

import symci

PAIRS = "DEPOLARIZE1(0.02) 0 1 2\nDEPOLARIZE2(0.01) 0 1 1 2"
HERALDS = "E(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.05) Y2\nHERALDED_PAULI_CHANNEL_1(0,0.02,0,0.03) 1"
BY_QUBIT = "X_ERROR(0.1) 0 1\nZ_ERROR(0.05) 1\nHERALDED_ERASE(0.02) 1"
ERASURE = "DEPOLARIZE1(0.01) 0 1 2\nHERALDED_ERASE(0.02) 0 1 2"
slow = pytest.mark.slow


def pairs(n):
    return f"DEPOLARIZE2(0.1) {' '.join(map(str, range(n)))}"


@pytest.mark.parametrize(
    ("code", "noise", "options"),
    [
        ("1-in-3", HERALDS, {}),
        pytest.param("1-in-2", BY_QUBIT, {}, marks=slow),
        pytest.param("1-in-3", PAIRS, {"erasure": "0.1"}, marks=slow),
        pytest.param(["XXXX", "ZZZZ"], PAIRS, {}, marks=slow),
        pytest.param(["XXXX", "ZZZZ"], BY_QUBIT, {}, marks=slow),
        pytest.param("1-in-3", ERASURE, {}, marks=slow),
        pytest.param("1-in-3", ERASURE, {"form": "integral"}, marks=slow),
    ],
    ids=range(7),
)
def test_each_notation_gives_the_value(code, noise, options):
    family = symci.channel(noise=stim.Circuit(noise), erasure=options.get("erasure"))
    formula = symci.formula(code, family, form=options.get("form", "sum"))
    expected = pytest.approx(float(symci.coherent_information(code, family).at("0.13", digits=12)))
    assert float(run_python(formula.python())("0.13")) == expected
    assert run_mathematica(formula.mathematica())(0.13) == expected
    assert float(formula.sympy().subs(formula.symbols[0], sympy.Rational("0.13"))) == expected


def test_a_series_under_joint_faults():
    noise = stim.Circuit(PAIRS)
    series = run_python(symci.formula("1-in-3", noise=noise, series=3).python())
    exact = symci.coherent_information("1-in-3", noise=noise).at("0.0001", digits=16)
    assert math.isclose(series("0.0001"), float(exact), abs_tol=1e-13)


def test_noise_that_equals_a_channel_has_its_formula():
    noise = stim.Circuit("DEPOLARIZE1(0.01) 0 1 2")
    named = symci.formula("1-in-3", "depolarizing")
    assert symci.formula("1-in-3", noise=noise).sympy() == named.sympy()


def test_the_latex_states_every_fault():
    noise = stim.Circuit(f"{HERALDS}\nHERALDED_ERASE(0.02) 2\nDEPOLARIZE2(0.1) 0 2")
    text = " ".join(symci.formula("1-in-3", noise=noise).latex().split())
    assert "(0, 2) suffers any error but $II$ with probability $x/15$ each" in text
    assert "Qubit 2 is erased with probability $x/5$" in text
    assert "(0, 1, 2) suffers $XZI$ with probability $x$; or $IIY$" in text
    assert "(1) suffers heralded $X$ with probability $x/5$" in text


@pytest.mark.parametrize(
    ("code", "noise", "options", "cause"),
    [
        ("1-in-3", PAIRS, {"form": "integral"}, "independently; leave out form"),
        ("1-in-n", ERASURE, {}, "fixed size"),
        ("surface:5", pairs(24), {}, "Try symci.coherent_information"),
        ("rep-z:18", pairs(18), {}, "Try symci.spectrum"),
        ("rep-z:40", pairs(40), {}, r"2\^41 polynomials. Try a smaller one"),
        (
            stim.Circuit("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"),
            None,
            {},
            "no closed form. symci.spectrum",
        ),
    ],
    ids=range(6),
)
def test_what_has_no_short_formula_is_refused(code, noise, options, cause):
    with pytest.raises((symci.InputError, symci.LimitError), match=cause):
        symci.formula(code, noise=noise and stim.Circuit(noise), **options)


def test_a_symbolic_length_drops_no_option_for_circuits(cli):
    assert "leave out" in cli("formula", "1-in-n", "--logical-qubits", "1").err
    assert "leave out" in cli("formula", "1-in-n", "--env", "2").err
