"""What a search costs, counted in the operations of `symci.base.work`.

Most codes of a search are so small that Python's work on each outweighs its arithmetic. So these
counts, more than the evaluators' estimates, set the size of a task and whether workers are started.
The cost of a *point* is that of one value among many, as on a surface.
"""

from symci.base.budget import Cost
from symci.base.work import ARRAY_CALL, ARRAY_ENTRY, DOUBLE_BYTES, PYTHON_STEP

# Reading a code's name and finding its blocks. A search does it to list the code, and again to
# evaluate it.
READING = Cost(10_000 * PYTHON_STEP, 300)
# Asking an evaluator for one value.
_CALL_SECONDS = 200 * ARRAY_CALL
# A value on its own takes this many times as long as a point among many.
LONE_POINT_FACTOR = 10
# Finding a threshold in floats takes about this many values.
THRESHOLD_POINTS = 12


def evaluation_seconds(point: Cost, n_values: int) -> float:
    """Reading a code, making its evaluator, and asking it for values one at a time."""
    return 2 * READING.seconds + n_values * (_CALL_SECONDS + LONE_POINT_FACTOR * point.seconds)


def surface_seconds(resolution: int, point: Cost, prune: bool) -> float:
    """One code's share of a surface: one point on each ray. Such a search is never pruned."""
    return 2 * READING.seconds + point.seconds * (resolution + 1) ** 2


def small_code_point(n: int, k: int, n_patterns: float) -> Cost:
    """A point of a small code: a dozen passes over its 2^(n + k) cosets, for each pattern."""
    n_cosets = 2 ** (n + k) * n_patterns
    return Cost(12 * ARRAY_ENTRY * n_cosets, DOUBLE_BYTES * n_cosets)


def small_code_listing_seconds(n: int, n_patterns: float) -> float:
    """Making a small code, and adding up its 4^n errors for each of `count_patterns`."""
    return READING.seconds / 8 + 2 * ARRAY_ENTRY * 4**n * n_patterns


def span_bytes(rank: int) -> float:
    """A span of the reference's columns, as a Python list of 2^rank integers."""
    return 500 + 40 * 2**rank
