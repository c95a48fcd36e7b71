"""The first `gridcop capital`, and the measures of a recommended model. No peer does either.

Times are those of the processor, summed over threads, so a busy machine changes them little.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import gridcop

from ..report import Report, duration
from ..timing import in_new_process

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "portfolio.csv"
COMMAND = """
import sys, time
from gridcop._cli import main
sys.argv[1:] = "capital", {path!r}
main()
print(time.process_time())
"""


def factors(rng: np.random.Generator, n: int, d: int) -> Any:
    return rng.normal(size=(n, 2)) @ rng.random((2, d)) + 0.7 * rng.normal(size=(n, d))


def gumbel(rng: np.random.Generator, n: int, d: int) -> Any:
    return gridcop.joint_copula("gumbel", d, theta=2).sample(n, rng)


TABLES: dict[str, Callable[[np.random.Generator, int, int], Any]] = {
    "Gaussian": factors,
    "t": lambda rng, n, d: factors(rng, n, d) / np.sqrt(rng.chisquare(4, (n, 1))),
    "Gumbel": gumbel,
    "zeros and ties": lambda rng, n, d: np.maximum(factors(rng, n, d) - 0.3, 0).round(1),
    "Gumbel with hedges": lambda rng, n, d: gumbel(rng, n, d) * np.where(np.arange(d) % 3, 1, -1),
}


def run(report: Report, quick: bool) -> None:
    report.note("## Waiting")
    report.table("`gridcop capital examples/portfolio.csv`", "Work", "Time")
    report.row(
        "from an empty cache", duration(min(first_capital() for _ in range(1 if quick else 3)))
    )

    pairwise("t", 1000, 2)  # loads the kernels
    report.table("`fit_copula(table).pairwise`, for each entry", "Table", "xi", "tau")
    sizes = [(200, 5), (2000, 12), (20_000, 5)]
    cases = [*((name, n, d) for name in TABLES for n, d in sizes), ("t", 2000, 50)]
    for name, n, d in [("t", 200, 3)] if quick else cases:
        report.row(f"{name}, {n:,} x {d}", *map(duration, pairwise(name, n, d)))


def first_capital() -> float:
    with tempfile.TemporaryDirectory() as cache:
        printed = in_new_process(COMMAND.format(path=str(EXAMPLE)), NUMBA_CACHE_DIR=cache).answer
    return float(printed.split()[-1])


def pairwise(name: str, n: int, d: int) -> list[float]:
    """The seconds for one entry of the matrix of xi, and of tau."""
    model = gridcop.fit_copula(gridcop.LossTable(TABLES[name](np.random.default_rng(0), n, d)))
    seconds = []
    for measure in ("xi", "tau"):
        start = time.process_time()
        model.pairwise(measure)
        seconds.append((time.process_time() - start) / (d * (d - 1)))
    return seconds
