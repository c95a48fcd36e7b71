"""Moved."""
# ruff: noqa

from gridcop._ranks.tabulation import tabulate as tabulate  # moved
