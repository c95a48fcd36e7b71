"""Pictures of copulas, samples and results. They need the extra `plot` (matplotlib).

Each function draws on the axes `ax`, or on a new figure, and returns the axes. u runs across
and v up.
"""

from gridcop.plot._copulas import contours, density, mass, scatter
from gridcop.plot._measures import drivers, pairwise, rolling
from gridcop.plot._risk import backtest, contributions, joint_tail, tail, total

__all__ = ["contours", "density", "drivers", "mass", "pairwise", "rolling", "scatter"]
__all__ += ["backtest", "contributions", "joint_tail", "tail", "total"]
