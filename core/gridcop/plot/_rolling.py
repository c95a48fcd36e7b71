"""Moved."""
# ruff: noqa
from gridcop.plot._canvas import SERIES_SIZE as SIZE  # moved
