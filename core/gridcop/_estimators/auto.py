"""Moved."""
# ruff: noqa

from gridcop._measures.xi_auto import Auto as Auto  # moved
