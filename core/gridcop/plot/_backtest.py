"""The losses of a backtest against the VaR that was forecast for them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gridcop.plot._canvas import LINES, axes_or_new, set_title
from gridcop.plot._rolling import across
from gridcop.records import Backtest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (8.0, 3.8)


def backtest(result: Backtest, ax: Axes | None = None) -> Axes:
    """Each row's total loss beside its forecast VaR, with the exceedances marked.

    Parameters
    ----------
    result : Backtest
        What `gridcop.RiskModel.backtest` returns.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> model = gridcop.fit_model(np.random.default_rng(0).exponential(size=600))
    >>> ax = gridcop.plot.backtest(model.backtest(window=250))
    """
    if not isinstance(result, Backtest):
        raise TypeError(f"Pass what a model's backtest returns, not {type(result).__name__}.")
    ax, losses, var = axes_or_new(ax, SIZE), np.asarray(result.losses), np.asarray(result.var)
    rows, hits = np.arange(len(var)), losses > var
    places = across(ax, rows + result.window if result.times is None else result.times, rows)
    ax.plot(places, losses, color="0.7", linewidth=0.5, label="Loss")
    ax.plot(places, var, color=LINES[0], linewidth=1.1, label=f"{100 * result.level:g} % VaR")
    ax.plot(places[hits], losses[hits], "o", color=LINES[2], markersize=3.5, label="Exceedance")
    ax.set(xlabel="Row" * (result.times is None), ylabel="Total loss")
    ax.yaxis.set_major_formatter(lambda amount, _: f"{amount:,.12g}")
    ax.margins(x=0.01, y=0.15)
    ax.legend(loc="upper right", ncols=3, fontsize="small", frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    set_title(ax, f"Exceedances: {result.exceedances:,}, for {result.expected:,.1f} expected")
    return ax
