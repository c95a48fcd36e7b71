"""Moved."""
# ruff: noqa
from gridcop._copulas.bivariate import Copula as Copula  # moved
