"""`loss_table`: the losses in a file or a container, and the weight of each risk."""

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import fields, replace
from numbers import Real
from typing import Any

import numpy as np

from gridcop._data.cells.settings import Settings
from gridcop._data.containers import is_dask, is_from, is_row
from gridcop._data.labels import Labels
from gridcop._data.losses.parts import Parts, as_parts
from gridcop._data.losses.reading import read_losses
from gridcop._data.losses.request import LossOptions, Purpose
from gridcop._data.messages import listed, python_call, sentence
from gridcop._data.options import option_error
from gridcop._data.reals import Losses, as_amounts, as_losses
from gridcop.errors import LengthMismatchError, MissingValuesError, OutOfRangeError, TableError
from gridcop.kernels.compiling import Vector
from gridcop.records import LossTable

__all__ = ["loss_table"]

# Which checks of the reader are waived for a table of scenarios, and for one of margins. Scenarios
# have losses positive by definition, and risks with one law may well move as one.
AS_SCENARIOS = Purpose(
    "scenarios", frozenset({"signs", "duplicate"}), takes_gaps=False, has_weights=True
)
UNWEIGHTED_SCENARIOS = replace(AS_SCENARIOS, has_weights=False)
AS_MARGINS = Purpose(
    "margins", frozenset({"signs", "negative", "duplicate", "flag"}), needs_whole_rows=False
)


def loss_table(
    data: Any,
    *,
    columns: Hashable | Sequence[Hashable] | None = None,
    values: str | None = None,
    blanks: str | None = None,
    period: Hashable | Sequence[Hashable] | None = None,
    risk: Hashable | None = None,
    periods: int | None = None,
    **reading: Any,
) -> LossTable:
    """The losses in a table as analysts keep it, with its titles, dates, totals and identifiers.

    What is certainly no loss is left out, and listed. What may be none, such as a limit or a
    subtotal, stops the reading, and the error names the option that settles it. R, the command and
    the worksheet read tables through this function.

    Parameters
    ----------
    data : table or path
        A data frame, an array, a dict of columns, rows of cells, a Dask table, or the path of a
        CSV, TSV, xlsx or Parquet file.
    columns : label or list, optional
        The risks, by label or by position. They are then taken as they are. With `risk`, this is
        the one column of amounts.
    values : {"losses", "returns", "prices"}, optional
        "returns" are any amounts with gains positive. Of "prices", the loss is the relative fall
        from the row before, once dated rows are in order. It must be given if the amounts have both
        signs, or look like prices.
    blanks : {"zero", "missing"}, optional
        What a blank means. It must be given if many blanks may mean no loss.
    period : label, {"year", "quarter", "month"} or list, optional
        Sum the rows of each period: of each value in this column, or of each year, quarter or month
        of the dates. Among several columns of dates, name one first: ``["Reported", "year"]``.
        Periods without a row count as zero.
    risk : label, optional
        A column that says which risk a row belongs to. It needs `period`.
    periods : int, optional
        How many periods there are, if not those from the first to the last.
    **reading : optional
        `missing` and `zero` name cells that mean no value or 0, such as -999 or "nil". `keep` names
        a doubted number that is a true one, or "rows" if doubted rows are data. Each takes one
        value or a list. For a file there are also `sheet`, `encoding`, `delimiter`, `decimal`,
        `date_order`, `header_row` and `last_row`, like the command's flags.

    Returns
    -------
    LossTable
        Its `losses`, `labels` and `left_out`. Whatever takes a table of losses takes it.

    Raises
    ------
    gridcop.errors.TableError
        If something in the table is doubtful.

    Examples
    --------
    >>> claims = {"year": [2021, 2021, 2023], "line": ["fire", "flood", "fire"], "paid": [5, 7, 9]}
    >>> table = gridcop.loss_table(claims, period="year", risk="line")
    >>> table.labels, table.losses.tolist()
    (('fire', 'flood'), [[5.0, 7.0], [0.0, 0.0], [9.0, 0.0]])
    """
    given = {"columns": columns, "values": values, "blanks": blanks, "period": period}
    return weighted_table(data, None, None, **given, risk=risk, periods=periods, **reading)[0]


def weighted_table(
    data: Any, weights: Any, most_risks: int | None = None, **options: Any
) -> tuple[LossTable, Vector]:
    """`loss_table` with the weights of `capital`. A column that has a weight is a risk.

    A table with far more than `most_risks` columns of numbers is refused before they are read.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if not isinstance(data, LossTable):
        table, found = _read(data, weights, most_risks, dict(options))
        source = repr(os.path.basename(data)) if isinstance(data, str | os.PathLike) else "data"
    elif options:
        table, found = _read_again(data, weights, most_risks, dict(options))
        source = data.call or "data"
    else:
        return data, _as_weights(weights, checked_losses(data, "data").labels)
    if weights is not None and table.positions:  # the weights may have chosen the columns
        options = {"columns": [*(table.labels or table.positions)]} | options
    call = python_call("loss_table", source, **dict(sorted(options.items())))
    return replace(table, call=call), found


def as_loss_table(data: Any, purpose: Purpose, weights: Any = None) -> tuple[LossTable, Vector]:
    """The table that `capital`, `simulate` or the like was given, read unless it has been."""
    name = purpose.argument or ""
    if isinstance(data, LossTable):
        return data, _as_weights(weights, checked_losses(data, name).labels)
    return read_weighted(as_parts(data, name, Settings()), LossOptions(weights=weights), purpose)


def checked_losses(table: LossTable, name: str, with_gaps: bool = False) -> Losses:
    """Its values and labels. They are checked, since anyone can make a `LossTable`."""
    values = table.with_gaps if with_gaps and table.with_gaps is not None else table.losses
    if is_dask(values):
        own = Labels(values.shape[1])
    else:
        values, own = as_losses(values, name)
    if table.labels is not None and len(table.labels) != own.size:
        text = f"$name has {len(table.labels):,} labels for {own.size:,} columns."
        raise LengthMismatchError(text, name=name)
    names = own.names if table.labels is None else tuple(table.labels)
    return Losses(values, Labels(own.size, names, table.library or own.library))


def read_weighted(parts: Parts, options: LossOptions, purpose: Purpose) -> tuple[LossTable, Vector]:
    """Weights may name a column by its place in the source, before any was left out."""
    table = read_losses(parts, options, purpose)
    labels = Labels(table.losses.shape[1], table.labels)

    def find(key: Any) -> int:
        if not table.positions:
            return labels.position(key, "weights")
        if (j := parts.head.find(key, "weights")) not in table.positions:
            text = "$option names $name, which is not among the risks."
            raise LengthMismatchError(text, option="weights", name=parts.head.labels.name(j))
        return table.positions.index(j)

    return table, _as_weights(options.weights, labels, find)


def _read(
    data: Any, weights: Any, most_risks: int | None, options: dict[str, Any]
) -> tuple[LossTable, Vector]:
    given = {field.name: options.pop(field.name, None) for field in fields(LossOptions)}
    settings, purpose = Settings.of(**options), Purpose(most_risks=most_risks)
    asked = LossOptions(**given | {"weights": weights})
    if not isinstance(data, str | os.PathLike):
        return read_weighted(as_parts(data, "data", settings), asked, purpose)
    from gridcop._files.opening import read_table

    try:
        table = read_table(os.path.expanduser(data), settings, asked.names)
        return read_weighted(as_parts(table, "data", settings), asked, purpose)
    except TableError as error:
        raise TableError(sentence(f"{os.fspath(data)}: ", error.args[0])) from None


def _read_again(
    data: LossTable, weights: Any, most_risks: int | None, options: dict[str, Any]
) -> tuple[LossTable, Vector]:
    """A table that has been read, under further options. It keeps its dates if no row goes."""
    values, labels = checked_losses(data, "data", with_gaps=True)
    columns = dict(zip(labels.names, values.T, strict=True)) if labels.names else values
    known = {"columns": list(labels.names or range(labels.size)), "values": "losses"}
    table, found = _read(columns, weights, most_risks, known | options)
    if (table.losses if table.with_gaps is None else table.with_gaps).shape[0] == values.shape[0]:
        kind = options.get("values", data.values)
        table = replace(table, period=data.period, times=data.times, values=kind)
    return table, found


def _as_weights(weights: Any, labels: Labels, find: Callable[[Any], int] | None = None) -> Vector:
    """One finite weight for each risk. `find` turns a key into a column, in place of `labels`."""
    if weights is None:
        return np.ones(labels.size)
    if isinstance(weights, Real) and not isinstance(weights, bool):
        weights = [weights] * labels.size
    if is_from(weights, "pandas", "DataFrame") and 1 in weights.shape:
        weights = weights.iloc[:, 0] if weights.shape[1] == 1 else weights.iloc[0]
    if isinstance(weights, Mapping) or is_from(weights, "pandas", "Series"):
        weights = _weights_in_order(list(weights.items()), labels, find)
    if not (is_row(weights) or hasattr(weights, "__array__")) or np.isscalar(weights):
        raise option_error("weights", "be one number, or one for each risk", weights)
    values = as_amounts(weights, "weights")
    if len(values) != labels.size:
        raise LengthMismatchError(
            f"$option has length {len(values):,}, but the number of risks is {labels.size:,}"
            "$names. Pass one weight for each, or one for all.",
            names=f" ({listed([repr(name) for name in labels.names], 8)})" if labels.names else "",
            option="weights",
        )
    for j in np.flatnonzero(~np.isfinite(values)).tolist():
        if np.isnan(values[j]):
            text = "$option is missing for $name. A weight of 0 leaves a column out."
            raise MissingValuesError(text, option="weights", name=labels.name(j))
        text = "$option is infinite for $name. Weights must be finite."
        raise OutOfRangeError(text, option="weights", name=labels.name(j))
    return values


def _weights_in_order(
    pairs: list[tuple[Any, Any]], labels: Labels, find: Callable[[Any], int] | None
) -> list[Any]:
    if tuple(key for key, _ in pairs) == labels.names:
        return [weight for _, weight in pairs]
    placed: dict[int, Any] = {}
    for key, weight in pairs:
        if (j := find(key) if find else labels.position(key, "weights")) in placed:
            text = "$option names $name twice. Pass one weight for each column."
            raise LengthMismatchError(text, option="weights", name=labels.name(j))
        placed[j] = weight
    if absent := [labels.name(j) for j in range(labels.size) if j not in placed]:
        text = "$option has nothing for $name. A weight of 0 leaves a column out."
        raise LengthMismatchError(text, option="weights", name=listed(absent))
    return [placed[j] for j in range(labels.size)]
