"""The faults of Stim's noise instructions, with all their probabilities scaled together."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from flint import fmpq_poly

from symci.base.rationals import to_fmpq
from symci.noise.faults import Fault, PauliFault
from symci.readers.circuits.sources import StimSource

_PAULIS = "IXYZ"
# Vectors as in `PauliFault`. Stim lists two-qubit errors as IX, IY, IZ, XI and so on.
_ON_TWO_QUBITS = [first | second << 2 for first, second in product(range(4), repeat=2)][1:]
_HERALDED = [4, 5, 6, 7]
# The outcomes of each channel. It has an argument for each, or one that they share equally.
CHANNELS = {
    "X_ERROR": [1],
    "Y_ERROR": [2],
    "Z_ERROR": [3],
    "DEPOLARIZE1": [1, 2, 3],
    "PAULI_CHANNEL_1": [1, 2, 3],
    "DEPOLARIZE2": _ON_TWO_QUBITS,
    "PAULI_CHANNEL_2": _ON_TWO_QUBITS,
    "HERALDED_ERASE": _HERALDED,
    "HERALDED_PAULI_CHANNEL_1": _HERALDED,
}
CHAIN_START = "E"
CHAIN_LINK = "ELSE_CORRELATED_ERROR"


def is_pauli_noise(instruction: Any) -> bool:
    return instruction.name in (*CHANNELS, CHAIN_START, CHAIN_LINK)


def is_noisy_measurement(instruction: Any) -> bool:
    """Whether its argument is the probability that each of its results is flipped."""
    has_results = instruction.num_measurements and instruction.name not in CHANNELS
    return bool(has_results and instruction.gate_args_copy())


def chained(instructions: Iterable[Any]) -> Iterator[list[Any]]:
    """Each instruction in a list of its own, but for an E, which has its ELSE with it."""
    chain: list[Any] = []
    for instruction in instructions:
        if chain and instruction.name != CHAIN_LINK:
            yield chain
            chain = []
        chain.append(instruction)
    if chain:
        yield chain


class ScaledInstructions:
    """Each argument p of a noise instruction becomes p·x/`level`.

    Attributes:
        level: The largest total probability of any of the instructions.
    """

    def __init__(self, source: StimSource, instructions: Iterable[Any]) -> None:
        self._source = source
        noisy = (
            each for each in instructions if is_pauli_noise(each) or is_noisy_measurement(each)
        )
        totals = (sum(self._arguments(each), Fraction(0)) for each in noisy)
        self.level = max(totals, default=Fraction(0))

    def _arguments(self, instruction: Any) -> list[Fraction]:
        return list(map(self._source.as_written, instruction.gate_args_copy()))

    def probabilities(self, instruction: Any) -> list[fmpq_poly]:
        """Its arguments, as polynomials in x."""
        slopes = (argument / (self.level or 1) for argument in self._arguments(instruction))
        return [fmpq_poly([0, to_fmpq(slope)]) for slope in slopes]

    def faults(self, chain: Sequence[Any]) -> list[PauliFault]:
        """Those of one entry of `chained`: one for each group of targets, or one for a chain."""
        instruction = chain[0]
        if instruction.name not in CHANNELS:
            return [self._of_chain(chain)]
        vectors = CHANNELS[instruction.name]
        probabilities = self.probabilities(instruction)
        if len(probabilities) < len(vectors):
            probabilities = [probabilities[0] / len(vectors)] * len(vectors)
        outcomes = Fault.of(zip(vectors, probabilities, strict=True))
        groups = instruction.target_groups()
        return [PauliFault(tuple(each.value for each in group), outcomes) for group in groups]

    def _of_chain(self, chain: Sequence[Any]) -> PauliFault:
        """Each link strikes with its own probability, if none before it has."""
        place_of: dict[int, int] = {}
        outcomes = []
        none_so_far = fmpq_poly([1])
        for link in chain:
            vector = 0
            for target in link.targets_copy():
                if not target.is_combiner:
                    place = place_of.setdefault(target.value, len(place_of))
                    vector ^= _PAULIS.index(target.pauli_type) << 2 * place
            (probability,) = self.probabilities(link)
            outcomes.append((vector, none_so_far * probability))
            none_so_far = none_so_far * (1 - probability)
        return PauliFault(tuple(place_of), Fault.of(outcomes))
