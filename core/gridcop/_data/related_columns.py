"""Moved."""
# ruff: noqa

from gridcop._data.losses.related_columns import total_column as total_column  # moved
