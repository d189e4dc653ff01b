"""Noise on a code's qubits as Stim's instructions state it (docs/noise.md, "Correlated noise").

What strikes one qubit alone is gathered into that qubit's own channel, as in a table of rates.
The other faults are the `joint` ones of its `Shape`.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from flint import fmpq_poly

from symci.base.errors import InputError, LimitError
from symci.base.rationals import HALF, exact_text, to_fmpq, to_fraction
from symci.noise.antidegradable import margins
from symci.noise.faults import Coefficients, Fault, PauliFault, convolved, to_coefficients
from symci.noise.hashing import rough_hashing_level
from symci.noise.interface import FaultKind, Noise
from symci.noise.order import Interval, Trend, intervals_by_trend, joint_test, qubit_test
from symci.noise.shapes import Shape, is_self_complementary, leaf_of

STIM_NOISE = "Stim noise"
# Of a probability in x. Each fault on one qubit adds 1, and so does each link of a chain.
MAX_DEGREE = 300
# The noise is listed qubit by qubit, and no code of this size can be taken apart so.
MAX_QUBITS = 10**6
# The vectors of a qubit that is lost: each Pauli, with the herald.
_LOST = (4, 5, 6, 7)


def _is_by_qubit(fault: PauliFault) -> bool:
    """Whether it is a Pauli channel or an erasure on one qubit."""
    if len(fault.qubits) > 1:
        return False
    if not fault.is_heralded:
        return True
    vectors, probabilities = fault.outcomes
    return vectors == (0, *_LOST) and len(set(probabilities[1:])) == 1


def _require_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(
            f"The noise has a probability of degree {degree:,} in its level, and the limit is "
            f"{MAX_DEGREE}. Join the instructions that strike the same qubit into fewer."
        )


class _QubitChannel(NamedTuple):
    """All the noise that strikes one qubit alone: pI, pX, pY and pZ, and the erasure.

    `parts` are the faults whose sum is that Pauli channel.
    """

    paulis: list[fmpq_poly]
    erasure: fmpq_poly
    parts: list[Fault]

    @classmethod
    def of(cls, faults: tuple[Fault, ...], erasure: Fraction) -> "_QubitChannel":
        _require_degree(sum(fault.degree for fault in faults))
        paulis = {0: fmpq_poly([1])}
        arrives = fmpq_poly([1 - to_fmpq(erasure)])
        parts = []
        for fault in faults:
            if fault.vectors[-1] in _LOST:
                arrives *= fault.distribution[0]
            else:
                paulis = convolved(paulis, fault.distribution)
                parts.append(fault)
        return cls([paulis.get(pauli, fmpq_poly()) for pauli in range(4)], 1 - arrives, parts)

    @property
    def weights(self) -> list[fmpq_poly]:
        """Those of its `Leaf`."""
        if self.erasure == 0:
            return self.paulis
        return [p * (1 - self.erasure) for p in self.paulis] + 4 * [self.erasure / 4]

    def paulis_at(self, x: Fraction) -> list[Fraction]:
        return [to_fraction(p(to_fmpq(x))) for p in self.paulis]

    def is_antidegradable(self, x: Fraction) -> bool:
        level = to_fmpq(x)
        return 2 * self.erasure(level) >= 1 or min(margins([p(level) for p in self.paulis])) <= 0


@dataclass(frozen=True, repr=False)
class StimNoise(Noise):
    """Independent faults on the qubits of a code. Make it with `symci.channel(noise=...)`.

    Attributes:
        pauli_faults: The faults, whose probabilities are polynomials in x.
        level: The x at which they are as they were written.
        n_qubits: The qubits of the code. Those that no fault strikes have no noise.
        erasure: The probability that each qubit is lost as well. It does not change with x.
        places: For the qubits that its source names, where each is first named, such as "Line 3".
    """

    pauli_faults: tuple[PauliFault, ...]
    level: Fraction
    n_qubits: int
    erasure: Fraction = Fraction(0)
    places: dict[int, str] = field(default_factory=dict, compare=False)

    name = STIM_NOISE
    is_per_instruction = True

    def __post_init__(self) -> None:
        """A fault keeps only the qubits that it can strike, so that none is joint in name alone."""
        trimmed = tuple(fault.trimmed() for fault in self.pauli_faults)
        object.__setattr__(self, "pauli_faults", tuple(each for each in trimmed if each.qubits))
        _require_degree(max((fault.outcomes.degree for fault in trimmed), default=0))

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the fields alone, since flint's polynomials cannot be pickled."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __repr__(self) -> str:
        return f"<Noise {self.title}>"

    @property
    def title(self) -> str:
        """The name, and any fixed probability of erasure."""
        return f"{self.name} with erasure {exact_text(self.erasure)}" if self.erasure else self.name

    def on_qubits(self, n: int | None) -> "StimNoise":
        """@private"""
        if n is None or n == self.n_qubits:
            return self
        struck = (qubit for fault in self.pauli_faults for qubit in fault.qubits)
        for qubit in (*self.places, *struck):
            if qubit >= n:
                raise InputError(
                    f"{self.places.get(qubit, 'The noise')} names qubit {qubit}, "
                    f"but the code has only the qubits 0 to {n - 1}."
                )
        return replace(self, n_qubits=n)

    # What evaluators need.

    @cached_property
    def _by_qubit(self) -> tuple[list[_QubitChannel], tuple[int, ...]]:
        """The channel of each kind of qubit, and the kind of each qubit."""
        if self.n_qubits > MAX_QUBITS:
            raise LimitError(f"{self.name} can act on at most {MAX_QUBITS:,} qubits.")
        own_faults = defaultdict(list)
        for fault in filter(_is_by_qubit, self.pauli_faults):
            own_faults[fault.qubits[0]].append(fault.outcomes)
        kind_of: dict[tuple[Fault, ...], int] = {}
        kinds = tuple(
            kind_of.setdefault(tuple(sorted(own_faults.get(qubit, ()))), len(kind_of))
            for qubit in range(max(self.n_qubits, 1))
        )
        return [_QubitChannel.of(faults, self.erasure) for faults in kind_of], kinds

    @property
    def _channels(self) -> list[_QubitChannel]:
        return self._by_qubit[0]

    @property
    def _kinds(self) -> tuple[int, ...]:
        return self._by_qubit[1]

    @property
    def polynomials(self) -> list[list[fmpq_poly]]:
        """@private pI, pX, pY and pZ of each kind of qubit, without the joint faults."""
        return [channel.paulis for channel in self._channels]

    @cached_property
    def _joint(self) -> tuple[PauliFault, ...]:
        return tuple(fault for fault in self.pauli_faults if not _is_by_qubit(fault))

    @cached_property
    def weights(self) -> tuple[Coefficients, ...]:
        """@private Those of each kind of qubit, and then x itself if there are joint faults."""
        weights = [weight for channel in self._channels for weight in channel.weights]
        if self._joint:
            weights.append(fmpq_poly([0, 1]))
        length = max(map(len, weights))
        return tuple(to_coefficients(weight, length) for weight in weights)

    def _shape(self, paulis: list[list[Any]]) -> Shape:
        """From pI, pX, pY and pZ of each kind of qubit, as numbers or as polynomials."""
        is_erased = [channel.erasure != 0 for channel in self._channels]
        leaves = tuple(map(leaf_of, paulis, is_erased))
        return Shape(leaves, self._kinds, self._joint, has_level=bool(self._joint))

    @cached_property
    def shape(self) -> Shape:
        """@private What holds at every x."""
        return self._shape([channel.paulis for channel in self._channels])

    def shape_at(self, x: Fraction) -> Shape:
        """@private What holds at this x."""
        return self._shape([channel.paulis_at(x) for channel in self._channels])

    def simplified_at(self, x: Fraction) -> "StimNoise":
        """@private A joint fault that is independent by qubit at this x is taken apart."""
        factors_of = {kind: kind.factors_at(x) for kind in self.shape.joint_kinds}
        if not any(factors_of.values()):
            return self
        faults = []
        for fault in self.pauli_faults:
            factors = factors_of.get(fault.kind)
            if factors is None:
                faults.append(fault)
            else:
                by_qubit = zip(fault.qubits, factors, strict=True)
                faults += [PauliFault((qubit,), factor) for qubit, factor in by_qubit]
        return replace(self, pauli_faults=tuple(faults))

    # What the search for a threshold, and the proof that it is the last, need.

    @property
    def top(self) -> Fraction:
        """@private"""
        return HALF

    def faults(self, n: int) -> list[FaultKind]:
        """@private One for each qubit, and then the joint ones."""
        return self._fault_kinds

    @cached_property
    def _fault_kinds(self) -> list[FaultKind]:
        copies = Counter(self._kinds)
        by_kind = enumerate(self.shape.split(self.weights))
        own = [FaultKind(tuple(weights), copies[kind]) for kind, weights in by_kind]
        joint = self.shape.joint_kinds.items()
        return own + [FaultKind(fault.outcomes.probabilities, count) for fault, count in joint]

    @cached_property
    def trends(self) -> list[Interval]:
        """@private"""
        tests = [qubit_test(*channel) for channel in self._channels]
        tests += map(joint_test, self.shape.joint_kinds)
        return intervals_by_trend(tests, self.top)

    def is_antidegradable(self, x: Fraction) -> bool:
        """Whether each qubit's own noise is. Joint faults and their heralds only come after it."""
        return all(channel.is_antidegradable(x) for channel in self._channels)

    @cached_property
    def hashing_level(self) -> float | None:
        """@private"""
        return rough_hashing_level(self)

    @property
    def is_ray(self) -> bool:
        """Whether it is (1 - x, a x, b x, c x) on every qubit, with any erasure fixed."""
        (paulis, erasure, _), *others = self._channels
        is_linear = paulis[0] == fmpq_poly([1, -1]) and all(p.degree() <= 1 for p in paulis)
        return is_linear and erasure.degree() <= 0 and not (others or self._joint)

    @cached_property
    def ends_at_one_half(self) -> bool:
        """@private True for flips alone or erasure alone on all qubits, correlated or not.

        Let there be no noise at x = 0, let it only get noisier, and let the environment get just
        what the receiver does at 1/2. Then the value falls from a positive one to 0. It is
        analytic in between, so it cannot reach 0 any earlier.
        """
        at_half = self.shape.split(self.at(HALF))
        if not (all(map(is_self_complementary, at_half)) and self.is_deterministic(Fraction(0))):
            return False
        # A joint fault changes nothing at 1/2 if each of its flips is a fair coin there anyway.
        for fault in self._joint:
            for vector in fault.outcomes.vectors:
                errors = zip(fault.qubits, fault.paulis(vector), strict=True)
                if not all(at_half[self._kinds[qubit]][pauli] for qubit, pauli in errors):
                    return False
        return [each.trend for each in self.trends] == [Trend.NOISIER]

    # How it is written down.

    def probabilities_at(self, x: Fraction) -> list[Any] | None:
        """@private Those of each qubit, unless there is more to the noise than a fixed erasure."""
        if self._joint or any(fault.is_heralded for fault in self.pauli_faults):
            return None
        by_kind = [list(map(exact_text, channel.paulis_at(x))) for channel in self._channels]
        return [by_kind[kind] for kind in self._kinds]

    def definition(self) -> dict[str, Any]:
        """@private The faults in order. Neighbours that differ only in their qubits share an entry.

        It does not state the number of qubits, which is that of the code.
        """
        entries = []
        for _, run in groupby(self.pauli_faults, lambda fault: fault.kind):
            faults = list(run)
            probabilities = {
                faults[0].word(vector): list(map(exact_text, probability))
                for vector, probability in zip(*faults[0].outcomes, strict=True)
            }
            qubits = [list(fault.qubits) for fault in faults]
            entries.append({"qubits": qubits, "probabilities": probabilities})
        stated = {"channel": self.name, "faults": entries, "level": exact_text(self.level)}
        return stated | self.parameters()

    def parameters(self) -> dict[str, Any]:
        """@private The fixed probability of erasure, if there is one."""
        return {"erasure": exact_text(self.erasure)} if self.erasure else {}
