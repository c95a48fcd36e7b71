"""Rows in order of time: detecting autocorrelation, and checking or choosing the option `block`.

Sorting independent rows makes them autocorrelated too, but harms no test, so the two must be told
apart. A sort leaves a column in order, or on a few straight pieces with independent noise about
them, while a time series is better forecast from its past. All of this works on `centred_ranks`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.column import Column
from gridcop._data.messages import listed, setting, warn_doubtful
from gridcop._data.options import check_whole, option_error
from gridcop._data.tables import as_table
from gridcop._ranks.ranking import Ranking, centred_ranks, rank
from gridcop.errors import OptionError
from gridcop.kernels.compiling import Matrix, Vector

_FEWEST_BLOCKS, _FEWEST_CHOSEN_BLOCKS = 4, 8  # for a length that is given, and for "auto"
# The usual rule for a block's length gives the least error in a variance, but leaves it too low.
# This factor was fitted for the size of tests on AR(1) series.
_LENGTH_FACTOR = 2.0
_FEWEST_LAGS = 4  # mean lags in a block, since blocks miss about mean lag / length of a variance

_HARMFUL_VARIANCE = 0.3  # with this much more variance, a test at 5 % rejects 8.6 %
# In a longer series, a middle stretch is used for the short lags, and every k-th row for the long.
_MOST_ROWS = 2**14
_MANY_STEPS = 20  # too many to go one way by chance
_MOST_PIECES, _SHORTEST_PIECE = 50, 4

# These were fitted on sorted normal rows, against AR(1) series, walks and jumps that fade.
_SIGNIFICANT = 3.0  # the standard deviations that tell a column's autocorrelations from chance
_SIGNIFICANT_JUMPS = 2.2  # the same for the jumps at the ends of sorted groups
_PIECE_COST, _SMALL_SAMPLE_COST = 2.5, 100  # a piece counts as 2.5 + 100 / n coefficients a column
_LEAST_NOISE = 0.15  # of the variance of the steps from row to row


def block_length(
    block: Any, columns: Sequence[Column], rankings: Sequence[Ranking], *, volatility: bool = True
) -> int | None:
    """The option `block`, checked or chosen, for the last column against each of the others.

    None stands for independent rows. Series that need blocks, or longer ones, are refused. With
    `volatility`, so are those that are autocorrelated only in the size of their values.
    """
    n = len(columns[-1].values)
    if isinstance(block, str) and block != "auto":
        raise option_error("block", 'be a number of rows or "auto"', block)
    if block is not None and not isinstance(block, str):
        block = check_whole("block", block, 1, max(n // _FEWEST_BLOCKS, 1))
    if block == 1:
        return None
    y, longest = centred_ranks(rankings[-1], float), max(n // _FEWEST_CHOSEN_BLOCKS, 1)
    lags = {}
    for k, x in enumerate(centred_ranks(ranking, float) for ranking in rankings[:-1]):
        if block or (_are_series(x, y, volatility) and not _is_sorted_sum(columns[k], columns[-1])):
            # Volatility is only a part of the variance, so the longest blocks are enough for it.
            of_volatility = _mean_lag(np.abs([x, y])) if volatility else 0.0
            lags[k] = max(_mean_lag(np.array([x, y])), min(of_volatility, longest / _FEWEST_LAGS))
    if not lags:
        return None
    worst = max(lags, key=lambda k: lags[k])
    least = math.ceil(_FEWEST_LAGS * lags[worst])
    if block == "auto":
        best = math.ceil(_LENGTH_FACTOR * lags[worst] ** (2 / 3) * n ** (1 / 3))
        block = max(min(max(best, least), longest), 1)
    if block is None and any(_is_sorted_within(r, rankings[-1]) for r in rankings[:-1]):
        return None
    if block is None or least > min(block, longest):
        names = listed([columns[worst].name, columns[-1].name])
        raise _autocorrelation_error(names, max(least, 2), longest)
    return block if block > 1 else None


def _autocorrelation_error(names: str, least: int, longest: int) -> OptionError:
    way_out = f"pass $auto, or blocks of at least {least:,} rows."
    if least > longest:
        way_out = "use differences or returns, or take out the season: no $option is long enough."
    return OptionError(
        "$name are autocorrelated, in their values or their volatility. Such series look dependent "
        f"when they are not. If the rows are in order of time, {way_out} If they are independent, "
        "and only sorted or grouped, pass $one.",
        name=names,
        option="block",
        auto=setting("block", "auto"),
        one=setting("block", 1),
    )


def warn_of_autocorrelation(table: Any) -> None:
    """Warn if two or more columns are strongly autocorrelated, like prices, and not just sorted."""
    columns = [c if c.missing is None else c.take(~c.missing) for c in as_table(table).columns]
    columns = [c for c in columns if len(c.values) > 2]
    warn_of_ranked_series(columns, (rank(c.values) for c in columns))


def warn_of_ranked_series(columns: Sequence[Column], rankings: Iterable[Ranking]) -> None:
    """`warn_of_autocorrelation`, for complete columns that are already ranked."""
    scores = (centred_ranks(ranking, float) for ranking in rankings)
    scored = zip(columns, scores, strict=True)
    names = [column.name for column, own in scored if _are_series(own, own, volatility=False)]
    if len(names) > 1:
        warn_doubtful(
            "$name are strongly autocorrelated. If the rows are in order of time, such series "
            "often look dependent when they are not. Measure differences or returns.",
            name=listed(names),
        )


def _are_series(x: Vector, y: Vector, volatility: bool) -> bool:
    """Whether both are autocorrelated enough to mislead a test, and not merely sorted."""
    views = [slice(None)]
    if (n := len(x)) > _MOST_ROWS:
        start = (n - _MOST_ROWS) // 2
        views = [slice(start, start + _MOST_ROWS), slice(None, None, n // _MOST_ROWS + 1)]
    for view in views:
        pair = np.array([x[view], y[view]])
        if _inflates_variance(pair) or (volatility and _inflates_variance(pair := np.abs(pair))):
            if _is_sorted_by(x, y) or _is_sorted_by(y, x):
                return False
            if _fit_better_as_series(pair):
                return True
    return False


def _inflates_variance(pair: Matrix) -> bool:
    """Whether autocorrelation adds a harmful share to the variance of the pair's correlation.

    By Bartlett's formula, it adds twice the sum of the products of their autocorrelations. The sum
    runs to lag 1, 2, 4 and so on, and counts where both columns' are significant.
    """
    n, pair = pair.shape[1], _standardised(pair)
    lags = 2 ** np.arange(min(n // 4, 2 * math.isqrt(n)).bit_length())
    each = _lagged_sums(pair)[:, 1:]
    alike = np.sum(pair[0] * pair[1]) ** 2 / n  # in dependent columns, the noise agrees too
    harmful = 2 * np.cumsum(each[0] * each[1] - alike)[lags - 1] > _HARMFUL_VARIANCE
    if not harmful.any():
        return False
    found, chance = (a.cumsum(axis=1)[:, lags - 1] for a in (each**2, _lagged_sums(pair**2)[:, 1:]))
    variance = 2 / (9 * lags)  # the cube root of a mean of squares is near normal
    significant = found > chance * (1 - variance + _SIGNIFICANT * np.sqrt(variance)) ** 3
    return bool((harmful & significant.all(axis=0)).any())


def _mean_lag(pair: Matrix) -> float:
    """The mean lag, weighted by the product of the two autocorrelations.

    Lags count while neither autocorrelation could be chance, and up to the last octave of lags in
    which both are significant again, as with seasons.
    """
    n, each = pair.shape[1], np.abs(_lagged_sums(_standardised(pair))[:, 1:])
    reach = int(np.append(each.min(axis=0) > 2 / math.sqrt(n), False).argmin())
    for end in 2 ** np.arange(1, (n // 4).bit_length()):
        chance = (1 + 2 * np.sum(each[:, : end // 2] ** 2, axis=1)) / n  # Bartlett's variance
        if (np.mean(each[:, end // 2 : end] ** 2, axis=1) > 4 * chance).all():
            reach = max(reach, int(end))
    products = each.prod(axis=0)[:reach]
    return float(2 * (np.arange(1, reach + 1) * products).sum() / (1 + 2 * products.sum()))


def _lagged_sums(series: Matrix) -> Matrix:
    """For each row, the sum of its products with itself at lags from 0."""
    n = series.shape[1]
    return np.fft.irfft(np.abs(np.fft.rfft(series, 1 << (2 * n - 1).bit_length())) ** 2)[:, :n]


def _standardised(pair: Matrix) -> Matrix:
    """Centred and scaled, so that the lagged sums are autocorrelations. A constant has none."""
    pair = pair - pair.mean(axis=1, keepdims=True)
    return pair / np.maximum(np.linalg.norm(pair, axis=1, keepdims=True), 1e-6)


def _is_sorted_by(key: Vector, other: Vector) -> bool:
    """Whether `key` runs one way, or does so within groups at whose ends the other column jumps."""
    steps, jumps = np.diff(key), np.abs(np.diff(other))
    back, forth = sorted((jumps[steps > 0], jumps[steps < 0]), key=len)
    if not len(back):
        return True
    chance = _SIGNIFICANT_JUMPS * jumps.std() / math.sqrt(len(back))
    return 3 * len(back) < len(forth) and bool(back.mean() > forth.mean() + chance)


def _is_sorted_sum(x: Column, y: Column) -> bool:
    """Whether the rows are in order of x + y."""
    with np.errstate(invalid="ignore", over="ignore"):
        sums = x.values.astype(np.float64) + y.values
        steps = np.diff(sums) / np.maximum(np.abs(sums[1:]), 1e-300)
    return bool((steps > -1e-12).all() != (steps < 1e-12).all())  # up to rounding, and not constant


def _is_sorted_within(key: Ranking, y: Ranking) -> bool:
    """Whether the rows are sorted by `key` and then by y, as rows in order of time would not be."""
    steps = np.sign(np.diff(key.level.astype(np.int64)))
    within = np.sign(np.diff(y.level.astype(np.int64)))[steps == 0]
    one_way = all(abs(signs.sum()) == np.count_nonzero(signs) for signs in (steps, within))
    return one_way and int(np.count_nonzero(within)) >= _MANY_STEPS


def _fit_better_as_series(pair: Matrix) -> bool:
    """Whether autoregression fits better than straight pieces, or those leave autocorrelation."""
    noise, bic = _piecewise_residuals(pair)
    return sum(map(_bic_as_series, pair)) < bic or _inflates_variance(noise)


def _bic(noise: Vector, coefficients: float, floor: float) -> float:
    """The Bayesian information criterion."""
    n = len(noise)
    return n * math.log(np.mean(noise**2) + floor) + coefficients * math.log(n)


def _least_noise(column: Vector) -> float:
    """A floor for residual variance: pieces fit a flag's runs, or fading jumps, almost exactly."""
    return float(_LEAST_NOISE * np.diff(column).var()) + 1


def _bic_as_series(column: Vector) -> float:
    """The BIC of the best forecast about a line, from the means of the last 1, 4, 16, ... rows."""
    n, floor, series = len(column), _least_noise(column), _detrended(column)
    sums, rows = np.append(0.0, series.cumsum()), np.arange(n)
    starts = np.maximum(rows - 4 ** np.arange(n.bit_length() // 2)[:, None], 0)
    means = (sums[rows] - sums[starts]) / np.maximum(rows - starts, 1)
    means[:, 0] = series[0] / 2  # the first row has no past
    pasts = (means[:k].T for k in range(1, len(means) + 1))
    return min(
        _bic(series - past @ np.linalg.lstsq(past, series, rcond=None)[0], k, floor)
        for k, past in enumerate(pasts, 2)
    )


def _piecewise_residuals(pair: Matrix) -> tuple[Matrix, float]:
    """The residuals from the best straight pieces, cut alike in both columns, and their BIC."""
    n, floors, noise = pair.shape[1], [*map(_least_noise, pair)], _detrended(pair)
    weights = 1 / (noise.var(axis=1) + floors)

    def bic(pieces: int) -> float:
        coefficients = 1 + (_PIECE_COST + _SMALL_SAMPLE_COST / n) * (pieces - 1)
        return sum(_bic(noise[k], coefficients, floor) for k, floor in enumerate(floors))

    best, cuts = (noise.copy(), bic(1)), {(0, n): _best_cut(noise, weights)}
    while len(cuts) < min(_MOST_PIECES, n // (2 * _SHORTEST_PIECE)):
        start, stop = max(cuts, key=lambda piece: cuts[piece])
        gain, cut = cuts.pop((start, stop))
        if not gain:
            break
        for piece in ((start, start + cut), (start + cut, stop)):
            rows = noise[:, slice(*piece)]
            rows[:] = _detrended(rows)
            cuts[piece] = _best_cut(rows, weights)
        if (found := bic(len(cuts))) < best[1]:
            best = noise.copy(), found
    return best


def _detrended(series: NDArray[np.float64]) -> NDArray[np.float64]:
    """The residuals from a straight line, along the last axis."""
    time = np.arange(series.shape[-1]) - (series.shape[-1] - 1) / 2
    slope = np.mean(time * series, axis=-1, keepdims=True) / np.mean(time**2)
    return series - series.mean(axis=-1, keepdims=True) - slope * time


def _best_cut(noise: Matrix, weights: Vector) -> tuple[float, int]:
    """The most that two lines take off the sums of squares, and the row where the second starts."""
    if noise.shape[1] < 2 * _SHORTEST_PIECE:
        return 0.0, 0
    k = np.arange(1.0, noise.shape[1] + 1)

    def explained(series: Matrix) -> Vector:
        sums = series.cumsum(axis=1)
        slopes = (k * series).cumsum(axis=1) - sums * (k + 1) / 2
        squares = sums**2 / k + 12 * slopes**2 / np.maximum(k**3 - k, 1)
        return (weights @ squares)[_SHORTEST_PIECE - 1 : -_SHORTEST_PIECE]

    gains = explained(noise) + explained(noise[:, ::-1])[::-1]
    return float(gains.max()), int(gains.argmax()) + _SHORTEST_PIECE
