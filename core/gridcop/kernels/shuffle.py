"""Shuffles of min. A Fenwick tree over the places in v holds the widths of the strips passed."""

import numpy as np

from .compiling import Counts, Vector, kernel


@kernel
def _add(tree: Vector, place: int, width: float) -> None:
    node = place + 1
    while node < len(tree):
        tree[node] += width
        node += node & -node


@kernel
def _width_before(tree: Vector, place: int) -> float:
    total = 0.0
    while place > 0:
        total += tree[place]
        place -= place & -place
    return total


@kernel
def width_below(permutation: Counts, widths: Vector, strips: Counts, places: Counts) -> Vector:
    """For each k, the width of the strips before `strips[k]` that land before `places[k]`.

    `strips` must be ascending.
    """
    tree, out = np.zeros(len(widths) + 1), np.empty(len(strips))
    passed = 0
    for k in range(len(strips)):
        while passed < strips[k]:
            _add(tree, permutation[passed], widths[passed])
            passed += 1
        out[k] = _width_before(tree, places[k])
    return out
