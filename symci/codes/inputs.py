"""What every input offers, so that no study, picture or certificate needs to know its kind."""

from abc import ABC, abstractmethod
from typing import ClassVar

from symci.base.display import Displayed
from symci.base.errors import InputError, option, quoted
from symci.codes.frames import FRAMES, name_in_frame
from symci.noise.interface import Noise
from symci.noise.points import Point
from symci.noise.shapes import Shape, is_self_complementary


class Input(Displayed, ABC):
    """A pure state of a system, which is sent through the noise, and a reference, which is not.

    The kinds are `Code`, `SymmetricState`, `InfiniteState` and `LimitOfCodes`. Another kind needs
    a subclass, a reader, and an evaluator that offers itself for it (docs/architecture.md).
    """

    name: str
    kind: ClassVar[str]
    """@private What a message calls it, such as "a symmetric state"."""
    has_values: ClassVar[bool] = True
    """@private False if only the sign of its coherent information has a meaning."""

    @property
    @abstractmethod
    def n(self) -> int | None:
        """The number of system qubits. None in a limit, which has no rate per qubit."""

    @property
    def k(self) -> int | None:
        """The number of logical qubits, if the value is k - H(logical error | syndrome)."""
        return None

    @property
    @abstractmethod
    def max_ebits(self) -> int:
        """@private At least log2 of the reference's dimension, as the continuity bound needs."""

    @property
    @abstractmethod
    def is_entangled(self) -> bool:
        """@private With its reference. If it is not, its value is 0 under all noise."""

    @abstractmethod
    def require_noise(self, shape: Shape) -> None:
        """@private Raise `InputError`, with the cause, unless noise of this shape can act on it."""

    @property
    def own_noise(self) -> Noise | None:
        """@private The only noise that it takes, if it holds its own faults."""
        return None

    def effective_noise(self, family: Noise) -> Noise:
        """@private The same points, with the trends and the ceiling that hold for this input."""
        return family

    def is_known_zero(self, shape: Shape, point: Point) -> bool:
        """@private Whether the environment gets just what the receiver does, so its value is 0."""
        if shape.joint:
            return False
        return self.has_values and all(map(is_self_complementary, shape.split(point)))

    def factors(self, shape: Shape) -> list[tuple["Input", Shape]]:
        """@private Its independent parts, each with the noise on it. Their values add up."""
        return [(self, shape)]

    def in_frame(self, frame: str) -> "Input":
        """The same input with X, Y and Z on every qubit replaced by the three letters of `frame`.

        It is named `frames(NAME,FRAME)`. In the frame "XYZ" it is the input itself.
        """
        if not isinstance(frame, str) or frame not in FRAMES:
            raise InputError(f"A frame is a permutation of 'XYZ', not {quoted(frame)}.")
        self.refuse_circuit("a frame renames X, Y and Z on the qubits of a code or a state")
        if frame == "XYZ":
            return self
        return self._in_frame(frame, name_in_frame(self.name, frame))

    def _in_frame(self, frame: str, name: str) -> "Input":
        """`in_frame`, for a frame that was checked, under this name."""
        raise InputError(f"{quoted(self.name)} is {self.kind}, which has no other frame.")

    def refuse_circuit(self, reason: str) -> None:
        """@private Refuse an input that has its own noise. `reason` says what the work needs."""
        if self.own_noise:
            functions = "symci.coherent_information or symci.failure"
            instead = option("`symci ci` or `symci failure`", functions)
            raise InputError(
                f"{quoted(self.name)} is {self.kind}, with noise of its own, and {reason}. "
                f"Give it to {instead}."
            )

    def require_values(self) -> None:
        """@private Refuse an input that has only a threshold."""
        if not self.has_values:
            raise InputError(
                f"{quoted(self.name)} is {self.kind}, which has a threshold but no values."
            )

    def require_n(self) -> int:
        """@private `n`, for work that divides by it or goes through the qubits."""
        if self.n is None:
            raise InputError(
                f"{quoted(self.name)} has infinitely many qubits, and so no rate per qubit."
            )
        return self.n


class ResultOfCode:
    """A result, such as a spectrum, that stands for its code wherever a code is taken."""

    code: Input
