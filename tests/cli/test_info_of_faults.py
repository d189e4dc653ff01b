"""`symci info` of circuits, of models, and of codes under Stim's noise."""

import csv
import json

import pytest
import stim

# Two repetition codes, and a detector that has nothing to do with either.
MODEL = """
error(0.1) D0 L0
error(0.2) D0
error(0.1) D1 L1
error(0.25) D1
error(0.1) D2
"""


def test_a_model_in_each_format(cli, tmp_path):
    path = tmp_path / "two.dem"
    path.write_text(MODEL)
    record = json.loads(cli("info", path, "--json").out)
    counts = {"n_detectors": 3, "n_observables": 2, "n_logical": 2, "n_faults": 5, "n_parts": 2}
    assert record.items() >= counts.items()
    assert record["level"] == "0.25"
    assert record["structure"] == ["2 parts with 1 syndrome bit and 1 logical bit"]
    assert 0 < float(record["estimated_cost"]["ci"]["seconds"]) < 1

    text = cli("info", path).out
    assert "a detector error model" in text
    assert "threshold" not in text
    model, code = csv.DictReader(cli("info", path, "steane", "--format=csv").out.splitlines())
    assert (model["n_faults"], model["channel"], code["channel"]) == ("5", "", "depolarizing")


@pytest.mark.slow
def test_a_circuit_that_is_too_large_to_evaluate_is_described(cli, tmp_path):
    path = tmp_path / "large.stim"
    task = "surface_code:rotated_memory_z"
    circuit = stim.Circuit.generated(task, distance=5, rounds=5, after_clifford_depolarization=0.01)
    circuit.to_file(path)
    record = json.loads(cli("info", path, "--json").out)
    assert (record["n_detectors"], record["level"]) == (120, "0.01")
    assert float(record["estimated_cost"]["ci"]["seconds"]) > 1e9


def test_joint_faults_leave_a_code_no_blocks(cli, tmp_path):
    def described(noise):
        path = tmp_path / "noise.stim"
        path.write_text(noise)
        return json.loads(cli("info", "1-in-3", "--noise", path, "--json").out)

    independent = described("DEPOLARIZE1(0.01) 0 1 2")
    assert independent["structure"] == json.loads(cli("info", "1-in-3", "--json").out)["structure"]
    joint = described("DEPOLARIZE1(0.01) 0 1 2\nDEPOLARIZE2(0.01) 0 1")
    cause, part = joint["structure"]
    assert cause.startswith("no blocks")
    assert part == "1 part with 2 syndrome bits and 2 logical bits"
    assert "engine" not in joint
