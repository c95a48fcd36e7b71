"""Moved."""
# ruff: noqa

from gridcop._data.reals import Losses as Losses  # moved
from gridcop._data.reals import as_losses as as_losses  # moved
from gridcop._data.reals import as_amounts as as_amounts  # moved
from gridcop._data.reals import refuse_unless_finite as refuse_unless_finite  # moved
from gridcop._data.reals import refuse_row as refuse_row  # moved
from gridcop._data.reals import refuse_gap as refuse_gap  # moved
