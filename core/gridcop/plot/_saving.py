"""Moved."""
# ruff: noqa
from gridcop.plot._canvas import FORMATS as FORMATS  # moved
from gridcop.plot._canvas import check_destination as check_destination  # moved
from gridcop.plot._canvas import new_figure as new_figure  # moved
from gridcop.plot._canvas import picture_format as picture_format  # moved
from gridcop.plot._canvas import render as render  # moved
from gridcop.plot._canvas import save as save  # moved
