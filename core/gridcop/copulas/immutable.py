"""Moved."""
# ruff: noqa
from gridcop._copulas.immutable import Immutable as Immutable  # moved
from gridcop._copulas.immutable import read_only as read_only  # moved
