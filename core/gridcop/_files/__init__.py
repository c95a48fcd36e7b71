"""Reading CSV, TSV and xlsx files as people save them.

`read_table` runs the steps: bytes to text (`decoding`), text or workbook to a grid of cells
(`delimited`, `plain`, `workbook`), grid to names and data rows (`header`, `footer`, `table`),
and, only for the columns asked for, cells to an array (`columns`). Messages name the flags of
the `gridcop` command. `numerals` needs the standard library alone.
"""

from gridcop._files.columns import Column
from gridcop._files.settings import FileError, NotNumbersError, Settings
from gridcop._files.table import Table, read_table

__all__ = ["Column", "FileError", "NotNumbersError", "Settings", "Table", "read_table"]
