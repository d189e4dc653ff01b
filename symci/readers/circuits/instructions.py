"""The faults of Stim's noise instructions, with all their probabilities scaled together."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product

from flint import fmpq_poly

from symci.base.errors import InputError, LimitError, quoted
from symci.base.notices import warn
from symci.base.rationals import to_fmpq
from symci.noise.faults import PAULI_LETTERS, Fault, PauliFault
from symci.noise.stim_noise import MAX_DEGREE
from symci.readers.circuits.steps import Step, require_few_faults

# Vectors as in `PauliFault`. Stim lists two-qubit errors as IX, IY, IZ, XI and so on.
_ON_TWO_QUBITS = tuple(first | second << 2 for first, second in product(range(4), repeat=2))[1:]
_HERALDED = (4, 5, 6, 7)
# The outcomes of each channel. It has an argument for each, or one that they share equally.
_CHANNELS = {
    "X_ERROR": (1,),
    "Y_ERROR": (2,),
    "Z_ERROR": (3,),
    "DEPOLARIZE1": (1, 2, 3),
    "PAULI_CHANNEL_1": (1, 2, 3),
    "DEPOLARIZE2": _ON_TWO_QUBITS,
    "PAULI_CHANNEL_2": _ON_TWO_QUBITS,
    "HERALDED_ERASE": _HERALDED,
    "HERALDED_PAULI_CHANNEL_1": _HERALDED,
}
_CHAIN_START = "E"
_CHAIN_LINK = "ELSE_CORRELATED_ERROR"
_IDENTITY_ERRORS = ("I_ERROR", "II_ERROR")
_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")


def is_pauli_noise(step: Step) -> bool:
    return step.name in _CHANNELS or step.name in (_CHAIN_START, _CHAIN_LINK)


def is_noisy_measurement(step: Step) -> bool:
    """Whether its argument is the probability that each of its results is flipped."""
    return bool(step.arguments and step.instruction.num_measurements and not is_pauli_noise(step))


def has_no_effect(step: Step) -> bool:
    return step.name in _ANNOTATIONS or step.name in _IDENTITY_ERRORS


def chained(steps: Iterable[Step]) -> Iterator[list[Step]]:
    """Each step in a list of its own, but for an E, which has its ELSE with it."""
    chain: list[Step] = []
    for step in steps:
        if step.name != _CHAIN_LINK:
            if chain:
                yield chain
            chain = []
        elif not chain or chain[0].name != _CHAIN_START:
            raise InputError(f"{step.place}: {_CHAIN_LINK} must come right after E or itself.")
        elif len(chain) == MAX_DEGREE:
            raise LimitError(f"{step.place}: A chain of errors may have only {MAX_DEGREE} links.")
        chain.append(step)
    if chain:
        yield chain


def _account_for_other_noise(steps: Iterable[Step]) -> None:
    """A later Stim may have new noise. Other programs give a meaning to I_ERROR, or to S[T]."""
    import stim

    identities = []
    tagged_gates = []
    for step in steps:
        gate = stim.gate_data(step.name)
        if step.name in _IDENTITY_ERRORS:
            identities.append(step)
        elif step.tag and gate.is_unitary:
            tagged_gates.append(step)
        elif gate.is_noisy_gate and not (gate.produces_measurements or is_pauli_noise(step)):
            raise InputError(f"{step.place}: {step.name} is noise that symci does not know.")
    if identities:
        first = identities[0]
        warn(f"Passed over {first.name}, first at {first.place.lower()}: it does nothing in Stim.")
    if tagged_gates:
        first = tagged_gates[0]
        warn(
            f"Passed over the tags of gates, first {quoted(first.tag)} at {first.place.lower()}: "
            "they do nothing in Stim."
        )


def _warn_of_rounded_sums(noisy: Iterable[Step]) -> None:
    places = [step.place for step in noisy if sum(step.written_probabilities) > 1]
    if places:
        warn(
            f"Probabilities add up to slightly more than 1, first at {places[0].lower()}. "
            "They were divided by their sum."
        )


def level_of(steps: Sequence[Step]) -> Fraction:
    """The largest total probability of any noise instruction, once all the noise is checked."""
    _account_for_other_noise(dict.fromkeys(steps))
    noisy = [step for step in steps if is_pauli_noise(step) or is_noisy_measurement(step)]
    require_few_faults(sum(len(step.instruction.target_groups()) for step in noisy))
    _warn_of_rounded_sums(dict.fromkeys(noisy))
    totals = (sum(step.probabilities, Fraction(0)) for step in dict.fromkeys(noisy))
    return max(totals, default=Fraction(0))


def _scaled(probability: Fraction, level: Fraction) -> fmpq_poly:
    """An argument p becomes p·x/level."""
    return fmpq_poly([0, to_fmpq(probability / level)])


@lru_cache(256)
def _disjoint(vectors: Sequence[int], probabilities: Sequence[Fraction], level: Fraction) -> Fault:
    """One of the vectors, or none. A single probability is shared equally."""
    if len(probabilities) < len(vectors):
        probabilities = [probabilities[0] / len(vectors)] * len(vectors)
    return Fault.of(zip(vectors, (_scaled(p, level) for p in probabilities), strict=True))


@lru_cache(256)
def _in_turn(vectors: Sequence[int], probabilities: Sequence[Fraction], level: Fraction) -> Fault:
    """Each vector strikes with its own probability, if none before it has."""
    outcomes = []
    none_so_far = fmpq_poly([1])
    for vector, probability in zip(vectors, probabilities, strict=True):
        strikes = none_so_far * _scaled(probability, level)
        outcomes.append((vector, strikes))
        none_so_far = none_so_far - strikes
    return Fault.of(outcomes)


def flipped_result(measurement: Step, level: Fraction) -> Fault:
    """The fault of each result of a noisy measurement."""
    return _disjoint((1,), measurement.probabilities, level)


def _fault_of_chain(chain: Sequence[Step], level: Fraction) -> PauliFault:
    place_of: dict[int, int] = {}
    vectors = []
    for link in chain:
        vector = 0
        for target in link.targets:
            if not target.is_combiner:
                place = place_of.setdefault(target.value, len(place_of))
                vector ^= PAULI_LETTERS.index(target.pauli_type) << 2 * place
        vectors.append(vector)
    probabilities = tuple(link.probabilities[0] for link in chain)
    return PauliFault(tuple(place_of), _in_turn(tuple(vectors), probabilities, level))


def pauli_faults(chain: Sequence[Step], level: Fraction) -> list[PauliFault]:
    """Those of one entry of `chained`: one for each group of targets, or one for a chain."""
    step = chain[0]
    if step.name == _CHAIN_START:
        return [_fault_of_chain(chain, level)]
    outcomes = _disjoint(_CHANNELS[step.name], step.probabilities, level)
    groups = step.instruction.target_groups()
    return [PauliFault(tuple(target.value for target in group), outcomes) for group in groups]
