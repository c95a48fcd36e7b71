"""Which variables drive another? Azadkia and Chatterjee's measures for several columns."""

import math
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ._estimators.adaptive import Adaptive
from ._estimators.spatial import Axis, joint_xi
from ._inputs import Column, as_column, as_table, complete_rows, is_table
from ._options import check_whole
from ._progress import progress_bar
from ._ranking import Ranking, rank
from ._threads import share
from ._warnings import warn, warn_if_constant
from .errors import ConstantInputWarning, OptionError


def xi_of_table(x: Any, y: ArrayLike, nan_policy: str) -> float:
    groups = _read(nan_policy, y, x=x)
    if groups is None or warn_if_constant(*groups[0]) or not (axes := _axes(groups[1])):
        return math.nan
    return joint_xi(axes, rank(groups[0][0].values))


def conditional_xi(x: Any, y: ArrayLike, *, given: Any, nan_policy: str = "raise") -> float:
    """How much of what `given` leaves unexplained in y is explained by x.

    It tends to 0 if y is independent of x once `given` is known, and to 1 if y is a function of
    both together. `x` and `given` are each a column or a table; columns are standardised. Like
    `xi(method="neighbor")`, on which it is built, it is not clipped.
    """
    groups = _read(nan_policy, y, x=x, given=given)
    if groups is None or warn_if_constant(*groups[0]):
        return math.nan
    added, known = _axes(groups[1]), _axes(groups[2])
    if not added or not known:
        return math.nan
    target = rank(groups[0][0].values)
    before, after = joint_xi(known, target), joint_xi(known + added, target)
    if before == 1:
        warn("y is constant where given is, so nothing is left to explain.", ConstantInputWarning)
        return math.nan
    return (after - before) / (1 - before)


def select_drivers(
    X: Any, y: ArrayLike, *, max_drivers: int | None = None, nan_policy: str = "raise"
) -> dict[Any, float]:
    """Choose the columns that explain y, one at a time, until none raises xi any further.

    This is Azadkia and Chatterjee's forward selection, with one safeguard: the first pick gives
    way to a column whose adaptive xi is clearly, and over twice, as large. It is no test: among
    many columns, the last ones chosen may have raised xi by chance.

    Args:
        X: The candidates, one to a column. They are standardised.
        max_drivers: Stop after this many.
        nan_policy: "omit" drops every row that has a missing value in X or y.

    Returns:
        In order of selection, each chosen column's label, or else its position, and the
        `xi(method="neighbor")` reached with it.
    """
    if max_drivers is not None:
        max_drivers = check_whole("max_drivers", max_drivers, 1)
    if nan_policy == "propagate":
        raise OptionError('A selection cannot be NaN, so nan_policy must be "raise" or "omit".')
    table = as_table(X)
    labels = list(range(len(table.columns))) if table.labels is None else table.labels
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"X has more than one column labelled {twice!r}. Rename them.")
    rows = complete_rows([as_column(y, "y"), *table.columns], [y, *[X] * len(labels)], nan_policy)
    assert rows is not None
    if warn_if_constant(rows[0]):
        return {}
    target = rank(rows[0].values)
    named = zip(labels, rows[1:], strict=True)
    left = {label: Axis(column) for label, column in named if not warn_if_constant(column)}
    chosen: list[Axis] = []
    reached: dict[Any, float] = {}
    with progress_bar(desc="selecting", unit=" columns") as bar:

        def score(axis: Axis) -> float:
            bar.update()
            return joint_xi([*chosen, axis], target)

        while left and len(chosen) != max_drivers:
            scores = share(score, list(left.values()), 30 * len(target.level))
            best = scores.index(max(scores))
            if not chosen and (rival := _clearly_better(list(left.values()), best, target)) != best:
                best = rival
            elif scores[best] <= max(reached.values(), default=0.0) + 1e-12:
                break
            label = list(left)[best]
            reached[label] = scores[best]
            chosen.append(left.pop(label))
    return reached


def _clearly_better(axes: Sequence[Axis], first: int, y: Ranking) -> int:
    """The column to start from: `first`, unless the far less noisy adaptive xi shows it is luck.

    A driver that acts through an interaction is weak alone, and one of many useless columns can
    outscore it. The selection would then never recover.
    """
    n = len(y.level)
    scores = share(lambda axis: Adaptive().value(axis.ranking, y), axes, n * len(axes))
    lead = max(scores) - scores[first]
    return scores.index(max(scores)) if lead > max(scores[first], 0.4 / math.sqrt(n)) else first


def _read(nan_policy: str, y: Any, **others: Any) -> list[list[Column]] | None:
    """The columns of y, then of each other argument, on the rows that all of them fill."""
    groups = [[as_column(y, "y")]]
    for name, data in others.items():
        columns = as_table(data).columns if is_table(data) else [as_column(data, name)]
        for column in columns if is_table(data) else ():
            column.name = f"{column.name} of {name}"
        groups.append(columns)
    sources = [
        data for data, group in zip([y, *others.values()], groups, strict=True) for _ in group
    ]
    rows = complete_rows([column for group in groups for column in group], sources, nan_policy)
    if rows is None:
        return None
    kept = iter(rows)
    return [[next(kept) for _ in group] for group in groups]


def _axes(columns: Sequence[Column]) -> list[Axis]:
    """A constant column moves no distance, so it matters only if there is no other."""
    axes = [Axis(column) for column in columns if not column.is_constant()]
    if not axes:
        warn_if_constant(*columns)
    return axes
