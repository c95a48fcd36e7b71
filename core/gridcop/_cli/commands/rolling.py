"""`gridcop rolling`: a measure over a moving window, with the rows put in order of time."""

import argparse
import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli import columns, memory, options, pictures
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import Report, aligned, file_title, number
from gridcop._data.cells.dates import are_times, first_unsorted
from gridcop._data.cells.file_table import FileTable
from gridcop._files.writing import check_not_input, check_writable, csv_bytes, write_whole
from gridcop._inference.series import warn_of_autocorrelation
from gridcop.errors import TableError

_CELLS_PER_WINDOW = 15  # the report of a window takes the memory of this many cells
_SAMPLED_ROWS = 1000  # enough to show the order of a long file
_FORWARDS, _BACKWARDS = slice(None), slice(None, None, -1)

_Window = dict[str, Any]  # its label, first_line, last_line, n and value


class _Labels(NamedTuple):
    """The --label column. `scale` holds its `texts` as dates or numbers, if all are."""

    name: str
    texts: list[str]
    scale: NDArray[Any]


def _rolling_flags(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    add = parser.add_argument
    add("--window", required=True, type=int, metavar="N", help="rows in a window, gaps included")
    add("--step", type=int, default=1, metavar="N", help="rows between windows (default: 1)")
    add("--min-pairs", type=int, default=2, metavar="N", help="complete rows that a window needs")
    add("--label", metavar="COL", help="a column that names the rows, such as a date")
    options.add_measure(parser)
    add("--out", type=_csv_path, metavar="FILE.csv", help="save every window")
    pictures.add_plot(parser, "the measure's course")
    options.add_estimator(parser)
    options.add_file(parser)


def _csv_path(text: str) -> Path:
    if Path(text).suffix.lower() != ".csv":
        raise argparse.ArgumentTypeError(f"{text!r} must end in .csv")
    return Path(text).expanduser()


def _rolling(args: argparse.Namespace) -> Report:
    pictures.check(args)
    if args.out is not None:
        check_writable(args.out)
        check_not_input(args.out, Path(args.file))
    table = options.open_table(args, [args.x, args.y, *filter(None, [args.label])])
    memory.require(args, table, 2 + 2 * bool(args.label) + _CELLS_PER_WINDOW / max(args.step, 1))
    x, y = table.column(args.x), table.column(args.y)
    labels, order = _labels_in_order(table, args.label or None)
    xs, ys, lines = x.values[order], y.values[order], table.lines[order]
    _, rows = columns.complete_rows(table, [x, y])
    keywords = {"measure": args.measure, "step": args.step, **options.estimator_options(args)}
    values = gridcop.rolling(
        xs, ys, args.window, min_pairs=args.min_pairs, nan_policy="omit", **keywords
    )
    warn_of_autocorrelation({x.name: x.values, y.name: y.values})

    complete = ~(x.missing | y.missing)[order]
    windows = _windows(args, values, complete, lines, labels)
    covered = _in_a_window(len(values), args.window, args.step)
    if (unused := complete & ~covered).any():
        rows.skipped["in no window"] = sorted(lines[unused].tolist())
    rows = rows._replace(used=int((complete & covered).sum()))

    what = f"{args.measure}{options.method_note(args)}"
    title = f"x = {x.name}, y = {y.name}, {what} over {args.window:,} rows"
    headings = {"label": labels.name if labels else "", "value": args.measure}
    header = [headings.get(key, key) for key in windows[0]]
    if args.plot:
        axis = (labels.name, labels.scale) if labels else (table.unit, lines)
        pictures.save_rolling(args, title, values, *axis)
    if args.out:
        write_whole(args.out, csv_bytes([header, *(list(w.values()) for w in windows)]))

    notes = ["The newest row comes first, so the windows run up the file."] * (order == _BACKWARDS)
    if (fewest := min(window["n"] for window in windows)) < args.window:
        notes += [f"Rows with a gap keep their place, so a window has as few as {fewest:,} pairs."]
    # As in `gridcop.rolling`, a window that is left blank on request is not called undefined.
    measured = [w for w in windows if w["n"] >= args.min_pairs or args.min_pairs == 2]
    if blank := len(windows) - len(measured):
        notes += [f"Windows left blank for having under {args.min_pairs:,} pairs: {blank:,}"]
    return Report(
        data={
            "windows": windows,
            "window": args.window,
            "step": args.step,
            "min_pairs": args.min_pairs,
            **options.measure_data(args),
            "x": x.name,
            "y": y.name,
            "label": labels.name if labels else None,
            **rows.data(),
        },
        text=[
            f"{file_title(args.file, table)}: {title}",
            _ends_and_extremes(header, windows),
            f"Windows: {len(windows):,}, "
            + (f"written to {args.out}" if args.out else "all listed by --out FILE.csv or --json"),
            rows.text(*notes),
        ],
        warnings=_why_undefined(measured),
    ).add_tail_level([args.measure], args.level, args.window)


ROLLING = Subcommand(
    "rolling", "a measure of two columns over a moving window", _rolling_flags, _rolling
)


def _windows(
    args: argparse.Namespace,
    values: NDArray[Any],
    complete: NDArray[np.bool_],
    lines: NDArray[Any],
    labels: _Labels | None,
) -> list[_Window]:
    complete_before = np.concatenate([[0], np.cumsum(complete)])
    return [
        {
            **({"label": labels.texts[end]} if labels else {}),
            "first_line": int(lines[end + 1 - args.window]),
            "last_line": int(lines[end]),
            "n": int(complete_before[end + 1] - complete_before[end + 1 - args.window]),
            "value": float(values[end]),
        }
        for end in range(args.window - 1, len(values), args.step)
    ]


def _in_a_window(n: int, window: int, step: int) -> NDArray[np.bool_]:
    rows, last_end = np.arange(n), range(window - 1, n, step)[-1]
    return (rows % min(step, n) < window) & (rows <= last_end)


def _ends_and_extremes(header: list[str], windows: list[_Window]) -> str:
    shown = {"first": windows[0], "last": windows[-1]}
    if defined := [window for window in windows if not math.isnan(window["value"])]:
        shown["lowest"] = min(defined, key=lambda window: window["value"])
        shown["highest"] = max(defined, key=lambda window: window["value"])
    body = [
        [name, *(number(cell) if key == "value" else str(cell) for key, cell in window.items())]
        for name, window in shown.items()
    ]
    return aligned([["", *header], *body], "<" + ">" * len(header))


def _why_undefined(windows: list[_Window]) -> list[str]:
    count = sum(math.isnan(window["value"]) for window in windows)
    cause = "a column is constant there, or fewer than 2 rows are complete"
    return [f"{count:,} of {len(windows):,} windows are undefined: {cause}."] if count else []


def _labels_in_order(table: FileTable, name: str | None) -> tuple[_Labels | None, slice]:
    """The labels from the earliest on, and the slice that puts the file's rows in that order."""
    dates = [*islice(table.date_columns(), 3)]
    if name is None:
        return None, _rising_order(table, dates, partial(_unsorted_line, table))
    index, (full_name, texts) = table.find(name), table.labels(name)
    scale = np.array(texts)
    try:
        column = table.column(name)
    except TableError:  # any text will do as a label
        is_time = are_times(texts[:_SAMPLED_ROWS])
        order = _rising_order(table, [index] if is_time else dates, partial(_unsorted_line, table))
    else:
        values, lines = np.ma.getdata(column.values)[~column.missing], table.lines[~column.missing]

        def unsorted(_: int, direction: slice) -> int | None:
            ordered = values[direction]
            return next(iter(lines[direction][1:][ordered[1:] < ordered[:-1]]), None)

        order = _rising_order(table, [index], unsorted)
        if not column.missing.any():
            scale = values
    return _Labels(full_name, texts[order], scale[order]), order


def _rising_order(
    table: FileTable, indexes: list[int], unsorted: Callable[[int, slice], int | None]
) -> slice:
    """The direction in which one of these columns rises. `unsorted` finds a line that falls."""
    for direction in (_FORWARDS, _BACKWARDS):
        if not indexes or any(unsorted(index, direction) is None for index in indexes):
            return direction
    raise TableError(
        f"{table.unique_names[indexes[0]]!r} goes back on {table.unit} "
        f"{unsorted(indexes[0], _FORWARDS)}, so a window would mix early and late rows. Sort the "
        "file by it. For windows in the order of the file, pass $option a column that counts the "
        "rows.",
        option="label",
    )


def _unsorted_line(table: FileTable, index: int, direction: slice) -> int | None:
    """A line whose date is out of order, if a sample has one. Reading every date takes long."""
    size = len(table.lines)
    step = size // _SAMPLED_ROWS + 1
    positions = np.union1d(np.arange(min(size, _SAMPLED_ROWS)), np.arange(0, size, step))
    cells = table.sample(index, positions)[direction]
    at = first_unsorted(cells, table.settings.date_order) if are_times(cells) else None
    return None if at is None else int(table.lines[positions[direction][at]])
