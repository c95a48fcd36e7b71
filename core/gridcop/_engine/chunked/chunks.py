"""Moved."""
# ruff: noqa

from gridcop._ranks.dask_columns import Chunks as Chunks  # moved
