"""Moved."""
# ruff: noqa

from gridcop._data.column import UnscannedColumn as Unscanned  # moved

