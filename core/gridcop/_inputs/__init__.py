"""Moved."""
# ruff: noqa
from gridcop._data.column import Column as Column  # moved
from gridcop._data.containers import as_column as as_column  # moved
from gridcop._data.containers import is_dask as is_dask  # moved
from gridcop._data.containers import like_column as like_column  # moved
from gridcop._data.tables import as_columns as as_columns  # moved
from gridcop._data.tables import as_pair as as_pair  # moved
from gridcop._data.tables import check_nan_policy as check_nan_policy  # moved
from gridcop._data.tables import refuse_missing as refuse_missing  # moved
from gridcop._data.tables import as_table as as_table  # moved
from gridcop._data.tables import is_table as is_table  # moved
