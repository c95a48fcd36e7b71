"""Rows of calm and of stormy times, brought to the volatility of the period that comes next."""

import math
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gridcop._inputs.containers import refuse_lazy
from gridcop._inputs.options import check_number, refusal
from gridcop._model.horizons import Horizon
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_DATED_ROWS
from gridcop.records import LossTable

DEFAULT_DECAY = 0.94

_LEAST_DECAY = 0.5  # a smaller number is more likely a volatility, or the weight of the last row
_FIRST_ROWS = 30  # whose mean square starts the filter
_FLOOR = 0.2  # of a column's root mean square, so that a run of stale prices is no zero volatility
_SLOWER = 6  # times as slowly as the filter forgets, volatility returns to its long-run level


def check_decay(volatility: Any, table: LossTable, is_fitted: bool) -> float | None:
    if isinstance(volatility, str) and volatility == "auto":
        return DEFAULT_DECAY if is_fitted and table.values in ("returns", "prices") else None
    if volatility is None:
        return None
    if (
        isinstance(volatility, str)
        or not _LEAST_DECAY <= check_number("volatility", volatility) < 1
    ):
        need = f"be a decay from {_LEAST_DECAY} to under 1, such as {DEFAULT_DECAY}, or none"
        raise refusal("volatility", need, volatility, OutOfRangeError)
    return float(volatility)


def at_next_volatility(table: LossTable, weights: Vector, decay: float | None) -> Any:
    """The rows that a model is fitted to."""
    if decay is None:
        return table.losses
    refuse_lazy(table.losses, "table")
    rows, _ = in_time_order(table, "The volatility filter", " Or pass $setting.")
    return Filter.of(rows, weights, decay).rows_before(len(rows))


def in_time_order(table: LossTable, user: str, way: str = "") -> tuple[Matrix, np.ndarray | None]:
    """The complete rows from the earliest on, and their times. `user` is what needs that order."""

    def refuse(cause: str) -> NoReturn:
        text = f"{user} needs the rows in order of time, but {cause}.{way}"
        raise OptionError(text, setting=("volatility", None))

    losses, times = table.losses, table.times
    if times is None:
        steps = np.diff(np.column_stack([losses, losses.sum(axis=1)]), axis=0)
        is_sorted = (steps >= 0).all(axis=0) != (steps <= 0).all(axis=0)
        if (is_sorted & (np.count_nonzero(steps, axis=0) >= _FIRST_ROWS)).any():
            refuse("they are sorted by size. Put them in order, or add their dates")
        return losses, None
    if table.with_gaps is not None:
        times = times[~np.isnan(table.with_gaps).any(axis=1)]
    if np.isnat(times).any():
        refuse(
            f"some dates are missing or ambiguous, or there are over {MAX_DATED_ROWS:,}. Correct "
            "them, or remove their column to take the rows as they stand"
        )
    order = np.argsort(times, kind="stable")
    return losses[order], times[order]


class Filter(NamedTuple):
    """Volatilities before each row, and after the last. Each rests only on the rows before it.

    Attributes:
        columns: (n + 1) x d.
        total: n + 1, of the weighted totals.
        offset: The share of their volatility that the risks lose by hedging each other.
    """

    rows: Matrix
    weights: Vector
    columns: Matrix
    total: Vector
    offset: float

    @classmethod
    def of(cls, rows: Matrix, weights: Vector, decay: float, known: int | None = None) -> "Filter":
        """The first `known` rows, or else all, also set where the filter starts, and its floor."""
        from scipy.signal import lfilter

        series = np.column_stack([rows, rows @ weights])
        units = np.abs(series[:known]).max(axis=0)
        squares = (series / np.where(units, units, 1)) ** 2
        usual, start = squares[:known].mean(axis=0), squares[:known][:_FIRST_ROWS].mean(axis=0)
        later = lfilter([1 - decay], [1, -decay], squares, axis=0, zi=[decay * start])[0]
        found = np.sqrt(np.maximum([start, *later], _FLOOR**2 * usual)) * units
        # Rare jumps have no volatility to follow.
        found[:, 2 * np.count_nonzero(series[:known], axis=0) <= len(series[:known])] = 1
        *sizes, total = np.sqrt(usual) * units
        apart = math.hypot(*(weights * sizes))
        offset = max(1 - total / apart, 0.0) if apart else 0.0
        return cls(rows, weights, found[:, :-1], found[:, -1], offset)

    def rows_before(self, t: int) -> Matrix:
        """Those rows, at the volatilities of row t.

        Columns that are scaled apart hedge each other less well than they did. So as far as they
        offset, each row is moved, by the least amount, to the total that its own filter gives.
        """
        rows, weights = self.rows[:t], self.weights
        scaled = rows * (self.columns[t] / self.columns[:t])
        if self.offset:
            gaps = rows @ weights * (self.total[t] / self.total[:t]) - scaled @ weights
            sizes = np.abs(scaled).mean(axis=0)
            arms = (sizes / sizes.max()) ** 2 * weights * (rows != 0)
            reach = arms @ weights
            scaled += arms * (self.offset * gaps / np.where(reach, reach, 1))[:, None]
        return scaled


def mean_over(horizon: Horizon, totals: Vector, scaled: Vector, decay: float) -> float:
    """The total's volatility over a horizon, as a multiple of the next row's.

    It returns from that of the `scaled` totals to that of the `totals` as they were.
    """
    share, ratio = _share_of_today(decay, horizon), math.hypot(*totals) / (math.hypot(*scaled) or 1)
    return math.sqrt(share + (1 - share) * ratio**2)


def relative_error(decay: float, horizon: Horizon) -> float:
    """The standard error of that volatility, for normal rows."""
    return math.sqrt((1 - decay) / (1 + decay) / 2) * _share_of_today(decay, horizon)


def _share_of_today(decay: float, horizon: Horizon) -> float:
    rows, kept = max(horizon.mean, 1), 1 - (1 - decay) / _SLOWER
    return (1 - kept**rows) / (rows * (1 - kept))
