"""Moved."""
# ruff: noqa
from gridcop.plot._risk import draw_total as draw_total  # moved
