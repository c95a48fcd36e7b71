"""Intervals and the default xi on flags and mostly-zero columns.

The methods were shaped on Gaussian copulas, so the copulas here are others.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import gridcop

from ..report import Report
from ..settings import Draw, covers
from .accuracy import estimates

MARGINS: dict[str, Callable[[Any], Any]] = {
    "2 % flag": lambda u: u > 0.98,
    "5 % flag": lambda u: u > 0.95,
    "20 % flag": lambda u: u > 0.8,
    "70 % zeros": lambda u: np.maximum(u - 0.7, 0),
    "95 % zeros": lambda u: np.maximum(u - 0.95, 0),
}
PLACES = ("x", "y", "both")
GUMBEL, FRANK = gridcop.Gumbel(1.5), gridcop.Frank(5)
N = 1000


def run(report: Report, quick: bool) -> None:
    report.note("## Flags and zeros")
    times, many = (3, 10**5) if quick else (400, 4 * 10**6)
    errors(report, times, many)
    for measure, copula in (("xi", GUMBEL), ("xi", FRANK), ("rho", GUMBEL)):
        coverage(report, measure, copula, times, many)


def tied(copula: gridcop.Copula, margin: Callable[[Any], Any], place: str) -> Draw:
    def draw(rng: np.random.Generator, n: int) -> tuple[Any, Any]:
        u, v = copula.sample(n, rng).T
        return u if place == "y" else margin(u), v if place == "x" else margin(v)

    return draw


def errors(report: Report, times: int, many: int) -> None:
    report.table(f"RMSE of the default over Chatterjee's, {GUMBEL}, n = {N:,}", "Margin", *PLACES)
    for seed, (name, margin) in enumerate(MARGINS.items()):
        rng, ratios = np.random.default_rng([7, seed]), []
        for draw in (tied(GUMBEL, margin, place) for place in PLACES):
            truth = gridcop.xi(*draw(rng, many), method="chatterjee")
            found = estimates(draw, N, ("auto", "chatterjee"), times, rng)
            ours, theirs = np.sqrt(np.square(found - truth).mean(axis=0))
            ratios.append(f"{ours / theirs:.2f}")
        report.row(name, *ratios)


def coverage(report: Report, measure: str, copula: Any, times: int, many: int) -> None:
    title = f"Coverage of 95 % intervals for {measure}, {copula}, {times} samples of {N:,}"
    report.table(title, "Margin", *PLACES, "Result (92 to 99 %)")
    options = {"method": "chatterjee"} if measure == "xi" else {}
    for seed, (name, margin) in enumerate(MARGINS.items()):
        rng, rates = np.random.default_rng([8, seed]), []
        for draw in (tied(copula, margin, place) for place in PLACES):
            truth = getattr(gridcop, measure)(*draw(rng, many), **options)
            held = [covers(truth, *draw(rng, N), measure=measure, rng=rng) for _ in range(times)]
            rates.append(100 * np.nanmean(held))
        verdict = report.verdict(min(rates) >= 92 and max(rates) <= 99)
        report.row(name, *(f"{rate:.1f} %" for rate in rates), verdict)
