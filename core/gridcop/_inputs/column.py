"""Moved."""
# ruff: noqa

from gridcop._data.column import Column as Column  # moved
from gridcop._data.column import Categories as Categories  # moved
