"""Thresholds, claims, frames and certificates under Stim noise."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import stim
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import symci
from symci.analysis.continuity import change_within
from symci.analysis.frames import distinct_frames
from symci.analysis.interpolation import analytic_start, interpolate
from symci.analysis.one_half import has_threshold_one_half
from symci.analysis.requests import curve_of
from symci.base.precision import working_precision
from symci.base.rationals import to_arb
from symci.codes.frames import FRAMES
from symci.formats.certificates import _checksum

SAMPLE = Path(__file__).parents[1] / "samples" / "certificate-v4.jsonl"


def on(n):
    return " ".join(map(str, range(n)))


def ring(n, single, pair):
    pairs = " ".join(f"{qubit} {(qubit + 1) % n}" for qubit in range(n))
    return stim.Circuit(f"DEPOLARIZE1({single}) {on(n)}\nDEPOLARIZE2({pair}) {pairs}")


# It has no trend, a herald, and no symmetry among X, Y and Z but in the noise of single qubits.
CHAIN = stim.Circuit("""
    DEPOLARIZE1(0.05) 0 1 2
    E(0.1) X0 X1
    ELSE_CORRELATED_ERROR(0.02) Z1 Y2
    HERALDED_PAULI_CHANNEL_1(0, 0.01, 0, 0.02) 2
""")


@pytest.mark.parametrize(
    ("code", "noise", "reference"),
    [
        ("five-qubit", ring(5, 0.02, 0.01), "0.11397624487"),
        ("steane", ring(7, 0.01, 0.02), "0.10382188455"),
    ],
)
def test_reference_thresholds(code, noise, reference):
    verdict = symci.verify(code, noise=noise, claim=reference)
    assert verdict.agreement == "rounded"
    assert verdict.last_proved
    assert verdict.threshold.channel.hashing_level == pytest.approx(float(reference), rel=0.05)


@pytest.mark.parametrize(("code", "n"), [("5-in-5", 25), ("1-in-60", 60)])
def test_noise_that_is_independent_by_qubit_is_the_named_channel(code, n):
    result = symci.threshold(code, noise=stim.Circuit(f"DEPOLARIZE1(0.03) {on(n)}"))
    assert result.value == symci.threshold(code).value
    assert result.last_proved


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("surface:7", f"X_ERROR(0.1) {on(49)}"),
        ("surface:7", f"X_ERROR(0.1) {on(48)}\nE(0.03) X0 X1"),
        ("steane", f"HERALDED_ERASE(0.1) {on(7)}"),
        ("steane", f"X_ERROR(0.1) {on(7)}\nE(0.05) Z0 Z1"),
        ("steane", "E(0.1) X0 X1 X2"),
    ],
)
def test_a_threshold_of_exactly_one_half(code, text):
    result = symci.threshold(code, noise=stim.Circuit(text))
    assert result.exact
    assert result.value == Decimal("0.5")
    with pytest.raises(symci.InputError, match="exactly 1/2"):
        symci.certificate(result)


paulis = st.lists(
    st.sampled_from(["X0", "X1", "X2", "Z0", "Z1", "Y2"]), min_size=1, max_size=3, unique=True
)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from([0.1, 0.1, 0.05]), paulis), min_size=1, max_size=3))
def test_one_half_is_claimed_only_where_the_values_show_it(errors):
    code = symci.code("rep-z:3")
    circuit = stim.Circuit("\n".join(f"E({p}) {' '.join(targets)}" for p, targets in errors))
    family = symci.channel(noise=circuit).on_qubits(3)
    curve = curve_of(code, family)
    before, at_half = (curve.evaluator.enclose(family.at(x), 60) for x in ("0.49", "0.5"))
    assert has_threshold_one_half(code, family) == (before > 0 and at_half.contains(0))


def test_a_zero_at_the_top_that_nothing_explains_is_undecided():
    with pytest.raises(symci.UndecidedError, match="where the family ends"):
        symci.threshold("rep-z:2", noise=stim.Circuit("E(0.1) Z0 Z1\nHERALDED_ERASE(0.1) 0 1"))


def test_a_code_that_stays_positive_is_skipped_among_others(cli, tmp_path):
    path = tmp_path / "one.stim"
    path.write_text("DEPOLARIZE1(0.1) 0")
    outcome = cli("threshold", "steane", "single", "--noise", path, "--digits", 6)
    assert outcome.out == "single  Stim noise  0.189289  certified\n"
    assert "still positive at x = 0.5" in outcome.err


@pytest.mark.slow
def test_the_bounds_on_a_whole_curve_hold_under_joint_faults():
    code = symci.code("rep-z:3")
    family = symci.channel(noise=CHAIN)
    curve = curve_of(code, family)
    piece = analytic_start(code, family, Fraction(1, 4), Fraction(1, 2))
    interpolant = interpolate(code, curve, piece, piece.degree_for(arb(1e-3)), 40)
    levels = [Fraction(-1), Fraction(-2, 7), Fraction(9, 10)]
    values = [curve.evaluator.enclose(family.at(piece.level(t)), 40) for t in levels]
    with working_precision(interpolant.precision):
        for t, value in zip(levels, values, strict=True):
            assert abs(interpolant.polynomial(to_arb(t)) - value) < interpolant.error
        distance = piece.level(levels[1]) - piece.low
        assert change_within(code, family, distance).contains(values[1] - values[0])


@pytest.mark.slow
def test_the_best_frame_heeds_joint_faults():
    code = symci.code("rep-z:3")
    options = {"noise": CHAIN, "digits": 6, "certify": False}
    each = {symci.threshold(code.in_frame(frame), **options).value for frame in FRAMES}
    assert len(each) > 2
    assert symci.threshold(code, best_frame=True, **options).value == max(each)


@pytest.mark.slow
def test_varying_erasure_meets_the_threshold_under_that_fixed_erasure():
    noise = ring(5, 0.02, 0.01)
    x = symci.threshold("five-qubit", noise=noise, erasure="0.123456", digits=9).value
    result = symci.threshold("five-qubit", noise=noise, vary="erasure", at=x, digits=6)
    assert result.value == Decimal("0.123456")
    assert result.last_proved
    assert symci.threshold("five-qubit", noise=noise, vary="erasure", at=0).exact


@pytest.mark.parametrize(
    "work",
    [
        symci.threshold,
        lambda circuit: symci.verify(circuit, claim="0.1"),
        lambda circuit: symci.certificate(circuit, at="0.1"),
    ],
)
def test_a_circuit_is_pointed_to_crossing(work):
    with pytest.raises(symci.InputError, match="crossing"):
        work(stim.Circuit("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"))


def test_a_circuit_is_no_certificate(cli, tmp_path):
    path = tmp_path / "memory.dem"
    path.write_text("error(0.1) D0 L0")
    assert "not their models, to `symci crossing`" in cli("verify", path).err


def checked(tmp_path, record):
    path = tmp_path / "proof.json"
    path.write_text(json.dumps(record | {"sha256": _checksum(record)}))
    (check,) = symci.verify_certificates(path)
    return check


def test_a_change_to_any_fault_fails_even_with_a_new_checksum(tmp_path):
    text = symci.certificate("rep-z:3", symci.channel(noise=CHAIN), at="0.05")
    assert checked(tmp_path, json.loads(text))
    for index in range(3):
        dropped, repeated = json.loads(text), json.loads(text)
        del dropped["faults"][index]
        repeated["faults"][index]["qubits"] *= 2
        assert not checked(tmp_path, dropped)
        assert not checked(tmp_path, repeated)
    with pytest.raises(symci.InputError, match="does not belong to version 3"):
        checked(tmp_path, json.loads(text) | {"version": 3})
    with pytest.raises(symci.InputError, match="names qubit 3"):
        checked(tmp_path, json.loads(text.replace('"qubits": [[2]]', '"qubits": [[3]]')))
    idle = {"qubits": [[9]], "probabilities": {"I": ["1"]}}
    with pytest.raises(symci.InputError, match="Entry 1 of its faults names qubit 9"):
        checked(tmp_path, json.loads(text) | {"faults": [idle]})


def test_joint_faults_tell_frames_apart():
    def frames(text):
        family = symci.channel(noise=stim.Circuit(f"DEPOLARIZE1(0.1) 0 1 2\n{text}"))
        return list(distinct_frames(symci.code("rep-z:3"), family.shape))

    assert frames("DEPOLARIZE2(0.1) 0 1") == ["XYZ"]
    assert len(frames("E(0.1) X0 X1")) > 1


@pytest.mark.slow
def test_the_frozen_sample_is_checked_without_stim():
    program = (
        "import sys; sys.modules['stim'] = None; import symci; "
        "print([(c.holds, c.last_proved) for c in symci.verify_certificates(sys.argv[1])])"
    )
    run = subprocess.run([sys.executable, "-c", program, SAMPLE], capture_output=True, text=True)
    assert run.stdout.strip() == str([(True, True)] * 3 + [(True, False)] * 2), run.stderr


def test_a_table_states_every_fault():
    text = " ".join(symci.latex(symci.threshold("rep-z:3", noise=CHAIN, certify=False)).split())
    assert "0--2 & $X$, $Y$ or $Z$ & $x/6$" in text
    assert "(0,~1,~2) & $XXI$ & $x$" in text
    assert "& $IZY$ & $x/5 - x^2/5$" in text
    assert "2 & heralded $X$ & $x/10$" in text
