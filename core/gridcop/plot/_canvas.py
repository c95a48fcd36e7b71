"""Axes, colours and text that all pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# All of these stay distinct under the common kinds of colour blindness; LINES is Okabe and Ito's.
SEQUENTIAL = "Blues"
DIVERGING = "RdBu"
LINES = ("#0072B2", "#009E73", "#D55E00", "#000000", "#CC79A7", "#E69F00", "#56B4E9")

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
