"""Moved."""
# ruff: noqa

from gridcop._data.losses.request import LossOptions as Options  # moved
from gridcop._data.losses.request import Purpose as Use  # moved
