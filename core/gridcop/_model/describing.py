"""Moved."""
# ruff: noqa
from gridcop._model.description import period as period  # moved
