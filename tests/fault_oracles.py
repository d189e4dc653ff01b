"""Answers for Stim's noise from first principles, written from Stim's reference of its gates.

Nothing here uses symci, or the error models that Stim derives.
"""

from collections import defaultdict
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np
import stim
from oracles import PAULIS, entropy, without_reference

PAIRS = ["".join(letters) for letters in product("IXYZ", repeat=2)][1:]
# The Paulis of each instruction, in the order of its arguments. One argument is shared equally.
MIXTURES = {
    "X_ERROR": "X",
    "Y_ERROR": "Y",
    "Z_ERROR": "Z",
    "DEPOLARIZE1": "XYZ",
    "DEPOLARIZE2": PAIRS,
    "PAULI_CHANNEL_1": "XYZ",
    "PAULI_CHANNEL_2": PAIRS,
    "HERALDED_ERASE": "IXYZ",
    "HERALDED_PAULI_CHANNEL_1": "IXYZ",
}


class Outcome(NamedTuple):
    """One thing that a fault can do: a Pauli letter on each of some qubits, and set its record."""

    probability: float
    letters: dict
    recorded: bool


def is_noise(instruction):
    gate = stim.gate_data(instruction.name)
    return (gate.is_noisy_gate or gate.produces_measurements) and bool(instruction.gate_args_copy())


def scaled(circuit, x):
    """The circuit with all arguments of noise scaled, so that the largest total of them is x."""
    instructions = circuit.flattened()
    level = max(sum(each.gate_args_copy()) for each in instructions if is_noise(each))
    result = stim.Circuit()
    for each in instructions:
        factor = x / level if is_noise(each) else 1
        result.append(each.name, each.targets_copy(), [p * factor for p in each.gate_args_copy()])
    return result


def steps(circuit):
    """Pairs of an instruction on one group of targets, and the disjoint outcomes of its fault.

    An ELSE_CORRELATED_ERROR is one more outcome of the E before it.
    """
    result = []
    for instruction in circuit.flattened():
        name, arguments = instruction.name, instruction.gate_args_copy()
        if not is_noise(instruction):
            result.append((instruction, []))
            continue
        for group in instruction.target_groups():
            if name in MIXTURES:
                outcomes = _mixture(name, arguments, [target.value for target in group])
            elif name == "E":
                outcomes = chain = [Outcome(arguments[0], _letters(group), False)]
            elif name == "ELSE_CORRELATED_ERROR":
                nothing_yet = 1 - sum(outcome.probability for outcome in chain)
                chain.append(Outcome(nothing_yet * arguments[0], _letters(group), False))
                continue
            else:  # A measurement that reports the wrong result.
                outcomes = [Outcome(arguments[0], {}, True)]
            targets = stim.target_combined_paulis(group) if name == "MPP" else group
            result.append((stim.CircuitInstruction(name, targets, arguments), outcomes))
    return result


def _mixture(name, arguments, qubits):
    words = MIXTURES[name]
    if len(arguments) == 1:
        arguments = [arguments[0] / len(words)] * len(words)
    return [
        Outcome(p, dict(zip(qubits, word, strict=True)), name.startswith("HERALDED"))
        for p, word in zip(arguments, words, strict=True)
        if p > 0
    ]


def _letters(targets):
    return {target.value: target.pauli_type for target in targets}


def _branches(noise, n, start, apply):
    """For each record of heralds, what the noise makes of `start`, times the record's probability.

    `apply(word, state)` is the state after the Pauli error `word` on the n qubits.
    """
    branches = {(): start}
    for _, outcomes in steps(noise):
        nothing = Outcome(1 - sum(outcome.probability for outcome in outcomes), {}, False)
        after = defaultdict(float)
        for (record, state), outcome in product(branches.items(), [nothing, *outcomes]):
            word = "".join(outcome.letters.get(qubit, "I") for qubit in range(n))
            after[*record, outcome.recorded] += outcome.probability * apply(word, state)
        branches = after
    return branches.values()


@cache
def _matrix(word):
    return reduce(np.kron, [PAULIS[letter] for letter in word])


def code_information(stabilizers, noise):
    """S(B) − S(BR) from density matrices, which have a block for each record of heralds."""
    n = len(stabilizers[0])
    # The code space is where all generators are +1. Its basis is entangled with the reference.
    values, vectors = np.linalg.eigh(sum(_matrix(word) for word in stabilizers))
    basis = vectors[:, values > len(stabilizers) - 1]
    k = basis.shape[1].bit_length() - 1
    state = basis.ravel() / np.sqrt(2**k)

    def conjugated(word, rho):
        error = _matrix(word + "I" * k)
        return error @ rho @ error

    blocks = _branches(noise, n, np.outer(state, state.conj()) + 0j, conjugated)
    joint = [np.linalg.eigvalsh(block) for block in blocks]
    system = [np.linalg.eigvalsh(without_reference(block, k)) for block in blocks]
    return entropy(np.concatenate(system)) - entropy(np.concatenate(joint))


def _number(word):
    """A Pauli as two bits for each qubit, so that a product is an exclusive or."""
    return sum("IXZY".index(letter) << 2 * qubit for qubit, letter in enumerate(word))


def code_failure(stabilizers, noise):
    """1 minus the probability of the likeliest coset of each syndrome, over all 4^n errors."""
    n = len(stabilizers[0])
    errors = np.arange(4**n)
    group = {0}
    for word in stabilizers:
        group |= {member ^ _number(word) for member in group}
    syndromes = np.zeros(4**n, dtype=int)
    for word in stabilizers:
        swapped = _number(word.translate(str.maketrans("XZ", "ZX")))
        syndromes = 2 * syndromes + np.bitwise_count(errors & swapped) % 2

    success = 0
    no_error = (errors == 0).astype(float)
    for table in _branches(noise, n, no_error, lambda word, table: table[errors ^ _number(word)]):
        cosets = sum(table[errors ^ member] for member in group)
        success += sum(cosets[syndromes == syndrome].max() for syndrome in set(syndromes))
    return 1 - success


def _events(circuit, shots, seed):
    """For each shot, a number whose low bits are the detectors and high bits the observables."""
    sampler = circuit.compile_detector_sampler(seed=seed)
    packed = sampler.sample(shots, append_observables=True, bit_packed=True)
    return packed.astype(int) @ 256 ** np.arange(packed.shape[1])


def _forced(instruction, outcome):
    """The instruction as text, with this outcome for certain; with None, without noise."""
    name, targets = instruction.name, instruction.targets_copy()
    recorded = int(outcome is not None and outcome.recorded)
    lines = []
    if name.startswith("HERALDED"):
        lines.append(f"HERALDED_PAULI_CHANNEL_1({recorded}, 0, 0, 0) {targets[0].value}")
    elif not is_noise(instruction):
        lines.append(str(instruction))
    elif name not in MIXTURES and name != "E":
        lines.append(str(stim.CircuitInstruction(name, targets, [recorded])))
    if outcome is not None:
        letters = outcome.letters.items()
        lines += [f"{letter}_ERROR(1) {qubit}" for qubit, letter in letters if letter != "I"]
    return "\n".join(lines)


def circuit_table(circuit):
    """P[observables, detectors], from one run of Stim's simulator for each outcome of a fault."""
    all_steps = steps(circuit)
    quiet = [_forced(instruction, None) for instruction, _ in all_steps]
    events = np.arange(2 ** (circuit.num_observables + circuit.num_detectors))
    table = (events == 0).astype(float)
    for place, (instruction, outcomes) in enumerate(all_steps):
        after = (1 - sum(outcome.probability for outcome in outcomes)) * table
        for outcome in outcomes:
            lines = [*quiet[:place], _forced(instruction, outcome), *quiet[place + 1 :]]
            [flips] = _events(stim.Circuit("\n".join(lines)), shots=1, seed=0)
            after += outcome.probability * table[events ^ flips]
        table = after
    return table.reshape(2**circuit.num_observables, -1)


def sampled_table(circuit, shots, seed):
    """Counts[observables, detectors] from Stim's sampler."""
    size = 2 ** (circuit.num_observables + circuit.num_detectors)
    counts = np.bincount(_events(circuit, shots, seed), minlength=size)
    return counts.reshape(2**circuit.num_observables, -1)


def conditional_entropy(table):
    """H(observables | detectors) of a table P[observables, detectors]."""
    return entropy(table.ravel()) - entropy(table.sum(axis=0))


def best_failure(table):
    return 1 - table.max(axis=0).sum()


def memory(task, distance, rounds, p):
    """Stim's generated circuit, with all four kinds of noise at p."""
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )
