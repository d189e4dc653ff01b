"""Every kind of input, with every kind of noise, in every command.

A cell either gives a result that differs from the one without any option of noise, or is refused
for a reason that REFUSALS lists. With correlations, it differs from the same noise without them.
A new kind of input or noise is one more row of its table.
"""

import json
import pkgutil
from itertools import product
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import pytest

from symci.cli import commands
from symci.render.plots.kinds import KINDS

# CODE, the number of rows in its tables of noise, and a code of that size whose curve it crosses.
INPUTS = {
    "name": ("1-in-3", 3, "IZI,IIZ"),
    "file": ("code.txt", 3, "IZI,IIZ"),
    "long": ("rep-z:200", 200, "2-in-100"),
    "state": ("state.json", 2, "IZ"),
    "infinite": ("infinite.json", 2, "IZ"),
    "limit": ("2-in-inf", 3, "IZI,IIZ"),
    "circuit": ("coded.stim", 2, "bare.stim"),
    "model": ("model.dem", 2, "bare.stim"),
}
NOISES = {
    "plain": "",
    "family": "--channel ray:1,2,3",
    "erasure": "--erasure 0.1",
    "by-qubit": "--noise rates.csv",
    "calibration": "--noise device.csv --duration 5us",
    "varying": "--vary erasure --at 0.02",
    "independent": "--noise independent.stim",
    "correlated": "--noise correlated.stim",
}
CODED = """
X_ERROR(0.02) 0 1 2 0 1 2
M 0 1 2
DETECTOR rec[-1] rec[-2]
DETECTOR rec[-2] rec[-3]
OBSERVABLE_INCLUDE(0) rec[-1]
"""


def write_files(n):
    """Those that the inputs and the noises name, for n qubits."""
    Path("code.txt").write_text("XXI\nIXX\n")
    Path("state.json").write_text('{"n_system": 2, "rows": [[1], [0, 0, 1]]}')
    Path("infinite.json").write_text('{"n_system": "inf", "rows": [[2, 0, 0, 1], [0, 2]]}')
    Path("rates.csv").write_text("pX,pY,pZ\n0.01,0.02,0.04\n" + "0.01,0.02,0.03\n" * (n - 1))
    Path("device.csv").write_text("T1 (us),T2 (us)\n100,90\n" + "100,70\n" * (n - 1))
    Path("coded.stim").write_text(CODED)
    Path("bare.stim").write_text("M(0.01) 0\nOBSERVABLE_INCLUDE(0) rec[-1]\n")
    Path("model.dem").write_text("error(0.02) D0 L0\nerror(0.01) D0\n")
    independent = f"PAULI_CHANNEL_1(0.01, 0.02, 0.04) {' '.join(map(str, range(n)))}\n"
    Path("independent.stim").write_text(independent)
    Path("correlated.stim").write_text(independent + "DEPOLARIZE2(0.02) 0 1\n")


class Command(NamedTuple):
    """The result is the `key` of the last record of JSON, or else all that is written."""

    line: str
    key: str | None = None


def picture(kind, options=""):
    return Command(f"plot {kind} {{code}} {options} --title= -o picture.svg")


COMMANDS = {
    "threshold": Command("threshold {code} --digits 4 --json", "threshold"),
    "verify": Command("verify {code} --claim {threshold} --json", "threshold"),
    "ci": Command("ci {code} --at 0.02 --json", "coherent_information"),
    "failure": Command("failure {code} --at 0.02 --json", "failure"),
    "crossing": Command("crossing {code} {rival} --digits 4 --no-certify --json", "crossing"),
    "info": Command("info {code} --json"),
    "polys": Command("polys {code} --max-gigabytes 0.002"),
    "formula": Command("formula {code} --format python"),
    "rates": Command("rates {code} --between 0.01,0.02 --resolution 2 --workers 1 --json", "rate"),
    "surface": Command("surface {code} --resolution 2 --workers 1 --json", "largest_gain"),
    "search": Command("search {code} --digits 4 --workers 1 --json", "best"),
    "optimize": Command(
        "optimize --qubits 2 --start {code} --least-value 1e-2 --digits 3 -o best.json --json",
        "threshold",
    ),
    "graph": Command("graph {code}"),
    "convert": Command("convert {code}"),
    "plot-curves": picture("curves"),
    "plot-rates": picture("rates", "--resolution 2"),
    "plot-planes": picture("planes", "--resolution 2"),
    "plot-surface": picture("surface", "--resolution 2"),
    "plot-triangle": picture("triangle", "--resolution 2"),
    "plot-winners": picture("winners", "--resolution 2"),
    "plot-graph": picture("graph"),
}

ANY = "*"
ANY_NOISE = " ".join(NOISES.keys() - {"plain"})
BY_QUBIT = "by-qubit calibration independent correlated"
OF_STIM = "circuit model"
NOT_ON_RAYS = f"family varying {BY_QUBIT}"
# Commands, inputs, noises, and words of the reason. The first row that fits a cell counts.
REFUSALS = [
    ("graph convert plot-graph", ANY, ANY_NOISE, "the same under all noise"),
    ("surface", ANY, BY_QUBIT, "rates by qubit fix each qubit's own"),
    ("surface plot-surface plot-triangle plot-winners", ANY, NOT_ON_RAYS, "on every ray"),
    ("plot-planes", ANY, NOT_ON_RAYS, "whole planes of Pauli channels"),
    ("ci", ANY, "varying", "a value belongs to fixed noise"),
    ("failure", ANY, "varying", "under fixed noise"),
    ("polys formula rates plot-rates search optimize", ANY, "varying", "the Pauli noise"),
    ("polys formula", "state infinite limit", ANY, "no finite list of polynomials"),
    ("polys formula", "long", "correlated", "would hold 2^201 polynomials"),
    ("polys", "long", ANY, "past the limit"),
    ("graph plot-graph", "state infinite limit", ANY, "needs a graph or a stabilizer code"),
    ("convert", "limit", ANY, "is a limit of codes"),
    ("ci", "limit", ANY, "a threshold but no values"),
    ("crossing", "limit", ANY, "no curve to cross"),
    ("failure", "state infinite limit", ANY, "no failure probability"),
    ("rates plot-rates plot-planes", "infinite limit", ANY, "no rate per qubit"),
    ("optimize", ANY, "erasure", "the gradient for a Pauli channel alone"),
    ("optimize", ANY, BY_QUBIT, "states that treat all alike"),
    ("optimize", "limit", ANY, "is a limit of codes"),
    (ANY, "infinite", BY_QUBIT, "takes no table of rates"),
    (ANY, "limit", BY_QUBIT, "has no last qubit"),
    ("threshold verify ci failure crossing plot-curves", "long", "correlated", "out of reach"),
    ("rates plot-rates search", "long", "correlated", "'rep-z:200' is out of reach"),
    ("threshold verify", OF_STIM, ANY, "no threshold and no certificate"),
    ("formula", OF_STIM, ANY, "no closed form"),
    ("rates surface search optimize graph convert", OF_STIM, ANY, "with noise of its own"),
    ("ci failure crossing info polys plot-curves", OF_STIM, ANY_NOISE, "its own noise"),
    ("crossing polys plot-curves", "model", ANY, "only as it stands"),
    ("plot-rates plot-planes plot-graph", OF_STIM, ANY, "Only the picture 'curves'"),
    ("plot-surface plot-triangle plot-winners", OF_STIM, ANY, "Only the picture 'curves'"),
]

# The failure of this repetition code depends on (pI - pZ) + |pX - pY| alone, to all digits shown.
# That is 1 - 4x/3 on this ray, just as under depolarizing noise.
UNCHANGED = [("failure", "long", "family")]

# These have each input, each noise and most commands once. All other cells are slow.
QUICK = [
    ("threshold", "limit", "varying"),
    ("verify", "name", "calibration"),
    ("ci", "state", "erasure"),
    ("crossing", "limit", "plain"),
    ("ci", "infinite", "by-qubit"),
    ("info", "long", "family"),
    ("polys", "file", "by-qubit"),
    ("formula", "state", "family"),
    ("rates", "file", "calibration"),
    ("surface", "name", "family"),
    ("search", "file", "erasure"),
    ("optimize", "name", "varying"),
    ("graph", "file", "erasure"),
    ("convert", "state", "by-qubit"),
    ("plot-planes", "name", "varying"),
    ("failure", "name", "correlated"),
    ("ci", "circuit", "independent"),
    ("info", "model", "plain"),
]


def reason_to_refuse(*cell):
    for *choices, reason in REFUSALS:
        pairs = zip(cell, choices, strict=True)
        if all(names == ANY or name in names.split() for name, names in pairs):
            return reason
    return None


@pytest.fixture(scope="module")
def results():
    """By cell, since several cells are compared with one."""
    return {}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run a cell in a folder of its own."""

    def run_cell(command, source, noise, threshold="0.1"):
        code, n, rival = INPUTS[source]
        monkeypatch.chdir(mkdtemp(dir=tmp_path))
        write_files(2 if command == "optimize" else n)
        line = COMMANDS[command].line.format(code=code, rival=rival, threshold=threshold)
        return cli(*line.split(), *NOISES[noise].split())

    return run_cell


def result_of(run, command, source, noise):
    claim = {}
    if command == "verify":
        claim["threshold"] = result_of(run, "threshold", source, noise)
    status, out, err = run(command, source, noise, **claim)
    assert status == 0, err
    if command.startswith("plot"):
        return Path("picture.svg").read_text()
    key = COMMANDS[command].key
    return json.loads(out.splitlines()[-1])[key] if key else out


def cells():
    for cell in product(COMMANDS, INPUTS, NOISES):
        yield pytest.param(*cell, marks=() if cell in QUICK else pytest.mark.slow)


@pytest.mark.parametrize(("command", "source", "noise"), list(cells()))
def test_a_cell_reflects_its_noise_or_says_why_not(run, results, command, source, noise):
    reason = reason_to_refuse(command, source, noise)
    if reason:
        status, out, err = run(command, source, noise)
        assert (status, out) == (2, "")
        *notes, message = err.splitlines()
        assert reason in message
        # Only what was read from a file may be reported first.
        assert not notes or "." in INPUTS[source][0] or "--noise" in NOISES[noise]
        assert all(line.startswith("symci: ") for line in err.splitlines())
        assert not {"picture.svg", "best.json"} & {path.name for path in Path().iterdir()}
        return
    simpler = "independent" if noise == "correlated" else "plain"
    for each in (simpler, noise):
        if (command, source, each) not in results:
            results[command, source, each] = result_of(run, command, source, each)
    assert results[command, source, simpler]
    if noise != "plain":
        is_unchanged = results[command, source, noise] == results[command, source, simpler]
        assert is_unchanged == ((command, source, noise) in UNCHANGED)


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_but_the_noise_changes_a_result(run, command):
    assert result_of(run, command, "name", "plain") == result_of(run, command, "name", "plain")


def test_the_matrix_has_every_command_that_takes_an_input():
    names = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    names |= {f"plot-{kind}" for kind in KINDS}
    assert names - {"plot", "plot-region", "codes"} == set(COMMANDS)
    assert set(QUICK) <= set(product(COMMANDS, INPUTS, NOISES))
