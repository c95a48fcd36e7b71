"""The estimators of xi that the study compares."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .._measures import xi


class Estimator(NamedTuple):
    """`estimate(x, y)` must pickle. If `on_grid`, it also takes `resolution` and `kappa`."""

    estimate: Callable[..., float]
    on_grid: bool


#: Each entry gets its rows in the tables and its curve in the figures.
ESTIMATORS = {
    "CheckAvg": Estimator(partial(xi, method="average"), on_grid=True),
    "CheckPi": Estimator(partial(xi, method="checkerboard"), on_grid=True),
    "CheckMin": Estimator(partial(xi, method="checkmin"), on_grid=True),
    "Chatterjee": Estimator(partial(xi, method="chatterjee"), on_grid=False),
    "Adaptive": Estimator(partial(xi, method="adaptive"), on_grid=False),
}

#: The estimator that the others are tested against.
BASELINE = "Chatterjee"
