"""Rates and searches under Stim noise, and the refusal of circuits in all studies."""

import json
import pickle
import re
import shutil
import sqlite3
from contextlib import closing
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from noisy_matrices import faults_in, value_under
from oracles import noisy_state

import symci
from symci.studies.searching import small_codes
from symci.studies.searching.fingerprints import fingerprint

stim = pytest.importorskip("stim")
slow = pytest.mark.slow

SAMPLES = Path(__file__).parents[1] / "samples"
# Its qubits are alike but for the joint faults.
TIED = "DEPOLARIZE1(0.1) 0 1 2\nE(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.05) Y1"
HERALDED = "X_ERROR(0.1) 0 1 2\nHERALDED_PAULI_CHANNEL_1(0.01,0,0.02,0.07) 2\nHERALDED_ERASE(0.1) 1"
INDEPENDENT = "X_ERROR(0.1) 0 1 2\nZ_ERROR(0.05) 0 1\nHERALDED_ERASE(0.1) 0 2"
MEMORY = "X_ERROR(0.1) 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]"


def value(code, text, scale=1):
    return value_under(noisy_state(code.adjacency, [], None), code.frames, faults_in(text, scale))


def labelled_codes(n):
    """Every graph on n qubits and one reference vertex that it reaches, with no symmetry used."""
    pairs = list(combinations(range(n + 1), 2))
    for present in product((0, 1), repeat=len(pairs)):
        matrix = np.zeros((n + 1, n + 1), dtype=int)
        matrix[tuple(zip(*pairs, strict=True))] = present
        if matrix[:, n].any():
            yield symci.code(matrix + matrix.T, n_environment=1)


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def tied_rates(name="1-in-4"):
    return symci.rates(name, noise=stim.Circuit(TIED), between=(0, "0.2"), resolution=2)


def test_the_hashing_rate_is_that_of_all_bare_qubits_together():
    result = tied_rates("1-in-3")
    bare = symci.code(edges=[(0, 3), (1, 4), (2, 5)], n_environment=3)
    for index, scale in enumerate((0, 1, 2)):
        assert 3 * result.rate[index] == pytest.approx(value(symci.code("1-in-3"), TIED, scale))
        assert 3 * result.hashing[index] == pytest.approx(value(bare, TIED, scale))
    # Before the depolarizing noise, the qubits have the errors X; Z or Y; and none.
    joint = np.array([0.1, 0.9 * 0.05, 0.1]) / 3
    assert result.p[1, 1:] == pytest.approx(0.1 / 3 + joint * (1 - 0.4 / 3))


def test_an_erased_qubit_adds_nothing_to_the_mean_errors():
    noise = stim.Circuit("HERALDED_ERASE(0.1) 0\nHERALDED_PAULI_CHANNEL_1(0.04,0.06,0,0) 1")
    result = symci.rates("1-in-2", noise=noise, between=(0, "0.1"), resolution=1)
    assert result.p[1] == pytest.approx([0.97, 0.03, 0, 0])


@slow
def test_a_hashing_rate_past_the_limits_is_left_out(cli, tmp_path):
    chain = " ".join(f"{qubit} {qubit + 1}" for qubit in range(19))
    (tmp_path / "n.stim").write_text(f"DEPOLARIZE2(0.1) {chain}")
    code = "ZZ" + "I" * 18 + "," + ",".join("I" * i + "Z" + "I" * (19 - i) for i in range(2, 20))
    arguments = ["rates", code, "--noise", tmp_path / "n.stim", "--resolution", 1]
    status, out, err = cli(*arguments, "--json", "-o", tmp_path / "r.csv")
    assert status == 0 and "hashing rate is left out" in err
    assert [json.loads(line)["hashing"] for line in out.splitlines()] == [None, None]
    loaded = symci.load(tmp_path / "r.csv")
    assert np.isnan(loaded.hashing).all() and loaded.rate[0] == 1 / 20
    with pytest.raises(symci.InputError, match="no advantage"):
        symci.plot("rates", loaded)


@slow
def test_a_state_whose_rate_is_exactly_zero_is_told_to_avoid_that_level():
    cat = {"n_system": 2, "rows": [[1], [0, 0, 1]]}
    with pytest.raises(symci.UndecidedError, match="cannot be told from 0. .* between"):
        symci.rates(cat, noise=stim.Circuit("E(0.1) X0 X1"), resolution=1)


def test_noise_that_was_used_can_go_to_a_worker():
    noise = symci.channel(noise=stim.Circuit(TIED), vary="erasure", at="0.02")
    assert pickle.loads(pickle.dumps((noise.shape, noise)))[1].at(0) == noise.at(0)


@pytest.mark.parametrize("suffix", [".npz", ".csv"])
def test_files_of_rates_hold_the_faults_and_the_size(tmp_path, suffix):
    result = tied_rates()
    symci.save(result, tmp_path / f"r{suffix}")
    for path in (tmp_path / f"r{suffix}", SAMPLES / f"rates-v4{suffix}"):
        loaded = symci.load(path)
        assert loaded.noise == result.noise and loaded.noise.n_qubits == 4
        for name in ("x", "p", "rate", "hashing"):
            assert getattr(loaded, name) == pytest.approx(getattr(result, name), rel=1e-7)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [(",4\n", ",3\n", "version 3"), ('n_system"": 4', 'n_system"": 2', "names qubit 2")],
)
def test_edited_files_of_rates_are_refused(tmp_path, old, new, cause):
    (tmp_path / "r.csv").write_text((SAMPLES / "rates-v4.csv").read_text().replace(old, new))
    with pytest.raises(symci.InputError, match=cause):
        symci.load(tmp_path / "r.csv")


@slow
@pytest.mark.parametrize("text", [TIED, HERALDED, INDEPENDENT])
def test_a_search_finds_every_rate_of_an_exhaustive_ranking(text):
    every_code = {"system": 3, "env_max": 1, "products": True, "noise": stim.Circuit(text)}
    result = symci.search(**every_code, at="table", top=6, digits=9, store=None)
    rates = sorted({round(value(code, text) / 3, 8) for code in labelled_codes(3)}, reverse=True)
    found = sorted({round(float(row.rate), 8) for row in result.best}, reverse=True)
    assert len(found) > 2 and found == pytest.approx(rates[: len(found)], abs=2e-8)
    assert result.n_spectra >= len(rates)


@slow
def test_a_search_finds_the_best_thresholds_with_and_without_pruning():
    noise = symci.channel(noise=stim.Circuit(TIED + "\nE(0.05) Z2 Y1\nE(0.02) X2 Z0"))
    every = (symci.threshold(code, noise, digits=6, certify=False) for code in labelled_codes(3))
    expected = sorted({each.value for each in every}, reverse=True)
    every_code = {"system": 3, "env_max": 1, "products": True, "noise": noise}
    for prune in (False, True):
        result = symci.search(**every_code, top=4, digits=6, prune=prune)
        found = sorted({row.threshold.value for row in result.best}, reverse=True)
        assert len(found) > 1 and found == expected[: len(found)]
        assert bool(result.n_pruned) == prune


@slow
@pytest.mark.parametrize("text", [TIED, HERALDED, INDEPENDENT])
def test_codes_with_one_fingerprint_have_one_value(text):
    shape, values, n_codes = symci.channel(noise=stim.Circuit(text)).shape, {}, 0
    for graph in small_codes.system_graphs(3, shape.labels):
        for code in small_codes.codes_on(graph, 2, True, shape.labels):
            own = round(value(code, text), 10)
            assert values.setdefault(fingerprint(code, shape), own) == pytest.approx(own)
            n_codes += 1
    assert len(values) < min(n_codes, 2 * len(set(values.values())))


@pytest.mark.parametrize("n", [3, pytest.param(12, marks=slow)])
def test_joint_faults_tell_a_relabelled_code_apart(n):
    stars = [symci.code(edges=[(hub, v) for v in range(n + 1) if v != hub]) for hub in (0, 1)]
    noise = stim.Circuit("E(0.1) X0 X2\nX_ERROR(0.05) " + " ".join(map(str, range(n))))
    result = symci.search(*stars, noise=noise, at="table", digits=4)
    values = [symci.coherent_information(star, noise=noise).decimal() for star in stars]
    expected = sorted((float(each) / n for each in values), reverse=True)
    assert [float(row.rate) for row in result.best] == pytest.approx(expected, rel=1e-3)
    assert result.best[0].rate > result.best[1].rate


def test_a_search_expects_more_spectra_where_joint_faults_tell_the_paulis_apart():
    def seconds(fault):
        noise = stim.Circuit(f"DEPOLARIZE1(0.1) 0 1 2 3 4 5\n{fault}")
        with symci.limits(seconds=1), pytest.raises(symci.LimitError) as refusal:
            symci.search(system=6, noise=noise)
        return float(re.search(r"take about (\S+) s", str(refusal.value))[1])

    assert seconds("E(0.1) X0 Z1") > 3 * seconds("DEPOLARIZE2(0.1) 0 1")


def test_a_code_that_stays_positive_is_ranked_only_by_rate():
    noise = stim.Circuit("E(0.1) Z0 Z1")
    with pytest.raises(symci.InputError, match="still positive .* Rank by rate with at"):
        symci.search("rep-z:2", noise=noise)
    best = symci.search("rep-z:2", noise=noise, at="table", digits=3).best[0]
    assert (best.rate, best.threshold, best.certified) == (0.5, None, True)


@slow
def test_each_input_meets_the_noise_on_its_own_qubits():
    state = symci.code({"n_system": 3, "rows": [[3, 0, 1], [0, 0, 0, 2]], "name": "tilted"})
    inputs = [symci.code("1-in-4"), state, symci.code("five-qubit")]
    noise = {"noise": stim.Circuit(TIED), "erasure": "0.1"}
    result = symci.search(*inputs, **noise, at="0.15", digits=6)
    for each, row in zip(sorted(inputs, key=lambda each: each.n), result.leaderboard, strict=True):
        expected = symci.coherent_information(each, **noise)(0.15) / each.n
        assert float(row.rate) == pytest.approx(expected, rel=1e-5)


@slow
def test_a_store_resumes_only_under_its_own_faults(tmp_path):
    texts = [TIED, TIED.replace("Z1", "Z2"), TIED.replace("0.05", "0.06"), INDEPENDENT]
    texts.append(TIED.replace("0.1", "0.2").replace("0.05", "0.1"))
    noises = [{"noise": stim.Circuit(text)} for text in texts]
    noises.append(noises[0] | {"erasure": "0.1"})
    paths = [symci.search("1-in-3", **noise, digits=2, store=tmp_path).store for noise in noises]
    assert set(map(version_of, paths)) == {4}
    for (_, path), (noise, _) in permutations(zip(noises, paths, strict=True), 2):
        with pytest.raises(symci.InputError, match="differs in 'noise'"):
            symci.search("1-in-3", **noise, store=path)


def test_the_frozen_store_resumes(tmp_path):
    noise = stim.Circuit("DEPOLARIZE1(0.1) 0 1\nE(0.1) X0 Z1")
    search = {"system": 2, "noise": noise, "top": 1, "digits": 4}
    resumed = symci.search(**search, store=shutil.copy(SAMPLES / "search-v4.sqlite", tmp_path))
    fresh = symci.search(**search, store=tmp_path / "fresh")
    assert (resumed.n_codes, resumed.best) == (fresh.n_codes, fresh.best)
    rows = []
    for path in (resumed.store, fresh.store):
        with closing(sqlite3.connect(path)) as connection:
            rows.append(connection.execute("SELECT fingerprint, score FROM spectra").fetchall())
    assert rows[0] == rows[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("search --system 2 --noise n.stim", "names qubit 2"),
        ("search --family cats --max-qubits 3 --noise n.stim", "Stim noise depend on the order"),
        ("search --system 3 --resolution 2 --noise n.stim", "all qubits alike"),
        ("rates 1-in-3..4 --noise n.stim", "codes of one size"),
        ("rates 1-in-3 --planes --noise n.stim", "a plane sets the Pauli channel"),
        ("surface 1-in-3 --noise n.stim", "as Stim noise does"),
        ("optimize --qubits 3 -o s.json --noise n.stim", "Stim noise name their qubits"),
        *(
            (arguments, "Give it to `symci ci` or `symci failure`")
            for arguments in (
                "surface c.stim",
                "surface 1-in-3 --against c.dem",
                "rates c.dem",
                "rates c.stim --planes",
                "search 1-in-3 c.stim",
                "search c.dem --resolution 2",
                "optimize --qubits 3 -o s.json --start c.stim",
                "convert c.stim",
                "graph c.dem",
                "ci concat(c.stim,1-in-2)",
                "ci frames(c.stim,XYZ)",
            )
        ),
    ],
)
def test_refusals_say_why(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    files = {"n.stim": TIED, "c.stim": MEMORY, "c.dem": "error(0.1) D0 L0"}
    for name, text in files.items():
        Path(name).write_text(text)
    status, _, err = cli(*arguments.split())
    assert status == 2 and cause in err and "infinitely" not in err
    assert {path.name for path in Path().iterdir()} == set(files)


def test_a_circuit_is_not_saved(tmp_path):
    with pytest.raises(symci.InputError, match="is a circuit, .* to_file"):
        symci.save(symci.code(stim.Circuit(MEMORY)), tmp_path / "c.json")
