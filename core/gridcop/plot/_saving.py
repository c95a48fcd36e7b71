"""Figures that go straight to a file. They bypass pyplot, so they need no display."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from gridcop._files.writing import check_writable, write_whole
from gridcop.errors import OptionError
from gridcop.plot._canvas import require_matplotlib

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")


def new_figure(width: float, height: float) -> Figure:
    require_matplotlib()
    from matplotlib import figure

    return figure.Figure(figsize=(width, height), layout="constrained")


def picture_format(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        endings = ", ".join(f".{name}" for name in FORMATS)
        raise OptionError(f"{str(path)!r} must end in one of {endings}")
    return kind


def check_destination(path: Path) -> None:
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
