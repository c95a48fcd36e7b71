"""What the Gaussian and t copulas of any dimension share: a correlation matrix."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop._inputs.warnings import doubt
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.copulas.base import Copula
from gridcop.copulas.immutable import read_only
from gridcop.copulas.joint.base import measure_of
from gridcop.copulas.joint.drawing import Box
from gridcop.copulas.joint.parametric.base import JointParametric, in_slices
from gridcop.copulas.joint.parametric.cdf_table import cdf_table
from gridcop.copulas.joint.parametric.orthant import orthant, orthant_near_one
from gridcop.copulas.surfaces import cdf_at_nodes
from gridcop.errors import NoDensityError
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.kernels.elliptical import cholesky, elliptical_draws, squared_distances
from gridcop.records import TailDependence

_KEPT_FACTORS = 4
_DOUBTFUL_ERROR = 0.01  # a standard error, as a share of the chance
_NEAR_ONE, _MOST_NEAR_ONE = 0.3, 64  # that method takes one integral for each variable
_DEGREES, _SETTLED = (16, 48, 144), 1e-9  # of a measure's polynomial in tau, and its last terms
_gauss_rule = cache(np.polynomial.legendre.leggauss)


class JointElliptical(JointParametric):
    """The copula of correlated normals that are all multiplied by one random scale."""

    _correlation: Matrix
    _df: float
    _factors: dict[tuple[int, ...], tuple[Counts, Matrix]]

    def __init__(self, correlation: Any, df: float) -> None:
        matrix = read_only(correlation)
        self._set(_labels=Labels(len(matrix)), _correlation=matrix, _df=float(df), _factors={})

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self._arguments(), "correlation": self._labels.square(self._correlation.copy())}

    def __repr__(self) -> str:
        return JointParametric.__repr__(self._labelled(Labels(self.dim)))  # not a whole frame

    @abstractmethod
    def _scales(self, n: int, rng: np.random.Generator) -> Vector: ...

    @abstractmethod
    def _bivariate(self, rho: float) -> Copula: ...

    @abstractmethod
    def _quantiles(self, u: Vector) -> Vector:
        """Of the margin."""

    @abstractmethod
    def _log_radial(self, squares: Vector, dim: int) -> Vector:
        """The log density of `dim` uncorrelated variables, from the sum of their squares."""

    @property
    def _free_parameters(self) -> int:
        return self.dim * (self.dim - 1) // 2 + math.isfinite(self._df)

    def _pair(self, i: int, j: int) -> Copula:
        return self._bivariate(float(self._correlation[i, j]))

    def _cdf_tables(self, nodes: Vector) -> Callable[[float], Matrix]:
        """The function that gives a pair's cdf at all pairs of nodes, from its correlation.

        It integrates the cdf's slope in the correlation, which has a closed form, from 0 to short
        of 1 or -1. The nodes run from 0 to 1, and mirror each other about 1/2.
        """
        uncorrelated, df = cdf_at_nodes(self._bivariate(0.0), nodes), self._df
        x = self._quantiles(nodes[1:-1])
        # The slope is symmetric in both diagonals, so a quarter of the square gives all of it.
        i, j = np.indices((len(x), len(x)))
        shape, along, across = i.shape, np.abs(i + j - (len(x) - 1)), np.abs(i - j)
        _, first, places = np.unique(along * len(x) + across, True, True)
        a, b = x[i.ravel()[first]], x[j.ravel()[first]]
        sums, gaps = (a + b) ** 2 / 4, (a - b) ** 2 / 4

        def table(rho: float) -> Matrix:
            end = math.atanh(rho)
            points, weights = _gauss_rule(4 + math.ceil(5 * abs(end)))
            z = end * (points[:, None] + 1) / 2
            squares = sums * (1 + np.exp(-2 * z)) + gaps * (1 + np.exp(2 * z))
            logs = -squares / 2 if math.isinf(df) else -df / 2 * np.log1p(squares / df)
            rise = (weights[:, None] / np.cosh(z) * np.exp(logs)).sum(axis=0) * end / (4 * np.pi)
            out = uncorrelated.copy()
            out[1:-1, 1:-1] += rise[places].reshape(shape)
            return out

        return table

    def _factor(self, leading: tuple[int, ...] = ()) -> tuple[Counts, Matrix]:
        """An order of the columns that starts with the leading ones, and its Cholesky factor."""
        found = self._factors.get(leading)
        if found is None:
            order = np.array(list(dict.fromkeys([*leading, *range(self.dim)])), np.int64)
            factor = cholesky(self._correlation.copy(), order, len(set(leading)))
            # A column with correlation 1 or -1 to an earlier one repeats it to the last bit.
            twin = (np.abs(self._correlation[np.ix_(order, order)]) == 1).argmax(axis=1)
            found = order, factor[twin] * self._correlation[order, order[twin]][:, None]
            if len(self._factors) >= _KEPT_FACTORS:
                self._factors.clear()
            self._factors[leading] = found
        return found

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        order, factor = self._factor(() if box is None else tuple(box.columns.tolist()))
        scales, table = self._scales(n, rng), cdf_table(self._df)
        if box is None:
            normals = rng.standard_normal((self.dim, n))
        else:
            tried = rng.standard_normal((len(box.columns), n))
            stressed = np.empty_like(tried)
            places = (order[: len(tried), None] == box.columns).argmax(axis=1)
            elliptical_draws(factor, tried, scales, table, places, stressed)
            kept = np.flatnonzero(box.holds(stressed))
            scales, normals = scales[kept], np.empty((self.dim, len(kept)))
            normals[: len(tried)] = tried[:, kept]
            rng.standard_normal(out=normals[len(tried) :])
        draws = np.empty_like(normals)
        elliptical_draws(factor, normals, scales, table, order, draws)
        return draws

    def _exceedance(self, points: Matrix) -> Vector:
        return self._orthant(1 - points, points)

    def _cdf(self, points: Matrix) -> Vector:
        return self._orthant(points, 1 - points)

    def _orthant(self, u: Matrix, rest: Matrix) -> Vector:
        """The cdf at u, where `rest` is 1 - u. The smaller of the two has all its digits."""
        chances, bound = u.min(axis=1), u < 1
        counts = np.where(chances > 0, bound.sum(axis=1), 0)
        twos, more = np.flatnonzero(counts == 2), np.flatnonzero(counts > 2)
        pairs = np.nonzero(bound[twos])[1].reshape(-1, 2)
        for i, j in np.unique(pairs, axis=0):
            rows = twos[(pairs == (i, j)).all(axis=1)]
            chances[rows] = self._pair(i, j)._bounded_cdf(u[rows, i], u[rows, j])

        def one(row: int) -> tuple[float, float]:
            kept = np.flatnonzero(bound[row])
            low, high = u[row, kept], rest[row, kept]
            limits = np.copysign(self._quantiles(np.minimum(low, high)), low - high)
            near_one = high.sum() < _NEAR_ONE and len(kept) <= _MOST_NEAR_ONE
            method = orthant_near_one if near_one else orthant
            return method(self._correlation[np.ix_(kept, kept)], limits, self._df)

        found = np.reshape(thread_map(one, more.tolist(), thresholds.THREADED), (-1, 2))
        chances[more] = found[:, 0]
        if (rough := found[:, 1] > _DOUBTFUL_ERROR * found[:, 0]).any():
            doubt(
                f"A chance has a standard error of {max(found[rough, 1] / found[rough, 0]):.0%} "
                "of its size, since many variables are bound or the correlations nearly singular."
            )
        return chances

    def _log_densities(self, levels: Vector, places: Index) -> Vector:
        return self._log_densities_of(self._quantiles(levels), places)

    def _log_densities_of(self, x: Vector, places: Index) -> Vector:
        order, factor = self._factor()
        if not factor.diagonal().all():
            raise NoDensityError(
                f"This {self._TITLE} copula has no density and no likelihood: its correlation "
                "matrix is singular, and the other columns determine $name. Leave that column "
                "out, or use the cdf or a sample.",
                name=self._labels.name(int(order[factor.diagonal().argmin()])),
            )
        margins = self._log_radial(x * x, 1)

        def log_ratio(at: Index) -> Vector:
            squares = squared_distances(factor, x.take(at[order]))
            return self._log_radial(squares, self.dim) - margins.take(at).sum(axis=0)

        return in_slices(log_ratio, places) - np.log(factor.diagonal()).sum()

    def _mean_tails(self, level: float) -> TailDependence:
        both = float(self._of_pairs(lambda pair: pair.cdf(level, level) / level).mean())
        return TailDependence(both, both)

    def _pairwise(self, measure: str) -> Matrix:
        out = self._closed_form(measure)
        if out is None:
            out = np.zeros((self.dim, self.dim))
            out[np.triu_indices(self.dim, 1)] = self._of_pairs(lambda c: measure_of(c, measure))
            out = out + out.T
        out[self._correlation == 1] = 1.0
        return out

    def _closed_form(self, measure: str) -> Matrix | None:
        return (
            np.arcsin(self._correlation) / (np.pi / 2) if measure in ("tau", "blomqvist") else None
        )

    def _of_pairs(self, figure: Callable[[Copula], float]) -> Vector:
        """A figure of each pair i < j. Among many correlations, it is interpolated in tau."""

        def exact(correlations: Vector) -> Vector:
            return np.array([figure(self._bivariate(rho)) for rho in correlations.tolist()])

        rho, places = np.unique(
            self._correlation[np.triu_indices(self.dim, 1)], return_inverse=True
        )
        values, inner = np.empty(len(rho)), np.abs(rho) < 1
        values[~inner], angles = exact(rho[~inner]), np.arcsin(rho[inner])
        for degree in _DEGREES:
            if len(angles) <= 2 * degree:
                values[inner] = exact(rho[inner])
                break
            curve = np.polynomial.Chebyshev.interpolate(
                lambda angle: exact(np.sin(angle)), degree, angles[[0, -1]]
            )
            values[inner] = curve(angles)
            if np.abs(curve.coef[-3:]).sum() < _SETTLED:
                break
        return values[places]
