"""Moved."""
# ruff: noqa
from gridcop._copulas.checkerboard import Checkerboard as Checkerboard  # moved
