"""Moved."""
# ruff: noqa

from gridcop._data.cells.column_reader import FileColumn as FileColumn  # moved
