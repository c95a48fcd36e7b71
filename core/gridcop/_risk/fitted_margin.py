"""The margin that a risk model gives a column: its own values, and a tail at each open end."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._inputs.numbers import as_unit_values
from gridcop._risk.excesses import (
    default_threshold,
    follows,
    later_start,
    likeliest,
    tempered,
    ties_at_cap,
    usual_shape,
)
from gridcop._risk.pareto import FEWEST_EXCEEDANCES, ParetoTail
from gridcop.copulas.immutable import Immutable, read_only
from gridcop.kernels.compiling import Vector
from gridcop.kernels.margins import empirical_quantiles

__all__ = ["FittedMargin"]

_FORMAT = 1  # of pickles
_FEWEST_AMOUNTS = 3  # distinct ones in a tail; fewer are a flag or a grade
_TRAILING = 3  # times as far from the median as the other end

Fitted = tuple[float, float, float]


class FittedMargin(Immutable):
    """One risk's law in a `RiskModel`: its own values, with a Pareto tail at each open end.

    Attributes
    ----------
    upper : ParetoTail or None
        The tail of the large values. A flag has none, nor has a column that stops at a cap.
    lower : ParetoTail or None
        The tail of the negated values, for a column that has negative ones.

    Examples
    --------
    >>> losses = (1 - (np.arange(1000) + 0.5) / 1000) ** -0.4
    >>> margin = gridcop.fit_model(losses).margins[0]
    >>> margin.upper.exceedances, margin.lower
    (126, None)
    """

    upper: ParetoTail | None
    lower: ParetoTail | None
    _ascending: Vector

    @classmethod
    def _of(cls, ascending: Vector, kind: str, is_total: bool = False) -> FittedMargin:
        """`kind` is "auto", "pareto" or "empirical"."""
        low, middle, high = ascending[[0, len(ascending) // 2, -1]]
        # An end is open unless zero bounds it, and even then if the values trail off towards it.
        above, below = high - middle, middle - low
        is_open = high > 0 or above > _TRAILING * below, low < 0 or below > _TRAILING * above
        upper = fit_tail(ascending, kind, is_total) if is_open[0] or is_total else None
        lower = fit_tail(0.0 - ascending[::-1], kind) if is_open[1] and not is_total else None
        return cls._with(ascending, [upper, lower])

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile function.

        Parameters
        ----------
        p : array_like
            Levels from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantile at each level.

        Examples
        --------
        >>> gridcop.fit_model(np.sqrt(1000 / np.arange(1, 1001))).margins[0].ppf(0.751)
        2.0
        """
        levels = as_unit_values(p, "p")
        found = self._quantiles(levels.ravel())
        return found.reshape(levels.shape) if levels.ndim else float(found[0])

    def _quantiles(self, levels: Vector) -> Vector:
        found = empirical_quantiles(self._ascending, levels)
        if self.upper is not None:
            at = found > self.upper.threshold
            found[at] = self.upper._beyond(1 - levels[at])
        if self.lower is not None:
            at = levels < self.lower._chance
            found[at] = -self.lower._beyond(levels[at])
        return found

    @property
    def _shapes(self) -> tuple[float, float]:
        low, high = (0.0 if tail is None else tail._shapes[1] for tail in (self.lower, self.upper))
        return low, high

    def _as_data(self) -> dict[str, Any]:
        fits = [None if tail is None else tail._fit() for tail in (self.upper, self.lower)]
        return {"format": _FORMAT, "values": self._ascending, "fits": fits}

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> FittedMargin:
        # Pickles call this method by its name, so it must stay.
        if data["format"] > _FORMAT:
            raise ValueError("This margin was stored by a later gridcop. Upgrade to open it.")
        return cls._with(data["values"], data["fits"])

    @classmethod
    def _with(cls, ascending: Vector, fits: Any) -> FittedMargin:
        margin, values, (upper, lower) = object.__new__(cls), read_only(ascending), fits
        margin._set(_ascending=values)
        margin._set(upper=None if upper is None else ParetoTail._with(values, *upper))
        margin._set(lower=None if lower is None else ParetoTail._with(0.0 - values[::-1], *lower))
        return margin

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_data, (self._as_data(),)

    def __repr__(self) -> str:
        return f"FittedMargin(upper={self.upper}, lower={self.lower})"


def fit_tail(ascending: Vector, kind: str, is_total: bool = False) -> Fitted | None:
    """The threshold, shape and scale of the large values, unless those show that they end.

    Under "auto", the threshold moves up until a Pareto law follows it.
    """
    threshold = default_threshold(ascending, is_total)
    beyond = ascending[ascending > threshold]
    if kind == "empirical" or len(np.unique(beyond)) < _FEWEST_AMOUNTS or ties_at_cap(beyond):
        return None
    if kind == "pareto" and len(beyond) >= FEWEST_EXCEEDANCES:
        return ParetoTail._fitted(ascending, threshold, likeliest)
    fitter = partial(tempered, usual=usual_shape(ascending))
    while True:
        start, *law = fit = ParetoTail._fitted(ascending, threshold, fitter)
        excesses = beyond - start
        if follows(excesses, *law) or follows(excesses, *likeliest(excesses)):
            return fit
        threshold = beyond[later_start(excesses)]
        if len(np.unique(beyond := beyond[beyond > threshold])) < _FEWEST_AMOUNTS:
            return fit
