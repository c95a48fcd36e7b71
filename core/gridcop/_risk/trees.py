"""One node of an aggregation tree: tables of scenarios, joined row by row through their totals."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from gridcop._data.request import Use
from gridcop._inputs.containers import refuse_lazy
from gridcop._inputs.labels import Labels
from gridcop._inputs.losses import as_amounts, refuse_row
from gridcop._inputs.naming import sentence
from gridcop._inputs.tables import is_table, sole_column
from gridcop._risk.strata import order_of
from gridcop._risk.tables import SCENARIOS, step_table, unpacked
from gridcop._runtime.threads import thread_map
from gridcop.errors import LengthMismatchError, Message, TableError
from gridcop.kernels.compiling import Counts, Matrix
from gridcop.records import LeftOut, LossTable

BRANCH = Use("scenarios", SCENARIOS.waived, takes_gaps=False)

_FEWEST_NUMBERED = 12  # rows, so that a column does not count them by chance


def is_tree(scenarios: Any) -> bool:
    """Whether it is a dict that holds a table. One bare column of a frame or array is none."""
    if isinstance(scenarios, list | tuple) and scenarios and all(map(_is_branch, scenarios)):
        text = "$option is a list of tables. Name them in a dict, as in {'life': table, ...}."
        raise TypeError(Message(text, option="scenarios"))
    return isinstance(scenarios, Mapping) and any(map(_is_branch, scenarios.values()))


def _is_branch(entry: Any) -> bool:
    return isinstance(entry, Mapping | LossTable) or is_table(sole_column(entry))


def read_branches(tree: Mapping[Hashable, Any]) -> dict[Hashable, LossTable]:
    """Each entry's losses, which are finite and have as many rows as the others."""
    branches = {}
    for name, entry in tree.items():
        try:
            branches[name] = _read(entry)
        except (TypeError, ValueError) as error:
            said = error.args[0] if error.args else ""
            raise type(error)(sentence(f"In {name!r}: ", said)) from None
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


def _read(entry: Any) -> LossTable:
    refuse_lazy(entry.losses if isinstance(entry, LossTable) else entry, "it")
    if is_table(entry):
        table = step_table(entry, BRANCH)[0]
    else:
        table = LossTable(as_amounts(entry, "the column")[:, None])
    values, labels = unpacked(table, "scenarios")
    with np.errstate(all="ignore"):
        is_finite = np.isfinite(np.abs(values).sum(axis=1))
    if not is_finite.all():
        refuse_row(row := int(is_finite.argmin()), values[row], labels)
    if table is not entry and not table.has_header:
        _check_unnumbered(values, labels)
    names = labels.names if table.has_header else None
    return LossTable(values, names, table.left_out, library=labels.library, period=table.period)


def _check_unnumbered(values: Matrix, labels: Labels) -> None:
    """An array has no names that would tell, but the numbers of its rows must not be summed."""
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


def joined_by_totals(
    branches: Mapping[Hashable, LossTable], draws: Matrix, rng: np.random.Generator
) -> LossTable:
    """Whole rows of each table, placed so that its totals take the order of its row of `draws`."""
    labels, tables = _risk_labels(branches), [table.losses for table in branches.values()]
    sources: list[tuple[np.ndarray, Counts]] = []
    for values, own in zip(tables, draws, strict=True):
        rows = np.empty(len(values), np.int64)
        rows[order_of(own)] = _by_total(values, rng)
        sources += [(column, rows) for column in values.T]
    out = np.empty((len(sources), draws.shape[1]))
    thread_map(lambda j: np.take(*sources[j], out=out[j], mode="clip"), range(len(out)), out.size)
    library = next((table.library for table in branches.values() if table.library), None)
    if library == "polars":  # its labels are texts
        labels = [*map(str, labels)]
    left_out = [_of(name, item) for name, table in branches.items() for item in table.left_out]
    return LossTable(out.T, tuple(labels), tuple(left_out), library=library)


def _by_total(values: Matrix, rng: np.random.Generator) -> Counts:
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


def _of(name: Hashable, item: LeftOut) -> LeftOut:
    if item.kind == "column":
        return item._replace(which=tuple(f"{name}.{label}" for label in item.which))
    return item._replace(reason=sentence(item.reason, f", in {name}"))
