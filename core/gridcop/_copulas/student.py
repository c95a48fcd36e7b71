"""The Student t copula."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas import student_margin as margin
from gridcop._copulas.bivariate import Copula
from gridcop._copulas.correlation_fit import fitted_correlation, well_conditioned_blocks
from gridcop._copulas.elliptical import Elliptical, JointElliptical, correlation_of_tau
from gridcop._copulas.observations import Observations
from gridcop._copulas.parametric import (
    check_between,
    maximise,
    maximise_near,
    solve_strength,
    tanh_sinh,
)
from gridcop._data.options import check_number
from gridcop._runtime.threads import thread_map
from gridcop.errors import DoubtfulResultWarning, OutOfRangeError
from gridcop.kernels.compiling import Counts, Matrix, Vector
from gridcop.kernels.elliptical import whole_cdf
from gridcop.records import TailDependence

_LEAST_DF, MOST_DF = 0.01, 1e12
_MOST_SUMMED_DF = 100  # the closed form of the cdf has df / 2 terms, and each adds rounding
_LEAST_SUMMED = 1e-6  # its terms cancel, so a smaller cdf keeps its digits only by quadrature
_TINY = 1e-30  # stands in for 0, the quantile at the median
_BLOCK = 2**15  # points, whose steps stay in the cache

LEAST_JOINT_DF = 0.5
#: The df of data whose joint tails are no heavier than a Gaussian copula's.
_MOST_FITTED_DF = 1000.0
_NEAR_ONE = 1 - 1e-9  # correlations are held within this, so that there is a density
_LOG_FARTHEST = 300.0  # the log of the largest quantile, whose square must not overflow


class StudentT(Elliptical):
    """The copula of a bivariate t law, with equal dependence in both tails.

    Parameters
    ----------
    rho : float
        The correlation, from -1 to 1. The ends are the Frechet bounds; 0 is not independence.
    df : float
        The degrees of freedom, from 0.01 to 1e12, whole or not.

    References
    ----------
    * J. Ansari and M. Rockel, "Dependence properties of bivariate copula families", Dependence
      Modeling, 2024, doi:10.1515/demo-2024-0002.

    Examples
    --------
    >>> round(gridcop.StudentT(0.7, 4).tail_dependence().lower, 4)
    0.3907
    """

    def __init__(self, rho: float, df: float) -> None:
        df = check_number("df", df)
        if df > MOST_DF:
            raise OutOfRangeError(f"df is {df:g}, past the limit of {MOST_DF:g}. Use Gaussian.")
        if df < _LEAST_DF:
            raise OutOfRangeError(f"df must be at least {_LEAST_DF:g}, not {df!r}.")
        super().__init__(rho, df)

    @property
    def df(self) -> float:
        """The degrees of freedom."""
        return self._df

    @classmethod
    def from_tau(cls, tau: float, df: float) -> StudentT:
        """The t copula with this Kendall's tau and these degrees of freedom.

        Parameters
        ----------
        tau : float
            Kendall's tau, from -1 to 1.
        df : float
            The degrees of freedom, from 0.01 to 1e12, whole or not.

        Returns
        -------
        StudentT
            Its correlation is ``sin(pi * tau / 2)``.

        Examples
        --------
        >>> round(gridcop.StudentT.from_tau(0.5, 4).correlation, 4)
        0.7071
        """
        return cls(correlation_of_tau(tau), df)

    @classmethod
    def from_xi(cls, xi: float, df: float) -> StudentT:
        """The t copula with this Chatterjee's xi, these degrees of freedom and rho >= 0.

        Xi is positive even at rho = 0, and a target below that value is refused.

        Parameters
        ----------
        xi : float
            Chatterjee's xi, from 0 to 1.
        df : float
            The degrees of freedom, from 0.01 to 1e12, whole or not.

        Returns
        -------
        StudentT
            Its correlation is at least 0.

        Examples
        --------
        >>> round(gridcop.StudentT.from_xi(0.3, 4).xi(), 6)
        0.3
        """
        xi, uncorrelated = check_between("xi", xi, 0, 1), cls(0.0, df)
        least = uncorrelated.xi()
        if xi < least:
            raise OutOfRangeError(
                f"No t copula with df = {uncorrelated.df:g} has xi = {xi!r}: the least is "
                f"{least:.6g}, at rho = 0. Raise df, or use Gaussian."
            )
        return cls.from_tau(solve_strength(lambda tau: cls.from_tau(tau, df).xi(), xi), df)

    def _arguments(self) -> dict[str, Any]:
        return {"rho": self._correlation, "df": self._df}

    @classmethod
    def _nearest_to_independence(cls) -> StudentT:
        return cls(0.0, _MOST_FITTED_DF)

    def _as_joint(self) -> JointStudent | None:
        matrix = [[1, self._correlation], [self._correlation, 1]]
        return JointStudent(matrix, self._df) if self._df >= LEAST_JOINT_DF else None

    def tail_dependence(self) -> TailDependence:
        """The same coefficient in both tails. It is positive even at rho = 0."""
        both = 2 * self._residual_cdf(np.array([(self._correlation - 1) / self._spread])).item()
        return TailDependence(both, both)

    def _log_abs_ppf(self, u: Vector) -> Vector:
        return margin.log_quantile(u, self._df)

    # Given X = x, the residual (Y - rho x) / sqrt((df + x^2) (1 - rho^2)) is a t variable with
    # df + 1 degrees of freedom, over sqrt(df + 1).

    def _residual_cdf(self, residual: Vector) -> Vector:
        tail = margin.tail_beyond(np.abs(residual) * math.sqrt(self._df + 1), self._df + 1)
        return np.where(residual > 0, 1 - tail, tail)

    def _scale_and_centre(self, u: Vector, log_x: Vector) -> tuple[Vector, Vector]:
        """log sqrt(df + x^2), and rho x in units of that root."""
        cosine = 1 / np.sqrt(1 + self._df * np.exp(-2 * log_x))
        log_scale = margin.log_hypot(log_x, self._df) + math.log(self._df) / 2
        return log_scale, self._correlation * np.copysign(cosine, u - 0.5)

    def _residual(self, u: Vector, v: Vector, log_x: Vector, log_y: Vector) -> Vector:
        log_scale, centre = self._scale_and_centre(u, log_x)
        return (np.copysign(np.exp(log_y - log_scale), v - 0.5) - centre) / self._spread

    def _family_cdf(self, u: Vector, v: Vector) -> Vector:
        if self._df > _MOST_SUMMED_DF or self._df % 1:
            return super()._family_cdf(u, v)
        blocks = [*zip(*(np.array_split(w, len(u) // _BLOCK + 1) for w in (u, v)), strict=True)]
        cdf = np.concatenate(thread_map(self._summed_cdf, blocks, len(u)))
        if len(small := np.flatnonzero(~(np.minimum(cdf, np.minimum(u, v)) >= _LEAST_SUMMED))):
            cdf[small] = super()._family_cdf(u[small], v[small])
        return cdf

    def _summed_cdf(self, points: tuple[Vector, Vector]) -> Vector:
        with np.errstate(all="ignore"):
            sizes = (margin.abs_quantile(w, self._df).clip(_TINY) for w in points)
            x, y = (np.copysign(size, w - 0.5) for size, w in zip(sizes, points, strict=True))
        return whole_cdf(*points, x, y, self._correlation, int(self._df))

    def _family_pdf(self, u: Vector, v: Vector) -> Vector:
        df, swap = self._df, np.minimum(u, 1 - u) > np.minimum(v, 1 - v)
        u, v = np.where(swap, v, u), np.where(swap, u, v)  # u further out: a bounded residual
        sizes = self._log_abs_ppf(u), self._log_abs_ppf(v)
        x, y = (margin.log_hypot(size, df) for size in sizes)
        log = (df + 1) * y - x - (df + 2) / 2 * np.log1p(self._residual(u, v, *sizes) ** 2)
        density = np.exp(log + margin.log_peak(df + 1) - margin.log_peak(df)) / self._spread
        return np.where(np.isinf(y), np.inf, density)

    def _family_conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return self._residual_cdf(self._residual(u, v, self._log_abs_ppf(u), self._log_abs_ppf(v)))

    def _family_conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        log_scale, centre = self._scale_and_centre(u, self._log_abs_ppf(u))
        size = np.exp(margin.log_quantile(p, self._df + 1) - math.log(self._df + 1) / 2)
        y = centre + self._spread * np.copysign(size, p - 0.5)
        log_y = np.where(np.isinf(log_scale), np.inf, log_scale + np.log(np.abs(y)))
        return margin.cdf(log_y, y > 0, self._df)

    def _quadrature(self) -> tuple[Vector, Vector, Vector]:
        # Radial symmetry leaves half the square. Far out, the quantile leaps from one tail to
        # the other where it passes 1/2, so the range of p is cut there.
        nodes, weights = tanh_sinh()
        u = nodes / 2
        cut = self._conditional_cdf(u, np.full_like(u, 0.5))[:, None]
        p = np.hstack([cut * nodes, cut + (1 - cut) * nodes])
        both = weights[:, None] * np.hstack([cut * weights, (1 - cut) * weights])
        return np.repeat(u, p.shape[1]), np.minimum(p.ravel(), 1.0), both.ravel()

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        normals, shape = self._correlated_normals(n, rng), self._df / 2
        # The log of a gamma draw, by a route that does not underflow when its shape is small.
        log_gamma = np.log(rng.standard_gamma(shape + 1, n)) - rng.standard_exponential(n) / shape
        with np.errstate(all="ignore"):
            log_x = np.log(np.abs(normals)) + (math.log(shape) - log_gamma[:, None]) / 2
            return margin.cdf(log_x, normals > 0, self._df)


class JointStudent(JointElliptical):
    """Its random scale is sqrt(df / chi-square)."""

    family, _TITLE = "t", "Student t"

    def _arguments(self) -> dict[str, Any]:
        return {"correlation": self._correlation, "df": self._df}

    def _scales(self, n: int, rng: np.random.Generator) -> Vector:
        return np.sqrt(self._df / np.maximum(rng.chisquare(self._df, n), 1e-200))

    @classmethod
    def _estimate(cls, data: Observations) -> tuple[JointStudent, list[DoubtfulResultWarning]]:
        df = cls._likeliest_df(data)
        correlation, warnings = fitted_correlation(data, df)
        if df == LEAST_JOINT_DF:
            text = (
                f"df is at its least, {LEAST_JOINT_DF:g}: the extremes coincide more often than "
                "a t copula allows. Try $call with $setting."
            )
            warnings.append(
                DoubtfulResultWarning(text, call="fit_copula", setting=("family", "auto"))
            )
        return cls(correlation, df), warnings

    def _refit(self, data: Observations) -> JointStudent:
        df = self._likeliest_df(data, min(max(self._df, LEAST_JOINT_DF), _MOST_FITTED_DF))
        return JointStudent(fitted_correlation(data, df)[0], df)

    @classmethod
    def _likeliest_df(cls, data: Observations, near: float | None = None) -> float:
        if len(columns := np.unique(data.originals)) < 2:
            return _MOST_FITTED_DF
        method = cls._tied_likelihood if data.has_heavy_ties else cls._block_likelihood
        of_df = method(data, columns)
        low, high = math.asinh(1 / _MOST_FITTED_DF), math.asinh(1 / LEAST_JOINT_DF)

        def likelihood(x: float) -> float:
            return of_df(1 / math.sinh(x))

        if near is None:
            best = maximise(likelihood, low, high)
        else:
            best = maximise_near(likelihood, math.asinh(1 / near), low, high, data.rows)
        return {low: _MOST_FITTED_DF, high: LEAST_JOINT_DF}.get(best, 1 / math.sinh(best))

    @classmethod
    def _tied_likelihood(cls, data: Observations, columns: Counts) -> Callable[[float], float]:
        """The likelihood under heavy ties, as a function of df."""
        own = Observations(data.ranks.take(columns))
        # The correlation is smooth in 1 / df, and slow to find.
        inverses = np.array([0, 0.15, 0.5, 1 / LEAST_JOINT_DF])
        matrices = [own.tied_correlation(1 / x if x else math.inf) for x in inverses]

        def likelihood(df: float) -> float:
            shares = [np.interp(1 / df, inverses, unit) for unit in np.eye(len(inverses))]
            matrix = np.tensordot(shares, matrices, 1).clip(-_NEAR_ONE, _NEAR_ONE)
            return cls(matrix, df)._likelihood(own)

        return likelihood

    @classmethod
    def _block_likelihood(cls, data: Observations, columns: Counts) -> Callable[[float], float]:
        """The sum of the likelihoods of blocks of columns. With enough rows there is one block."""
        levels, places = data.levels
        # Whole numbers, so that u and 1 - u share one quantile.
        steps = np.rint((levels - 0.5) * 2 * (data.rows + 1))
        tails = (data.rows + 1 - np.abs(steps)) / (2 * (data.rows + 1))
        blocks = [
            (cls(data.correlation[np.ix_(block, block)], _MOST_FITTED_DF), places[block])
            for block in well_conditioned_blocks(data, columns)
        ]

        def likelihood(df: float) -> float:
            members = [(block._with_df(df), at) for block, at in blocks]
            quantiles = np.copysign(members[0][0]._quantiles(tails), steps)
            return sum(float(c._log_densities_of(quantiles, at).sum()) for c, at in members)

        return likelihood

    def _with_df(self, df: float) -> JointStudent:
        copy = self._labelled(self._labels)  # which shares the factor
        copy._set(_df=df)
        return copy

    def _bivariate(self, rho: float) -> Copula:
        return StudentT(rho, self._df)

    def _quantiles(self, u: Vector) -> Vector:
        with np.errstate(all="ignore"):
            logs = margin.log_quantile(u, self._df)
        logs[np.isfinite(logs) & (logs > _LOG_FARTHEST)] = _LOG_FARTHEST
        return np.copysign(np.exp(logs), u - 0.5)

    def _log_radial(self, squares: Vector, dim: int) -> Vector:
        from scipy.special import poch

        front = np.log(poch((self._df + np.arange(dim)) / 2, 0.5) / math.sqrt(self._df)).sum()
        return front - (self._df + dim) / 2 * np.log1p(squares / self._df)

    def _closed_form(self, measure: str) -> Matrix | None:
        if not measure.startswith("lambda"):
            return super()._closed_form(measure)
        with np.errstate(divide="ignore"):
            squares = (self._df + 1) * (1 - self._correlation) / (1 + self._correlation)
        return 2 * margin.tail_beyond(np.sqrt(squares), self._df + 1)
