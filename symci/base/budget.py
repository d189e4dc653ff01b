"""Cost estimates, and the limits past which work is refused before it starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symci.base.errors import InputError, LimitError, option

DEFAULT_SECONDS = 600.0
DEFAULT_GIGABYTES = 4.0
_HUGE = 1e100


def capped(count: int | float) -> float:
    """A count as a float that is safe to multiply, however large the count is."""
    return float(min(count, _HUGE))


@dataclass(frozen=True)
class Cost:
    """Estimated time on one core, and peak memory.

    An `obstacle` says in sentences why the work is out of reach, where these figures would not.
    """

    seconds: float
    bytes: float
    obstacle: str = ""

    def __add__(self, other: "Cost") -> "Cost":
        obstacle = self.obstacle or other.obstacle
        return Cost(self.seconds + other.seconds, self.bytes + other.bytes, obstacle)

    def __mul__(self, count: float) -> "Cost":
        return Cost(self.seconds * count, self.bytes * count, self.obstacle)

    def repeated(self, count: float) -> "Cost":
        """The same work `count` times in turn, which takes no more memory than once."""
        return Cost(count * self.seconds, self.bytes, self.obstacle)

    def __str__(self) -> str:
        if self.seconds >= _HUGE * 1e-10:
            return "more than 1e+90 s"
        # Two digits, written without an exponent where that is short.
        seconds = float(f"{max(self.seconds, 0.01):.2g}")
        gigabytes = float(f"{max(self.bytes / 1e9, 0.01):.2g}")
        return f"about {seconds:g} s and {gigabytes:g} GB"

    @property
    def affordable(self) -> bool:
        limit = current_limit()
        return not self.obstacle and self.seconds <= limit.seconds and self.bytes <= limit.bytes

    def require(self, work: str, instead: str = "a smaller code") -> None:
        """Raise `LimitError` unless this cost is within the limits."""
        if self.obstacle:
            raise LimitError(f"{work} is out of reach. {self.obstacle}")
        if not self.affordable:
            limit = current_limit()
            flags = option("--max-seconds and --max-gigabytes", "the limits with symci.limits")
            raise LimitError(
                f"{work} would take {self}, past the limit of {limit.seconds:g} s and "
                f"{limit.bytes / 1e9:g} GB. "
                f"Try {instead}; or raise {flags}."
            )


_DEFAULT_LIMIT = Cost(DEFAULT_SECONDS, DEFAULT_GIGABYTES * 1e9)
_limit = ContextVar("limit", default=_DEFAULT_LIMIT)


def current_limit() -> Cost:
    return _limit.get()


@contextmanager
def limits(
    *, seconds: float = DEFAULT_SECONDS, gigabytes: float = DEFAULT_GIGABYTES
) -> Iterator[None]:
    """Set the limits past which each step of work is refused, for a `with` block in this thread.

    Args:
        seconds: The estimated time on one core.
        gigabytes: The estimated peak memory.

    Returns:
        A context manager.

    Raises:
        InputError: A limit is not positive.

    Example:
        >>> import symci
        >>> with symci.limits(seconds=3600, gigabytes=16):
        ...     len(symci.spectrum("single").lam)
        4
    """
    if not (seconds > 0 and gigabytes > 0):
        raise InputError(f"Limits must be positive, not {seconds:g} s and {gigabytes:g} GB.")
    token = _limit.set(Cost(seconds, gigabytes * 1e9))
    try:
        yield
    finally:
        _limit.reset(token)
