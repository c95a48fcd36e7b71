"""Moved."""
# ruff: noqa
from gridcop.plot._measures import pairwise_size as figure_size  # moved
