"""Moved."""
# ruff: noqa
from gridcop._copulas.reflection import Reflected as Turned  # moved
