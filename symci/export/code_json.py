"""The fields in which spectrum files and certificates state their code and channel."""

from typing import Any

from symci import codes
from symci.channels import Channel
from symci.codes.graph import Code, from_edges
from symci.errors import InputError, quoted
from symci.rationals import exact_text


def field(record: dict[str, Any], key: str, kind: type) -> Any:
    if type(record.get(key)) is not kind:
        raise InputError(f"its field {key!r} is missing or of the wrong type.")
    return record[key]


def require_version(record: dict[str, Any], known: int) -> None:
    if field(record, "version", int) != known:
        raise InputError(f"it has version {quoted(record['version'])}, and this symci reads {known}; upgrade symci.")


def code_fields(code: Code) -> dict[str, Any]:
    return {
        "code": code.name,
        "n_system": code.n_system,
        "n_environment": code.n_environment,
        "edges": code.edges,
        "frames": code.frames,
    }


def code_from_fields(record: dict[str, Any]) -> Code:
    n_environment = field(record, "n_environment", int)
    size, edges = field(record, "n_system", int) + n_environment, field(record, "edges", list)
    if not all(type(e) is list and len(e) == 2 and all(type(v) is int and 0 <= v < size for v in e) for e in edges):
        raise InputError("an edge is not a pair of its vertices.")
    graph = from_edges(edges, size, n_environment, field(record, "code", str))
    return codes.code(graph, frames=field(record, "frames", list))


def channel_fields(channel: Channel | None) -> dict[str, Any]:
    return {
        "channel": channel and channel.name,
        "probabilities": channel and [list(map(exact_text, row)) for row in channel.coefficients],
    }
