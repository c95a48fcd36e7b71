"""The functions and classes that `gridcop` exports."""

from ._drivers import conditional_xi, select_drivers
from ._inference.independence import independence_test
from ._inference.interval import confidence_interval
from ._measures import measures, rho, tail_dependence, tau, xi
from ._pairwise import pairwise
from ._ranks import pseudo_observations, ranks
from ._results import (
    ConfidenceInterval,
    CopulaMeasures,
    IndependenceTest,
    Measures,
    TailDependence,
    XiBracket,
)
from ._rolling import rolling
from ._study import run_study as study
from ._threads import get_threads, set_threads
from ._zeta1 import zeta1
from .copulas.base import Copula
from .copulas.bernstein import Bernstein
from .copulas.bracket import xi_bracket
from .copulas.checkerboard import Checkerboard
from .copulas.checkmin import CheckMin
from .copulas.checkw import CheckW
from .copulas.clayton import Clayton
from .copulas.extrapolation import xi_from_cdf
from .copulas.frank import Frank
from .copulas.gaussian import Gaussian
from .copulas.gumbel import Gumbel
from .copulas.perfect import PerfectDependence
from .copulas.shuffle import Shuffle
from .copulas.student import StudentT

__all__ = [
    "Bernstein",
    "CheckMin",
    "CheckW",
    "Checkerboard",
    "Clayton",
    "ConfidenceInterval",
    "Copula",
    "CopulaMeasures",
    "Frank",
    "Gaussian",
    "Gumbel",
    "IndependenceTest",
    "Measures",
    "PerfectDependence",
    "Shuffle",
    "StudentT",
    "TailDependence",
    "XiBracket",
    "conditional_xi",
    "confidence_interval",
    "get_threads",
    "independence_test",
    "measures",
    "pairwise",
    "pseudo_observations",
    "ranks",
    "rho",
    "rolling",
    "select_drivers",
    "set_threads",
    "study",
    "tail_dependence",
    "tau",
    "xi",
    "xi_bracket",
    "xi_from_cdf",
    "zeta1",
]

# Pickles name a class by its module: give them the one that will never move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = "gridcop"
