"""Moved."""
# ruff: noqa

from gridcop._measures.tau import Kendall as Kendall  # moved
