"""A ranked table as the parametric fits see it. What several families need is computed once."""

import math
from functools import cached_property

import numpy as np

from gridcop._engine.ranking import rank
from gridcop._estimators.kendall import Kendall
from gridcop._runtime.threads import thread_map
from gridcop.copulas.joint.matching import matched_correlation
from gridcop.copulas.joint.parametric.ties import TiedLikelihood
from gridcop.copulas.joint.ranks import RankTable
from gridcop.copulas.joint.scores import Scores
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector

_HEAVY_TIES = 0.05  # the chance that two rows tie, from which a fitted tau is some 3 % too high
_PERFECT = 1 - 1e-12  # only rounding, or one swap in a million rows, keeps this from 1


class Observations:
    """The columns of a table that vary. `names` is what messages call the table's columns."""

    def __init__(self, ranks: RankTable, names: list[str] | None = None) -> None:
        self.dim, self.rows = ranks.labels.size, ranks.rows
        self.columns = np.flatnonzero(ranks.varying)
        self.ranks = ranks if len(self.columns) == self.dim else ranks.take(self.columns)
        self.names = [names[j] if names else ranks.labels.name(j) for j in self.columns.tolist()]

    @cached_property
    def levels(self) -> tuple[Vector, Index]:
        """The distinct pseudo-observations, at most 2n, and the d x n places of the entries."""
        doubled = self.ranks.below + self.ranks.up_to
        used = np.zeros(2 * self.rows, bool)
        used[doubled] = True
        places = np.cumsum(used, dtype=np.int32) - 1
        return (np.flatnonzero(used) + 1) / (2 * (self.rows + 1)), places[doubled]

    @cached_property
    def correlation(self) -> Matrix:
        """sin(pi tau / 2) of each pair. It need not be positive definite."""
        below = self.ranks.below
        rankings = thread_map(lambda column: rank(column.astype(float)), list(below), below.size)
        matrix = np.sin(math.pi / 2 * Kendall().matrix(rankings, self.rows))
        np.fill_diagonal(matrix, 1.0)
        return np.where(np.abs(matrix) > _PERFECT, np.sign(matrix), matrix)

    @cached_property
    def originals(self) -> Counts:
        """For each column, the first whose ranks it repeats or reverses, which may be itself."""
        first = (np.abs(self.correlation) == 1).argmax(axis=1)
        while (first != first[first]).any():
            first = first[first]
        return first

    @cached_property
    def has_heavy_ties(self) -> bool:
        """Average ranks would then bias a fit, as if a column's values crowded at one level."""
        others = (self.ranks.up_to - self.ranks.below).mean(axis=1) - 1
        return bool((others > max(_HEAVY_TIES * (self.rows - 1), 1)).any())

    @cached_property
    def tied_likelihood(self) -> TiedLikelihood:
        return TiedLikelihood(self.ranks, lambda: self.tied_correlation(math.inf))

    def tied_correlation(self, df: float) -> Matrix:
        """That of the t copula whose normal scores, given the data's ties, correlate alike."""
        return matched_correlation(*self._scored, df)

    @cached_property
    def _scored(self) -> tuple[Scores, Matrix]:
        scores = Scores.of(self.ranks)
        return scores, scores.correlations(self.ranks)
