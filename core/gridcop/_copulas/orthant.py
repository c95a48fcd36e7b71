"""The chance that correlated normal or t variables all lie below their limits.

Genz's separation of variables draws each variable within its limit, given the earlier ones.
Botev's tilting shifts those draws to where the chance lies, so a small one keeps its leading
digits. The points are Sobol's, with fixed digital shifts, whose spread estimates the error.
"""

import math
from functools import lru_cache

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.elliptical import NO_VARIANCE, combine, eliminate

_TARGET_ERROR = 5e-5  # the standard error at which sampling stops, as a share of the chance
_SHIFTS, _BITS = 8, 30
_FIRST_POINTS, _MOST_POINTS = 2**8, 2**14  # for each shift
_MOST_VALUES = 2**18  # points times variables, for each shift
_NORMAL_DF = 1e8  # from here on, the scale of a t law is as good as constant
_FARTHEST = 1e100
_MOST_STEPS = 100


def orthant(correlation: Matrix, limits: Vector, df: float) -> tuple[float, float]:
    """P(X <= limits), and its standard error."""
    return _integrate(correlation, limits, df, _MOST_VALUES)


def orthant_near_one(correlation: Matrix, limits: Vector, df: float) -> tuple[float, float]:
    """The same, as 1 less the chances that each variable is the first to pass its limit.

    These are small orthants, so 1 - P keeps its leading digits.
    """
    order, parts = np.argsort(limits, kind="stable"), []
    for k in range(1, len(limits) + 1):
        first, signs = order[:k], np.append(np.ones(k - 1), -1.0)
        signed = correlation[np.ix_(first, first)] * np.outer(signs, signs)
        parts.append(_integrate(signed, limits[first] * signs, df, 2 * _MOST_VALUES // len(limits)))
    chances, errors = np.transpose(parts)
    return 1 - float(chances.sum()), float(errors.sum())


def _integrate(correlation: Matrix, limits: Vector, df: float, values: int) -> tuple[float, float]:
    df = df if df < _NORMAL_DF else math.inf
    d, limits = len(limits), limits.clip(-_FARTHEST, _FARTHEST)
    # Only a small scale lets a t variable fall below a limit that is far down.
    scale = 1.0 if math.isinf(df) else 1 / math.sqrt(1 + min(limits.min(), 0.0) ** 2 / df)
    order, factor = _ordered_cholesky(correlation, scale * limits)
    # Each row bounds the last normal that it involves: its own, unless the matrix is singular.
    last = d - 1 - (np.abs(factor[:, ::-1]) > math.sqrt(NO_VARIANCE)).argmax(axis=1)
    lead = factor[np.arange(d), last]
    factor, limits, rank = factor / lead[:, None], limits[order] / lead, int(last.max()) + 1
    with np.errstate(all="ignore"):
        tilt, scale = _minimax_tilt(factor[:rank, :rank], limits[:rank], scale, df)
        sums, done, size = np.zeros(_SHIFTS), 0, _FIRST_POINTS
        while True:
            cube = _shifted_sobol(rank, done, size)
            scales, logs = _scales(df, scale, done, size)
            logs = logs + _log_weights(factor, limits, last, lead > 0, tilt, scales, cube)
            sums += np.exp(logs).reshape(_SHIFTS, -1).sum(axis=1)
            chance = float(sums.mean()) / size
            spread = float(np.std(sums / sums.mean())) / math.sqrt(_SHIFTS - 1) if chance else 0.0
            if spread <= _TARGET_ERROR or size >= _MOST_POINTS or 2 * size * d > values:
                return chance, spread * chance
            done, size = size, 2 * size


def _mills(c: Vector) -> Vector:
    """Minus the mean of a standard normal, given that it is below c."""
    from scipy.special import erfcx

    return math.sqrt(2 / math.pi) / erfcx(-c / math.sqrt(2))


def _ordered_cholesky(correlation: Matrix, limits: Vector) -> tuple[Index, Matrix]:
    """An order that takes the tightest limit next, and its Cholesky factor."""
    d = len(limits)
    order, factor, left, means = np.arange(d), np.zeros((d, d)), np.ones(d), np.zeros(d)
    for k in range(d):
        free = k + np.flatnonzero(left[k:] > NO_VARIANCE)
        if len(free) == 0:
            break
        room = (limits - means)[order[free]] / np.sqrt(left[free])
        eliminate(correlation, order, factor, left, k, int(free[room.argmin()]))
        means[order] -= factor[:, k] * _mills(room.min())
    return order, factor


def _minimax_tilt(factor: Matrix, limits: Vector, scale: float, df: float) -> tuple[Vector, float]:
    """The shifts of the normals, and the scale, that make the largest weight least.

    Newton's method solves c = scale * limits + (factor factor' - I) mills(c) for the tilted limits
    c, by lowering the log of that weight. It need not get there: any shift gives the right mean.
    """
    from scipy.special import erfcx, log_ndtr

    d = len(limits)
    coupling = factor @ factor.T - np.eye(d)

    def log_weight(c: Vector) -> tuple[float, Vector, float]:
        mills = _mills(c)
        pull = float(limits @ mills)
        log_scale = math.asinh(pull / (2 * df))
        best = float(np.exp(log_scale))
        radial = df * (log_scale - np.expm1(2 * log_scale) / 2) if log_scale else 0.0
        # log_ndtr(c) - c mills - mills^2 / 2, in a form that does not cancel far down.
        far = np.log(erfcx(-c / math.sqrt(2)) / 2) - (c + mills) ** 2 / 2
        own = np.where(c < 0, far, log_ndtr(c) - mills * (c + mills / 2)).sum()
        return own + np.square(factor.T @ mills).sum() / 2 + best * pull + radial, mills, best

    c = np.clip(scale * limits, -40.0, 0.0)
    level, mills, scale = log_weight(c)
    for _ in range(_MOST_STEPS):
        error = c - scale * limits - coupling @ mills
        if (np.abs(error) < 1e-6 * (1 + np.abs(c))).all():
            break
        slope = coupling + np.outer(scale * limits, scale * limits) / (df * (1 + scale * scale))
        fall = (mills * (c + mills)).clip(0, 1 - 1e-12)
        try:
            step = np.linalg.solve(np.eye(d) + slope * fall, error)
        except np.linalg.LinAlgError:
            break
        trials = (c - step / 2**k for k in range(30))
        lower = next((trial for trial in trials if log_weight(trial)[0] < level), None)
        if lower is None:
            break
        c, (level, mills, scale) = lower, log_weight(lower)
    return mills - factor.T @ mills, scale


def _log_weights(
    factor: Matrix,
    limits: Vector,
    last: Index,
    is_upper: Index,
    tilt: Vector,
    scales: Vector,
    cube: Matrix,
) -> Vector:
    from scipy.special import log_ndtr, ndtri_exp

    normals, logs, centre = np.empty_like(cube), np.zeros_like(scales), np.empty_like(scales)
    for k, shift in enumerate(tilt):
        log_low: Vector | float = -math.inf
        log_high: Vector | float = 0.0
        for row in np.flatnonzero(last == k):
            combine(factor[row], k, normals, 0, centre)
            edge = log_ndtr(limits[row] * scales - centre - shift)
            if is_upper[row]:
                log_high = np.minimum(log_high, edge)
            else:
                log_low = np.maximum(log_low, edge)
        cut = 0.0 if isinstance(log_low, float) else np.exp(np.fmin(log_low - log_high, 0.0))
        logs += log_high + np.log1p(-cut)
        if k + 1 < len(tilt):
            level = log_high + np.log(cut + (1 - cut) * cube[k + 1])
            normals[k] = shift + ndtri_exp(np.clip(level, -1e100, -1e-300))
            logs += shift * (shift / 2 - normals[k])
    return logs


def _scales(df: float, mode: float, start: int, stop: int) -> tuple[Vector, Vector]:
    """Draws of sqrt(chi-square / df) about a mode, and their log weights.

    They come from a gamma law, whose heavier upper tail keeps the weights bounded.
    """
    if math.isinf(df):
        return np.ones(_SHIFTS * (stop - start)), np.zeros(1)
    gammas = _gammas(df, start, stop)
    scales = mode * gammas
    front = math.lgamma(df) - math.lgamma(df / 2) + math.log(2) - df / 2 * math.log(2 * df)
    return scales, front + df * (math.log(mode) + gammas - scales**2 / 2)


@lru_cache(maxsize=32)
def _gammas(df: float, start: int, stop: int) -> Vector:
    from scipy.special import gammaincinv

    return gammaincinv(df, _shifted_sobol(1, start, stop)[0]) / df


def _shifted_sobol(dim: int, start: int, stop: int) -> Matrix:
    """Sobol's points from `start` to `stop` under each shift, one row a coordinate."""
    points = _sobol(dim, stop)[:, None, start:]
    shifts = np.random.PCG64(0).random_raw((dim, _SHIFTS, 1)) >> np.uint64(64 - _BITS)
    return ((points ^ shifts.astype(np.uint32)).reshape(dim, -1) + 0.5) / 2**_BITS


@lru_cache(maxsize=32)
def _sobol(dim: int, size: int) -> Index:
    return (sobol_points(dim, size) * 2**_BITS).astype(np.uint32, order="C")


def sobol_points(dim: int, size: int) -> Matrix:
    """The first points of Sobol's sequence, one row a coordinate."""
    from scipy.stats import qmc

    # Before 1.15, scipy lets a second thread read its table of directions while the first fills it.
    # Any lock would do, but this one is safe across a fork.
    with global_compiler_lock:
        engine = qmc.Sobol(dim, scramble=False)
    return engine.random(size).T
