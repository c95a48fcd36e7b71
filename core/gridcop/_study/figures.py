"""The paper's figures: those of the copula families and the theorem, then the simulation's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import gridcop
from gridcop import plot
from gridcop._study.design import (
    ESTIMATORS,
    FAMILIES,
    KAPPA_ESTIMATORS,
    KAPPAS,
    LEVELS,
    Outcome,
    Row,
    resolutions,
)
from gridcop.plot._canvas import DIVERGING, LINES, colour_bar, new_figure, unit_square

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osv^DPX*"
_BOX_SIZES = (100, 500, 1000, 5000)
_BANDS = "mean, and 10% to 90% of {} replications"


def bernstein_density() -> Figure:
    figure = new_figure(10, 4.3)
    left, right = figure.subplots(1, 2)
    clayton = gridcop.Clayton(2)
    plot.density(clayton, left, vmax=5)
    plot.density(gridcop.Bernstein.approximate(clayton, 20), right, vmax=5)
    return figure


def shuffle(seed: int) -> Figure:
    figure = new_figure(4.8, 4.8)
    ax = plot.scatter(gridcop.Shuffle([1, 4, 3, 5, 2]), ax=figure.subplots(), rng=seed)
    ax.set_title("1,000 draws from the shuffle (1, 4, 3, 5, 2)", fontsize="medium")
    ax.grid(alpha=0.3)
    return figure


def checkerboard_types(seed: int) -> Figure:
    figure = new_figure(10.5, 7.4)
    clayton = gridcop.Checkerboard.approximate(gridcop.Clayton(2), 20)
    masses = {"diagonal 3 × 3": np.eye(3), "Clayton(2) on 20 × 20": clayton.mass}
    families = (gridcop.Checkerboard, gridcop.CheckMin, gridcop.CheckW)
    for (name, mass), axes in zip(masses.items(), figure.subplots(2, 3), strict=True):
        for family, ax in zip(families, axes, strict=True):
            plot.scatter(family(mass), ax=ax, rng=seed)
            ax.set_title(f"{family.__name__}, {name}", fontsize="medium")
    figure.suptitle("1,000 draws from each copula")
    return figure


def smoothing_steps() -> Figure:
    """A TP2 density, its mean over strips of u, and its mean over cells: xi falls each time."""
    source = gridcop.Frank(5)
    fine, strips, cells = (
        gridcop.Checkerboard.approximate(source, shape) for shape in [(400, 400), (4, 400), (4, 4)]
    )
    steps = [
        ("Frank(5)", fine, source.xi()),
        ("Averaged over 4 strips of u", strips, strips.xi()),
        ("Averaged over 4 × 4 cells", cells, cells.xi()),
    ]
    figure = new_figure(11.5, 4)
    for (title, board, xi), ax in zip(steps, figure.subplots(1, 3), strict=True):
        image = ax.imshow(
            board.mass.T * board.mass.size - 1,
            origin="lower",
            extent=(0, 1, 0, 1),
            cmap=DIVERGING,
            vmin=-2,
            vmax=2,
            interpolation="nearest",
        )
        unit_square(ax, f"{title}\nxi = {xi:.4f}")
    colour_bar(ax, image, "density − 1", "max")
    return figure


def kappa_sensitivity(outcomes: Sequence[Outcome]) -> Figure:
    figure = new_figure(10, 4.3)
    for ax, name in zip(figure.subplots(1, 2, sharey=True), KAPPA_ESTIMATORS, strict=True):
        _bands(ax, outcomes, {f"κ = {label}": (name, label) for label in KAPPAS})
        ax.set_title(name)
        ax.label_outer()
    _legend(figure)
    bands = _BANDS.format(outcomes[0][0].replications)
    figure.suptitle(f"The grid exponent in the single-factor model: {bands}")
    return figure


def convergence(outcomes: Sequence[Outcome]) -> Figure:
    figure = new_figure(7, 4.5)
    _bands(figure.subplots(), outcomes, {name: name for name in ESTIMATORS})
    _legend(figure)
    figure.suptitle(f"Single-factor model: {_BANDS.format(outcomes[0][0].replications)}")
    return figure


def speed(rows: Sequence[Row]) -> Figure:
    figure = new_figure(7, 4.5)
    ax = figure.subplots()
    for i, name in enumerate(dict.fromkeys(row["estimator"] for row in rows)):
        points = [(row["n"], row["seconds"]) for row in rows if row["estimator"] == name]
        dashes = "-" if name in ESTIMATORS else "--"
        ax.loglog(*zip(*points, strict=True), linestyle=dashes, label=name, **_style(i))
    ax.set(xlabel="sample size n", ylabel="seconds", title="Time for one estimate of xi")
    ax.grid(alpha=0.3)
    _legend(figure)
    return figure


def rmse_curves(by_family: Sequence[Row]) -> Figure:
    figure = new_figure(11, 7.5)
    panels = figure.subplots(len(LEVELS), len(FAMILIES), sharex=True, sharey=True)
    ours = [row for row in by_family if row["resolution"] == resolutions(row["n"])[0]]
    sizes = sorted({row["n"] for row in ours})
    rmse = {(r["level"], r["family"], r["estimator"], r["n"]): r["rmse"] for r in ours}
    for (level, xi), axes in zip(LEVELS.items(), panels, strict=True):
        for family, ax in zip(FAMILIES, axes, strict=True):
            for i, name in enumerate(ESTIMATORS):
                curve = [rmse[level, family, name, n] for n in sizes]
                ax.loglog(sizes, curve, label=name, **_style(i))
            ax.set(xlabel="sample size n", ylabel="RMSE")
            ax.set_title(f"{family}, {level} (xi = {xi:g})", fontsize="medium")
            ax.set_xticks(sizes, map(str, sizes), fontsize="small")
            ax.set_yticks([0.005, 0.01, 0.02, 0.05, 0.1], ["0.005", "0.01", "0.02", "0.05", "0.1"])
            ax.minorticks_off()
            ax.grid(alpha=0.3)
            ax.label_outer()
    _legend(figure)
    return figure


def box_plots(outcomes: Sequence[Outcome]) -> Figure:
    figure = new_figure(10, 7)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    shown = [(t, found) for t, found in outcomes if t.level == "moderate" and t.n in _BOX_SIZES]
    width = 0.8 / len(ESTIMATORS)
    for family, ax in zip(FAMILIES, panels.flat, strict=True):
        by_size = {task.n: found for task, found in shown if task.family == family}
        places = np.arange(len(by_size))
        for i, name in enumerate(ESTIMATORS):
            colour = _style(i)["color"]
            parts = ax.boxplot(
                [found[name, resolutions(n)[0]] for n, found in by_size.items()],
                positions=places - 0.4 + (i + 0.5) * width,
                widths=0.8 * width,
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": colour, "linewidth": 0},
                medianprops={"color": "white"},
                flierprops={"markersize": 2, "markeredgecolor": colour},
            )
            parts["boxes"][0].set_label(name)
        _mark_true_xi(ax, LEVELS["moderate"])
        ax.set_xticks(places, map(str, by_size))
        ax.set(title=family, xlabel="sample size n", ylabel="estimate of xi")
        ax.label_outer()
    _legend(figure)
    figure.suptitle(f"Moderate dependence, {shown[0][0].replications} replications")
    return figure


def _bands(ax: Axes, outcomes: Sequence[Outcome], keys: Mapping[str, Any]) -> None:
    sizes = [task.n for task, _ in outcomes]
    for i, (label, key) in enumerate(keys.items()):
        estimates = np.array([found[key] for _, found in outcomes])
        low, high = np.quantile(estimates, [0.1, 0.9], axis=1)
        ax.fill_between(sizes, low, high, color=_style(i)["color"], alpha=0.1, linewidth=0)
        ax.semilogx(sizes, estimates.mean(axis=1), label=label, **_style(i))
    _mark_true_xi(ax, outcomes[0][0].copula.xi())
    ax.set(xlabel="sample size n", ylabel="estimate of xi")


def _mark_true_xi(ax: Axes, xi: float) -> None:
    ax.axhline(xi, color="0.35", linestyle="--", linewidth=1, label=f"true xi = {xi:.4g}")


def _style(i: int) -> dict[str, Any]:
    return {"color": LINES[i % len(LINES)], "marker": _MARKERS[i % len(_MARKERS)], "markersize": 4}


def _legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    columns = 6 if figure.get_figwidth() > 8 else 4
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
