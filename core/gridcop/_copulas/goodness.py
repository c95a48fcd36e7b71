"""A test of whether a copula fits a table, by a parametric bootstrap that has the table's ties."""

import math
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from gridcop._copulas.archimedean import JointArchimedean
from gridcop._copulas.bivariate import Copula
from gridcop._copulas.elliptical import JointElliptical, margin_cdf_table
from gridcop._copulas.families import GIVEN_FAMILIES, JOINT_FAMILIES, PARAMETRIC_FAMILIES
from gridcop._copulas.grid_families import GridCopula, JointGrid
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.joint_fit import check_constants
from gridcop._copulas.mixture import Mixture
from gridcop._copulas.observations import Observations
from gridcop._copulas.orthant import sobol_points
from gridcop._copulas.parameterless import Parameterless
from gridcop._copulas.parametric import JointParametric, Parametric
from gridcop._copulas.rank_table import RankTable, as_rank_table, known_shape
from gridcop._copulas.recommended import Recommended
from gridcop._copulas.reflection import Mirrored, Reflected, Survival
from gridcop._copulas.wrapped import WrappedPair, as_joint
from gridcop._data.labels import Labels
from gridcop._data.options import check_choice, check_rng, check_whole
from gridcop._docstrings import shared_paragraphs
from gridcop._inference.resampling import repeat
from gridcop.errors import OptionError, OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Flags, Index, Matrix, Vector
from gridcop.kernels.elliptical import elliptical_draws
from gridcop.kernels.samples import count_below, ranks_of_draws
from gridcop.limits import (
    MAX_GOODNESS_COLUMNS,
    MAX_GOODNESS_ROWS,
    MAX_GOODNESS_VALUES,
    MAX_REPLICATES,
)
from gridcop.records import GoodnessOfFit

DEFAULT_REPLICATES = 999

_FEWEST_ROWS = 10
_FEWEST_BELOW = 0.25  # other rows that must lie below a row in every column, on average
_MOST_GAP = 4.0  # the largest squared gap in Kendall's tau, which a table with no fit gets
_SAME_FIT = 1e-4  # two members whose distances differ by a smaller share are the same fit
_ROUNDING = 1e-9  # distances that differ by a smaller share tie, as they often do under heavy ties

# The Sobol points of `_Distance`.
_POINTS_A_ROW = 8
_FEWEST_BITS, _MOST_BITS, _REPORTED_BITS = 12, 16, 18  # log2 of the number of points
_KNOTS = np.linspace(-6, 6, 193)  # normal scores, between which the log of a t scale is straight


@shared_paragraphs
def goodness_of_fit(
    copula: JointCopula | Copula | str,
    table: Any,
    *,
    replicates: int = DEFAULT_REPLICATES,
    rng: int | np.random.Generator | None = None,
    nan_policy: str = "raise",
) -> GoodnessOfFit:
    """Test whether a table could have come from a copula. A small p-value says that it did not.

    The statistic is the Cramer-von Mises distance to the table's empirical copula. It is set
    against that of replicates: tables that are drawn from the copula, and given this table's ties.
    The rows must be independent of each other. Their order does not matter.

    Parameters
    ----------
    copula : JointCopula, Copula or str
        A family's name, as in `fit_copula`, or its fit to this table, tests the family: every
        replicate is fitted anew. With other parameters, such as judged ones, the family and those
        parameters are both tested. Grids and the recommended model follow the data, and are
        refused.
    table : array_like, data frame or LossTable
        One row for each observation and one column for each risk: from 10 to 50,000 rows, at most
        50 columns, and at most 200,000 values. Labels that the copula also has pair by label.
    replicates : int, default 999
        At most 100,000. The p-value is never below ``1 / (replicates + 1)``.
    $rng
    nan_policy : {"raise", "omit"}, default "raise"
        Whether a missing value raises an error or drops its row.

    Returns
    -------
    GoodnessOfFit
        The `statistic` and its `pvalue`. For a survival or mirrored copula, the distance is that
        between the plain copula and the table turned round.

    See Also
    --------
    compare_copulas : The parametric families side by side.

    References
    ----------
    * C. Genest, B. Remillard and D. Beaudoin, "Goodness-of-fit tests for copulas: A review and a
      power study".
    * I. Kojadinovic, "Some copula inference procedures adapted to the presence of ties".

    Examples
    --------
    >>> table = gridcop.joint_copula("gumbel", 3, theta=2).sample(300, rng=0)
    >>> gridcop.goodness_of_fit(gridcop.fit_copula(table, "gumbel"), table, rng=0).pvalue > 0.05
    True
    >>> gridcop.goodness_of_fit("clayton", table, rng=0).pvalue
    0.001
    """
    replicates, generator = check_whole("replicates", replicates, 1, MAX_REPLICATES), check_rng(rng)
    if is_fit := isinstance(copula, str):
        cls, ranks = _testable_class(copula), _checked_ranks(table, nan_policy, None)
        model, reflected = _unreflected(cls._fit(ranks))
    else:
        joint = as_joint(copula)
        model, reflected = _unreflected(joint)
        ranks = _checked_ranks(table, nan_policy, joint._labels)
    ranks = ranks.reflected(reflected)
    if ranks.labels.size > 2 and _empirical_copula(ranks).sum() < 1 + _FEWEST_BELOW:
        raise TooFewPairsError(
            f"Hardly any of the {ranks.rows:,} rows lies below another in all "
            f"{ranks.labels.size} columns, so the test could not tell one copula from another. "
            "Test fewer columns, or negate those that move against the rest."
        )
    return _bootstrap(model, ranks, is_fit, replicates, generator)


def check_goodness_size(rows: int, columns: int) -> None:
    """Refuse a table that is too large for the test."""
    for size, unit, most, way_out in (
        (columns, "columns", MAX_GOODNESS_COLUMNS, "Test some of them, or add up similar risks."),
        (rows, "rows", MAX_GOODNESS_ROWS, "Test a random sample of them."),
        (rows * columns, "values", MAX_GOODNESS_VALUES, "Test a random sample of its rows."),
    ):
        if size > most:
            raise OutOfRangeError(
                f"The table has {size:,} {unit}, past the limit of {most:,} for a test of fit. "
                f"{way_out}"
            )


def _bootstrap(
    model: JointCopula, ranks: RankTable, is_fit: bool, replicates: int, rng: np.random.Generator
) -> GoodnessOfFit:
    """`is_fit` says that `model` is known to be its family's fit to this table."""
    n, below, up_to = ranks.rows, np.sort(ranks.below), np.sort(ranks.up_to)
    distance, columns = _Distance(model, n), np.arange(model.dim)[:, None]
    fit = model if is_fit else _fitted(model, ranks, is_drawn=False)
    if fit is not None:
        is_fit = math.isclose(distance(fit, ranks), distance(model, ranks), rel_tol=_SAME_FIT)

    def misfits(table: RankTable, fit: JointCopula | None) -> Any:
        """The distance after a refit shows a wrong family, and the others wrong parameters."""
        refitted = distance(fit or model, table)
        if is_fit:
            return [refitted]
        gap = np.square(fit._pairwise("tau") - model._pairwise("tau")).mean() if fit else _MOST_GAP
        return [refitted, distance(model, table), gap]

    def trial(rng: np.random.Generator) -> Any:
        places = ranks_of_draws(np.ascontiguousarray(model._draw(n, rng)))
        drawn = RankTable(below[columns, places], up_to[columns, places], ranks.labels)
        return misfits(drawn, _fitted(model, drawn, is_drawn=True))

    found = repeat(trial, replicates, n * model.dim, rng, "replicates", None)
    return GoodnessOfFit(_Distance(model)(model, ranks), _pvalue(misfits(ranks, fit), found))


def _fitted(model: JointCopula, ranks: RankTable, is_drawn: bool) -> JointCopula | None:
    """The member of the model's family that fits a table, if there is one."""
    if not isinstance(model, JointParametric):
        return model
    try:
        data = Observations(ranks)
        return model._refit(data) if is_drawn else model._estimate(data)[0]
    except OutOfRangeError:
        return None


def _pvalue(seen: list[float], replicates: Matrix) -> float:
    """The share of all tables that are as extreme as the one seen.

    Each is placed by the misfit in which it ranks highest, and then by its relative size.
    """
    tables = np.vstack([seen, replicates])
    beyond = [len(x) - np.searchsorted(np.sort(x), x * (1 - _ROUNDING)) for x in tables.T]
    places, sizes = np.min(beyond, axis=0), (tables / tables.mean(axis=0)).max(axis=1)
    is_tied = (places == places[0]) & (sizes >= sizes[0] * (1 - _ROUNDING))
    return float(np.mean((places < places[0]) | is_tied))


def _checked_ranks(table: Any, nan_policy: str, labels: Labels | None) -> RankTable:
    """With its columns in the order of the copula's labels."""
    if shape := known_shape(table):
        check_goodness_size(*shape)
    ranks = as_rank_table(table, nan_policy, to_fit=True)
    check_goodness_size(ranks.rows, ranks.labels.size)
    if ranks.rows < _FEWEST_ROWS:
        raise TooFewPairsError(
            f"A test of fit needs at least {_FEWEST_ROWS} complete rows, but the table has "
            f"{ranks.rows}."
        )
    if labels is not None:
        ranks = ranks.take(np.argsort(labels.positions_of(ranks.labels, "the copula", "table")))
    check_constants(ranks, needs_pair=True)
    rows = np.lexsort(ranks.below[::-1])
    return RankTable(ranks.below.take(rows, axis=1), ranks.up_to.take(rows, axis=1), ranks.labels)


def _testable_class(family: str) -> type[JointCopula]:
    if family in JOINT_FAMILIES and family not in GIVEN_FAMILIES:
        _refuse_nonparametric(f"The {JOINT_FAMILIES[family]._TITLE} copula")
    return GIVEN_FAMILIES[check_choice("copula", family, GIVEN_FAMILIES)]


def _unreflected(copula: JointCopula) -> tuple[JointCopula, Flags]:
    """A copula that is not reflected, and the columns of the table to reflect in its place."""
    if isinstance(copula, Recommended):
        names = (part.family for part in copula._parts if part.family in PARAMETRIC_FAMILIES)
        _refuse_nonparametric("The recommended model", next(names, "t"))
    if isinstance(copula, JointGrid):
        _refuse_nonparametric(f"A {copula._TITLE} copula")
    if isinstance(copula, Reflected):
        inner, reflected = _unreflected(copula._inner)
        return inner, reflected ^ copula._columns
    if isinstance(copula, JointArchimedean) and copula._SURVIVAL:
        plain = next(c for c in PARAMETRIC_FAMILIES.values() if isinstance(copula, c))
        return plain(**copula._arguments()), np.ones(copula.dim, bool)
    if isinstance(copula, WrappedPair):
        return _unreflected_pair(copula._copula)
    if not isinstance(copula, JointParametric | Parameterless):
        raise OptionError(
            f"gridcop cannot fit a {copula._TITLE} copula anew to each replicate, so no p-value "
            "would be right. Test a parametric family by its name instead, such as $choices.",
            choices=["t"],
        )
    return copula, np.zeros(copula.dim, bool)


def _unreflected_pair(pair: Copula) -> tuple[JointCopula, Flags]:
    if isinstance(pair, Survival | Mirrored):
        inner, reflected = _unreflected_pair(pair.copula)
        return inner, reflected ^ [isinstance(pair, Survival), True]
    if _has_grid(pair):
        _refuse_nonparametric("A grid copula")
    joint = pair._as_joint() if isinstance(pair, Parametric) else None
    return joint or WrappedPair(pair), np.zeros(2, bool)


def _has_grid(pair: Copula) -> bool:
    """One cell is independence or a Frechet bound, which no data has shaped."""
    if isinstance(pair, Survival):
        return _has_grid(pair.copula)
    if isinstance(pair, Mixture):
        return any(map(_has_grid, pair.copulas))
    return isinstance(pair, GridCopula) and pair.mass.size > 1


def _refuse_nonparametric(what: str, family: str = "t") -> NoReturn:
    raise OptionError(
        f"{what} can follow any table that it is fitted to, so no p-value would be right. "
        "Test a parametric family by its name instead, such as $choices.",
        choices=[family],
    )


class _Distance:
    """The Cramer-von Mises distance from a copula to a table's empirical copula.

    It is the sum of the squared differences at the rows' top ranks over n + 1.

    A Gaussian or t cdf is an integral, which beyond two variables takes milliseconds a point. It is
    counted instead among Sobol's points, which are the same in every call. There are enough of them
    to compare tables of so many `rows`; without `rows`, enough for a figure that is reported.
    """

    def __init__(self, model: JointCopula, rows: int | None = None) -> None:
        self._model, self._bits = model, _REPORTED_BITS
        if rows is not None:
            self._bits = min(max((_POINTS_A_ROW * rows).bit_length(), _FEWEST_BITS), _MOST_BITS)

    def __call__(self, copula: JointCopula, ranks: RankTable) -> float:
        """For a copula of the model's family."""
        n, up_to = ranks.rows, np.ascontiguousarray(ranks.up_to)
        if not isinstance(copula, JointElliptical):
            chances = copula._cdf(np.ascontiguousarray(up_to.T) / (n + 1))
        elif copula.dim == 2 and self._bits == _REPORTED_BITS:
            chances = copula._pair(0, 1)._bounded_cdf(*up_to / (n + 1))
        else:
            chances = count_below(self._levels(copula, n + 1), up_to, n + 1) / 2**self._bits
        return float(np.square(_empirical_copula(ranks) - chances).sum())

    @cached_property
    def _normals(self) -> Matrix:
        """A row for each variable, and a last one for the scale."""
        from scipy.special import ndtri

        cube = sobol_points(self._model.dim + 1, 2**self._bits)
        return np.ascontiguousarray(ndtri(np.roll(cube, -1, axis=0) + 0.5 ** (self._bits + 1)))

    def _levels(self, copula: JointElliptical, top: int) -> Index:
        """The points as draws of the copula, in units of 1 / top, rounded up."""
        assert isinstance(self._model, JointElliptical)
        normals, (order, factor) = self._normals, copula._factor()
        draws, scales = np.empty_like(normals[:-1]), _scales(normals[-1], copula._df)
        # Ranking makes the margins uniform, so the model's table serves for any df.
        elliptical_draws(
            factor, normals[:-1], scales, margin_cdf_table(self._model._df), order, draws
        )
        size = len(scales)
        return np.ceil((np.arange(size) + 0.5) * top / size).astype(np.int32)[ranks_of_draws(draws)]


def _empirical_copula(ranks: RankTable) -> Vector:
    """At each row, the share of the rows that are at most it in every column."""
    up_to = np.ascontiguousarray(ranks.up_to)
    return count_below(up_to, up_to, ranks.rows) / ranks.rows


def _scales(scores: Vector, df: float) -> Vector:
    """sqrt(df / chi-square), at these normal scores of the chi-square law."""
    from scipy.special import gammaincinv, ndtr

    if math.isinf(df):
        return np.ones(len(scores))
    logs = np.log(gammaincinv(df / 2, ndtr(_KNOTS)) / (df / 2))
    return np.exp(np.interp(scores, _KNOTS, logs / -2))
