"""Filling numba's cache, so that the first call from R does not wait for the compiler."""

import numpy as np

import gridcop

# The core changes its route with the size of a column, and with its ties.
_SIZES = (50, 40_000)
_METHODS = ("average", "chatterjee", "neighbor")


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
    grids = (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein)
    for copula in (*(grid([[2, 1], [1, 2]]) for grid in grids), gridcop.Shuffle([2, 1, 3])):
        u, v = copula.sample(4, rng).T
        copula.measures()
        copula.cdf(u, v)
        copula.conditional_cdf(u, v)
        if isinstance(copula, gridcop.Checkerboard | gridcop.Bernstein):
            copula.pdf(u, v)
