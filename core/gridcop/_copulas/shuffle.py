"""Shuffles of min."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.immutable import read_only
from gridcop._data.reals import as_reals
from gridcop.errors import LengthMismatchError, NotACopulaError, OutOfRangeError
from gridcop.kernels.compiling import Counts, Flags, Matrix, Vector
from gridcop.kernels.singular import width_below
from gridcop.limits import MAX_RESOLUTION
from gridcop.records import TailDependence


class Shuffle(Copula):
    """The diagonal of the square, cut into strips of u that are put in a new order along v.

    V is a one-to-one function of U, so xi is 1 both ways. There is no density.

    Parameters
    ----------
    permutation : array_like of int
        The place along v of each strip of u, numbered from 0 or from 1.
    widths : array_like, optional
        The width of each strip of u. They are divided by their total, and equal by default.
    flips : bool or array_like of bool, optional
        True for each strip that falls instead of rising, or one value for all.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> round(gridcop.Shuffle([1, 4, 3, 5, 2]).tau(), 12)
    0.36
    """

    permutation: Counts
    widths: Vector
    flips: Flags

    def __init__(
        self,
        permutation: ArrayLike,
        widths: ArrayLike | None = None,
        flips: ArrayLike | None = None,
    ) -> None:
        places = _as_permutation(permutation)
        n = len(places)
        self._set(permutation=places, widths=_as_widths(widths, n), flips=_as_flips(flips, n))

    @property
    def mass(self) -> Matrix:
        """The n x n mass matrix, for n strips of equal width."""
        n = len(self.widths)
        way_out = "Use Checkerboard.approximate(shuffle, resolution).mass."
        if not self._has_equal_widths:
            raise AttributeError(
                f"This Shuffle has unequal widths, so it has no mass matrix of its own. {way_out}"
            )
        if n > MAX_RESOLUTION:
            raise OutOfRangeError(
                f"A mass matrix may have {MAX_RESOLUTION} rows, but this Shuffle has {n} strips. "
                + way_out
            )
        mass = np.zeros((n, n))
        mass[np.arange(n), self.permutation] = 1 / n
        return read_only(mass)

    def xi(self) -> float:
        """Chatterjee's xi, which is 1."""
        return 1.0

    def rho(self) -> float:
        """Spearman's rho, 1 - 6 E (U - V)^2, in O(n)."""
        shifts = self._v_edges[self.permutation] - self._u_edges[:-1]
        squares = shifts**2 + self.flips * self.widths**2 / 3
        return max(1 - 6 * float(np.sum(self.widths * squares)), -1.0)

    def tau(self) -> float:
        """Kendall's tau, from the inversions weighted by width, in O(n log n)."""
        n = len(self.widths)
        from_top = read_only(n - 1 - self.permutation, np.int64)
        above = width_below(from_top, self.widths, np.arange(n, dtype=np.int64), from_top.copy())
        discordant = float(np.sum(self.widths * (2 * above + self.flips * self.widths)))
        return max(1 - 2 * discordant, -1.0)

    def tail_dependence(self) -> TailDependence:
        """1 in a corner that a rising strip runs into, and otherwise 0."""
        ends = (0, len(self.widths) - 1)
        return TailDependence(
            *(float(self.permutation[k] == k and not self.flips[k]) for k in ends)
        )

    def transpose(self) -> Shuffle:
        """The copula of (V, U): the inverse shuffle."""
        return Shuffle(self._inverse, self.widths[self._inverse], self.flips[self._inverse])

    @cached_property
    def _has_equal_widths(self) -> bool:
        return bool(self.widths.min() == self.widths.max())

    @cached_property
    def _inverse(self) -> Counts:
        return np.argsort(self.permutation)

    @cached_property
    def _u_edges(self) -> Vector:
        return self._edges(self.widths)

    @cached_property
    def _v_edges(self) -> Vector:
        return self._edges(self.widths[self._inverse])

    def _edges(self, widths: Vector) -> Vector:
        if self._has_equal_widths:
            return np.arange(len(widths) + 1) / len(widths)
        return np.concatenate(([0.0], np.minimum(np.cumsum(widths[:-1]), 1.0), [1.0]))

    def _pieces(self) -> Matrix:
        """A row (u0, u1, v0, v1) for each strip that rounding leaves a width."""
        u, v, places, flips = self._u_edges, self._v_edges, self.permutation, self.flips
        pieces = np.column_stack((u[:-1], u[1:], v[places + flips], v[places + ~flips]))
        return pieces[np.diff(u) > 0]

    def _image(self, u: Vector) -> Vector:
        """The value of V where U = u."""
        strips = _strips(self._u_edges, u)
        start, places = self._u_edges[strips], self.permutation[strips]
        low, high = self._v_edges[places], self._v_edges[places + 1]
        image = np.where(self.flips[strips], high - (u - start), u + (low - start))
        return np.clip(image, low, high)

    def _mass_of_strip(self, strips: Counts, u: Vector, v: Vector) -> Vector:
        """The mass that one strip has below and left of each point."""
        widths = self.widths[strips]
        across = np.clip(u - self._u_edges[strips], 0, widths)
        up = np.clip(v - self._v_edges[self.permutation[strips]], 0, widths)
        falling = np.maximum(across + up - widths, 0)
        return np.where(self.flips[strips], falling, np.minimum(across, up))

    def _kink_lines(self) -> list[Vector]:
        return [self._u_edges, self._v_edges]

    def _diagonal_excess(self, falling: bool) -> float:
        return excess_of_distance(mean_distance(self._pieces(), falling), falling)

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        strips, places = _strips(self._u_edges, u), _strips(self._v_edges, v)
        order, whole = np.argsort(strips), np.empty(len(u))
        whole[order] = width_below(self.permutation, self.widths, strips[order], places[order])
        cut_by_v = self._inverse[places]
        return (
            whole
            + self._mass_of_strip(strips, u, v)
            + (cut_by_v < strips) * self._mass_of_strip(cut_by_v, u, v)
        )

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return (v >= self._image(u)).astype(np.float64)

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return self._image(u)

    def _arguments(self) -> dict[str, Any]:
        return {
            "permutation": self.permutation,
            "widths": None if self._has_equal_widths else self.widths,
            "flips": self.flips if self.flips.any() else None,
        }


def mean_distance(segments: Matrix, falling: bool) -> float:
    """The mean of |u - v|, or of |u + v - 1|, over rows (u0, u1, v0, v1) weighted by u1 - u0."""
    u, v = segments[:, :2], segments[:, 2:]
    start, end = (u + v - 1 if falling else u - v).T
    both = np.abs(start) + np.abs(end)
    np.divide(start**2 + end**2, both, out=both, where=start * end < 0)  # it crosses the diagonal
    return float(np.average(both, weights=u[:, 1] - u[:, 0])) / 2


def excess_of_distance(distance: float, falling: bool) -> float:
    """`Copula._diagonal_excess`, from `mean_distance`. That of independence is 1/3."""
    return (distance - 1 / 3) / 2 if falling else (1 / 3 - distance) / 2


def _strips(edges: Vector, points: Vector) -> Counts:
    """A strip holds its left edge, and the last also holds 1."""
    return np.searchsorted(edges[1:-1], points, side="right")


def _as_permutation(data: Any) -> Counts:
    """Numbered from 0, whether `data` is numbered from 0 or from 1."""
    values = as_reals(data, "permutation")
    if values.ndim != 1 or values.size == 0:
        raise NotACopulaError(
            f"permutation must be a flat list of at least one number, but has shape {values.shape}."
        )
    whole = np.isfinite(values) & (values == np.floor(values))
    if not whole.all():
        raise _bad_strip("permutation", values, whole, "a whole number")
    n, first = len(values), 0 if (values == 0).any() else 1
    inside = (values >= first) & (values < first + n)
    places = values[inside].astype(np.int64) - first
    counts = np.bincount(places, minlength=n)
    if counts.all():
        return read_only(places, np.int64)
    if inside.all():
        fault = f"{counts.argmax() + first} is repeated"
    else:
        fault = f"{values[inside.argmin()]:.15g} is out of range"
    raise NotACopulaError(
        f"permutation must hold each of {first} to {first + n - 1} once, "
        f"but {fault} and {counts.argmin() + first} is missing."
    )


def _as_widths(data: Any, n: int) -> Vector:
    """Positive, with a total of 1. Passing them in again, in any order, changes no bit."""
    widths = np.ones(n) if data is None else _one_per_strip(data, "widths", n)
    valid = np.isfinite(widths) & (widths > 0)
    if not valid.all():
        raise _bad_strip("widths", widths, valid, "positive and finite")
    if widths.max() > 1e100:
        widths /= widths.max()
    if abs((total := math.fsum(widths)) - 1) > 1e-15:
        widths /= total
    if widths.min() == 0:
        raise NotACopulaError(
            "$entry rounds to 0 as a share of the total.", entry=("widths", [widths.argmin()])
        )
    return read_only(np.full(n, 1 / n) if widths.min() == widths.max() else widths)


def _as_flips(data: Any, n: int) -> Flags:
    if data is None or isinstance(data, bool | np.bool_):
        return read_only(np.full(n, bool(data)), bool)
    flips = _one_per_strip(data, "flips", n)
    valid = (flips == 0) | (flips == 1)
    if not valid.all():
        raise _bad_strip("flips", flips, valid, "true (a falling strip) or false")
    return read_only(flips == 1, bool)


def _one_per_strip(data: Any, name: str, n: int) -> Vector:
    values = as_reals(data, name)
    if values.shape != (n,):
        found = len(values) if values.ndim == 1 else f"shape {values.shape}"
        raise LengthMismatchError(
            f"{name} must have one entry for each of the {n} strips, but has {found}."
        )
    return values


def _bad_strip(name: str, values: Vector, valid: Flags, need: str) -> NotACopulaError:
    k = valid.argmin()
    return NotACopulaError(
        f"$entry is $value, but must be {need}.", entry=(name, [k]), value=float(values[k])
    )
