"""Moved."""
# ruff: noqa

from gridcop_excel._cli import CALC as CALC  # moved
