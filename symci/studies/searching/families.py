"""The names of all the codes of a family, by increasing size."""

from collections.abc import Callable, Iterator
from functools import cache

from symci.codes.graph_families import PAPER_TREES

# A rooted tree, as the tuple of its children.
_Tree = tuple["_Tree", ...]


def cats(size: int, depth: int) -> Iterator[str]:
    """
    >>> list(cats(6, 2))
    ['1-in-6', '2-in-3', '3-in-2', '6-in-1']
    """
    return (f"{inner}-in-{size // inner}" if size > 1 else "single" for inner in range(1, size + 1) if not size % inner)


def _forests(size: int, depth: int, largest: int, first: int = 0) -> Iterator[_Tree]:
    """Trees of `size` vertices in all, largest first. One of the size `largest` has at least the index `first`."""
    if largest == 1 or not depth or not size:
        yield ((),) * size
        return
    for head in range(min(size, largest), 0, -1):
        for index in range(first if head == largest else 0, len(kinds := _trees(head, depth))):
            for rest in _forests(size - head, depth, head, index):
                yield (kinds[index], *rest)


@cache
def _trees(size: int, depth: int) -> list[_Tree]:
    return list(_forests(size - 1, depth - 1, size))


def _entries(tree: _Tree) -> str:
    return ",".join(f"({_entries(child)})" if any(child) else str(len(child)) for child in tree)


def trees(size: int, depth: int) -> Iterator[str]:
    """The rooted trees with at most `depth` levels below the root.

    >>> list(trees(4, 3))
    ['tree:(1)', 'tree:2', 'tree:1,0', '1-in-4']
    """
    familiar = {",".join("0" * (size - 1)): f"1-in-{size}" if size > 1 else "single"}
    familiar |= {entries: f"T{n}" for n, entries in PAPER_TREES.items()}
    return (familiar.get(entries, f"tree:{entries}") for entries in map(_entries, _forests(size - 1, depth - 1, size)))


def _nestings(size: int, outer_axis: str) -> Iterator[list[str]]:
    if size == 1:
        yield []
    for length in (length for length in range(2, size + 1) if not size % length):
        # Two levels on one axis are one longer level.
        for axis in "xyz".replace(outer_axis, ""):
            yield from ([f"rep-{axis}:{length}", *inner] for inner in _nestings(size // length, axis))


def nested(size: int, depth: int) -> Iterator[str]:
    """Repetition codes concatenated to any depth.

    >>> list(nested(4, 2))[:3]
    ['concat(rep-x:2,rep-y:2)', 'concat(rep-x:2,rep-z:2)', 'concat(rep-y:2,rep-x:2)']
    """
    return (f"concat({','.join(parts)})" if parts[1:] else (*parts, "single")[0] for parts in _nestings(size, ""))


FAMILIES: dict[str, Callable[[int, int], Iterator[str]]] = {"cats": cats, "trees": trees, "nested": nested}
