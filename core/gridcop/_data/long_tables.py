"""Moved."""
# ruff: noqa
from gridcop._data.losses.row_times import Times as Times  # moved
