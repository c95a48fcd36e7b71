"""`gridcop measure`, `zeta1` and `pairwise`: measures of one pair of columns, or of every pair."""

import argparse
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gridcop._cli import columns, memory, options, pictures, samples
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import (
    Report,
    RowAccount,
    aligned,
    file_title,
    line_count,
    line_list,
    number,
)
from gridcop._data.cells.file_table import FileTable
from gridcop._data.options import check_matrix_size
from gridcop._measures.table import MEASURE_TABLE, named_estimator, named_estimators
from gridcop.records import Measures

_DEFAULT_MEASURES = [name for name in Measures._fields if name in MEASURE_TABLE]


def _measure_flags(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    listed = f"any of {', '.join(MEASURE_TABLE)} (default: the first five)"
    parser.add_argument("--measure", nargs="+", type=options.measure_name, help=listed)
    pictures.add_plot(parser, "the ranks and the fitted checkerboard")
    options.add_estimator(parser)
    options.add_file(parser)


def _measure(args: argparse.Namespace) -> Report:
    pictures.check(args)
    chosen = named_estimators(args.measure or _DEFAULT_MEASURES, **options.estimator_options(args))
    sample = samples.sample_of(args, options.open_table(args, [args.x, args.y]), 2)
    if sample.shortage and args.plot:
        memory.refuse("--plot", sample.shortage, "Leave it out.")
    supported = {name: one for name, one in chosen.items() if sample.supports(one)}
    if not supported:
        memory.refuse(next(iter(chosen)), sample.shortage)
    pair, values = sample.measure_pair(supported.values())
    found = _by_key(supported, values)
    if args.plot:
        pictures.save_pair(args, pair.names, pair.values, {name: found[name] for name in chosen})

    keys = [key for name in chosen for key in _keys(name)]
    data: dict[str, Any] = {key: found.get(key) for key in keys}
    data["method"] = options.method_of(args, "xi") if "xi" in chosen else None
    text = [_listing(args, pair.names, found)]
    if sample.shortage:
        reason = f"{memory.FULL_RANKS}, and {sample.shortage}"
        left_out = data["left_out"] = {key: reason for key in keys if key not in found}
        hint = f" For xi, leave out --method {args.method}." * ("xi" in left_out)
        note = f"Left out: {', '.join(left_out)}. Each {reason}.{hint}"
        text.append(note if left_out else _out_of_core_note(sample))
    return pair.report(data, *text).add_tail_level(supported, args.level, pair.rows.used)


MEASURE = Subcommand(
    "measure",
    "xi, rho, tau and tail dependence of two columns, or other measures",
    _measure_flags,
    _measure,
)


def _keys(name: str) -> list[str]:
    """What a report calls a measure, and its reverse if it has a direction."""
    return [name, f"{name}_reverse"][: 1 + MEASURE_TABLE[name].directed]


def _by_key(names: Iterable[str], values: Iterable[samples.BothWays]) -> dict[str, float]:
    pairs = zip(names, values, strict=True)
    return {key: both[way] for name, both in pairs for way, key in enumerate(_keys(name))}


def _listing(args: argparse.Namespace, names: Sequence[str], found: dict[str, float]) -> str:
    (x, y), meanings = names, {}
    for name, row in MEASURE_TABLE.items():
        if name in found and row.directed:
            meanings[name] = f"how far {x} determines {y}{options.method_note(args, name)}"
            meanings[f"{name}_reverse"] = f"how far {y} determines {x}"
        elif name in found:
            meanings[name] = row.title
    return aligned([(key, number(value), meanings[key]) for key, value in found.items()], "<><")


def _out_of_core_note(sample: samples.Sample) -> str:
    return f"Measured out of core: {sample.shortage}."


def _zeta1_flags(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    parser.add_argument(
        "--resolution", type=int, metavar="K", help="default: root of the count of distinct values"
    )
    options.add_file(parser)


def _zeta1(args: argparse.Namespace) -> Report:
    sample = samples.loaded_sample(args)
    pair, values = sample.measure_pair([named_estimator("zeta1", resolution=args.resolution)])
    found = _by_key(["zeta1"], values)
    return pair.report(found, _listing(args, pair.names, found))


ZETA1 = Subcommand("zeta1", "zeta1 of two columns, as R's qad estimates it", _zeta1_flags, _zeta1)


def _pairwise_flags(parser: argparse.ArgumentParser) -> None:
    options.add_measure(parser)
    options.add_columns(parser)
    pictures.add_plot(parser, "the matrix as a heat map")
    options.add_estimator(parser)
    options.add_file(parser)


def _pairwise(args: argparse.Namespace) -> Report:
    pictures.check(args)
    table = options.open_table(args, args.columns)
    check_matrix_size(width := columns.count(table, args.columns))
    sample = samples.sample_of(args, table, width)
    result = sample.measure_pairwise()
    if sample.shortage:
        table.notes.append(_out_of_core_note(sample))
    if args.plot:
        pictures.save_matrix(args, result.names, result.matrix)
    return _pairwise_report(args, table, result)


PAIRWISE = Subcommand(
    "pairwise", "one measure for every pair of columns", _pairwise_flags, _pairwise
)


def _pairwise_report(
    args: argparse.Namespace, table: FileTable, result: samples.PairwiseResult
) -> Report:
    names, left_out, gaps, matrix, _ = result
    rows = RowAccount(table, table.size - line_count(gaps.unpaired), dict(table.skipped))
    if gaps.unpaired:
        rows.skipped["fewer than two values"] = gaps.unpaired
    missing = {name: lines for name, lines in zip(names, gaps.missing, strict=True) if lines}
    notes = []
    if (fewest := gaps.shared.min()) < rows.used:
        notes.append(f"Each pair uses the rows it fills, at least {fewest:,}")
        notes += [f"  no value in {name}: {line_list(table, at)}" for name, at in missing.items()]

    title = f"{file_title(args.file, table)}: {args.measure}{options.method_note(args)}"
    if MEASURE_TABLE[args.measure].directed:
        title += ", how far each row determines each column"
    body = [[name, *map(number, row)] for name, row in zip(names, matrix.tolist(), strict=True)]
    return Report(
        data={
            **options.measure_data(args),
            "columns": names,
            "matrix": matrix.tolist(),
            "n": gaps.shared.tolist(),
            "missing": missing,
            "columns_left_out": left_out,
            **rows.data(),
        },
        text=[
            title,
            aligned([["", *names], *body], "<" + ">" * len(names)),
            rows.text(*notes, *columns.left_out_lines(left_out)),
        ],
        warnings=_why_undefined(result),
    ).add_tail_level([args.measure], args.level, rows.used)


def _why_undefined(result: samples.PairwiseResult) -> list[str]:
    names, constant = result.names, result.constant
    causes = [
        f"column {names[i]!r} is constant, so its entries are undefined."
        for i in np.flatnonzero(constant).tolist()
    ]
    undefined = np.triu(np.isnan(result.matrix), 1) & ~constant & ~constant[:, None]
    return causes + [
        f"{names[i]!r} and {names[j]!r} share too few rows, or one is constant there."
        for i, j in np.argwhere(undefined)
    ]
