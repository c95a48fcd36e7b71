"""Moved."""
# ruff: noqa
from gridcop._risk.capital import check_var_level as check_var_level  # moved
