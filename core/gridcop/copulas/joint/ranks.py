"""Moved."""
# ruff: noqa
from gridcop._copulas.rank_table import RankTable as RankTable  # moved
from gridcop._copulas.rank_table import as_rank_table as as_rank_table  # moved
