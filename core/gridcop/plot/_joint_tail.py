"""A model's joint tail beside the data's."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._inputs.options import check_rng
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.bivariate import as_joint
from gridcop.copulas.joint.ranks import RankTable, as_rank_table
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.samples import ranks_of_draws
from gridcop.plot._canvas import LINES, axes_or_new, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 16
_FEWEST_ROWS = 5  # in the thinnest tail
_VALUES = 20_000_000  # in all the model's samples, of which there are 20 to 200
_TICKS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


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
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure.
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its row.
    rng : int or numpy.random.Generator, default 0
        A seed or a generator for the model's samples.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = gridcop.plot.joint_tail(gridcop.Gaussian(0.7), gridcop.Gumbel(2).sample(500, rng=0))
    """
    joint, ranks, generator = as_joint(copula), as_rank_table(table, nan_policy), check_rng(rng)
    places = joint._labels.positions_of(ranks.labels, "the copula", "table")
    title = f"Joint tail of the {joint._TITLE} copula and of {ranks.rows:,} rows"
    return draw_against(ranks, lambda n: joint.sample(n, generator).T[places], title, ax)


def draw_against(
    ranks: RankTable,
    sample: Callable[[int], Matrix],
    title: str,
    ax: Axes | None,
    is_half: bool = False,
) -> Axes:
    """`sample` gives d x n levels of the model.

    If that was fitted to the other half of the rows, whose error is as large, the band has both.
    """
    n = ranks.rows
    shares = np.geomspace(0.5, np.clip(_FEWEST_ROWS / n, _TICKS[-1], 0.2), _POINTS)
    ties = np.sort(ranks.below), np.sort(ranks.up_to)
    samples = [
        _together(ranks_of_draws(sample(n)), *ties, shares)
        for _ in range(np.clip(_VALUES // ranks.below.size, 20, 200))
    ]
    mean, ends = 100 * np.mean(samples, axis=0), 100 * np.quantile(samples, [0.05, 0.95], axis=0)
    low, high = (mean + (ends - mean) * np.sqrt(1 + is_half)).clip(0, 100)

    ax = axes_or_new(ax, (7.0, 4.0))
    band = "What chance allows, at 90 %" if is_half else "90 % of the model's samples"
    ax.plot(shares, 100 * _together(ranks.below, *ties, shares), "o", color=LINES[3], label="Data")
    ax.plot(shares, mean, color=LINES[0], label="Model")
    ax.fill_between(shares, low, high, color=LINES[0], alpha=0.2, linewidth=0, label=band)
    ax.plot(shares, 100 * shares, ":", color="grey", label="Independence")
    ticks = [tick for tick in _TICKS if tick >= shares[-1] * 0.99]
    ax.set_xscale("log")
    ax.set_xticks(ticks, [f"{100 * tick:g} %" for tick in ticks])
    ax.minorticks_off()
    ax.set(xlim=(0.55, shares[-1] / 1.1), ylim=(0, None))
    ax.set(xlabel="One risk is among its largest…", ylabel="Chance that another is too")
    ax.yaxis.set_major_formatter(lambda chance, _: f"{chance:g} %")
    ax.legend(fontsize="small", framealpha=0.7)
    ax.spines[["top", "right"]].set_visible(False)
    set_title(ax, title)
    return ax


def _together(ranks: Index, below: Index, up_to: Index, shares: Vector) -> Vector:
    """For each top share, the mean chance. A tied value counts by the part of it that is inside."""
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
