"""`reorder`: give scenarios a copula's dependence by moving their values, or their whole rows."""

import sys
from collections import Counter
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.joint import JointCopula, check_draws
from gridcop._copulas.wrapped import as_joint
from gridcop._data.containers import is_from, is_pandas_column, refuse_lazy, split_frame
from gridcop._data.labels import Labels
from gridcop._data.messages import sentence
from gridcop._data.options import check_rng
from gridcop._data.reals import as_amounts, refuse_gap, refuse_row
from gridcop._data.tables import as_table, is_table, sole_column
from gridcop._docstrings import shared_paragraphs
from gridcop._ranks.ranking import rank
from gridcop._risk.loss_table import UNWEIGHTED_SCENARIOS, as_loss_table, checked_losses
from gridcop._risk.scenarios import argsort_draws, draw_levels
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, Message, TableError
from gridcop.kernels.compiling import Counts, Matrix
from gridcop.records import LeftOut, LossTable

__all__ = ["reorder"]

_FEWEST_NUMBERED = 12  # rows, so that a column does not count them by chance
_EXACT_IN_FLOAT = 2**53


@shared_paragraphs
def reorder(
    scenarios: Any, copula: JointCopula | Copula, *, rng: int | np.random.Generator | None = None
) -> Any:
    """Give scenarios a copula's dependence, by moving values within columns, or rows within tables.

    It joins risks that were simulated apart. Each column keeps its values exactly, and takes the
    order of the copula's draws. The order of the rows that come in changes nothing.

    A dict of tables is a node of an aggregation tree. The copula then joins the tables' totals,
    and whole rows move, so the dependence within each table stays. The result can be a table of the
    next node, and `capital` gives every risk's contribution.

    Parameters
    ----------
    scenarios : table, or dict of tables
        One row for each scenario and one column for each risk, with no value missing. Labels that
        the copula also has pair by label, in any order. In a dict of tables, plain columns may
        stand beside them, and all need the same number of rows. Each table is read as by
        `capital`, which leaves out totals and identifiers.
    copula : JointCopula, Copula or vine
        As in `simulate`. For a dict, it has one variable for each entry.
    $rng

    Returns
    -------
    ndarray, dict, data frame or LossTable
        Like `scenarios`, with its labels and dtypes, and rows numbered afresh. A list of rows
        gives an array. A dict of data frames gives one of all their risks; if it holds no frame, or
        a `LossTable`, the result is a `LossTable`. A label that two tables share becomes
        "life.lapse", and the columns of an array "life.1", "life.2" and so on.

    References
    ----------
    * R. L. Iman and W. J. Conover, "A distribution-free approach to inducing rank correlation
      among input variables".

    Examples
    --------
    >>> together = gridcop.CheckMin([[1]])
    >>> sorted(gridcop.reorder([[1, 30], [2, 10], [3, 20]], together, rng=0).tolist())
    [[1, 10], [2, 20], [3, 30]]
    >>> life = {"death": [9.5, 0.5, 2.0], "lapse": [0.0, 4.0, 5.0]}
    >>> tree = gridcop.reorder({"life": life, "market": [10, 30, 20]}, together, rng=0)
    >>> tree.labels, sorted(tree.losses.tolist())
    (('death', 'lapse', 'market'), [[0.5, 4.0, 10.0], [2.0, 5.0, 20.0], [9.5, 0.0, 30.0]])
    """
    joint, generator = as_joint(copula), check_rng(rng)
    if _is_tree(scenarios):
        return _reorder_tree(scenarios, joint, generator)
    table = as_table(scenarios)
    labels = Labels.of(scenarios, table.labels, len(table.columns))
    copula_columns = joint._labels.positions_of(labels, "the copula", "scenarios")
    for column in table.columns:
        if column.missing is not None:
            refuse_gap(column.name, int(column.missing.argmax()))
    n = check_draws(len(table.columns[0].values), joint.dim)
    draws = draw_levels(joint, copula_columns, n, generator, {})
    rows = draws.view(np.int64)  # the row numbers overwrite the draws, to save memory

    def fill(j: int) -> None:
        rows[j, argsort_draws(draws[j])] = rank(table.columns[j].values).order

    thread_map(fill, range(joint.dim if n else 0), n * joint.dim)
    return _rearranged(scenarios, rows)


# A node of an aggregation tree: each branch is a table, and whole rows move


def _is_tree(scenarios: Any) -> bool:
    """Whether it is a dict that holds a table. One bare column of a frame or array is none."""
    if isinstance(scenarios, list | tuple) and scenarios and all(map(_is_branch, scenarios)):
        text = "$option is a list of tables. Name them in a dict, as in {'life': table, ...}."
        raise TypeError(Message(text, option="scenarios"))
    return isinstance(scenarios, Mapping) and any(map(_is_branch, scenarios.values()))


def _is_branch(entry: Any) -> bool:
    return isinstance(entry, Mapping | LossTable) or is_table(sole_column(entry))


def _reorder_tree(tree: Mapping[Any, Any], joint: JointCopula, rng: np.random.Generator) -> Any:
    if len(tree) != joint.dim:
        raise LengthMismatchError(
            f"The copula has {joint.dim:,} variables, but needs one for each table or column in "
            f"$option, of which there are {len(tree):,}. It joins their totals, not their risks.",
            option="scenarios",
        )
    names = Labels(len(tree), tuple(tree))
    copula_columns = joint._labels.positions_of(names, "the copula", "scenarios")
    branches = _read_branches(tree)
    shapes = [table.losses.shape for table in branches.values()]
    n = check_draws(shapes[0][0], sum(width for _, width in shapes))
    joined = _joined_by_totals(branches, draw_levels(joint, copula_columns, n, rng, {}), rng)
    if not joined.library or any(isinstance(entry, LossTable) for entry in tree.values()):
        return joined
    return Labels(joined.losses.shape[1], joined.labels, joined.library).rows(joined.losses)


def _read_branches(tree: Mapping[Hashable, Any]) -> dict[Hashable, LossTable]:
    """Each entry's losses, which are finite and have as many rows as the others."""
    branches = {}
    for name, entry in tree.items():
        try:
            branches[name] = _read_branch(entry)
        except (TypeError, ValueError) as error:
            message = error.args[0] if error.args else ""
            raise type(error)(sentence(f"In {name!r}: ", message)) from None
    (first, one), *others = branches.items()
    for name, other in others:
        if len(other.losses) != len(one.losses):
            raise LengthMismatchError(
                f"$name has {len(one.losses):,} scenarios and $other has {len(other.losses):,}. "
                "Simulate as many for each, or take a random sample of the longer one's rows.",
                name=repr(first),
                other=repr(name),
            )
    periods = {table.period: name for name, table in branches.items() if table.period}
    if len(periods) > 1:
        text = "The rows cover different periods: $periods. Sum them to the same one first."
        listed = ", ".join(f"one {period} in {name!r}" for period, name in periods.items())
        raise LengthMismatchError(text, periods=listed)
    return branches


def _read_branch(entry: Any) -> LossTable:
    refuse_lazy(entry.losses if isinstance(entry, LossTable) else entry, "it")
    if is_table(entry):
        table = as_loss_table(entry, UNWEIGHTED_SCENARIOS)[0]
    else:
        table = LossTable(as_amounts(entry, "the column")[:, None])
    values, labels = checked_losses(table, "scenarios")
    with np.errstate(all="ignore"):
        is_finite = np.isfinite(np.abs(values).sum(axis=1))
    if not is_finite.all():
        refuse_row(row := int(is_finite.argmin()), values[row], labels)
    if table is not entry and not table.has_header:
        _check_unnumbered(values, labels)
    names = labels.names if table.has_header else None
    return LossTable(values, names, table.left_out, library=labels.library, period=table.period)


def _check_unnumbered(values: Matrix, labels: Labels) -> None:
    """Refuse a column of row numbers in an array, where no label gives it away."""
    if len(values) < _FEWEST_NUMBERED:
        return
    steps = np.diff(values[:1000], axis=0)
    counts = (steps == 1).all(axis=0)
    if counts.any() and (steps < 0).any():
        raise TableError(
            "$name counts up in steps of 1, like the numbers of the rows. Leave it out, or name "
            "the risks in $call(table, $option=...).",
            name=labels.name(int(counts.argmax())),
            call="loss_table",
            option="columns",
        )


def _joined_by_totals(
    branches: Mapping[Hashable, LossTable], draws: Matrix, rng: np.random.Generator
) -> LossTable:
    """Whole rows of each table, placed so that its totals take the order of its row of `draws`."""
    labels, tables = _risk_labels(branches), [table.losses for table in branches.values()]
    sources: list[tuple[np.ndarray, Counts]] = []
    for values, own in zip(tables, draws, strict=True):
        rows = np.empty(len(values), np.int64)
        rows[argsort_draws(own)] = _rows_by_total(values, rng)
        sources += [(column, rows) for column in values.T]
    out = np.empty((len(sources), draws.shape[1]))
    thread_map(lambda j: np.take(*sources[j], out=out[j], mode="clip"), range(len(out)), out.size)
    library = next((table.library for table in branches.values() if table.library), None)
    if library == "polars":  # its labels are texts
        labels = [*map(str, labels)]
    left_out = [
        _in_branch(name, item) for name, table in branches.items() for item in table.left_out
    ]
    return LossTable(out.T, tuple(labels), tuple(left_out), library=library)


def _rows_by_total(values: Matrix, rng: np.random.Generator) -> Counts:
    """The rows by rising total. Those whose totals tie, but for rounding, are in random order.

    In any other order, what a tied total is made of would come to depend on the other tables.
    """
    totals, sizes = np.zeros(len(values)), np.zeros(len(values))
    for column in values.T:
        totals += column
        sizes += np.abs(column)
    order = np.argsort(totals, kind="stable")
    rounding = sizes[order] * np.finfo(float).eps * (values.shape[1] - 1)
    rises = np.diff(totals[order]) > rounding[1:] + rounding[:-1]
    if rises.all():
        return order
    return order[np.lexsort((rng.random(len(order)), np.cumsum(np.r_[False, rises])))]


def _risk_labels(branches: Mapping[Hashable, LossTable]) -> list[Hashable]:
    """A risk keeps its label, unless another has it too. Then its table's name comes first."""
    pairs: list[tuple[Hashable, Hashable]] = []
    for name, table in branches.items():
        size = table.losses.shape[1]
        numbered = [f"{name}.{j + 1}" for j in range(size)] if size > 1 else [name]
        pairs += [(name, label) for label in table.labels or numbered]
    counts = Counter(str(label).casefold() for _, label in pairs)
    labels = [
        label if counts[str(label).casefold()] == 1 or label == name else f"{name}.{label}"
        for name, label in pairs
    ]
    label, count = Counter(map(str, labels)).most_common(1)[0]
    if count > 1:
        text = "Several risks would have the label $label. Rename all but one."
        raise LengthMismatchError(text, label=repr(label))
    return labels


def _in_branch(name: Hashable, item: LeftOut) -> LeftOut:
    """What was left out, with the name of its table."""
    if item.kind == "column":
        return item._replace(which=tuple(f"{name}.{label}" for label in item.which))
    return item._replace(reason=sentence(item.reason, f", in {name}"))


# One table: each column's values move


def _rearranged(table: Any, rows: Counts) -> Any:
    """In the table's own container and dtypes. Entry [i, j] is row `rows[j, i]` of column j."""
    if isinstance(table, LossTable):
        kept = {name: getattr(table, name) for name in ("has_header", "library", "period")}
        return LossTable(_rearranged(table.losses, rows), table.labels, table.left_out, **kept)
    if isinstance(table, Mapping):
        return dict(zip(table, map(_take_rows, table.values(), rows), strict=True))
    if (frame := split_frame(table)) is not None:
        return _like_frame(table, list(map(_take_rows, frame[1], rows)))
    array = _exact_array(table)
    out = np.empty(array.shape, array.dtype, order="F")
    for key, taken in zip(array.dtype.names or range(len(rows)), rows, strict=True):
        column: Any = key if array.dtype.names else (slice(None), key)
        out[column] = array[column][taken]
    return out


def _take_rows(column: Any, rows: Counts) -> Any:
    if is_from(column, "pandas", "Series"):
        return column.take(rows).reset_index(drop=True)
    if is_from(column, "polars", "Series"):
        return column.gather(rows)
    if is_pandas_column(column) or is_from(column, "pyarrow", "Array", "ChunkedArray"):
        return column.take(rows)
    return _exact_array(column)[rows]


def _like_frame(frame: Any, columns: list[Any]) -> Any:
    if is_from(frame, "pandas", "DataFrame"):
        return sys.modules["pandas"].concat(columns, axis=1).set_axis(frame.columns, axis=1)
    if is_from(frame, "polars", "DataFrame"):
        return sys.modules["polars"].DataFrame(columns)
    return type(frame).from_arrays(columns, schema=frame.schema)


def _exact_array(values: Any) -> np.ndarray:
    """An array of objects, where one of floats would round a large integer."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or hasattr(values, "__array__"):
        return array
    objects = np.array(values, object)
    large = objects[np.abs(array) >= _EXACT_IN_FLOAT]
    return objects if any(isinstance(value, Integral) for value in large) else array
