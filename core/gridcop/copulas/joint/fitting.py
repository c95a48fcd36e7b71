"""Moved."""
# ruff: noqa
from gridcop._copulas.fitting import fit_copula as fit_copula  # moved
