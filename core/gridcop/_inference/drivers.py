"""Which columns drive another: Azadkia and Chatterjee's conditional xi and forward selection."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.categories import as_explanatory
from gridcop._data.column import Categories, Column, warn_if_constant
from gridcop._data.containers import as_column
from gridcop._data.messages import warn
from gridcop._data.options import check_number, check_whole, option_error
from gridcop._data.tables import Table, as_group, as_table, complete_groups, sole_column
from gridcop._docstrings import shared_paragraphs
from gridcop._inference.resampling import shuffled_blocks
from gridcop._inference.series import block_length
from gridcop._measures.xi_adaptive import Adaptive, windows_of
from gridcop._measures.xi_chatterjee import axes_of, joint_xi
from gridcop._ranks.neighbors import Axis
from gridcop._ranks.ranking import Ranking, rank
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.errors import ConstantInputWarning, OptionError, OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Counts, Vector

__all__ = ["conditional_xi", "select_drivers"]

_LEAST_ALPHA = 0.001  # the first step takes 2 / alpha permutations of every column
_ROUNDING = 1e-12
_CLEAR_LEAD = 0.4  # over sqrt(n): more than the adaptive xi of a useless column reaches
_WIDTH_STEP = 6  # the ratio between the widths of window that the first step tries
_SHUFFLES = 20  # of a column, to find what it scores by chance
_REFINEMENTS = 3  # rounds of telling categories apart by the rows that they hold
_SEARCH_COST = 30  # a row's search for neighbours, in rows of ranking


@shared_paragraphs
def conditional_xi(
    x: Any, y: ArrayLike, *, given: Any, block: int | str | None = None, nan_policy: str = "raise"
) -> float:
    """How much of what `given` leaves unexplained in y is explained by x.

    It tends to 0 if y is independent of x once `given` is known, and to 1 if y is a function of
    both together. Rows are near if they share their categories and are close in ranks. In time
    series, rows are also near because they follow each other; with `block`, what x gains from that
    alone is taken off.

    Parameters
    ----------
    x : array_like or data frame
        The explaining column, or a table of them. Unordered categories and words will do too.
    y : array_like
        The explained column.
    given : array_like or data frame
        What is known already: a column or a table, like `x`.
    $block
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        What a missing value in any column does: raise an error, drop its row, or make the result
        NaN.

    Returns
    -------
    float
        The estimate. Like ``xi(method="neighbor")``, on which it is built, it is not clipped to 0
        to 1.

    Raises
    ------
    gridcop.errors.TooFewPairsError
        If `given` leaves too little of y unexplained to be measured with these rows and columns.
    $autocorrelation_error

    References
    ----------
    * M. Azadkia and S. Chatterjee, "A simple measure of conditional dependence", Annals of
      Statistics 49(6), 2021, doi:10.1214/21-AOS2073.

    Examples
    --------
    >>> a, b, c = np.random.default_rng(0).normal(size=(3, 2000))
    >>> gridcop.conditional_xi(b, a + b, given=a) > 0.9
    True
    """
    explaining = as_group(x, "x", as_explanatory), as_group(given, "given", as_explanatory)
    groups = complete_groups(nan_policy, _explained(y), *explaining)
    if groups is None or warn_if_constant(*groups[0]):
        return math.nan
    added, known = axes_of(groups[1]), axes_of(groups[2])
    if not added or not known:
        return math.nan
    target = rank(groups[0][0].values)
    length = _block_length(block, added, groups[0][0], target)
    before, after = joint_xi(known, target), joint_xi(known + added, target)
    if before == 1:
        warn(ConstantInputWarning("y is constant where given is, so nothing is left to explain."))
        return math.nan
    # In the space of all the columns, even a column of `given` seems partly unexplained.
    if _resolution_loss(known, added) > (1 - before) / 2:
        raise TooFewPairsError(
            f"{len(target.level):,} rows are too few to measure what $option leaves unexplained "
            f"(its xi is {before:.3f}): the result would be far too low. Use more rows or fewer "
            "columns, or take the known part out of y.",
            option="given",
        )
    if length:
        before = max(before, float(_chance_scores(known, added, target, length).mean()))
    return (after - before) / (1 - before)


@shared_paragraphs
def select_drivers(
    X: Any,
    y: ArrayLike,
    *,
    max_drivers: int | None = None,
    alpha: float | None = 0.05,
    block: int | str | None = None,
    nan_policy: str = "raise",
) -> dict[Any, float]:
    """Choose the columns that explain y, one at a time, while xi rises by more than chance.

    This is Azadkia and Chatterjee's forward selection, with a test at each step. The first pick
    also gives way to a column whose adaptive xi is clearly, and over twice, as large. The tests
    shuffle rows in a fixed way, so the same data always gives the same selection.

    Parameters
    ----------
    X : array_like or data frame
        The candidates, one to a column. Unordered categories and words will do too. Rows are near
        if they share their categories and are close in ranks.
    y : array_like
        The column to be explained.
    max_drivers : int, optional
        Stop after this many.
    alpha : float or None, default 0.05
        About the chance, at each step, of choosing a column when none adds anything. It is from
        0.001 to 0.5. None chooses for as long as xi rises at all, as Azadkia and Chatterjee do.
    $block
    nan_policy : {"raise", "omit"}, default "raise"
        "omit" drops every row that has a missing value in `X` or `y`.

    Returns
    -------
    dict
        In order of selection, each chosen column's label, or else its position, and the
        ``xi(method="neighbor")`` reached with it, from distances on ranks.

    Raises
    ------
    $autocorrelation_error

    See Also
    --------
    gridcop.plot.drivers : Draws the result.

    References
    ----------
    * M. Azadkia and S. Chatterjee, "A simple measure of conditional dependence", Annals of
      Statistics 49(6), 2021, doi:10.1214/21-AOS2073.

    Examples
    --------
    >>> a, b, c = np.random.default_rng(0).normal(size=(3, 2000))
    >>> sorted(gridcop.select_drivers({"a": a, "b": b, "c": c}, a * c))
    ['a', 'c']
    """
    if max_drivers is not None:
        max_drivers = check_whole("max_drivers", max_drivers, 1)
    if alpha is not None and not _LEAST_ALPHA <= (alpha := check_number("alpha", alpha)) <= 0.5:
        raise option_error("alpha", f"lie between {_LEAST_ALPHA} and 0.5", alpha, OutOfRangeError)
    if nan_policy == "propagate":
        raise OptionError('A selection cannot be NaN, so nan_policy must be "raise" or "omit".')
    table = as_table(X, as_explanatory)
    labels = list(range(len(table.columns))) if table.labels is None else table.labels
    if len(set(labels)) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise ValueError(f"X has more than one column labelled {twice!r}. Rename them.")
    groups = complete_groups(nan_policy, _explained(y), table)
    assert groups is not None
    (y_in_order,), columns = groups
    if warn_if_constant(y_in_order):
        return {}
    named = zip(labels, columns, strict=True)
    left = {label: axis for label, column in named for axis in axes_of([column])}
    length = _block_length(block, list(left.values()), y_in_order, rank(y_in_order.values))
    standard, order = _in_standard_order([y_in_order, *columns])
    explained, *columns = standard if length else (column.take(order) for column in standard)
    target = rank(explained.values)
    left = {k: Axis(column) for k, column in zip(labels, columns, strict=True) if k in left}
    chosen: list[Axis] = []
    reached: dict[Any, float] = {}
    with progress_bar(desc="selecting", unit=" columns") as bar:

        def score(axis: Axis) -> float:
            bar.update()
            return joint_xi([*chosen, axis], target)

        while left and len(chosen) != max_drivers:
            axes = list(left.values())
            scores = thread_map(score, axes, _SEARCH_COST * len(target.level))
            best: int | None = scores.index(max(scores))
            if not chosen:
                best = _first_pick(axes, scores, target, alpha, length, bar.update)
            elif not _is_gain(chosen, axes, scores, max(reached.values()), target, alpha, length):
                best = None
            if best is None:
                break
            label = list(left)[best]
            reached[label] = scores[best]
            chosen.append(left.pop(label))
    return reached


def _explained(y: Any) -> Table:
    y = sole_column(y)
    return Table([as_column(y, "y")], None, y)


def _block_length(block: Any, axes: Sequence[Axis], y: Column, ranked: Ranking) -> int | None:
    columns, rankings = [axis.column for axis in axes], [axis.ranking for axis in axes]
    return block_length(block, [*columns, y], [*rankings, ranked])


def _resolution_loss(known: list[Axis], added: list[Axis]) -> float:
    """The share of a known column that all the columns, itself included, fail to explain.

    Its true value is 0, so it measures what the neighbour search loses in this many dimensions.
    """
    first = next((axis for axis in known if axis.is_ordered), None)
    return 0.0 if first is None else 1 - joint_xi(known + added, first.ranking)


def _first_pick(
    axes: Sequence[Axis],
    scores: list[float],
    y: Ranking,
    alpha: float | None,
    length: int | None,
    tick: Callable[[], object],
) -> int | None:
    """The column with the best score, unless the far less noisy adaptive xi shows that to be luck.

    A driver that acts through an interaction is weak alone, and one of many useless columns can
    outscore it. The selection would then never recover. None if no column beats chance; an `alpha`
    of None makes no test. `tick` is called for each column tried.
    """
    n, best = len(y.level), scores.index(max(scores))

    def each(value: Callable[[Ranking, Ranking], float], target: Ranking) -> list[float]:
        def one(axis: Axis) -> float:
            tick()
            return value(axis.ranking, target)

        return thread_map(one, axes, n * len(axes))

    adaptive = each(Adaptive().value, y)
    if max(adaptive) - adaptive[best] > max(adaptive[best], _CLEAR_LEAD / math.sqrt(n)):
        best = adaptive.index(max(adaptive))
    elif alpha is None and scores[best] <= _ROUNDING:
        return None
    if alpha is None:
        return best
    # By chance, the data is among the top two of 2 / alpha shuffles in a share alpha of cases.
    found, rng = each(_standardised_xi, y), np.random.default_rng(0)
    top_two = [-math.inf, -math.inf]
    for _ in range(math.ceil(2 / alpha) - 1):
        by_chance = max(each(_standardised_xi, y.moved(_shuffle(n, length, rng))))
        top_two = sorted([*top_two, by_chance])[-2:]
        if top_two[0] >= max(found) - _ROUNDING:
            return None
    return best if found[best] > top_two[0] else found.index(max(found))


def _standardised_xi(x: Ranking, y: Ranking) -> float:
    """Xi in units of its noise, at whichever of a few widths of window shows it best."""
    windows, widths = windows_of(x, y), [max(len(x.level) // 4, 2)]
    while widths[-1] >= 2 * _WIDTH_STEP:
        widths.append(widths[-1] // _WIDTH_STEP)
    return max(windows.xi(width) * math.sqrt(width) for width in widths)


def _is_gain(
    chosen: Sequence[Axis],
    axes: Sequence[Axis],
    scores: list[float],
    reached: float,
    y: Ranking,
    alpha: float | None,
    length: int | None,
) -> bool:
    """Whether the best score exceeds the xi reached and, given an `alpha`, that of shuffles."""
    if max(scores) <= reached + _ROUNDING:
        return False
    if alpha is None:
        return True
    from scipy.special import stdtrit

    by_chance = _chance_scores(chosen, [axes[scores.index(max(scores))]], y, length)
    margin = -stdtrit(_SHUFFLES - 1, alpha / len(axes)) * by_chance.std(ddof=1)
    return bool(max(scores) > max(reached, by_chance.mean()) + margin)


def _chance_scores(
    known: Sequence[Axis], added: Sequence[Axis], y: Ranking, length: int | None
) -> Vector:
    """What the added columns score by chance: shuffled, in blocks of this `length` if any."""

    def score(rng: np.random.Generator) -> float:
        rows = _shuffle(len(y.level), length, rng)
        return joint_xi([*known, *(Axis(axis.column.take(rows)) for axis in added)], y)

    seeds = np.random.default_rng(len(known)).spawn(_SHUFFLES)
    return np.array(thread_map(score, seeds, _SEARCH_COST * len(y.level)))


def _shuffle(n: int, length: int | None, rng: np.random.Generator) -> Counts:
    return shuffled_blocks(n, length, rng) if length else rng.permutation(n)


def _in_standard_order(columns: Sequence[Column]) -> tuple[list[Column], Counts]:
    """The columns with categories renumbered, and an order of the rows, both set by the data alone.

    So neither the order of the rows nor the names of the categories change a shuffle. A category is
    known by the rows that it holds, and a row by its values and its categories. The categories are
    then numbered at random: the tests of the first pick look at adjacent ones, which must be no
    more alike in y than any others.
    """
    rng, n = np.random.default_rng(0), len(columns[0].values)
    unordered = {k: c.values for k, c in enumerate(columns) if isinstance(c, Categories)}
    keys = [np.zeros(n, np.int64) if k in unordered else c.values for k, c in enumerate(columns)]
    for _ in range(_REFINEMENTS if unordered else 0):
        marks = rng.integers(2**63, size=n)[_row_levels(keys)]
        for k, codes in unordered.items():
            sums = np.zeros(codes.max() + 1, np.int64)
            np.add.at(sums, codes, marks)
            keys[k] = sums[codes]
    columns = list(columns)
    for k, codes in unordered.items():
        levels = _row_levels([codes, keys[k]])
        keys[k] = rng.permutation(levels.max() + 1)[levels]
        columns[k] = Categories(columns[k].name, keys[k])
    return columns, np.lexsort(keys)


def _row_levels(keys: Sequence[np.ndarray]) -> Counts:
    """The dense rank of each row, by the last key first."""
    order = np.lexsort(keys)
    steps = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
    levels = np.zeros(len(order), np.int64)
    levels[order[1:]] = steps.cumsum()
    return levels
