"""`gridcop test`, `interval`, `drivers` and `conditional`: inference about dependence."""

import argparse
import math
from typing import Any

import gridcop
from gridcop._cli import columns, memory, options, pictures, samples
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import Report, aligned, file_title, number
from gridcop._measures.table import MEASURE_TABLE
from gridcop.errors import TableError


def _test_flags(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    options.add_measure(parser)
    options.add_method(parser)
    parser.add_argument(
        "--permutations", type=int, metavar="N", help="default: the limit law if it holds, else 999"
    )
    options.add_block(parser)
    options.add_seed(parser)
    options.add_file(parser)


def _test(args: argparse.Namespace) -> Report:
    pair = samples.loaded_sample(args).pair()
    result = gridcop.independence_test(
        *pair.values,
        measure=args.measure,
        method=args.method,
        permutations=args.permutations,
        block=args.block,
        rng=args.seed,
        executor=args.cluster.executor(),
    )
    pvalue = "undefined" if pair.constant else f"{result.pvalue:.3g}"
    lines = [
        (args.measure, number(result.statistic), options.method_note(args).strip()),
        ("p-value", pvalue, "the chance of a value as extreme if x and y were independent"),
    ]
    report = pair.report(
        {
            **result._asdict(),
            **options.measure_data(args),
            "permutations": args.permutations,
            "block": args.block,
            "seed": args.seed,
        },
        aligned(lines, "<><"),
        f"The test assumes {options.rows_assumed(args)}. Any permutations use seed {args.seed}.",
    )
    return report.add_tail_level([args.measure], None, pair.rows.used)


TEST = Subcommand("test", "test whether two columns are independent", _test_flags, _test)


def _interval_flags(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    add = parser.add_argument
    listed = ", ".join(name for name, row in MEASURE_TABLE.items() if row.has_interval)
    add("--measure", type=str.lower, default="xi", help=f"{listed} (default: xi)")
    add("--level", type=options.fraction, default=0.95, help="confidence level (default: 95%%)")
    options.add_block(parser)
    options.add_seed(parser)
    options.add_file(parser)
    parser.set_defaults(method="auto")


def _interval(args: argparse.Namespace) -> Report:
    pair = samples.loaded_sample(args).pair()
    x, y = pair.values
    ends = gridcop.confidence_interval(
        x,
        y,
        measure=args.measure,
        level=args.level,
        block=args.block,
        rng=args.seed,
        executor=args.cluster.executor(),
    )
    estimate = getattr(gridcop, args.measure)(x, y)
    span = "" if pair.constant else f"to {number(ends.high)}"
    lines = [
        (args.measure, number(estimate), options.method_note(args).strip()),
        (f"{100 * args.level:.10g}% interval", number(ends.low), span),
    ]
    return pair.report(
        {
            "estimate": estimate,
            **ends._asdict(),
            "level": args.level,
            **options.measure_data(args),
            "seed": args.seed,
            "block": args.block,
            "assumes": options.rows_assumed(args),
        },
        aligned(lines, "<><"),
        f"The interval assumes {options.rows_assumed(args)}. Seed {args.seed}.",
    )


INTERVAL = Subcommand(
    "interval", "a confidence interval for a measure of two columns", _interval_flags, _interval
)


def _drivers_flags(parser: argparse.ArgumentParser) -> None:
    options.add_y(parser)
    options.add_columns(parser)
    parser.add_argument("--max-drivers", type=int, metavar="N", help="stop after this many")
    about = "the chance of choosing a useless column; none makes no test (default: 5%%)"
    parser.add_argument("--alpha", type=_alpha, default=0.05, metavar="P", help=about)
    options.add_block(parser)
    pictures.add_plot(parser, "the xi reached at each step")
    options.add_file(parser)


def _alpha(text: str) -> float | None:
    return None if text.lower() == "none" else options.fraction(text)


def _drivers(args: argparse.Namespace) -> Report:
    pictures.check(args)
    table = options.open_table(args, [args.y, *args.columns])
    memory.require(args, table, 1 + columns.count(table, args.columns))
    y = table.column(args.y)
    found, left_out = columns.explanatory(table, args.columns)
    left_out.pop(y.name, None)
    if not (candidates := [column for column in found if column.name != y.name]):
        problem = f"drivers needs a column of numbers or words besides {y.name!r}."
        raise columns.too_few_error(problem, left_out)
    (target, *values), rows = columns.complete_rows(table, [y, *candidates])
    used = {column.name: kept for column, kept in zip(candidates, values, strict=True)}
    selection = gridcop.select_drivers(
        used, target, max_drivers=args.max_drivers, alpha=args.alpha, block=args.block
    )
    if args.plot:
        pictures.save_drivers(args, y.name, selection)

    steps: list[dict[str, Any]] = [
        {"column": name, "xi": xi, "gain": xi - before}
        for (name, xi), before in zip(selection.items(), [0, *selection.values()], strict=False)
    ]
    body = [(step["column"], number(step["xi"]), number(step["gain"])) for step in steps]
    chosen = aligned([("column", "xi reached", "gain"), *body], "<>>")
    caution = "This is no test: a small gain may be chance."
    if args.alpha is not None:
        caution = (
            f"Each step passed a test at {100 * args.alpha:g}%, which assumes "
            f"{options.rows_assumed(args)}."
        )
    others = [name for name in used if name not in selection]
    not_chosen = [f"Not chosen: {', '.join(others)}"] if others else []
    return Report(
        data={
            "drivers": steps,
            "alpha": args.alpha,
            "block": args.block,
            "y": y.name,
            "columns": list(used),
            "columns_left_out": left_out,
            "n": rows.used,
            **rows.data(),
        },
        text=[
            f"{file_title(args.file, table)}: drivers of {y.name}, in order of selection",
            *([chosen, caution] if steps else ["No column was chosen."]),
            rows.text(*not_chosen, *columns.left_out_lines(left_out)),
        ],
        warnings=columns.constant_warnings({y.name: target}, "so there is nothing to explain")
        + columns.constant_warnings(used, "so it cannot be chosen"),
    )


DRIVERS = Subcommand(
    "drivers", "choose the columns that explain another, one at a time", _drivers_flags, _drivers
)


def _conditional_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--x", required=True, nargs="+", metavar="COL", help="the columns that explain")
    options.add_y(parser)
    add("--given", required=True, nargs="+", metavar="COL", help="the columns already known")
    options.add_block(parser)
    options.add_file(parser)


def _conditional(args: argparse.Namespace) -> Report:
    table = options.open_table(args, [*args.x, args.y, *args.given])
    width = columns.count(table, args.x) + 1 + columns.count(table, args.given)
    memory.require(args, table, width)
    x, _ = columns.explanatory(table, args.x)
    y = table.column(args.y)
    given, _ = columns.explanatory(table, args.given)
    names = [column.name for column in [*x, y, *given]]
    if twice := [name for name in names if names.count(name) > 1]:
        raise TableError(f"column {twice[0]!r} can be in only one of --x, --y and --given.")
    values, rows = columns.complete_rows(table, [*x, y, *given])
    used = dict(zip(names, values, strict=True))
    added, known = ({column.name: used[column.name] for column in group} for group in (x, given))
    xi = gridcop.conditional_xi(added, used[y.name], given=known, block=args.block)

    warnings = columns.constant_warnings(used, "so it carries no information")
    if math.isnan(xi) and not warnings:
        warnings = [f"--given determines {y.name!r} fully, so nothing is left to explain."]
    x_names, given_names = ", ".join(added), ", ".join(known)
    asked = {"x": list(added), "y": y.name, "given": list(known), "block": args.block}
    return Report(
        data={"conditional_xi": xi, "n": rows.used, **asked, **rows.data()},
        text=[
            f"{file_title(args.file, table)}: x = {x_names}; y = {y.name}; given {given_names}",
            f"conditional_xi  {number(xi)}  the share that x explains of what is left unexplained",
            rows.text(),
        ],
        warnings=warnings,
    )


CONDITIONAL = Subcommand(
    "conditional", "xi of x and y, given other columns", _conditional_flags, _conditional
)
