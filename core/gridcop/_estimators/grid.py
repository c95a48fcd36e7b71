"""Moved."""
# ruff: noqa

from gridcop._measures.estimator import BinnedEstimator as BinnedEstimator  # moved
