"""Pictures of risk: the total loss, contributions, a tail, the joint tail and a backtest."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.rank_table import RankTable, as_rank_table
from gridcop._copulas.wrapped import as_joint
from gridcop._data.containers import refuse_lazy
from gridcop._data.labels import Labels
from gridcop._data.options import check_rng
from gridcop._docstrings import shared_paragraphs
from gridcop._printing import MOST_RISKS, brief_amount
from gridcop._risk.capital import capital_of, check_var_level
from gridcop._risk.loss_table import AS_SCENARIOS, as_loss_table, checked_losses
from gridcop._risk.margins import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.scenarios import MANY_SCENARIOS
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.samples import ranks_of_draws
from gridcop.plot._canvas import (
    LINES,
    SERIES_SIZE,
    amount_text,
    axes_or_new,
    fonts,
    literal,
    open_frame,
    set_title,
    shortened,
    time_axis,
)
from gridcop.records import Backtest, Capital

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 80
_TOTAL_REACH = 2.5  # the axis ends this many times as far beyond the median as the ES lies

_TAIL_REACH = 5  # the curve goes on to a chance this many times below the least that data can show
_MOST_POINTS = 2000

_JOINT_POINTS = 16
_FEWEST_ROWS = 5  # in the thinnest joint tail
_JOINT_VALUES = 20_000_000  # in all the model's samples, of which there are 20 to 200
_JOINT_TICKS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


@shared_paragraphs
def total(
    scenarios: Any, level: float = 0.995, ax: Axes | None = None, *, weights: Any = None
) -> Axes:
    """The distribution of the total loss, with its VaR and ES marked.

    The vertical axis is logarithmic, so that the tail can be seen. Totals far beyond the ES, or
    far below the rest, are counted in a note instead of being drawn.

    Parameters
    ----------
    scenarios : table, column or LossTable
        One row a scenario and one column a risk, or one column of totals.
    level : float, default 0.995
        The level of the VaR and the ES.
    $ax
    weights : sequence, dict or pandas.Series, optional
        What each column is multiplied by, as in `gridcop.capital`.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.total(np.random.default_rng(0).lognormal(size=(10_000, 3)), 0.99)
    """
    refuse_lazy(scenarios, "scenarios")
    table, weights = as_loss_table(scenarios, AS_SCENARIOS, weights)
    result = capital_of(
        table, weights, check_var_level(level), is_stratified=len(table.losses) >= MANY_SCENARIOS
    )
    return draw_total(checked_losses(table, "scenarios").values @ weights, result, ax)


def draw_total(totals: Vector, result: Capital, ax: Axes | None, unit: str = "rows") -> Axes:
    """`result` is the capital of these totals. An infinite ES is not marked."""
    marks = {"VaR": (result.var, "--"), "ES": (result.es, "-")}
    marks = {name: mark for name, mark in marks.items() if np.isfinite(mark[0])}
    top = max(value for value, _ in marks.values())
    bottom, middle = np.quantile(totals, [0.005, 0.5])
    first = max(totals.min(), middle - _TOTAL_REACH * (middle - bottom))
    last = min(totals.max(), middle + _TOTAL_REACH * max(top - middle, middle - bottom))
    counts, edges = np.histogram(totals, _BINS, (min(first, result.var), max(last, top)))

    ax = axes_or_new(ax, (7.0, 4.0))
    shares = 100 * counts / len(totals)
    ax.bar(edges[:-1], shares, np.diff(edges), align="edge", log=True, color=LINES[0], alpha=0.45)
    for name, (value, style) in marks.items():
        ax.axvline(value, color=LINES[2], linestyle=style, label=f"{name} {brief_amount(value)}")
    ax.legend(loc="upper right", framealpha=0.9)
    outside = [
        f"{count:,} {side}, {reach} to {brief_amount(end)}"
        for count, side, reach, end in (
            ((totals < edges[0]).sum(), "lower", "down", totals.min()),
            ((totals > edges[-1]).sum(), "higher", "up", totals.max()),
        )
        if count
    ]
    across = "Total loss" + ", less its mean" * result.less_mean
    ax.set_xlabel(across + (f"\nNot shown: {'; '.join(outside)}" if outside else ""))
    ax.set_ylabel(f"Share of the {unit}")
    ax.yaxis.set_major_formatter(lambda share, _: f"{share:g} %")
    ax.yaxis.set_minor_formatter(lambda share, _: "")
    title = f"Total loss in {result.n:,} {unit}, with capital at {100 * result.level:g} %"
    return _with_amounts_across(ax, title)


@shared_paragraphs
def contributions(result: Capital, ax: Axes | None = None) -> Axes:
    """Each risk's contribution to the ES, largest first, in front of its stand-alone ES.

    Parameters
    ----------
    result : Capital
        What `gridcop.capital` returns. Of over 30 risks, the smallest are added up in one bar.
    $ax

    $returns_axes

    Examples
    --------
    >>> losses = np.random.default_rng(0).lognormal(size=(10_000, 3)) * [1, 2, 3]
    >>> ax = gridcop.plot.contributions(gridcop.capital(losses, 0.99))
    """
    if not isinstance(result, Capital):
        raise TypeError(f"Pass what gridcop.capital returns, not {type(result).__name__}.")
    figures = np.column_stack([result.contributions, result.standalone_es])
    if np.isinf(figures).any():
        raise ValueError("An ES is infinite, so there are no shares to draw.")
    titles = Labels(len(figures), result.labels).titles()
    shown, rest = np.split(np.argsort(-np.abs(figures[:, 0]), kind="stable"), [MOST_RISKS])
    shown = shown[np.argsort(-figures[shown, 0], kind="stable")]
    names, bars = [literal(shortened(titles[j])) for j in shown], figures[shown]
    if len(rest):
        names, bars = [*names, f"{len(rest):,} more"], np.vstack([bars, figures[rest].sum(axis=0)])

    ax, rows = axes_or_new(ax, (7.0, 1.7 + 0.25 * max(len(bars), 6))), np.arange(len(bars))
    ax.barh(rows, bars[:, 1], 0.75, color=LINES[0], alpha=0.25, label="Stand-alone ES")
    ax.barh(rows, bars[:, 0], 0.45, color=LINES[0], label="Contribution")
    decimals = max(3 - int(np.floor(np.log10(np.abs(bars).max() or 1))), 0)
    for row, (share, alone) in enumerate(bars):
        place = (max(share, alone, 0), row)
        text = f"{share:,.{decimals}f} of {alone:,.{decimals}f}"
        ax.annotate(text, place, (4, 0), textcoords="offset points", va="center", size="small")
    ax.set_yticks(rows, names, fontfamily=fonts())
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.margins(x=0.45)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    ax.set_xlabel("Loss")
    title = f"Contributions to the {100 * result.level:g} % ES of {brief_amount(result.es)}"
    _with_amounts_across(ax, title).set_title(title, fontsize="medium", pad=24)
    return ax


def _with_amounts_across(ax: Axes, title: str) -> Axes:
    set_title(ax, title)
    ax.xaxis.set_major_formatter(amount_text)
    ax.locator_params(axis="x", nbins=5)
    open_frame(ax)
    return ax


@shared_paragraphs
def tail(margin: ParetoTail | FittedMargin, ax: Axes | None = None) -> Axes:
    """The chance of a loss at least so large: as fitted, and as seen above the threshold.

    The axes are logarithmic, so a heavy tail runs straight and a light one bends down. Points that
    stay on one side of the curve call for another threshold.

    Parameters
    ----------
    margin : ParetoTail or FittedMargin
        Of the latter, the upper tail is drawn. For the other, pass its ``lower``.
    $ax

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.tail(gridcop.ParetoTail(np.random.default_rng(0).pareto(3, 2000)))
    """
    fit = margin.upper if isinstance(margin, FittedMargin) else margin
    if not isinstance(fit, ParetoTail):
        raise TypeError("This has no fitted upper tail. Pass a ParetoTail, or a margin with one.")
    values, is_beyond = fit._ascending, fit._ascending > fit.threshold
    is_censored = np.zeros(len(values), bool) if fit._censored is None else fit._censored
    chances = np.geomspace(fit._tail_chance, 1 / (_TAIL_REACH * len(values)), 200)

    ax = axes_or_new(ax, (6.0, 4.0))
    from matplotlib.ticker import LogLocator

    for flags, label, marker in ((~is_censored, "Seen", "o"), (is_censored, "Censored", ">")):
        amounts = np.unique(values[flags & is_beyond])[::-1]
        if len(amounts) > _MOST_POINTS:
            shown = np.unique(np.geomspace(1, len(amounts), _MOST_POINTS).astype(int))
            amounts = amounts[shown - 1]
        if len(amounts):
            seen = 1 - fit._empirical_cdf(np.nextafter(amounts, -np.inf))
            ax.plot(amounts, seen, marker, markersize=3.5, alpha=0.7, label=label)
    ax.plot(fit._tail_quantiles(chances), chances, color=LINES[2], label="Fitted")
    ax.set(xscale="log" if fit.threshold > 0 else "linear", yscale="log")
    ax.set(xlabel="Loss", ylabel="Chance of at least this loss")
    ax.yaxis.set_major_formatter(lambda chance, _: f"{100 * chance:g} %")
    if fit.threshold > 0:
        low, high = ax.get_xlim()
        steps = (1, 1.5, 2, 3, 5, 7) if high < 4 * low else (1, 2, 5)
        ax.xaxis.set_major_locator(LogLocator(subs=steps if high < 100 * low else (1,)))
        ax.xaxis.set_minor_formatter(lambda amount, _: f"{amount:,.12g}" * bool(high < 2 * low))
    ax.xaxis.set_major_formatter(amount_text)
    open_frame(ax)
    ax.legend(loc="upper right")
    set_title(ax, f"Pareto tail above {fit.threshold:,.6g}, with shape {fit.shape:.2f}")
    return ax


@shared_paragraphs
def joint_tail(
    copula: JointCopula | Copula,
    table: Any,
    ax: Axes | None = None,
    *,
    nan_policy: str = "raise",
    rng: int | np.random.Generator | None = 0,
) -> Axes:
    """How often a risk is among its largest values when another is: the model beside the data.

    The chance is averaged over all pairs. The model's line is the mean of samples with the table's
    size and ties, and its band holds 90 % of them. Data above the band has more joint large losses
    than the model, whose capital is then likely too low.

    Parameters
    ----------
    copula : JointCopula or Copula
        The model.
    table : array_like or data frame
        The data: one row for each observation, and one column for each risk.
    $ax
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its row.
    rng : int or numpy.random.Generator, default 0
        A seed or a generator for the model's samples.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.joint_tail(gridcop.Gaussian(0.7), gridcop.Gumbel(2).sample(500, rng=0))
    """
    joint, ranks, generator = as_joint(copula), as_rank_table(table, nan_policy), check_rng(rng)
    places = joint._labels.positions_of(ranks.labels, "the copula", "table")
    title = f"Joint tail of the {joint._TITLE} copula and of {ranks.rows:,} rows"
    return draw_joint_tail(ranks, lambda n: joint.sample(n, generator).T[places], title, ax)


def draw_joint_tail(
    ranks: RankTable,
    sample: Callable[[int], Matrix],
    title: str,
    ax: Axes | None,
    is_half: bool = False,
) -> Axes:
    """`sample` gives d x n levels of the model.

    `is_half` says that the model was fitted to the other half of the rows. Their error is as large
    as that of these, so the band allows for both.
    """
    n = ranks.rows
    shares = np.geomspace(0.5, np.clip(_FEWEST_ROWS / n, _JOINT_TICKS[-1], 0.2), _JOINT_POINTS)
    ties = np.sort(ranks.below), np.sort(ranks.up_to)
    samples = [
        _joint_chances(ranks_of_draws(sample(n)), *ties, shares)
        for _ in range(np.clip(_JOINT_VALUES // ranks.below.size, 20, 200))
    ]
    mean, ends = 100 * np.mean(samples, axis=0), 100 * np.quantile(samples, [0.05, 0.95], axis=0)
    low, high = (mean + (ends - mean) * np.sqrt(1 + is_half)).clip(0, 100)

    ax = axes_or_new(ax, (7.0, 4.0))
    band = "What chance allows, at 90 %" if is_half else "90 % of the model's samples"
    ax.plot(
        shares, 100 * _joint_chances(ranks.below, *ties, shares), "o", color=LINES[3], label="Data"
    )
    ax.plot(shares, mean, color=LINES[0], label="Model")
    ax.fill_between(shares, low, high, color=LINES[0], alpha=0.2, linewidth=0, label=band)
    ax.plot(shares, 100 * shares, ":", color="grey", label="Independence")
    ticks = [tick for tick in _JOINT_TICKS if tick >= shares[-1] * 0.99]
    ax.set_xscale("log")
    ax.set_xticks(ticks, [f"{100 * tick:g} %" for tick in ticks])
    ax.minorticks_off()
    ax.set(xlim=(0.55, shares[-1] / 1.1), ylim=(0, None))
    ax.set(xlabel="One risk is among its largest…", ylabel="Chance that another is too")
    ax.yaxis.set_major_formatter(lambda chance, _: f"{chance:g} %")
    ax.legend(fontsize="small", framealpha=0.7)
    open_frame(ax)
    set_title(ax, title)
    return ax


def _joint_chances(ranks: Index, below: Index, up_to: Index, shares: Vector) -> Vector:
    """For each top share, the chance that one risk is in it if another is, averaged over pairs.

    A tied value counts by the part of it that is inside.
    """
    d, n = ranks.shape
    sums, squares = np.zeros((len(shares), n)), np.zeros(len(shares))
    for j, rows in enumerate(np.argsort(ranks, kind="stable")):
        for k, cut in enumerate(n * (1 - shares)):
            start = below[j, int(cut)]
            top, bottom = up_to[j, start:], below[j, start:]
            inside = np.minimum((top - cut) / (top - bottom), 1)
            sums[k, rows[start:]] += inside
            squares[k] += (inside**2).sum()
    return ((sums**2).sum(axis=1) - squares) / (d * (d - 1) * n * shares)


@shared_paragraphs
def backtest(result: Backtest, ax: Axes | None = None) -> Axes:
    """Each row's total loss beside its forecast VaR, with the exceedances marked.

    Parameters
    ----------
    result : Backtest
        What `gridcop.RiskModel.backtest` returns.
    $ax

    $returns_axes

    Examples
    --------
    >>> model = gridcop.fit_model(np.random.default_rng(0).exponential(size=600))
    >>> ax = gridcop.plot.backtest(model.backtest(window=250))
    """
    if not isinstance(result, Backtest):
        raise TypeError(f"Pass what a model's backtest returns, not {type(result).__name__}.")
    ax = axes_or_new(ax, SERIES_SIZE)
    losses, var = np.asarray(result.losses), np.asarray(result.var)
    rows, hits = np.arange(len(var)), losses > var
    places = time_axis(ax, rows + result.window if result.times is None else result.times, rows)
    ax.plot(places, losses, color="0.7", linewidth=0.5, label="Loss")
    ax.plot(places, var, color=LINES[0], linewidth=1.1, label=f"{100 * result.level:g} % VaR")
    ax.plot(places[hits], losses[hits], "o", color=LINES[2], markersize=3.5, label="Exceedance")
    ax.set(xlabel="Row" * (result.times is None), ylabel="Total loss")
    ax.yaxis.set_major_formatter(amount_text)
    ax.margins(x=0.01, y=0.15)
    ax.legend(loc="upper right", ncols=3, fontsize="small", frameon=False)
    open_frame(ax)
    set_title(ax, f"Exceedances: {result.exceedances:,}, for {result.expected:,.1f} expected")
    return ax
