"""Read the faults of Stim noise as `StimNoise.definition` states them. Stim is not needed.

The format is in docs/certificates.md, "Format". Nothing in the record is taken on trust.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from typing import Any

from flint import fmpq_poly

from symci.base.errors import InputError, quoted
from symci.base.files import located
from symci.base.rationals import rational, to_fmpq
from symci.base.records import field
from symci.noise.faults import HERALDED, PAULI_LETTERS, Fault, PauliFault
from symci.noise.order import is_negative_somewhere
from symci.noise.stim_noise import MAX_DEGREE, MAX_QUBITS, STIM_NOISE, StimNoise
from symci.readers.channels import erasure_probability


def _is_list_of(value: Any, kind: type) -> bool:
    """Whether it is a list that is not empty, and has entries of exactly this type."""
    return type(value) is list and set(map(type, value)) == {kind}


def _qubit_groups(entry: dict[str, Any]) -> list[tuple[int, ...]]:
    """The qubits of each of the entry's faults."""
    groups = field(entry, "qubits", list)
    if not groups or not all(_is_list_of(group, int) for group in groups):
        raise InputError("Its qubits must be lists of whole numbers, such as [[0, 1], [1, 2]].")
    for group in groups:
        if len(set(group)) != len(group) or len(group) != len(groups[0]):
            raise InputError(f"The qubits {quoted(group)} are not {len(groups[0])} distinct ones.")
        if not 0 <= min(group) <= max(group) < MAX_QUBITS:
            raise InputError(f"The qubits {quoted(group)} are not all from 0 to {MAX_QUBITS - 1}.")
    return list(map(tuple, groups))


def _vector(word: str, n_qubits: int) -> int:
    """The inverse of `PauliFault.word`."""
    letters = word.removeprefix(HERALDED)
    if len(letters) != n_qubits or not set(letters) <= set(PAULI_LETTERS):
        raise InputError(f"{quoted(word)} is not one of I, X, Y and Z for each of its qubits.")
    vector = 0 if letters == word else 1 << 2 * n_qubits
    for place, letter in enumerate(letters):
        vector |= PAULI_LETTERS.index(letter) << 2 * place
    return vector


def _probability(word: str, texts: Any) -> fmpq_poly:
    """A polynomial that is not negative at any level from 0 to 1."""
    subject = f"The probability of {quoted(word)}"
    if not _is_list_of(texts, str) or len(texts) > MAX_DEGREE + 1:
        raise InputError(f"{subject} must be 1 to {MAX_DEGREE + 1} coefficients in strings.")
    polynomial = fmpq_poly([to_fmpq(rational(text)) for text in texts])
    if is_negative_somewhere(polynomial, rational(1)):
        raise InputError(f"{subject} is negative for some x between 0 and 1.")
    return polynomial


def fault_of(probabilities: dict[str, Any], vector_of: Callable[[str], int]) -> Fault:
    """From the probability of each outcome, under the word that stands for its vector."""
    distribution = {
        vector_of(word): _probability(word, texts) for word, texts in probabilities.items()
    }
    if sum(distribution.values()) != 1:
        raise InputError("Its probabilities do not sum to 1.")
    return Fault.of(distribution.items())


def level_of(record: dict[str, Any]) -> Fraction:
    level = rational(field(record, "level", str))
    if not 0 <= level <= 1:
        raise InputError(f"Its level {quoted(record['level'])} is not between 0 and 1.")
    return level


def _faults(entry: Any) -> list[PauliFault]:
    """Those of one entry, which differ only in their qubits."""
    if type(entry) is not dict or set(entry) != {"qubits", "probabilities"}:
        raise InputError("It must have the keys 'qubits' and 'probabilities', and no others.")
    groups = _qubit_groups(entry)
    n_qubits = len(groups[0])
    outcomes = fault_of(field(entry, "probabilities", dict), lambda word: _vector(word, n_qubits))
    return [PauliFault(qubits, outcomes) for qubits in groups]


def stim_noise_from_fields(record: dict[str, Any]) -> StimNoise:
    """The noise of a record with "faults", on as many qubits as those need."""
    entries = field(record, "faults", list)
    if field(record, "channel", str) != STIM_NOISE or {"probabilities", "rates"} & set(record):
        raise InputError(f"Faults go with the 'channel' {STIM_NOISE!r}, and with no other noise.")
    level = level_of(record)
    erasure = erasure_probability(field(record, "erasure", str) if "erasure" in record else None)
    faults = []
    places: dict[int, str] = {}
    for number, entry in enumerate(entries, 1):
        place = f"Entry {number} of its faults"
        with located(place):
            faults += _faults(entry)
        for qubit in chain.from_iterable(entry["qubits"]):
            places.setdefault(qubit, place)
    return StimNoise(tuple(faults), level, max(places, default=-1) + 1, erasure, places)
