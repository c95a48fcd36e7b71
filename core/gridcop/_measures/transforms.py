"""Moved."""
# ruff: noqa
__all__ = ["pseudo_observations", "ranks"]

from gridcop._ranks.transforms import pseudo_observations as pseudo_observations  # moved
from gridcop._ranks.transforms import ranks as ranks  # moved
