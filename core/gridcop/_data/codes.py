"""Moved."""
# ruff: noqa

from gridcop._data.missing_codes import repeated_code as repeated_code  # moved
from gridcop._data.missing_codes import extremes as extremes  # moved
