"""Filling numba's cache, so that the first call from R does not wait for the compiler."""

from typing import Any

import numpy as np

import gridcop

# The core changes its route with the size of a column, and with its ties.
_SIZES = (50, 40_000)
_METHODS = ("average", "chatterjee", "neighbor", "adaptive")


def warm_up() -> None:
    rng = np.random.default_rng(0)
    samples = [rng.standard_normal((n, 2)).cumsum(axis=1) for n in _SIZES]
    for sample in (*samples, *map(np.round, samples), samples[0].astype(np.int32)):
        x, y = sample.T
        gridcop.measures(x, y)
        gridcop.rho(x, y)
        gridcop.tau(x, y)
        gridcop.Checkerboard.fit(x, y)
        for method in _METHODS:
            gridcop.xi(x, y, method=method)
        for measure in ("xi", "rho", "tau"):
            gridcop.pairwise(sample, measure)
        _warm_up_analyses(sample)
    grids = (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein)
    for copula in (*(grid([[2, 1], [1, 2]]) for grid in grids), gridcop.Shuffle([2, 1, 3])):
        u, v = copula.sample(4, rng).T
        copula.measures()
        copula.cdf(u, v)
        copula.conditional_cdf(u, v)
        if isinstance(copula, gridcop.Checkerboard | gridcop.Bernstein):
            copula.pdf(u, v)


def _warm_up_analyses(sample: np.ndarray) -> None:
    x, y = sample.T
    gridcop.zeta1(x, y)
    gridcop.xi(sample, y, method="neighbor")
    gridcop.conditional_xi(x, y, given=np.arange(len(x)))
    gridcop.select_drivers(sample, y)
    for measure in ("xi", "rho", "tau"):
        gridcop.confidence_interval(x, y, measure=measure, rng=0)
    choices: list[dict[str, Any]] = [{"method": method} for method in _METHODS]
    choices += [{"measure": measure} for measure in ("rho", "tau", "lambda_lower")]
    for choice in choices:
        gridcop.independence_test(x, y, rng=0, **choice, permutations=2)
        gridcop.rolling(x, y, 40, step=len(x), **choice)
    for measure in ("xi", "rho", "tau"):  # by the limit laws
        gridcop.independence_test(x, y, measure=measure, method="chatterjee", rng=0)
