"""Whether a Parquet table fits in memory, judged before any of it is read."""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import gridcop
from gridcop._data.cells.file_table import FileTable
from gridcop._files.parquet import ParquetTable
from gridcop.errors import TableError

FULL_RANKS = "needs full ranks in memory"
_BYTES_PER_CELL = 50  # its value, the copy without gaps, its ranks and the room to sort them
_RESERVED_BYTES = 200_000_000  # for further kernels and their threads
_ALWAYS_LOADED_BYTES = 10_000_000  # below this, reading in chunks would save no memory
_WAY_OUT = (
    "Out of core, measure and pairwise give tail dependence, and xi by default or by a grid. "
    "For the rest, use a sample of the rows or more memory."
)
# For each version of Linux's control groups: folder, limit, use, and the cache within that use.
_CONTROL_GROUPS = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def shortage(args: argparse.Namespace, table: FileTable, columns: float) -> str | None:
    """Why this many columns of `table` are not to be loaded; None if they may be."""
    if not isinstance(table, ParquetTable):
        return None
    if args.out_of_core:
        return "--out-of-core was given"
    needed = table.size * columns * _BYTES_PER_CELL
    if needed < _ALWAYS_LOADED_BYTES:
        return None
    gridcop.rho([1, 2], [1, 2])  # A first kernel loads libraries, whose memory is then not free.
    if needed + _RESERVED_BYTES <= (available := available_bytes()):
        return None
    return (
        f"{table.size:,} rows would take about {(needed + _RESERVED_BYTES) / 1e9:,.1f} GB "
        f"where {available / 1e9:,.1f} GB is free"
    )


def require(args: argparse.Namespace, table: FileTable, columns: float) -> None:
    """For a subcommand that cannot work out of core."""
    if cause := shortage(args, table, columns):
        refuse("this command", cause)


def refuse(what: str, cause: str, way_out: str = _WAY_OUT) -> NoReturn:
    raise TableError(f"{what} {FULL_RANKS}, but {cause}. {way_out}")


def threads_for(chunk_rows: int) -> int:
    """How many threads can each hold a chunk of two columns."""
    each = 2 * chunk_rows * _BYTES_PER_CELL + _RESERVED_BYTES
    return max(1, min(gridcop.get_threads(), available_bytes() // each))


def available_bytes() -> int:
    """The least that the machine, the process's limits and its container leave."""
    import psutil

    free = [psutil.virtual_memory().available, *_room_under_limits(), *_room_in_control_groups()]
    return max(0, min(free))


def _room_under_limits() -> Iterator[int]:
    import psutil

    process = psutil.Process()
    if hasattr(process, "rlimit"):  # Windows has none, and macOS does not enforce them
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit - taken


def _room_in_control_groups(root: Path = Path("/")) -> Iterator[int]:
    """The room left in this process's control group, and in each group above it."""
    try:
        entries = (root / "proc/self/cgroup").read_text("utf-8").splitlines()
    except OSError:
        return
    for _, controller, path in (entry.split(":", 2) for entry in entries):
        if controller not in _CONTROL_GROUPS:
            continue
        mount, limit, use, cache = _CONTROL_GROUPS[controller]
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / mount / group
            with suppress(OSError, ValueError):  # no such group here, or a limit of "max"
                most, used = (int((folder / name).read_text("ascii")) for name in (limit, use))
                stats = (folder / "memory.stat").read_text("ascii").splitlines()
                yield most - used + int(dict(map(str.split, stats)).get(cache, 0))
