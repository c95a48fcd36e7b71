"""Moved."""
# ruff: noqa
from gridcop._copulas.wrapped import is_vine as is_vine  # moved
