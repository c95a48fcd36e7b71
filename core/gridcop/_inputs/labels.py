"""Moved."""
# ruff: noqa

from gridcop._data.labels import Labels as Labels  # moved
