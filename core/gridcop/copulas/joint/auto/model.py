"""Moved."""
# ruff: noqa
from gridcop._copulas.recommended import Recommended as Recommended  # moved
