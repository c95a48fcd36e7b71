"""Pictures of measures: a pairwise matrix, a rolling window, and a selection of drivers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._data.containers import as_column, is_from
from gridcop._data.options import check_number
from gridcop._data.tables import as_table
from gridcop._docstrings import shared_paragraphs
from gridcop._measures.table import named_measure
from gridcop.errors import LengthMismatchError
from gridcop.kernels.compiling import Matrix
from gridcop.plot._canvas import (
    DIVERGING,
    LINES,
    SEQUENTIAL,
    SERIES_SIZE,
    axes_or_new,
    colour_bar,
    fonts,
    literal,
    open_frame,
    shortened,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_SMALLEST_TYPE = 6.0  # points


@shared_paragraphs
def pairwise(
    matrix: Any,
    ax: Axes | None = None,
    *,
    measure: str | None = None,
    labels: Sequence[Any] | None = None,
) -> Axes:
    """A heat map of what `gridcop.pairwise` returns, laid out as the matrix is printed.

    Undefined entries are hatched. Cells show their values where there is room.

    Parameters
    ----------
    matrix : array_like or data frame
        A square array, or a pandas or polars frame.
    $ax
    measure : str, optional
        What the matrix holds. It sets the title and the scale: -1 to 1 for a measure with a sign, 0
        to 1 for the others. Without it the scale starts at -1 only for a symmetric matrix with a
        negative entry.
    labels : sequence, optional
        The variables' names, by default the frame's own or the positions.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.pairwise([[1, 0.4], [0.4, 1]], measure="tau", labels=["fire", "wind"])
    """
    values, names = _square_matrix(matrix, labels)
    row = None if measure is None else named_measure(measure)
    if row is None:
        signed = (values < 0).any() and np.allclose(values, values.T, equal_nan=True)
    else:
        signed = row.signed
    ax = axes_or_new(ax, pairwise_size(names))
    lowest = -1 if signed else 0
    image = ax.imshow(
        np.ma.masked_invalid(values),
        cmap=DIVERGING if signed else SEQUENTIAL,
        vmin=lowest,
        vmax=1,
        interpolation="nearest",
    )
    below, above = (values < lowest - 1e-9).any(), (values > 1 + 1e-9).any()
    colour_bar(ax, image, measure or "", ("neither", "min", "max", "both")[below + 2 * above])
    title = row.title if row else ""
    if row and row.directed:
        title += ": how far each row determines each column"
        ax.set(ylabel="x (explains)", xlabel="y (is explained)")
    ax.set_title(title, fontsize="medium")
    cell = _cell_size(ax, names)
    _name_variables(ax, names, cell)
    if np.isnan(values).any():
        _hatch_background(ax, len(names))
    if (size := min(10, cell / 3.3)) >= _SMALLEST_TYPE:
        _write_values(ax, values, size)
    return ax


def pairwise_size(names: Sequence[str]) -> tuple[float, float]:
    """In inches, with room for the cells and the names."""
    side = min(max(0.42 * len(names), 4.4), 12) + _name_room(names) / 72
    return side + 1.8, side + 0.5


def _name_room(names: Sequence[str]) -> float:
    return 5.5 * max(len(shortened(name)) for name in names)


def _cell_size(ax: Axes, names: Sequence[str]) -> float:
    """Roughly, in points, since the figure is laid out only when it is drawn."""
    box = ax.get_window_extent()
    side = min(box.width, box.height) * 72 / ax.figure.dpi
    return max(side - 0.5 * _name_room(names), side / 2) / len(names)


def _square_matrix(matrix: Any, labels: Sequence[Any] | None) -> tuple[Matrix, list[str]]:
    table = as_table(matrix)
    rows, d = len(table.columns[0].values), len(table.columns)
    if rows != d:
        raise ValueError(
            f"The matrix is {rows} x {d}, but must be square. "
            "Pass the result of gridcop.pairwise(table), not the table."
        )
    values = np.column_stack([column.values for column in table.columns]).astype(float)
    for j, column in enumerate(table.columns):
        if column.missing is not None:
            values[column.missing, j] = np.nan
    index = list(matrix.index) if is_from(matrix, "pandas", "DataFrame") else None
    if index is not None and index not in (table.labels, list(range(d))):
        raise ValueError(
            "The frame's rows and columns must name the same variables in the same order. "
            "Pass frame.loc[names, names]."
        )
    names = [str(name) for name in (table.labels or range(d) if labels is None else labels)]
    if len(names) != d:
        raise LengthMismatchError(f"There are {len(names)} labels for {d} variables.")
    return values, names


def _name_variables(ax: Axes, names: Sequence[str], cell: float) -> None:
    shown = [shortened(name) for name in names]
    if len(set(shown)) < len(set(names)):
        shown = [f"{name} #{position}" for position, name in enumerate(shown, 1)]
    size = min(max(0.8 * cell, _SMALLEST_TYPE), 10)
    step = math.ceil(1.1 * size / cell)
    ticks, shown = range(0, len(names), step), list(map(literal, shown[::step]))
    style: dict[str, Any] = {"fontsize": size, "fontfamily": fonts()}
    ax.set_yticks(ticks, shown, **style)
    if 0.65 * size * max(map(len, shown)) > step * cell:
        slant = 45 if step * cell > 2 * size else 90
        style.update(rotation=slant, rotation_mode="anchor", ha="right", va="center")
    ax.set_xticks(ticks, shown, **style)
    ax.grid(False)


def _hatch_background(ax: Axes, d: int) -> None:
    """It shows through the undefined cells, which are transparent."""
    from matplotlib.patches import Rectangle

    ax.add_patch(Rectangle((-0.5, -0.5), d, d, fc="0.8", ec="0.5", hatch="////", lw=0, zorder=-1))


def _write_values(ax: Axes, values: Matrix, size: float) -> None:
    for (i, j), value in np.ndenumerate(values):
        text = "n/a" if np.isnan(value) else f"{round(value, 2) + 0.0:.2f}"
        box = {"fc": "0.8", "lw": 0, "pad": 1} if np.isnan(value) else None
        colour = "white" if abs(value) > 0.62 else "black"
        ax.text(
            j, i, text, ha="center", va="center", size=size, color=colour, bbox=box, in_layout=False
        )


@shared_paragraphs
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

    $returns_axes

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
    places = np.arange(len(heights)) if labels is None else _label_array(labels)
    if len(places) != len(heights):
        raise LengthMismatchError(f"There are {len(places):,} labels for {len(heights):,} rows.")
    ax = axes_or_new(ax, SERIES_SIZE)
    ends = np.flatnonzero(~np.isnan(heights))
    if len(ends) > 1:
        ends = np.arange(ends[0], ends[-1] + 1, np.gcd.reduce(np.diff(ends)))
    defined = np.pad(~np.isnan(heights[ends]), 1)
    ax.plot(
        time_axis(ax, places, ends),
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


def _label_array(labels: Any) -> np.ndarray:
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


@shared_paragraphs
def drivers(selection: Mapping[Any, float], ax: Axes | None = None) -> Axes:
    """A bar for each driver, in order of selection: the xi reached, with the driver's gain dark.

    Parameters
    ----------
    selection : dict
        What `gridcop.select_drivers` returns.
    $ax

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.drivers({"wind": 0.31, "rain": 0.44})
    """
    if not isinstance(selection, Mapping):
        raise TypeError(
            f"Pass the dict that gridcop.select_drivers returns, not {type(selection).__name__}."
        )
    reached = np.array([check_number(f"xi of {name!r}", xi) for name, xi in selection.items()])
    gains = np.diff(reached, prepend=0)
    ax = axes_or_new(ax, drivers_size(len(reached)))
    rows = np.arange(len(reached))
    ax.barh(rows, reached - gains, 0.6, color=LINES[0], alpha=0.25)
    ax.barh(rows, gains, 0.6, left=reached - gains, color=LINES[0])
    for row, (xi, gain) in enumerate(zip(reached, gains, strict=True)):
        text = f"{xi:.3f} ({gain:+.3f})" if row else f"{xi:.3f}"
        place = (max(xi, xi - gain, 0), row)
        ax.annotate(text, place, (4, 0), textcoords="offset points", va="center", size="small")
    if not selection:
        ax.text(0.5, 0.5, "No column was chosen.", ha="center", transform=ax.transAxes)
    names = [name if isinstance(name, str) else f"column {name}" for name in selection]
    shown = [literal(("+ " if row else "") + shortened(name)) for row, name in enumerate(names)]
    ax.set_yticks(rows, shown, fontfamily=fonts())
    ax.set(xlim=(reached.min(initial=0), 1), ylim=(max(len(rows), 1) - 0.4, -0.6))
    ax.set_xlabel("xi of the columns chosen so far")
    ax.set_title("Drivers, in order of selection", fontsize="medium")
    open_frame(ax)
    return ax


def drivers_size(count: int) -> tuple[float, float]:
    return 7.0, 1.3 + 0.4 * max(count, 2)
