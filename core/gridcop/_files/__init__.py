"""Reading CSV, TSV, xlsx and Parquet files as people save them.

`read_table` runs the steps: bytes to text (`decoding`), text or workbook to a grid of cells
(`delimited`, `plain`, `workbook`), grid to names and data rows (`header`, `footer`, `layout`),
and, only for the columns asked for, cells to an array (`columns`). Parquet goes from its files
(`parts`) through its types (`arrow`) to the same kind of table (`parquet`). Messages name the flags
of the `gridcop` command. `numerals` needs the standard library alone.
"""

from gridcop._files.census import FirstLines
from gridcop._files.columns import Column
from gridcop._files.parquet import ParquetTable
from gridcop._files.reading import read_table
from gridcop._files.settings import FileError, NotNumbersError, Settings
from gridcop._files.table import Table

__all__ = [
    "Column",
    "FileError",
    "FirstLines",
    "NotNumbersError",
    "ParquetTable",
    "Settings",
    "Table",
    "read_table",
]
