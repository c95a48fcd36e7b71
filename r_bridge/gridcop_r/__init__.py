"""gridcop in R: the R package, and the bridge from Python through rpy2.

Importing this needs no R. Each function starts the embedded R on first use, and raises an
`ImportError` that says what to install if R, rpy2 or the R package `copula` is needed and missing.
"""

import typing as _typing

__all__ = ["expose", "from_r", "to_r"]


def to_r(copula: _typing.Any) -> _typing.Any:
    """The same copula as an S4 object in the embedded R.

    Joint copulas, grid copulas and shuffles become the R package's own classes, bit for bit.
    Bivariate parametric families become those of `copula`, such as `claytonCopula`.

    Parameters
    ----------
    copula : gridcop.Copula or gridcop.JointCopula
        A joint copula, a grid copula, a shuffle or a parametric copula.

    Returns
    -------
    rpy2.robjects.methods.RS4
        The R object.

    Examples
    --------
    >>> to_r(gridcop.Checkerboard([[3, 1], [1, 3]])).rclass[0]
    'checkerboardCopula'
    """
    from . import _embedded

    return _embedded.to_r(copula)


def from_r(obj: _typing.Any) -> _typing.Any:
    """An R copula, or the result of `fitCopula`, as a Python object.

    A family that gridcop has becomes a gridcop copula: a `JointCopula` if it has more than two
    variables or comes from `fitJointCopula`. Any other must be bivariate, and becomes an object
    whose `cdf(u, v)` calls R, for `approximate` and `xi_bracket`.

    Parameters
    ----------
    obj : rpy2 object or str
        An R copula, or R code that gives one. The code sees R's global variables, and the packages
        `copula` and `gridcop`.

    Returns
    -------
    gridcop.Copula, gridcop.JointCopula or object with a cdf method
        The copula.

    Examples
    --------
    >>> from_r("claytonCopula(2)").tau()
    0.5
    """
    from . import _embedded

    return _embedded.from_r(obj)


def expose() -> None:
    """Attach the R package in the embedded R, and `copula` too if it is installed.

    Its functions call straight back into this process, so neither reticulate nor `gridcop-r
    install` is needed. `%%R` notebook cells run in the same R.

    Examples
    --------
    >>> expose()
    >>> from rpy2.robjects import r
    >>> r("spearmanRho(1:4, c(1, 3, 2, 4))")[0]
    0.8
    """
    from . import _embedded

    _embedded.expose()
