"""Pictures of copulas, samples and results. They need the extra `plot` (matplotlib).

Each function draws on the axes `ax`, or on a new figure, and returns the axes. u runs across
and v up.
"""

from gridcop.plot._backtest import backtest
from gridcop.plot._capital import contributions, total
from gridcop.plot._copulas import contours, density, mass
from gridcop.plot._drivers import drivers
from gridcop.plot._joint_tail import joint_tail
from gridcop.plot._matrices import pairwise
from gridcop.plot._rolling import rolling
from gridcop.plot._samples import scatter
from gridcop.plot._tails import tail

__all__ = ["contours", "density", "drivers", "mass", "pairwise", "rolling", "scatter"]
__all__ += ["backtest", "contributions", "joint_tail", "tail", "total"]
