"""A joint copula from given parameters."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop._copulas.archimedean import MOST_THETA, JointArchimedean
from gridcop._copulas.correlation import as_correlation, as_square, fault_of_entries
from gridcop._copulas.elliptical import JointElliptical
from gridcop._copulas.families import GIVEN_FAMILIES, JOINT_FAMILIES
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.student import LEAST_JOINT_DF, MOST_DF, JointStudent
from gridcop._data.containers import is_row
from gridcop._data.labels import Labels
from gridcop._data.messages import setting
from gridcop._data.options import check_choice, check_number, check_whole
from gridcop._data.tables import is_table
from gridcop.errors import (
    LengthMismatchError,
    Message,
    NotACopulaError,
    OptionError,
    OutOfRangeError,
)
from gridcop.kernels.compiling import Matrix
from gridcop.limits import MAX_JOINT_COLUMNS


def joint_copula(
    family: str,
    dim: int | None = None,
    *,
    correlation: Any = None,
    df: float | None = None,
    theta: float | None = None,
    tau: Any = None,
) -> JointCopula:
    """A copula of any dimension, from given parameters.

    Parameters
    ----------
    family : str
        "gaussian", "t", "clayton", "gumbel", "frank", "survival_clayton", "survival_gumbel",
        "independence" or "comonotone". Gumbel and survival Clayton join the large values, and
        Clayton and survival Gumbel the small ones.
    dim : int, optional
        The number of variables, from 2. A correlation matrix makes it needless.
    correlation : float, array_like or data frame, optional
        For "gaussian" and "t": a positive semi-definite matrix, or one number for all pairs. A
        frame's columns give the labels. `nearest_correlation` repairs a matrix that is refused.
    df : float, optional
        For "t": the degrees of freedom, from 0.5 to 1e12. Fewer make joint extremes likelier.
    theta : float, optional
        For the Clayton, Gumbel and Frank families: from independence, which is 1 for Gumbel and 0
        for the others, up to 1e6. With two variables, Clayton goes down to -1 and Frank to -1e6.
    tau : float, array_like or data frame, optional
        Kendall's tau, in place of `correlation` or `theta`. It means the same in every family. It
        is one number for all pairs, or for "gaussian" and "t" also a matrix like `correlation`.

    Returns
    -------
    JointCopula
        The copula.

    References
    ----------
    * A. J. McNeil, R. Frey and P. Embrechts, "Quantitative Risk Management".

    Examples
    --------
    >>> copula = gridcop.joint_copula("t", 3, correlation=0.5, df=4)
    >>> copula.pair(0, 2)
    StudentT(rho=0.5, df=4.0)
    >>> round(copula.exceedance([0.99, 0.99, 0.99]), 4)
    0.0014
    >>> gridcop.joint_copula("gumbel", 3, tau=0.5).parameters
    {'theta': 2.0}
    """
    if isinstance(family, str) and family in JOINT_FAMILIES and family not in GIVEN_FAMILIES:
        text = "$setting has no parameters to give. Fit it to a table with $call."
        raise OptionError(text, setting=("family", family), call="fit_copula")
    cls = GIVEN_FAMILIES[check_choice("family", family, GIVEN_FAMILIES)]
    elliptical, archimedean = issubclass(cls, JointElliptical), issubclass(cls, JointArchimedean)
    _check_strength(family, "correlation", correlation, tau, elliptical)
    _check_given(family, "df", df, issubclass(cls, JointStudent))
    _check_strength(family, "theta", theta, tau, archimedean)
    if not (elliptical or archimedean):
        _check_given(family, "tau", tau, False)
    size = None if dim is None else check_whole("dim", dim, 2, MAX_JOINT_COLUMNS)
    if elliptical:
        matrix, labels = _matrix(correlation, size) if tau is None else _matrix_of_tau(tau, size)
        rest = [] if df is None else [_check_range("df", df, LEAST_JOINT_DF, MOST_DF, "a t copula")]
        return cls(matrix, *rest)._labelled(labels)
    if is_row(tau) or is_table(tau):
        text = "$setting has one $option for all pairs. Pass one number, or use $other."
        other = setting("family", "t")
        raise OptionError(text, setting=("family", family), option="tau", other=other)
    _check_given(family, "dim", size, True)
    if not archimedean:
        return cls(size)
    least = max(cls._BIVARIATE._LEAST, -MOST_THETA) if size == 2 else cls._BIVARIATE._INDEPENDENT
    owner = f"a {cls._TITLE} copula of {size:,} variables"
    if tau is None:
        return cls(size, _check_range("theta", theta, least, MOST_THETA, owner))
    low, high = (cls._BIVARIATE(end).tau() for end in (least, MOST_THETA))
    pair = cls._BIVARIATE.from_tau(_check_range("tau", tau, low, high, owner))
    return cls(size, pair.theta)


def _check_strength(family: str, option: str, value: Any, tau: Any, is_own: bool) -> None:
    """A family's own parameter, or else `tau`, says how strong its dependence is."""
    if not is_own:
        _check_given(family, option, value, False)
    elif (value is None) == (tau is None):
        text = "needs $option or $other." if tau is None else "takes $option or $other, not both."
        fields = {
            "setting": ("family", family),
            "option": option,
            "other": Message("$option", option="tau"),
        }
        raise OptionError(f"$setting {text}", **fields)


def _check_given(family: str, option: str, value: Any, needed: bool) -> None:
    if needed == (value is None):
        text = "$setting needs $option." if needed else "$setting takes no $option. Leave it out."
        raise OptionError(text, setting=("family", family), option=option)


def _check_range(option: str, value: Any, least: float, most: float, owner: str) -> float:
    number = check_number(option, value)
    if not least <= number <= most:
        raise OutOfRangeError(
            f"$option must lie between {least:g} and {most:g} for {owner}, not $value.",
            option=option,
            value=number,
        )
    return number


def _matrix(correlation: Any, dim: int | None) -> tuple[Matrix, Labels]:
    if _is_scalar(correlation):
        return _for_all_pairs("correlation", correlation, dim, float)
    return _check_size("correlation", *as_correlation(correlation, "correlation"), dim)


def _matrix_of_tau(tau: Any, dim: int | None) -> tuple[Matrix, Labels]:
    """An elliptical copula's correlation is sin(pi tau / 2)."""
    if _is_scalar(tau):
        taus, labels = _for_all_pairs("tau", tau, dim, lambda rho: math.asin(rho) / (math.pi / 2))
        return np.sin(math.pi / 2 * taus), labels
    taus, labels = _check_size("tau", *as_square(tau, "tau"), dim)
    if fault := fault_of_entries(taus, "tau"):
        raise NotACopulaError("$fault Correct it.", fault=fault)
    try:
        return as_correlation(np.sin(math.pi / 2 * taus), "tau")[0], labels
    except NotACopulaError:
        raise NotACopulaError(
            "The entries of $option contradict each other: their correlations sin(pi * tau / 2) "
            "are not positive semi-definite. Change them, or repair those correlations with $call "
            "and pass the result as $other.",
            option="tau",
            call="nearest_correlation",
            other=Message("$option", option="correlation"),
        ) from None


def _is_scalar(value: Any) -> bool:
    return isinstance(value, numbers.Number | str) or getattr(value, "ndim", None) == 0


def _for_all_pairs(
    option: str, value: Any, dim: int | None, of_correlation: Callable[[float], float]
) -> tuple[Matrix, Labels]:
    if dim is None:
        raise OptionError(f"One {option} for all pairs needs $option.", option="dim")
    value = value.item() if isinstance(value, np.ndarray) else value
    least, owner = of_correlation(-1 / (dim - 1)), f"all pairs of {dim:,} variables"
    matrix = np.full((dim, dim), _check_range(option, value, least, 1, owner))
    np.fill_diagonal(matrix, 1.0)
    return matrix, Labels(dim)


def _check_size(
    option: str, matrix: Matrix, labels: Labels, dim: int | None
) -> tuple[Matrix, Labels]:
    if len(matrix) < 2:
        raise OutOfRangeError("$option must have at least 2 columns, not 1.", option=option)
    if dim not in (None, len(matrix)):
        raise LengthMismatchError(
            f"$option is {dim:,}, but the {option} matrix has {len(matrix):,} columns. "
            "Leave it out.",
            option="dim",
        )
    return matrix, labels
