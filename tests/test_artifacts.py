import gzip
from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest
import stim
from fault_oracles import circuit_table, scaled
from recipes import RECIPES, correlations
from recipes.files import read_table

import symci

ARTIFACTS = Path(__file__).parent.parent / "artifacts"


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "thresholds",
        "polynomials",
        "formulas",
        pytest.param("system-5", marks=pytest.mark.slow),
        pytest.param("system-6", marks=pytest.mark.slow),
    ],
)
def test_a_recipe_writes_what_is_stored(tmp_path, name):
    RECIPES[name](tmp_path)
    written = [path.relative_to(tmp_path) for path in tmp_path.glob("*/*")]
    assert written
    assert [path for path in written if content(tmp_path / path) != content(ARTIFACTS / path)] == []


def proved(name):
    checks = symci.verify_certificates(ARTIFACTS / f"certificates/{name}.jsonl")
    assert all(checks)
    return [check.threshold for check in checks]


@pytest.mark.parametrize(
    "name",
    ["leaderboard", "system-6", "system-6-rate", pytest.param("best-cats", marks=pytest.mark.slow)],
)
def test_the_certificates_of_a_long_recipe_prove_its_table(name):
    results = [(result.code.name, str(result.value)) for result in proved(name)]
    assert (
        results
        == [(row["code"], row["threshold"]) for row in read_table(ARTIFACTS, name)][: len(results)]
    )


def test_the_certificates_prove_the_gains():
    value = {(result.code.name, result.channel.name): result.value for result in proved("gains")}
    for row in read_table(ARTIFACTS, "gains"):
        gain = value[row["code"], row["channel"]] - value["single", row["channel"]]
        assert abs(gain - Decimal(row["gain"])) < Decimal("1e-10")


@pytest.mark.slow
def test_the_certificates_prove_the_table_of_correlations():
    cases = product(correlations.CODES, correlations.SHARES)
    rows = []
    for (name, share), result in zip(cases, proved("correlations"), strict=True):
        ring = correlations.ring(result.code.n, share)
        of_recipe = symci.coherent_information(name, noise=ring)(0.1)
        of_certificate = symci.coherent_information(result.code, result.channel)(0.1)
        assert of_certificate == pytest.approx(of_recipe, abs=1e-9)
        rows.append(correlations.row(share, result))
    assert rows == read_table(ARTIFACTS, "correlations")


@pytest.mark.parametrize("share", correlations.SHARES)
def test_the_error_per_qubit_is_what_a_bell_pair_on_the_ring_suffers(share):
    measure = stim.Circuit("MPP X0*X3 Z0*Z3")
    compare = stim.Circuit("""
        OBSERVABLE_INCLUDE(0) rec[-1] rec[-3]
        OBSERVABLE_INCLUDE(1) rec[-2] rec[-4]
    """)
    table = circuit_table(measure + scaled(correlations.ring(3, share), 0.2) + measure + compare)
    error = correlations.error_per_qubit(share, Decimal("0.2"))
    assert float(error) == pytest.approx(1 - table[0, 0], abs=1e-12)


def test_the_folder_stays_small():
    assert 1e6 < sum(path.stat().st_size for path in ARTIFACTS.rglob("*.*")) < 10e6
