"""Copulas of which only the cdf is known: a function, or an object of another library or of R.

Xi is 6 times the integral of h^2, less 2, where h is the cdf's slope in u. Along each line of
constant v, the cdf's chords give the integral of h^2 from below. A chord is halved for as long as
that gains anything, which closes in on a jump of h as fast as on a smooth stretch. Gauss rules
then sum over v. Neither the lines nor the cuts are evenly spaced, so that they cannot coincide
with the lines of a copula that has a grid of its own.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from gridcop._copulas.bivariate import DIAGONAL_ACCURACY, Copula, DiagonalMeasures
from gridcop._data.messages import warn
from gridcop._data.options import check_choice, check_number
from gridcop._data.reals import as_reals
from gridcop.errors import NotACopulaError, OutOfRangeError
from gridcop.kernels.compiling import Index, Matrix, Vector

_Cdf = Callable[[Vector, Vector], Vector]

_EDGE = 1e-10  # many cdfs fail on the very edge of the square
_BLOCK_POINTS = 2**18

# The integrals of `xi_from_cdf`.
_FIRST_RULES = (23, 47, 96)  # lines in each Gauss rule
_FURTHER_RULES = (193, 389)
_CHORDS = 48  # on each line, at the start
_LEAST_GAIN = 2e-8  # for which a chord is halved again
_MOST_HALVINGS = 16
_MOST_CHORDS = 1_000_000
_HALF_STEP = 1e-5  # half the step over which the slope is checked inside a long chord
_WORST_DEFECT = 0.02  # by which the cdf may miss a copula's bounds, on the average line


def xi_from_cdf(cdf: Any, *, tolerance: float = 1e-4) -> float:
    """Chatterjee's xi of a copula, with U explaining V, from values of its cdf alone.

    A `RuntimeWarning` gives the estimated error if that is above `tolerance`.

    Parameters
    ----------
    cdf : copula or callable
        A gridcop, statsmodels or pyvinecopulib copula, or a function ``cdf(u, v)``. It needs no
        density.
    tolerance : float, default 1e-4
        The absolute error to accept in silence.

    Returns
    -------
    float
        From 0 to 1.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> round(gridcop.xi_from_cdf(lambda u, v: (u * v + np.minimum(u, v)) / 2), 4)
    0.25
    """
    if not check_number("tolerance", tolerance) > 0:
        raise OutOfRangeError(f"tolerance must be positive, not {tolerance!r}.")
    function = cdf.cdf if isinstance(cdf, Copula) else _foreign_cdf(cdf)
    found = _xi_by_rules(function, _FIRST_RULES)
    for lines in _FURTHER_RULES:
        error_along_lines = found[-1][1]  # which more lines would not lessen
        if _estimated_error(found) <= tolerance or error_along_lines > tolerance:
            break
        found += _xi_by_rules(function, (lines,))
    if (error := _estimated_error(found)) > tolerance:
        text = f"xi may be off by about {error:.1e}, which is more than {tolerance:g}"
        warn(RuntimeWarning(f"{text}: the cdf is inexact, or has detail too fine to follow."))
    return min(max(found[-1][0], 0.0), 1.0)


def measure_of_cdf(cdf: Any, measure: str) -> float:
    """Footrule, gamma or beta of a copula, from values of its cdf alone.

    `measure` is "footrule", "gini" or "blomqvist". A `RuntimeWarning` says if the cdf is too
    inexact for a result that is good to 1e-8.
    """
    names = [name for name in vars(DiagonalMeasures) if not name.startswith("_")]
    copula = _ForeignCopula(cdf)
    value = getattr(copula, check_choice("measure", measure, names))()
    if copula.defect > DIAGONAL_ACCURACY:
        fault = f"the cdf strays from a copula's bounds by {copula.defect:.1e}"
        warn(RuntimeWarning(f"{measure} may be off: {fault}."))
    return value


def cdf_grid(source: Any, m: int, n: int) -> Matrix:
    """The source's cdf at (i / m, j / n), for i and j from 0."""
    u, v = np.arange(m + 1) / m, np.arange(n + 1) / n
    if isinstance(source, Copula):
        cdf: _Cdf = source._bounded_cdf
    else:
        cdf = _foreign_cdf(source)
        u, v = np.clip(u, _EDGE, 1 - _EDGE), np.clip(v, _EDGE, 1 - _EDGE)
    grid = np.empty((m + 1, n + 1))
    step = max(_BLOCK_POINTS // (n + 1), 1)
    for start in range(0, m + 1, step):
        rows = u[start : start + step]
        values = cdf(np.repeat(rows, n + 1), np.tile(v, len(rows)))
        grid[start : start + step] = values.reshape(len(rows), n + 1)
    return grid


def _foreign_cdf(source: Any) -> _Cdf:
    """The checked cdf, as a function of two arrays, of anything but a gridcop copula."""
    if isinstance(source, type):
        raise TypeError(f"Pass a copula, such as {source.__name__}(...), not its class.")
    function = getattr(source, "cdf", source)
    if not callable(function):
        raise TypeError(
            "The source must be a gridcop, statsmodels or pyvinecopulib copula, or a function "
            f"cdf(u, v), not {type(source).__name__}."
        )
    owner = getattr(function, "__self__", source)
    libraries = {cls.__module__.partition(".")[0] for cls in type(owner).__mro__}
    takes_rows = bool(libraries & {"statsmodels", "pyvinecopulib"})
    if takes_rows and (dimension := getattr(owner, "k_dim", getattr(owner, "dim", 2))) != 2:
        raise NotACopulaError(f"The source has {dimension} variables, but must have 2.")
    if not takes_rows:
        _check_takes_two(function)

    def cdf(u: Vector, v: Vector) -> Vector:
        with np.errstate(all="ignore"):
            try:
                found = function(np.column_stack([u, v])) if takes_rows else _call(function, u, v)
            except NotImplementedError:
                raise TypeError(
                    f"{type(owner).__name__} has no cdf. Use gridcop's own family instead."
                ) from None
        values = as_reals(found, "cdf").ravel()
        if len(values) != len(u):
            raise NotACopulaError(f"The cdf gave {len(values)} values for {len(u)} points.")
        return values

    return cdf


def _check_takes_two(function: Callable[..., Any]) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled functions need not have one
        return
    try:
        signature.bind(0.5, 0.5)
    except TypeError:
        raise TypeError(
            f"The function must be callable as cdf(u, v), but takes {signature}. Wrap it, as in "
            "lambda u, v: function([u, v])."
        ) from None


def _call(function: Callable[..., Any], u: Vector, v: Vector) -> Any:
    """On whole arrays if the function takes them, else point by point."""
    with suppress(Exception):  # a fault that is not about arrays comes up again below
        values = np.asarray(function(u.copy(), v.copy()))
        if values.size == len(u) and _is_pointwise(function, u, v, values.ravel()):
            return values
    return [function(a, b) for a, b in zip(u, v, strict=True)]


def _is_pointwise(function: Callable[..., Any], u: Vector, v: Vector, values: Vector) -> bool:
    """Spot checks: a function with `np.min([u, v])` in it takes arrays, but mixes their points."""
    spots = (len(u) * np.array([0.23, 0.41, 0.59, 0.73, 0.97])).astype(int)
    try:
        alone = np.ravel([function(u[k], v[k]) for k in spots])
    except Exception:  # it takes only arrays
        return True
    return np.allclose(alone, values[spots], rtol=0, atol=1e-10, equal_nan=True)


class _ForeignCopula(DiagonalMeasures):
    """`defect` is the furthest that the cdf was seen outside the Frechet bounds."""

    def __init__(self, source: Any) -> None:
        self._cdf, self.defect = _foreign_cdf(source), 0.0

    def _bounded_cdf(self, u: Vector, v: Vector) -> Vector:
        values = self._cdf(*np.clip([u, v], _EDGE, 1 - _EDGE))
        if np.isnan(values[k := np.isnan(values).argmax()]):
            raise NotACopulaError(f"The cdf is undefined at u={u[k]:.6g}, v={v[k]:.6g}.")
        held = np.clip(values, np.maximum(u + v - 1, 0.0), np.minimum(u, v))
        self.defect = max(self.defect, np.abs(values - held).max())
        return held


def _estimated_error(found: list[tuple[float, float]]) -> float:
    """The finest rule's own error, and its distance from two others: one may agree by chance."""
    (coarse, _), (middle, _), (fine, error) = found[-3:]
    return min(error + max(2 * abs(fine - middle), abs(fine - coarse)), 1.0)


def _xi_by_rules(cdf: _Cdf, sizes: tuple[int, ...]) -> list[tuple[float, float]]:
    """Xi by each Gauss rule, with the error that comes from along its lines."""
    from scipy.special import roots_legendre

    nodes, weights = np.hstack([roots_legendre(size) for size in sizes])
    squares, errors = _Lines(cdf, (nodes + 1) / 2).squared_slopes()
    starts = np.cumsum((0, *sizes[:-1]))
    totals, errors = (np.add.reduceat(3 * weights * part, starts) for part in (squares, errors))
    return list(zip((totals - 2).tolist(), errors.tolist(), strict=True))


class _Chords(NamedTuple):
    """Each runs along its line of constant v, from u = `start` and C = `low`."""

    line: Index
    start: Vector
    width: Vector
    low: Vector
    rise: Vector

    def where(self, chosen: Any) -> _Chords:
        return _Chords(*(field[chosen] for field in self))

    @staticmethod
    def joined(*parts: _Chords) -> _Chords:
        return _Chords(*map(np.concatenate, zip(*parts, strict=True)))


class _Lines:
    """The cdf along lines of constant v, and how far it was seen to stray from a copula on each."""

    def __init__(self, cdf: _Cdf, v: Vector) -> None:
        self._cdf, self._v, self._defects = cdf, v, np.zeros(len(v))

    def squared_slopes(self) -> tuple[Vector, Vector]:
        """The integral of h^2 along each line, and an estimate of its error."""
        chords, finished = self._first_chords(), []
        squares, errors = np.zeros((2, len(self._v)))
        for remaining in reversed(range(_MOST_HALVINGS)):
            left, right = self._halves(chords)
            gain = (left.rise - right.rise) ** 2 / chords.width
            go_on = (gain > _LEAST_GAIN) & (remaining > 0) & (2 * len(gain) < _MOST_CHORDS)
            done, gain = chords.where(~go_on), gain[~go_on]
            # Where h is smooth, each further halving gains a quarter of the last.
            squares += self._by_line(done, done.rise**2 / done.width + 4 / 3 * gain)
            errors += self._by_line(done, gain)
            finished.append(done)
            if not go_on.any():
                break
            chords = _Chords.joined(left.where(go_on), right.where(go_on))
        errors += self._ripple_error(_Chords.joined(*finished))
        return squares, errors + 4 * self._defects

    def _first_chords(self) -> _Chords:
        count = len(self._v)
        steps = np.arange(count * (_CHORDS + 1), dtype=np.int64).reshape(count, -1)
        u = (np.arange(_CHORDS + 1) + (steps**2 * (5**0.5 - 1) / 2 % 1 - 0.5) / 2) / _CHORDS
        u[:, 0], u[:, -1] = 0.0, 1.0
        line = steps // (_CHORDS + 1)
        values = self._at(line.ravel(), u.ravel()).reshape(u.shape)
        fields = line[:, 1:], u[:, :-1], np.diff(u), values[:, :-1], np.diff(values)
        return _Chords._make(field.ravel() for field in fields)

    def _halves(self, chords: _Chords) -> tuple[_Chords, _Chords]:
        line, start, width, low, rise = chords
        half = width / 2
        first = self._at(line, start + half) - low
        for part in (first, rise - first):  # a copula's slope lies between 0 and 1
            self._record_defects(line, start, np.maximum(-part, part - half))
        return (
            _Chords(line, start, half, low, first),
            _Chords(line, start + half, half, low + first, rise - first),
        )

    def _ripple_error(self, chords: _Chords) -> Vector:
        """What a ripple in h adds, if it is so fine that both halves of a chord rise alike."""
        long = chords.where(chords.width > 8 * _HALF_STEP)
        if not len(long.line):
            return np.zeros(len(self._v))
        middle = long.start + long.width / 2
        ends = np.concatenate((middle - _HALF_STEP, middle + _HALF_STEP))
        before, after = self._at(np.tile(long.line, 2), ends).reshape(2, -1)
        slopes = (after - before) / (2 * _HALF_STEP)
        return 2 * self._by_line(long, long.width * (slopes - long.rise / long.width) ** 2)

    def _at(self, line: Index, u: Vector) -> Vector:
        """The cdf, held within the Frechet bounds. Where it has no value, their middle."""
        v = self._v[line]
        lower, upper = np.maximum(u + v - 1, 0.0), np.minimum(u, v)
        values = self._cdf(np.clip(u, _EDGE, 1 - _EDGE), v)
        known = np.isfinite(values)
        held = np.where(known, np.clip(values, lower, upper), (lower + upper) / 2)
        self._record_defects(line, u, np.where(known, np.abs(values - held), upper - held))
        return held

    def _record_defects(self, line: Index, u: Vector, defects: Vector) -> None:
        np.maximum.at(self._defects, line, defects)
        if self._defects.mean() > _WORST_DEFECT:
            worst = defects.argmax()
            raise NotACopulaError(
                f"The cdf is not a copula's: near u={u[worst]:.6g}, v={self._v[line[worst]]:.6g} "
                f"it is undefined, or off by {defects[worst]:.2g} or more. If it overflows there, "
                "estimate xi from a large sample instead."
            )

    def _by_line(self, chords: _Chords, values: Vector) -> Vector:
        return np.asarray(np.bincount(chords.line, values, len(self._v)), dtype=np.float64)
