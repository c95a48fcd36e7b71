"""Pictures on the unit square: a copula's mass, density and contours, and scatter plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkerboard import Checkerboard
from gridcop._copulas.families import FAMILY_TABLE
from gridcop._copulas.grid_families import MassCopula
from gridcop._data.options import check_choice, check_number
from gridcop._data.tables import as_pair, as_table, is_table
from gridcop._docstrings import shared_paragraphs
from gridcop._ranks.transforms import pseudo_observations
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Matrix
from gridcop.plot._canvas import LINES, SEQUENTIAL, axes_or_new, colour_bar, shortened, unit_square

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MIDPOINTS = (np.arange(240) + 0.5) / 240
_DENSITY_LEVELS = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 5, 10)


@shared_paragraphs
def mass(
    copula: Copula, ax: Axes | None = None, *, resolution: int | tuple[int, int] | None = None
) -> Axes:
    """A heat map of the mass in each cell of a grid.

    Parameters
    ----------
    copula : Copula
        Any copula, singular ones included.
    $ax
    resolution : int or (int, int), optional
        K or (m, n). By default a copula that has a mass matrix shows that matrix, and any other its
        probabilities on a 20 x 20 grid.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.mass(gridcop.Clayton(2), resolution=10)
    """
    _check_copula(copula)
    if resolution is None and isinstance(copula, MassCopula):
        cells, title = copula.mass, "Mass matrix"
    else:
        cells = Checkerboard.approximate(copula, 20 if resolution is None else resolution).mass
        title = "Mass"
    ax = axes_or_new(ax)
    _heat_map(ax, cells, cells.max(), "mass of a cell")
    return unit_square(ax, f"{title} of {_copula_title(copula)}")


@shared_paragraphs
def density(copula: Copula, ax: Axes | None = None, *, vmax: float | None = None) -> Axes:
    """A heat map of the density. A singular copula has none, and raises `NoDensityError`.

    Parameters
    ----------
    copula : Copula
        A copula with a density.
    $ax
    vmax : float, optional
        The density that gets the darkest colour. By default the highest 0.5% of a smooth density
        share it, so that a peak in a corner does not wash out the rest.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.density(gridcop.Frank(5))
    """
    _check_copula(copula)
    if isinstance(copula, Checkerboard):
        values = copula.mass * copula.mass.size
        top = values.max()
    else:
        values = copula.pdf(_MIDPOINTS[:, None], _MIDPOINTS)
        top = max(np.quantile(values, 0.995), 1.0)
    if vmax is not None and not 0 < (top := check_number("vmax", vmax)) < np.inf:
        raise OutOfRangeError(f"vmax must be positive and finite, not {vmax!r}.")
    ax = axes_or_new(ax)
    _heat_map(ax, values, top, "density")
    return unit_square(ax, f"Density of {_copula_title(copula)}")


@shared_paragraphs
def contours(copula: Copula, ax: Axes | None = None, *, of: str = "cdf") -> Axes:
    """Labelled level curves of a copula.

    Parameters
    ----------
    copula : Copula
        The copula.
    $ax
    of : {"cdf", "density"}, default "cdf"
        What the curves show.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.contours(gridcop.Gumbel(2), of="density")
    """
    _check_copula(copula)
    if check_choice("of", of, ("cdf", "density")) == "cdf":
        points = np.linspace(0, 1, 241)
        values, levels = copula.cdf(points[:, None], points), np.arange(1, 10) / 10
    else:
        points = _MIDPOINTS
        values, levels = copula.pdf(points[:, None], points), np.array(_DENSITY_LEVELS)
    levels = levels[(values.min() + 1e-9 < levels) & (levels < values.max() - 1e-9)]
    ax = axes_or_new(ax)
    unit_square(ax, f"{'Cdf' if of == 'cdf' else 'Density'} of {_copula_title(copula)}")
    if len(levels):
        lines = ax.contour(points, points, values.T, levels, colors=LINES[0], linewidths=1.2)
        ax.clabel(lines, fmt="%g", fontsize="small", colors="black")
    else:
        ax.text(0.5, 0.5, "The density is 1 everywhere.", ha="center")
    return ax


@shared_paragraphs
def scatter(
    source: Any,
    y: Any = None,
    *,
    ax: Axes | None = None,
    n: int | None = None,
    rng: int | np.random.Generator | None = None,
    nan_policy: str = "raise",
) -> Axes:
    """A scatter plot of draws from a copula, of an n x 2 sample, or of two columns of data.

    Two columns are shown as their pseudo-observations. So is an n x 2 table, unless it lies in the
    unit square: then it is shown as it is. The axis labels say which.

    Parameters
    ----------
    source : Copula or array_like
        A copula, an n x 2 table, or the column x.
    y : array_like, optional
        The column y, if `source` is x.
    $ax
    n : int, optional
        The number of draws from a copula, by default 1,000.
    rng : int or numpy.random.Generator, optional
        Their seed or generator.
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its pair.

    $returns_axes

    Examples
    --------
    >>> ax = gridcop.plot.scatter(gridcop.Clayton(2), n=500, rng=0)
    """
    check_choice("nan_policy", nan_policy, ("raise", "omit"))
    if isinstance(source, Copula):
        if y is not None:
            raise TypeError("After a copula, name the arguments: scatter(copula, n=..., ax=...).")
        u, v = source.sample(1000 if n is None else n, rng).T
        title, names = f"{len(u):,} draws from {_copula_title(source)}", ["u", "v"]
    elif n is not None or rng is not None:
        raise OptionError("n and rng apply to a copula only. Leave them out for data.")
    else:
        u, v, names = _points(source, y, nan_policy)
        title = f"{len(u):,} pairs"
    ax = axes_or_new(ax)
    thousands = max(len(u), 1) / 1000
    ax.scatter(
        u,
        v,
        s=float(np.clip(7 / thousands**0.5, 0.5, 24)),
        alpha=float(np.clip(0.65 / thousands**0.4, 0.03, 0.8)),
        color=LINES[0],
        linewidths=0,
        rasterized=thousands > 5,
    )
    return unit_square(ax, title, *names)


def _points(x: Any, y: Any, nan_policy: str) -> tuple[Any, Any, list[str]]:
    labels, is_one_table = None, y is None
    if is_one_table:
        if not is_table(x):
            raise TypeError("Pass a copula, an n x 2 sample, or two columns x and y.")
        table = as_table(x)
        if len(table.columns) != 2:
            raise ValueError(f"The sample has {len(table.columns)} columns, but must have 2.")
        labels = table.labels
        x, y = (
            np.ma.masked_array(column.values, False if column.missing is None else column.missing)
            for column in table.columns
        )
    elif all(getattr(column, "name", None) for column in (x, y)):
        labels = [x.name, y.name]
    pair = as_pair(x, y, nan_policy)
    assert pair is not None  # only "propagate" gives None
    u, v = (column.values for column in pair)
    if is_one_table and all(w.dtype.kind == "f" and w.min() >= 0 and w.max() <= 1 for w in (u, v)):
        return u, v, [shortened(str(label)) for label in labels or "uv"]
    return pseudo_observations(u), pseudo_observations(v), list(map(rank_label, labels or "xy"))


def rank_label(name: object) -> str:
    return f"rank of {shortened(str(name))}"


def _copula_title(copula: Copula) -> str:
    """A name short enough for a title."""
    kinds = type(copula), type(copula.transpose())  # a transpose may have no family of its own
    name = next((f.title for f in FAMILY_TABLE.values() if f.cls in kinds), kinds[0].__name__)
    if isinstance(copula, MassCopula):
        return "{}, {} × {}".format(name, *copula.mass.shape)
    arguments = copula._arguments()
    if not all(isinstance(value, float | int) for value in arguments.values()):
        return name
    return f"{name}({', '.join(f'{key}={value:.6g}' for key, value in arguments.items())})"


def _heat_map(ax: Axes, values: Matrix, top: float, label: str) -> None:
    image = ax.imshow(
        values.T,
        origin="lower",
        extent=(0, 1, 0, 1),
        cmap=SEQUENTIAL,
        vmin=0,
        vmax=top,
        interpolation="nearest" if max(values.shape) <= len(_MIDPOINTS) else "antialiased",
    )
    colour_bar(ax, image, label, "max" if values.max() > top else "neither")


def _check_copula(copula: object) -> None:
    if not isinstance(copula, Copula):
        raise TypeError(
            f"Pass a gridcop copula, not {type(copula).__name__}. Checkerboard(mass), "
            "Checkerboard.fit(x, y) and Checkerboard.approximate(cdf, K) each make one."
        )
