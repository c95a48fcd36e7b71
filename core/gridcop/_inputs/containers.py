"""Moved."""
# ruff: noqa

from gridcop._data.containers import split_frame as split_frame  # moved
from gridcop._data.containers import is_row as is_row  # moved
from gridcop._data.containers import is_dask as is_dask  # moved
from gridcop._data.containers import refuse_lazy as refuse_lazy  # moved
