"""Moved."""
# ruff: noqa
from gridcop._copulas.goodness import DEFAULT_REPLICATES as DEFAULT_REPLICATES  # moved
from gridcop._copulas.goodness import check_goodness_size as check_goodness_size  # moved
