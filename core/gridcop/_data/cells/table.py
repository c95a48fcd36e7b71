"""Moved."""
# ruff: noqa

from gridcop._data.cells.file_table import FileTable as FileTable  # moved
