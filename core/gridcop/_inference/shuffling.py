"""Shuffling long arrays quickly."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop.kernels.permutations import settle_last

_SHORT = 600  # left to NumPy


def shuffled(values: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """What `rng.permutation(values)` gives, from the same draws of a default generator.

    Every value but the first uses up at least one word, so no round draws more than NumPy would.
    """
    if not 4 * _SHORT < len(values) <= 2**32 or sys.byteorder != "little":
        return values[rng.permutation(len(values))]
    values, left, source = values.copy(), len(values), rng.bit_generator
    if source.state["has_uint32"]:  # half of the last draw is waiting
        left = settle_last(values, rng.integers(2**32, size=1, dtype=np.uint32))
    while left > _SHORT:
        left = settle_last(values[:left], source.random_raw((left - 1) // 2).view(np.uint32))
    values[:left] = values[rng.permutation(left)]
    return values
