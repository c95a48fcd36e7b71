"""Moved."""
# ruff: noqa
from gridcop._copulas.families import FAMILY_TABLE as FAMILY_TABLE  # moved
