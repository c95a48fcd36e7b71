"""Many random trials, in batches that each have their own seed.

The batches depend on the sample's size alone, so threads and workers never change a result.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._progress import progress_bar
from .._threads import share
from ..kernels.compiling import Vector

Trial = Callable[[np.random.Generator], float]
_BATCH_ROWS = 500_000  # short enough for Ctrl-C to be felt at once


def repeat(trial: Trial, times: int, n: int, rng: np.random.Generator, label: str) -> Vector:
    size = min(max(_BATCH_ROWS // n, 1), 100, -(-times // 10))
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2).tolist()).spawn(-(-times // size))
    batches = [(seed, min(size, times - k * size)) for k, seed in enumerate(seeds)]
    run = partial(_run_batch, trial)
    with progress_bar(total=times, desc=label) as bar:

        def tracked(batch: tuple[np.random.SeedSequence, int]) -> Vector:
            values = run(batch)
            bar.update(len(values))
            return values

        return np.concatenate(share(tracked, batches, 10 * n))


def _run_batch(trial: Trial, batch: tuple[np.random.SeedSequence, int]) -> Vector:
    rng = np.random.default_rng(batch[0])
    return np.array([trial(rng) for _ in range(batch[1])])
