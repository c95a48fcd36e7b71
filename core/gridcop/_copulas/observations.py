"""A ranked table as the parametric fits see it, and its likelihood under heavy ties."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.rank_table import RankTable
from gridcop._copulas.scores import Scores, matched_correlation
from gridcop._measures.tau import Kendall
from gridcop._ranks.ranking import rank
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector

_HEAVY_TIES = 0.05  # the chance that two rows tie, from which a fitted tau is some 3 % too high
_PERFECT_CORRELATION = 1 - 1e-12  # only rounding, or one swap in a million rows, keeps this from 1

_NARROW_TIE = 0.005  # a share of the rows; a tie that holds less counts as the point in its middle
_MOST_PAIRS = 28  # in the likelihood under heavy ties
_MOST_ROWS = 100_000  # of all those pairs together
_LEAST_CHANCE = 1e-300


class Observations:
    """The columns of a table that vary. What several families need is computed once.

    `names` is what messages call the table's columns.
    """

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
        return np.where(np.abs(matrix) > _PERFECT_CORRELATION, np.sign(matrix), matrix)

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
    def tied_likelihood(self) -> _TiedLikelihood:
        return _TiedLikelihood(self.ranks, lambda: self.tied_correlation(math.inf))

    def tied_correlation(self, df: float) -> Matrix:
        """The t copula's correlations under which scores with the data's ties are as correlated."""
        return matched_correlation(*self._scores_and_correlations, df)

    @cached_property
    def _scores_and_correlations(self) -> tuple[Scores, Matrix]:
        scores = Scores.of(self.ranks)
        return scores, scores.correlations(self.ranks)


class _TiedLikelihood:
    """The likelihood of a table in which a tied entry stands for its whole range of levels.

    It is exact for two columns. A box of more dimensions has no closed chance, so the pairs'
    likelihoods are added up. Pairs repeat each other's evidence, so the sum is scaled by what makes
    up for that under a Gaussian copula with this correlation.
    """

    def __init__(self, ranks: RankTable, correlation: Callable[[], Matrix]) -> None:
        self._correlation = cache(correlation)  # slow to find, and not always needed
        self._pairs = chosen = np.array(list(combinations(range(len(ranks.below)), 2)))
        if len(chosen) > _MOST_PAIRS:
            rising = chosen[np.argsort(self._correlation()[tuple(chosen.T)], kind="stable")]
            chosen = rising[(2 * np.arange(_MOST_PAIRS) + 1) * len(rising) // (2 * _MOST_PAIRS)]
        step = max(len(chosen) * ranks.rows // _MOST_ROWS, 1)
        self._cells = {(i, j): _Cells.of(ranks, [i, j], step) for i, j in chosen.tolist()}

    @cached_property
    def _scale(self) -> float:
        correlation = self._correlation()
        shrunk = 0.99 * correlation + 0.01 * np.eye(len(correlation))  # so that it has an inverse
        of_pairs = np.log1p(-(shrunk[tuple(self._pairs.T)] ** 2)).sum()
        overlap = np.linalg.slogdet(shrunk)[1] / of_pairs if of_pairs < -1e-9 else 1.0
        return float(overlap * len(self._pairs) / len(self._cells))

    @cached_property
    def _pooled(self) -> _Cells:
        parts = zip(*(cells.parts for cells in self._cells.values()), strict=True)
        return _Cells(*map(np.hstack, parts))

    def __call__(self, pair: Callable[[int, int], Copula]) -> float:
        """The log-likelihood of a copula, which gives its pairs by their positions."""
        terms = (cells.log_likelihood(pair(*both)) for both, cells in self._cells.items())
        return float(self._scale * sum(terms))

    def of_exchangeable(self, pair: Copula) -> float:
        """The same up to the scale, and quicker, for a copula whose pairs are all this one."""
        return self._pooled.log_likelihood(pair)


class _Cells:
    """The distinct rows of two columns, from their lowest and highest levels as 2 x m.

    Every family is symmetric in its pair, so a cell with one wide side has it second.
    """

    def __init__(self, low: Matrix, high: Matrix, counts: Vector) -> None:
        self.parts = low, high, counts
        wide = low < high
        sides, swap = wide.sum(axis=0), wide[0] & ~wide[1]
        (u0, v0), (u1, v1) = np.where(swap, low[::-1], low), np.where(swap, high[::-1], high)
        point, line, box = kinds = [np.flatnonzero(sides == k) for k in range(3)]
        self._points = u0[point], v0[point]
        self._ends = np.tile(u0[line], 2), np.append(v1[line], v0[line])
        self._corners = (
            np.hstack([u1[box], u0[box]] * 2),
            np.hstack([v[box] for v in (v1, v0, v0, v1)]),
        )
        order = np.concatenate(kinds)
        self._counts, self._sizes = counts[order], np.where(wide, high - low, 1).prod(axis=0)[order]

    @classmethod
    def of(cls, ranks: RankTable, columns: list[int], step: int) -> _Cells:
        n = ranks.rows
        below, up_to = (ends[columns, step // 2 :: step] for ends in (ranks.below, ranks.up_to))
        keys = below[0].astype(np.int64) * n + below[1]
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        below, up_to = below[:, first], up_to[:, first]
        is_wide = up_to - below > max(_NARROW_TIE * n, 1)
        middles = (below + up_to + 1) / (2 * n + 2)
        low, high = (np.where(is_wide, ends / n, middles) for ends in (below, up_to))
        return cls(low, high, counts * n / len(keys))

    def log_likelihood(self, pair: Copula) -> float:
        """Of the mean density over each cell, so that independence has 0."""
        chances = np.concatenate(
            [
                np.dot(signs, formula(u.copy(), v.copy()).reshape(len(signs), -1))
                for formula, (u, v), signs in (
                    (pair._pdf, self._points, [1]),
                    (pair._conditional_cdf, self._ends, [1, -1]),
                    (pair._bounded_cdf, self._corners, [1, 1, -1, -1]),
                )
                if len(u)
            ]
        )
        return float(self._counts @ np.log(np.maximum(chances, _LEAST_CHANCE) / self._sizes))
