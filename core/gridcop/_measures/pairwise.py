"""One measure for every pair of a table's columns."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from gridcop._data.column import Column, warn_if_constant
from gridcop._data.messages import joined, warn
from gridcop._data.missing_codes import extremes, repeated_code
from gridcop._data.options import check_matrix_size
from gridcop._data.tables import as_table, check_nan_policy, refuse_missing, shared_rows
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import Estimator
from gridcop._measures.table import named_estimator
from gridcop._ranks.ranking import Ranking, rank, restricted
from gridcop._runtime.executors import check_executor, run_on
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.errors import ConstantInputWarning, TableError, TooFewPairsError
from gridcop.kernels.compiling import Flags, Matrix
from gridcop.records import LossTable

__all__ = ["pairwise"]

# For an executor, the columns are cut into blocks, and each pair of blocks is one task.
_MOST_BLOCKS = 16  # each column is sent once for every block
_FEWEST_COLUMNS = 8  # in a block


@shared_paragraphs
def pairwise(
    table: Any,
    measure: str = "xi",
    *,
    method: str = "auto",
    kappa: float | None = None,
    resolution: int | None = None,
    level: float | None = None,
    nan_policy: str = "raise",
    executor: Executor | None = None,
) -> Any:
    """One measure for every pair of a table's columns.

    Every entry equals the single call, the diagonal included. A constant column gives NaN in its
    own row and column. A column that repeats a code such as -999 is refused.

    Parameters
    ----------
    table : array_like or data frame
        One row for each observation and one column for each variable: a 2-D array, a list of rows,
        a dict of columns or a data frame.
    $measure
    $method_and_kappa
    $resolution
    $tail_level
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        "omit" drops missing values pair by pair; "propagate" gives NaN in the row and column of a
        variable that has any.
    $executor

    Returns
    -------
    ndarray or data frame, shape (d, d)
        Entry ``[i, j]`` has column i as x and column j as y. A pandas or polars frame gives a frame
        with its labels.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.pairwise([[1, 3], [2, 2], [3, 1]], "rho").tolist()
    [[1.0, -1.0], [-1.0, 1.0]]
    """
    estimator = named_estimator(
        measure, method=method, kappa=kappa, resolution=resolution, level=level
    )
    check_nan_policy(nan_policy)
    executor = check_executor(executor)
    shape: Any = getattr(table, "shape", ())
    if len(shape) == 2:  # before a wide table is converted
        check_matrix_size(shape[1])
    checked = as_table(table)
    columns = checked.columns
    check_matrix_size(len(columns))
    n, d = len(columns[0].values), len(columns)
    if n < 2:
        raise TooFewPairsError(f"At least 2 rows are needed, but the table has {n}.")
    if nan_policy == "raise":
        for column in columns:
            refuse_missing(column)
    if not isinstance(table, LossTable):
        _refuse_codes(columns)
    estimator.check_size(n)
    usable = [j for j, c in enumerate(columns) if nan_policy == "omit" or c.missing is None]
    usable = [j for j in usable if not _warn_if_undefined(columns[j])]
    out = np.full((d, d), np.nan)
    if usable:
        kept = [columns[j] for j in usable]
        if executor is None:
            values = _matrix(estimator, kept, n)
        else:
            values = _matrix_in_blocks(estimator, kept, n, executor)
        fewest = n
        if present := [~column.missing for column in kept if column.missing is not None]:
            _warn_of_undefined_pairs(values, kept)
            fewest = max(int(shared_rows(np.array(present)).min()), 2)
        estimator.warn_if_doubtful(fewest, kept)
        out[np.ix_(usable, usable)] = values
    return checked.square(out)


def _refuse_codes(columns: Sequence[Column]) -> None:
    """Refuse a code for "no value", such as -999: a table often comes straight from a file."""
    for column in (one for one in columns if one.levels is None and not one.is_constant()):
        values = column.values if column.missing is None else column.values[~column.missing]
        ends = extremes(values, (float(values.min()), float(values.max())))
        if (code := repeated_code(ends)) is not None:
            raise TableError(
                f"$name repeats {code:.15g}, far from its other values. If that stands for no "
                "value, make it a missing one. If it is a true number, pass $call(table).",
                name=column.name,
                call="pseudo_observations",
            )


def _warn_if_undefined(column: Column) -> bool:
    if column.missing is not None and np.count_nonzero(~column.missing) < 2:
        message = "$name has fewer than 2 values, so dependence is undefined."
        warn(ConstantInputWarning(message, name=column.name))
        return True
    return warn_if_constant(column)


def _matrix(estimator: Estimator[Any], columns: Sequence[Column], n: int, split: int = 0) -> Matrix:
    if all(column.missing is None for column in columns):
        return estimator.matrix(thread_map(estimator.prepare, columns, n * len(columns)), n, split)
    return _matrix_with_gaps(estimator, columns, n, split)


def _matrix_in_blocks(
    estimator: Estimator[Any], columns: list[Column], n: int, executor: Executor
) -> Matrix:
    d = len(columns)
    size = max(-(-d // _MOST_BLOCKS), _FEWEST_COLUMNS)
    blocks = [slice(start, start + size) for start in range(0, d, size)]
    pairs = list(combinations_with_replacement(blocks, 2))
    tasks = [(columns[a], [] if a == b else columns[b]) for a, b in pairs]
    answers = run_on(executor, partial(_pair_of_blocks, estimator, n), tasks)
    out = np.empty((d, d))
    with progress_bar(answers, total=len(tasks), desc="pairwise", unit=" blocks") as bar:
        for (a, b), (across, back) in zip(pairs, bar, strict=True):
            out[a, b], out[b, a] = across, back
    return out


def _pair_of_blocks(
    estimator: Estimator[Any], n: int, task: tuple[list[Column], list[Column]]
) -> tuple[Matrix, Matrix]:
    """The first columns against the second, and back; or among themselves, if there are none."""
    first, second = task
    k = len(first) if second else 0
    values = _matrix(estimator, first + second, n, k)
    return (values[:k, k:], values[k:, :k]) if second else (values, values)


def _warn_of_undefined_pairs(out: Matrix, columns: Sequence[Column]) -> None:
    if len(undefined := np.argwhere(np.triu(np.isnan(out)))):
        pair = joined(" and ", [columns[j].name for j in undefined[0]])
        others = f" (and {len(undefined) - 1} more pairs)" if len(undefined) > 1 else ""
        text = (
            f"$name{others} share fewer than 2 rows, or one is constant on the rows they share, "
            "so their dependence is undefined."
        )
        warn(ConstantInputWarning(text, name=pair))


def _matrix_with_gaps(
    estimator: Estimator[Any], columns: Sequence[Column], n: int, split: int
) -> Matrix:
    """Rank each column once; then cut the rankings down to the rows that each pair shares."""
    d = len(columns)
    rankings: list[Ranking] = thread_map(lambda column: rank(column.values), columns, n * d)
    present = [np.ones(n, np.bool_) if c.missing is None else ~c.missing for c in columns]
    out = np.full((d, d), np.nan)

    def prepare(j: int, ranking: Ranking, keep: Flags) -> Any:
        column = Column(columns[j].name, columns[j].values[keep], None, columns[j].levels)
        return estimator.from_ranking(column, ranking) if ranking.groups > 1 else None

    complete = [j for j in range(d) if columns[j].missing is None]
    before = sum(j < split for j in complete)
    if complete and (not split or 0 < before < len(complete)):
        prepared = [estimator.from_ranking(columns[j], rankings[j]) for j in complete]
        out[np.ix_(complete, complete)] = estimator.matrix(prepared, n, before)

    def fill_row(i: int) -> None:
        for j in range(split or i, d):
            if columns[i].missing is None and columns[j].missing is None:
                continue
            keep = present[i] & present[j]
            if keep.any():
                first, second = restricted((rankings[i], rankings[j]), keep)
                x, y = prepare(i, first, keep), prepare(j, second, keep)
                if x is not None and y is not None:
                    out[i, j], out[j, i] = estimator.both_ways(x, y)

    thread_map(fill_row, range(split or d), n)
    return out
