"""Moved."""
# ruff: noqa
from gridcop._copulas.families import JOINT_FAMILIES as JOINT_FAMILIES  # moved
