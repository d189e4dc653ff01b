"""symci info"""

from collections.abc import Iterator
from typing import Any

import symci
from symci.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS, Cost
from symci.cli import options
from symci.cli.inputs import read_codes
from symci.cli.output import emit, json_line
from symci.description import describe


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    def cost(command: str) -> Cost:
        estimate = facts["estimated_cost"][command]
        return Cost(float(estimate["seconds"]), float(estimate["gigabytes"]) * 1e9)

    rows = [
        ("code", facts["code"]),
        ("qubits", f"{facts['n_system']} system, {facts['n_environment']} environment, {facts['n_logical']} logical"),
        ("edges", facts["n_edges"]),
        ("group order", facts["group_order"] or "not computed: past --max-seconds"),
        ("channel", f"{facts['channel']}, antidegradable from x = {facts['antidegradable_point']}"),
        *(("" if i else "structure", line) for i, line in enumerate(facts["structure"])),
        ("polys", f"{facts['engine']} engine, {cost('polys')}"),
        ("threshold", cost("threshold") if facts["n_logical"] else "none: not entangled with its environment"),
    ]
    return (f"{label:<13}{value}\n" for label, value in rows)


def info(
    code: options.CodeArgument,
    channel: options.ChannelOption = "depolarizing",
    env: options.Environment = None,
    as_json: options.Json = False,
    output: options.Output = None,
    max_seconds: options.MaxSeconds = DEFAULT_SECONDS,
    max_gigabytes: options.MaxGigabytes = DEFAULT_GIGABYTES,
) -> None:
    """Show a code's size, symmetry and block structure, and what it would cost."""
    with symci.limits(seconds=max_seconds, gigabytes=max_gigabytes):
        described = [describe(each, symci.channel(channel)) for each in read_codes(code, env)]
    emit(map(json_line, described) if as_json else ["\n".join("".join(_lines(facts)) for facts in described)], output)
