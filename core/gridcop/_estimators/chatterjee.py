"""The rank estimators of xi."""

from typing import NamedTuple

import numpy as np

from .._inputs import Column
from .._ranking import Ranking, levels_along
from ..kernels import chatterjee as kernels
from ..kernels.compiling import Index
from .base import Estimator, RankEstimator


def ranks_along(x: Ranking, y: Ranking) -> Index:
    ranks = levels_along(x, y)
    kernels.levels_to_ranks(ranks, y.bounds)
    return ranks


def rank_spread(y: Ranking) -> float:
    """The denominator of every rank estimator of xi, over n."""
    n = len(y.level)
    return (n * n - 1) / 6 if y.groups == n else kernels.rank_spread(y.bounds) / n


class Chatterjee(RankEstimator):
    def value(self, x: Ranking, y: Ranking) -> float:
        return 1 - kernels.successor_gaps(ranks_along(x, y), x.bounds) / (2 * rank_spread(y))


class Spaced(NamedTuple):
    """A ranking, and for each tie group the side on which the next one is nearer."""

    ranking: Ranking
    nearer: Index


class Neighbor(Estimator[Spaced]):
    def from_ranking(self, column: Column, ranking: Ranking) -> Spaced:
        gaps = _gaps(column, ranking)
        nearer = np.empty(ranking.groups, np.int8)
        nearer[0], nearer[-1] = 1, -1
        nearer[1:-1] = (gaps[:-1] > gaps[1:]).view(np.int8) - (gaps[:-1] < gaps[1:]).view(np.int8)
        return Spaced(ranking, nearer)

    def value(self, x: Spaced, y: Spaced) -> float:
        ranks = ranks_along(x.ranking, y.ranking)
        drops = kernels.neighbor_drops(ranks, x.ranking.bounds, x.nearer)
        return 1 - drops / rank_spread(y.ranking)


def _gaps(column: Column, ranking: Ranking) -> Index:
    """The distances between successive distinct values: exact, unless they are floats."""
    distinct = column.values.take(ranking.order.take(ranking.bounds[:-1]))
    if column.levels is not None:
        return np.diff(column.levels[distinct])
    if distinct.dtype.kind == "i":
        return np.diff(distinct.view(np.uint64))
    with np.errstate(over="ignore"):
        gaps = np.diff(distinct)
    finite = np.isfinite(distinct)
    gaps[finite[:-1] & finite[1:] & np.isinf(gaps)] = np.finfo(np.float64).max
    return gaps
