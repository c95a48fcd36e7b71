"""Moved."""
# ruff: noqa
from gridcop._copulas.drawing import Box as Box  # moved
from gridcop._copulas.drawing import block_generators as block_generators  # moved
from gridcop._copulas.drawing import block_rows as block_rows  # moved
from gridcop._copulas.drawing import draw_in_blocks as draw_in_blocks  # moved
from gridcop._copulas.drawing import map_blocks as map_blocks  # moved
