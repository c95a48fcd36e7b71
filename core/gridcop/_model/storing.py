"""Moved."""
# ruff: noqa
from gridcop._model.fitting import FAMILY_TITLES as JOINT_FAMILIES  # moved
from gridcop._model.model import as_data as as_data  # moved
from gridcop._model.model import from_data as from_data  # moved
