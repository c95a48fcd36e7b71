"""A quantile function that the caller wrote, held to what one must do."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from gridcop._inputs.numbers import as_reals
from gridcop.errors import LengthMismatchError, Message, OutOfRangeError
from gridcop.kernels.compiling import Vector

_TRIAL_LEVELS = (np.arange(31) + 0.5) / 31
_SOLVER_NOISE = 1e-6  # a fall that is let pass, as a share of the law's spread
_ROUNDING = 1e-12  # the same, as a share of the value
_RATIO = 16
_FAR_OUT = 2.0**-12 / _RATIO ** np.arange(4)  # the chances at which a tail's shape is read


class QuantileFunction:
    """It need not be safe on other threads, so only the calling thread may use it."""

    def __init__(self, function: Callable[[Any], Any], name: str) -> None:
        self.function, self._name = function, name
        if getattr(function, "__name__", None) in ("cdf", "pdf"):  # either may well rise
            raise self._refusal(ValueError, f"is a {function.__name__}")
        self._takes_arrays = False
        with suppress(Exception):  # if it fails on single levels too, that error is shown
            self._takes_arrays = np.ndim(function(_TRIAL_LEVELS.copy())) > 0
        values = self._finite(_TRIAL_LEVELS)
        self._noise = _SOLVER_NOISE * np.ptp(values)
        self._check_rising(_TRIAL_LEVELS, values)

    def _quantiles(self, levels: Vector) -> Vector:
        values = self._finite(levels)
        order = np.argsort(levels) if (levels[1:] < levels[:-1]).any() else slice(None)
        self._check_rising(levels[order], values[order])
        return values

    @cached_property
    def _shapes(self) -> tuple[float, float]:
        return self._shape(_FAR_OUT), self._shape(1 - _FAR_OUT)

    def _shape(self, levels: Vector) -> float:
        """The generalised Pareto shape, from how the gaps between far quantiles grow.

        The slower of two growths counts, so that one jump is not taken for a tail.
        """
        try:
            gaps = np.abs(np.diff(self._unchecked(levels).reshape(levels.shape)))
        except Exception:  # it need not reach further than the scenarios do
            return 0.0
        if not (np.isfinite(gaps).all() and gaps.all()):
            return 0.0
        return round(math.log((gaps[1:] / gaps[:-1]).min(), _RATIO), 2)

    def _unchecked(self, levels: Vector) -> Vector:
        function = self.function
        try:
            with np.errstate(all="ignore"):
                if self._takes_arrays:
                    found = function(levels.copy())
                else:
                    found = [function(level) for level in levels.tolist()]
        except (TypeError, ValueError, ArithmeticError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise self._refusal(kind, "failed with $error", error=repr(error)) from error
        return as_reals(found, Message("the margin of $name", name=self._name))

    def _finite(self, levels: Vector) -> Vector:
        values = self._unchecked(levels)
        if values.shape != levels.shape:
            cause = f"gives shape {values.shape} for {len(levels):,} levels"
            raise self._refusal(LengthMismatchError, cause)
        if not (finite := np.isfinite(values)).all():
            at = finite.argmin()
            raise self._refusal(OutOfRangeError, f"gives {values[at]} at level {levels[at]:.12g}")
        return values

    def _check_rising(self, levels: Vector, values: Vector) -> None:
        falls = np.maximum.accumulate(values) - values > self._noise + _ROUNDING * np.abs(values)
        if falls.any():
            at = falls.argmax()
            cause = f"falls from {values[:at].max():.6g} to {values[at]:.6g}"
            raise self._refusal(OutOfRangeError, f"{cause} by level {levels[at]:.6g}")

    def _refusal(self, kind: type[Exception], cause: str, **fields: Any) -> Exception:
        text = (
            f"The margin of $name {cause}. It must be a quantile function, such as "
            "$call: one finite amount for each level, never falling as levels rise."
        )
        fields |= {"name": self._name, "call": "scipy.stats.lognorm(1).ppf"}
        is_plain = kind in (TypeError, ValueError)
        return kind(Message(text, **fields)) if is_plain else kind(text, **fields)
