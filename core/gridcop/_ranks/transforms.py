"""The public `ranks` and `pseudo_observations`."""

from typing import Any

import numpy as np

from gridcop._data.column import Column
from gridcop._data.containers import as_column, like_column
from gridcop._data.options import check_choice
from gridcop._data.tables import as_table, check_nan_policy, is_table, refuse_missing
from gridcop._ranks.ranking import rank
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Vector

__all__ = ["pseudo_observations", "ranks"]

_TIES = {
    "average": lambda bounds: (bounds[:-1] + bounds[1:] + 1) / 2,
    "min": lambda bounds: bounds[:-1] + 1,
    "max": lambda bounds: bounds[1:],
    "dense": lambda bounds: np.arange(1.0, len(bounds)),
}


def ranks(x: Any, *, ties: str = "average", nan_policy: str = "raise") -> Any:
    """Ranks from 1, of a column or of each column of a table.

    Parameters
    ----------
    x : array_like or data frame
        A column, or a table whose columns are ranked one by one.
    ties : {"average", "min", "max", "dense"}, default "average"
        The rank that tied values get. "dense" numbers the distinct values.
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        "omit" ranks the values present and leaves NaN in the place of the others; "propagate" makes
        a column that has missing values all NaN.

    Returns
    -------
    ndarray, Series or data frame
        Floats in the shape of `x`. A pandas or polars object comes back as one.

    Examples
    --------
    >>> gridcop.ranks([10, 30, 10, 20]).tolist()
    [1.5, 4.0, 1.5, 3.0]
    """
    return _by_column(x, ties, nan_policy, scaled=False)


def pseudo_observations(x: Any, *, ties: str = "average", nan_policy: str = "raise") -> Any:
    """The data on a copula's scale: its ranks over n + 1.

    n counts the values that are present in the column.

    Parameters
    ----------
    x : array_like or data frame
        A column, or a table whose columns are ranked one by one.
    ties : {"average", "min", "max", "dense"}, default "average"
        The rank that tied values get, as in `ranks`.
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        What a missing value does, as in `ranks`.

    Returns
    -------
    ndarray, Series or data frame
        Floats strictly between 0 and 1, in the shape of `x`. A pandas or polars object comes back
        as one.

    Examples
    --------
    >>> gridcop.pseudo_observations([10, 30, 20]).tolist()
    [0.25, 0.75, 0.5]
    """
    return _by_column(x, ties, nan_policy, scaled=True)


def _by_column(x: Any, ties: str, nan_policy: str, scaled: bool) -> Any:
    of_groups = _TIES[check_choice("ties", ties, _TIES)]
    check_nan_policy(nan_policy)

    def rank_column(column: Column) -> Vector:
        present = slice(None) if column.missing is None else ~column.missing
        values = column.values[present]
        out = np.full(len(column.values), np.nan)
        if len(values) and (column.missing is None or nan_policy == "omit"):
            ranking = rank(values)
            by_group = of_groups(ranking.bounds.astype(np.float64))
            out[present] = (by_group / (len(values) + 1) if scaled else by_group)[ranking.level]
        return out

    table = as_table(x) if is_table(x) else None
    columns = [as_column(x, "x")] if table is None else table.columns
    if nan_policy == "raise":
        for column in columns:
            refuse_missing(column)
    ranked = thread_map(rank_column, columns, len(columns) * len(columns[0].values))
    return like_column(x, ranked[0]) if table is None else table.like(np.column_stack(ranked))
