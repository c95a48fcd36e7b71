"""Moved."""
# ruff: noqa
from gridcop.plot._canvas import new_figure as new_figure  # moved
from gridcop.plot._canvas import render as render  # moved
