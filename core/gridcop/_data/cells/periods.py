"""Moved."""
# ruff: noqa

from gridcop._data.cells.dates import are_times as are_times  # moved
from gridcop._data.cells.dates import first_fall as first_fall  # moved
