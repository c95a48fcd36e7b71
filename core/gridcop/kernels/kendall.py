"""Kendall's tau-b, from the levels of y with the rows sorted by x and then y.

A discordant pair is an inversion of that sequence. Two levels first differ in one hexadecimal
digit, so inversions are counted digit by digit, with sixteen counters to a prefix that one vector
instruction updates. Counts are floats: exact to 2^53, and never overflowing.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .compiling import Counts, Index, Matrix, kernel, unsigned
from .ranking import levels_along


@intrinsic
def _count_below(typing: Any, counters: Any, start: Any, digit: Any) -> Any:
    """`counters[start : start + digit] += 1` for a digit below 16, without a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        element = context.get_data_type(signature.args[0].dtype)
        vector = ir.VectorType(element, 16)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        narrow = builder.trunc(arguments[2], element) if element.width < 64 else arguments[2]
        first = builder.insert_element(vector(ir.Undefined), narrow, ir.IntType(32)(0))
        digits = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 16)([0] * 16))
        below = builder.zext(builder.icmp_signed("<", vector(list(range(16))), digits), vector)
        builder.store(builder.add(builder.load(address, align=4), below), address, align=4)
        return context.get_dummy_value()

    return types.void(counters, types.uint64, types.uint64), generate


@kernel
def digit_inversions(levels: Index, groups: int, shift: int, counters: Index) -> float:
    """The inversions whose levels first differ in the digit `shift` bits up.

    `counters` has room for `groups + 32` entries.
    """
    skip = (-counters.ctypes.data % 64) // counters.itemsize  # one cache line to a prefix
    counters = counters[skip:]
    for slot in range(((groups - 1) >> shift | 15) + 1):
        counters[slot] = 0
    total = 0.0
    for i in range(len(levels)):
        prefix = unsigned(levels[i]) >> unsigned(shift)
        digit = prefix & unsigned(15)
        total += counters[prefix]
        _count_below(counters, prefix - digit, digit)  # type: ignore[call-arg]
    return total


@kernel
def tied_pairs(bounds: Index) -> float:
    total = 0.0
    if len(bounds) <= bounds[-1]:
        for group in range(len(bounds) - 1):
            size = float(bounds[group + 1] - bounds[group])
            total += size * (size - 1) / 2
    return total


@kernel
def tau_b(levels: Index, x_bounds: Index, y_bounds: Index, discordant: float) -> float:
    n = float(len(levels))
    pairs, x_ties, y_ties = n * (n - 1) / 2, tied_pairs(x_bounds), tied_pairs(y_bounds)
    both = 0.0
    if x_ties > 0 and y_ties > 0:
        for group in range(len(x_bounds) - 1):
            run = 0
            for i in range(x_bounds[group] + 1, x_bounds[group + 1]):
                run = (run + 1) * (levels[unsigned(i)] == levels[unsigned(i - 1)])
                both += run
    excess = pairs - (x_ties + y_ties) + both - 2 * discordant
    return min(max(excess / math.sqrt((pairs - x_ties) * (pairs - y_ties)), -1.0), 1.0)


@kernel
def tau_of_levels(levels: Index, x_bounds: Index, y_bounds: Index, counters: Index) -> float:
    groups, discordant, shift = len(y_bounds) - 1, 0.0, 0
    while (groups - 1) >> shift:
        discordant += digit_inversions(levels, groups, shift, counters)
        shift += 4
    return tau_b(levels, x_bounds, y_bounds, discordant)


@kernel
def tau_row(
    order: Index,
    level: Index,
    bounds: Index,
    groups: Counts,
    i: int,
    first: int,
    levels: Index,
    counters: Index,
    out: Matrix,
) -> None:
    """Tau of column i with each column from `first`."""
    x_bounds = bounds[i, : groups[i] + 1]
    for j in range(first, len(groups)):
        levels_along(order[i], level[i], x_bounds, order[j], level[j], levels)
        y_bounds = bounds[j, : groups[j] + 1]
        out[i, j] = out[j, i] = tau_of_levels(levels, x_bounds, y_bounds, counters)
