"""Scores of ranks, and the correlations under which a copula's scores correlate as the data's do.

A likelihood of average ranks would take a column that is mostly zero for one whose values crowd
at one level, and so misjudge its dependence. Here the family is given the data's ties instead.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.correlation import mean_off_diagonal
from gridcop._copulas.rank_table import RankTable
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.samples import cosines

_NODES = 64
_STEP = math.pi / _NODES
_ANGLES = np.arange(_NODES + 1) * _STEP
# How far pairs are taken to differ in arccos(correlation) before their data is seen. It decides
# only for a pair with next to no data, such as two rare risks that never struck together.
_PRIOR_SPREAD = 0.35

_LATTICE = (4181, 2584)  # two Fibonacci numbers
_STRETCH = 1.5  # of the lattice, in normal scores, so that it reaches the tails
_MOST_TAU = 0.99


class Scores(NamedTuple):
    """Three d x n tables of scores, each in order of rank. Tied ranks share their mean score.

    A sample of a copula that is scored by these has the data's ties, which is what keeps the fit
    and the comparison free of any bias from ties.
    """

    normal: Matrix  # with mean 0 and variance 1
    high: Matrix  # exponential, so large for large values
    low: Matrix  # and for small ones

    @classmethod
    def of(cls, ranks: RankTable) -> Scores:
        """For columns that all vary."""
        from scipy.special import ndtri, xlogy

        levels = np.linspace(0, 1, ranks.rows + 1)
        below, up_to = np.sort(ranks.below), np.sort(ranks.up_to)

        def means(integral: Vector) -> Matrix:
            return (integral[up_to] - integral[below]) / (levels[up_to] - levels[below])

        normal = means(-np.exp(-(ndtri(levels) ** 2) / 2))
        normal /= normal.std(axis=1, keepdims=True)
        high = means(levels + xlogy(1 - levels, 1 - levels))
        return cls(normal, high, means(levels - xlogy(levels, levels)))

    def correlations(self, ranks: RankTable) -> Matrix:
        """The correlation matrix of the table's normal scores."""
        return cosines(np.take_along_axis(self.normal, ranks.below, axis=1), 1)[0]

    def normal_at(self, levels: Matrix) -> Matrix:
        """Each column's normal score at these quantile levels."""
        n = self.normal.shape[1]
        return self.normal[:, np.minimum(levels * n, n - 1).astype(np.intp)]


def matched_correlation(scores: Scores, seen: Matrix, df: float) -> Matrix:
    """The correlation matrix of a t copula, or with infinite df of a Gaussian one.

    `seen` is the correlation matrix of the data's normal scores.

    An elliptical pair with correlation cos(a) is R cos(f) and R cos(f - a), for a uniform angle f.
    So its scores' correlation is a cosine series in a, from each column's own series in f.
    """
    from scipy.fft import dct

    levels, weights = _polar_nodes(df)
    (d, n), values = scores.normal.shape, scores.normal_at(levels)
    series = dct(_standardised(values, weights), norm="ortho")
    total = (series.sum(axis=0) ** 2 - (series**2).sum(axis=0)).sum(axis=0) / (d * (d - 1))
    common = float(np.interp(-mean_off_diagonal(seen), -_at_angles(total), _ANGLES))
    matrix = np.eye(d)

    def fill(i: int) -> None:
        curves = _at_angles(np.einsum("jrk,rk->jk", series[:i], series[i]))
        angles = _likeliest_angles(
            np.arccos(curves.clip(-1, 1)), np.arccos(seen[i, :i, None]), common, n
        )
        matrix[i, :i] = matrix[:i, i] = np.cos(angles)

    thread_map(fill, range(1, d), d * d * _NODES)
    return _semi_definite(matrix)


def matched_tau(
    of_tau: Callable[[float], Copula], is_survival: bool, scores: Scores, seen: Matrix
) -> float:
    """The tau at which a family's scores have the data's mean correlation, or else the nearest."""
    from scipy.optimize import brentq

    u, p, weights = _lattice()
    d, target = len(seen), mean_off_diagonal(seen)

    def scored(levels: Vector) -> Matrix:
        return _standardised(scores.normal_at(1 - levels if is_survival else levels), weights)

    first = scored(u)
    others = (first.sum(axis=0) - first) / (d * (d - 1))

    @lru_cache
    def miss(tau: float) -> float:
        v = of_tau(tau)._conditional_quantile(u, p)
        return float((others * scored(v)).sum()) - target

    tau = 0.0 if miss(0.0) >= 0 else _MOST_TAU
    if miss(0.0) < 0 < miss(_MOST_TAU):
        tau = brentq(miss, 0.0, _MOST_TAU, xtol=1e-4)
    return tau


@lru_cache(maxsize=8)
def _polar_nodes(df: float) -> tuple[Matrix, Matrix]:
    """The margin's cdf at R cos(f), by radius and angle, and the weight of each node."""
    from scipy.special import ndtr, stdtr

    normal = (np.arange(_NODES)[:, None] + 0.5) * 5.6 / _NODES  # beyond, a chance of 2e-7 is left
    weights = np.tile(normal * np.exp(-(normal**2) / 2), _NODES)
    radii = normal if math.isinf(df) else np.sqrt(df * np.expm1(normal**2 / df))
    x = radii * np.cos(_ANGLES[1:] - _STEP / 2)
    return ndtr(x) if math.isinf(df) else stdtr(df, x), weights / weights.sum()


@lru_cache(maxsize=1)
def _lattice() -> tuple[Vector, Vector, Vector]:
    """Nodes u and p in the unit square, and their weights."""
    from scipy.special import ndtr, ndtri

    size, stride = _LATTICE
    z = ndtri((np.outer([1, stride], np.arange(size)) % size + 0.5) / size)
    weights = np.exp((1 - _STRETCH**2) * (z**2).sum(axis=0) / 2)
    u, p = ndtr(_STRETCH * z)
    return u, p, weights / weights.sum()


def _at_angles(series: Matrix) -> Matrix:
    """A cosine series at each of `_ANGLES`."""
    return np.fft.rfft(series, 2 * _NODES).real


def _standardised(values: Any, weights: Any) -> Any:
    """The values, scaled so that the sum of two columns' products is their correlation."""
    nodes = tuple(range(1, values.ndim))
    values = (values - (values * weights).sum(nodes, keepdims=True)) * np.sqrt(weights)
    return values / np.sqrt((values**2).sum(nodes, keepdims=True) + 1e-300)


def _likeliest_angles(curves: Matrix, seen: Matrix, common: float, n: int) -> Vector:
    """For each pair, the angle at which its curve best meets what was seen, given the prior.

    The curves are straight between nodes, so each stretch has its best point in closed form.
    """
    precision = n * _PRIOR_SPREAD**2 / (np.sin(seen) ** 2 + 1e-15)
    slope, miss, pull = np.diff(curves) / _STEP, seen - curves[:, :-1], common - _ANGLES[:-1]
    along = np.clip((precision * slope * miss + pull) / (precision * slope**2 + 1), 0, _STEP)
    best = (precision * (miss - slope * along) ** 2 + (pull - along) ** 2).argmin(axis=1)
    return _ANGLES[best] + along[np.arange(len(best)), best]


def _semi_definite(matrix: Matrix) -> Matrix:
    """With its negative eigenvalues set to 0, and its diagonal scaled back to 1."""
    values, vectors = np.linalg.eigh(matrix)
    if values[0] > -1e-12:
        return matrix
    loadings = vectors * np.sqrt(values.clip(0))
    return np.where(np.abs(matrix) == 1, matrix, cosines(np.ascontiguousarray(loadings), 1)[0])
