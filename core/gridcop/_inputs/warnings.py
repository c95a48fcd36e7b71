"""Moved."""
# ruff: noqa

from gridcop._data.column import warn_if_constant as warn_if_constant  # moved

from gridcop._data.messages import warn as warn  # moved
from gridcop._data.messages import doubt as doubt  # moved
from gridcop._data.messages import warn_of_constants as warn_of_constants  # moved
