"""Moved."""
# ruff: noqa
from gridcop._risk.loss_table import loss_table as loss_table  # moved
from gridcop._risk.loss_table import weighted_table as weighted_table  # moved
__all__ = ["loss_table"]
