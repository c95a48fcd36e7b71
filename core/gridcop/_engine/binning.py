"""Moved."""
# ruff: noqa

from gridcop._ranks.binning import bin_values as bin_values  # moved
from gridcop._ranks.binning import grid_lines as grid_lines  # moved
from gridcop._ranks.binning import joint_counts as joint_counts  # moved
from gridcop._ranks.binning import mass_of_counts as mass_of_counts  # moved
