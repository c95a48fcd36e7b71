"""Footrule, gamma and beta of a copula of which only the cdf is known, such as one of R's."""

from typing import Any

import numpy as np

from gridcop._inputs.options import check_choice
from gridcop._inputs.warnings import warn
from gridcop.copulas.diagonals import ACCURACY, DiagonalMeasures
from gridcop.copulas.sources import INSIDE, foreign_cdf
from gridcop.errors import NotACopulaError
from gridcop.kernels.compiling import Vector


class _ForeignCopula(DiagonalMeasures):
    def __init__(self, source: Any) -> None:
        self._cdf, self.defect = foreign_cdf(source), 0.0

    def _bounded_cdf(self, u: Vector, v: Vector) -> Vector:
        values = self._cdf(*np.clip([u, v], INSIDE, 1 - INSIDE))
        if np.isnan(values[k := np.isnan(values).argmax()]):
            raise NotACopulaError(f"The cdf is undefined at u={u[k]:.6g}, v={v[k]:.6g}.")
        held = np.clip(values, np.maximum(u + v - 1, 0.0), np.minimum(u, v))
        self.defect = max(self.defect, np.abs(values - held).max())
        return held


def measure_of_cdf(cdf: Any, measure: str) -> float:
    """Footrule, gamma or beta of a copula, from values of its cdf alone.

    A `RuntimeWarning` says if the cdf is too inexact for a result that is good to 1e-8.

    Parameters
    ----------
    cdf : copula or callable
        Anything that `gridcop.Checkerboard.approximate` takes.
    measure : {"footrule", "gini", "blomqvist"}
        The measure.

    Returns
    -------
    float
        Its value.

    Examples
    --------
    >>> round(gridcop._frontend.measure_of_cdf(np.minimum, "gini"), 8)
    1.0
    """
    names = [name for name in vars(DiagonalMeasures) if not name.startswith("_")]
    copula = _ForeignCopula(cdf)
    value = getattr(copula, check_choice("measure", measure, names))()
    if copula.defect > ACCURACY:
        fault = f"the cdf strays from a copula's bounds by {copula.defect:.1e}"
        warn(RuntimeWarning(f"{measure} may be off: {fault}."))
    return value
