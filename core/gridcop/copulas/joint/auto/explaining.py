"""Moved."""
# ruff: noqa
from gridcop._copulas.explanation import describe_part as describe_part  # moved
