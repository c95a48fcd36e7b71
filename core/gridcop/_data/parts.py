"""Moved."""
# ruff: noqa

from gridcop._data.losses.parts import Parts as Parts  # moved
from gridcop._data.losses.parts import as_parts as as_parts  # moved
