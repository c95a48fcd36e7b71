"""The speed of the adaptive estimator, of rolling windows and of the test of independence."""

from collections.abc import Callable
from functools import partial

import numpy as np

import gridcop

from .. import samples
from ..peers import PEERS, peers_for
from ..report import Report
from ..timing import best_time

SCIPY = next(peer for peer in PEERS if peer.name == "scipy")
SHAPES = {
    "independent": lambda n: tuple(np.random.default_rng(3).standard_normal((2, n))),
    "normal": samples.normal,
    "100 distinct values": samples.hundred_values,
    "70 % zeros": samples.mostly_zero,
}
# Each measure with its options, and what scipy is timed on.
ROLLED = {
    "`xi`": ({}, "chatterjee"),
    "`xi` (chatterjee)": ({"method": "chatterjee"}, "chatterjee"),
    "`rho`": ({"measure": "rho"}, "rho"),
    "`tau`": ({"measure": "tau"}, "tau"),
}
WINDOW = 250


def run(report: Report, quick: bool) -> None:
    report.note("## Inference")
    report.note("Simulated data. Every form of `xi` races the peers' `chatterjeexi`.")
    race_adaptive(report, 20_000 if quick else 10**6)
    race_rolling(report, 400 if quick else 10_000)
    report.race_table("`independence_test`, against its time with the paper's estimator")
    for n in (100, 1000) if quick else (100, 1000, 10**4, 10**5):
        ours, papers = (
            best_time(partial(gridcop.independence_test, method=method), *samples.normal(n))
            for method in ("auto", "average")
        )
        report.race(f"{n:,} pairs", ours.seconds, {"average": papers.seconds}, 0.33)


def race_adaptive(report: Report, n: int) -> None:
    report.race_table(f"`xi` (adaptive) on {n:,} pairs")
    for name, sample in SHAPES.items():
        pair = sample(n)
        ours = best_time(partial(gridcop.xi, method="adaptive"), *pair)
        theirs = best_time(SCIPY.function("chatterjee"), *pair)
        report.race(name, ours.seconds, {"scipy": theirs.seconds}, 1)


def race_rolling(report: Report, n: int) -> None:
    report.race_table(f"`rolling` on {n:,} pairs, window {WINDOW}")
    pair = samples.normal(n)
    loops = {
        job: best_time(looped, SCIPY.function(job), *pair, runs=2)
        for job in ("chatterjee", "rho", "tau")
    }
    for name, (options, job) in ROLLED.items():
        ours = best_time(partial(gridcop.rolling, **options), *pair, WINDOW)
        report.race(name, ours.seconds, {"scipy, looped": loops[job].seconds}, 20)
        if not options:
            other = best_time(looped, peers_for(job)["hyper-corr"], *pair)
            report.race(name, ours.seconds, {"hyper-corr, looped": other.seconds}, 25)
        else:
            report.compare(f"rolling {name}", ours.answer[WINDOW - 1 :], "scipy", loops[job].answer)


def looped(function: Callable[..., float], x: np.ndarray, y: np.ndarray) -> list[float]:
    return [function(x[k : k + WINDOW], y[k : k + WINDOW]) for k in range(len(x) - WINDOW + 1)]
