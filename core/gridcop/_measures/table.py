"""The one table of measures. Every function and front end that takes a name looks it up here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from types import MappingProxyType
from typing import Any

from gridcop._estimators.adaptive import Adaptive
from gridcop._estimators.auto import Auto
from gridcop._estimators.base import Estimator
from gridcop._estimators.chatterjee import Chatterjee, Neighbor
from gridcop._estimators.concordance import Blomqvist, Footrule, Gini
from gridcop._estimators.grid import GridXi, Tail
from gridcop._estimators.kendall import Kendall
from gridcop._estimators.spearman import Spearman
from gridcop._estimators.zeta1 import Zeta1
from gridcop._inputs.options import check_choice, check_level, check_number, check_whole, refusal
from gridcop._inputs.warnings import doubt
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.limits import MAX_RESOLUTION

_GRID_WEIGHTS = {"average": 0.5, "checkerboard": 0.0, "checkmin": 1.0}
_BY_RANKS: Any = {"chatterjee": Chatterjee(), "neighbor": Neighbor(), "adaptive": Adaptive()}
METHODS = (*_GRID_WEIGHTS, *_BY_RANKS, "auto")


def method_meant(method: str, kappa: Any, resolution: Any) -> str:
    """Whoever sets a grid, and no method, means the paper's estimator."""
    sets_grid = kappa is not None or resolution is not None
    return "average" if method == "auto" and sets_grid else method


def xi_estimator(method: Any = "auto", kappa: Any = None, resolution: Any = None) -> Estimator[Any]:
    method = method_meant(check_choice("method", method, METHODS), kappa, resolution)
    if method == "auto":
        return Auto()
    if not 0 < (kappa := 1 / 3 if kappa is None else check_number("kappa", kappa)) <= 1:
        raise refusal("kappa", "be above 0 and at most 1", kappa, OutOfRangeError)
    if resolution is not None:
        resolution = check_whole("resolution", resolution, 2, MAX_RESOLUTION)
    if method in _GRID_WEIGHTS:
        return GridXi(_GRID_WEIGHTS[method], kappa, resolution)
    if resolution is not None or kappa != 1 / 3:
        option = "kappa" if resolution is None else "resolution"
        raise OptionError(f'Method "{method}" uses no grid. Leave out $option.', option=option)
    return _BY_RANKS[method]


def tail_estimator(level: Any = None, upper: bool = False) -> Tail:
    if level is not None and (level := check_level(level)) > 0.5:
        level = float(1 - Decimal(repr(level)))  # so that 0.99 gives exactly what 0.01 gives
    return Tail(level, upper)


def tail_level(n: int, level: float | None = None) -> float:
    """The share of n rows that counts as a tail. Independent columns have about this coefficient.

    Parameters
    ----------
    n : int
        The number of pairs.
    level : float, optional
        As in `gridcop.tail_dependence`.

    Returns
    -------
    float
        The share, above 0 and at most 1/2.

    Examples
    --------
    >>> gridcop._frontend.tail_level(400), gridcop._frontend.tail_level(400, 0.99)
    (0.05, 0.01)
    """
    tail = tail_estimator(level)
    return tail.level or tail.depth(n) / n


@dataclass(frozen=True)
class Measure:
    """One row of the table.

    Attributes
    ----------
    title : str
        Its name in a sentence or above a picture.
    parameters : tuple of str
        The options that it takes.
    least : float
        Its lowest value in a population. The highest is always 1.
    directed : bool
        Whether x explains y, so that swapping them changes the value.
    has_interval : bool
        Whether `confidence_interval` takes it.
    meaning : str
        What it measures, in a few words. A measure without parameters needs this for the help
        of its worksheet function.
    """

    title: str
    _estimator: Callable[..., Estimator[Any]]
    parameters: tuple[str, ...] = ()
    least: float = 0.0
    directed: bool = False
    has_interval: bool = False
    meaning: str = ""

    @property
    def signed(self) -> bool:
        """Whether negative values mean negative dependence, so that tests are two-sided."""
        return self.least < 0


_concordance = partial(Measure, least=-1.0, has_interval=True)

MEASURE_TABLE: Mapping[str, Measure] = MappingProxyType(
    {
        "xi": Measure(
            "Chatterjee's xi",
            xi_estimator,
            ("method", "kappa", "resolution"),
            directed=True,
            has_interval=True,
        ),
        "rho": _concordance("Spearman's rho", Spearman, meaning="the correlation of the ranks"),
        "tau": _concordance("Kendall's tau-b", Kendall, meaning="concordant less discordant pairs"),
        "lambda_lower": Measure("Lower tail dependence", tail_estimator, ("level",)),
        "lambda_upper": Measure(
            "Upper tail dependence", partial(tail_estimator, upper=True), ("level",)
        ),
        "zeta1": Measure("Trutschnig's zeta1", Zeta1, ("resolution",), directed=True),
        "footrule": _concordance(
            "Spearman's footrule", Footrule, least=-0.5, meaning="how near the two ranks are"
        ),
        "gini": _concordance(
            "Gini's gamma", Gini, meaning="how much nearer the ranks are to equal than to opposite"
        ),
        "blomqvist": _concordance(
            "Blomqvist's beta",
            Blomqvist,
            meaning="how often x and y lie on the same side of their medians",
        ),
    }
)
MEASURES = tuple(MEASURE_TABLE)


def named_measure(name: Any) -> Measure:
    return MEASURE_TABLE[check_choice("measure", name, MEASURE_TABLE)]


def named_estimators(names: Sequence[Any], **options: Any) -> dict[str, Estimator[Any]]:
    """The measures with their options checked. One that none of them takes gets a warning."""
    rows = {name: named_measure(name) for name in names}
    taken = {key for row in rows.values() for key in row.parameters}
    ignored = {key: value for key, value in options.items() if key not in taken}
    tail_estimator(ignored.get("level"))  # an ignored option must still be valid
    xi_estimator(**{key: value for key, value in ignored.items() if key != "level"})
    for key in (key for key, value in ignored.items() if value not in (None, "auto")):
        doubt(f"$option does not apply to {' or '.join(rows)}, and was ignored.", option=key)
    return {
        name: row._estimator(**{key: options[key] for key in row.parameters if key in options})
        for name, row in rows.items()
    }


def named_estimator(name: Any, **options: Any) -> Estimator[Any]:
    return named_estimators([name], **options)[name]
