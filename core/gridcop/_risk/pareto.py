"""`ParetoTail`: a margin that can exceed the largest loss seen."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.immutable import Immutable, read_only
from gridcop._data.messages import setting, warn_doubtful
from gridcop._data.options import check_number, option_error
from gridcop._data.reals import as_amounts, as_reals, as_unit_values, refuse_unless_finite
from gridcop._risk.pareto_fit import (
    FEWEST_EXCEEDANCES,
    TailFit,
    default_threshold,
    fit_above,
    maximum_likelihood,
    pareto_survival,
    ties_at_cap,
)
from gridcop.errors import (
    LengthMismatchError,
    MissingValuesError,
    OutOfRangeError,
    TooFewPairsError,
)
from gridcop.kernels.compiling import Flags, Vector
from gridcop.kernels.margins import empirical_quantiles

__all__ = ["ParetoTail"]

_FORMAT, _NEWEST_FORMAT = 1, 2  # of pickles; 2 adds censoring and a cap


class ParetoTail(Immutable):
    """The empirical law of losses, with a generalised Pareto tail above a threshold.

    As a margin in `simulate`, it lets scenarios exceed the largest loss seen. A loss lies above
    the threshold as often as in the data. It then exceeds it by more than y with the chance
    ``(1 + shape * y / scale) ** (-1 / shape)``, which is fitted by maximum likelihood. A
    rounded loss counts as any amount that rounds to it.

    Parameters
    ----------
    data : array_like
        One column of losses. Missing values are skipped.
    threshold : float, optional
        An amount, with at least 10 values above it. The default leaves the largest quarter of m
        values above it, but at least 20 and at most 4 sqrt(m). Where several values are zero,
        only the positive ones count. Among rounded values, it moves to half way between two.
    censored : array_like of bool, optional
        For each loss, whether the true one is only known to be at least as large, as when a claim
        is paid at its policy limit. The law is then that of the true losses, and below the
        threshold it is Kaplan and Meier's.
    cap : float, optional
        An amount that no loss can exceed. Losses at the cap count as censored in the fit, and the
        law stops there. Infinity says that losses tied at the largest are not capped.

    Attributes
    ----------
    shape : float
        Above 0 the tail is heavy, and from 1 it has no finite mean. Below 0 it has an end. It is
        never below -1, where the tail is uniform up to the largest loss.
    scale : float
        In the units of the data.
    threshold : float
        The amount at which the tail starts.
    exceedances : int
        The number of values above the threshold.
    cap : float
        Infinite if there is none.

    Raises
    ------
    gridcop.errors.OutOfRangeError
        If the losses look capped, and neither `censored` nor `cap` is given.

    Warns
    -----
    gridcop.errors.DoubtfulResultWarning
        If the tail has no finite mean or ends at the largest loss.

    References
    ----------
    * S. D. Grimshaw, "Computing maximum likelihood estimates for the generalized Pareto
      distribution".

    Examples
    --------
    >>> losses = (1 - (np.arange(1000) + 0.5) / 1000) ** -0.4
    >>> tail = gridcop.ParetoTail(losses, threshold=2)
    >>> tail.exceedances, round(tail.shape, 1)
    (177, 0.4)
    >>> bool(tail.ppf(0.9999) > losses.max())
    True
    """

    shape: float
    scale: float
    threshold: float
    exceedances: int
    cap: float
    _ascending: Vector
    _censored: Flags | None
    _levels: Vector | None  # the cdf at each value, if some are censored
    _tail_chance: float  # of exceeding the threshold

    def __init__(
        self,
        data: ArrayLike,
        *,
        threshold: float | None = None,
        censored: ArrayLike | None = None,
        cap: float | None = None,
    ) -> None:
        label = getattr(data, "name", None)
        name = "the data" if label in (None, "") else f"column {label!r}"
        amounts = check_sample(as_amounts(data, name), name)
        values, flags = _sorted_with_flags(amounts, censored)
        limit = _check_cap(values, flags, cap, name)
        start = default_threshold(values) if threshold is None else _check_threshold(threshold)
        exact = ((values < limit) & ~flags)[values > start]
        if exact.sum() < FEWEST_EXCEEDANCES:
            kind = "values" if exact.all() else "exact values"
            raise TooFewPairsError(
                f"A Pareto tail needs at least {FEWEST_EXCEEDANCES} {kind} "
                f"above its threshold, but {exact.sum()} of {len(values):,} in $name lie "
                f"above {start:.6g}. Use the data itself as the margin, or lower $option.",
                name=name,
                option="threshold",
            )
        fit = fit_above(
            values, start, partial(maximum_likelihood, exact=None if exact.all() else exact)
        )
        self._store(read_only(values), *fit, flags if flags.any() else None, limit)
        self._warn_of_doubts(name, 0.0 if threshold is None else start)

    def _warn_of_doubts(self, name: str, given_threshold: float) -> None:
        start, nonzero = self.threshold, np.count_nonzero(self._ascending)
        if 0.5 <= given_threshold < 1 and 4 * self.exceedances > nonzero:
            text = "Much of $name lies above $setting. It is an amount, not a quantile level."
            warn_doubtful(text, name=name, setting=("threshold", given_threshold))
        if self._tail_shapes[1] >= 1:
            warn_doubtful(
                f"The tail of $name has shape {self.shape:.3g}. From 1 up it has no finite mean, "
                "so an expected shortfall does not exist. Use the VaR, or try another $option.",
                name=name,
                option="threshold",
            )
        if self.shape == -1:
            warn_doubtful(
                f"Above {start:.6g}, $name does not thin out, so the tail is taken as uniform, "
                "and no scenario will exceed the largest loss. Try another $option.",
                name=name,
                option="threshold",
            )

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile function: the smallest loss at which `cdf` reaches p.

        Parameters
        ----------
        p : array_like
            Levels from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantile at each level. At 1 it is infinite, unless the shape is negative or
            there is a cap.

        Examples
        --------
        >>> gridcop.ParetoTail(np.sqrt(1000 / np.arange(1, 1001))).ppf(0.751)
        2.0
        """
        levels = as_unit_values(p, "p")
        found = self._quantiles(levels.ravel())
        return found.reshape(levels.shape) if levels.ndim else float(found[0])

    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a loss of at most x.

        Parameters
        ----------
        x : array_like
            Amounts.

        Returns
        -------
        float or ndarray
            The probability at each amount.

        Examples
        --------
        >>> gridcop.ParetoTail(np.sqrt(1000 / np.arange(1, 1001))).cdf(2)
        0.751
        """
        amounts = as_reals(x, "x")
        if np.isnan(amounts).any():
            raise MissingValuesError("$option has a missing value. Leave it out.", option="x")
        excesses = np.maximum(amounts - self.threshold, 0)
        beyond = self._tail_chance * pareto_survival(excesses, self.shape, self.scale)
        found = np.where(
            excesses > 0, 1 - beyond * (amounts < self.cap), self._empirical_cdf(amounts)
        )
        return found if amounts.ndim else float(found)

    def _empirical_cdf(self, amounts: Any) -> Any:
        """Kaplan and Meier's, if some values are censored."""
        within = np.searchsorted(self._ascending, amounts, "right")
        if self._levels is None:
            return within / len(self._ascending)
        return np.append(0, self._levels)[within]

    def _quantiles(self, levels: Vector) -> Vector:
        if self._levels is None:
            found = empirical_quantiles(self._ascending, levels)
        else:
            found = self._ascending.take(np.searchsorted(self._levels, levels), mode="clip")
        in_tail = found > self.threshold
        found[in_tail] = self._tail_quantiles(1 - levels[in_tail])
        return found

    def _tail_quantiles(self, chances: Vector) -> Vector:
        """The amounts in the tail that are exceeded with these chances."""
        from scipy.special import boxcox

        with np.errstate(divide="ignore", over="ignore"):
            excesses = self.scale * boxcox(np.maximum(self._tail_chance / chances, 1.0), self.shape)
        return np.minimum(self.threshold + excesses, self.cap)

    @property
    def _tail_shapes(self) -> tuple[float, float]:
        return 0.0, self.shape if math.isinf(self.cap) else 0.0

    def _store(
        self,
        ascending: Vector,
        threshold: float,
        shape: float,
        scale: float,
        censored: Flags | None = None,
        cap: float = math.inf,
    ) -> None:
        m, k = len(ascending), int(np.count_nonzero(ascending > threshold))
        levels = None if censored is None else 1 - np.cumprod(1 - ~censored / np.arange(m, 0, -1))
        self._set(_ascending=ascending, _censored=censored, _levels=levels, exceedances=k, cap=cap)
        self._set(threshold=threshold, shape=shape, scale=scale)
        self._set(
            _tail_chance=k / m if levels is None else float(1 - self._empirical_cdf(threshold))
        )

    @classmethod
    def _from_fit(cls, ascending: Vector, *fit: Any) -> ParetoTail:
        """Without fitting. `fit` is the other arguments of `_store`."""
        tail = object.__new__(cls)
        tail._store(ascending, *fit)
        return tail

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> ParetoTail:
        # Pickles call this method by its name, so it must stay.
        if data["format"] > _NEWEST_FORMAT:
            raise ValueError("This margin was stored by a later gridcop. Upgrade to open it.")
        flags = None if data.get("censored") is None else read_only(data["censored"], bool)
        return cls._from_fit(
            read_only(data["values"]), *data["fit"], flags, data.get("cap", math.inf)
        )

    def _parameters(self) -> TailFit:
        return self.threshold, self.shape, self.scale

    def _as_data(self) -> dict[str, Any]:
        # The fit is stored, so that opening it neither warns again nor depends on the release.
        data = {"format": _FORMAT, "values": self._ascending, "fit": self._parameters()}
        if self._censored is None and math.isinf(self.cap):
            return data
        flags = None if self._censored is None else self._censored.astype(np.int32)
        return data | {"format": _NEWEST_FORMAT, "censored": flags, "cap": self.cap}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_data, (self._as_data(),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParetoTail):
            return NotImplemented
        mine, theirs = self._as_data(), other._as_data()
        return mine.keys() == theirs.keys() and all(
            np.array_equal(mine[k], theirs[k]) for k in mine
        )

    def __hash__(self) -> int:
        return hash(self._parameters())

    def __repr__(self) -> str:
        more = "" if self._censored is None else f", censored={self._censored.sum()}"
        more += "" if math.isinf(self.cap) else f", cap={self.cap:.6g}"
        return (
            f"ParetoTail(threshold={self.threshold:.6g}, shape={self.shape:.4g}, "
            f"scale={self.scale:.6g}, exceedances={self.exceedances} of {len(self._ascending)}"
            f"{more})"
        )


def check_sample(amounts: Vector, name: str) -> Vector:
    """Data that is to give a margin. NaN is a missing value."""
    if np.isinf(amounts).any():
        refuse_unless_finite(np.where(np.isnan(amounts), 0.0, amounts), name)
    if np.isnan(amounts).all():
        raise MissingValuesError("$name has no values. A margin needs at least one.", name=name)
    return amounts


def _sorted_with_flags(amounts: Vector, censored: Any) -> tuple[Vector, Flags]:
    """The values that are present, and which are censored: those come last among equal ones."""
    present = ~np.isnan(amounts)
    if censored is None:
        return np.sort(amounts[present]), np.zeros(present.sum(), bool)
    flags = as_amounts(censored, "censored")
    if len(flags) != len(amounts):
        text = f"$option has {len(flags):,} flags for {len(amounts):,} losses. Pass one for each."
        raise LengthMismatchError(text, option="censored")
    amounts, flags = amounts[present], flags[present]
    for odd in flags[(flags != 0) & (flags != 1)][:1].tolist():
        raise option_error("censored", "be true or false for every loss", odd, OutOfRangeError)
    order = np.lexsort((flags, amounts))
    return amounts[order], flags[order] == 1


def _check_threshold(threshold: Any) -> float:
    amount = check_number("threshold", threshold)
    if math.isinf(amount):
        raise option_error("threshold", "be a finite amount", amount, OutOfRangeError)
    return amount


def _check_cap(ascending: Vector, censored: Flags, cap: Any, name: str) -> float:
    largest = float(ascending[-1])
    if cap is None and not censored[-1] and (ties := ties_at_cap(ascending)):
        raise OutOfRangeError(
            f"{ties:,} values equal the largest of $name, {largest:.6g}, as under a policy limit. "
            "If no loss can exceed it, pass $cap. For the losses before the limit, mark those "
            "values in $option. If the tie is chance, pass $none.",
            name=name,
            cap=setting("cap", largest),
            option="censored",
            none=setting("cap", math.inf),
        )
    if (limit := math.inf if cap is None else check_number("cap", cap)) < largest:
        text = f"$option is $value, but $name reaches {largest:.15g}. Raise it, or cap the data."
        raise OutOfRangeError(text, option="cap", value=cap, name=name)
    return limit
