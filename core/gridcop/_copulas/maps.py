"""The measure-preserving maps of [0, 1] of a perfect-dependence copula, held as straight pieces.

A function is traced into pieces from its values alone. Single points carry no mass, so 0 and 1 are
never evaluated and a value at a jump is ignored.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gridcop._copulas.mass import as_matrix
from gridcop._copulas.shuffle import Shuffle
from gridcop._data.containers import is_row
from gridcop._data.reals import as_reals
from gridcop.errors import LengthMismatchError, NotACopulaError
from gridcop.kernels import singular
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.kernels.singular import ROUNDING, mark_bends, simple_fractions

_MEASURE_TOLERANCE = 1e-7
_SAME_HEIGHT = 1e-12  # heights that differ by less differ by rounding

# Tracing a function.
_FIRST_INTERVALS = 4096
_PROBES = np.array([0.0, 0.3247179572447460, 0.6823278038280193, 1.0])  # to miss any period
_JUMP_WIDTH = 2.0**-46  # a piece this narrow is a jump
_CURVE_TOLERANCE = 1e-10
_MAX_BREAKS = 20_000
_MAX_CURVE_INTERVALS = 500_000

_Function = Callable[[Vector], Vector]


class Map:
    """A map f, and the measures of (X, f(X)) for a uniform X.

    `pieces` has a row (x0, x1, y0, y1) for each straight piece. `corners` is 1 / slope where f
    meets (0, 0) and (1, 1), or 0 where it does not; for a curve it is finer than the pieces.
    """

    def __init__(self, pieces: Matrix, corners: Vector | None = None) -> None:
        self.pieces = pieces
        x0, x1, y0, y1 = pieces.T
        rises = y1 >= y0
        continues = (rises[1:] == rises[:-1]) & np.where(
            rises[1:], y0[1:] >= y1[:-1], y0[1:] <= y1[:-1]
        )
        self.branches = np.flatnonzero(np.concatenate(([True], ~continues, [True])))
        if corners is None:
            corners = np.zeros(2)
            for k, gap in ((0, y0[0]), (-1, 1 - y1[-1])):
                if gap <= _SAME_HEIGHT and y1[k] > y0[k]:
                    corners[k] = min((x1[k] - x0[k]) / (y1[k] - y0[k]), 1.0)
        self.corners = corners

    def __call__(self, s: Vector) -> Vector:
        x0, x1, y0, y1 = self.pieces[np.searchsorted(self._breaks, s, side="right")].T
        return np.clip(y0 + (s - x0) * ((y1 - y0) / (x1 - x0)), 0.0, 1.0)

    def cdf(self, s: Vector, t: Vector) -> Vector:
        return singular.cdf(self.pieces, self.branches, s, t)

    def table(self) -> dict[str, Any]:
        """Plain data that `_as_map` turns back into this map. Pickles hold it: never change it."""
        return {"pieces": self.pieces.copy(), "corners": self.corners.copy()}

    def key(self) -> bytes:
        return (np.append(self.pieces, self.corners) + 0.0).tobytes()

    @cached_property
    def rho(self) -> float:
        x0, x1, y0, y1 = (self.pieces - 0.5).T
        return 2 * float(np.sum((x1 - x0) * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1))))

    @cached_property
    def tau_and_reverse_xi(self) -> tuple[float, float]:
        if self.inverse is None:
            return singular.tau_and_reverse_xi(self.pieces, self.branches, self.levels)
        x0, x1, y0, y1 = self.pieces.T
        return Shuffle(np.argsort(np.argsort(y0 + y1)), x1 - x0, y1 < y0).tau(), 1.0

    @cached_property
    def inverse(self) -> "Map | None":
        """None unless the pieces have slope 1 or -1 and their heights tile [0, 1]."""
        pieces = self.pieces[np.argsort(self.pieces[:, 2:].sum(axis=1))]
        x0, x1, y0, y1 = pieces.T
        low, high = np.minimum(y0, y1), np.maximum(y0, y1)
        tops = np.append(low[1:], 1.0)
        miss = max(low[0], np.abs(tops - high).max(), np.abs(high - low - (x1 - x0)).max())
        if miss > _SAME_HEIGHT:
            return None
        low[0] = 0.0
        rises = y1 >= y0
        swapped = np.column_stack((low, tops, np.where(rises, x0, x1), np.where(rises, x1, x0)))
        return Map(swapped[tops > low], self.corners)

    @property
    def levels(self) -> Vector:
        return np.unique(self.pieces[:, 2:])

    @cached_property
    def _breaks(self) -> Vector:
        return self.pieces[1:, 0].copy()


def as_maps(data: Any, shape: tuple[int, ...]) -> tuple[tuple[Map, ...], Counts]:
    """The distinct maps in order of first use, and each cell's number among them."""
    which = np.zeros(shape, np.int64)
    if not _is_list(data):
        return (_as_map(data, "maps (the map of every cell)"),), which
    m, n = shape
    need = f"maps must be one map, or {m} rows of {n} like mass"
    if len(data) != m:
        raise LengthMismatchError(f"{need}, but has {len(data)} rows.")
    numbers: dict[int, int] = {}
    distinct: dict[bytes, tuple[int, Map]] = {}
    rows = [list(row) if _is_list(row) else None for row in data]  # held, so that ids stay unique
    for i, row in enumerate(rows):
        if row is None or len(row) != n:
            found = "is not a list" if row is None else f"has {len(row)}"
            raise LengthMismatchError(f"{need}, but row {i} {found}.")
        for j, given in enumerate(row):
            if id(given) not in numbers:
                f = _as_map(given, f"maps[{i}, {j}]")
                numbers[id(given)] = distinct.setdefault(f.key(), (len(distinct), f))[0]
            which[i, j] = numbers[id(given)]
    return tuple(f for _, f in distinct.values()), which


def _is_list(data: Any) -> bool:
    return is_row(data) and not callable(data)


def _as_map(data: Any, name: str) -> Map:
    if isinstance(data, Shuffle):
        f = Map(data._pieces())
    elif isinstance(data, Mapping):
        f = _from_table(data, name)
    elif callable(data):
        f = Map(*_trace(data, name))
    else:
        raise TypeError(f"{name} must be a function of t or a Shuffle, but is {data!r}.")
    if f.inverse is None:
        _check_measure(f, name)
    return f


def _from_table(table: Mapping[str, Any], name: str) -> Map:
    if set(table) != {"pieces", "corners"}:
        raise TypeError(f"{name} must be a function of t or a Shuffle, but is a dictionary.")
    pieces, corners = as_matrix(table["pieces"], name), as_reals(table["corners"], name)
    numbers = np.append(pieces, corners)
    if not (
        (pieces.shape[1], corners.shape) == (4, (2,))
        and ((numbers >= 0) & (numbers <= 1)).all()
        and np.array_equal(np.append(pieces[:, 0], 1), np.append(0, pieces[:, 1]))
        and (pieces[:, 0] < pieces[:, 1]).all()
    ):
        raise NotACopulaError(f"{name} is a damaged table: its pieces do not cover [0, 1].")
    return Map(pieces, corners)


def _check_measure(f: Map, name: str) -> None:
    # P(f(X) <= y) is linear between levels, so these points settle it. Round ones read better.
    for levels in (np.arange(101) / 100, f.levels, np.nextafter(f.levels, 0)):
        shares = f.cdf(np.ones(len(levels)), levels)
        k = np.abs(shares - levels).argmax()
        if abs(shares[k] - levels[k]) > _MEASURE_TOLERANCE:
            raise NotACopulaError(
                f"{name} does not preserve measure: it is at most {levels[k]:.8g} on a share "
                f"{shares[k]:.8g} of [0, 1], but that share must be {levels[k]:.8g}."
            )


def _trace(function: Callable[..., Any], name: str) -> tuple[Matrix, Vector | None]:
    """Rows (x0, x1, y0, y1) and, for a curve, 1 / slope where it meets (0, 0) and (1, 1)."""
    f = _checked_function(function, name)
    if (points := _trace_points(f, 0.0, 2 * _MAX_BREAKS)) is not None:
        return _pieces(*points, 0.0, name), None
    if (points := _trace_points(f, _CURVE_TOLERANCE, _MAX_CURVE_INTERVALS)) is None:
        raise _too_irregular(name)
    corners = np.array([_corner_rate(f, 0.0), _corner_rate(f, 1.0)])
    return _pieces(*points, _CURVE_TOLERANCE, name), corners


def _too_irregular(name: str) -> NotACopulaError:
    return NotACopulaError(
        f"{name} is too irregular to trace. It must be computed in double precision, without "
        f"randomness, and be smooth between at most {_MAX_BREAKS:,} jumps and turns."
    )


def _checked_function(function: Callable[..., Any], name: str) -> _Function:
    def values(x: Vector) -> Any:
        try:
            if np.shape(y := function(x.copy())) == x.shape:
                return y
        except Exception:  # written for scalars; any other fault comes up again below
            pass
        each = []
        for t in x.tolist():
            try:
                each.append(function(t))
            except (ArithmeticError, ValueError) as error:
                raise NotACopulaError(f"{name} fails at t={t:.6g}: {error}") from error
        return each

    def checked(x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            y = as_reals(values(x), f"The output of {name}")
        if y.size != x.size:
            raise NotACopulaError(f"{name} must return one number for each t.")
        y = y.ravel()
        excess = np.where(np.isnan(y), np.inf, np.abs(y - 0.5) - 0.5)
        if excess[k := excess.argmax()] > 1e-10:
            raise NotACopulaError(f"{name} is {y[k]:.12g} at t={x[k]:.6g}, but must lie in [0, 1].")
        return np.clip(y, 0.0, 1.0)

    return checked


def _trace_points(f: _Function, tolerance: float, budget: int) -> tuple[Vector, Vector] | None:
    """Cut intervals in three until f is straight on each. None if too many are bent at once."""
    steps = np.arange(_FIRST_INTERVALS + 1)
    x = (steps + 0.3 * np.sin(steps)) / _FIRST_INTERVALS
    x[0], x[-1] = 2.0**-53, 1 - 2.0**-53
    near = 2.0 ** -np.arange(13.3, 40)  # the tails depend on the very ends
    x = np.unique(np.concatenate((x, near, 1 - near)))
    y = f(x)
    xs, ys = [x], [y]
    x0, x1, y0, y1 = x[:-1], x[1:], y[:-1], y[1:]
    while len(x0):
        x = x0[:, None] + (x1 - x0)[:, None] * _PROBES
        x[:, 3] = x1
        y = np.column_stack((y0, f(x[:, 1:3].ravel()).reshape(-1, 2), y1))
        slope = ((y1 - y0) / (x1 - x0))[:, None]
        miss = np.abs(y - y0[:, None] - slope * (x - x0[:, None]))
        # Formulas such as arccos(cos(t)) lose half their digits just beside a turn.
        allowed = np.where(x1 - x0 < 1e-7, 300 * tolerance, tolerance)[:, None]
        bent = (miss > allowed + ROUNDING * (1 + np.abs(slope))).any(axis=1)
        if bent.sum() > budget:
            return None
        x, y = x[bent], y[bent]
        xs.append(x[:, 1:3].ravel())
        ys.append(y[:, 1:3].ravel())
        wide = np.diff(x) > ROUNDING
        x0, x1, y0, y1 = x[:, :3][wide], x[:, 1:][wide], y[:, :3][wide], y[:, 1:][wide]
    x, first = np.unique(np.concatenate(xs), return_index=True)
    return x, np.concatenate(ys)[first]


def _pieces(x: Vector, y: Vector, tolerance: float, name: str) -> Matrix:
    rising = np.diff(y) >= 0
    kept = np.concatenate(([True], rising[1:] != rising[:-1], [True]))
    if kept.sum() > 2 * _MAX_BREAKS + 2:
        raise _too_irregular(name)
    mark_bends(x, y, kept, tolerance)
    x, y = x[kept], y[kept]
    pieces = np.column_stack((x[:-1], x[1:], y[:-1], y[1:]))[np.diff(x) > _JUMP_WIDTH]
    breaks = np.concatenate(([0.0], (pieces[:-1, 1] + pieces[1:, 0]) / 2, [1.0]))
    if tolerance == 0:  # undo rounding, so that a jump at 1/2 is at 1/2 and ends at 0 or 1
        breaks = simple_fractions(breaks, np.full(len(breaks), _JUMP_WIDTH / 4))
        slope = (pieces[:, 3] - pieces[:, 2]) / (pieces[:, 1] - pieces[:, 0])
        for end, moved in enumerate((breaks[:-1], breaks[1:])):
            heights = np.clip(pieces[:, 2 + end] + slope * (moved - pieces[:, end]), 0.0, 1.0)
            slack = np.minimum(4 * ROUNDING * (1 + np.abs(slope)), 1e-10)
            pieces[:, 2 + end] = simple_fractions(heights, slack)
    pieces[:, 0], pieces[:, 1] = breaks[:-1], breaks[1:]
    return pieces


def _corner_rate(f: _Function, corner: float) -> float:
    """The limit of |t - corner| / |f(t) - corner|, at the finest scale before rounding sets in."""
    t = np.abs(corner - 2.0 ** -np.arange(6.3, 33))  # no finer: rounding may wrap round
    with np.errstate(all="ignore"):
        rates = np.abs(t - corner) / np.abs(f(t) - corner)
        steps = np.diff(rates)
        # Aitken's extrapolation, where the steps shrink steadily.
        ratios = steps[1:] / steps[:-1]
        rates = rates[2:] + np.where(np.abs(ratios) < 0.95, steps[1:] * ratios / (1 - ratios), 0)
        # Rounding can pass for convergence, so it counts as change.
        changes = np.abs(np.diff(rates)) + 2.0**-53 * rates[1:] ** 2 / np.abs(t[3:] - corner)
    variation = np.nan_to_num(np.maximum(changes[1:], changes[:-1]), nan=np.inf, posinf=np.inf)
    rate = rates[1 + np.flatnonzero(variation <= max(variation.min(), 1e-9))[-1]]
    return min(float(rate), 1.0) if rate > 1e-8 else 0.0
