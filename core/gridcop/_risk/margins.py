"""The margins of a simulation: data, a fitted tail, or a quantile function of the caller's.

Every kind has two members. `_quantiles(levels)` takes contiguous levels strictly between 0 and 1,
and gives a fresh array. `_tail_shapes` holds the Pareto shapes of the lower and the upper tail,
with 0 for none.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridcop._copulas.immutable import Immutable, read_only
from gridcop._data.containers import is_from, is_row, refuse_lazy
from gridcop._data.labels import Labels
from gridcop._data.options import check_choice
from gridcop._data.reals import as_amounts, as_reals, as_unit_values
from gridcop._data.tables import is_table
from gridcop._risk.loss_table import AS_MARGINS, as_loss_table, checked_losses
from gridcop._risk.pareto import ParetoTail, check_sample
from gridcop._risk.pareto_fit import TailFit, fit_tail
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, Message, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.margins import empirical_quantiles
from gridcop.records import LossTable

__all__ = ["FittedMargin"]

MARGINS = ("auto", "empirical", "pareto", "uniform")

_FORMAT = 1  # of pickles
_LONG_END_RATIO = 3  # an end trails off if it is so many times as far from the median as the other
_EDGE = 2.0**-53  # the least distance of a level from 0 and 1

# For a quantile function of the caller's.
_TRIAL_LEVELS = (np.arange(31) + 0.5) / 31
_SOLVER_NOISE = 1e-6  # a fall that is let pass, as a share of the law's spread
_ROUNDING = 1e-12  # the same, as a share of the value
_CHANCE_RATIO = 16
_TAIL_CHANCES = 2.0**-12 / _CHANCE_RATIO ** np.arange(4)  # at which a tail's shape is read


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
    def _fitted(cls, ascending: Vector, kind: str, is_total: bool = False) -> FittedMargin:
        """`kind` is as in `fit_tail`. Of a total, only the upper tail matters."""
        low, middle, high = ascending[[0, len(ascending) // 2, -1]]
        # An end is open unless zero bounds it, and even then if the values trail off towards it.
        above, below = high - middle, middle - low
        has_upper = is_total or high > 0 or above > _LONG_END_RATIO * below
        has_lower = not is_total and (low < 0 or below > _LONG_END_RATIO * above)
        upper = fit_tail(ascending, kind, is_total) if has_upper else None
        lower = fit_tail(0.0 - ascending[::-1], kind) if has_lower else None
        return cls._from_fit(ascending, [upper, lower])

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
            found[at] = self.upper._tail_quantiles(1 - levels[at])
        if self.lower is not None:
            at = levels < self.lower._tail_chance
            found[at] = -self.lower._tail_quantiles(levels[at])
        return found

    @property
    def _tail_shapes(self) -> tuple[float, float]:
        low, high = (tail._tail_shapes[1] if tail else 0.0 for tail in (self.lower, self.upper))
        return low, high

    @property
    def _has_tail(self) -> bool:
        return self.upper is not None or self.lower is not None

    def _as_data(self) -> dict[str, Any]:
        return {"format": _FORMAT, "values": self._ascending, "fits": self._tail_parameters()}

    def _tail_parameters(self) -> list[TailFit | None]:
        return [None if tail is None else tail._parameters() for tail in (self.upper, self.lower)]

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> FittedMargin:
        # Pickles call this method by its name, so it must stay.
        if data["format"] > _FORMAT:
            raise ValueError("This margin was stored by a later gridcop. Upgrade to open it.")
        return cls._from_fit(data["values"], data["fits"])

    @classmethod
    def _from_fit(cls, ascending: Vector, fits: Any) -> FittedMargin:
        margin, values, (upper, lower) = object.__new__(cls), read_only(ascending), fits
        margin._set(_ascending=values)
        margin._set(upper=None if upper is None else ParetoTail._from_fit(values, *upper))
        margin._set(
            lower=None if lower is None else ParetoTail._from_fit(0.0 - values[::-1], *lower)
        )
        return margin

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_data, (self._as_data(),)

    def __repr__(self) -> str:
        return f"FittedMargin(upper={self.upper}, lower={self.lower})"


class Empirical(NamedTuple):
    """A column of data as a law: every value has the same chance."""

    ascending: Vector

    def _quantiles(self, levels: Vector) -> Vector:
        return empirical_quantiles(self.ascending, levels)

    @property
    def _tail_shapes(self) -> tuple[float, float]:
        return 0.0, 0.0


class QuantileFunction:
    """A quantile function of the caller's, whose values are checked to be finite and rising.

    It need not be safe on other threads, so only the calling thread may use it.
    """

    def __init__(self, function: Callable[[Any], Any], name: str) -> None:
        self.function, self._name = function, name
        if getattr(function, "__name__", None) in ("cdf", "pdf"):  # these could pass the checks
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
    def _tail_shapes(self) -> tuple[float, float]:
        return self._shape(_TAIL_CHANCES), self._shape(1 - _TAIL_CHANCES)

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
        return round(math.log((gaps[1:] / gaps[:-1]).min(), _CHANCE_RATIO), 2)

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


Margin = Empirical | FittedMargin | ParetoTail | QuantileFunction


def clip_levels(levels: Vector, out: Vector | None = None) -> Vector:
    """Rounding may give 0 or 1, where a quantile may be infinite."""
    return levels.clip(_EDGE, 1 - _EDGE, out=out)


def sorted_present(amounts: Vector) -> Vector:
    """A sorted copy of the values that are present."""
    present = amounts[~np.isnan(amounts)]
    present.sort()
    return present


def fit_margins(values: Matrix, kind: str) -> list[FittedMargin]:
    kind = "empirical" if kind == "uniform" else kind

    def fit(column: Vector) -> FittedMargin:
        return FittedMargin._fitted(sorted_present(column), kind)

    return thread_map(fit, list(values.T), values.size)


def margins_of_kind(table: Any, kind: str) -> Any:
    """The margins of a table's columns for `simulate`, of a kind that a front end names."""
    check_choice("margins", kind, MARGINS)
    table = as_loss_table(table, AS_MARGINS)[0]
    if kind == "empirical":
        return table
    values, labels = checked_losses(table, "table", with_gaps=True)
    margins = [np.asarray] * labels.size if kind == "uniform" else fit_margins(values, kind)
    has_keys = labels.names is not None and len(set(labels.names)) == labels.size
    return dict(zip(labels.names or (), margins, strict=True)) if has_keys else margins


# Margins as the caller gives them


def as_margin(entry: Any, name: str) -> Margin:
    found = _margin_or_sample(entry, name)
    return Empirical(sorted_present(found)) if isinstance(found, np.ndarray) else found


def as_margins(margins: Any, copula: Labels) -> tuple[list[Margin], Labels, list[int]]:
    """The margins of `simulate`, the labels of its result, and their columns in the copula."""
    refuse_lazy(margins, "margins")
    entries, own = _entries_and_labels(margins, copula)
    copula_columns = copula.positions_of(own, "the copula", "margins")
    names, library = own.names or copula.names, own.library or copula.library
    if names and library == "polars" and not all(isinstance(name, str) for name in names):
        library = None  # polars has no other labels than texts
    labels = Labels(own.size, names, library)
    laws = [_margin_or_sample(entry, labels.name(j)) for j, entry in enumerate(entries)]
    samples = [j for j, law in enumerate(laws) if isinstance(law, np.ndarray)]

    def sort(j: int) -> None:
        laws[j] = Empirical(sorted_present(laws[j]))

    thread_map(sort, samples, sum(len(laws[j]) for j in samples))
    return laws, labels, copula_columns


def _margin_or_sample(entry: Any, name: str) -> Any:
    """A margin, or data that has yet to be sorted."""
    if type(entry) in (FittedMargin, ParetoTail):
        return entry
    function: Callable[[Any], Any] = getattr(entry, "ppf", getattr(entry, "icdf", entry))
    if callable(function):
        return QuantileFunction(function, name)
    if type(entry) is np.ndarray and entry.dtype == np.float64 and entry.ndim == 1:
        return check_sample(entry, name)
    refuse_lazy(entry, name)
    if not _is_data(entry) and (isinstance(entry, str) or not isinstance(entry, Sequence)):
        text = (
            "The margin of $name must be data, an object with a ppf or icdf method or a quantile "
            f"function, not {type(entry).__name__}."
        )
        raise TypeError(Message(text, name=name))
    return check_sample(as_amounts(entry, name), name)


def _entries_and_labels(margins: Any, copula: Labels) -> tuple[Sequence[Any], Labels]:
    """One entry a column, and the labels that came with them."""
    dim = copula.size
    if isinstance(margins, Mapping) and not _is_table_of_data(list(margins.values())):
        return list(margins.values()), Labels(len(margins), tuple(margins))
    if is_from(margins, "pandas", "Series") and margins.dtype == object:  # as from frame.apply
        return list(margins), Labels(len(margins), tuple(margins.index), "pandas")
    if isinstance(margins, list | tuple) and not _is_list_of_rows(margins, dim):
        return margins, Labels(len(margins), _names_of_series(margins, copula))
    if not (is_table(margins) or isinstance(margins, LossTable)):
        text = (
            f"$option must be a table of data, or a list or dict of {dim:,} margins, not this "
            f"{type(margins).__name__}. If one margin is for all columns, repeat it in a list."
        )
        raise TypeError(Message(text, option="margins"))
    table = as_loss_table(margins, AS_MARGINS)[0]
    values, labels = checked_losses(table, "margins", with_gaps=True)
    refuse_lazy(values, "margins")
    if labels.size != dim and (extras := [str(x) for x in table.left_out if x.kind == "column"]):
        raise LengthMismatchError(
            f"$option has {labels.size:,} risks, but the copula has {dim:,} columns. "
            "Left out: $extras.",
            option="margins",
            extras="; ".join(extras),
        )
    return list(values.T), labels


def _is_table_of_data(entries: Sequence[Any]) -> bool:
    return bool(entries) and all(map(_is_data, entries)) and len(set(map(len, entries))) == 1


def _names_of_series(entries: Sequence[Any], copula: Labels) -> tuple[Any, ...] | None:
    """Series that bear different labels of the copula go by them. Others go by position."""
    names = tuple(
        entry.name
        if is_from(entry, "pandas", "Series") or is_from(entry, "polars", "Series")
        else None
        for entry in entries
    )
    return names if copula.names and set(names) == set(copula.names) else None


def _is_list_of_rows(entries: Sequence[Any], dim: int) -> bool:
    fits = bool(entries) and all(_is_data(entry) and len(entry) == dim for entry in entries)
    if fits and len(entries) == dim:
        raise ValueError(
            Message(
                f"$option is {dim} lists of {dim} values, which could be rows or columns. "
                "Pass a dict of columns, or an array with one row for each observation.",
                option="margins",
            )
        )
    if not fits and len(entries) != dim:
        raise LengthMismatchError(
            f"$option has {len(entries):,} entries, but the copula has {dim:,} columns. Pass one "
            f"margin for each column, or rows of {dim:,} values each.",
            option="margins",
        )
    return fits


def _is_data(entry: Any) -> bool:
    return is_row(entry) or (hasattr(entry, "__array__") and np.ndim(entry) > 0)
