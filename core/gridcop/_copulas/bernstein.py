"""The Bernstein copula."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gridcop._copulas.grid_families import BandPair, GridCopula, JointGrid
from gridcop._copulas.mass import is_tp2
from gridcop._docstrings import shared_paragraphs
from gridcop.errors import OutOfRangeError
from gridcop.kernels import bernstein, checkerboard, joint_grids
from gridcop.kernels.compiling import Counts, Index, Matrix, Vector
from gridcop.kernels.mixtures import bernstein_bases
from gridcop.limits import MAX_BERNSTEIN_DEGREE
from gridcop.records import TailDependence

_LEGENDRE_TERMS = 5  # in units of sqrt(K); the terms beyond add less than 1e-11 to a measure


@shared_paragraphs
class Bernstein(GridCopula):
    """The polynomial copula of degree m in u and n in v that smooths an m x n mass matrix.

    It is the mixture in which cell (i, j), counted from 1, draws U from Beta(i, m + 1 - i) and V
    from Beta(j, n + 1 - j). Xi and tau use Gram matrices of the Bernstein basis, which need no
    binomial coefficient and so stay accurate at any degree.

    $mass_sections

    Examples
    --------
    >>> round(gridcop.Bernstein([[3, 1], [1, 3]]).tau(), 6)
    0.111111
    """

    def xi(self) -> float:
        """Chatterjee's xi: 6 times the integral of (P(V <= v given U = u) - v)^2."""
        m, n = self._degrees()
        excess = self._row_cdfs - np.arange(n + 1) / n
        left, right = bernstein.gram(m - 1, m - 1) @ excess, excess @ bernstein.gram(n, n)
        return max(6 * float((left * right).sum()), 0.0)

    def rho(self) -> float:
        """Spearman's rho: the checkerboard's, shrunk by mn / ((m + 1)(n + 1))."""
        m, n = self.mass.shape
        return checkerboard.rho(self.mass) * m * n / ((m + 1) * (n + 1))

    def tau(self) -> float:
        """Kendall's tau: 4 E[C(U, V)] - 1."""
        m, n = self._degrees()
        mean_cdf = bernstein.gram(m - 1, m) @ self._corners @ bernstein.gram(n - 1, n).T
        return 4 * m * n * float((self.mass * mean_cdf).sum()) - 1

    def tail_dependence(self) -> TailDependence:
        """Zero at both ends, since the density is bounded."""
        return TailDependence(0.0, 0.0)

    def _degrees(self) -> tuple[int, int]:
        m, n = self.mass.shape
        if max(m, n) > MAX_BERNSTEIN_DEGREE:
            raise OutOfRangeError(
                f"The degree is {max(m, n):,}, past the limit of {MAX_BERNSTEIN_DEGREE:,}. "
                "Use Bernstein.approximate at a lower resolution, or a Checkerboard."
            )
        return m, n

    def _diagonal_excess(self, falling: bool) -> float:
        m, n = self.mass.shape
        excess = self._corners - np.outer(np.linspace(0, 1, m + 1), np.linspace(0, 1, n + 1))
        return float((excess * bernstein.gram(m, n)[:, :: -1 if falling else 1]).sum())

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return bernstein.surface(self._corners, u, v)

    def _kink_lines(self) -> None:
        return None  # a polynomial is smooth

    def _cdf_at_nodes(self, nodes: Vector) -> Matrix:
        # Point by point, each value would cost O(K).
        left, right = (bernstein_bases(nodes, degree) for degree in self.mass.shape)
        return left @ self._corners @ right.T

    def _pdf(self, u: Vector, v: Vector) -> Vector:
        return self.mass.size * bernstein.surface(self.mass, u, v)

    def _conditional_cdf(self, u: Vector, v: Vector) -> Vector:
        return np.where(v == 1, 1.0, np.minimum(bernstein.surface(self._row_cdfs, u, v), 1.0))

    def _conditional_quantile(self, u: Vector, p: Vector) -> Vector:
        return bernstein.conditional_quantile(self._row_cdfs, u, p)

    def _sample(self, n: int, rng: np.random.Generator) -> Matrix:
        rows, columns = self.mass.shape
        i = rng.integers(rows, size=n)
        j = checkerboard.pick_columns(self._row_cdfs, i, rng.random(n))
        return np.column_stack([rng.beta(i + 1, rows - i), rng.beta(j + 1, columns - j)])

    def _has_tp2_density(self) -> bool:
        return is_tp2(self.mass)  # the Bernstein basis is totally positive, and composing keeps it


class JointBernstein(JointGrid):
    """Strip k of K, from 1, draws from Beta(k, K + 1 - k). K = n is the empirical beta copula.

    The measures of its pairs expand the density in the orthonormal Legendre polynomials on (0, 1).
    At degree K, the term of degree p is damped by about exp(-p^2 / 2K). So about 5 sqrt(K) terms an
    axis stand for all K, and xi and tau cost O(K^2) in place of O(K^3).
    """

    family, _TITLE, _BIVARIATE = "bernstein", "Bernstein", Bernstein

    def _place(self, columns: Counts, picks: list[Any], rng: np.random.Generator) -> Matrix:
        (rows,) = picks
        strips = rng.random((len(columns), len(rows)))
        joint_grids.pick_strips(*self._boxes, columns, rows, strips)
        draws = rng.beta(strips + 1, self._size - strips)
        return draws.clip(joint_grids.EDGE, 1 - joint_grids.EDGE, out=draws)

    def _cdf(self, points: Matrix) -> Vector:
        return self._over_threads(
            partial(joint_grids.bernstein_cdf, *self._spans(), self._size), points
        )

    def _log_pdf(self, points: Matrix) -> Vector:
        from scipy.special import betaln

        strips = np.arange(self._size)
        scales = -betaln(strips + 1, self._size - strips)
        return self._over_threads(
            partial(joint_grids.bernstein_log_pdf, *self._spans(), scales), points
        )

    def _spans(self) -> tuple[Index, Index, Index, Index]:
        """Each entry's ranks, and the first and last strip that it covers."""
        lines = np.arange(self._rows + 1, dtype=np.int64) * self._size
        first, last = (np.array([lines, lines - 1]) // self._rows).astype(np.int32)
        return self._below, self._up_to, first[self._below], last[self._up_to]

    def _rho_of(self, checkerboard_rho: Matrix) -> Matrix:
        return checkerboard_rho * (self._size / (self._size + 1)) ** 2

    def _xi_or_tau(self, measure: str) -> Callable[[BandPair], Any]:
        self._check_matrix_fits()
        moments = _beta_moments(self._size)
        integral = _integration_matrix(moments.shape[1])

        def value(pair: BandPair) -> Any:
            density = pair.x.means(moments).T @ (pair.mass @ pair.y.means(moments))
            given_u, given_v = (integral @ density.T).T, integral @ density
            if measure == "tau":
                return 1 - 4 * (given_u * given_v).sum()
            return [6 * (given**2).sum() - 2 for given in (given_u, given_v)]

        return value

    def _diagonal_areas(self, falling: bool) -> Matrix:
        moments = _beta_moments(self._size)
        cdfs = _integration_matrix(moments.shape[1]) @ moments.T
        signs = (-1.0 if falling else 1.0) ** np.arange(len(cdfs))
        return cdfs.T @ (signs[:, None] * cdfs)


def _beta_moments(size: int) -> Matrix:
    """Entry (k, p) is the mean of polynomial p under Beta(k + 1, size - k): Hahn's recurrence."""
    terms = min(size, math.ceil(_LEGENDRE_TERMS * math.sqrt(size))) + 1
    centred, moments = 2.0 * np.arange(size) + 1 - size, np.ones((terms, size))
    for p in range(terms - 1):
        rise = (2 * p + 1) * centred * moments[p] - p * (size - p) * moments[p - 1]
        moments[p + 1] = rise / ((p + 1) * (size + 1 + p))
    return np.ascontiguousarray(moments.T * np.sqrt(2 * np.arange(terms) + 1))


def _integration_matrix(terms: int) -> Any:
    """The sparse matrix that turns a column of coefficients into those of the integral from 0."""
    from scipy.sparse import dia_array

    steps = 0.5 / np.sqrt(4.0 * np.arange(1, terms) ** 2 - 1)
    diagonals = [np.append(steps, 0), np.append(0.5, np.zeros(terms - 1)), np.append(0, -steps)]
    return dia_array((diagonals, [-1, 0, 1]), shape=(terms, terms)).tocsr()
