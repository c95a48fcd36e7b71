"""The figures on which a table is compared with samples of the same size from a family."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridcop._runtime.threads import thread_map
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.scores import Scores
from gridcop.kernels.compiling import Index, Matrix
from gridcop.kernels.samples import cosines, ranks_of_draws, tally

# The places of the figures.
UNEVEN, STRENGTH, SCATTER, SKEW, HIGH_TAIL, LOW_TAIL = range(6)

TAIL_SHARE = 0.05
_BATCH_VALUES = 2**17
_SEED = 0  # fixed, so that a fit is the same each time
_TINY = 1e-12


class Yardstick(NamedTuple):
    """For each column and rank: the normal score, and the scores of the tails."""

    scores: Matrix

    @classmethod
    def of(cls, scores: Scores) -> "Yardstick":
        return cls(np.stack(scores, axis=-1))

    def figures(self, ranks: Index) -> Matrix:
        """A row of figures for each sample, from the d x n ranks of each, side by side.

        Both tails are read from the rows' means of exponential scores. A row's scatter is the
        standard deviation of its normal scores: how much that varies from row to row tells a t
        copula from a Gaussian, and whether it grows with the row's level tells Clayton from Gumbel.
        """
        d, n, _ = self.scores.shape
        normal, sums = tally(self.scores, ranks)
        level, square, *tails = sums.reshape(len(sums), -1, n) / d
        scatter = np.sqrt(np.maximum(square - level**2, 0))
        size = (scatter**2).mean(axis=1) + _TINY
        matrices = cosines(normal, len(level))
        pairs = matrices[:, np.tri(d, k=-1, dtype=bool)]
        return np.column_stack(
            [
                _fisher(pairs).var(axis=1) ** (1 / 3),
                _fisher(pairs.mean(axis=1)),
                np.log((scatter.var(axis=1) + _TINY) / size / _unevenness_of_scatter(matrices)),
                (scatter * level).mean(axis=1) / np.sqrt(size),
                *map(_mean_of_largest, tails),
            ]
        )

    def simulated(self, copulas: Sequence[JointCopula], samples: int) -> Matrix:
        """The figures of this many samples from each copula."""
        d, n, _ = self.scores.shape
        step = max(_BATCH_VALUES // (d * n), 1)
        starts = range(0, samples, step)

        def batch(task: tuple[JointCopula, int]) -> Matrix:
            copula, start = task
            count = min(step, samples - start)
            draws = copula._draw(count * n, np.random.default_rng([_SEED, start]))
            return self.figures(ranks_of_draws(draws.reshape(-1, n)).reshape(d, -1))

        tasks = [(copula, start) for copula in copulas for start in starts]
        found = np.vstack(thread_map(batch, tasks, len(copulas) * samples * d * n))
        return found.reshape(len(copulas), samples, -1)


def _fisher(correlation: Matrix) -> Matrix:
    return np.arctanh(correlation * (1 - 1e-6))


def _unevenness_of_scatter(matrices: Matrix) -> Matrix:
    """How much of the scatter's variation the correlations alone would cause.

    A fitted matrix is noisier than the true one, which would otherwise count against it.
    """
    centred = matrices - matrices.mean(axis=1, keepdims=True)
    centred -= centred.mean(axis=2, keepdims=True)
    trace = np.trace(centred, axis1=1, axis2=2)
    return ((centred**2).sum(axis=(1, 2)) + _TINY) / (trace**2 + _TINY)


def _mean_of_largest(totals: Matrix) -> Matrix:
    count = max(round(TAIL_SHARE * totals.shape[1]), 1)
    return np.sort(np.partition(totals, -count)[:, -count:]).mean(axis=1)
