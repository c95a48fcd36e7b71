"""The paper's experiments: the estimators compared, the simulation's tasks, and the timings.

A task's seed depends on the study's seed and on its own setting alone. So neither the order of
the tasks nor leaving some out changes what any of them draws.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import gridcop
from gridcop._copulas.bivariate import Copula
from gridcop._data.options import default_resolution
from gridcop._measures.xi import xi
from gridcop.kernels.compiling import Vector

SEED = 2025
REPLICATIONS = 300
QUICK_REPLICATIONS = 20
QUICK_LARGEST = 1000

FAMILIES = ("Gaussian", "Clayton", "Gumbel", "Frank")
LEVELS = {"low": 0.05, "moderate": 0.30, "strong": 0.65}
SIZES = (100, 200, 500, 1000, 2000, 5000)
# The paper floors 1000 ** (1 / 3) in floating point, and gets 9.
_PAPER_RESOLUTIONS = {1000: 9}

FACTOR_SIZES = (30, 100, 300, 1000, 3000, 10_000, 30_000)
_FACTOR_REPLICATIONS = 100
KAPPAS = {"1/5": 1 / 5, "1/4": 1 / 4, "1/3": 1 / 3, "1/2": 1 / 2, "3/5": 3 / 5}
KAPPA_ESTIMATORS = ("CheckPi", "CheckMin")

TIMED_SIZES = (100, 1000, 10_000, 100_000, 1_000_000)
_REPEATS = 5  # of a timed call, unless it takes long
_ENOUGH_SECONDS = 0.5  # seconds


class StudyEstimator(NamedTuple):
    """`estimate(x, y)` must pickle. If `on_grid`, it also takes `resolution` and `kappa`."""

    estimate: Callable[..., float]
    on_grid: bool


# Each entry gets its rows in the tables and its curve in the figures.
ESTIMATORS = {
    "CheckAvg": StudyEstimator(partial(xi, method="average"), on_grid=True),
    "CheckPi": StudyEstimator(partial(xi, method="checkerboard"), on_grid=True),
    "CheckMin": StudyEstimator(partial(xi, method="checkmin"), on_grid=True),
    "Chatterjee": StudyEstimator(partial(xi, method="chatterjee"), on_grid=False),
    "Adaptive": StudyEstimator(partial(xi, method="adaptive"), on_grid=False),
}


@dataclass(frozen=True, eq=False)
class Task:
    """Samples of one size from one copula. It pickles, and shares nothing with other tasks."""

    family: str
    level: str
    copula: Copula
    n: int
    replications: int
    estimators: Mapping[Any, Callable[..., float]]
    seed: np.random.SeedSequence


Row = dict[str, Any]  # of a table of results
Estimates = dict[Any, Vector]  # for each key of a task's estimators, one estimate per replication
Outcome = tuple[Task, Estimates]


def simulate(task: Task) -> Estimates:
    """Every estimator sees the same samples, so their errors are paired."""
    rng = np.random.default_rng(task.seed)
    estimates = {key: np.empty(task.replications) for key in task.estimators}
    for replication in range(task.replications):
        x, y = np.ascontiguousarray(task.copula.sample(task.n, rng).T)
        # An estimator without a grid stands under every resolution, but runs once.
        found = {estimate: estimate(x, y) for estimate in set(task.estimators.values())}
        for key, estimate in task.estimators.items():
            estimates[key][replication] = found[estimate]
    return estimates


def resolutions(n: int) -> list[int]:
    """The default resolution, then the paper's where it differs."""
    return [default_resolution(n), *([_PAPER_RESOLUTIONS[n]] if n in _PAPER_RESOLUTIONS else [])]


def rmse_tasks(seed: int, replications: int, sizes: Sequence[int]) -> list[Task]:
    """Every family, level and size. The estimates' keys are (estimator, resolution)."""
    tasks = []
    for i, family in enumerate(FAMILIES):
        for j, (level, true_xi) in enumerate(LEVELS.items()):
            copula = getattr(gridcop, family).from_xi(true_xi)
            for n in sizes:
                estimators = {
                    (name, k): partial(estimate, resolution=k) if on_grid else estimate
                    for k in resolutions(n)
                    for name, (estimate, on_grid) in ESTIMATORS.items()
                }
                stream = np.random.SeedSequence(seed, spawn_key=(0, i, j, n))
                tasks.append(Task(family, level, copula, n, replications, estimators, stream))
    return tasks


def _factor_model() -> Copula:
    """The copula of (Z, Z + e), for independent standard normal Z and e."""
    return gridcop.Gaussian(0.5**0.5)


def factor_tasks(seed: int, replications: int, sizes: Sequence[int]) -> list[Task]:
    """The single-factor model. The estimates' keys are estimators and (estimator, kappa)."""
    estimators: dict[Any, Callable[..., float]] = {
        name: estimator.estimate for name, estimator in ESTIMATORS.items()
    }
    for name in KAPPA_ESTIMATORS:
        for label, kappa in KAPPAS.items():
            estimators[name, label] = partial(estimators[name], kappa=kappa)
    replications = min(replications, _FACTOR_REPLICATIONS)
    streams = {n: np.random.SeedSequence(seed, spawn_key=(1, n)) for n in sizes}
    return [
        Task("Gaussian", "factor", _factor_model(), n, replications, estimators, stream)
        for n, stream in streams.items()
    ]


def timings(seed: int, sizes: Sequence[int]) -> Iterator[Row]:
    """The seconds of each estimator and other library: the best of a few calls at each size."""
    timed = {name: estimator.estimate for name, estimator in ESTIMATORS.items()} | _peers()
    for n in sizes:
        x, y = np.ascontiguousarray(_factor_model().sample(n, seed).T)
        for name, estimate in timed.items():
            seconds: list[float] = []
            # At least two calls, since the first may compile.
            while len(seconds) < 2 or (len(seconds) < _REPEATS and sum(seconds) < _ENOUGH_SECONDS):
                start = time.perf_counter()
                estimate(x, y)
                seconds.append(time.perf_counter() - start)
            yield {"n": n, "estimator": name, "seconds": min(seconds)}


def _peers() -> dict[str, Callable[..., Any]]:
    """Chatterjee's coefficient in the other libraries that are installed."""
    peers: dict[str, Callable[..., Any]] = {}
    with suppress(ImportError):
        from scipy.stats import chatterjeexi  # from scipy 1.15

        peers["scipy"] = chatterjeexi
    with suppress(ImportError):
        from xicorpy import compute_xi_correlation

        peers["xicorpy"] = compute_xi_correlation
    return peers
