"""A noisy circuit or a detector error model, as the faults that flip its detectors."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from symci.base.errors import InputError, option, quoted
from symci.base.text import counted, keep_as_text
from symci.codes.inputs import Input
from symci.noise.faults import Fault
from symci.noise.own_noise import OwnNoise
from symci.noise.points import Point
from symci.noise.shapes import LEVEL_ALONE, Shape


@dataclass(frozen=True, repr=False)
class Experiment(Input):
    """A Stim circuit or detector error model. Make one with `symci.code`.

    Its value is `logical_qubits` - H(observables | detectors), under its own noise.

    Attributes:
        n_detectors: Its detectors.
        n_observables: Its observables.
        logical_qubits: The qubits that the observables belong to: one for each, unless given.
        level: The largest total probability of any of its noise instructions.
        is_circuit: Whether it is a circuit, whose noise can be scaled to other levels.
        name: What results call it.
    """

    faults: tuple[Fault, ...]
    """@private Observable j is bit j of a vector, and the detectors follow."""
    n_detectors: int
    n_observables: int
    logical_qubits: int
    level: Fraction
    is_circuit: bool
    name: str = field(default="circuit", compare=False)

    def __post_init__(self) -> None:
        keep_as_text(self, "name")

    def __repr__(self) -> str:
        return f"<Experiment {self.name}: {self.sizes}>"

    @property
    def sizes(self) -> str:
        """@private"""
        detectors = counted(self.n_detectors, "detector")
        observables = counted(self.n_observables, "observable")
        return f"{detectors}, {observables}, {counted(len(self.faults), 'fault')}"

    @property
    def kind(self) -> str:  # type: ignore[override]
        """@private"""
        return "a circuit" if self.is_circuit else "a detector error model"

    @property
    def n(self) -> None:
        """None: no number of qubits passes through a channel, so there is no rate."""
        return None

    @property
    def k(self) -> int:
        """Another name for `logical_qubits`."""
        return self.logical_qubits

    def with_logical_qubits(self, count: int) -> "Experiment":
        """@private Each logical qubit has one observable, or one each for X and Z."""
        most = self.n_observables
        least = (most + 1) // 2
        if not least <= count <= most:
            allowed = most if least == most else f"between {least} and {most}"
            raise InputError(
                f"{quoted(self.name)} has {counted(most, 'observable')}, and a logical qubit has "
                f"one or two. So {option('--logical-qubits')} must be {allowed}, not {count}."
            )
        return replace(self, logical_qubits=int(count))

    @property
    def max_ebits(self) -> int:
        """@private"""
        return self.n_observables

    @property
    def is_entangled(self) -> bool:
        """@private"""
        return True

    @property
    def own_noise(self) -> OwnNoise:
        """@private"""
        return OwnNoise(self.level, scales=self.is_circuit)

    def require_noise(self, shape: Shape) -> None:
        """@private"""
        if shape != LEVEL_ALONE:
            raise InputError(
                f"{quoted(self.name)} is {self.kind}, which has its own noise and takes no other."
            )

    def is_known_zero(self, shape: Shape, point: Point) -> bool:
        """@private"""
        return False

    def require_n(self) -> int:
        """@private"""
        raise InputError(f"{quoted(self.name)} is {self.kind}, which has no rate per qubit.")
