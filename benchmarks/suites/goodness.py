"""The test of fit: its size, its power, and its speed beside R's gofCopula."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import gridcop

from ..report import Report
from ..timing import best_time

ROWS = 200
TIES: dict[str, Callable[[Any], Any]] = {
    "no ties": lambda u: u,
    "rounded to 11 values": lambda u: u.round(1),
    "70 % zeros": lambda u: (u - 0.7).clip(0),
}
# Kendall's tau is 0.5 in all of them.
PARAMETERS: dict[str, dict[str, float]] = {
    "gaussian": {"correlation": 0.5**0.5},
    "t": {"correlation": 0.5**0.5, "df": 4},
    "clayton": {"theta": 2},
    "gumbel": {"theta": 2},
    "frank": {"theta": 5.736},
    "survival_clayton": {"theta": 2},
}
SIZES = [(family, 2) for family in PARAMETERS] + [("gaussian", 4), ("gumbel", 4)]
POWERS = [("gumbel", "clayton", 2), ("gumbel", "frank", 2), ("gumbel", "gaussian", 2)]
POWERS += [("clayton", "gaussian", 2), ("gaussian", "gumbel", 4), ("gumbel", "gaussian", 4)]
RACES = [(family, 2, "no ties") for family in ("clayton", "gumbel", "frank", "gaussian", "t")]
RACES += [("gumbel", 5, "no ties"), ("gaussian", 5, "no ties")]
RACES += [(family, 2, ties) for family in ("clayton", "gumbel") for ties in list(TIES)[1:]]


def run(report: Report, quick: bool) -> None:
    report.note("## Goodness of fit")
    report.note("Simulated tables, with Kendall's tau 0.5 before any ties are made.")
    size(report, 3 if quick else 1000)
    power(report, 2 if quick else 200)
    race(report, 100 if quick else 500, 4 if quick else 99)


def member(family: str, dim: int) -> gridcop.JointCopula:
    return gridcop.joint_copula(family, dim, **PARAMETERS[family])  # type: ignore[arg-type]


def rejections(truth: gridcop.JointCopula, tested: Any, times: int, seed: list[int]) -> list[float]:
    """The percentage of tables that are rejected at 5 %, under each kind of ties."""
    rates = []
    for k, tied in enumerate(TIES.values()):
        rng = np.random.default_rng([*seed, k])
        # 19 replicates are the fewest that can reject at 5 %. More raise the power, not the size.
        test = partial(gridcop.goodness_of_fit, tested, replicates=19, rng=rng)
        pvalues = np.array([test(tied(truth.sample(ROWS, rng))).pvalue for _ in range(times)])
        rates.append(100 * float(np.mean(pvalues <= 0.05)))
    return rates


def size(report: Report, times: int) -> None:
    report.table(
        f"Rejections of the true copula at 5 %, in {times:,} tables of {ROWS} rows; "
        "the target is 3 to 7 %",
        *("Tested", "Columns", *TIES, "Result"),
    )
    cases: list[tuple[str, Any, Any]] = [(name, member(name, dim), name) for name, dim in SIZES]
    cases += [("gumbel with its theta given", member("gumbel", 2), member("gumbel", 2))]
    for seed, (name, truth, tested) in enumerate(cases):
        rates = rejections(truth, tested, times, [1, seed])
        verdict = report.verdict(min(rates) >= 3 and max(rates) <= 7)
        report.row(name, str(truth.dim), *(f"{rate:.1f} %" for rate in rates), verdict)


def power(report: Report, times: int) -> None:
    report.table(
        f"Rejections of a wrong copula at 5 %, in {times:,} tables of {ROWS} rows",
        *("Truth", "Tested", "Columns", *TIES),
    )
    cases: list[tuple[str, str, int, Any]] = [(*case, case[1]) for case in POWERS]
    cases += [("gumbel", "gumbel with theta 1.5 given", 2, gridcop.Gumbel(1.5))]
    for seed, (truth, name, dim, tested) in enumerate(cases):
        rates = rejections(member(truth, dim), tested, times, [2, seed])
        report.row(truth, name, str(dim), *(f"{rate:.0f} %" for rate in rates))


def race(report: Report, n: int, replicates: int) -> None:
    if (rscript := shutil.which("Rscript")) is None:
        report.note("Not raced: Rscript is not on the PATH.")
        return
    probe = [rscript, "-e", "library(copula)"]
    if subprocess.run(probe, capture_output=True, check=False, timeout=120).returncode:
        report.note("Not raced: the R package copula is not installed.")
        return
    report.race_table(f"{replicates} replicates of {n} rows")
    for seed, (family, dim, ties) in enumerate(RACES):
        table = TIES[ties](member(family, dim).sample(n, rng=seed))
        test = partial(gridcop.goodness_of_fit, family, table, replicates=replicates, rng=0)
        ours, (seconds, statistic, _) = best_time(test), _in_r(rscript, table, family, replicates)
        work = f"{family}, {dim} columns, {ties}"
        report.race(work, ours.seconds, {"`gofCopula`": seconds}, 20)
        if (family, dim) == ("gaussian", 2):  # the others differ by a search or an integral
            report.compare(work, ours.answer.statistic, "gofCopula", statistic)
    report.note("For the t copula, gridcop fits df in every replicate, and R holds it at 4.")


def _in_r(rscript: str, table: Any, family: str, replicates: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "table.bin")
        table.T.tofile(data)
        script, columns = Path(__file__).with_suffix(".R"), str(table.shape[1])
        command = [rscript, str(script), str(data), columns, family, str(replicates)]
        said = subprocess.check_output(command, encoding="utf-8", timeout=1200)
    return [float(word) for word in said.split()]
