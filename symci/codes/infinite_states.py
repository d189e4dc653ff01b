"""A symmetric state of infinitely many qubits, which is a state of one bosonic mode."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from symci.base.errors import InputError, option, quoted
from symci.base.rationals import rational
from symci.codes.frames import renamed
from symci.codes.states import Amplitude, StatedLevel, StateOfRows
from symci.noise.gaussian import GaussianChannel, gaussian_limit
from symci.noise.gaussian_family import GaussianFamily
from symci.noise.interface import Noise
from symci.noise.points import Point
from symci.noise.shapes import Shape

_HALF_LOST = GaussianChannel(tau=Fraction(1, 2), y_squared=Fraction(1, 16))


@dataclass(frozen=True, repr=False)
class InfiniteState(StateOfRows):
    """Σ_q |v_q⟩|q⟩, the input of the Gaussian channel to which the noise tends.

    Make one with `symci.code`. It has values and thresholds, but no rate per qubit
    (docs/infinite-qubits.md).

    Attributes:
        rows: Entry a of row q is the exact amplitude, as (real, imaginary), of a photons in v_q.
            Rows have one length, and the amplitudes beyond it are 0.
        frame: The physical errors that act on each qubit as X, Y and Z. Only the third, which is
            the state's axis, affects the value.
        name: What results call it.
        mixing_weights: None if the rows are normalised as a whole. Otherwise each row is normalised
            on its own, and has a probability in proportion to its entry here.
        stated: The `channel` and the noise level `x` at which its file says that the value is
            positive, if it does.

    Example:
        >>> import symci
        >>> symci.code({"n_system": "inf", "rows": [[1, 0, 0, 1], [0, 1]], "name": "mine"})
        <InfiniteState mine: 2 rows, up to 3 photons, axis Z>
    """

    rows: tuple[tuple[Amplitude, ...], ...]
    frame: str = "XYZ"
    name: str = field(default="state", compare=False)
    mixing_weights: tuple[Fraction, ...] | None = None
    stated: StatedLevel | None = field(default=None, compare=False)

    kind = "a state of infinitely many qubits"
    n_system: ClassVar[str] = "inf"

    def __post_init__(self) -> None:
        self._make_exact()
        if self.mixing_weights is not None:
            object.__setattr__(self, "mixing_weights", self._exact_weights(self.mixing_weights))

    def _exact_weights(self, given: Any) -> tuple[Fraction, ...]:
        if not isinstance(given, list | tuple) or len(given) != len(self.rows):
            raise InputError(
                f"The mixing weights are a list of {len(self.rows)}, one for each row."
            )
        weights = tuple(map(rational, given))
        if min(weights) <= 0:
            raise InputError("Every mixing weight must be positive.")
        if not all(map(_squared_norm, self.rows)):
            raise InputError("A row of zeros cannot be normalised, so it takes no mixing weight.")
        return weights

    def __repr__(self) -> str:
        size = f"{len(self.rows)} rows, up to {len(self.rows[0]) - 1} photons"
        return f"<InfiniteState {self.name}: {size}, axis {self.axis}>"

    @property
    def n(self) -> None:
        """None, since it has infinitely many qubits."""
        return None

    @property
    def axis(self) -> str:
        """The letter of the physical error that acts as Z."""
        return self.frame[2]

    @cached_property
    def squared_scales(self) -> tuple[Fraction, ...]:
        """@private The c_q for which Σ_q √c_q |v_q⟩|q⟩ is the state, with the norm 1."""
        norms = list(map(_squared_norm, self.rows))
        if self.mixing_weights is None:
            return (1 / sum(norms, Fraction(0)),) * len(norms)
        total = sum(self.mixing_weights)
        pairs = zip(self.mixing_weights, norms, strict=True)
        return tuple(weight / total / norm for weight, norm in pairs)

    def require_noise(self, shape: Shape) -> None:
        """@private The limit is that of one channel on every qubit."""
        if not shape.is_uniform:
            raise InputError(
                f"{quoted(self.name)} has infinitely many qubits, so it takes no table of rates "
                f"and no Stim noise, which name their qubits. Give {option('--channel')}."
            )

    def effective_noise(self, family: Noise) -> Noise:
        """@private The family of Gaussian channels."""
        self.require_noise(family.shape)
        return GaussianFamily(family, self.frame)

    def is_known_zero(self, shape: Shape, point: Point) -> bool:
        """@private That is so for a pure loss of one half."""
        return gaussian_limit(point, self.frame) == _HALF_LOST

    def _in_frame(self, frame: str, name: str) -> "InfiniteState":
        """The level that its file states belongs to the file's frame, and is left behind."""
        return replace(self, frame=renamed(self.frame, frame), name=name, stated=None)


def _squared_norm(row: tuple[Amplitude, ...]) -> Fraction:
    return sum((re**2 + im**2 for re, im in row), Fraction(0))
