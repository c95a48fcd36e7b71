"""Draws in blocks, each with a generator of its own, so that threads change no result."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector

_Result = TypeVar("_Result")

_BLOCK_VALUES = 2**17
_FEWEST_ROWS = 256
_TEMPORARIES = 10  # the memory that drawing a block may take, in blocks
_FEWEST_AT_ONCE = 4


class Box(NamedTuple):
    """A stress: each of `columns` lies above its `low` and at most at its `high`."""

    columns: Counts
    low: Vector
    high: Vector

    def holds(self, stressed: Matrix) -> Flags:
        """Which draws lie inside, given one row of values for each of `columns`."""
        inside = (stressed > self.low[:, None]) & (stressed <= self.high[:, None])
        return np.logical_and.reduce(inside)


def block_rows(dim: int) -> int:
    """The draws in one block."""
    return max(_BLOCK_VALUES // dim, _FEWEST_ROWS)


def block_generators(rng: np.random.Generator) -> Callable[[int], np.random.Generator]:
    """Take one seed from `rng`, and give the generator of any block by its number."""
    entropy = rng.integers(2**63, size=2).tolist()
    return lambda k: np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(k,)))


def map_blocks(
    function: Callable[[int], _Result], blocks: Sequence[int], dim: int, n: int, work: int
) -> list[_Result]:
    """`thread_map`, with so few blocks at once that they take less memory than d x n draws."""
    slots = threading.Semaphore(max(n // (_TEMPORARIES * block_rows(dim)), _FEWEST_AT_ONCE))

    def in_slot(block: int) -> _Result:
        with slots:
            return function(block)

    return thread_map(in_slot, blocks, work)


def draw_in_blocks(
    draw: Callable[[int, np.random.Generator], Matrix], dim: int, n: int, rng: np.random.Generator
) -> Matrix:
    """d x n draws."""
    out, size, generator = np.empty((dim, n)), block_rows(dim), block_generators(rng)

    def fill(start: int) -> None:
        out[:, start : start + size] = draw(min(size, n - start), generator(start // size))

    map_blocks(fill, range(0, n, size), dim, n, n * dim)
    return out
