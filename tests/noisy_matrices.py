"""Noise in Stim's text, and its value on any input by density matrices alone."""

from functools import reduce
from itertools import product

import numpy as np
from oracles import PAULIS, entropy

_TWO = ["".join(pair) for pair in product("IXYZ", repeat=2)][1:]
# The errors of each instruction. The names that begin with HERALDED announce them.
_WORDS = {
    "X_ERROR": "X",
    "Z_ERROR": "Z",
    "DEPOLARIZE1": "XYZ",
    "PAULI_CHANNEL_1": "XYZ",
    "DEPOLARIZE2": _TWO,
    "PAULI_CHANNEL_2": _TWO,
    "HERALDED_ERASE": "IXYZ",
    "HERALDED_PAULI_CHANNEL_1": "IXYZ",
}


def faults_in(text, scale=1):
    """For each fault, a list of its errors as (probability, {qubit: letter}, herald)."""
    faults = []
    for line in text.split("\n"):
        name, arguments, targets = line.replace(")", "(").split("(")
        chances = [scale * float(each) for each in arguments.split(",")]
        if name in _WORDS:
            words, qubits = _WORDS[name], list(map(int, targets.split()))
            chances = chances if len(chances) > 1 else [chances[0] / len(words)] * len(words)
            for group in np.reshape(qubits, (-1, len(words[0]))).tolist():
                errors = [dict(zip(group, word, strict=True)) for word in words]
                faults.append(list(zip(chances, errors, [name[0] == "H"] * 15, strict=False)))
            continue
        if name == "E":
            faults.append([])
        none_so_far = 1 - sum(each[0] for each in faults[-1])
        error = {int(target[1:]): target[0] for target in targets.split()}
        faults[-1].append((none_so_far * chances[0], error, False))
    return faults


def value_under(density, frames, faults):
    """I of a state with the reference last. `branches` has one matrix for each herald pattern."""
    size = 2 ** len(frames)
    rank = len(density) // size
    branches = [density]
    for fault in faults:
        quiet = [(1 - sum(each[0] for each in fault)) * rho for rho in branches]
        fired = [0 * rho for rho in branches if fault[0][2]]
        for chance, error, herald in fault:
            letters = [
                "IXYZ"[f"I{frame}".index(error.get(q, "I"))] for q, frame in enumerate(frames)
            ]
            operator = reduce(np.kron, [*map(PAULIS.get, letters), np.eye(rank)])
            for index, rho in enumerate(branches):
                after = fired if herald else quiet
                after[index] = after[index] + chance * operator @ rho @ operator
        branches = quiet + fired
    marginals = [np.einsum("arbr->ab", rho.reshape(size, rank, size, rank)) for rho in branches]
    return entropy(np.linalg.eigvalsh(marginals).ravel()) - entropy(
        np.linalg.eigvalsh(branches).ravel()
    )
