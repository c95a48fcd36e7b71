"""Moved."""
# ruff: noqa

from gridcop._files.parquet import require_dask_extra as require_dask_extra  # moved
