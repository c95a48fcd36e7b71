"""Moved."""
# ruff: noqa

from gridcop._ranks.gaps import shared_rows as shared_rows  # moved
