"""The margins of a simulation: data, or quantile functions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridcop._inputs.containers import is_row, refuse_lazy
from gridcop._inputs.frames import is_from
from gridcop._inputs.labels import Labels
from gridcop._inputs.options import check_choice
from gridcop._inputs.tables import is_table
from gridcop._risk.empirical import as_ascending, as_data, check_data
from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.quantile_function import QuantileFunction
from gridcop._risk.tables import AS_MARGINS, step_table, unpacked
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, Message
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.kernels.margins import empirical_quantiles
from gridcop.records import LossTable

MARGINS = ("auto", "empirical", "pareto", "uniform")


class Empirical(NamedTuple):
    ascending: Vector

    def _quantiles(self, levels: Vector) -> Vector:
        return empirical_quantiles(self.ascending, levels)

    @property
    def _shapes(self) -> tuple[float, float]:
        return 0.0, 0.0


class Uniform:
    """Leaves each level as it is."""

    _shapes = 0.0, 0.0
    _quantiles = staticmethod(np.copy)


# `_quantiles` takes contiguous levels strictly between 0 and 1, and gives a fresh array. `_shapes`
# are those of the lower and the upper tail, with 0 for none.
Margin = Empirical | FittedMargin | ParetoTail | QuantileFunction


class Margins(NamedTuple):
    """`labels` are the result's, and `places` holds each margin's column in the copula."""

    laws: list[Margin]
    labels: Labels
    places: list[int]


def as_margins(margins: Any, copula: Labels) -> Margins:
    refuse_lazy(margins, "margins")
    entries, own = _split(margins, copula)
    places = copula.positions_of(own, "the copula", "margins")
    names, library = own.names or copula.names, own.library or copula.library
    if names and library == "polars" and not all(isinstance(name, str) for name in names):
        library = None  # polars has no other labels than texts
    labels = Labels(own.size, names, library)
    laws = [as_margin(entry, labels.name(j)) for j, entry in enumerate(entries)]
    data = [j for j, law in enumerate(laws) if isinstance(law, np.ndarray)]

    def sort(j: int) -> None:
        laws[j] = Empirical(as_ascending(laws[j]))

    thread_map(sort, data, sum(len(laws[j]) for j in data))
    return Margins(laws, labels, places)


def named_margins(table: Any, kind: str) -> Any:
    """The margins of a table's columns, for `gridcop.simulate`.

    Parameters
    ----------
    table : array_like, data frame or LossTable
        One column of losses for each risk.
    kind : {"auto", "empirical", "pareto", "uniform"}
        As in `gridcop.fit_model`.

    Returns
    -------
    object
        The table as a `LossTable`, or one margin for each column, under its label if it has one.

    Examples
    --------
    >>> float(gridcop._frontend.named_margins([[1, 2], [3, 4]], "uniform")[0](0.25))
    0.25
    """
    check_choice("margins", kind, MARGINS)
    table = step_table(table, AS_MARGINS)[0]
    if kind == "empirical":
        return table
    values, labels = unpacked(table, "table", with_gaps=True)
    margins = [np.asarray] * labels.size if kind == "uniform" else fitted_margins(values, kind)
    has_keys = labels.names is not None and len(set(labels.names)) == labels.size
    return dict(zip(labels.names or (), margins, strict=True)) if has_keys else margins


def fitted_margins(values: Matrix, kind: str) -> list[FittedMargin]:
    def fit(column: Vector) -> FittedMargin:
        return FittedMargin._of(as_ascending(column), "empirical" if kind == "uniform" else kind)

    return thread_map(fit, list(values.T), values.size)


def _split(margins: Any, copula: Labels) -> tuple[Sequence[Any], Labels]:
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
    table = step_table(margins, AS_MARGINS)[0]
    values, labels = unpacked(table, "margins", with_gaps=True)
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


def as_margin(entry: Any, name: str) -> Any:
    """A margin, or data that has yet to be sorted."""
    if type(entry) in (FittedMargin, ParetoTail):
        return entry
    function: Callable[[Any], Any] = getattr(entry, "ppf", getattr(entry, "icdf", entry))
    if callable(function):
        return QuantileFunction(function, name)
    if type(entry) is np.ndarray and entry.dtype == np.float64 and entry.ndim == 1:
        return check_data(entry, name)
    refuse_lazy(entry, name)
    if not _is_data(entry) and (isinstance(entry, str) or not isinstance(entry, Sequence)):
        text = (
            "The margin of $name must be data, an object with a ppf or icdf method or a quantile "
            f"function, not {type(entry).__name__}."
        )
        raise TypeError(Message(text, name=name))
    return as_data(entry, name)
