"""From a table of losses to scenarios by named choices, the same in every front end."""

from typing import Any

import numpy as np

from gridcop._inputs.options import check_choice
from gridcop._inputs.warnings import doubt
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.tables import MARGINS as _AS_MARGINS
from gridcop._risk.tables import step_table, unpacked
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.table import JOINT_FAMILIES as _CLASSES
from gridcop.errors import OutOfRangeError, TooFewPairsError

JOINT_FAMILIES = {name: cls._TITLE for name, cls in _CLASSES.items()}
MARGINS = ("empirical", "pareto", "uniform")
DEFAULT_SCENARIOS, DEFAULT_SEED = 100_000, 1


def named_margins(table: Any, kind: str) -> Any:
    """The margins of a table's columns, for `gridcop.simulate`.

    Parameters
    ----------
    table : array_like, data frame or LossTable
        One column of losses for each risk.
    kind : {"empirical", "pareto", "uniform"}
        "pareto" gives each column a `ParetoTail`. A column that cannot have one, such as a flag,
        keeps its empirical law, with a warning.

    Returns
    -------
    object
        The table as a `LossTable`, or one margin for each column, under its label if it has one.

    Examples
    --------
    >>> gridcop.frontend.named_margins([[1, 2], [3, 4]], "uniform")[0](0.25)
    0.25
    """
    check_choice("margins", kind, MARGINS)
    table = step_table(table, _AS_MARGINS)[0]
    if kind == "empirical":
        return table
    values, labels = unpacked(table, "table", with_gaps=True)
    margins = [
        _tail(column, labels.name(j)) if kind == "pareto" else _uniform
        for j, column in enumerate(values.T)
    ]
    if all(isinstance(margin, np.ndarray) for margin in margins):
        return table
    has_keys = labels.names is not None and len(set(labels.names)) == labels.size
    return dict(zip(labels.names or (), margins, strict=True)) if has_keys else margins


def _uniform(levels: Any) -> Any:
    return levels


def _tail(column: np.ndarray, name: str) -> Any:
    try:
        return ParetoTail._named(column, None, name)
    except (OutOfRangeError, TooFewPairsError):
        text = "$name has too few large values, or a cap, so it gets no Pareto tail: no scenario "
        doubt(f"{text}exceeds its largest loss.", name=name)
        return column


def as_data(stored: JointCopula | ParetoTail) -> dict[str, Any]:
    """A joint copula or a Pareto tail as the plain data that its pickle holds.

    Parameters
    ----------
    stored : JointCopula or ParetoTail
        The object.

    Returns
    -------
    dict
        Numbers, texts, arrays, and lists and dicts of them, with a "format" number.

    Examples
    --------
    >>> gridcop.frontend.as_data(gridcop.joint_copula("gumbel", 3, theta=2))["arguments"]
    {'dim': 3, 'theta': 2.0}
    """
    return dict(stored.__reduce__()[1][0])


def from_data(data: dict[str, Any]) -> JointCopula | ParetoTail:
    """The object that `as_data` described, in this release or an earlier one.

    Parameters
    ----------
    data : dict
        What `as_data` returned.

    Returns
    -------
    JointCopula or ParetoTail
        The object.

    Examples
    --------
    >>> copula = gridcop.joint_copula("gumbel", 3, theta=2)
    >>> gridcop.frontend.from_data(gridcop.frontend.as_data(copula)) == copula
    True
    """
    return JointCopula._from_data(data) if "family" in data else ParetoTail._from_data(data)
