"""Moved."""
# ruff: noqa

from gridcop._files.opening import read_table as read_table  # moved
