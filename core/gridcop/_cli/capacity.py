"""Whether a Parquet table is measured in memory, judged before any of it is read."""

import argparse
from typing import NoReturn

import gridcop
from gridcop._cli import memory
from gridcop._data.cells.table import FileTable
from gridcop._files.parquet.table import ParquetTable
from gridcop.errors import TableError

FULL_RANKS = "needs full ranks in memory"
BYTES_PER_CELL = 50  # its value, the copy without gaps, its ranks and the room to sort them
_RESERVE = 200_000_000  # for further kernels and their threads
_TRIFLE = 10_000_000  # reading in chunks would take no less
_WAY_OUT = (
    "Out of core, measure and pairwise give tail dependence, and xi by default or by a grid. "
    "For the rest, use a sample of the rows or more memory."
)


def shortage(args: argparse.Namespace, table: FileTable, columns: float) -> str | None:
    """Why this many columns of `table` are not to be loaded; None if they may be."""
    if not isinstance(table, ParquetTable):
        return None
    if args.out_of_core:
        return "--out-of-core was given"
    needed = table.size * columns * BYTES_PER_CELL
    if needed < _TRIFLE:
        return None
    gridcop.rho([1, 2], [1, 2])  # A first kernel loads libraries, whose memory is then not free.
    if needed + _RESERVE <= (available := memory.available_bytes()):
        return None
    return (
        f"{table.size:,} rows would take about {(needed + _RESERVE) / 1e9:,.1f} GB "
        f"where {available / 1e9:,.1f} GB is free"
    )


def threads_for(chunk_rows: int) -> int:
    """How many threads can each hold a chunk of two columns."""
    each = 2 * chunk_rows * BYTES_PER_CELL + _RESERVE
    return max(1, min(gridcop.get_threads(), memory.available_bytes() // each))


def require_memory(args: argparse.Namespace, table: FileTable, columns: float) -> None:
    if cause := shortage(args, table, columns):
        refuse("this command", cause)


def refuse(what: str, cause: str, way_out: str = _WAY_OUT) -> NoReturn:
    raise TableError(f"{what} {FULL_RANKS}, but {cause}. {way_out}")
