"""A measure over a moving window."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._data.column import Column
from gridcop._data.containers import is_from, like_column
from gridcop._data.messages import warn, warn_doubtful
from gridcop._data.options import check_whole
from gridcop._data.tables import as_columns, check_nan_policy, refuse_missing
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.estimator import Estimator
from gridcop._measures.table import named_estimator
from gridcop._ranks.buckets import as_bits
from gridcop._runtime import thresholds
from gridcop._runtime.progress import progress_bar
from gridcop._runtime.threads import thread_map
from gridcop.errors import ConstantInputWarning, TableError, TooFewPairsError
from gridcop.kernels import rolling as kernels
from gridcop.kernels.compiling import Counts, Flags, Vector

__all__ = ["rolling"]

_BATCH_ROWS = 2**16  # the rankings of a batch stay in cache


@shared_paragraphs
def rolling(
    x: ArrayLike,
    y: ArrayLike,
    window: int,
    *,
    measure: str = "xi",
    step: int = 1,
    method: str = "auto",
    kappa: float | None = None,
    resolution: int | None = None,
    level: float | None = None,
    min_pairs: int = 2,
    nan_policy: str = "raise",
) -> Any:
    """A measure of the last `window` rows, at each row.

    Each value equals the single call. A Series whose time index runs backwards is refused.

    Parameters
    ----------
    x : array_like
        The explaining column, with the earliest row first.
    y : array_like
        The explained column, as long as `x`.
    window : int
        The number of rows in a window.
    $measure
    step : int, default 1
        Only every `step`-th window is measured, starting with the first.
    $method_and_kappa
    $resolution
    $tail_level
    min_pairs : int, default 2
        A window with fewer complete pairs than this gives NaN.
    nan_policy : {"raise", "omit", "propagate"}, default "raise"
        "omit" measures the complete pairs among a window's rows; "propagate" gives NaN for a window
        that has a missing value.

    Returns
    -------
    ndarray or Series
        As long as the input, with NaN in the rows where no window ends. A Series keeps its index.

    See Also
    --------
    gridcop.plot.rolling : Draws the result.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> gridcop.rolling([1, 2, 3, 4], [1, 2, 3, 0], 3, measure="rho").tolist()
    [nan, nan, 1.0, -0.5]
    """
    estimator = named_estimator(
        measure, method=method, kappa=kappa, resolution=resolution, level=level
    )
    window, step = check_whole("window", window, 2), check_whole("step", step, 1)
    min_pairs = check_whole("min_pairs", min_pairs, 2, window)
    check_nan_policy(nan_policy)
    pair = as_columns(x, y)
    _refuse_backwards(x, y)
    n = len(pair[0].values)
    if window > n:
        raise TooFewPairsError(
            f"$option is {window:,}, but there are only {n:,} rows.", option="window"
        )
    estimator.check_size(window)
    missing = np.zeros(n, np.bool_)
    for column in pair:
        if nan_policy == "raise":
            refuse_missing(column)
        if column.missing is not None:
            missing |= column.missing

    starts = np.arange(0, n - window + 1, min(step, n), dtype=np.int64)
    before = np.concatenate([[0], np.cumsum(missing)])
    pairs = window - (before[starts + window] - before[starts])
    # Without min_pairs, a window that has no two pairs stays in, and is warned of as undefined.
    least = window if nan_policy == "propagate" else min_pairs * (min_pairs > 2)
    starts, pairs = starts[pairs >= least], pairs[pairs >= least]
    estimator.warn_if_doubtful(max(int(pairs.min(initial=window)), 2), pair)
    out = _measure_windows(estimator, pair, missing, window, starts, pairs == window)

    defined = ~np.isnan(out[starts + window - 1])
    if min_pairs == 2 and (thin := np.count_nonzero(defined & (2 * pairs < window))):
        warn_doubtful(
            f"{thin:,} of {len(starts):,} windows rest on fewer than half their rows, and are "
            "noisier. $option leaves such windows out.",
            option="min_pairs",
        )
    if undefined := np.count_nonzero(~defined):
        text = (
            f"In {undefined:,} of {len(starts):,} windows, x or y is constant or fewer than 2 "
            "pairs are complete, so dependence is undefined there."
        )
        warn(ConstantInputWarning(text))
    labelled = like_column(x, out)
    return like_column(y, out) if labelled is out else labelled


def _refuse_backwards(*sources: Any) -> None:
    for index in (source.index for source in sources if is_from(source, "pandas", "Series")):
        kind = (labels := index.dropna()).inferred_type
        times = kind in ("datetime64", "datetime", "date", "period") or (
            kind == "string" and labels.str.match(r"\d{4}-\d\d-\d\d").all()  # these sort as text
        )
        if times and not labels.is_monotonic_increasing:
            raise TableError(
                "The time index runs backwards, so windows would hold later rows and not earlier "
                "ones. Call .sort_index() first."
            )


def _measure_windows(
    estimator: Estimator[Any],
    pair: tuple[Column, Column],
    missing: Flags,
    window: int,
    starts: Counts,
    complete: Flags,
) -> Vector:
    """Each window's value, in its last row. Short, complete windows are measured in batches."""
    stacked = complete & (window < thresholds.BUCKET_RANKING) & hasattr(estimator, "of_windows")
    out = np.full(len(missing), np.nan)
    size = max(_BATCH_ROWS // window, 1)
    if size >= 128:  # an odd multiple of 64 fills whole vectors, and spreads rows over the cache
        size = size // 128 * 128 + 64

    with progress_bar(total=len(starts), desc="rolling") as bar:

        def run(first: int) -> None:
            batch, fast = starts[first : first + size], stacked[first : first + size]
            if fast.any():
                out[batch[fast] + window - 1] = _of_batch(estimator, pair, batch[fast], window)
            for start in batch[~fast].tolist():
                rows = start + np.flatnonzero(~missing[start : start + window])
                out[start + window - 1] = _of_window(estimator, *(c.take(rows) for c in pair))
            bar.update(len(batch))

        work = len(starts) * window if stacked.any() else window
        thread_map(run, range(0, len(starts), size), work)
    return out


def _of_window(estimator: Estimator[Any], x: Column, y: Column) -> float:
    return math.nan if x.is_constant() or y.is_constant() else estimator.measure(x, y)


def _of_batch(estimator: Any, pair: tuple[Column, Column], starts: Counts, window: int) -> Vector:
    """Rank a batch of windows into one array for each column, and measure them in one call."""
    # The allocator keeps one large block for the next batch, but would give several back.
    stacks, count = [], len(starts)
    for column, room in zip(pair, np.empty((2, 3, count * (window + 1)), np.uint32), strict=True):
        order, level = (part[: count * window].reshape(count, window) for part in room[:2])
        stacks.append((order, level, room[2].reshape(count, -1), np.empty(count, np.int64)))
        kernels.rank_windows(*as_bits(column.values), starts, stacks[-1])
    out = np.full(count, np.nan)
    varying = np.flatnonzero((stacks[0][3] > 1) & (stacks[1][3] > 1))
    estimator.of_windows(*stacks, varying, out)
    return out
