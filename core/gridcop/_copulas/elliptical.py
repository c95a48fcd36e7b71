"""What the Gaussian and Student t copulas share: a correlation, or a matrix of them.

The last digits of a cdf can depend on the other points in the call: points that share a coordinate
share work, and many points read their t quantiles from a table.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from gridcop._copulas import student_margin as margin
from gridcop._copulas.bivariate import Copula
from gridcop._copulas.drawing import Box
from gridcop._copulas.immutable import read_only
from gridcop._copulas.joint import measure_of
from gridcop._copulas.orthant import orthant, orthant_near_one
from gridcop._copulas.parametric import JointParametric, Parametric, check_between, in_slices
from gridcop._data.labels import Labels
from gridcop._data.messages import warn_doubtful
from gridcop._runtime import thresholds
from gridcop._runtime.threads import thread_map
from gridcop.errors import NoDensityError
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.kernels.elliptical import PIECES, cholesky, elliptical_draws, squared_distances, wedges
from gridcop.records import TailDependence

_Wedge = Callable[[Vector, Vector, Vector], Vector]

_LOG_ZERO = -70.0  # the median counts as a negative quantile this small
_LEAST_TAIL = 1e-20  # no draw will ever lie further out
_KEPT_FACTORS = 4  # Cholesky factors, each for one set of stressed columns
_DOUBTFUL_ERROR = 0.01  # a standard error, as a share of the chance
# `orthant_near_one` is used where the upper tails add up to less than _NEAR_ONE. It takes one
# integral for each variable, so their number is limited too.
_NEAR_ONE, _MOST_VARIABLES_NEAR_ONE = 0.3, 64
# The degrees tried for a measure's polynomial in tau, until its last terms are this small.
_DEGREES, _SMALL_TERMS = (16, 48, 144), 1e-9
_gauss_rule = cache(np.polynomial.legendre.leggauss)


class Elliptical(Parametric):
    """The copula of X and rho X + sqrt(1 - rho^2) Y, for a spherical pair (X, Y)."""

    _correlation: float
    _spread: float
    _df: float

    def __init__(self, rho: float, df: float) -> None:
        rho = check_between("rho", rho, -1, 1)
        self._set(_correlation=rho, _spread=math.sqrt((1 - rho) * (1 + rho)), _df=df)
        if abs(rho) == 1:
            self._reduce_to(rho)

    @property
    def correlation(self) -> float:
        """The parameter rho. The method `rho()` is Spearman's."""
        return self._correlation

    def tau(self) -> float:
        """Kendall's tau: 2 arcsin(rho) / pi."""
        return 2 * math.asin(self._correlation) / math.pi

    @abstractmethod
    def _log_abs_ppf(self, u: Vector) -> Vector:
        """The log of the absolute value of the margin's quantile."""

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        return self._quadrant(u, v, self._wedge)

    def _exceedance(self, u: Vector, v: Vector) -> Vector:
        return self._bounded_cdf(1 - u, 1 - v)

    def _correlated_normals(self, n: int, rng: np.random.Generator) -> Matrix:
        draws = rng.standard_normal((n, 2))
        draws[:, 1] = self._correlation * draws[:, 0] + self._spread * draws[:, 1]
        return draws

    def _quadrant(self, u: Vector, v: Vector, wedge: _Wedge) -> Vector:
        """The cdf in Owen's form: two wedges, split by the ray from 0 through the point."""
        x, y = (np.maximum(self._log_abs_ppf(w), _LOG_ZERO) for w in (u, v))
        total = self._signed_wedge(u, v, x, y, wedge) + self._signed_wedge(v, u, y, x, wedge)
        return total + (np.minimum(u, v) > 0.5)

    def _signed_wedge(self, u: Vector, v: Vector, x: Vector, y: Vector, wedge: _Wedge) -> Vector:
        size, tail = abs(self._correlation), np.minimum(u, 1 - u)
        aligned = ((u > 0.5) == (v > 0.5)) == (self._correlation > 0)
        slope = np.where(aligned, (1 - size) + np.expm1(y - x), size + np.exp(y - x))
        slope *= np.where(v > 0.5, -1.0, 1.0) / self._spread
        narrow = wedge(tail, x, np.abs(slope))
        return np.where(u > 0.5, -1.0, 1.0) * np.where(slope < 0, tail - narrow, narrow)

    def _wedge(self, tail: Vector, log_h: Vector, slope: Vector) -> Vector:
        """P(X > h, Y > slope X), where `tail` is P(X > h)."""
        return wedges(log_h, np.arcsinh(slope), np.argsort(log_h), self._df)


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
    def _scales(self, n: int, rng: np.random.Generator) -> Vector:
        """n draws of the random scale."""

    @abstractmethod
    def _bivariate(self, rho: float) -> Copula: ...

    @abstractmethod
    def _quantiles(self, u: Vector) -> Vector:
        """The quantiles of the univariate normal or t law."""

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
        uncorrelated, df = self._bivariate(0.0)._cdf_at_nodes(nodes), self._df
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
            original = (np.abs(self._correlation[np.ix_(order, order)]) == 1).argmax(axis=1)
            found = order, factor[original] * self._correlation[order, order[original]][:, None]
            if len(self._factors) >= _KEPT_FACTORS:
                self._factors.clear()
            self._factors[leading] = found
        return found

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        order, factor = self._factor(() if box is None else tuple(box.columns.tolist()))
        scales, table = self._scales(n, rng), margin_cdf_table(self._df)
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
            near_one = high.sum() < _NEAR_ONE and len(kept) <= _MOST_VARIABLES_NEAR_ONE
            method = orthant_near_one if near_one else orthant
            return method(self._correlation[np.ix_(kept, kept)], limits, self._df)

        found = np.reshape(thread_map(one, more.tolist(), thresholds.THREADED), (-1, 2))
        chances[more] = found[:, 0]
        if (rough := found[:, 1] > _DOUBTFUL_ERROR * found[:, 0]).any():
            warn_doubtful(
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
        """The measure of all pairs, if it has a formula."""
        if measure in ("tau", "blomqvist"):
            return np.arcsin(self._correlation) / (np.pi / 2)
        return None

    def _of_pairs(self, figure: Callable[[Copula], float]) -> Vector:
        """A figure of each pair i < j. Among many correlations, it is interpolated in tau."""

        def exact(correlations: Vector) -> Vector:
            return np.array([figure(self._bivariate(rho)) for rho in correlations.tolist()])

        above = self._correlation[np.triu_indices(self.dim, 1)]
        rho, places = np.unique(above, return_inverse=True)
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
            if np.abs(curve.coef[-3:]).sum() < _SMALL_TERMS:
                break
        return values[places]


def correlation_of_tau(tau: float) -> float:
    return math.sin(math.pi / 2 * check_between("tau", tau, -1, 1))


@lru_cache(maxsize=16)
def margin_cdf_table(df: float) -> Matrix:
    """The normal or t cdf as a table of cubics, since scipy's would take most of a draw's time.

    Each cubic meets the tail and its slope at both ends of its piece.
    """
    from scipy.special import ndtr, ndtri

    if math.isinf(df):
        x = _table_knots(-ndtri(_LEAST_TAIL))
        tail, density = ndtr(-x), np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    else:
        x = _table_knots(math.exp(margin.log_quantile(np.array([_LEAST_TAIL]), df)[0]))
        tail = margin.tail_beyond(x, df)
        density = np.exp(margin.log_peak(df) - (df + 1) / 2 * np.log1p(x * x / df)) / math.sqrt(df)
    rise, first, last = np.diff(tail), -density[:-1] * np.diff(x), -density[1:] * np.diff(x)
    cubics = [tail[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise]
    return np.vstack([np.column_stack(cubics), [tail[-1], 0.0, 0.0, 0.0]])


def _table_knots(end: float) -> Vector:
    doublings = 2.0 ** np.arange(math.ceil(math.log2(1 + end)) + 1)
    x = np.outer(doublings, 1 + np.arange(PIECES) / PIECES).ravel() - 1
    return x[: np.searchsorted(x, end) + 1]
