"""Sums without rounding. They are Python integers, which count units of the least float."""

import numpy as np

from gridcop.kernels.compiling import Counts, Vector
from gridcop.kernels.losses import LIMBS, add_all_exactly

#: The number of units in 1.0.
ONE = 2**1074
_LIMB_UNITS = np.array([2 ** (32 * k) for k in range(LIMBS)], object)


def empty_sums(count: int) -> Counts:
    """Sums for a kernel to add to."""
    return np.zeros((count, LIMBS), np.int64)


def read_sums(sums: Counts) -> np.ndarray:
    used = sums.any(axis=0)
    return (sums[:, used].astype(object) * _LIMB_UNITS[used]).sum(axis=1, initial=0)


def exact_sum(values: Vector) -> int:
    sums = empty_sums(1)
    add_all_exactly(sums, 0, values)
    return int(read_sums(sums)[0])


def in_units(value: float) -> int:
    numerator, denominator = value.as_integer_ratio()
    return numerator * (ONE // denominator)
