"""Moved."""
# ruff: noqa

from gridcop._data.losses.sources import FileSource as FileSource  # moved
