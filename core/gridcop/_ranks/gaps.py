"""Moved."""
# ruff: noqa

from gridcop._data.tables import shared_rows as shared_rows  # moved
