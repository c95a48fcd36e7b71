"""Moved."""
# ruff: noqa
from gridcop._copulas.parameterless import Comonotone as Comonotone  # moved
from gridcop._copulas.parameterless import Independence as Independence  # moved
