"""Simulated joint laws for the capital benchmarks, drawn without gridcop.

A law is a function of a generator, the rows n and the columns d. It gives n x d uniforms.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

Law = Callable[[np.random.Generator, int, int], Any]


def _normals(rng: np.random.Generator, n: int, loadings: Any) -> Any:
    """Standard normals with these d x k loadings on k factors."""
    own = np.sqrt(1 - (loadings**2).sum(axis=1)) * rng.standard_normal((n, len(loadings)))
    return rng.standard_normal((n, loadings.shape[1])) @ loadings.T + own


def _equal(r: float) -> Callable[[int], Any]:
    return lambda d: np.full((d, 1), r**0.5)


def _uneven(d: int) -> Any:
    """Correlations from about -0.3 to 0.75."""
    return np.column_stack([np.linspace(0.85, 0.15, d), np.resize([0.4, -0.5, 0.5], d)])


def elliptical(loadings: float | Callable[[int], Any], df: float | None = None) -> Law:
    of_dim = loadings if callable(loadings) else _equal(loadings)

    def draw(rng: np.random.Generator, n: int, d: int) -> Any:
        z = _normals(rng, n, of_dim(d))
        return ndtr(z) if df is None else stdtr(df, z / np.sqrt(rng.chisquare(df, (n, 1)) / df))

    return draw


def _stable(rng: np.random.Generator, n: int, alpha: float) -> Any:
    angle, e = rng.uniform(0, np.pi, (n, 1)), rng.standard_exponential((n, 1))
    rest = (np.sin((1 - alpha) * angle) / e) ** (1 / alpha - 1)
    return np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha) * rest


def gumbel(theta: float) -> Law:
    return lambda rng, n, d: np.exp(
        -((rng.standard_exponential((n, d)) / _stable(rng, n, 1 / theta)) ** (1 / theta))
    )


def clayton(theta: float) -> Law:
    return lambda rng, n, d: (
        (1 + rng.standard_exponential((n, d)) / rng.standard_gamma(1 / theta, (n, 1)))
        ** (-1 / theta)
    )


def common_shock(rng: np.random.Generator, n: int, d: int) -> Any:
    own, common = rng.standard_exponential((n, d)), rng.standard_exponential((n, 1))
    return np.exp(-np.minimum(own / 0.7, common / 0.3))


def either(share: float, first: Law, second: Law) -> Law:
    return lambda rng, n, d: np.where(
        rng.random((n, 1)) < share, first(rng, n, d), second(rng, n, d)
    )


def blocks(rng: np.random.Generator, n: int, d: int) -> Any:
    if d > 2:
        return np.hstack([gumbel(2)(rng, n, d // 2), clayton(1.5)(rng, n, d - d // 2)])
    shapes = np.array([0.9, 0.4])
    return np.maximum(
        gumbel(3)(rng, n, 2) ** (1 / shapes), rng.random((n, 2)) ** (1 / (1 - shapes))
    )


BENCHMARK: dict[str, Law] = {
    "Gaussian": elliptical(0.4),
    "t": elliptical(0.4, 4),
    "Gumbel": gumbel(1.5),
    "Clayton": clayton(1),
    "common shock": common_shock,
    "two regimes": either(0.15, elliptical(0.95), elliptical(0.15)),
    "blocks": blocks,
    "storm": either(
        0.05,
        lambda rng, n, d: 0.95 + 0.05 * elliptical(0.7)(rng, n, d),
        lambda rng, n, d: 0.95 * elliptical(0.1)(rng, n, d),
    ),
}


def exponential_factor(rng: np.random.Generator, n: int, d: int) -> Any:
    """Normal noise on one exponential factor: the upper tails are linked, and the lower hardly."""
    x = rng.standard_exponential((n, 1)) + rng.standard_normal((n, d))
    return np.clip(ndtr(x) - np.exp(0.5 - x) * ndtr(x - 1), 1e-300, 1 - 1e-16)


ALSO_TUNED: dict[str, Law] = {"exponential factor": exponential_factor}

# The laws below had no part in shaping the recommended copula.


def by_ranks(law: Law) -> Law:
    """The copula of a law with any margins, whose cdfs are read from one large sample."""

    @cache
    def large(d: int) -> Any:
        return np.sort(law(np.random.default_rng(d), 10**6, d).T)

    def draw(rng: np.random.Generator, n: int, d: int) -> Any:
        places = np.transpose(list(map(np.searchsorted, large(d), law(rng, n, d).T)))
        return (places + rng.random((n, d))) / (10**6 + 1)

    return draw


def skewed_t(rng: np.random.Generator, n: int, d: int) -> Any:
    """A t law with 6 degrees of freedom, whose random variance also raises every mean."""
    variance = 6 / rng.chisquare(6, (n, 1))
    return 0.5 * variance + variance**0.5 * _normals(rng, n, _equal(0.3)(d))


def catastrophes(rng: np.random.Generator, n: int, d: int) -> Any:
    """Lognormal losses, plus in a tenth of the rows one Pareto event that hits each in part."""
    event = (rng.random((n, 1)) < 0.1) * 5 * rng.pareto(2.5, (n, 1))
    return rng.lognormal(0, 0.5, (n, d)) + event * rng.beta(2, 2, (n, d))


def neighbours(rng: np.random.Generator, n: int, d: int) -> Any:
    """Each risk is the worst of its own shock and two that it shares with its neighbours."""
    shared = rng.random((n, d + 1)) ** (1 / 0.3)
    return np.maximum(rng.random((n, d)) ** (1 / 0.4), np.maximum(shared[:, 1:], shared[:, :-1]))


def drifting(rng: np.random.Generator, n: int, d: int) -> Any:
    """A Gaussian copula whose correlation is drawn afresh for each row, from 0 to 0.9."""
    r = rng.uniform(0, 0.9, (n, 1))
    return ndtr(r**0.5 * rng.standard_normal((n, 1)) + (1 - r) ** 0.5 * rng.standard_normal((n, d)))


def sectors(rng: np.random.Generator, n: int, d: int) -> Any:
    """Two independent sectors: a t copula with correlation 0.7, and a survival Clayton."""
    return np.hstack([elliptical(0.7, 3)(rng, n, d // 2), 1 - clayton(0.8)(rng, n, d - d // 2)])


OTHER_LAWS: dict[str, Law] = {
    "skewed t": by_ranks(skewed_t),
    "catastrophes": by_ranks(catastrophes),
    "neighbours": neighbours,
    "drifting correlation": drifting,
    "sectors": sectors,
}
UNEVEN: dict[str, Law] = {
    "uneven Gaussian": elliptical(_uneven),
    "uneven t": elliptical(_uneven, 5),
    "uneven regimes": either(0.2, elliptical(0.85, 4), elliptical(_uneven)),
}
