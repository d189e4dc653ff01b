"""Codes, from whatever a user holds."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from symci.codes.files import read_graph
from symci.codes.graph import Code, from_adjacency, from_edge_list
from symci.codes.names import named_code, unknown_name
from symci.errors import InputError, quoted

CodeLike = Code | str | os.PathLike[str] | ArrayLike


def code(
    source: CodeLike | None = None,
    *,
    edges: Iterable[Sequence[int]] | None = None,
    n_environment: int | None = None,
    frames: Sequence[str] | None = None,
    name: str | None = None,
) -> Code:
    """A code from a name, a file or an adjacency matrix, or from `edges` on vertices numbered from 0.

    The last `n_environment` vertices (1 unless given) are the environment. `frames` gives each system qubit a
    permutation of "XYZ"; see `Code`.

    >>> code("3-in-3")
    <Code 3-in-3: 9 system, 1 environment>
    >>> code(edges=[(0, 1), (0, 2)]) == code("1-in-2")
    True
    """
    if (source is None) == (edges is None):
        raise InputError("Give either a name, file or matrix, or edges=.")
    r = 1 if n_environment is None else n_environment
    if edges is not None:
        result = from_edge_list(edges, r, "graph")
    elif isinstance(source, Code):
        result = source
    elif isinstance(source, str) and (named := named_code(source)):
        result = named
    elif isinstance(source, str) and not os.path.exists(source):
        raise unknown_name(source)
    elif isinstance(source, str | os.PathLike):
        result = read_graph(Path(source), r)
    else:
        result = from_adjacency(source, r, "graph")
    if n_environment not in (None, result.n_environment):
        raise InputError(f"{quoted(result.name)} fixes its own environment; --env is for files and matrices.")
    if frames is not None:
        if len(frames) != result.n_system or any(sorted(str(frame)) != list("XYZ") for frame in frames):
            raise InputError(f"Each of the {result.n_system} system qubits needs a frame: a permutation of 'XYZ'.")
        result = replace(result, frames=tuple(frames))
    return result if name is None else replace(result, name=name)
