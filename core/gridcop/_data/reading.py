"""Moved."""
# ruff: noqa

from gridcop._data.losses.reading import read_losses as read_losses  # moved
from gridcop._data.losses.reading import refuse_extras as refuse_extras  # moved
