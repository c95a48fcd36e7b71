"""From estimates to the RMSE tables and their paired tests."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from gridcop._printing import STUDY_BASELINE
from gridcop._study.design import ESTIMATORS, LEVELS, Estimates, Outcome, Row, resolutions
from gridcop.kernels.compiling import Matrix
from gridcop.records import Study  # noqa: F401  (pickles of release 0.1.0 look for it here)


def averaged_table(outcomes: Sequence[Outcome]) -> list[Row]:
    """The mean of the families' RMSEs, with tests that pool the families' replications."""
    rows = []
    for level, n in product(LEVELS, sorted({task.n for task, _ in outcomes})):
        found = [estimates for task, estimates in outcomes if (task.level, task.n) == (level, n)]
        rows += _rows(level, n, found)
    return rows


def family_table(outcomes: Sequence[Outcome]) -> list[Row]:
    return [
        {"family": task.family, **row}
        for task, estimates in outcomes
        for row in _rows(task.level, task.n, [estimates])
    ]


def _rows(level: str, n: int, families: Sequence[Estimates]) -> list[Row]:
    def errors(name: str, k: int) -> Matrix:
        return np.array([estimates[name, k] for estimates in families]) - LEVELS[level]

    return [
        {"level": level, "n": n, "resolution": k, "estimator": name}
        | accuracy(errors(name, k))
        | paired_test(errors(name, k), errors(STUDY_BASELINE, k))
        for k, name in product(resolutions(n), ESTIMATORS)
    ]


def accuracy(errors: Matrix) -> Row:
    """From one row of errors for each family. The standard error is by the delta method."""
    families, replications = errors.shape
    squares = errors**2
    rmse = np.sqrt(squares.mean(axis=1))
    variances = squares.var(axis=1, ddof=1) / replications / (2 * rmse) ** 2
    return {
        "rmse": float(rmse.mean()),
        "standard_error": math.sqrt(variances.sum()) / families,
        "bias": float(errors.mean()),
    }


def paired_test(errors: Matrix, baseline: Matrix) -> Row:
    """The one-sided t-test that the squared errors are smaller than the baseline's."""
    from scipy.special import stdtr

    gains = (errors**2 - baseline**2).ravel()
    if not (spread := gains.std(ddof=1)):
        return {"t": math.nan, "p_value": math.nan, "stars": ""}
    t = float(gains.mean() / spread * math.sqrt(len(gains)))
    p = float(stdtr(len(gains) - 1, t))
    return {"t": t, "p_value": p, "stars": "*" * sum(p < limit for limit in (0.1, 0.05, 0.01))}
