"""Tracing a function of [0, 1] as straight pieces, from its values alone.

Single points carry no mass, so 0 and 1 are never evaluated and a value at a jump is ignored.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._inputs.numbers import as_reals
from gridcop.errors import NotACopulaError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.singular import ROUNDING, mark_bends, simple_fractions

_FIRST_INTERVALS = 4096
_PROBES = np.array([0.0, 0.3247179572447460, 0.6823278038280193, 1.0])  # in step with no period
_JUMP = 2.0**-46  # a piece this narrow is a jump
_CURVE_TOLERANCE = 1e-10
_MAX_BREAKS = 20_000
_MAX_CURVE_INTERVALS = 500_000

_Function = Callable[[Vector], Vector]


def trace(function: Callable[..., Any], name: str) -> tuple[Matrix, Vector | None]:
    """Rows (x0, x1, y0, y1) and, for a curve, 1 / slope where it meets (0, 0) and (1, 1)."""
    f = _checked(function, name)
    if (points := _sample(f, 0.0, 2 * _MAX_BREAKS)) is not None:
        return _pieces(*points, 0.0, name), None
    if (points := _sample(f, _CURVE_TOLERANCE, _MAX_CURVE_INTERVALS)) is None:
        raise _too_irregular(name)
    corners = np.array([_corner_rate(f, 0.0), _corner_rate(f, 1.0)])
    return _pieces(*points, _CURVE_TOLERANCE, name), corners


def _too_irregular(name: str) -> NotACopulaError:
    return NotACopulaError(
        f"{name} is too irregular to trace. It must be computed in double precision, without "
        f"randomness, and be smooth between at most {_MAX_BREAKS:,} jumps and turns."
    )


def _checked(function: Callable[..., Any], name: str) -> _Function:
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


def _sample(f: _Function, tolerance: float, budget: int) -> tuple[Vector, Vector] | None:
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
    pieces = np.column_stack((x[:-1], x[1:], y[:-1], y[1:]))[np.diff(x) > _JUMP]
    breaks = np.concatenate(([0.0], (pieces[:-1, 1] + pieces[1:, 0]) / 2, [1.0]))
    if tolerance == 0:  # undo rounding, so that a jump at 1/2 is at 1/2 and ends at 0 or 1
        breaks = simple_fractions(breaks, np.full(len(breaks), _JUMP / 4))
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
    unrest = np.nan_to_num(np.maximum(changes[1:], changes[:-1]), nan=np.inf, posinf=np.inf)
    rate = rates[1 + np.flatnonzero(unrest <= max(unrest.min(), 1e-9))[-1]]
    return min(float(rate), 1.0) if rate > 1e-8 else 0.0
