"""Moved."""
# ruff: noqa
from gridcop._copulas.families import GIVEN_FAMILIES as GIVEN_FAMILIES  # moved
