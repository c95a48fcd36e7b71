"""From two columns as a user gives them, in memory or in Dask, to their joint counts on a grid."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from gridcop._data.column import Column, UnscannedColumn, warn_if_constant
from gridcop._data.containers import as_column, is_dask
from gridcop._data.tables import check_aligned, check_nan_policy, complete_rows
from gridcop._ranks.binning import Binning, NanError, Tabulation, bin_values, joint_counts
from gridcop._ranks.dask_counts import tabulate_chunks
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.errors import OutOfRangeError
from gridcop.kernels.compiling import Counts

_Lines = Callable[[int], Sequence[Counts]]


def tabulate(
    x: Any,
    y: Any,
    lines: _Lines,
    nan_policy: str,
    warn_if_doubtful: Callable[[int, Sequence[Column]], None] = lambda n, columns: None,
) -> Tabulation | None:
    """`lines(n)` gives the grid lines of x and of y. None if "propagate" meets a missing value.

    Unless a column is constant, `warn_if_doubtful` gets the number of pairs, and the columns if
    they are in memory and a grid line meets a tie. Ties between the lines do a grid no harm.
    """
    pair: Sequence[Column] = ()
    if is_dask(x) or is_dask(y):
        table = tabulate_chunks(x, y, lines, nan_policy)
    else:
        found = _in_memory(x, y, lines, nan_policy)
        if found is None:
            return None
        pair, (rows, columns) = found
        constant = warn_if_constant(*pair)
        table = Tabulation(joint_counts(rows, columns), rows.classes, columns.classes, constant)
    if table is not None and not table.constant:
        has_ties = np.count_nonzero(table.y.tied) or np.count_nonzero(table.x.tied)
        warn_if_doubtful(table.x.bounds.item(-1), pair if has_ties else ())
    return table


def _in_memory(
    x: Any, y: Any, lines: _Lines, nan_policy: str
) -> tuple[Sequence[Column], list[Binning]] | None:
    """The complete pairs, and their binnings.

    Binning a long column finds a NaN too, so it is tried first: that saves reading it twice.
    """
    pair = as_column(x, "x"), as_column(y, "y")
    long = len(pair[0].values) >= thresholds.SORT_FREE_BINNING
    if long and all(isinstance(c, UnscannedColumn) or c.missing is None for c in pair):
        check_nan_policy(nan_policy)
        check_aligned(pair, (x, y))
        with suppress(NanError, OutOfRangeError):  # fewer rows may get a grid within the limit
            return [Column(c.name, c.values, None, c.levels) for c in pair], _bin(pair, lines)
    complete = complete_rows(pair, (x, y), nan_policy)
    return None if complete is None else (complete, _bin(complete, lines))


def _bin(pair: Sequence[Column], lines: _Lines) -> list[Binning]:
    ranks = lines(n := len(pair[0].values))
    return thread_map(lambda side: bin_values(pair[side].values, ranks[side]), (0, 1), n)
