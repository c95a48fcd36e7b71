"""Moved."""
# ruff: noqa

from gridcop._ranks.ranking import rank as rank  # moved
from gridcop._ranks.ranking import rank_once as rank_once  # moved
