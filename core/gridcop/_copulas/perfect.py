"""Perfect-dependence copulas, and their transposes."""

from collections.abc import Iterator
from functools import cached_property
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.grid_families import MassCopula
from gridcop._copulas.immutable import read_only, show
from gridcop._copulas.maps import Map, as_maps
from gridcop._copulas.mass import as_mass
from gridcop._copulas.shuffle import excess_of_distance, mean_distance
from gridcop.kernels import checkerboard
from gridcop.kernels.checkerboard import locate_all, outside_cells
from gridcop.kernels.compiling import Counts, Vector
from gridcop.kernels.singular import reverse_conditional_cdf, reverse_conditional_quantile
from gridcop.records import TailDependence


class PerfectDependence(MassCopula):
    """The copula that puts each cell's mass on the graph of a measure-preserving map.

    A function is traced once into straight pieces, and not kept. Results are exact to rounding if
    it is piecewise linear; for a curve, the measures and the cdf are good to about 1e-8 and the
    tails to 1e-6. There is no density.

    With D a cell's mass and f its map, each measure is the checkerboard's plus a sum over the
    cells: of ``D**2 * m / n`` for xi, ``D**2 * xi_reverse(f) * n / m`` for xi_reverse,
    ``D * rho(f) / (m * n)`` for rho, and ``D**2 * tau(f)`` for tau. A tail is the corner cell's
    ``D * min(m, n / slope)`` if f runs into that corner with that slope, and otherwise 0.

    Parameters
    ----------
    mass : array_like, shape (m, n)
        Probabilities, counts or percentages, with equal row sums and equal column sums. Rows are
        strips of u, and columns strips of v.
    maps : callable, Shuffle, or m rows of n of them
        One map for all cells, or one for each. A map is a `Shuffle`, or a function of t in [0, 1],
        for scalars or arrays, that sends a uniform variable to a uniform one.
    balance : bool, default False
        Rescale the rows and columns of `mass` until their sums are equal.

    Attributes
    ----------
    mass : ndarray, shape (m, n)
        The mass of each cell, with a total of 1. It is read-only.

    References
    ----------
    * M. Rockel, "Measures of association for approximating copulas".

    Examples
    --------
    >>> tent = gridcop.PerfectDependence([[1]], lambda t: 1 - abs(2 * t - 1))
    >>> tent.xi(), tent.transpose().xi()
    (1.0, 0.25)
    """

    _maps: tuple[Map, ...]
    _which: Counts  # for each cell, the position of its map in `_maps`

    def __init__(self, mass: ArrayLike, maps: Any, *, balance: bool = False) -> None:
        checked = as_mass(mass, balance)
        distinct, which = as_maps(maps, checked.shape)
        self._set(mass=checked, _maps=distinct, _which=which)

    def xi(self) -> float:
        """Chatterjee's xi, with U explaining V. It does not depend on the maps."""
        return checkerboard.xi(self.mass, 1)

    def rho(self) -> float:
        """Spearman's rho: the checkerboard's, plus the maps' own, weighted by mass / mn."""
        own = self._total(self.mass, [f.rho for f in self._maps]) / self.mass.size
        return min(max(checkerboard.rho(self.mass) + own, -1.0), 1.0)

    def tau(self) -> float:
        """Kendall's tau: the checkerboard's, plus the maps' own, weighted by squared mass."""
        # Two cells of one row or column meet only through their uniform margins.
        own = self._total(self.mass**2, [f.tau_and_reverse_xi[0] for f in self._maps])
        return min(max(checkerboard.tau(self.mass, 0) + own, -1.0), 1.0)

    def tail_dependence(self) -> TailDependence:
        """A corner cell's mass times min(m, n / slope), if its map runs into the corner."""
        m, n = self.mass.shape
        lower, upper = (
            float(self.mass[k, k] * min(m, n * self._maps[self._which[k, k]].corners[k]))
            for k in (0, -1)
        )
        return TailDependence(min(lower, 1.0), min(upper, 1.0))

    def transpose(self) -> Copula:
        """The copula of (V, U). It is a `PerfectDependence` only if the maps are one-to-one."""
        return self._transposed

    @cached_property
    def _transposed(self) -> Copula:
        if any(self._maps[k].inverse is None for k in np.unique(self._which[self.mass > 0])):
            return TransposedPerfectDependence(self)
        inverses = [(f.inverse or f).table() for f in self._maps]  # an empty cell needs none
        transposed = PerfectDependence(self.mass.T, _maps_argument(inverses, self._which.T))
        transposed._set(_transposed=self)
        return transposed

    def _total(self, weights: Vector, of_each_map: list[float]) -> float:
        """The sum over the cells of their weight times their map's value."""
        return float(np.sum(weights * np.array(of_each_map)[self._which]))

    def _by_map(self, i: Counts, j: Counts) -> Iterator[tuple[Map, Any]]:
        """Each map, with an index of the points whose cell (i, j) it serves."""
        if len(self._maps) == 1:
            yield self._maps[0], slice(None)
        elif len(i):
            which = self._which[i, j]
            order = np.argsort(which)
            for points in np.split(order, np.flatnonzero(np.diff(which[order])) + 1):
                yield self._maps[which[points[0]]], points

    def _image(self, i: Counts, j: Counts, s: Vector) -> Vector:
        """The value of V in cell (i, j), at place s of its row."""
        t = np.empty(len(s))
        for f, at in self._by_map(i, j):
            t[at] = f(s[at])
        return (j + t) / self.mass.shape[1]

    def _diagonal_excess(self, falling: bool) -> float:
        """A cell that the diagonal misses is as far from it as its middle, whatever its map."""
        m, n = self.mass.shape
        u, v = (np.arange(m)[:, None] + 0.5) / m, (np.arange(n) + 0.5) / n
        distances = np.abs(u + v - 1 if falling else u - v)
        for i, j in np.argwhere((distances < 0.5 / m + 0.5 / n) & (self.mass > 0)):
            pieces = self._maps[self._which[i, j]].pieces
            in_cell = (pieces + np.repeat([i, j], 2)) / np.repeat([m, n], 2)
            distances[i, j] = mean_distance(in_cell, falling)
        return excess_of_distance(float((self.mass * distances).sum()), falling)

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        (i, s), (j, t) = map(locate_all, (u, v), self.mass.shape)
        local = np.empty(len(u))
        for f, at in self._by_map(i, j):
            local[at] = f.cdf(s[at], t[at])
        return outside_cells(self._corners, i, j, s, t) + self.mass[i, j] * local

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        (i, s), (j, _) = map(locate_all, (u, v), self.mass.shape)
        return self._row_cdfs[i, j + (v >= self._image(i, j, s))]

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        i, s = locate_all(u, len(self.mass))
        return self._image(i, checkerboard.pick_columns(self._row_cdfs, i, p), s)

    def _arguments(self) -> dict[str, Any]:
        return {
            "mass": self.mass,
            "maps": _maps_argument([f.table() for f in self._maps], self._which),
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PerfectDependence):
            return NotImplemented
        return (
            np.array_equal(self.mass, other.mass)
            and np.array_equal(self._which, other._which)
            and [f.key() for f in self._maps] == [f.key() for f in other._maps]
        )

    def __hash__(self) -> int:
        return hash((PerfectDependence, self.mass.shape))

    def __repr__(self) -> str:
        count = len(self._maps)
        shown = "1 map" if count == 1 else f"{count} different maps"
        return f"PerfectDependence(mass={show(self.mass)}, maps=<{shown}>)"


def _maps_argument(tables: list[dict[str, Any]], which: Counts) -> Any:
    """One table for all cells, or rows of tables, as the constructor takes them."""
    return tables[0] if len(tables) == 1 else [[tables[k] for k in row] for row in which.tolist()]


class TransposedPerfectDependence(MassCopula):
    """The transpose of a perfect-dependence copula with a many-to-one map.

    Given U and the cell, V is one of the map's preimages, with probability 1 / |slope| each.
    """

    _original: PerfectDependence

    def __init__(self, original: PerfectDependence) -> None:
        self._set(_original=original, mass=read_only(original.mass.T))

    def xi(self) -> float:
        """Chatterjee's xi: the checkerboard's, plus each map's own, weighted by squared mass."""
        m, n = self.mass.shape
        source = self._original
        own = source._total(source.mass**2, [f.tau_and_reverse_xi[1] for f in source._maps])
        return min(max(checkerboard.xi(self.mass, 0) + m / n * own, 0.0), 1.0)

    def rho(self) -> float:
        """Spearman's rho."""
        return self._original.rho()

    def tau(self) -> float:
        """Kendall's tau."""
        return self._original.tau()

    def tail_dependence(self) -> TailDependence:
        """The lower and upper tail coefficients."""
        return self._original.tail_dependence()

    def transpose(self) -> PerfectDependence:
        """The copula that this one is the transpose of."""
        return self._original

    def _diagonal_excess(self, falling: bool) -> float:
        return self._original._diagonal_excess(falling)

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return self._original._cdf(v, u)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        (i, s), (j, _) = map(locate_all, (u, v), self.mass.shape)
        left, right, out = self._row_cdfs[i, j], self._row_cdfs[i, j + 1], np.empty(len(u))
        for f, at in self._original._by_map(j, i):
            out[at] = reverse_conditional_cdf(
                f.pieces, f.branches, s[at], j[at], self.mass.shape[1], left[at], right[at], v[at]
            )
        return out

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        i, s = locate_all(u, len(self.mass))
        j = checkerboard.pick_columns(self._row_cdfs, i, p)
        left, right, t = self._row_cdfs[i, j], self._row_cdfs[i, j + 1], np.empty(len(u))
        for f, at in self._original._by_map(j, i):
            t[at] = reverse_conditional_quantile(
                f.pieces, f.branches, s[at], left[at], right[at], p[at]
            )
        return (j + t) / self.mass.shape[1]

    def _arguments(self) -> dict[str, Any]:
        return {"original": self._original}

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("transpose"), (self._original,)  # so no pickle names this class

    def __repr__(self) -> str:
        return f"{self._original!r}.transpose()"
