"""A test of whether a copula fits a table, by a parametric bootstrap that has the table's ties."""

import math
from typing import Any, NoReturn

import numpy as np

from gridcop._inference.resampling import repeat
from gridcop._inputs.labels import Labels
from gridcop._inputs.options import check_choice, check_rng, check_whole
from gridcop.copulas.base import Copula
from gridcop.copulas.grid.base import GridCopula
from gridcop.copulas.joint.auto.model import Recommended
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.bivariate import WrappedPair, as_joint
from gridcop.copulas.joint.distance import Distance, empirical_copula
from gridcop.copulas.joint.fitting import check_constants
from gridcop.copulas.joint.grid.base import JointGrid
from gridcop.copulas.joint.parameterless import Parameterless
from gridcop.copulas.joint.parametric.archimedean import JointArchimedean
from gridcop.copulas.joint.parametric.base import JointParametric
from gridcop.copulas.joint.parametric.families import PARAMETRIC_FAMILIES, joint_of_pair
from gridcop.copulas.joint.parametric.observations import Observations
from gridcop.copulas.joint.parametric.student import LEAST_DF
from gridcop.copulas.joint.ranks import RankTable, as_rank_table
from gridcop.copulas.joint.table import JOINT_FAMILIES
from gridcop.copulas.joint.turned import Turned
from gridcop.copulas.mirrored import Mirrored
from gridcop.copulas.mixture import Mixture
from gridcop.copulas.parametric.base import Parametric
from gridcop.copulas.survival import Survival
from gridcop.errors import OptionError, OutOfRangeError, TooFewPairsError
from gridcop.kernels.compiling import Flags, Matrix
from gridcop.kernels.samples import ranks_of_draws
from gridcop.limits import (
    MAX_GOODNESS_COLUMNS,
    MAX_GOODNESS_ROWS,
    MAX_GOODNESS_VALUES,
    MAX_REPLICATES,
)
from gridcop.records import GoodnessOfFit, LossTable

DEFAULT_REPLICATES = 999

_FEWEST_ROWS = 10
_FEWEST_BELOW = 0.25  # other rows that lie below a row, on average
_NO_FIT = 4.0  # the squared gap in Kendall's tau that no fit can pass
_SAME_FIT = 1e-4  # two members whose distances differ by a smaller share are the same fit
_ROUNDING = 1e-9  # and two distances are then equal, as they often are under heavy ties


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
    rng : int or numpy.random.Generator, optional
        A seed or a generator. Without one, each call draws afresh.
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
        cls, ranks = _named(copula), _ranked(table, nan_policy, None)
        model, turned = _upright(cls._fit(ranks))
    else:
        joint = as_joint(copula)
        (model, turned), ranks = _upright(joint), _ranked(table, nan_policy, joint._labels)
    ranks = ranks.turned(turned)
    if ranks.labels.size > 2 and empirical_copula(ranks).sum() < 1 + _FEWEST_BELOW:
        raise TooFewPairsError(
            f"Hardly any of the {ranks.rows:,} rows lies below another in all "
            f"{ranks.labels.size} columns, so the test could not tell one copula from another. "
            "Test fewer columns, or negate those that move against the rest."
        )
    return _bootstrap(model, ranks, is_fit, replicates, generator)


def _bootstrap(
    model: JointCopula, ranks: RankTable, is_fit: bool, replicates: int, rng: np.random.Generator
) -> GoodnessOfFit:
    n, below, up_to = ranks.rows, np.sort(ranks.below), np.sort(ranks.up_to)
    distance, columns = Distance(model, n), np.arange(model.dim)[:, None]
    fit = model if is_fit else _fitted(model, ranks, is_drawn=False)
    if fit is not None:
        is_fit = math.isclose(distance(fit, ranks), distance(model, ranks), rel_tol=_SAME_FIT)

    def misfits(table: RankTable, fit: JointCopula | None) -> Any:
        """The distance after a refit shows a wrong family, and the others wrong parameters."""
        refitted = distance(fit or model, table)
        if is_fit:
            return [refitted]
        gap = np.square(fit._pairwise("tau") - model._pairwise("tau")).mean() if fit else _NO_FIT
        return [refitted, distance(model, table), gap]

    def trial(rng: np.random.Generator) -> Any:
        places = ranks_of_draws(np.ascontiguousarray(model._draw(n, rng)))
        drawn = RankTable(below[columns, places], up_to[columns, places], ranks.labels)
        return misfits(drawn, _fitted(model, drawn, is_drawn=True))

    found = repeat(trial, replicates, n * model.dim, rng, "replicates", None)
    return GoodnessOfFit(Distance(model)(model, ranks), _pvalue(misfits(ranks, fit), found))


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
    is_level = (places == places[0]) & (sizes >= sizes[0] * (1 - _ROUNDING))
    return float(np.mean((places < places[0]) | is_level))


def _ranked(table: Any, nan_policy: str, labels: Labels | None) -> RankTable:
    """With its columns in the order of the copula's labels."""
    shape: Any = getattr(table.losses if isinstance(table, LossTable) else table, "shape", ())
    if len(shape) == 2 and isinstance(shape[0], int):  # before a large table is ranked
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


def check_goodness_size(rows: int, columns: int) -> None:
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


def _named(family: str) -> type[JointCopula]:
    testable = {
        name: cls
        for name, cls in JOINT_FAMILIES.items()
        if issubclass(cls, JointParametric | Parameterless)
    }
    if family in JOINT_FAMILIES and family not in testable:
        _refuse(f"The {JOINT_FAMILIES[family]._TITLE} copula")
    return testable[check_choice("copula", family, testable)]


def _upright(copula: JointCopula) -> tuple[JointCopula, Flags]:
    """A copula that is not turned, and the columns of the table to turn in its place."""
    if isinstance(copula, Recommended):
        names = [part.family for part in copula._parts]
        names = [name for name in names if name in {cls.family for cls in PARAMETRIC_FAMILIES}]
        _refuse("The recommended model", names[0] if names else "t")
    if isinstance(copula, JointGrid):
        _refuse(f"A {copula._TITLE} copula")
    if isinstance(copula, Turned):
        inner, turned = _upright(copula._inner)
        return inner, turned ^ copula._columns
    if isinstance(copula, JointArchimedean) and copula._TURNED:
        plain = next(c for c in PARAMETRIC_FAMILIES if isinstance(copula, c))
        return plain(**copula._arguments()), np.ones(copula.dim, bool)
    if isinstance(copula, WrappedPair):
        return _upright_pair(copula._copula)
    if not isinstance(copula, JointParametric | Parameterless):
        raise OptionError(
            f"gridcop cannot fit a {copula._TITLE} copula anew to each replicate, so no p-value "
            "would be right. Test a parametric family by its name instead, such as $choices.",
            choices=["t"],
        )
    return copula, np.zeros(copula.dim, bool)


def _upright_pair(pair: Copula) -> tuple[JointCopula, Flags]:
    if isinstance(pair, Survival | Mirrored):
        inner, turned = _upright_pair(pair.copula)
        return inner, turned ^ [isinstance(pair, Survival), True]
    if _has_grid(pair):
        _refuse("A grid copula")
    can_fit = isinstance(pair, Parametric) and getattr(pair, "df", LEAST_DF) >= LEAST_DF
    return joint_of_pair(pair) if can_fit else WrappedPair(pair), np.zeros(2, bool)


def _has_grid(pair: Copula) -> bool:
    """One cell is independence or a Frechet bound, which no data has shaped."""
    if isinstance(pair, Survival):
        return _has_grid(pair.copula)
    if isinstance(pair, Mixture):
        return any(map(_has_grid, pair.copulas))
    return isinstance(pair, GridCopula) and pair.mass.size > 1


def _refuse(what: str, family: str = "t") -> NoReturn:
    raise OptionError(
        f"{what} can follow any table that it is fitted to, so no p-value would be right. "
        "Test a parametric family by its name instead, such as $choices.",
        choices=[family],
    )
