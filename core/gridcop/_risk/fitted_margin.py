"""Moved."""
# ruff: noqa
from gridcop._risk.margins import FittedMargin as FittedMargin  # moved
from gridcop._risk.reorder import reorder as reorder  # moved
__all__ = ["FittedMargin", "reorder"]
