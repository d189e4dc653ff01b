import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest

import symci
from symci.studies import surfaces
from symci.studies.searching import listed, scoring, store
from symci.studies.searching.criteria import Criterion

SAMPLES = Path(__file__).parents[1] / "samples"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def summary(result):
    return result.n_codes, result.n_spectra, result.best, result.leaderboard


def query(path, text):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(text).fetchall()


def stored_spectra(path):
    return query(path, "SELECT * FROM spectra")


@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_stopped_search_resumes_and_leaves_no_worker(cli, tmp_path, stop):
    search = ["search", "1-in-3..8", "--top", "1", "--json", "--store"]
    path = tmp_path / "a.sqlite"
    # The search announces its second commit of scores, and then stalls until it is stopped.
    script = (
        "import itertools, signal, time, symci.cli\n"
        "from symci.studies.searching import scoring\n"
        "from symci.studies.searching.store import Store\n"
        "scoring.TASK_SECONDS = 1e-9\n"
        "# A job in the background ignores SIGINT.\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "score, calls = Store.score, itertools.count()\n"
        "def stalling(*arguments):\n"
        "    score(*arguments)\n"
        "    if next(calls): print(flush=True), time.sleep(60)\n"
        "Store.score = stalling; symci.cli.main()"
    )
    arguments = [sys.executable, "-c", script, *search, path, "--workers", "2"]
    process = psutil.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "\n"
    workers = process.children()
    process.send_signal(getattr(signal, stop))
    messages = process.communicate(timeout=30)[1]
    assert stop == "SIGKILL" or "Traceback" not in messages
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[stop]
    assert len(workers) >= 2
    psutil.wait_procs(workers, timeout=2)
    assert not [
        worker
        for worker in workers
        if worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE
    ]
    assert query(path, "SELECT DISTINCT evaluated FROM spectra ORDER BY 1") == [(0,), (1,)]
    assert json.loads(cli(*search, path).out)["best"][0]["code"] == "1-in-5"
    cli(*search, tmp_path / "whole.sqlite")
    assert stored_spectra(path) == stored_spectra(tmp_path / "whole.sqlite")


@posix
@pytest.mark.slow
def test_a_full_disk_loses_nothing(cli, tmp_path):
    path, whole = tmp_path / "a.sqlite", tmp_path / "whole.sqlite"
    search = [
        "search",
        "--system=5",
        "--channel=bb84",
        "--prune",
        "--top=1",
        "--workers=1",
        "--store",
    ]
    limited = (
        "import resource, symci.cli\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (37_000,) * 2)\n"
        "symci.cli.main()"
    )
    arguments = [sys.executable, "-B", "-c", limited, *search, path]
    stopped = subprocess.run(arguments, capture_output=True, text=True)
    assert stopped.returncode == 2
    assert "the same command resumes" in stopped.stderr
    assert cli(*search, whole).status == 0
    assert 0 < len(stored_spectra(path)) < len(stored_spectra(whole))
    assert cli(*search, path).status == 0
    assert stored_spectra(path) == stored_spectra(whole)


def interrupt_after(monkeypatch, method, n_calls):
    write, calls = getattr(store.Store, method), []

    def limited(*arguments):
        calls.append(write(*arguments))
        if len(calls) == n_calls:
            raise KeyboardInterrupt

    monkeypatch.setattr(store.Store, method, limited)


def test_nothing_stored_is_computed_again(tmp_path, monkeypatch):
    options = {"system": 4, "channel": "bb84", "workers": 1, "store": tmp_path}
    scored, score = [], Criterion.score
    monkeypatch.setattr(
        Criterion, "score", lambda self, found: scored.append(found) or score(self, found)
    )
    monkeypatch.setattr(scoring, "TASK_SECONDS", 0.005)
    interrupt_after(monkeypatch, "add", 4)
    interrupt_after(monkeypatch, "score", 2)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            symci.search(**options)
    result = symci.search(**options)
    assert len(scored) == result.n_spectra
    assert summary(result) == summary(symci.search(**options | {"store": None}))


def test_a_surface_resumes_with_other_bands_and_batches(tmp_path, monkeypatch):
    options = {"system": 3, "resolution": 9, "workers": 1}
    whole = symci.search(**options)
    interrupt_after(monkeypatch, "save", 5)
    monkeypatch.setattr(surfaces, "_BAND_RAYS", 40)
    monkeypatch.setattr(surfaces, "_BATCH_CODES", 4)
    with pytest.raises(KeyboardInterrupt):
        symci.search(**options, store=tmp_path)
    monkeypatch.setattr(surfaces, "_BAND_RAYS", 30)
    monkeypatch.setattr(surfaces, "_BATCH_CODES", 3)
    resumed = symci.search(**options, store=tmp_path)
    assert summary(resumed) == summary(whole)
    assert np.array_equal(resumed.surface.threshold, whole.surface.threshold)
    assert np.array_equal(resumed.surface.winner, whole.surface.winner)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("search-v1.sqlite", {"system": 4, "channel": "bb84"}),
        ("search-trees-v1.sqlite", {"families": "trees", "max_qubits": 10, "at": "0.19"}),
        ("search-surface-v1.sqlite", {"system": 3, "resolution": 9}),
        (
            "search-v2.sqlite",
            {"families": "cats", "max_qubits": 40, "max_block": 5, "prune": True, "top": 2},
        ),
    ],
)
def test_frozen_samples_of_half_finished_searches_resume(tmp_path, name, options):
    path = shutil.copy(SAMPLES / name, tmp_path)
    assert summary(symci.search(**options, store=path)) == summary(symci.search(**options))


def test_rates_that_underflowed_in_version_1_are_found_again(tmp_path, monkeypatch):
    names = "1-in-2000", "1-in-2100", "1-in-2200"
    for hashed_pairs in (1e9, 0):
        monkeypatch.setattr(listed, "_MAX_HASHED_PAIRS", hashed_pairs)
        path = shutil.copy(SAMPLES / "search-underflow-v1.sqlite", tmp_path)
        assert symci.search(*names, at="0.19", top=1, store=path).best[0].label == "1-in-2200"
        assert query(path, "PRAGMA user_version") == [(2,)]
        with pytest.raises(symci.InputError, match="differs in"):
            symci.search(*names[1:], at="0.19", store=path)


def test_version_1_is_written_while_it_suffices(tmp_path):
    symci.search("1-in-2..5", at="0.19", store=tmp_path / "a")
    assert query(tmp_path / "a", "PRAGMA user_version") == [(1,)]


@pytest.mark.parametrize(
    "change", ["--system 3", "--system 4 --all", "--system 4 --env-max 2", "--system 4 --at 0.1"]
)
def test_another_search_is_refused(cli, tmp_path, change):
    path = Path(shutil.copy(SAMPLES / "search-v1.sqlite", tmp_path))
    status, _, err = cli("search", *change.split(), "--channel", "bb84", "-o", path)
    assert status == 2
    assert "differs in" in err
    assert path.read_bytes() == (SAMPLES / "search-v1.sqlite").read_bytes()


def test_other_files_are_refused_and_kept(cli, tmp_path):
    (tmp_path / "text").write_text("my notes\n" * 50)
    (tmp_path / "byte").write_text("x")
    (tmp_path / "cut").write_bytes((SAMPLES / "search-v1.sqlite").read_bytes()[:6000])
    query(tmp_path / "foreign", "CREATE TABLE own (x)")
    query(shutil.copy(SAMPLES / "search-v1.sqlite", tmp_path / "newer"), "PRAGMA user_version = 5")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        status, _, err = cli("search", "--system", 4, "--channel", "bb84", "--store", path)
        assert (status, path.read_bytes()) == (2, before)
        assert ("upgrade" if path.name == "newer" else "--store") in err


def test_a_store_in_use_is_refused(tmp_path):
    with (
        store.opened(tmp_path / "a", {}),
        pytest.raises(symci.InputError, match="another search is using it"),
    ):
        symci.search(system=2, store=tmp_path / "a")
