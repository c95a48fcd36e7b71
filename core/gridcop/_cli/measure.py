"""`gridcop measure`: every measure for one pair of columns."""

import argparse

import gridcop
from gridcop._cli import options, pictures, rows
from gridcop._cli.report import Report, aligned, number

SUMMARY = "xi, rho, tau and tail dependence of two columns"


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    pictures.add_plot(parser, "the ranks and the fitted checkerboard")
    options.add_estimator(parser)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    pictures.check(args)
    table = options.open_table(args, [args.x, args.y])
    x, y = table.column(args.x), table.column(args.y)
    values, skipped = rows.complete_rows(table, [x, y])
    result = gridcop.measures(values[0], values[1], **options.estimator(args))._asdict()
    if args.plot:
        pictures.save_pair(args, [x.name, y.name], values, result)
    level = "" if args.level is None else f" at level {args.level:g}"
    meanings = {
        "xi": f"how far {x.name} determines {y.name} (method: {args.method})",
        "xi_reverse": f"how far {y.name} determines {x.name}",
        "rho": "Spearman's rank correlation",
        "tau": "Kendall's tau-b",
        "lambda_lower": f"lower tail dependence{level}",
        "lambda_upper": f"upper tail dependence{level}",
    }
    names = {"x": x.name, "y": y.name, "method": args.method}
    return Report(
        data={**result, **names, **rows.rows_data(table, result["n"], skipped)},
        text=[
            f"{rows.source(args.file, table)}: x = {x.name}, y = {y.name}",
            aligned([(key, number(result[key]), text) for key, text in meanings.items()], "<><"),
            rows.rows_text(table, result["n"], skipped),
        ],
        warnings=[
            f"column {column.name!r} is constant in the rows used, so no measure is defined."
            for column, used in zip([x, y], values, strict=True)
            if rows.is_constant(used)
        ],
    )
