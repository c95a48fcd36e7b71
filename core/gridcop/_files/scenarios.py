"""Writing a table of floats as CSV or Parquet, so that every bit of it can be read back."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from gridcop._files.parquet import SUFFIXES, require_dask_extra
from gridcop._files.writing import check_writable, csv_bytes, replacing
from gridcop._runtime.progress import progress_bar

ENDINGS = (".csv", *SUFFIXES)
_CSV_CELLS, _PARQUET_CELLS = 2**18, 2**22  # converted at a time


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def check_destination(path: Path) -> None:
    """Raise now what `write_scenarios` would raise after the work is done."""
    if not is_csv(path):
        require_dask_extra("Writing Parquet", "pyarrow.parquet")
    check_writable(path)


def write_scenarios(path: Path, names: Sequence[str], values: NDArray[np.float64]) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        (_write_csv if is_csv(path) else _write_parquet)(stream, names, values)


def _write_csv(stream: BinaryIO, names: Sequence[str], values: NDArray[np.float64]) -> None:
    stream.write(csv_bytes([names]))
    for block in _blocks(values, _CSV_CELLS):
        lines = (",".join(map(repr, row)) + "\r\n" for row in block.tolist())
        stream.write("".join(lines).encode("ascii"))


def _write_parquet(stream: BinaryIO, names: Sequence[str], values: NDArray[np.float64]) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    schema = pa.schema([(name, pa.float64()) for name in names])
    with parquet.ParquetWriter(stream, schema) as writer:
        for block in _blocks(values, _PARQUET_CELLS):
            writer.write_table(pa.Table.from_arrays(list(block.T), schema=schema))


def _blocks(values: NDArray[np.float64], cells: int) -> Iterator[NDArray[np.float64]]:
    rows = max(cells // values.shape[1], 1)
    with progress_bar(total=len(values), desc="writing", unit=" rows", unit_scale=True) as bar:
        for start in range(0, len(values), rows):
            yield (block := values[start : start + rows])
            bar.update(len(block))
