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
    pair = rows.read_pair(args)
    x, y = pair.roles.values()
    result = gridcop.measures(pair.values[0], pair.values[1], **options.estimator(args))._asdict()
    if args.plot:
        pictures.save_pair(args, [x, y], pair.values, result)
    level = "" if args.level is None else f" at level {args.level:g}"
    meanings = {
        "xi": f"how far {x} determines {y} (method: {args.method})",
        "xi_reverse": f"how far {y} determines {x}",
        "rho": "Spearman's rank correlation",
        "tau": "Kendall's tau-b",
        "lambda_lower": f"lower tail dependence{level}",
        "lambda_upper": f"upper tail dependence{level}",
    }
    lines = [(key, number(result[key]), text) for key, text in meanings.items()]
    return pair.report({**result, "method": args.method}, aligned(lines, "<><"))
