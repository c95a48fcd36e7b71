"""The course of a measure over a moving window."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._inputs import as_column
from gridcop._inputs.frames import is_from
from gridcop._measures.table import named_measure
from gridcop.errors import LengthMismatchError
from gridcop.plot._canvas import LINES, axes_or_new, fonts, literal, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (8.0, 3.8)
_TEXT_TICKS = 6


def rolling(
    values: Any, ax: Axes | None = None, *, measure: str | None = None, labels: Any = None
) -> Axes:
    """A line through what `gridcop.rolling` returns, each value at its window's last row.

    The line joins values that are a `step` apart, and breaks at an undefined window.

    Parameters
    ----------
    values : array_like
        One for each row, NaN where no window ends.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new figure. Each further line on them gets
        another colour.
    measure : str, optional
        What the values are. It names the vertical axis and the line.
    labels : array_like, optional
        A date, number or text for each row; by default the index of a pandas Series, or the
        positions.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> x, y = gridcop.Frank(5).sample(500, rng=0).T
    >>> ax = gridcop.plot.rolling(gridcop.rolling(x, y, 100), measure="xi")
    """
    name = "" if measure is None else named_measure(measure).title
    column = as_column(values, "values")
    heights = column.values.astype(float)
    if column.missing is not None:
        heights[column.missing] = np.nan
    if labels is None and is_from(values, "pandas", "Series"):
        labels = values.index
    places = np.arange(len(heights)) if labels is None else _as_array(labels)
    if len(places) != len(heights):
        raise LengthMismatchError(f"There are {len(places):,} labels for {len(heights):,} rows.")
    ax = axes_or_new(ax, SIZE)
    ends = np.flatnonzero(~np.isnan(heights))
    if len(ends) > 1:
        ends = np.arange(ends[0], ends[-1] + 1, np.gcd.reduce(np.diff(ends)))
    defined = np.pad(~np.isnan(heights[ends]), 1)
    ax.plot(
        across(ax, places, ends),
        heights[ends],
        color=LINES[len(ax.lines) % len(LINES)],
        linewidth=1.4,
        marker="o",
        markersize=3,
        markevery=(~defined[:-2] & ~defined[2:]).tolist(),  # a lone value makes no line
        label=name,
    )
    if not len(ends):
        ax.text(0.5, 0.5, "No window has a value.", ha="center", transform=ax.transAxes)
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()
    ax.set(xlabel="end of the window", ylabel=name if len(ax.lines) == 1 else "")
    ax.grid(True, alpha=0.3)
    return ax


def _as_array(labels: Any) -> np.ndarray:
    """Dates of any kind become datetime64, in their local time."""
    labels = getattr(labels, "array", labels) if is_from(labels, "pandas", "Series") else labels
    if hasattr(labels, "to_timestamp"):
        labels = labels.to_timestamp()
    if getattr(labels, "tz", None) is not None:
        labels = labels.tz_localize(None)
    array = np.asarray(labels)
    if array.ndim != 1:
        raise ValueError("labels must be one column, with an entry for each row.")
    if array.dtype == object and all(hasattr(label, "toordinal") for label in array):
        return np.array([label.isoformat()[:19] for label in array], "datetime64[s]")
    return array


def across(ax: Axes, places: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Where the windows stand. Labels that make no scale only name evenly spaced rows."""
    from matplotlib import dates

    shown = places[ends]
    if shown.dtype.kind in "Miuf" and (shown[1:] >= shown[:-1]).all():
        if shown.dtype.kind == "M":
            locator = dates.AutoDateLocator()
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return shown
    ticks = ends[:: len(ends) // _TEXT_TICKS + 1]
    named = places[ticks]
    texts = np.datetime_as_string(named, "auto") if named.dtype.kind == "M" else named
    names = [literal(shortened(str(text), 16)) for text in texts]
    ax.set_xticks(ticks, names, fontsize="small", fontfamily=fonts())
    return ends
