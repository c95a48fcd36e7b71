"""The Bernstein copula."""

import numpy as np

from gridcop.copulas.grid.base import GridCopula
from gridcop.copulas.grid.positivity import is_tp2
from gridcop.errors import OutOfRangeError
from gridcop.kernels import bernstein, checkerboard
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_BERNSTEIN_DEGREE
from gridcop.records import TailDependence


class Bernstein(GridCopula):
    """The polynomial copula of degree m in u and n in v that smooths an m x n mass matrix.

    It is the mixture in which cell (i, j), counted from 1, draws U from Beta(i, m + 1 - i) and V
    from Beta(j, n + 1 - j). Xi and tau use Gram matrices of the Bernstein basis, which need no
    binomial coefficient and so stay accurate at any degree.

    Parameters
    ----------
    mass : array_like, shape (m, n)
        Probabilities, counts or percentages, with equal row sums and equal column sums. Rows are
        strips of u, and columns strips of v.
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

    def _excess(self, falling: bool) -> float:
        m, n = self.mass.shape
        excess = self._corners - np.outer(np.linspace(0, 1, m + 1), np.linspace(0, 1, n + 1))
        return float((excess * bernstein.gram(m, n)[:, :: -1 if falling else 1]).sum())

    def _cdf(self, u: Vector, v: Vector) -> Vector:
        return bernstein.surface(self._corners, u, v)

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
