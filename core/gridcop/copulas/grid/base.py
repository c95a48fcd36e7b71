"""Moved."""
# ruff: noqa
from gridcop._copulas.grid_families import MassCopula as MassCopula  # moved
