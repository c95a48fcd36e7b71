"""The records that measures return."""

from typing import NamedTuple


class TailDependence(NamedTuple):
    """How likely y is to be extreme given that x is, at the low and at the high end."""

    lower: float
    upper: float


class Measures(NamedTuple):
    """Every measure of `n` pairs. `xi` has x explain y; `xi_reverse` has y explain x."""

    xi: float
    xi_reverse: float
    rho: float
    tau: float
    lambda_lower: float
    lambda_upper: float
    n: int
