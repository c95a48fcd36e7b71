"""The error of the default xi beside the named methods, on laws that it was not tuned on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

import gridcop

from ..report import Report
from ..settings import LEVELS, Draw, from_copula, paper_settings

PAPER_METHODS = ("average", "checkerboard", "checkmin", "chatterjee")
METHODS = ("auto", *PAPER_METHODS, "neighbor", "adaptive")
# Rows: samples, and the most that the bias and the RMSE may be.
SIZES = {
    30: (1000, 0.075, 0.18),
    100: (1000, 0.05, 0.11),
    1000: (300, 0.06, 0.15),
    10**4: (60, 0.035, 0.06),
    10**5: (12, 0.03, 0.035),
    10**6: (4, 0.03, 0.035),
}


class Law(NamedTuple):
    """y from x and standard normal noise, with x from a uniform u.

    It takes `fewest` rows to show it: 25 to a period, 10 to a spike, or 20 unusual values.
    """

    response: Callable[[Any, Any], Any]
    fewest: int = 30
    margin: Callable[[Any], Any] = lambda u: u

    def draw(self, rng: np.random.Generator, n: int) -> tuple[Any, Any]:
        x = self.margin(rng.random(n))
        return x, self.response(x, rng.standard_normal(n))

    def xi(self, rng: np.random.Generator, n: int) -> float:
        """By the definition: how much nearer two y are in rank if they share their x."""
        x, y = self.draw(rng, n)
        ranks = stats.rankdata([y, self.response(x, rng.standard_normal(n))], "max")
        weights = 2 * np.arange(2 * n) - (2 * n - 1.0)
        anywhere = 2 * (np.sort(ranks) @ weights) / (2 * n * (2 * n - 1))
        return float(1 - np.abs(ranks[:n] - ranks[n:]).mean() / anywhere)


def by_copula(copula: Any) -> Law:
    return Law(lambda u, e: copula.conditional_quantile(u, special.ndtr(e)))


def wave(periods: int, noise: float, trend: float = 0) -> Law:
    return Law(lambda x, e: trend * x + np.cos(2 * np.pi * periods * x) + noise * e, 25 * periods)


LAWS = {
    "independent": Law(lambda x, e: e),
    "Frank, weak": by_copula(gridcop.Frank(1.5)),
    "Student t": by_copula(gridcop.StudentT(0.6, 3)),
    "Gumbel, strong": by_copula(gridcop.Gumbel(3)),
    "Gumbel, near perfect": by_copula(gridcop.Gumbel(25)),
    "exponential, no noise": Law(lambda x, e: np.exp(-3 * x)),
    "parabola, off centre": Law(lambda x, e: (x - 0.35) ** 2 + 0.04 * e),
    "circle": Law(lambda x, e: np.sign(e) * np.sqrt(x * (1 - x))),
    "cross": Law(lambda x, e: np.sign(e) * (x - 0.5) + 0.03 * e),
    "W": Law(lambda x, e: np.abs(np.abs(2 * x - 1) - 0.5) + 0.05 * e, 50),
    "spike": Law(lambda x, e: np.maximum(1 - 40 * np.abs(x - 0.8), 0) + 0.05 * e, 200),
    "sawtooth of 3": Law(lambda x, e: 3 * x % 1 + 0.1 * e, 75),
    "chirp": Law(lambda x, e: np.sin(60 * x * x) + 0.4 * e, 500),
    "wave of 3": wave(3, 0.5),
    "wave of 16, no noise": wave(16, 0),
    "wave of 35": wave(35, 0.6),
    "wave of 365": wave(365, 0.15),
    "wave of 3,650": wave(3650, 0.5),
    "trend and 24 seasons": wave(24, 0.3, trend=6),
    "trend and 2,000 seasons": wave(2000, 0.5, trend=10),
    "flag of the lowest 3 %": Law(lambda x, e: x < 0.03, 667),
    "noisy flag, 25 %": Law(lambda x, e: x + 0.25 * e > 0.775, 80),
    "noisy flag, 3 %": Law(lambda x, e: x + 0.06 * e > 0.988, 667),
    "noisy flag, 1 %": Law(lambda x, e: np.abs(x - 0.4) + 0.01 * e < 0.002, 2000),
    "y 70 % zeros": Law(lambda x, e: np.maximum(x + 0.2 * e - 0.7, 0), 67),
    "y 92 % zeros": Law(lambda x, e: np.maximum(x * x + 0.1 * e - 0.865, 0), 250),
    "x 75 % zeros": Law(lambda x, e: 12 * x + e, 80, lambda u: np.maximum(u - 0.75, 0)),
    "both 70 % zeros": Law(lambda x, e: x * np.exp(e / 2), 67, lambda u: np.maximum(u - 0.7, 0)),
    "5 grades each": Law(lambda x, e: np.round(x + 0.8 * e).clip(0, 4), 30, lambda u: 5 * u // 1),
    "rounded amounts": Law(
        lambda x, e: np.round(x * np.exp(0.4 * e)), 30, lambda u: np.round(-40 * np.log1p(-u))
    ),
}


def run(report: Report, quick: bool) -> None:
    report.note("## Accuracy of the default xi")
    rng = np.random.default_rng(16)
    truths = {name: law.xi(rng, 10**4 if quick else 4 * 10**6) for name, law in LAWS.items()}
    report.table(
        "Simulated laws. Ratios are geometric means of the RMSE over each law's best named method",
        *("Rows", "Laws", "Largest bias", "Result", "Largest RMSE", "Result"),
        *("Ratio", "Result", "Ratio of the paper's"),
    )
    for n, (times, most_bias, most_rmse) in list(SIZES.items())[: 3 if quick else None]:
        names = [name for name, law in LAWS.items() if law.fewest <= n]
        times = 5 if quick else times
        found = np.array(
            [estimates(LAWS[k].draw, n, METHODS, times, rng) - truths[k] for k in names]
        )
        bias, rmse = np.abs(found[:, :, 0].mean(axis=1)), np.sqrt(np.square(found).mean(axis=1))
        # An error of 0 would decide a geometric mean, so none counts as less than 1 / n.
        floored = np.maximum(rmse, 1 / n)
        ours, papers = stats.gmean(floored[:, :2] / floored[:, 1:].min(axis=1, keepdims=True))
        report.row(
            *(f"{n:,}", str(len(names))),
            *(
                f"{bias.max():.3f} ({names[bias.argmax()]})",
                report.verdict(bias.max() <= most_bias),
            ),
            f"{rmse[:, 0].max():.3f} ({names[rmse[:, 0].argmax()]})",
            report.verdict(rmse[:, 0].max() <= most_rmse),
            *(
                f"{ours:.2f}",
                report.verdict(ours <= 1.15) if 100 <= n <= 10**5 else "",
                f"{papers:.2f}",
            ),
        )
    papers_table(report, 20 if quick else 1000, rng)


def papers_table(report: Report, times: int, rng: np.random.Generator) -> None:
    report.table(
        f"The paper's table: RMSE over {times:,} samples, as a mean over its 4 families",
        *("Level", "n", "auto", "adaptive", "Best of the paper's four", "auto over that"),
    )
    settings, methods = list(paper_settings()), ("auto", "adaptive", *PAPER_METHODS)
    for level, truth in LEVELS.items():
        draws = [from_copula(copula) for name, _, copula in settings if name == level]
        for n in (100, 500, 1000, 5000):
            found = np.array([estimates(draw, n, methods, times, rng) - truth for draw in draws])
            ours, adaptive, *others = np.sqrt(np.square(found).mean(axis=1)).mean(axis=0)
            best = f"{min(others):.4f} ({PAPER_METHODS[np.argmin(others)]})"
            cells = f"{ours:.4f}", f"{adaptive:.4f}", best, f"{ours / min(others):.2f}"
            report.row(level, f"{n:,}", *cells)


def estimates(
    draw: Draw, n: int, methods: tuple[str, ...], times: int, rng: np.random.Generator
) -> np.ndarray:
    samples = (draw(rng, n) for _ in range(times))
    return np.array([[gridcop.xi(x, y, method=method) for method in methods] for x, y in samples])
