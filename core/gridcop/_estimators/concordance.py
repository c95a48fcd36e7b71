"""Spearman's footrule, Gini's gamma and Blomqvist's beta."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridcop._engine.binning import Classes
from gridcop._engine.ranking import Ranking
from gridcop._estimators.base import RankEstimator, warn_of_heavy_ties
from gridcop._estimators.grid import Tail
from gridcop._inputs import Column
from gridcop._runtime.threads import map_runs
from gridcop.kernels import rolling, spearman
from gridcop.kernels.compiling import Counts, Index, Vector


class Footrule(RankEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.footrule)

    def examine(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def value(self, x: Ranking, y: Ranking) -> float:
        return spearman.footrule(float(len(x.level)), _distance(x, y, False))


class Gini(RankEstimator):
    symmetric = True
    of_windows = staticmethod(rolling.gini)

    def examine(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def value(self, x: Ranking, y: Ranking) -> float:
        return spearman.gini(float(len(x.level)), _distance(x, y, False), _distance(x, y, True))


def _distance(x: Ranking, y: Ranking, falling: bool) -> float:
    def sums(run: slice) -> tuple[float, float]:
        return spearman.distance_sums(x.level[run], x.bounds, y.level[run], y.bounds, falling)

    wholes, fractions = zip(*map_runs(sums, len(x.level)), strict=True)
    return float(sum(wholes) + sum(fractions))


@dataclass(frozen=True)
class Blomqvist(Tail):
    """The lower tail coefficient at the median is 2 C(1/2, 1/2)."""

    level: float = 0.5

    def examine(self, n: int, columns: Sequence[Column]) -> None:
        warn_of_heavy_ties(columns)

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        return 2 * super().of_counts(counts, x, y) - 1

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        super().of_windows(x, y, windows, out)
        out[windows] = 2 * out[windows] - 1
