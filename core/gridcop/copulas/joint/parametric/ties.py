"""The likelihood of a table with heavy ties, in which a tied entry stands for all its levels.

A box of many dimensions has no closed chance, so the pairs' likelihoods are added up.
"""

from collections.abc import Callable
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from gridcop.copulas.base import Copula
from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels.compiling import Matrix, Vector

_NARROW = 0.005  # a share of the rows; a tie that holds less counts as the point in its middle
_MOST_PAIRS, _MOST_ROWS = 28, 100_000  # the rows of all those pairs together
_LEAST_CHANCE = 1e-300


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
    def of(cls, ranks: RankTable, columns: list[int], step: int) -> "_Cells":
        n = ranks.rows
        below, up_to = (ends[columns, step // 2 :: step] for ends in (ranks.below, ranks.up_to))
        keys = below[0].astype(np.int64) * n + below[1]
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        below, up_to = below[:, first], up_to[:, first]
        is_wide, middles = up_to - below > max(_NARROW * n, 1), (below + up_to + 1) / (2 * n + 2)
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


class TiedLikelihood:
    """It is exact for two columns. For more, the sum over pairs is scaled to the whole table's.

    Pairs repeat each other's evidence. The scale is what makes up for that under a Gaussian copula
    with this correlation.
    """

    def __init__(self, ranks: RankTable, correlation: Callable[[], Matrix]) -> None:
        self._correlation = cache(correlation)  # it is slow to find, and `of_one` may do without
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
        return _Cells(
            *map(np.hstack, zip(*(cells.parts for cells in self._cells.values()), strict=True))
        )

    def __call__(self, pair: Callable[[int, int], Copula]) -> float:
        """The log-likelihood of a copula, which gives its pairs by their positions."""
        terms = (cells.log_likelihood(pair(*both)) for both, cells in self._cells.items())
        return float(self._scale * sum(terms))

    def of_one(self, pair: Copula) -> float:
        """The same up to the scale, and quicker, for a copula whose pairs are all this one."""
        return self._pooled.log_likelihood(pair)
