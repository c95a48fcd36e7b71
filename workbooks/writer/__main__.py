"""`python -m workbooks.writer` writes the workbooks and their simulated data again."""

import argparse
from pathlib import Path

from . import write_workbooks
from .data import write_data

parser = argparse.ArgumentParser(prog="python -m workbooks.writer", description=__doc__)
parser.add_argument("--out", type=Path, default=Path(__file__).parents[1], metavar="DIR")
folder = parser.parse_args().out
for path in [*write_data(folder / "data"), *write_workbooks(folder)]:
    print(path)
