"""What an input is made of, and what work on it would cost: the facts that `symci info` prints."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import singledispatch
from typing import Any

from symci.analysis.thresholds import default_cost
from symci.analysis.values import default_aim
from symci.base.budget import Cost, limits
from symci.base.errors import LimitError
from symci.base.rationals import exact_text, integer_text
from symci.base.text import counted
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.infinite_states import InfiniteState
from symci.codes.inputs import Input
from symci.codes.states import SymmetricState
from symci.engines.blocks.circuit import Circuit
from symci.engines.blocks.nodes import Prime, View
from symci.engines.counting.choice import cheapest_engine
from symci.engines.spectra.polynomials import Ring
from symci.evaluators.choice import Cheapest
from symci.evaluators.interface import IMPOSSIBLE
from symci.evaluators.spins.support import support_of
from symci.evaluators.tables.parts import TablePart
from symci.evaluators.tables.problems import table_of
from symci.groups.automorphisms import Automorphisms
from symci.noise.interface import Noise

_GRAPH_SECONDS = 5


@singledispatch
def describe(code: Input, family: Noise) -> dict[str, Any]:
    """The JSON fields of `symci info`. A kind of input that has more to show registers its own."""
    evaluator = Cheapest(code, family.shape, signs_only=True)
    return {
        "code": code.name,
        "n_system": "inf" if code.n is None else code.n,
        **_noise_facts(family),
        "structure": [],
        "estimated_cost": {"threshold": _figures(default_cost(evaluator))},
    }


@describe.register
def _describe_state(state: SymmetricState | InfiniteState, family: Noise) -> dict[str, Any]:
    evaluator = Cheapest(state, family.shape)
    return {
        "code": state.name,
        "n_system": state.n_system,
        "n_rows": len(state.rows),
        "frame": state.frame,
        **_noise_facts(state.effective_noise(family)),
        "structure": [support_of(state).describe()],
        "estimated_cost": {"threshold": _figures(default_cost(evaluator))},
    }


@describe.register
def _describe_code(code: Code, family: Noise) -> dict[str, Any]:
    evaluator = Cheapest(code, family.shape)
    costs = {"threshold": _figures(default_cost(evaluator))}
    facts = {
        "code": code.name,
        "n_system": code.n,
        "n_environment": code.n_reference,
        "n_logical": code.k,
        **_graph_facts(code),
        **_noise_facts(family),
    }
    if family.shape.joint:
        cause = "no blocks, since the noise has faults on several qubits or with a herald"
        parts = _part_lines(_parts(code, family))
        return facts | {"structure": [cause, *parts], "estimated_cost": costs}

    structure = []
    for problem in evaluator.problems:
        if problem.circuit is not None:
            structure += _structure(problem.circuit)
    try:
        engine, polys_cost = cheapest_engine(code, Ring(code.n, None), by_orbit=False)
    except LimitError:
        engine, polys_cost = "blocks", IMPOSSIBLE
    costs = {"polys": _figures(polys_cost)} | costs
    return facts | {"structure": structure, "engine": engine, "estimated_cost": costs}


@describe.register
def _describe_experiment(experiment: Experiment, family: Noise) -> dict[str, Any]:
    parts = _parts(experiment, family)
    cost = default_aim(Cheapest(experiment, family.shape), family.at(experiment.level)).cost
    return {
        "code": experiment.name,
        "n_detectors": experiment.n_detectors,
        "n_observables": experiment.n_observables,
        "n_logical": experiment.k,
        "n_faults": len(experiment.faults),
        "level": exact_text(experiment.level),
        "n_parts": len(parts),
        "structure": _part_lines(parts),
        "estimated_cost": {"ci": _figures(cost)},
    }


def _parts(code: Input, family: Noise) -> list[TablePart]:
    """The independent parts of its table in which the syndrome can hide a logical error."""
    table = table_of(code, family.shape)
    return table.parts if table else []


def _part_lines(parts: list[TablePart]) -> list[str]:
    """One for each size of part, from the largest."""
    sizes = Counter((len(part.checks), len(part.logicals)) for part in parts)
    lines = [
        f"{counted(copies, 'part')} with {counted(n_checks, 'syndrome bit')} and "
        f"{counted(n_logicals, 'logical bit')}"
        for (n_checks, n_logicals), copies in sorted(sizes.items(), reverse=True)
    ]
    return lines or ["no part in which the syndrome can hide a logical error"]


def _noise_facts(family: Noise) -> dict[str, Any]:
    level = float(family.antidegradable_point())
    if level < 2**-60 and family.is_antidegradable(Fraction(0)):
        level = 0
    return {"channel": family.name, **family.parameters(), "antidegradable_point": f"{level:.12g}"}


def _graph_facts(code: Code) -> dict[str, Any]:
    """The graph and the order of its automorphism group. Each is None where it would take long."""
    facts: dict[str, Any] = {"edges": None, "frames": None, "group_order": None}
    with suppress(LimitError), limits(seconds=_GRAPH_SECONDS):
        facts |= {"edges": code.edges, "frames": code.frames}
        facts["group_order"] = integer_text(Automorphisms(code).order)
    return facts


def _figures(cost: Cost) -> dict[str, str]:
    return {"seconds": f"{cost.seconds:.1e}", "gigabytes": f"{cost.bytes / 1e9:.1e}"}


def _block_text(view: View, copies: int = 1) -> str:
    """Such as B2[ZYX]^5. The brackets list which of the block's errors act as X, Y and Z."""
    block = f"B{view.node}" if view.node else "qubit"
    frame = "".join("IXYZ"[pauli] for pauli in view.frame[1:])
    return f"{block}[{frame}]^{copies}" if copies > 1 else f"{block}[{frame}]"


def _structure(circuit: Circuit) -> list[str]:
    """One line for each block, and then one for the core."""
    lines = []
    for index, node in enumerate(circuit.nodes[1:], start=1):
        if not node.groups and not isinstance(node, Prime):
            lines.append(f"B{index} = a qubit with error rates of its own")
            continue
        kind = "Prime" if isinstance(node, Prime) else "Rep"
        children = ", ".join(_block_text(view, copies) for view, copies in node.groups)
        lines.append(f"B{index} = {kind}({children})")
    if circuit.core.n > 1:
        legs = ", ".join(map(_block_text, circuit.legs))
        lines.append(f"core of {circuit.core.n} legs: {legs}")
    return lines or ["qubit"]
