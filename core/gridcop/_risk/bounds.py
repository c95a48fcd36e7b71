"""Moved."""
# ruff: noqa
from gridcop._risk.var_bounds import var_bounds as var_bounds  # moved
__all__ = ["var_bounds"]
