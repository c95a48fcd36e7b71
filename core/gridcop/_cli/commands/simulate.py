"""`gridcop simulate`: scenarios from a model of several columns, written to a file."""

import argparse
import os
import sys
import textwrap
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli import models, options, risks, weights
from gridcop._cli.report import Report
from gridcop._cli.wording import FlagWording
from gridcop._data.cells.grid import is_text
from gridcop._files import scenarios
from gridcop._files.writing import check_not_input
from gridcop._risk.margins import MARGINS
from gridcop._risk.storing import JOINT_FAMILIES
from gridcop.errors import TableError

SUMMARY = "write scenarios from a model of a portfolio of losses"


def configure(parser: argparse.ArgumentParser) -> None:
    about = "where the scenarios go: a name that ends in .csv or .parquet"
    parser.add_argument("--out", required=True, type=_out_path, metavar="FILE", help=about)
    risks.add_losses(parser)
    weights.add_weights(parser)
    models.add_model(parser, list(JOINT_FAMILIES), MARGINS)
    options.add_file(parser)


def run(args: argparse.Namespace) -> Report:
    _check_apart(args.out, args.file)
    scenarios.check_destination(args.out)
    found = risks.read(args, for_model=True)
    model, n, drawing, data, text = models.fit(args, found)
    scenarios.write_scenarios(args.out, found.names, values := model.scenarios(n, **drawing))
    what = f"scenarios of {', '.join(found.names)}, written to {args.out}"
    stresses = [
        f"Stress: {name} between its quantiles {low:.12g} and {high:.12g}."
        for name, (low, high) in drawing["given"].items()
    ]
    text = [textwrap.fill(model.summary, 88), *stresses, *text]
    report = found.report(what, {"out": str(args.out), "n": n, **data}, *text)
    report.warnings += _misreadings(args.out, found.names, values)
    return report


def _check_apart(out: Path, file: str) -> None:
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


def _misreadings(out: Path, names: list[str], values: NDArray[np.float64]) -> list[str]:
    """What `gridcop capital` would need to be told to read the scenarios as they are meant."""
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


def _out_path(text: str) -> Path:
    if Path(text).suffix.lower() not in scenarios.ENDINGS:
        raise argparse.ArgumentTypeError(f"{text!r} must end in .csv or .parquet")
    return Path(text).expanduser()
