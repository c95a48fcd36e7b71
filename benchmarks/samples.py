"""Simulated data: one Gaussian dependence, under margins that are hard in different ways."""

from collections.abc import Callable

import numpy as np
from scipy import special

Pair = tuple[np.ndarray, np.ndarray]


def normal(n: int) -> Pair:
    """Standard normal pairs with correlation 0.6."""
    rng = np.random.default_rng(1)
    x = rng.standard_normal(n)
    return x, 0.6 * x + 0.8 * rng.standard_normal(n)


def normal_table(n: int, d: int) -> np.ndarray:
    """Normal columns that share one factor."""
    rng = np.random.default_rng(2)
    return rng.standard_normal((n, 1)) + rng.standard_normal((n, d))


def sorted_by_x(n: int) -> Pair:
    x, y = normal(n)
    order = np.argsort(x)
    return x[order], y[order]


def fast_season(n: int) -> Pair:
    """A trend, and a season of about 60 rows."""
    rng = np.random.default_rng(1)
    x = rng.random(n)
    return x, x + 0.1 * np.sin(x * n / 10) + 0.05 * rng.standard_normal(n)


def rare_flag(n: int) -> Pair:
    """Normal x, and a flag that it makes likely, in 2 % of the rows."""
    x, y = normal(n)
    return x, (y > special.ndtri(0.98)).astype(float)


def _with_margins(transform: Callable[[np.ndarray], np.ndarray]) -> Callable[[int], Pair]:
    def sample(n: int) -> Pair:
        x, y = normal(n)
        return transform(x), transform(y)

    return sample


pareto = _with_margins(lambda z: special.ndtr(-z) ** (-1 / 0.8))
hundred_values = _with_margins(lambda z: np.floor(100 * special.ndtr(z)))
mostly_zero = _with_margins(lambda z: np.where(z > special.ndtri(0.7), np.exp(z), 0.0))
both_sorted = _with_margins(np.sort)
cluster = _with_margins(lambda z: np.where(np.abs(z) > 3.3, 1e12 * z, 1 + 1e-6 * z))
