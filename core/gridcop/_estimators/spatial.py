"""Azadkia and Chatterjee's coefficient for several columns, and for unordered categories."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gridcop._data.categories import as_explaining, is_unordered
from gridcop._engine.neighbors import Axis, mean_drops
from gridcop._engine.ranking import Ranking
from gridcop._estimators.chatterjee import Neighbor, rank_spread
from gridcop._inputs import Column, is_dask, is_table
from gridcop._inputs.column import Categories
from gridcop._inputs.tables import as_group, complete_groups
from gridcop._inputs.warnings import warn, warn_if_constant
from gridcop.errors import ConstantInputWarning


def needs_neighbors(x: Any, y: Any) -> bool:
    """Whether only `neighbor_xi` can take these. A table of one column must come as that column."""
    return any(not is_dask(data) and is_table(data) for data in (x, y)) or is_unordered(x)


def neighbor_xi(x: Any, y: Any, nan_policy: str) -> float:
    """Ansari and Fuchs's T, which for one response is Azadkia and Chatterjee's coefficient."""
    groups = complete_groups(nan_policy, as_group(y, "y"), as_group(x, "x", as_explaining))
    if groups is None or warn_if_constant(*groups[0]) or not (axes := axes_of(groups[1])):
        return math.nan
    responses = [Axis(column) for column in groups[0]]
    with_x = without_x = 0.0
    for k, response in enumerate(responses):
        with_x += joint_xi([*axes, *responses[:k]], response.ranking)
        without_x += joint_xi(responses[:k], response.ranking) if k else 0.0
    return (with_x - without_x) / (len(responses) - without_x)


def axes_of(columns: Sequence[Column]) -> list[Axis]:
    """A column that makes no row nearer than another matters only if there is no other."""
    axes = [Axis(c) for c in columns if not (c.is_constant() or _identifies_rows(c))]
    if not axes and not warn_if_constant(*columns):
        warn(
            ConstantInputWarning(
                "No two rows share a category of $name, as with identifiers, so dependence is "
                "undefined.",
                name=columns[0].name,
            )
        )
    return axes


def _identifies_rows(column: Column) -> bool:
    return isinstance(column, Categories) and not column.has_at_most(len(column.values) - 1)


def joint_xi(axes: Sequence[Axis], y: Ranking) -> float:
    """The mean over all equally near neighbours; rows that coincide are each other's."""
    if len(axes) == 1 and axes[0].is_ordered:
        single, ranks = Neighbor(), Column("x", axes[0].centred_ranks())
        return single.of_rankings(single.from_ranking(ranks, axes[0].ranking), y)
    drops = mean_drops(axes, y.bounds[1:].astype(np.int64)[y.level])
    return 1 - float(np.sort(drops).sum()) / rank_spread(y)  # sorted, so row order changes no bit
