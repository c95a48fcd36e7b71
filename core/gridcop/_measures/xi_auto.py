"""The method "auto" of xi, the default: a checkerboard that chooses its own resolution.

It ranks both columns, and weighs strips of x of several widths; `kernels.default_xi` has the
method. A long sample is first counted in one table, which needs no sort and works out of core. That
result stands unless a few very narrow strips, the *probes*, show that the table blurs y.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from gridcop._data.column import Column, warn_if_constant
from gridcop._data.containers import is_dask
from gridcop._data.messages import joined
from gridcop._data.tables import as_columns, as_pair
from gridcop._measures.estimator import RankEstimator
from gridcop._measures.xi_chatterjee import Chatterjee, ranks_along
from gridcop._ranks.binning import Classes, bin_ranking, joint_counts
from gridcop._ranks.dask_columns import collect_chunks
from gridcop._ranks.ranking import Ranking, groups_along, rank
from gridcop._ranks.tabulation import tabulate
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.errors import OptionError
from gridcop.kernels import default_xi, rolling
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.kernels.default_xi import CELL_ROWS, FEW_VALUES, PROBE_ROWS, is_rare, table_xi

LONG_SAMPLE = 500_000  # rows from which one table is tried
_WIDEST_PER_ROOT = 4.5  # over sqrt(n); wider strips would add no precision
_MOST_PROBES = 1024
_MOST_COLLECTED = 4_000_000  # rows of chunked columns that may be loaded to sort them
_MOST_BLUR = (0.004, 0.015)  # the xi that a table may lose, up to and past `_MOST_COLLECTED` rows
_TESTED_WIDTHS = 5  # in a test of independence


class Auto(RankEstimator):
    def of_data(self, x: Any, y: Any, nan_policy: str, names: Sequence[str] = "xy") -> float:
        """From the columns as a user gives them, in memory or in chunks."""
        if not (lazy := is_dask(x) or is_dask(y)):
            x, y = as_columns(x, y)
        if lazy or _is_worth_a_table(x, y):
            with suppress(_TooShortError):
                table = tabulate(x, y, _table_lines, nan_policy)
                if table is None or table.constant:
                    return math.nan
                if not math.isnan(value := _of_table(*table[:3])):
                    return value
                if lazy and table.x.bounds[-1] > _MOST_COLLECTED:
                    raise _too_long_to_sort(names)
            if lazy:
                x, y = collect_chunks(x, y)
        pair = as_pair(x, y, nan_policy)
        if pair is None or warn_if_constant(*pair):
            return math.nan
        return _of_strips(*thread_map(rank, [c.values for c in pair], len(pair[0].values)))

    def value(self, x: Ranking, y: Ranking) -> float:
        if (n := len(x.level)) >= LONG_SAMPLE:
            rows, columns = map(bin_ranking, (x, y), _table_lines(n))
            value = _of_table(joint_counts(rows, columns), rows.classes, columns.classes)
            if not math.isnan(value):
                return value
        return _of_strips(x, y)

    def of_windows(self, x: rolling.Stack, y: rolling.Stack, windows: Counts, out: Vector) -> None:
        rolling.auto(x, y, windows, out, _widths(x[0].shape[1]))

    def matrix(self, columns: Sequence[Ranking], n: int, split: int = 0) -> Matrix:
        if not default_xi.FEWEST < n < LONG_SAMPLE:
            return super().matrix(columns, n, split)
        d = len(columns)
        orders, ranks = np.stack([c.order for c in columns]), np.empty((d, n))
        for column, own in zip(columns, ranks, strict=True):
            default_xi.ascending_ranks(column.bounds, own)
        scales, out = np.array([default_xi.scales(c.bounds) for c in columns]), np.zeros((d, d))
        rare = [j for j in range(d) if default_xi.has_few_unusual(columns[j].bounds)]

        def fill_row(i: int) -> None:
            ys = slice(split, d) if i < split else slice(split or d)
            x = columns[i].level, default_xi.all_cuts(columns[i].bounds, _widths(n), True)
            default_xi.auto_xi_row(*x, orders[ys], ranks[ys], scales[ys], out[i, ys])
            for j in rare:
                out[i, j] = _of_rare_events(columns[i], columns[j])

        thread_map(fill_row, range(d), n * d)
        return out


class IndependenceStatistic:
    """The statistic of a test of independence: xi in units of its noise, at its best width.

    The estimate itself would be a weak one, since it is often exactly 0.
    """

    def __init__(self, x: Ranking, y: Ranking) -> None:
        n = len(x.level)
        widths = np.unique(np.geomspace(3, max(n / 3, 3), _TESTED_WIDTHS).round()).astype(np.int64)
        cuts = default_xi.all_cuts(x.bounds, widths, False)
        self._given = _ascending_ranks(y), default_xi.scales(y.bounds)[0], cuts

    def __call__(self, groups: Index) -> float:
        """From what `groups_along` gives."""
        return default_xi.strongest_evidence(groups, *self._given)


@lru_cache(maxsize=64)
def _widths(n: int) -> Counts:
    """The widths of the strips, in rows."""
    widest = min(_WIDEST_PER_ROOT * math.sqrt(n), n / 2)
    return np.array([3**k for k in range(1, 12) if 3**k <= widest], np.int64)


def _of_strips(x: Ranking, y: Ranking) -> float:
    """Xi from full rankings."""
    if default_xi.has_few_unusual(y.bounds):
        return _of_rare_events(x, y)
    widths = _widths(n := len(x.level))
    if n >= LONG_SAMPLE:  # a table missed fine structure, which the two narrowest widths show
        along, halves = ranks_along(x, y), np.empty((2, 3))
        thread_map(
            lambda k: default_xi.summarize_narrow(along, x.bounds, widths[k], halves[k]), (1, 0), n
        )
        summaries = halves.repeat(2, axis=0)
    elif n >= thresholds.THREADED:
        given = groups_along(x, y), _ascending_ranks(y), x.bounds
        summaries = np.empty((2 * len(widths), 3))
        thread_map(
            lambda k: default_xi.summarize_cut(*given, widths[k // 2], k % 2 == 1, summaries[k]),
            range(len(summaries)),
            n,
        )
    else:
        return default_xi.auto_xi(x.level, x.bounds, y.order, y.bounds, widths)
    return default_xi.weigh_widths(summaries, n, x.groups, default_xi.scales(y.bounds))


def _of_rare_events(x: Ranking, y: Ranking) -> float:
    """Where y nearly always has one value: Chatterjee's coefficient over its greatest value."""
    return default_xi.over_ceiling(Chatterjee().value(x, y), Chatterjee().value(y, y))


def _ascending_ranks(y: Ranking) -> Vector:
    default_xi.ascending_ranks(y.bounds, ranks := np.empty(len(y.level)))
    return ranks


class _TooShortError(Exception):
    """The complete pairs, once counted, are too few for the table."""


def _probes(n: int) -> int:
    return min(math.isqrt(n) // 6, _MOST_PROBES)


def _is_worth_a_table(x: Column, y: Column) -> bool:
    """False where `table_xi` is sure to give NaN. Missing values are sought only if they matter."""
    if (n := len(y.values)) < LONG_SAMPLE:
        return False
    if not is_rare(Column(y.name, y.values).majority_share(), _probes(n)):
        return True
    return x.missing is not None or y.missing is not None or x.has_at_most(FEW_VALUES)


@lru_cache(maxsize=8)
def _table_lines(n: int) -> list[Counts]:
    """The grid lines of x and of y.

    The probes of x are unevenly spaced, so that no periodic pattern keeps step with them. The lines
    of y are closest at its ends.
    """
    if n < LONG_SAMPLE:
        raise _TooShortError
    probes = _probes(n)
    k = np.arange(probes, dtype=np.int64)
    starts = k * n // probes + (k * k * 389 % 1021) * (n // probes) // 4096
    cells = np.arange(0, PROBE_ROWS + 1, CELL_ROWS)
    steps = probes // 8 + 20
    y = [n * j * j * (3 * steps - 2 * j) // steps**3 for j in range(1, steps)]
    return [np.add.outer(starts, cells).ravel(), np.array(y, np.int64)]


def _of_table(counts: Index, x: Classes, y: Classes) -> float:
    """Xi, or NaN if the table may have blurred y."""
    n = x.bounds.item(-1)
    return table_xi(counts, *x, *y, _probes(n), _MOST_BLUR[n > _MOST_COLLECTED])


def _too_long_to_sort(names: Sequence[str]) -> OptionError:
    return OptionError(
        "Out of core, xi comes from a grid, which may miss the dependence of $name: the first "
        "changes within the grid's strips, or seldom changes at all. Measure a random sample of up "
        f"to {_MOST_COLLECTED:,} rows, or all of them in memory. Or accept a figure that may be "
        "far too low, with $setting.",
        name=joined(" on ", names[::-1]),
        setting=("method", "average"),
    )
