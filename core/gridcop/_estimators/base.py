"""Moved."""
# ruff: noqa

from gridcop._measures.estimator import Estimator as Estimator  # moved
from gridcop._measures.estimator import prepare_all as prepare_all  # moved
