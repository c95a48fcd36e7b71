"""The total loss of a portfolio, and each risk's share of its capital."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._inputs.containers import refuse_lazy
from gridcop._inputs.labels import Labels
from gridcop._printing import brief_amount
from gridcop._risk.capital import capital_of
from gridcop._risk.levels import check_var_level
from gridcop._risk.strata import MANY
from gridcop._risk.tables import SCENARIOS, step_table, unpacked
from gridcop.kernels.compiling import Vector
from gridcop.plot._canvas import LINES, axes_or_new, fonts, literal, set_title, shortened
from gridcop.records import Capital

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 80
_REACH = 2.5  # the axis ends this many times as far beyond the median as the ES lies
_MOST_RISKS = 30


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
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.
    weights : sequence, dict or pandas.Series, optional
        What each column is multiplied by, as in `gridcop.capital`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = gridcop.plot.total(np.random.default_rng(0).lognormal(size=(10_000, 3)), 0.99)
    """
    refuse_lazy(scenarios, "scenarios")
    table, weights = step_table(scenarios, SCENARIOS, weights)
    result = capital_of(table, weights, check_var_level(level), is_model=len(table.losses) >= MANY)
    return draw_total(unpacked(table, "scenarios").values @ weights, result, ax)


def draw_total(totals: Vector, result: Capital, ax: Axes | None, unit: str = "rows") -> Axes:
    """`result` is the capital of these totals. An infinite ES is not marked."""
    marks = {"VaR": (result.var, "--"), "ES": (result.es, "-")}
    marks = {name: mark for name, mark in marks.items() if np.isfinite(mark[0])}
    top = max(value for value, _ in marks.values())
    bottom, middle = np.quantile(totals, [0.005, 0.5])
    first = max(totals.min(), middle - _REACH * (middle - bottom))
    last = min(totals.max(), middle + _REACH * max(top - middle, middle - bottom))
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
    return _finished(ax, title)


def contributions(result: Capital, ax: Axes | None = None) -> Axes:
    """Each risk's contribution to the ES, largest first, in front of its stand-alone ES.

    Parameters
    ----------
    result : Capital
        What `gridcop.capital` returns. Of over 30 risks, the smallest are added up in one bar.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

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
    shown, rest = np.split(np.argsort(-np.abs(figures[:, 0]), kind="stable"), [_MOST_RISKS])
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
    _finished(ax, title).set_title(title, fontsize="medium", pad=24)
    return ax


def _finished(ax: Axes, title: str) -> Axes:
    set_title(ax, title)
    ax.xaxis.set_major_formatter(lambda amount, _: f"{amount:,.12g}")
    ax.locator_params(axis="x", nbins=5)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
