"""The measures that need only a few grid lines: the paper's xi, and tail dependence."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridcop._engine.binning import (
    Binning,
    Classes,
    bin_ranking,
    bin_values,
    grid_lines,
    joint_counts,
)
from gridcop._engine.ranking import Ranking
from gridcop._engine.sorting import index_type
from gridcop._estimators.base import Estimator
from gridcop._inputs import Column
from gridcop._inputs.naming import listed
from gridcop._inputs.options import default_resolution
from gridcop._inputs.warnings import doubt
from gridcop._runtime.threads import thread_map
from gridcop.kernels import grid as kernels
from gridcop.kernels import rolling
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector

_FEWEST_IN_TAIL = 5


class BinnedEstimator(Estimator[Binning]):
    """A measure of the joint counts of two columns' classes."""

    @abstractmethod
    def lines(self, n: int) -> Counts:
        """The ascending ranks, from 0, through which the grid lines pass."""

    @abstractmethod
    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float: ...

    def both_lines(self, n: int) -> list[Counts]:
        return [self.lines(n)] * 2

    def prepare(self, column: Column) -> Binning:
        return bin_values(column.values, self.lines(len(column.values)))

    def from_ranking(self, column: Column, ranking: Ranking) -> Binning:
        return bin_ranking(ranking, self.lines(len(ranking.level)))

    def value(self, x: Binning, y: Binning) -> float:
        return self.of_counts(joint_counts(x, y), x.classes, y.classes)

    def both_ways(self, x: Binning, y: Binning) -> tuple[float, float]:
        return self.both_of_counts(joint_counts(x, y), x.classes, y.classes)

    def both_of_counts(self, counts: Index, x: Classes, y: Classes) -> tuple[float, float]:
        forward = self.of_counts(counts, x, y)
        return forward, forward if self.symmetric else self.of_counts(counts.T.copy(), y, x)


@dataclass(frozen=True)
class GridXi(BinnedEstimator):
    """`weight` is the share of CheckMin, beside CheckPi."""

    weight: float
    kappa: float
    resolution: int | None

    def size(self, n: int) -> int:
        return self.resolution or default_resolution(n, self.kappa)

    def check_size(self, n: int) -> None:
        self.size(n)

    def lines(self, n: int) -> Counts:
        return grid_lines(n, self.size(n))

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        size = self.size(x.bounds.item(-1))
        return kernels.grid_xi(counts, x.bounds, y.bounds, y.tied, size, self.weight)

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        rolling.xi(x, y, windows, out, self.lines(x[0].shape[1]), self.weight)

    def matrix(self, columns: Sequence[Binning], n: int, split: int = 0) -> Matrix:
        d, size = len(columns), self.size(n)
        classes = np.array([len(column.classes.tied) for column in columns], np.int64)
        most = int(classes.max())
        codes = np.stack([column.codes for column in columns])
        bounds, tied = np.zeros((d, most + 1), np.int64), np.zeros((d, most), np.bool_)
        for j, column in enumerate(columns):
            bounds[j, : classes[j] + 1], tied[j, : classes[j]] = column.classes
        out = np.zeros((d, d))

        def fill_row(i: int) -> None:
            counts, flipped = np.empty((2, most * most), index_type(n))
            kernels.grid_xi_row(
                codes, bounds, tied, classes, size, self.weight, i, split or i, counts, flipped, out
            )

        thread_map(fill_row, range(split or d), n * d)
        return out


@dataclass(frozen=True)
class Tail(BinnedEstimator):
    """One tail coefficient. Its binning serves both."""

    level: float | None
    upper: bool = False
    symmetric = True

    def depth(self, n: int) -> float:
        return n / max(2, math.isqrt(n)) if self.level is None else n * self.level

    def examine(self, n: int, columns: Sequence[Column]) -> None:
        self.examine_both(n, columns, [self.upper])

    def examine_both(
        self, n: int, columns: Sequence[Column], uppers: Sequence[bool] = (False, True)
    ) -> None:
        if (rows := round(self.depth(n), 9)) < _FEWEST_IN_TAIL:
            doubt(
                f"At level {rows / n:.3g}, a tail holds only {rows:.2g} of the {n:,} rows, so "
                f"tail dependence is mostly chance. It takes at least {_FEWEST_IN_TAIL}."
            )
            return
        for upper in uppers:
            if tied := [c.name for c in columns if 2 * rows / n < c.tied_share_at_end(upper) < 1]:
                side = "upper" if upper else "lower"
                doubt(
                    f"The {side} tail of $name lies within one tied value, which pulls {side} tail "
                    "dependence down, however strong it is.",
                    name=listed(tied),
                )

    def lines(self, n: int) -> Counts:
        line = min(int(self.depth(n)), n - 1)
        return np.array(sorted((line, n - 1 - line)), np.int64)

    def of_counts(self, counts: Index, x: Classes, y: Classes) -> float:
        depth = self.depth(int(x.bounds[-1]))
        return kernels.corner_mass(counts, x.bounds, y.bounds, depth, self.upper)

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        n = x[0].shape[1]
        rolling.tail(x, y, windows, out, self.lines(n), self.depth(n), self.upper)

    def both_tails(self, counts: Index, x: Classes, y: Classes) -> tuple[float, float]:
        corner = partial(
            kernels.corner_mass, counts, x.bounds, y.bounds, self.depth(int(x.bounds[-1]))
        )
        return corner(False), corner(True)
