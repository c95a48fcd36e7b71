"""Moved."""
# ruff: noqa

from gridcop._ranks.buckets import index_type as index_type  # moved
