"""`gridcop pairwise`: one measure for every pair of columns."""

import argparse
from collections.abc import Sequence

import numpy as np

import gridcop
from gridcop._cli import options, pictures, rows
from gridcop._cli.columns import advice, listing, named_or_all
from gridcop._cli.report import Report, aligned, number
from gridcop._files import Column, FileError

SUMMARY = "one measure for every pair of columns"


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_measure(parser)
    options.add_columns(parser)
    pictures.add_plot(parser, "the matrix as a heat map")
    options.add_estimator(parser)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    pictures.check(args)
    table = options.open_table(args, args.columns)
    columns, left_out = named_or_all(table, args.columns)
    if len(columns) < 2:
        raise FileError(
            f"pairwise needs two columns of numbers and has {len(columns)}. {advice(left_out)}"
        )
    names = [column.name for column in columns]
    present = np.array([~column.missing for column in columns])
    counts = (present.astype(float) @ present.T.astype(float)).astype(int)
    pair_counts = counts[~np.eye(len(names), dtype=bool)]
    if pair_counts.max() < 2:
        raise FileError("at least 2 rows need values in the same two columns.")
    values = {column.name: column.values for column in columns}
    matrix = np.asarray(
        gridcop.pairwise(values, args.measure, nan_policy="omit", **options.estimator(args))
    )
    if args.plot:
        pictures.save_matrix(args, names, matrix)

    paired = present.sum(axis=0) >= 2
    used, skipped = int(paired.sum()), dict(table.skipped)
    if not paired.all():
        skipped["fewer than two values"] = table.lines[~paired].tolist()
    gaps = {c.name: table.lines[c.missing].tolist() for c in columns if c.missing.any()}
    account = [rows.rows_text(table, used, skipped)]
    if pair_counts.min() < used:
        account.append(f"Each pair uses the rows it fills, at least {pair_counts.min():,}")
        account += [f"  no value in {name}: {rows.places(table, at)}" for name, at in gaps.items()]
    if left_out:
        account.append(f"Columns left out: {listing(left_out)}")

    title = f"{rows.source(args.file, table)}: {args.measure}"
    if args.measure == "xi":
        title += f" (method: {args.method}), how far each row determines each column"
    body = [[name, *map(number, row)] for name, row in zip(names, matrix.tolist(), strict=True)]
    return Report(
        data={
            **options.measure_data(args),
            "columns": names,
            "matrix": matrix.tolist(),
            "n": counts.tolist(),
            "missing": gaps,
            "columns_left_out": left_out,
            **rows.rows_data(table, used, skipped),
        },
        text=[title, aligned([["", *names], *body], "<" + ">" * len(names)), "\n".join(account)],
        warnings=_undefined(columns, np.isnan(matrix)),
    )


def _undefined(columns: Sequence[Column], undefined: np.ndarray) -> list[str]:
    """Why each undefined entry is so."""
    constant = np.array([rows.is_constant(column.values) for column in columns])
    causes = [
        f"column {columns[i].name!r} is constant, so its entries are undefined."
        for i in np.flatnonzero(constant).tolist()
    ]
    return causes + [
        f"{columns[i].name!r} and {columns[j].name!r} share too few rows, or one is constant there."
        for i, j in np.argwhere(np.triu(undefined, 1) & ~constant & ~constant[:, None])
    ]
