"""Moved."""
# ruff: noqa
from gridcop._printing import PER_RISK as PER_RISK  # moved
from gridcop._printing import WIDTH as WIDTH  # moved
