"""Turning samples of a function into few straight pieces."""

import numpy as np

from .compiling import Flags, Vector, kernel

ROUNDING = 2.0**-50  # what a few operations lose, in a function's argument or in its value


@kernel
def mark_bends(x: Vector, y: Vector, kept: Flags, tolerance: float) -> None:
    """Douglas and Peucker's rule: keep more points until the lines between them fit the rest."""
    ends = list(np.flatnonzero(kept)[::-1])
    a = ends.pop()
    while ends:
        b = ends[-1]
        slope = (y[b] - y[a]) / (x[b] - x[a])
        worst, largest = -1, tolerance + ROUNDING * (1 + abs(slope))
        for k in range(a + 1, b):
            miss = abs(y[k] - y[a] - slope * (x[k] - x[a]))
            if miss > largest:
                worst, largest = k, miss
        if worst < 0:
            a = ends.pop()
        else:
            kept[worst] = True
            ends.append(worst)


@kernel
def simple_fractions(values: Vector, slack: Vector) -> Vector:
    """Replace each value by a fraction with a small denominator, if one is within its slack."""
    out = values.copy()
    for k in range(len(values)):
        rest, top, bottom, old_top, old_bottom = values[k], 1.0, 0.0, 0.0, 1.0
        while bottom < 1e5:
            whole = np.floor(rest)
            top, old_top = whole * top + old_top, top
            bottom, old_bottom = whole * bottom + old_bottom, bottom
            if bottom <= 1e5 and abs(top / bottom - values[k]) <= slack[k]:
                out[k] = top / bottom
                break
            rest = 1 / (rest - whole)
    return out
