"""A threshold as it is reported."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from symci.analysis.digits import KnownDigits, WithDigits
from symci.base.display import Displayed
from symci.noise.interface import Noise

ENCLOSURE_DIGITS = 9


def status_text(certified: bool, exact: bool) -> str:
    """The words that are printed beside a threshold."""
    if exact:
        return "exact"
    return "certified" if certified else "not certified"


class Proof(NamedTuple):
    """The two levels whose signs were proved, bounds on the values there, and the bits they took.

    The levels may have more places than the threshold that is printed.
    """

    lower: Decimal
    upper: Decimal
    enclosures: list[tuple[Decimal, Decimal]]
    bits: int


@dataclass(frozen=True, repr=False)
class Threshold(WithDigits, Displayed):
    """The noise level at which the coherent information turns negative.

    Find one with `symci.threshold`. It formats, rounds and compares as a number, as far as its
    digits settle the answer.

    Attributes:
        code: The `Code`, `SymmetricState` or `InfiniteState`.
        channel: The family of noise.
        lower: The threshold, cut off after the digits asked for; or one unit of the last digit
            below `undecided_at`.
        upper: One unit of the last digit above `value`.
        certified: Enclosures proved a sign change between the two: from positive at `lower` to
            negative at `upper`, unless the positive interval is too narrow for so few digits.
        last_proved: It is also proved that no later level is positive. Otherwise those were only
            scanned.
        undecided_at: Usually None. Otherwise the decimal between `lower` and `upper`, at which the
            coherent information cannot be told from zero. The threshold may be exactly that, but
            this is not proved.
        frame: With `best_frame`, the frame that won. `code` is then the input in that frame.
    """

    code: Any
    channel: Noise
    lower: Decimal
    upper: Decimal
    certified: bool
    last_proved: bool = field(default=False, compare=False)
    _proof: Proof | None = field(default=None, compare=False)
    undecided_at: Decimal | None = None
    frame: str | None = field(default=None, compare=False)

    @property
    def value(self) -> Decimal:
        """The threshold cut off, not rounded, after its digits; or any `undecided_at`."""
        return self.lower if self.undecided_at is None else self.undecided_at

    @property
    def exact(self) -> bool:
        """The threshold is exactly 1/2, as under a single Pauli error or erasure alone."""
        return self.lower == self.upper

    @property
    def status(self) -> str:
        """One of "certified", "exact" and "not certified"."""
        return status_text(self.certified, self.exact)

    def __repr__(self) -> str:
        subject = f"{self.code.name} under {self.channel.title}"
        return f"<Threshold of {subject}: {self.value:f}, {self.status}>"

    def _known_digits(self) -> KnownDigits:
        return KnownDigits(self.value, self.lower, self.upper)
