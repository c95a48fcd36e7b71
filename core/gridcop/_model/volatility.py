"""The volatility filter: past rows, rescaled to the volatility of the period that comes next."""

import math
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gridcop._data.containers import refuse_lazy
from gridcop._data.labels import Labels
from gridcop._data.options import check_number
from gridcop._model.horizons import Horizon
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Flags, Matrix, Vector
from gridcop.limits import MAX_DATED_ROWS
from gridcop.records import LossTable

_DEFAULT_DECAY = 0.94

_LEAST_DECAY = 0.5  # a smaller number is more likely a volatility, or the weight of the last row
_STALE_ROWS = 5  # last rows without a value, which is more than holidays explain
_FIRST_ROWS = 30  # whose mean square starts the filter
_FLOOR = 0.2  # of a column's root mean square, so that a run of stale prices is no zero volatility
_REVERSION_TIME = 6  # of volatility to its long-run level, in multiples of the filter's memory


def check_decay(volatility: Any, table: LossTable, is_fitted: bool) -> float | None:
    if isinstance(volatility, str) and volatility == "auto":
        if not is_fitted or table.values not in ("returns", "prices"):
            return None
        is_long = len(table.losses) >= _FIRST_ROWS
        if table.values == "returns" and is_long and table.losses.max() <= 0:
            raise OptionError(
                "These returns hold no loss at all. If the amounts are losses or prices, say so in "
                "$option. If they are all gains, pass $setting.",
                option="values",
                setting=("volatility", None),
            )
        return _DEFAULT_DECAY
    if volatility is None:
        return None
    is_text = isinstance(volatility, str)
    if is_text or not _LEAST_DECAY <= check_number("volatility", volatility) < 1:
        raise OutOfRangeError(
            f"$option must be a decay from {_LEAST_DECAY} to under 1, such as {_DEFAULT_DECAY}, "
            "not $value. For no filter, pass $setting.",
            option="volatility",
            value=volatility,
            setting=("volatility", None),
        )
    return float(volatility)


def at_next_volatility(table: LossTable, weights: Vector, decay: float | None) -> Any:
    """The rows that a model is fitted to."""
    if decay is None:
        return table.losses
    refuse_lazy(table.losses, "table")
    rows, _ = in_time_order(table, "The volatility filter", " Or pass $setting.", with_gaps=True)
    for j in np.flatnonzero(np.isnan(rows[-_STALE_ROWS:]).all(axis=0))[:1]:
        raise OptionError(
            f"$name has no value in the last {_STALE_ROWS} rows, so its next volatility is not "
            "known. Leave out that risk or those rows, or pass $setting.",
            name=Labels(len(weights), table.labels).name(int(j)),
            setting=("volatility", None),
        )
    return VolatilityFilter.of(rows, weights, decay).rows_before(len(rows))


def in_time_order(
    table: LossTable, purpose: str, advice: str = "", with_gaps: bool = False
) -> tuple[Matrix, np.ndarray | None]:
    """The rows from the earliest on, and their times. `purpose` is what needs that order."""

    def refuse(cause: str) -> NoReturn:
        text = f"{purpose} needs the rows in order of time, but {cause}.{advice}"
        raise OptionError(text, setting=("volatility", None))

    losses, times = table.losses, table.times
    if with_gaps and table.with_gaps is not None:
        losses = table.with_gaps
    if times is None:
        steps = np.diff(np.column_stack([table.losses, table.losses.sum(axis=1)]), axis=0)
        is_sorted = (steps >= 0).all(axis=0) != (steps <= 0).all(axis=0)
        if (is_sorted & (np.count_nonzero(steps, axis=0) >= _FIRST_ROWS)).any():
            refuse("they are sorted by size. Put them in order, or add their dates")
        return losses, None
    if table.with_gaps is not None and not with_gaps:
        times = times[~np.isnan(table.with_gaps).any(axis=1)]
    if np.isnat(times).any():
        refuse(
            f"some dates are missing or ambiguous, or there are over {MAX_DATED_ROWS:,}. Correct "
            "them, or remove their column to take the rows as they stand"
        )
    order = np.argsort(times, kind="stable")
    return losses[order], times[order]


class VolatilityFilter(NamedTuple):
    """Volatilities before each row, and after the last. Each rests only on the rows before it."""

    rows: Matrix
    weights: Vector
    columns: Matrix  # the volatilities of the risks, (n + 1) x d
    total: Vector  # those of the weighted totals
    offset: float  # the share of their volatility that the risks lose by hedging each other
    is_filtered: Flags  # for each column; flags and rare jumps have no volatility to follow

    @classmethod
    def of(
        cls, rows: Matrix, weights: Vector, decay: float, known: int | None = None
    ) -> "VolatilityFilter":
        """The first `known` rows, or else all, also set where the filter starts, and its floor."""
        series = np.column_stack([rows, rows @ weights])
        seen = series[:known][~np.isnan(series[:known, -1])]
        is_filtered = ((seen > seen.min(axis=0)) & (seen < seen.max(axis=0))).any(axis=0)
        is_filtered &= 2 * np.count_nonzero(seen, axis=0) > len(seen)
        units = np.where(seen.any(axis=0), np.abs(seen).max(axis=0), 1)
        usual, start = (((x / units) ** 2).mean(axis=0) for x in (seen, seen[:_FIRST_ROWS]))
        variances = np.maximum(_ewma((series / units) ** 2, start, decay), _FLOOR**2 * usual)
        found = np.where(is_filtered, np.sqrt(variances) * units, 1)
        *sizes, total = np.sqrt(usual) * units
        independent = math.hypot(*(weights * sizes))
        offset = max(1 - total / independent, 0.0) if independent else 0.0
        return cls(rows, weights, found[:, :-1], found[:, -1], offset, is_filtered[:-1])

    def rows_before(self, t: int) -> Matrix:
        """Those rows that have no gap, at the volatilities of row t.

        Columns that are scaled apart hedge each other less well than they did. So as far as they
        offset, each row is moved, by the least amount, to the total that its own filter gives.
        """
        at, weights = np.flatnonzero(~np.isnan(self.rows[:t]).any(axis=1)), self.weights
        rows = self.rows[at]
        scaled = rows * (self.columns[t] / self.columns[at])
        if self.offset:
            gaps = rows @ weights * (self.total[t] / self.total[at]) - scaled @ weights
            sizes = np.abs(scaled).mean(axis=0)
            directions = (sizes / sizes.max()) ** 2 * weights * (self.is_filtered & (rows != 0))
            effects = directions @ weights
            scaled += directions * (self.offset * gaps / np.where(effects, effects, 1))[:, None]
        # High volatility widens the deviations of returns, and leaves their mean as it is.
        return scaled + (rows - scaled).mean(axis=0) * (self.is_filtered & _has_both_signs(rows))


def drifts(rows: Matrix) -> Vector:
    """The part of each column's mean that does not move with its volatility."""
    return rows.mean(axis=0) * _has_both_signs(rows)


def _has_both_signs(rows: Matrix) -> Flags:
    return (rows.min(axis=0) < 0) & (rows.max(axis=0) > 0)


def _ewma(squares: Matrix, start: Vector, decay: float) -> Matrix:
    """The exponentially weighted mean before each row, and after the last. It skips gaps."""
    from scipy.signal import lfilter

    is_seen = ~np.isnan(squares)
    packed = np.take_along_axis(squares, np.argsort(~is_seen, axis=0, kind="stable"), axis=0)
    means = np.vstack([start, lfilter([1 - decay], [1, -decay], packed, 0, [decay * start])[0]])
    return np.vstack([start, np.take_along_axis(means, is_seen.cumsum(axis=0), axis=0)])


def volatility_over(horizon: Horizon, totals: Vector, scaled: Vector, decay: float) -> float:
    """The total's volatility over a horizon, as a multiple of the next row's.

    It returns from that of the `scaled` totals to that of the `totals` as they were.
    """
    share, ratio = _persistence(decay, horizon), math.hypot(*totals) / (math.hypot(*scaled) or 1)
    return math.sqrt(share + (1 - share) * ratio**2)


def volatility_error(decay: float, horizon: Horizon) -> float:
    """The standard error of that volatility, for normal rows."""
    return math.sqrt((1 - decay) / (1 + decay) / 2) * _persistence(decay, horizon)


def _persistence(decay: float, horizon: Horizon) -> float:
    """The weight of the next row's variance in the mean variance over the horizon."""
    rows, kept = max(horizon.mean, 1), 1 - (1 - decay) / _REVERSION_TIME
    return (1 - kept**rows) / (rows * (1 - kept))
