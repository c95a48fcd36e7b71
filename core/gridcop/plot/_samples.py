"""Moved."""
# ruff: noqa
from gridcop.plot._copulas import rank_label as rank_label  # moved
