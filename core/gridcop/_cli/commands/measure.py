"""`gridcop measure`: several measures of one pair of columns."""

import argparse
import math
from collections.abc import Iterable, Mapping
from typing import Any

from gridcop._cli import capacity, chunked, options, pictures, rows, tails
from gridcop._cli.report import Report, aligned, number
from gridcop._data.cells.table import FileTable
from gridcop._engine.ranking import rank_once
from gridcop._estimators.base import Estimator, prepare_all
from gridcop._inference.series import warn_of_ranked_series
from gridcop._inputs import as_column
from gridcop._measures.table import MEASURE_TABLE, named_estimators
from gridcop._runtime.threads import thread_map
from gridcop.records import Measures

SUMMARY = "xi, rho, tau and tail dependence of two columns, or other measures"
_USUAL = [name for name in Measures._fields if name in MEASURE_TABLE]


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pair(parser)
    listed = f"any of {', '.join(MEASURE_TABLE)} (default: the first five)"
    parser.add_argument("--measure", nargs="+", type=options.measure_name, help=listed)
    pictures.add_plot(parser, "the ranks and the fitted checkerboard")
    options.add_estimator(parser)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    pictures.check(args)
    chosen = named_estimators(args.measure or _USUAL, **options.estimator(args))
    table = options.open_table(args, [args.x, args.y])
    if cause := capacity.shortage(args, table, 2):
        return _out_of_core(args, table, chosen, cause)
    pair = rows.pair_of(args, table)
    table.close()
    found, method = values(chosen, pair), _method(args, chosen)
    if args.plot:
        pictures.save_pair(
            args, list(pair.roles.values()), pair.values, {m: found[m] for m in chosen}
        )
    report = pair.report({**found, "method": method}, listing(args, pair.roles, found))
    return tails.with_level(report, chosen, args.level, pair.used)


def values(chosen: Mapping[str, Estimator[Any]], pair: rows.Pair) -> dict[str, float]:
    """The value under each of the measures' `_keys`."""
    if pair.constant:
        return _by_key(chosen, [(math.nan, math.nan)] * len(chosen))
    named = zip(pair.values, pair.roles.values(), strict=True)
    columns = [as_column(values, f"column {name!r}") for values, name in named]
    for estimator in chosen.values():
        estimator.examine(pair.used, columns)
    rankings = thread_map(lambda column: rank_once(column.values), columns, pair.used)
    warn_of_ranked_series(columns, rankings)
    sides = prepare_all([*chosen.values()], *columns, rankings=rankings)
    prepared = zip(chosen.values(), sides, strict=True)
    return _by_key(chosen, (estimator.both_ways(x, y) for estimator, (x, y) in prepared))


def _method(args: argparse.Namespace, chosen: Iterable[str]) -> str | None:
    return options.method_of(args, "xi") if "xi" in chosen else None


def _keys(name: str) -> list[str]:
    return [name, f"{name}_reverse"][: 1 + MEASURE_TABLE[name].directed]


def _by_key(names: Iterable[str], both_ways: Iterable[Any]) -> dict[str, Any]:
    pairs = zip(names, both_ways, strict=True)
    return {key: both[way] for name, both in pairs for way, key in enumerate(_keys(name))}


def _out_of_core(
    args: argparse.Namespace, table: FileTable, chosen: Mapping[str, Estimator[Any]], cause: str
) -> Report:
    if args.plot:
        capacity.refuse("--plot", cause, "Leave it out.")
    binned = {name: e for name, e in chosen.items() if isinstance(e, chunked.OutOfCore)}
    if not binned:
        capacity.refuse(next(iter(chosen)), cause)
    x, y = table.full_name(args.x), table.full_name(args.y)
    (first, second), census = chunked.read(args, table, [x, y])
    rows.require_two_rows([x, y], int(census.pairs[0, 1]))
    both_ways, joint = chunked.measure([*binned.values()], first, second, (x, y))
    found, method = _by_key(binned, both_ways), _method(args, chosen)
    keys = [key for name in chosen for key in _keys(name)]
    reason = f"{capacity.FULL_RANKS}, and {cause}"
    left_out = {key: reason for key in keys if key not in found}
    gaps = {f"no value in {x}": census.gaps[0], f"no value in {y}": census.second_only}
    skipped: rows.Skipped = {why: lines for why, lines in gaps.items() if lines}
    hint = f" For xi, leave out --method {args.method}." * ("xi" in left_out)
    constant = [name for name, side in ((x, joint.x), (y, joint.y)) if chunked.is_constant(side)]
    pair = rows.Pair(args.file, table, {"x": x, "y": y}, int(census.pairs[0, 1]), skipped, constant)
    for estimator in binned.values():
        estimator.examine(pair.used, ())
    data = {**{key: found.get(key) for key in keys}, "method": method, "left_out": left_out}
    note = f"Left out: {', '.join(left_out)}. Each {reason}.{hint}"
    note = note if left_out else f"Measured out of core: {cause}."
    report = pair.report(data, listing(args, pair.roles, found), note)
    return tails.with_level(report, binned, args.level, pair.used)


def listing(args: argparse.Namespace, roles: dict[str, str], found: dict[str, float]) -> str:
    (x, y), meanings = roles.values(), {}
    for name, row in MEASURE_TABLE.items():
        if name in found and row.directed:
            meanings[name] = f"how far {x} determines {y}{options.method_note(args, name)}"
            meanings[f"{name}_reverse"] = f"how far {y} determines {x}"
        elif name in found:
            meanings[name] = row.title
    return aligned([(key, number(value), meanings[key]) for key, value in found.items()], "<><")
