"""Python objects, read through their data.

No library is imported for this: each is known by its attributes.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from symci.base.errors import InputError, SymciError, quoted
from symci.base.notices import warn
from symci.readers.circuits import sources
from symci.readers.circuits.experiments import read_experiment
from symci.readers.codes.containers.foreign import refuse_foreign_object
from symci.readers.codes.containers.graph_files import add_graph
from symci.readers.codes.description import Description, LabelledPart, subsystem_error
from symci.readers.codes.files import within
from symci.readers.codes.labels import Role
from symci.readers.codes.matrices import Matrix, matrix_from
from symci.readers.codes.meaning.interpretation import interpret
from symci.readers.codes.reading import Reading, ReadOptions, format_option
from symci.readers.codes.records.documents import members, read_value
from symci.readers.codes.records.graph_records import edges_of
from symci.readers.codes.records.library_paulis import has_attributes, is_pauli
from symci.readers.codes.records.values import items_of
from symci.readers.codes.statements import Fact


@contextmanager
def calling(source: object) -> Iterator[None]:
    """Refuse an object whose calls fail. It may only look like one of a library's class."""
    try:
        yield
    except (SymciError, Warning, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"Reading an object of type {quoted(type(source).__name__)} ended in "
            f"{type(error).__name__}: {quoted(error)}. "
            "Give its generators as Pauli words, or its numbers as a matrix."
        ) from error


def _library_code(source: Any) -> dict[str, Any] | None:
    """The record of a code object of qldpc, qecsim or PanQEC, or of any that has hx and hz."""
    kind, own = type(source), getattr(source, "__dict__", {})
    if hasattr(kind, "num_qudits") and hasattr(kind, "matrix"):
        if source.is_subsystem_code:
            raise subsystem_error("some of its checks anticommute")
        # In qldpc 0.4 and before, the X part comes first.
        return {"field": source.field.order, "symplectic": np.asarray(source.matrix)}
    has_qecsim_properties = hasattr(kind, "n_k_d") and hasattr(kind, "stabilizers")
    if has_qecsim_properties or {"n_k_d", "stabilizers"} <= own.keys():
        n, k, _ = source.n_k_d
        rows = np.atleast_2d(source.stabilizers)
        logicals = {
            f"logical_{pauli}": np.atleast_2d(getattr(source, f"logical_{pauli}s", []))
            for pauli in "xz"
        }
        return {"n": n, "k": k, "symplectic": rows, **logicals}
    if has_attributes(source, "stabilizer_matrix", "n"):
        # PanQEC's binary symplectic form, its "bsf", has the X part first.
        key = "symplectic" if has_attributes(source, "to_bsf") else "stabilizers"
        return {"n": source.n, "k": getattr(source, "k", None), key: source.stabilizer_matrix}
    halves = {key: value for key, value in own.items() if key.lower() in ("hx", "hz")}
    return halves if len(halves) == 2 else None


def read_object(source: Any, options: ReadOptions) -> list[Reading]:
    """Each code in a graph, a library's code, a list, an array or a dictionary."""
    circuit = sources.of_object(source)
    if circuit:
        name = "circuit" if circuit.is_circuit else "model"
        experiment = read_experiment(circuit, name)
        return [Reading(name, experiment.kind, experiment)]
    if hasattr(source, "is_multigraph"):
        return [interpret(add_graph(source, Description("graph"), options, is_file=False), options)]
    if type(source).__name__ in ("EdgeView", "EdgeDataView"):
        raise InputError(
            "These are the edges of a networkx graph, without its vertices; give the graph itself."
        )
    is_pair = isinstance(source, tuple | list) and len(source) == 2
    if is_pair and all(getattr(each, "ndim", 0) == 2 for each in source):
        raise InputError(
            "It seems to be a pair of matrices; give the halves of a CSS code as hx= and hz=."
        )
    if not isinstance(source, Mapping):
        refuse_foreign_object(source)
        source = _library_code(source) or source
    if not (isinstance(source, Iterable) or is_pauli(source) or hasattr(source, "__array__")):
        raise InputError(
            f"An object of type {quoted(type(source).__name__)} is not a code; "
            "give its generators as Pauli words."
        )
    is_state = options.input_format == "dicke" or (isinstance(source, Mapping) and "rows" in source)
    name = "state" if is_state else "graph"
    with within(""):
        return [
            read_value(item, Description(key or name), options) for key, item in members(source)
        ]


def read_edges(edges: Any, options: ReadOptions) -> Reading:
    """Vertices count from 0 unless the options say 1."""
    edges = np.asarray(edges) if hasattr(edges, "__array__") else edges
    if not isinstance(edges, Iterable) or getattr(edges, "ndim", 1) == 0:
        raise InputError("An edge list holds pairs of whole numbers.")
    pairs = edges_of(items_of(edges))
    if not all(isinstance(end, int) for pair in pairs for end in pair):
        raise InputError("An edge list holds pairs of whole numbers.")
    matrix: Matrix = matrix_from(pairs)
    description = Description("graph", parts=[LabelledPart(Role.EDGES, matrix)])
    if options.input_format not in ("edges", "edges1"):
        description.stated.add(Fact.FIRST_INDEX, 0, "edges=")
        if pairs and matrix.entries.min() > 0:
            warn(
                "No edge touches vertex 0, so it is an idle qubit. To count from 1, "
                f"give {format_option('edges1')}."
            )
    return interpret(description, options)
