"""Moved."""
# ruff: noqa
__all__ = ["get_threads", "set_threads"]

from gridcop._runtime.threads import get_threads as get_threads  # moved
from gridcop._runtime.threads import set_threads as set_threads  # moved
