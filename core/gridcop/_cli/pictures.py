"""The `--plot FILE` flag, and the picture that each subcommand draws for it."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop import plot
from gridcop._cli import columns
from gridcop._data.options import default_resolution
from gridcop._files.writing import check_not_input
from gridcop._risk.capital import subtracted_mean
from gridcop.errors import OptionError
from gridcop.plot import _canvas, _copulas, _measures, _risk


def add_plot(parser: argparse.ArgumentParser, what: str) -> None:
    formats = ", ".join(_canvas.FORMATS)
    parser.add_argument(
        "--plot", type=_picture_path, metavar="FILE", help=f"draw {what} ({formats})"
    )


def check(args: argparse.Namespace) -> None:
    """Stop before the work if the picture could not be saved after it."""
    if args.plot is not None:
        _canvas.check_picture_path(args.plot)
        check_not_input(args.plot, Path(args.file))


def save_pair(
    args: argparse.Namespace,
    names: Sequence[str],
    values: Sequence[NDArray[Any]],
    result: dict[str, float],
) -> None:
    """The ranks, and beside them the fitted checkerboard unless a column is constant."""
    x, y = values
    defined = not any(map(columns.is_constant, values))
    figure = _canvas.new_figure(10 if defined else 5, 4.8)
    panels = figure.subplots(1, 1 + defined, squeeze=False)[0]
    plot.scatter(x, y, ax=panels[0])
    if defined:
        resolution = args.resolution or default_resolution(len(x), args.kappa or 1 / 3)
        plot.mass(gridcop.Checkerboard.fit(x, y, resolution=resolution), panels[1])
        figure.suptitle("    ".join(f"{key} = {result[key]:.3f}" for key in list(result)[:3]))
    for ax in panels:
        _canvas.unit_square(ax, ax.get_title(), *map(_copulas.rank_label, names))
    _canvas.save(figure, args.plot)


def save_matrix(args: argparse.Namespace, names: Sequence[str], matrix: NDArray[Any]) -> None:
    figure = _canvas.new_figure(*_measures.pairwise_size(names))
    plot.pairwise(matrix, figure.subplots(), measure=args.measure, labels=names)
    _canvas.save(figure, args.plot)


def save_rolling(
    args: argparse.Namespace, title: str, values: NDArray[Any], name: str, labels: NDArray[Any]
) -> None:
    figure = _canvas.new_figure(*_canvas.SERIES_SIZE)
    ax = plot.rolling(values, figure.subplots(), measure=args.measure, labels=labels)
    across = f"{_canvas.shortened(name)} at the end of the window"
    ax.set_xlabel(_canvas.literal(across), fontfamily=_canvas.fonts())
    _canvas.set_title(ax, title)
    _canvas.save(figure, args.plot)


def save_drivers(args: argparse.Namespace, name: str, selection: dict[str, float]) -> None:
    figure = _canvas.new_figure(*_measures.drivers_size(len(selection)))
    ax = plot.drivers(selection, figure.subplots())
    _canvas.set_title(ax, f"Drivers of {_canvas.shortened(name)}, in order of selection")
    _canvas.save(figure, args.plot)


def save_capital(
    args: argparse.Namespace, result: gridcop.Capital, scenarios: Any, model: gridcop.RiskModel
) -> None:
    """The total, the contributions and, if there is a copula, its joint tail and the data's."""
    if np.isinf(result.standalone_es).any():
        raise OptionError("$option cannot draw an infinite ES. Leave it out.", option="plot")
    bars = 1.7 + 0.25 * min(max(len(result.contributions), 6), 31)
    heights = [4.0, bars, 4.0][: 2 if model.copula is None else 3]
    figure = _canvas.new_figure(7.5, sum(heights))
    panels = figure.subplots(len(heights), height_ratios=heights)
    totals = np.asarray(scenarios) @ model.weights - subtracted_mean(result)
    _risk.draw_total(totals, result, panels[0], "scenarios")
    plot.contributions(result, panels[1])
    if model.copula is not None:
        plot.joint_tail(model.copula, model._sampler.fitted_table, panels[2], nan_policy="omit")
    _canvas.save(figure, args.plot)


def save_backtest(args: argparse.Namespace, result: gridcop.Backtest) -> None:
    figure = _canvas.new_figure(*_canvas.SERIES_SIZE)
    plot.backtest(result, figure.subplots())
    _canvas.save(figure, args.plot)


def _picture_path(text: str) -> Path:
    try:
        _canvas.picture_format(Path(text))
    except OptionError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return Path(text).expanduser()
