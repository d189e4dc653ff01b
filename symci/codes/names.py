"""The graphs that have names. In each, the one environment vertex comes last."""

import re
from itertools import chain

from symci.codes.graph import Code, from_edges
from symci.errors import InputError, quoted, suggestion

# The trees of arXiv:1910.00471, as (children with two leaves, bare children).
_PAPER_TREES = {13: (3, 3), 15: (4, 2), 16: (4, 3), 17: (5, 1), 18: (5, 2), 19: (5, 3), 21: (6, 2)}
_COUNT = "[0-9]{1,18}"


def _cat(inner: int, outer: int, name: str) -> Code:
    """The first `inner` vertices are joined to the environment and to the hub of each further star."""
    if not inner or not outer:
        raise InputError(f"Both lengths in {quoted(name)} must be at least 1.")
    k = inner * outer
    hubs = range(inner, k, inner)
    edges = chain(
        ((vertex, hub) for vertex in range(inner) for hub in chain(hubs, [k])),
        ((hub, hub + leaf) for hub in hubs for leaf in range(1, inner)),
    )
    return from_edges(edges, k + 1, 1, name)


def _tree(leaf_counts: list[int], name: str) -> Code:
    """The root is vertex 0; each child is followed by its leaves."""
    children, k = [], 1
    for count in leaf_counts:
        children.append((k, count))
        k += count + 1
    edges = chain(
        [(0, k)],
        ((0, child) for child, _ in children),
        ((child, child + leaf + 1) for child, count in children for leaf in range(count)),
    )
    return from_edges(edges, k + 1, 1, name)


def named_code(name: str) -> Code | None:
    text = "".join(name.lower().split())
    if text == "single":
        return _cat(1, 1, text)
    if match := re.fullmatch(f"({_COUNT})-in-({_COUNT})", text):
        return _cat(int(match[1]), int(match[2]), text)
    if match := re.fullmatch(f"tree:({_COUNT}(,{_COUNT})*)", text):
        return _tree([int(count) for count in match[1].split(",")], text)
    for size, (branching, bare) in _PAPER_TREES.items():
        if text == f"t{size}":
            return _tree([2] * branching + [0] * bare, text.upper())
    return None


def unknown_name(name: str) -> InputError:
    numbers = re.findall(_COUNT, name[:100])
    known = ["single", *(f"T{size}" for size in _PAPER_TREES), "tree:" + ",".join(numbers or "220")]
    known.append("-in-".join(numbers if len(numbers) == 2 else "55"))
    return InputError(
        f"{quoted(name)} is neither a code's name nor a file.{suggestion(name, known)} "
        "Names look like single, 5-in-5, tree:2,2,0 and T21."
    )
