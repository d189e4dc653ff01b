import gzip
import io
import json
import math
import tarfile
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import codes

import symci

SAMPLE = Path(__file__).parents[1] / "samples" / "spectrum-v1.json"
SCHEMA = json.loads(files("symci.export").joinpath("spectrum.schema.json").read_text())


@settings(max_examples=25)
@given(
    codes(max_system=4),
    st.sampled_from([None, "bb84", "ray:1,2,7"]),
    st.sampled_from(["value", "orbit"]),
)
def test_a_spectrum_loads_back_whole(tmp_path, code, channel, by):
    spectrum = symci.spectrum(code, channel, by=by)
    symci.save(spectrum, tmp_path / "s.json")
    jsonschema.validate(json.loads((tmp_path / "s.json").read_text()), SCHEMA)
    assert symci.load(tmp_path / "s.json") == spectrum


@pytest.mark.parametrize(
    ("code", "channel", "form"),
    [("1-in-150", "depolarizing", "json"), ("1-in-45", None, "coffeecode")],
)
def test_big_integers_lose_nothing(tmp_path, code, channel, form):
    spectrum = symci.spectrum(code, channel)
    symci.save(spectrum, tmp_path / "s.json.gz", format=form)
    assert symci.load(tmp_path / "s.json.gz").mu == spectrum.mu


def test_every_engine_gives_the_same_bytes(cli, tmp_path):
    for engine in "orbit", "blocks", "dense":
        cli("polys", "2-in-3", "--json", "--engine", engine, "-o", tmp_path / f"{engine}.json.gz")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_the_frozen_sample_opens(cli):
    assert symci.load(SAMPLE) == symci.spectrum("1-in-2", by="orbit")
    assert cli("threshold", SAMPLE).out == cli("threshold", "1-in-2").out
    assert cli("ci", SAMPLE, "--at", "0.1").out == cli("ci", "1-in-2", "--at", "0.1").out


def test_a_stranger_can_compute_from_the_file_alone():
    record, p = json.loads(SAMPLE.read_text()), (0.82, 0.02, 0.05, 0.11)

    def entropy(rows, scale):
        total = 0
        for row in rows:
            value = sum(
                int(c) * math.prod((p[i + 1] / p[0]) ** n for i, n in enumerate(e))
                for c, e in row["terms"]
            )
            value *= p[0] ** record["n_system"] / scale
            total -= int(row["multiplicity"]) * value * math.log2(value)
        return total

    value = entropy(record["mu"], 2 ** record["n_environment"]) - entropy(record["lambda"], 1)
    assert value == pytest.approx(symci.coherent_information("1-in-2")(p))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1', '"version":4', "upgrade symci"),
        ('"multiplicity":"1"', '"multiplicity":"3"', "do not sum to 1"),
        ('"multiplicity":"1"', '"multiplicity":"x"', "Row 1 of lambda"),
        ("[0,0,0]", "[0,0,900]", "degree passes"),
        ('"1-in-2"', '"1-in-3"', "checksum"),
        ('"XYZ"', '"ZYX"', "checksum"),
        ('"denominator":"1"', '"denominator":"2"', "checksum"),
        ('"}\n', "", "cut short"),
        ('"by":', '"x":' + "[" * 50, "nested too deeply"),
    ],
)
def test_an_edited_file_is_refused(cli, tmp_path, old, new, cause):
    (tmp_path / "s.json").write_text(SAMPLE.read_text().replace(old, new, 1))
    status, _, err = cli("threshold", tmp_path / "s.json")
    assert status == 2
    assert cause in err


def test_reformatting_is_no_edit(tmp_path):
    text = json.dumps(json.loads(SAMPLE.read_text()), indent=1, sort_keys=True)
    (tmp_path / "s.json").write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert symci.load(tmp_path / "s.json") == symci.load(SAMPLE)


@settings(max_examples=150)
@given(st.data(), st.booleans())
def test_damage_gives_our_error_or_the_same_spectrum(tmp_path, data, compress):
    content = gzip.compress(SAMPLE.read_bytes(), mtime=0) if compress else SAMPLE.read_bytes()
    start = data.draw(st.integers(0, len(content)))
    patch, skipped = (
        data.draw(st.binary(max_size=2) | st.sampled_from([b"1", b"-", b"[", b".5"])),
        data.draw(st.sampled_from([0, 1, 9999])),
    )
    (tmp_path / "s").write_bytes(content[:start] + patch + content[start + skipped :])
    try:
        loaded = symci.load(tmp_path / "s")
    except symci.SymciError:
        return
    assert loaded == symci.load(SAMPLE)


# The one-qubit code with a second, idle environment vertex, as CoffeeCode lays it out.
COFFEECODE = b"""{"tuples": 4, "time": 0.01,
"lambda": [[1, [[1,[0,0,1]]]], [1, [[1,[0,0,0]]]], [4, []], [1, [[1,[0,1,0]]]], [1, [[1,[1,0,0]]]]],
"lambda_a": [[2, [[2,[0,0,0]],[2,[0,0,1]],[2,[0,1,0]],[2,[1,0,0]]]]]}"""


def test_coffeecode_archives(cli, tmp_path):
    path = tmp_path / "all.lambdas.tar.gz"
    with tarfile.open(path, "w:gz") as archive:
        for name in "010100000", "001000100":
            member, data = tarfile.TarInfo(f"runs/1/{name}.json.gz"), gzip.compress(COFFEECODE)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    assert [(s.code.edges, s.code.n_environment) for s in symci.load_all(path)] == [
        ([(0, 1)], 2),
        ([(0, 2)], 2),
    ]
    assert cli("threshold", path).out.count("0.189289624915231") == 2


def test_coffeecode_output_without_a_graph(tmp_path):
    (tmp_path / "out.json").write_bytes(COFFEECODE)
    with pytest.raises(symci.InputError, match="argument code"):
        symci.load(tmp_path / "out.json")
    code = symci.code(edges=[(0, 2)], n_environment=2)
    assert symci.load(tmp_path / "out.json", code=code).lam == symci.spectrum(code).lam


def test_polynomials_of_another_graph_are_refused(tmp_path):
    symci.save(symci.spectrum("2-in-2"), tmp_path / "s.json", format="coffeecode")
    record = json.loads((tmp_path / "s.json").read_text()) | {
        "adjacency": symci.code("1-in-4").adjacency.tolist()
    }
    (tmp_path / "s.json").write_text(json.dumps(record))
    with pytest.raises(symci.InputError, match="not those of its graph"):
        symci.load(tmp_path / "s.json")
