"""How often `select_drivers` finds exactly the true drivers."""

import time
from typing import Any

import numpy as np

import gridcop

from ..report import Report, duration

# Each model has its true drivers, and y from the table and standard normal noise.
MODELS = {
    "noise": ((), lambda x, e: e),
    "noise, as a 5 % flag": ((), lambda x, e: e > 1.645),
    "X1 X2 + 0.1 noise": ((0, 1), lambda x, e: x[0] * x[1] + 0.1 * e),
    "X1 X2 + 0.5 noise": ((0, 1), lambda x, e: x[0] * x[1] + 0.5 * e),
    "X1 X2 + noise": ((0, 1), lambda x, e: x[0] * x[1] + e),
    "X1 + 0.5 X2 + noise": ((0, 1), lambda x, e: x[0] + 0.5 * x[1] + e),
    "sin(3 X1) + abs(X2) + 0.5 noise": ((0, 1), lambda x, e: np.sin(3 * x[0]) + abs(x[1]) + e / 2),
    "X1 + noise, as a 5 % flag": ((0,), lambda x, e: x[0] + e > 2.326),
}


def with_outlier(table: np.ndarray, noise: np.ndarray) -> tuple[Any, np.ndarray]:
    y = table[:, 0] + table[:, 1] + noise / 2
    table[0, 0] = 1e6
    return table, y


def with_categories(table: np.ndarray, noise: np.ndarray) -> tuple[Any, np.ndarray]:
    """The first column becomes 20 categories with normal effects, and ten useless ones follow."""
    columns, n = dict(enumerate(table.T)), len(table)
    sizes = {0: 20} | {k: 2 ** (k - 1) for k in range(2, 12)}
    codes = {k: columns[k].argsort().argsort() * size // n for k, size in sizes.items()}
    y = table[:20, -1][codes[0]] + table[:, 1] + noise / 2
    return columns | {k: [f"kind {code}" for code in codes[k]] for k in codes}, y


# These make the table too.
ALTERED = {
    "X1 + X2 + 0.5 noise, with one outlier in X1": with_outlier,
    "The effect of 20 categories + X2 + 0.5 noise": with_categories,
}


def run(report: Report, quick: bool, n: int = 2000, columns: int = 50) -> None:
    report.note("## Drivers")
    times = 1 if quick else 60
    report.table(
        f"Exactly the true drivers, in {times} samples of {columns} normal columns and {n:,} rows",
        *("y", "By default", "With alpha=None", "Median time by default"),
    )
    for model, name in enumerate([*MODELS, *ALTERED]):
        tested, untested, seconds = 0, 0, []
        for seed in range(times):
            rng = np.random.default_rng([3, model, seed])
            table = rng.standard_normal((n, columns))
            noise = rng.standard_normal(n)
            if name in MODELS:
                truth, y = MODELS[name][0], MODELS[name][1](table.T, noise)
            else:
                truth, (table, y) = (0, 1), ALTERED[name](table, noise)
            start = time.perf_counter()
            tested += set(gridcop.select_drivers(table, y)) == set(truth)
            seconds.append(time.perf_counter() - start)
            # One pick more than the truth settles it.
            found = gridcop.select_drivers(table, y, alpha=None, max_drivers=len(truth) + 1)
            untested += set(found) == set(truth)
        report.row(name, f"{tested}", f"{untested}", duration(float(np.median(seconds))))
