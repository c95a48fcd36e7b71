"""The one table of measures. Every function and front end that takes a name looks it up here.

The measures' own files do not import it. A new one gets a row, and its function a place in
`__all__`, which makes it public.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from textwrap import fill, indent
from types import MappingProxyType
from typing import Any

from gridcop._data.messages import warn_doubtful
from gridcop._data.options import check_choice
from gridcop._docstrings import PARAGRAPHS
from gridcop._measures.blomqvist import Blomqvist, blomqvist
from gridcop._measures.estimator import Estimator
from gridcop._measures.footrule import Footrule, footrule
from gridcop._measures.gini import Gini, gini
from gridcop._measures.rho import Spearman, rho
from gridcop._measures.tail_dependence import tail_dependence, tail_estimator
from gridcop._measures.tau import Kendall, tau
from gridcop._measures.xi import xi, xi_estimator
from gridcop._measures.zeta1 import Zeta1, zeta1

__all__ = ["blomqvist", "footrule", "gini", "rho", "tail_dependence", "tau", "xi", "zeta1"]


@dataclass(frozen=True)
class Measure:
    """One row of the table."""

    title: str  # its name in a sentence or above a picture
    estimator: Callable[..., Estimator[Any]]  # called with those of its `parameters` that are given
    parameters: tuple[str, ...] = ()
    least: float = 0.0  # its lowest value in a population; the highest is always 1
    directed: bool = False  # whether x explains y, so that swapping them changes the value
    has_interval: bool = False  # whether `confidence_interval` takes it
    meaning: str = ""  # the help of its worksheet function, which it gets if it has no parameters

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

_names = ", ".join(f'"{name}"' for name in MEASURES[:-1]) + f' or "{MEASURES[-1]}".'
PARAGRAPHS["measure"] = 'measure : str, default "xi"\n' + indent(fill(_names, 88), "    ")


def named_measure(name: Any) -> Measure:
    return MEASURE_TABLE[check_choice("measure", name, MEASURE_TABLE)]


def named_estimators(names: Sequence[Any], **options: Any) -> dict[str, Estimator[Any]]:
    """The estimators of these measures. An option that none of them takes gets a warning."""
    rows = {name: named_measure(name) for name in names}
    taken = {key for row in rows.values() for key in row.parameters}
    ignored = {key: value for key, value in options.items() if key not in taken}
    tail_estimator(ignored.get("level"))  # an ignored option must still be valid
    xi_estimator(**{key: value for key, value in ignored.items() if key != "level"})
    for key in (key for key, value in ignored.items() if value not in (None, "auto")):
        warn_doubtful(
            f"$option does not apply to {' or '.join(rows)}, and was ignored.", option=key
        )
    return {
        name: row.estimator(**{key: options[key] for key in row.parameters if key in options})
        for name, row in rows.items()
    }


def named_estimator(name: Any, **options: Any) -> Estimator[Any]:
    return named_estimators([name], **options)[name]
