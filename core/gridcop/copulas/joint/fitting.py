"""Moved."""
# ruff: noqa
from gridcop._copulas.joint_fit import fit_copula as fit_copula  # moved
