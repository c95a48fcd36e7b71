"""Refusing trends, cycles and seasons, since a model takes its rows as independent and alike."""

import math

import numpy as np

from gridcop._data.losses.row_times import Times
from gridcop._data.messages import setting
from gridcop._model.horizons import Horizon
from gridcop._model.sampler import HISTORICAL, Sampler, row_totals
from gridcop._model.volatility import in_time_order
from gridcop._printing import brief_amount
from gridcop._ranks.ranking import centred_ranks, rank
from gridcop.errors import TableError
from gridcop.kernels.compiling import Vector

_SIGNIFICANCE = 0.001  # of the tests of independence, which use ranks and so hold for any tail
_FEWEST_RUNS = 5  # stretches of the table as long as the horizon
_MATERIAL_GROWTH = 0.2  # by which the latest level of the losses differs from their mean
_MATERIAL_SPREAD = 2  # times the variance of a sum of independent rows
_MATERIAL_SEASON = 1 / 3  # of the variance


def refuse_trend(sampler: Sampler) -> None:
    """Stop if losses have grown or shrunk so far that the table no longer describes the next."""
    from scipy.special import stdtr

    dated = _dated_totals(sampler)
    if dated is None or (totals := dated[0]).min() < 0 or not np.ptp(totals):
        return
    n, times = len(totals), np.linspace(-1, 1, len(totals))
    rho = np.corrcoef(times, _ranks(totals))[0, 1]
    chance = 2 * stdtr(n - 2, -abs(rho) * math.sqrt((n - 2) / max(1 - rho**2, 1e-300)))
    capped = np.minimum(totals / (top := np.quantile(totals[totals > 0], 0.95)), 1)
    change, mean = np.polyfit(times, capped, 1)
    if chance < _SIGNIFICANCE and change * np.sign(rho) > _MATERIAL_GROWTH * mean:
        first, last = (brief_amount(top * np.mean(x)) for x in np.array_split(capped, 3)[::2])
        raise TableError(
            f"The losses {'grow' if change > 0 else 'shrink'} over time: a usual total is {first} "
            f"in the first third of the rows, and {last} in the last. A model of them all would "
            "not describe the next period. Bring past losses to today's prices and exposure, or "
            "use only the recent ones. For the past as it was, pass $setting, or remove the dates.",
            setting=("family", HISTORICAL),
        )


def refuse_dependent_rows(sampler: Sampler, horizon: Horizon) -> None:
    """Stop if the table's own sums over the horizon are unlike those of independent rows."""
    if horizon.mean < 2 or (dated := _dated_totals(sampler)) is None:
        return
    totals, times = dated[0] / (np.abs(dated[0]).max() or 1), dated[1]
    if (ratio := _variance_ratio(totals, horizon)) > _MATERIAL_SPREAD:
        cause = f"a trend or a cycle: their sums vary {math.sqrt(ratio):.1f} times as widely"
    elif (
        horizon.law is None
        and (share := _seasonal_share(totals, times, horizon)) > _MATERIAL_SEASON
    ):
        cause = f"seasons: whole years vary only {math.sqrt(1 - share):.1f} times as widely"
    else:
        return
    raise TableError(
        f"The rows have {cause} as those that $option would draw. Sum the table itself, with "
        "$other, or take that pattern out of the losses. To draw the rows as they are all the "
        "same, pass $setting.",
        option="horizon",
        other=setting("period", "year"),
        setting=("family", HISTORICAL),
    )


def _variance_ratio(totals: Vector, horizon: Horizon) -> float:
    """Of sums of consecutive rows to sums of independent ones. It is 1 if it could be chance."""
    from scipy.special import chdtrc

    if (runs := len(totals) // (length := round(horizon.mean))) < _FEWEST_RUNS:
        return 1.0
    totals = totals[-runs * length :]
    of_sums, of_ranks = (
        length * x.reshape(runs, -1).mean(axis=1).var(ddof=1) / (x.var() or 1)
        for x in (totals, _ranks(totals))
    )
    if chdtrc(runs - 1, of_ranks * (runs - 1)) > _SIGNIFICANCE:
        return 1.0
    of_rows, of_count = length * totals.var(), horizon.counts.var() * totals.mean() ** 2
    return float((of_sums * of_rows + of_count) / (of_rows + of_count))


def _seasonal_share(totals: Vector, times: Times, horizon: Horizon) -> float:
    """The share of the rows' variance that their months explain, if a sum takes in every month."""
    from scipy.special import chdtrc

    years = (times[-1] - times[0]) / np.timedelta64(365, "D")
    _, months = np.unique(times.astype("datetime64[M]").astype(np.int64) % 12, return_inverse=True)
    n, sizes = len(totals), np.bincount(months)
    if years < 2 or len(sizes) < 2 or horizon.mean < 0.9 * n / (years + 1):
        return 0.0
    of_totals, of_ranks = (
        (np.bincount(months, x - x.mean()) ** 2 / sizes).sum() / n / (x.var() or 1)
        for x in (totals, _ranks(totals))
    )
    is_clear = chdtrc(len(sizes) - 1, of_ranks * (n - 1)) < _SIGNIFICANCE  # Kruskal-Wallis
    return float(1 - (1 - of_totals) * (n - 1) / (n - len(sizes))) if is_clear else 0.0


def _dated_totals(sampler: Sampler) -> tuple[Vector, Times] | None:
    """The totals from the earliest on, with their dates, if a model takes them as independent."""
    times = sampler.table.times
    is_plain = sampler.fit.volatility is None and sampler.fit.family != HISTORICAL
    if not is_plain or times is None or np.isnat(times).any():
        return None
    rows, ascending = in_time_order(sampler.table, "A model")
    times = np.asarray(ascending)
    # Rows of one date may be sorted by size, so their order must not count.
    shuffled = np.random.default_rng(0).permutation(len(rows))
    totals = row_totals(rows, sampler.weights)
    by_size = np.lexsort((totals, times))[shuffled]
    return totals[by_size[np.argsort(times[by_size], kind="stable")]], times


def _ranks(values: Vector) -> Vector:
    return centred_ranks(rank(values), float)
