"""Moved."""
# ruff: noqa
from gridcop._copulas.joint import JointCopula as JointCopula  # moved
from gridcop._copulas.joint import check_draws as check_draws  # moved
