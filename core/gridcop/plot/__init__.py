"""Pictures of copulas, samples and results. They need the extra `plot` (matplotlib).

Each function draws on the axes `ax`, or on a new figure, and returns the axes. u runs across
and v up.
"""

from ._copulas import contours, density, mass
from ._drivers import drivers
from ._matrices import pairwise
from ._rolling import rolling
from ._samples import scatter

__all__ = ["contours", "density", "drivers", "mass", "pairwise", "rolling", "scatter"]
