"""A fitted Pareto tail beside the losses that it was fitted to."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop.plot._canvas import LINES, axes_or_new, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REACH = 5  # the curve goes on to a chance this many times below the least that data can show
_MOST_POINTS = 2000


def tail(margin: ParetoTail | FittedMargin, ax: Axes | None = None) -> Axes:
    """The chance of a loss at least so large: as fitted, and as seen above the threshold.

    The axes are logarithmic, so a heavy tail runs straight and a light one bends down. Points that
    stay on one side of the curve call for another threshold.

    Parameters
    ----------
    margin : ParetoTail or FittedMargin
        Of the latter, the upper tail is drawn. For the other, pass its ``lower``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = gridcop.plot.tail(gridcop.ParetoTail(np.random.default_rng(0).pareto(3, 2000)))
    """
    fit = margin.upper if isinstance(margin, FittedMargin) else margin
    if not isinstance(fit, ParetoTail):
        raise TypeError("Pass a ParetoTail, or a margin of a model that has an upper tail.")
    values, is_beyond = fit._ascending, fit._ascending > fit.threshold
    is_censored = np.zeros(len(values), bool) if fit._censored is None else fit._censored
    chances = np.geomspace(fit._chance, 1 / (_REACH * len(values)), 200)

    ax = axes_or_new(ax, (6.0, 4.0))
    from matplotlib.ticker import LogLocator

    for flags, label, marker in ((~is_censored, "Seen", "o"), (is_censored, "Censored", ">")):
        amounts = np.unique(values[flags & is_beyond])[::-1]
        if len(amounts) > _MOST_POINTS:
            amounts = amounts[
                np.unique(np.geomspace(1, len(amounts), _MOST_POINTS).astype(int)) - 1
            ]
        if len(amounts):
            seen = 1 - fit._seen(np.nextafter(amounts, -np.inf))
            ax.plot(amounts, seen, marker, markersize=3.5, alpha=0.7, label=label)
    ax.plot(fit._beyond(chances), chances, color=LINES[2], label="Fitted")
    ax.set(xscale="log" if fit.threshold > 0 else "linear", yscale="log")
    ax.set(xlabel="Loss", ylabel="Chance of at least this loss")
    ax.yaxis.set_major_formatter(lambda chance, _: f"{100 * chance:g} %")
    if fit.threshold > 0:
        low, high = ax.get_xlim()
        steps = (1, 1.5, 2, 3, 5, 7) if high < 4 * low else (1, 2, 5)
        ax.xaxis.set_major_locator(LogLocator(subs=steps if high < 100 * low else (1,)))
        ax.xaxis.set_minor_formatter(lambda amount, _: f"{amount:,.12g}" * bool(high < 2 * low))
    ax.xaxis.set_major_formatter(lambda amount, _: f"{amount:,.12g}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper right")
    set_title(ax, f"Pareto tail above {fit.threshold:,.6g}, with shape {fit.shape:.2f}")
    return ax
