"""Filling numba's cache, so that a first call does not wait for the compiler."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import gridcop
from gridcop._measures.table import MEASURE_TABLE, MEASURES
from gridcop._measures.xi import METHODS
from gridcop._runtime import thresholds

# Which kernels run depends on the size of a column, and on its ties.
_SIZES = (50, 40_000)
_CHOICES: list[dict[str, Any]] = [
    *({"measure": "xi", "method": method} for method in METHODS),
    *({"measure": measure} for measure in MEASURES if measure != "xi"),
]


def warm_up(report: Callable[[str], object] = lambda step: None) -> None:
    """Compile the kernels into numba's cache, so that no first call is slow.

    `report` gets a line of text before each step.
    """
    rng = np.random.default_rng(0)
    samples = [rng.standard_normal((n, 2)).cumsum(axis=1) for n in _SIZES]
    samples += [*map(np.round, samples), samples[0].clip(0), samples[0].astype(np.int32)]
    steps: dict[str, list[Callable[[], None]]] = {
        "measures": [*(partial(_measures, sample) for sample in samples), _large_samples],
        "tables": [partial(_tables, sample) for sample in samples],
        "tests, intervals and windows": [partial(_inference, sample) for sample in samples],
        "copulas": [_copulas],
        "portfolios": [_joint_copulas, *(partial(_capital, sample) for sample in samples[:2])],
    }
    for number, (name, calls) in enumerate(steps.items(), 1):
        report(f"{number}/{len(steps)} {name}")
        for call in calls:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", gridcop.errors.DoubtfulResultWarning)
                call()


def _measures(sample: np.ndarray) -> None:
    x, y = sample.T
    gridcop.measures(x, y)
    gridcop.rho(x, y)
    gridcop.tau(x, y)
    for method in METHODS:
        gridcop.xi(x, y, method=method)
    gridcop.Checkerboard.fit(x, y)


def _large_samples() -> None:
    rng = np.random.default_rng(0)
    x, y = rng.random((2, thresholds.ROUND_TRIP))
    gridcop.ranks(x)
    gridcop.xi(x, y)
    gridcop.tau(x.round(5), y.round(5))
    gridcop.tau(x, y)
    gridcop.xi(rng.random((2000, 10)), y[:2000], method="neighbor")


def _tables(sample: np.ndarray) -> None:
    x, y = sample.T
    for table in (sample, np.vstack([sample[:50], [0.0, np.nan]])):
        gridcop.pseudo_observations(table, nan_policy="omit")
        for choice in _CHOICES:
            gridcop.pairwise(table, nan_policy="omit", **choice)
    gridcop.xi(sample, y, method="neighbor")
    gridcop.conditional_xi(x, y, given=np.arange(len(x)))
    gridcop.select_drivers(sample, y)


def _inference(sample: np.ndarray) -> None:
    x, y = sample.T
    for choice in _CHOICES:
        gridcop.independence_test(x, y, rng=0, **choice, permutations=2)
        gridcop.rolling(x, y, 40, step=len(x), **choice)
    gridcop.independence_test(x, y, block="auto", permutations=2, rng=0)
    for measure in (name for name, row in MEASURE_TABLE.items() if row.has_interval):
        gridcop.confidence_interval(x, y, measure=measure, rng=0)
        gridcop.independence_test(x, y, measure=measure, method="chatterjee", rng=0)  # limit laws


def _capital(sample: np.ndarray) -> None:
    for table in (sample, np.asfortranarray(sample)):
        gridcop.capital(table)
    gridcop.fit_model(gridcop.LossTable(sample[:200]), weights=[1, -1]).capital(scenarios=10_000)
    gridcop.var_bounds(sample[:, [0, 1, 1]])
    gridcop.simulate(gridcop.Gumbel(2), [sample[:, 0], gridcop.ParetoTail(sample[:, 1])], 10, rng=0)
    gridcop.reorder(sample, gridcop.Gumbel(2), rng=0)
    gridcop.simulate(gridcop.Gumbel(2), sample, thresholds.WORTH_LOADING, rng=0)


def _copulas() -> None:
    grids = (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW, gridcop.Bernstein)
    for copula in (*(grid([[2, 1], [1, 2]]) for grid in grids), gridcop.Shuffle([2, 1, 3])):
        u, v = copula.sample(4, rng=0).T
        copula.measures()
        copula.gini()
        copula.cdf(u, v)
        copula.exceedance(u, v)
        copula.conditional_cdf(u, v)
        copula.conditional_quantile(u, v)
        if isinstance(copula, gridcop.Checkerboard | gridcop.Bernstein):
            copula.pdf(u, v)
    gridcop.Checkerboard([[2, 1], [1, 1]], balance=True).zeta1()
    for source in (gridcop.Gaussian(0.5), gridcop.StudentT(0.5, 4), gridcop.Clayton(2)):
        gridcop.Checkerboard.approximate(source, 4)


def _joint_copulas() -> None:
    table = gridcop.joint_copula("t", 3, correlation=0.5, df=4).sample(50, rng=0)
    gridcop.compare_copulas(table)
    gridcop.goodness_of_fit("t", table, replicates=1, rng=0)
    for family in ("auto", "checkerboard", "checkmin", "bernstein", "t"):
        copula = gridcop.fit_copula(table, family)
        gridcop.simulate(copula, table, 10, given={0: (0.5, 1)}, rng=0)
        copula.cdf(table[0])
        for measure in ("xi", "tau", "gini"):
            copula.pairwise(measure)
        if family in ("checkerboard", "bernstein"):
            copula.pdf(table[0])
    gridcop.joint_copula("gumbel", 3, theta=2).exceedance([0.99999] * 3)
