"""How well `fit_model` finds the 99 % shortfall from a table alone, and how fast. All is simulated.

The model's constants were chosen on `TUNING`. `FRESH` and `HEDGED` had no part in that, but
the treatment of layers was tried on the books in `HEDGED` that have one.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from zlib import crc32

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

import gridcop

from .. import laws
from ..report import Report, duration
from ..timing import best_time, extra_memory
from .portfolio import DATA, read

LEVEL = 0.99

Margin = Callable[[Any], Any]
Table = Callable[[np.random.Generator, int], Any]


def lognormal(sigma: float) -> Margin:
    return lambda u: np.exp(sigma * ndtri(u))


def pareto(shape: float) -> Margin:
    return lambda u: ((1 - u) ** -shape - 1) / shape


def weibull(shape: float) -> Margin:
    return lambda u: (-np.log1p(-u)) ** (1 / shape)


def gamma(shape: float) -> Margin:
    return lambda u: gammaincinv(shape, u) / shape**0.5


def student(df: float) -> Margin:
    return lambda u: stdtrit(df, u)


def loglogistic(shape: float) -> Margin:
    return lambda u: (u / (1 - u)) ** shape


def zeros(share: float, margin: Margin) -> Margin:
    return lambda u: (u > share) * margin(((u - share) / (1 - share)).clip(1e-12))


def joined(law: laws.Law, *margins: Margin) -> Table:
    def draw(rng: np.random.Generator, n: int) -> Any:
        levels = law(rng, n, len(margins)).clip(1e-15, 1 - 1e-15)
        return np.column_stack([f(u) for f, u in zip(margins, levels.T, strict=True)])

    return draw


def shared_events(rng: np.random.Generator, n: int) -> Any:
    """In one row of twelve, an event of lognormal size is split at random among five lines."""
    event = (rng.random((n, 1)) < 1 / 12) * rng.lognormal(2, 0.9, (n, 1))
    return rng.gamma(3, 1 / 3, (n, 5)) + event * rng.dirichlet([1] * 5, n)


_OLD, _NEW = laws.BENCHMARK, laws.OTHER_LAWS | laws.UNEVEN
_SHOCKED = (zeros(0.9, lognormal(1)), zeros(0.7, lognormal(1)), zeros(0.5, weibull(1)))
_SHOCKED += (zeros(0.8, pareto(0.3)), lognormal(0.5), zeros(0.95, lognormal(1.2)))
_BLOCKS = (lognormal(1), weibull(1), pareto(0.3), lognormal(0.5), weibull(0.8), pareto(0.1))
TUNING: dict[str, Table] = {
    "Gaussian, light": joined(_OLD["Gaussian"], *map(weibull, (1.5, 1, 2, 1.2))),
    "t, lognormal": joined(_OLD["t"], *map(lognormal, (1, 0.7, 0.5, 1, 0.8))),
    "t, wide lognormal": joined(_OLD["t"], *map(lognormal, (1.5, 1.05, 0.75, 1.5, 1.2))),
    "Gumbel, Pareto": joined(_OLD["Gumbel"], *map(pareto, (0.4, 0.3, 0.25))),
    "Gumbel, very heavy": joined(_OLD["Gumbel"], *map(pareto, (0.6, 0.5, 0.5))),
    "common shock, mostly zero": joined(_OLD["common shock"], *_SHOCKED),
    "blocks, mixed": joined(_OLD["blocks"], *_BLOCKS, lognormal(0.8), weibull(2)),
    "two regimes, t": joined(_OLD["two regimes"], *[student(4)] * 4),
    "Clayton, lognormal": joined(_OLD["Clayton"], lognormal(1.2), lognormal(0.6), weibull(1)),
    "storm": joined(
        _OLD["storm"], lognormal(0.8), pareto(0.2), weibull(1), lognormal(1), weibull(1.5)
    ),
    "catastrophes": lambda rng, n: laws.catastrophes(rng, n, 4),
}
_SPARSE = (zeros(0.8, lognormal(1.1)), zeros(0.6, gamma(0.7)), zeros(0.9, pareto(0.25)))
_MIXED = (gamma(2), lognormal(0.9), pareto(0.35), student(5), zeros(0.7, lognormal(1)))
FRESH: dict[str, Table] = {
    "exponential factor, gamma": joined(laws.exponential_factor, *map(gamma, (1, 2, 4, 0.5))),
    "skewed t, lognormal": joined(_NEW["skewed t"], *map(lognormal, (0.6, 0.9, 1.1, 0.75, 0.5))),
    "gamma, with rare shared events": shared_events,
    "neighbours, log-logistic": joined(laws.neighbours, *map(loglogistic, (0.3, 0.25, 0.4))),
    "drifting correlation, t": joined(laws.drifting, *map(student, (3, 4, 5, 6, 8, 4))),
    "sectors, mostly zero": joined(laws.sectors, *_SPARSE, *_SPARSE),
    "uneven regimes, Pareto": joined(_NEW["uneven regimes"], *map(pareto, (0.2, 0.35, 0.3, 0.1))),
    "uneven t, mixed": joined(_NEW["uneven t"], *_MIXED, weibull(0.7), gamma(1), lognormal(0.4)),
}
_LINES = joined(laws.gumbel(1.4), lognormal(1), lognormal(0.8), pareto(0.3))


def ceded(rng: np.random.Generator, n: int) -> Any:
    return np.hstack([lines := _LINES(rng, n), -0.8 * lines])


def recoveries(rng: np.random.Generator, n: int) -> Any:
    return np.hstack([lines := _LINES(rng, n), -np.maximum(lines[:, :2] - 3, 0)])


def layer(rng: np.random.Generator, n: int) -> Any:
    lines = _LINES(rng, n)
    return np.column_stack([lines, -np.clip(lines.sum(axis=1) - 8, 0, 40) * 0.9])


def limited_recoveries(rng: np.random.Generator, n: int) -> Any:
    lines = _LINES(rng, n)
    return np.hstack([lines, -np.clip(lines - [3, 3, 4], 0, [15, 8, 20])])


def basket(rng: np.random.Generator, n: int) -> Any:
    both = _LINES(rng, n)[:, :2]
    return np.column_stack([both, -both.sum(axis=1) - 0.2 * rng.standard_normal(n)])


def spread(rng: np.random.Generator, n: int) -> Any:
    return joined(laws.elliptical(0.99, 5), student(5), student(5))(rng, n) * [1, -1]


HEDGED: dict[str, Table] = {
    "80 % of three lines ceded": ceded,
    "two of three lines in excess of 3": recoveries,
    "90 % of a layer on the total": layer,
    "a layer on each line": limited_recoveries,
    "two risks less their basket": basket,
    "a spread at correlation 0.99": spread,
}


def run(report: Report, quick: bool) -> None:
    report.note("## The risk model")
    accuracy(report, "Laws kept out of tuning", FRESH, (250, 1000), 2 if quick else 100, quick)
    accuracy(report, "Hedged books", HEDGED, (1000,), 2 if quick else 60, quick)
    accuracy(report, "Laws used in tuning", TUNING, (250, 1000), 1 if quick else 50, quick)
    if DATA.is_dir() and not quick:
        real_tables(report)
    growth(report, 20 if quick else 1)


def accuracy(
    report: Report,
    title: str,
    tables: dict[str, Table],
    sizes: Sequence[int],
    times: int,
    quick: bool = False,
) -> None:
    headings = ("Error over historical", "Over 10 % too low", "Median bias")
    headings += ("VaR covered", "ES covered", "ES, high over low")
    report.table(f"{title}: the 99 % ES, {times} samples a law", "Law", "Rows", *headings)
    pooled: dict[int, list[Any]] = {n: [] for n in sizes}
    for name, table in tables.items():
        rng = np.random.default_rng([crc32(name.encode()), len(name)])
        totals = [table(rng, 10**4 if quick else 500_000).sum(axis=1) for _ in range(4)]
        truth = gridcop.capital(gridcop.LossTable(np.concatenate(totals)[:, None]), LEVEL)
        for n in sizes:
            with ThreadPoolExecutor(gridcop.get_threads()) as pool:
                found = pool.map(judged, [table(rng, n) for _ in range(times)], [truth] * times)
            pooled[n] += (rows := list(found))
            report.row(name, f"{n:,}", *summary(rows))
    for n, rows in pooled.items():
        report.row("**All**", f"{n:,}", *summary(rows))


def judged(table: Any, truth: gridcop.Capital) -> list[float]:
    ours = gridcop.fit_model(table, values="losses", weights=1, keep="rows").capital(LEVEL)
    seen = gridcop.capital(gridcop.LossTable(table), LEVEL)
    (var_low, var_high), (low, high) = ours.var_interval, ours.es_interval
    # A VaR at the sum of some retentions is exact, but for rounding.
    covered = var_low - 1e-9 <= truth.var <= var_high + 1e-9, low <= truth.es <= high
    return [ours.es / truth.es, seen.es / truth.es, *covered, high / low]


def summary(rows: list[Any]) -> list[str]:
    ours, seen, var_covered, es_covered, widths = np.transpose(rows)
    ratio = np.sqrt(np.mean(np.log(ours) ** 2) / np.mean(np.log(seen) ** 2))
    shares = (f"{100 * np.mean(flags):.0f} %" for flags in (ours < 0.9, var_covered, es_covered))
    low, *covered = shares
    bias = f"{100 * (np.median(ours) - 1):+.1f} %"
    return [f"{ratio:.2f}", low, bias, *covered, f"{np.median(widths):.2f}"]


def real_tables(report: Report) -> None:
    report.table("`fit_model(table).capital()`, with its intervals", "Table", "Time")
    for name in ("french.csv", "dow.csv"):
        timing = best_time(lambda t: gridcop.fit_model(t, values="losses").capital(), read(name))
        report.row(name, duration(timing.seconds))


def growth(report: Report, shrink: int) -> None:
    report.table("Growth, with 8 risks", "Rows", "Scenarios", "Time", "Memory")

    def call(table: Any, scenarios: int) -> gridcop.Capital:
        return gridcop.fit_model(table, weights=1).capital(scenarios=scenarios)

    for rows, scenarios in ((5000, 10**5), (50_000, 10**5), (5000, 10**6), (5000, 10**7)):
        sizes = (
            FRESH["uneven t, mixed"](np.random.default_rng(0), rows // shrink),
            scenarios // shrink,
        )
        seconds, memory = best_time(call, *sizes, runs=1).seconds, extra_memory(call, *sizes)
        report.row(
            f"{rows // shrink:,}", f"{sizes[1]:,}", duration(seconds), f"{memory / 1e6:,.0f} MB"
        )
