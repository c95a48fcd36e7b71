"""Moved."""
# ruff: noqa

from gridcop._data.tables import complete_rows as complete_rows  # moved
from gridcop._data.tables import check_pair_count as check_pair_count  # moved
from gridcop._data.tables import check_nan_policy as check_nan_policy  # moved
from gridcop._data.tables import refuse_missing as refuse_missing  # moved
from gridcop._data.tables import missing_error as missing_error  # moved
from gridcop._data.tables import check_aligned as check_aligned  # moved
