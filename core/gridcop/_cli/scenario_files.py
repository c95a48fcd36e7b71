"""The file that a command writes its scenarios to."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import gridcop
from gridcop._cli.wording import FlagWording
from gridcop._data.cells.grid import is_text
from gridcop._files import scenarios
from gridcop._files.writing import check_not_input
from gridcop.errors import TableError


def check_apart(out: Path, file: str) -> None:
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


def misreadings(out: Path, names: list[str], values: NDArray[np.float64]) -> list[str]:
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


def out_path(text: str) -> Path:
    if Path(text).suffix.lower() not in scenarios.ENDINGS:
        raise argparse.ArgumentTypeError(f"{text!r} must end in .csv or .parquet")
    return Path(text).expanduser()
