"""Moved."""
# ruff: noqa
from gridcop._copulas.wrapped import WrappedPair as WrappedPair  # moved
from gridcop._copulas.wrapped import as_joint as as_joint  # moved
