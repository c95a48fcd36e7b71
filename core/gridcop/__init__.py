"""Dependence measures and grid copulas for risk analysts."""

from . import errors, limits
from ._measures import measures, rho, tail_dependence, tau, xi
from ._pairwise import pairwise
from ._ranks import pseudo_observations, ranks
from ._results import Measures, TailDependence
from ._threads import get_threads, set_threads

__version__ = "0.1.0"

__all__ = [
    "Measures",
    "TailDependence",
    "errors",
    "get_threads",
    "limits",
    "measures",
    "pairwise",
    "pseudo_observations",
    "ranks",
    "rho",
    "set_threads",
    "tail_dependence",
    "tau",
    "xi",
]

# Pickles name a class by its module: give them the one that will never move.
for _public in (Measures, TailDependence):
    _public.__module__ = __name__
