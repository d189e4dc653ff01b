"""Inputs that are not read: what each seems to be, and what to do about it."""

import re

from symci.base.errors import InputError

_CIRCUIT = "which does not say which qubits are its input; give the code's stabilizers"
_SAVE_GRAPH = "save it as GraphML or as an edge list"
# Each table has a pattern, and what an input that matches it seems to be. These match first bytes.
_BINARY = {
    rb"\x80[\x02-\x05]": "a Python pickle, which is never opened; save the code as JSON or .npz",
    rb"MATLAB 7\.3|\x89HDF": (
        "an HDF5 file, as MATLAB 7.3 and JLD2 write; save it with -v7, or as .npz or text"
    ),
    rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8": "a picture or a PDF; type the generators into a text file",
    rb"SQLite format 3": (
        "a database, as a search's store is; give the name of a code that the search ranks"
    ),
    rb"\xd0\xcf\x11\xe0": "a spreadsheet or a document; save it as CSV or text",
    # tar, 7z, rar, zstd and gzip.
    rb"(?s).{257}ustar|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x8b": "an archive; unpack it",
}
_TEXT = {
    r"(?m)^OPENQASM": f"an OpenQASM circuit, {_CIRCUIT}",
    r"(?m)^[ \t]*(?:TICK$|(?:C[XYZ]|CNOT|MPP|DETECTOR|QUBIT_COORDS)[ (][0-9XYZr])|^c[xz] [0-9]": (
        f"a stim circuit, {_CIRCUIT}"
    ),
    # "graph G {", but not Mathematica's "Graph {{0,".
    r"(?im)^[ \t]*(?:strict )?(?:di)?graph\b[^\n{=:]{0,80}\{(?![\s{]*[0-9]+\s*,)": (
        f"a DOT graph; {_SAVE_GRAPH}"
    ),
    r"(?im)^\*vertices": f"a Pajek graph; {_SAVE_GRAPH}",
    r"\A(?:>>digraph6<<)?&[?-~]+\s": (
        "a directed graph in digraph6, and a graph state is undirected"
    ),
    r"\A\s*<(?:\?xml|gexf)": f"XML that is not GraphML; {_SAVE_GRAPH}",
    r"\Aversion https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
    r'\A\s*\{\s*"cells"': "a Jupyter notebook; pass the code to symci.code in it",
    r"\A\{\\rtf": "rich text; save it as plain text",
}
# These match the names of an object's classes.
_OBJECTS = {
    r"Circuit|Tableau|Clifford|StabilizerState": (
        f"a circuit, a Clifford operation or a state, {_CIRCUIT}"
    ),
    r"ClassicalCode": "a classical code; give its matrix as hx= or hz=, with [] for the other half",
    r"Graph": "a graph that is not networkx's; give its edges=, or its adjacency matrix",
    r"bytes|bytearray": "a string of bytes; decode it, or give the path of the file",
}


def _refuse(kinds: list[str]) -> None:
    if kinds:
        raise InputError(f"It seems to be {kinds[0]}.")


def refuse_foreign_bytes(data: bytes) -> None:
    _refuse([kind for magic, kind in _BINARY.items() if re.match(magic, data)])


def refuse_foreign_text(text: str) -> None:
    _refuse([kind for pattern, kind in _TEXT.items() if re.search(pattern, text)])


def refuse_foreign_object(source: object) -> None:
    names = " ".join(kind.__name__ for kind in type(source).__mro__)
    _refuse([kind for pattern, kind in _OBJECTS.items() if re.search(pattern, names)])
