"""Moved."""
# ruff: noqa
from gridcop.plot._measures import drivers_size as figure_size  # moved
