"""Fitted objects as plain data, for a front end that stores them itself."""

from typing import Any

from gridcop._model.model import RiskModel
from gridcop._risk.pareto import ParetoTail
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.table import JOINT_FAMILIES as _CLASSES

JOINT_FAMILIES = {name: cls._TITLE for name, cls in _CLASSES.items()}

Stored = JointCopula | ParetoTail | RiskModel


def as_data(stored: Stored) -> dict[str, Any]:
    """A joint copula, a Pareto tail or a model as the plain data that its pickle holds.

    Parameters
    ----------
    stored : JointCopula, ParetoTail or RiskModel
        The object.

    Returns
    -------
    dict
        Numbers, texts, arrays, and lists and dicts of them, with a "format" number.

    Examples
    --------
    >>> gridcop._frontend.as_data(gridcop.joint_copula("gumbel", 3, theta=2))["arguments"]
    {'dim': 3, 'theta': 2.0}
    """
    return dict(stored.__reduce__()[1][0])


def from_data(data: dict[str, Any]) -> Stored:
    """The object that `as_data` described, in this release or an earlier one.

    Parameters
    ----------
    data : dict
        What `as_data` returned.

    Returns
    -------
    JointCopula, ParetoTail or RiskModel
        The object.

    Examples
    --------
    >>> copula = gridcop.joint_copula("gumbel", 3, theta=2)
    >>> gridcop._frontend.from_data(gridcop._frontend.as_data(copula)) == copula
    True
    """
    if "table" in data:
        return RiskModel._from_data(data)
    return JointCopula._from_data(data) if "family" in data else ParetoTail._from_data(data)
