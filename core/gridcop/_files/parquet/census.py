"""Moved."""
# ruff: noqa
from gridcop._files.gaps import FirstLines as FirstLines  # moved
from gridcop._files.gaps import GapCounts as Census  # moved
from gridcop._files.gaps import count_gaps as take_census  # moved
