"""Moved."""
# ruff: noqa
from gridcop._copulas.from_cdf import measure_of_cdf as measure_of_cdf  # moved
