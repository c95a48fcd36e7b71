"""Running many random trials, and the shuffles that they draw: of rows, or of blocks of rows."""

import sys
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._runtime.executors import run_on
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Counts, Vector
from gridcop.kernels.permutations import settle_last

_Trial = Callable[[np.random.Generator], float]
_MOST_TASKS = 64  # each task of an executor carries a copy of the data
_BATCH_ROWS = 500_000  # short enough for Ctrl-C to act at once
_NUMPY_SHUFFLE = 600  # the last so many values are left to NumPy


def repeat(
    trial: _Trial,
    times: int,
    n: int,
    rng: np.random.Generator,
    label: str,
    executor: Executor | None,
) -> Vector:
    """The results of `times` trials on a sample of n rows. `label` is that of the progress bar.

    They run in batches that each have their own seed. The batches depend on `times` and n alone, so
    threads and workers never change a result.
    """
    size = min(max(_BATCH_ROWS // n, 1), 100, -(-times // 10))
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2).tolist()).spawn(-(-times // size))
    batches = [(seed, min(size, times - k * size)) for k, seed in enumerate(seeds)]
    run = partial(_run_batches, trial)
    with progress_bar(total=times, desc=label) as bar:

        def counted(values: Vector) -> Vector:
            bar.update(len(values))
            return values

        if executor is None:
            return np.concatenate(thread_map(lambda batch: counted(run([batch])), batches, 10 * n))
        step = -(-len(batches) // _MOST_TASKS)
        tasks = [batches[k : k + step] for k in range(0, len(batches), step)]
        return np.concatenate([counted(values) for values in run_on(executor, run, tasks)])


def _run_batches(trial: _Trial, batches: list[tuple[np.random.SeedSequence, int]]) -> Vector:
    values: list[float] = []
    for seed, size in batches:
        rng = np.random.default_rng(seed)
        values.extend(trial(rng) for _ in range(size))
    return np.array(values)


def shuffled(values: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """What `rng.permutation(values)` gives, from the same draws, but faster on long arrays.

    That holds for the default generator. Every value but the first uses up at least one 32-bit
    word, so no round draws more than NumPy would.
    """
    if not 4 * _NUMPY_SHUFFLE < len(values) <= 2**32 or sys.byteorder != "little":
        return values[rng.permutation(len(values))]
    values, left, source = values.copy(), len(values), rng.bit_generator
    if source.state["has_uint32"]:  # half of the last draw is waiting
        left = settle_last(values, rng.integers(2**32, size=1, dtype=np.uint32))
    while left > _NUMPY_SHUFFLE:
        left = settle_last(values[:left], source.random_raw((left - 1) // 2).view(np.uint32))
    values[:left] = values[rng.permutation(left)]
    return values


def shuffled_blocks(n: int, length: int, rng: np.random.Generator) -> Counts:
    """A new place for each row, such that the rows of a block stay together and in order."""
    blocks = n // length
    edges, order = np.arange(blocks + 1, dtype=np.int64) * n // blocks, rng.permutation(blocks)
    sizes = np.diff(edges)[order]
    shifts = edges[order] - (sizes.cumsum() - sizes)
    return np.roll(np.arange(n) + shifts.repeat(sizes), rng.integers(n))


def block_of_rows(n: int, length: int, rng: np.random.Generator) -> Counts:
    """Each row's block. Blocks start at a random row, wrap round, and are numbered at random."""
    blocks = n // length
    in_order = (np.arange(n, dtype=np.int64) + rng.integers(n)) % n * blocks // n
    return rng.permutation(blocks)[in_order]
