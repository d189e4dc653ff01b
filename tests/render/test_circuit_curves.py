"""The curves of circuits and of Stim's noise, and the panel of failures."""

import numpy as np
import pytest
import stim
from scipy.special import gammaln, logsumexp
from scipy.stats import entropy

import symci
from symci.render.plots import plotted_curves
from symci.render.plots.kinds import KINDS

# The flips of one qubit in 20 steps, and those of a repetition code in 60.
BARE = stim.Circuit("X_ERROR(0.01) 0\nTICK") * 20 + stim.Circuit(
    "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
)
CODED = stim.Circuit("X_ERROR(0.001) 0 1 2\nTICK") * 60 + stim.Circuit("""
    M 0 1 2
    DETECTOR rec[-1] rec[-2]
    DETECTOR rec[-2] rec[-3]
    OBSERVABLE_INCLUDE(0) rec[-1]
""")


def odd_flips(x, steps):
    return (1 - (1 - 2 * x) ** steps) / 2


def log10_of_majority_flipped(n, x):
    w = np.arange(n // 2 + 1, n + 1)[:, None]
    log_counts = gammaln(n + 1) - gammaln(w + 1) - gammaln(n - w + 1)
    return logsumexp(log_counts + w * np.log(x) + (n - w) * np.log1p(-x), axis=0) / np.log(10)


@pytest.mark.slow
def test_circuits_are_drawn_until_they_have_fallen_with_their_crossing():
    figure = symci.plot("curves", BARE, CODED, panels=["logical", "failure", "crossings"])
    values, failures, close = figure.axes
    x, y = values.lines[0].get_data()
    q = odd_flips(x, 20)
    assert y == pytest.approx(1 - entropy([q, 1 - q], base=2), abs=1e-10)
    assert values.get_xlim() == (0, 0.05)
    assert "instruction" in values.get_xlabel()

    x, y = failures.lines[1].get_data()
    q = odd_flips(x, 60)
    assert y == pytest.approx(3 * q**2 - 2 * q**3, rel=1e-6)

    found = symci.crossing(BARE, CODED)
    assert found.higher.name == "circuit 2"
    level = float(found)
    (mark,) = (line for line in values.lines if line.get_marker() == "x")
    assert mark.get_xdata() == pytest.approx([level], abs=1e-8)
    assert close.get_xlim() == pytest.approx((0.9 * level, 1.1 * level), abs=1e-7)
    *names, last = (text.get_text() for text in figure.legends[0].get_texts())
    assert names == ["circuit 1", "circuit 2"]
    assert last.startswith("crossing: 0.00")


@pytest.mark.slow
def test_the_range_under_joint_faults_holds_the_threshold_and_there_is_no_hashing():
    noise = stim.Circuit("DEPOLARIZE2(0.01) 0 1 1 2 2 3 3 4 4 0") * 8
    figure = symci.plot("curves", "five-qubit", noise=noise, panels="rate")
    level = float(symci.threshold("five-qubit", noise=noise))
    assert level < figure.axes[0].get_xlim()[1] < 2 * level
    assert "hashing" not in [text.get_text() for text in figure.legends[0].get_texts()]


def test_failures_are_on_logarithmic_axes_and_spaced_for_them(monkeypatch):
    monkeypatch.setattr(plotted_curves, "_POINTS", (7,))
    options = {"panels": "failure", "between": ("1e-7", "0.1")}
    (axes,) = symci.plot("curves", "five-qubit", **options).axes
    ((x, y),) = (line.get_data() for line in axes.lines)
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_xlim()) == ("log", "log", (1e-7, 0.1))
    assert x == pytest.approx(10.0 ** np.arange(-7, 0), rel=1e-12)
    assert y / (10 * x**2 - 200 * x**3 / 9 + 160 * x**4 / 9 - 128 * x**5 / 27) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("between", [("0.1", "0.19"), ("1e-4", "5e-4"), ("0.002", "0.19")])
def test_the_labels_of_a_short_logarithmic_axis_do_not_overlap(between):
    figure = symci.plot("curves", "steane", panels="failure", between=between)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    low, high = axes.get_xlim()
    labels = [each for each in axes.get_xticklabels(which="both") if each.get_text()]
    boxes = [each.get_window_extent() for each in labels if low <= each.get_position()[0] <= high]
    assert len(boxes) >= 3
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.slow
def test_failures_below_all_doubles_are_drawn_by_their_exponents():
    (axes,) = symci.plot("curves", "rep-z:401", channel="bit-flip", panels="failure").axes
    x, y = axes.lines[0].get_data()
    assert y[0] < -400
    assert y == pytest.approx(log10_of_majority_flipped(401, x), abs=1e-5)
    assert axes.yaxis.get_major_formatter()(-400.0).replace("−", "-") == "$10^{-400}$"


@pytest.mark.slow
def test_failures_as_the_erasure_varies():
    (axes,) = symci.plot("curves", "single", vary="erasure", at=0, panels="failure").axes
    e, y = axes.lines[0].get_data()
    assert y == pytest.approx(3 * e / 4)
    assert axes.get_xlabel().startswith("erasure probability $e$")


@pytest.mark.slow
def test_a_decoder_that_never_fails_is_named_and_not_drawn():
    options = {"noise": stim.Circuit("X_ERROR(0.1) 0"), "panels": "failure"}
    (axes,) = symci.plot("curves", "rep-z:3", "rep-x:3", **options).axes
    assert np.isnan(axes.lines[0].get_ydata()).all()
    assert axes.lines[1].get_ydata() == pytest.approx(axes.lines[1].get_xdata())
    assert [text.get_text() for text in axes.texts] == ["rep-z:3 never fails"]
    with pytest.raises(symci.InputError, match="never fails"):
        symci.plot("curves", "rep-z:3", **options)


@pytest.mark.parametrize(
    ("sources", "options", "cause"),
    [
        ([BARE], {"panels": "rate"}, "no rate"),
        ([BARE], {"panels": "thresholds"}, "no threshold"),
        ([BARE], {"best_frame": True}, "no other frame"),
        ([BARE], {"channel": "bb84"}, "own noise"),
        ([BARE, "steane"], {}, "no common axis"),
        ([BARE.detector_error_model()], {}, "only as it stands"),
        (["steane", "5-in-inf"], {"panels": "failure"}, "no failure probability"),
    ],
)
def test_curves_without_a_meaning_are_refused(sources, options, cause):
    with pytest.raises(symci.InputError, match=cause):
        symci.plot("curves", *sources, **options)


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"curves", "region"}))
def test_other_pictures_point_a_circuit_to_the_curves(kind):
    with pytest.raises(symci.InputError, match="Only the picture 'curves'"):
        symci.plot(kind, BARE)
