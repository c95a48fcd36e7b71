"""What all pictures share: axes, colours and text, and the way to a file."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._files.writing import check_writable, write_whole
from gridcop.errors import OptionError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# All of these stay distinct under the common kinds of colour blindness; LINES is Okabe and Ito's.
SEQUENTIAL = "Blues"
DIVERGING = "RdBu"
LINES = ("#0072B2", "#009E73", "#D55E00", "#000000", "#CC79A7", "#E69F00", "#56B4E9")

SERIES_SIZE = (8.0, 3.8)  # of a picture over time, in inches
FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")

_TEXT_TICKS = 6
_WIDE_FONTS = ("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Hiragino Sans", "Noto Sans CJK JP")


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ImportError(
            'Pictures need matplotlib: run pip install matplotlib, or pip install ".[plot]" '
            "in gridcop's folder.",
            name="matplotlib",
        ) from None


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (5.4, 4.5)) -> Axes:
    require_matplotlib()
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="compressed")[1]
    from matplotlib import axes

    if not isinstance(ax, axes.Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}.")
    return ax


def unit_square(ax: Axes, title: str, across: str = "u", up: str = "v") -> Axes:
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
    set_title(ax, title)
    ax.set_xlabel(literal(across), fontfamily=fonts())
    ax.set_ylabel(literal(up), fontfamily=fonts())
    return ax


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(literal(title), fontsize="medium", fontfamily=fonts())


def colour_bar(ax: Axes, image: Any, label: str, extend: str = "neither") -> None:
    """A bar as tall as the square it explains."""
    bar = ax.inset_axes((1.04, 0.0, 0.045, 1.0))
    ax.figure.colorbar(image, cax=bar, label=label, extend=extend)


def time_axis(ax: Axes, labels: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Set up the horizontal axis for rows with these labels, and return where the `rows` stand.

    Labels that are no rising dates or numbers only name evenly spaced rows.
    """
    from matplotlib import dates

    shown = labels[rows]
    if shown.dtype.kind in "Miuf" and (shown[1:] >= shown[:-1]).all():
        if shown.dtype.kind == "M":
            locator = dates.AutoDateLocator()
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return shown
    ticks = rows[:: len(rows) // _TEXT_TICKS + 1]
    named = labels[ticks]
    texts = np.datetime_as_string(named, "auto") if named.dtype.kind == "M" else named
    names = [literal(shortened(str(text), 16)) for text in texts]
    ax.set_xticks(ticks, names, fontsize="small", fontfamily=fonts())
    return rows


def amount_text(amount: float, _: object) -> str:
    """A formatter of ticks."""
    return f"{amount:,.12g}"


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def literal(text: str) -> str:
    """`text` such that matplotlib does not read what lies between dollar signs as a formula."""
    return text.replace("$", r"\$")


def shortened(text: str, most: int = 32) -> str:
    """On one line, and cut in the middle: long names tend to differ at their ends."""
    text = "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def fonts() -> list[str]:
    """The user's font, then those installed that have Chinese, Japanese or Korean letters."""
    from matplotlib import font_manager, rcParams

    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [*rcParams["font.family"], *(name for name in _WIDE_FONTS if name in installed)]


# Figures that go straight to a file. They bypass pyplot, so they need no display.


def new_figure(width: float, height: float) -> Figure:
    require_matplotlib()
    from matplotlib import figure

    return figure.Figure(figsize=(width, height), layout="constrained")


def picture_format(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        endings = ", ".join(f".{name}" for name in FORMATS)
        raise OptionError(f"{str(path)!r} must end in one of {endings}")
    return kind


def check_picture_path(path: Path) -> None:
    """Stop before the work if the picture could not be saved after it."""
    picture_format(path)
    require_matplotlib()
    check_writable(path)


def render(figure: Figure, kind: str = "png") -> bytes:
    """The file's content. Matplotlib's warning for each letter it lacks becomes one warning."""
    buffer = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        figure.savefig(buffer, format=kind, dpi=130, bbox_inches="tight")
    lacking = "some letters show as boxes: set font.family in matplotlibrc to a font with them."
    messages = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(lacking if "missing from" in m else m for m in messages):
        warnings.warn(message, stacklevel=2)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_whole(path, render(figure, picture_format(path)))
