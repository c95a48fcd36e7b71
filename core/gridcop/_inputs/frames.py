"""Moved."""
# ruff: noqa

from gridcop._data.containers import is_from as is_from  # moved
from gridcop._data.containers import is_pandas_column as is_pandas_column  # moved
