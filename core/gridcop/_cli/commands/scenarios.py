"""`gridcop simulate` and `reorder`, which write a file of scenarios."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli import columns, losses, memory, models, options
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import FlagWording, Report
from gridcop._copulas.explanation import describe_part
from gridcop._copulas.families import GIVEN_FAMILIES
from gridcop._data.cells.file_table import FileTable
from gridcop._data.cells.grid import is_text
from gridcop._data.cells.settings import Settings
from gridcop._data.losses.parts import as_parts
from gridcop._data.losses.request import LossOptions, Purpose
from gridcop._data.options import check_rng
from gridcop._files import scenarios
from gridcop._files.opening import read_table
from gridcop._files.writing import check_not_input
from gridcop._model.description import period
from gridcop._model.horizons import as_horizon
from gridcop._model.model import DEFAULT_SEED
from gridcop._risk.loss_table import AS_SCENARIOS, read_weighted
from gridcop.errors import LengthMismatchError, MissingValuesError, OptionError, TableError
from gridcop.records import LeftOut, LossTable


def _simulate_flags(parser: argparse.ArgumentParser) -> None:
    about = "where the scenarios go: a name that ends in .csv or .parquet"
    parser.add_argument("--out", required=True, type=_out_path, metavar="FILE", help=about)
    losses.add_losses(parser)
    losses.add_weights(parser)
    models.add_model(parser, for_capital=False)
    models.add_scenarios(parser)
    options.add_file(parser)


def _simulate(args: argparse.Namespace) -> Report:
    _check_not_in_input(args.out, args.file)
    scenarios.check_destination(args.out)
    risks = losses.read(args, for_model=True)
    plan = models.plan_scenarios(args, risks)
    model, data, text = models.fit(args, risks)
    args.status.step = "drawing scenarios"
    values = model.scenarios(plan.n, **plan.arguments)
    args.status.step = "writing scenarios"
    scenarios.write_scenarios(args.out, risks.names, values)
    what = f"scenarios of {', '.join(risks.names)}, written to {args.out}"
    stresses = [
        f"Stress: {name} between its quantiles {low:.12g} and {high:.12g}."
        for name, (low, high) in plan.arguments["given"].items()
    ]
    covered = period(model.table.period, as_horizon(args.horizon, model.table))
    text = [models.summary(model), *stresses, f"{plan.text} Each is for {covered}.", *text]
    report = risks.report(what, {"out": str(args.out), "n": plan.n, **data, **plan.data}, *text)
    report.warnings += _rereading_warnings(args.out, risks.names, values)
    return report


SIMULATE = Subcommand(
    "simulate", "write scenarios from a model of a portfolio of losses", _simulate_flags, _simulate
)


def _reorder_flags(parser: argparse.ArgumentParser) -> None:
    about = "where the joined scenarios go: a name that ends in .csv or .parquet"
    parser.add_argument("--out", required=True, type=_out_path, metavar="FILE", help=about)
    about = "the risks of each file that has all these columns, where it is doubtful (repeatable)"
    parser.add_argument("--columns", nargs="+", action="append", metavar="COL", help=about)
    add = parser.add_argument_group("the copula").add_argument
    families = list(GIVEN_FAMILIES)
    about = f"{', '.join(families)} (default: gaussian, or t with --df)"
    add("--family", type=str.lower, choices=families, metavar="NAME", help=about)
    about = "Kendall's tau: one for all pairs; or those of the pairs 1-2, 1-3, ..., 2-3, ...; or a "
    add("--tau", nargs="+", metavar="T", help=f"{about}file with their matrix")
    about = "for gaussian and t, in place of --tau and in the same forms"
    add("--correlation", nargs="+", metavar="R", help=about)
    add("--theta", type=float, help="for the other families, in place of --tau")
    add("--df", type=float, help="for t: the degrees of freedom")
    add("--seed", type=int, default=DEFAULT_SEED, metavar="S", help=f"default: {DEFAULT_SEED}")
    options.add_file(parser)
    about = "more files, with as many rows; each goes by its name without the ending"
    parser.add_argument("more", nargs="*", default=[], metavar="FILE", help=about)
    options.allow_negative_values(parser)


def _reorder(args: argparse.Namespace) -> Report:
    files = _files_by_name([args.file, *args.more])
    for file in files.values():
        _check_not_in_input(args.out, file)
    scenarios.check_destination(args.out)
    check_rng(args.seed)
    tables = {name: _read_scenarios(args, file) for name, file in files.items()}
    for names in args.columns or ():
        if not any({*_folded(names)} <= {*_folded(table.labels)} for table in tables.values()):
            raise OptionError("No file has all of $setting.", setting=("columns", names))
    (first, table), *others = tables.items()
    variables = list(tables) if others else [*map(str, table.labels or ())]
    if len(variables) < 2:
        raise TableError("it has one risk, so there is nothing to join. Name another file.")
    copula = _given_copula(args, variables)
    args.status.step = "reordering"
    joined = gridcop.reorder(tables if others else table, copula, rng=args.seed)
    names, n = [*map(str, joined.labels)], len(joined.losses)
    args.status.step = "writing scenarios"
    scenarios.write_scenarios(args.out, names, joined.losses)

    what = f"the totals of {', '.join(variables)}" if others else f"the risks of {first}"
    text = [f"{n:,} scenarios of {', '.join(names)}, written to {args.out}"]
    text.append(f"Joined {what}, with seed {args.seed}, by the {describe_part(copula)}.")
    left_out = [str(item) for item in joined.left_out]
    text += ["\n".join(f"Left out: {item}" for item in left_out)] * bool(left_out)
    data = {"out": str(args.out), "n": n, "columns": names, "joined": variables}
    data |= {"copula": models.for_json(copula), "seed": args.seed, "left_out": left_out}
    return Report(data, text, _rereading_warnings(args.out, names, joined.losses))


REORDER = Subcommand(
    "reorder",
    "join files of scenarios by a judged copula of their totals, or one file's columns",
    _reorder_flags,
    _reorder,
)


def _files_by_name(files: list[str]) -> dict[str, str]:
    """Each file under its name without the ending, or with its folder if two share that."""
    paths = [Path("input" if file == "-" else file).resolve() for file in files]
    for names in ([p.stem for p in paths], [f"{p.parent.name}.{p.stem}" for p in paths]):
        if len(set(names)) == len(files):
            return dict(zip(names, files, strict=True))
    raise OptionError("Two files have the same name. Rename one, or copy it if it is meant twice.")


def _read_scenarios(args: argparse.Namespace, file: str) -> LossTable:
    args.file = file  # so that an error about the table names this file
    table = options.open_table(args, [])
    present = {*_folded(table.unique_names)}
    lists = [names for names in args.columns or () if {*_folded(names)} <= present]
    named: list[str] = max(lists, key=len, default=[])
    memory.require(args, table, 2 * columns.count(table, named))
    asked = LossOptions(named or None, values="losses", blanks="missing")
    parts = as_parts(table, "the file", table.settings)
    found, _ = read_weighted(parts, asked, Purpose(waived=AS_SCENARIOS.waived))
    if gaps := _rows_with_gaps(found):
        text = "$gaps. Every scenario must be whole: fill it in, or remove it."
        raise TableError(text, gaps=gaps[0])
    table.close()
    return found


def _rows_with_gaps(table: LossTable) -> tuple[LeftOut, ...]:
    """The entries of `left_out` for rows with a gap. Those rows are the last to be left out."""
    rows = 0 if table.with_gaps is None else len(table.with_gaps) - len(table.losses)
    start = len(table.left_out)
    while rows > 0:
        start -= 1
        rows -= table.left_out[start].size
    return table.left_out[start:]


def _folded(names: Any) -> list[str]:
    return [str(name).casefold() for name in names]


def _given_copula(args: argparse.Namespace, variables: list[str]) -> gridcop.JointCopula:
    """The copula that the flags describe. Its `variables` are the files, or one file's risks."""
    family = args.family or ("gaussian" if args.df is None else "t")
    judged = {flag: _number_or_matrix(args, flag, variables) for flag in ("tau", "correlation")}
    return gridcop.joint_copula(family, len(variables), df=args.df, theta=args.theta, **judged)


def _number_or_matrix(args: argparse.Namespace, flag: str, variables: list[str]) -> Any:
    """One number or a matrix, from a flag's words."""
    if (words := getattr(args, flag)) is None:
        return None
    try:
        values = [*map(options.fraction, words)]
    except argparse.ArgumentTypeError as error:
        if len(words) > 1 or not Path(words[0]).exists():
            text = "$option takes numbers, or one file that exists, but $cause."
            raise OptionError(text, option=flag, cause=str(error)) from None
        args.file = words[0]
        _check_not_in_input(args.out, args.file)
        return _read_matrix(read_table(args.file, Settings(), variables), variables)
    rows, others = np.triu_indices(len(variables), 1)
    if len(values) == 1:
        return values[0]
    if len(values) != len(rows):
        raise LengthMismatchError(
            f"$option has {len(values):,} numbers, but joining {len(variables):,} takes one for "
            f"all pairs, or one for each of the {len(rows):,}.",
            option=flag,
        )
    matrix = np.eye(len(variables))
    matrix[rows, others] = matrix[others, rows] = values
    return matrix


def _read_matrix(table: FileTable, variables: list[str]) -> np.ndarray:
    """The matrix of `variables`. A labelled one may hold more, and in any order."""
    found, others = table.number_columns()
    if not found or len(found) != table.size:
        raise TableError(f"a matrix must be square, not {table.size:,} x {len(found):,} numbers.")
    if gaps := [column.name for column in found if column.missing.any()]:
        text = "The matrix has no value in some rows of $name. Fill in both triangles."
        raise MissingValuesError(text, name=repr(gaps[0]))
    matrix = np.column_stack([column.values for column in found]).astype(float)
    beside = table.labels(next(iter(others)))[1] if others else None
    above = [column.name for column in found] if table.named else beside
    if above is None:
        if len(matrix) != len(variables):
            raise TableError(f"the matrix has {len(matrix):,} columns, to join {len(variables):,}.")
        return matrix
    return matrix[np.ix_(_positions(variables, beside or above), _positions(variables, above))]


def _positions(variables: list[str], labels: list[str]) -> list[int]:
    have = _folded(labels)
    for name in variables:
        if have.count(name.casefold()) != 1:
            text = "the matrix needs one row and one column for $name, but its labels are $labels."
            raise TableError(text, name=repr(name), labels=", ".join(labels))
    return [*map(have.index, _folded(variables))]


def _out_path(text: str) -> Path:
    if Path(text).suffix.lower() not in scenarios.ENDINGS:
        raise argparse.ArgumentTypeError(f"{text!r} must end in .csv or .parquet")
    return Path(text).expanduser()


def _check_not_in_input(out: Path, file: str) -> None:
    """Refuse to write over the input, or among the parts of a Parquet folder."""
    check_not_input(out, source := Path(file))
    if source.is_dir() and source.resolve() in out.resolve().parents:
        raise FileExistsError(
            f"Cannot write {out}: it is within the input, {file}. Choose another folder."
        )
    redirected = False
    if file == "-":
        with suppress(OSError):  # there may be no such file yet, or no real stream
            redirected = os.path.samestat(os.fstat(sys.stdin.fileno()), out.stat())
    if redirected:
        raise FileExistsError(f"Cannot write {out}: it is the input. Choose another name.")


def _rereading_warnings(out: Path, names: list[str], values: NDArray[np.float64]) -> list[str]:
    """Warnings for a file of scenarios that `gridcop capital` would misread without flags."""
    found = []
    try:
        read = gridcop.loss_table(dict(zip(names, values.T, strict=True)))
        if read.left_out:
            found.append(f"to read {out} again, name the risks in --columns: {read.left_out[0]}.")
    except TableError as error:
        found.append(f"reading {out} again will stop, since {FlagWording().of(error)}")
    if scenarios.is_csv(out) and not all(map(is_text, names)):
        found.append(f"to read {out} again, pass --header-row 1: a name in it looks like data.")
    return found
