"""Moved."""
# ruff: noqa
__all__ = ["blomqvist", "footrule", "gini", "measures", "rho", "tail_dependence", "tau", "xi", "zeta1"]

from gridcop._measures.blomqvist import blomqvist as blomqvist  # moved
from gridcop._measures.footrule import footrule as footrule  # moved
from gridcop._measures.gini import gini as gini  # moved
from gridcop._measures.measures import measures as measures  # moved
from gridcop._measures.rho import rho as rho  # moved
from gridcop._measures.tail_dependence import tail_dependence as tail_dependence  # moved
from gridcop._measures.tau import tau as tau  # moved
from gridcop._measures.xi import xi as xi  # moved
from gridcop._measures.zeta1 import zeta1 as zeta1  # moved
