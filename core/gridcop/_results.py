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


class CopulaMeasures(NamedTuple):
    """Every measure of a copula. `xi` has U explain V; `xi_reverse` has V explain U."""

    xi: float
    xi_reverse: float
    rho: float
    tau: float
    lambda_lower: float
    lambda_upper: float


class XiBracket(NamedTuple):
    """Xi of two approximations of a copula. `checkmin` is not an upper bound for its xi."""

    checkerboard: float
    checkmin: float
    gap_bound: float
    proven_lower_bound: bool


class IndependenceTest(NamedTuple):
    """A measure, and the chance of one as extreme if x and y were independent."""

    statistic: float
    pvalue: float


class ConfidenceInterval(NamedTuple):
    """The ends of a confidence interval."""

    low: float
    high: float
