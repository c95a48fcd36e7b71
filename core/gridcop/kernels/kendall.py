"""Kendall's tau-b, from the levels of y with the rows sorted by x and then y.

A discordant pair is an inversion of that sequence. Two levels first differ in one hexadecimal
digit, so inversions are counted digit by digit, with sixteen counters to a prefix that one vector
instruction updates.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .compiling import Counts, Index, Matrix, kernel, prefetch, signed, unsigned
from .pairing import levels_along

PART_BITS = 12  # levels that differ only in this many bits are counted within the fastest cache


def _add_below(builder: Any, vector: Any, address: Any, digit: Any) -> None:
    """Add 1 to the first `digit` of the 16 counters at `address`, without a branch."""
    narrow = builder.trunc(digit, vector.element) if vector.element.width < 64 else digit
    first = builder.insert_element(vector(ir.Undefined), narrow, ir.IntType(32)(0))
    digits = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 16)([0] * 16))
    below = builder.zext(builder.icmp_signed("<", vector(list(range(16))), digits), vector)
    builder.store(builder.add(builder.load(address, align=4), below), address, align=4)


@intrinsic
def _count_below(typing: Any, counters: Any, start: Any, digit: Any) -> Any:
    """`counters[start : start + digit] += 1`, for a digit below 16."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        vector = ir.VectorType(context.get_data_type(signature.args[0].dtype), 16)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        _add_below(builder, vector, address, arguments[2])
        return context.get_dummy_value()

    return types.void(counters, types.uint64, types.uint64), generate


@intrinsic
def _count_first(typing: Any, counters: Any, digit: Any) -> Any:
    """How many earlier digits in this call of the kernel were greater. Counts this one too.

    Every row needs the counters of the first digit, so they are a local variable, like `counters`
    in type, which stays in a register.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = signature.args[0].dtype
        vector = ir.VectorType(context.get_data_type(element), 16)
        with builder.goto_entry_block():
            local = builder.alloca(vector)
            builder.store(vector(None), local)
        greater = builder.extract_element(builder.load(local), arguments[1])
        _add_below(builder, vector, local, arguments[1])
        return context.cast(builder, greater, element, types.uint64)

    return types.uint64(counters, types.uint64), generate


@kernel
def inversions(levels: Index, shift: int, groups: int) -> int:
    """The inversions of `levels >> shift`, which are all below `groups`.

    A 1 is put before the digits, so that no two prefixes of any lengths are the same number.
    """
    lead = 16
    while lead < groups:
        lead *= 16
    counters = np.empty(lead + groups + 32, levels.dtype)
    counters = counters[(-counters.ctypes.data % 64) // counters.itemsize :]  # a line to a prefix
    first, last = lead, lead + groups - 1
    while first > 16:
        for slot in range(first, (last | 15) + 1):
            counters[unsigned(slot)] = 0
        first, last = first >> 4, last >> 4
    total = unsigned(0)
    for i in range(len(levels)):
        prefix = unsigned(lead) + (unsigned(levels[i]) >> unsigned(shift))
        while prefix > unsigned(31):
            digit = prefix & unsigned(15)
            total += unsigned(counters[prefix])
            _count_below(counters, prefix - digit, digit)  # type: ignore[call-arg]
            prefix >>= unsigned(4)
        total += _count_first(counters, prefix & unsigned(15))  # type: ignore[call-arg]
    return total


@kernel
def split_parts(levels: Index, cursor: Counts, out: Index) -> None:
    """Group the levels by part, in their order, and keep the bits that differ within a part."""
    for i in range(len(levels)):
        part = unsigned(levels[i] >> PART_BITS)
        to = cursor[part]
        cursor[part] = to + 1
        prefetch(out, to + 16)
        out[unsigned(to)] = levels[i] & (2**PART_BITS - 1)


@kernel
def inversions_in_parts(levels: Index, ends: Counts) -> int:
    total, start = unsigned(0), 0
    for end in ends:
        total += inversions(levels[start:end], signed(0), signed(2**PART_BITS))
        start = end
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
def tau_b(n: float, x_ties: float, y_ties: float, both: float, discordant: float) -> float:
    """From the numbers of pairs that are tied in x, in y and in both."""
    pairs = n * (n - 1) / 2
    excess = pairs - (x_ties + y_ties) + both - 2 * discordant
    return min(max(excess / math.sqrt((pairs - x_ties) * (pairs - y_ties)), -1.0), 1.0)


@kernel
def tau_given(levels: Index, x_bounds: Index, y_bounds: Index, discordant: float) -> float:
    x_ties, y_ties = tied_pairs(x_bounds), tied_pairs(y_bounds)
    both = 0.0
    if x_ties > 0 and y_ties > 0:
        for group in range(len(x_bounds) - 1):
            run = 0
            for i in range(x_bounds[group] + 1, x_bounds[group + 1]):
                run = (run + 1) * (levels[unsigned(i)] == levels[unsigned(i - 1)])
                both += run
    return tau_b(float(len(levels)), x_ties, y_ties, both, discordant)


@kernel
def tau_of_levels(levels: Index, x_bounds: Index, y_bounds: Index) -> float:
    discordant = inversions(levels, signed(0), len(y_bounds) - 1)
    return tau_given(levels, x_bounds, y_bounds, float(discordant))


@kernel
def tau_row(
    order: Index,
    level: Index,
    bounds: Index,
    groups: Counts,
    i: int,
    first: int,
    levels: Index,
    out: Matrix,
) -> None:
    """Tau of column i with each column from `first`."""
    x_bounds = bounds[i, : groups[i] + 1]
    for j in range(first, len(groups)):
        levels_along(order[i], level[i], x_bounds, order[j], level[j], levels)
        y_bounds = bounds[j, : groups[j] + 1]
        out[i, j] = out[j, i] = tau_of_levels(levels, x_bounds, y_bounds)
