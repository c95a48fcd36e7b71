"""Moved."""
# ruff: noqa

from gridcop._data.reals import as_reals as as_reals  # moved
from gridcop._data.reals import as_unit_values as as_unit_values  # moved
from gridcop._data.reals import as_unit_points as as_unit_points  # moved
