"""Moved."""
# ruff: noqa

from gridcop._data.tables import Table as Table  # moved
from gridcop._data.tables import is_table as is_table  # moved
from gridcop._data.tables import sole_column as sole_column  # moved
from gridcop._data.tables import as_table as as_table  # moved
from gridcop._data.tables import as_group as as_group  # moved
from gridcop._data.tables import complete_groups as complete_groups  # moved
