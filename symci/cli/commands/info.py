"""symci info"""

from collections.abc import Iterator
from itertools import product
from typing import Any

from symci.analysis.description import describe
from symci.base.budget import Cost
from symci.base.text import counted
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit
from symci.cli.tables import as_data, chosen_format
from symci.cli.vary import Channels, VaryOptions
from symci.codes.graph import is_plain
from symci.codes.inputs import Input
from symci.evaluators.interface import IMPOSSIBLE
from symci.noise.interface import Noise
from symci.readers.channels import noise_on

_ITEMS_SHOWN = 100


def _abridged(items: list[str]) -> str:
    shown = " ".join(items[:_ITEMS_SHOWN])
    if len(items) > _ITEMS_SHOWN:
        shown += f" ... ({len(items):,} in all; see --json)"
    return shown


def _cost(facts: dict[str, Any], command: str) -> str:
    estimate = facts["estimated_cost"][command]
    cost = Cost(float(estimate["seconds"]), float(estimate["gigabytes"]) * 1e9)
    return "out of reach" if cost == IMPOSSIBLE else str(cost)


def _structure_rows(facts: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for index, line in enumerate(facts["structure"]):
        yield "" if index else "structure", line


def _experiment_rows(facts: dict[str, Any], code: Input) -> Iterator[tuple[str, object]]:
    """A label and a text for each fact of a circuit or a model."""
    yield "input", f"{facts['code']}, {code.kind}"
    yield "detectors", facts["n_detectors"]
    qubits = counted(facts["n_logical"], "logical qubit")
    yield "observables", f"{facts['n_observables']}, of {qubits}"
    yield "faults", facts["n_faults"]
    yield "level", f"x = {facts['level']}"
    yield from _structure_rows(facts)
    yield "ci", _cost(facts, "ci")


def _rows(facts: dict[str, Any], code: Input, family: Noise) -> Iterator[tuple[str, object]]:
    """A label and a text for each fact that this kind of input has."""
    yield "code", facts["code"]
    if "n_rows" in facts:
        yield "qubits", f"n = {facts['n_system']}, symmetric, in {facts['n_rows']} rows"
        yield "frame", facts["frame"]
    elif "edges" not in facts:
        yield "qubits", f"n = {facts['n_system']}, {code.kind}"
    else:
        sizes = f"n = {facts['n_system']}, k = {facts['n_logical']}"
        yield "qubits", f"{sizes}, and {facts['n_environment']} in the reference"
        if facts["edges"] is None:
            yield "graph", "not made: it is too large"
        else:
            yield "edges", _abridged([f"{u}-{v}" for u, v in facts["edges"]])
            yield "frames", "all XYZ" if is_plain(facts["frames"]) else _abridged(facts["frames"])
            yield "group order", facts["group_order"] or "not computed: the graph is too large"
    family = code.effective_noise(family)
    end = f"{family.symbol} = {facts['antidegradable_point']}"
    if family.is_antidegradable(family.top):
        yield "channel", f"{family.title}, antidegradable from {end}"
    else:
        yield "channel", f"{family.title}, which ends at {end}"
    yield from _structure_rows(facts)
    if "engine" in facts:
        yield "polys", f"{facts['engine']} engine, {_cost(facts, 'polys')}"
    if code.is_entangled:
        yield "threshold", _cost(facts, "threshold")
    else:
        yield "threshold", "none: not entangled with its reference"


def _text(facts: dict[str, Any], code: Input, family: Noise) -> str:
    rows = _experiment_rows(facts, code) if code.own_noise else _rows(facts, code, family)
    return "".join(f"{label:<13}{value}\n" for label, value in rows)


def _row(facts: dict[str, Any]) -> dict[str, Any]:
    """The facts that fit a cell each. The graph and the blocks are left to JSON."""
    nested = ("edges", "frames", "structure", "estimated_cost")
    row = {key: value for key, value in facts.items() if key not in nested}
    for command, estimate in facts["estimated_cost"].items():
        row |= {f"{command}_{unit}": amount for unit, amount in estimate.items()}
    return row


def info(
    reader: Reader,
    noise: NoiseOptions,
    vary: VaryOptions,
    codes: options.CodesArgument = None,
    channels: Channels = None,
    output_format: options.TableFormat = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Show a code's size, symmetry and block structure, and what it would cost.

    Of a Stim circuit or detector error model, it shows the detectors, observables, faults and
    independent parts.
    """
    chosen = chosen_format(output_format, as_json=as_json, output=output)
    families = vary.families(noise, channels)
    pairs = product(reader.all_inputs(codes), families)
    cases = [(code, noise_on(code, stated)) for code, stated in pairs]
    described = [describe(code, family) for code, family in cases]
    if chosen == "text":
        texts = [_text(facts, *case) for facts, case in zip(described, cases, strict=True)]
        emit(["\n".join(texts)], output)
    else:
        emit(as_data(map(_row, described) if chosen == "csv" else described, chosen), output)
