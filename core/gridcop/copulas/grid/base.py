"""Moved."""
# ruff: noqa
from gridcop._copulas.grid import MassCopula as MassCopula  # moved
