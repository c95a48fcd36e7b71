"""How do I work with a copula of two variables?

On a sheet, a copula is its mass matrix.
"""

from dataclasses import replace
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import FAMILY_TABLE, MEASURES

from .._sheet import results
from .._sheet.areas import Area, Numbers, read_area
from .._sheet.cells import CellError, FormulaError, Result
from .._sheet.observations import complete_cases
from .._sheet.options import read_list, read_matrix, read_number, read_size, word_reader
from .arguments import DF, DRAWS, OPTIONS, SEED, X, Y, choice, words
from .catalogue import Argument, formula

_MASS = Argument(
    "mass", "A mass matrix, as from COP_FIT: rows are strips of u, columns of v.", read_matrix
)
_FAMILY = choice(
    "family",
    "How the mass lies within cells",
    {name: family.cls for name, family in FAMILY_TABLE.items() if family.kind == "grid"},
    "checkerboard",
)

_SOURCES = {name: family for name, family in FAMILY_TABLE.items() if family.kind == "parametric"}
_SOURCE = Argument(
    "source",
    ", ".join(f'"{name}"' for name in _SOURCES) + ".",
    word_reader({word: f for name, f in _SOURCES.items() for word in (name, *f.aliases)}),
)
_PARAMETER = Argument(
    "parameter", "The correlation for gaussian and t, and theta for the others.", read_number
)
_SIZE = Argument("resolution", "Strips on each side, or two cells: rows, columns.", read_size)
_FIT_SIZE = replace(
    _SIZE, help=f"{_SIZE.help} By default the cube root of the number of pairs.", default=None
)
_UNBALANCED = Argument(
    "table", "Counts, percentages or rounded masses, without labels.", read_matrix
)
_EXACT = [*gridcop.CopulaMeasures._fields, *(m for m in MEASURES if hasattr(gridcop.Copula, m))]
_ONE_MEASURE = choice("measure", "One measure in place of the labelled table", words(*_EXACT))
_GRID_MEASURE = choice(
    "measure", "One measure in place of the labelled table", words(*_EXACT, "zeta1")
)
_PERMUTATION = Argument("permutation", "The numbers 1 to n, each once, in any order.", read_list)
_U = Argument("u", "A probability, or a range of them.", read_area)
_V = Argument(
    "v", "A probability, or a range. A column of u by a row of v gives a table.", read_area
)
_P = Argument("p", "The probability level, or a range of them.", read_area)
_MARGIN_X = replace(X, help="Data whose distribution the first column takes.", default=None)
_MARGIN_Y = replace(Y, help="Data whose distribution the second column takes.", default=None)


@formula(X, Y, _FIT_SIZE, OPTIONS, example="A:A, B:B, 10")
def cop_fit(x: Area, y: Area, resolution: Any) -> Result:
    """The mass matrix of the data's copula. Row 1 holds the lowest x, and column 1 the lowest y."""
    _check_size(resolution)
    return results.matrix(
        gridcop.Checkerboard.fit(*complete_cases(x, y), resolution=resolution).mass
    )


@formula(_SOURCE, _PARAMETER, _SIZE, DF, example='"clayton", 2, 20')
def cop_approximate(source: Any, parameter: float, resolution: Any, df: float | None) -> Result:
    """The mass matrix of a parametric copula."""
    if (df is None) == ("df" in source.parameters):
        raise FormulaError(CellError.VALUE, "df is needed for the t copula, and for no other.")
    _check_size(resolution)
    copula = source.cls(parameter) if df is None else source.cls(parameter, df)
    return results.matrix(gridcop.Checkerboard.approximate(copula, resolution).mass)


@formula(_UNBALANCED, example="D2:F4")
def cop_balance(table: Numbers) -> Result:
    """A typed or rounded table, rescaled to a mass matrix with uniform margins.

    Zeros and blanks stay zero. The result is `#NUM!` if no rescaling works; `COP_CHECK` says why.
    """
    return results.matrix(gridcop.Checkerboard(table, balance=True).mass)


@formula(_MASS, _FAMILY, _GRID_MEASURE, example='D2:F4, "checkmin", "xi"')
def cop_grid(mass: Numbers, family: Any, measure: str | None) -> Result:
    """The exact xi, rho, tau and tail dependence of a grid copula: all labelled, or one.

    `"zeta1"` is given only when asked for, and only for the checkerboard family.
    """
    if measure == "zeta1" and family is not gridcop.Checkerboard:
        raise FormulaError(CellError.VALUE, "zeta1 is for the checkerboard family alone.")
    return _closed_forms(family(mass), measure)


@formula(_PERMUTATION, _ONE_MEASURE, example='{1,4,3,5,2}, "rho"')
def cop_shuffle(permutation: list[float], measure: str | None) -> Result:
    """The exact measures of a shuffle of min: all labelled, or one."""
    return _closed_forms(gridcop.Shuffle(permutation), measure)


@formula(_MASS, _U, _V, _FAMILY, example="D2:F4, 0.5, 0.5")
def cop_cdf(mass: Numbers, u: Area, v: Area, family: Any) -> Result:
    """The probability that U is at most u and V is at most v."""
    return results.pointwise(family(mass).cdf, u, v)


@formula(_MASS, _U, _V, _FAMILY, example="D2:F4, 0.5, 0.5")
def cop_pdf(mass: Numbers, u: Area, v: Area, family: Any) -> Result:
    """The density at (u, v). The checkmin and checkw families have none, and give #NUM!."""
    return results.pointwise(family(mass).pdf, u, v)


@formula(_MASS, _U, _V, _FAMILY, example="D2:F4, 0.95, 0.95")
def cop_exceedance(mass: Numbers, u: Area, v: Area, family: Any) -> Result:
    """The probability that U is above u and V is above v."""
    return results.pointwise(family(mass).exceedance, u, v)


@formula(_MASS, _U, _P, _FAMILY, example="D2:F4, 0.99, 0.5")
def cop_quantile(mass: Numbers, u: Area, p: Area, family: Any) -> Result:
    """The p-quantile of V, given that U equals u."""
    return results.pointwise(family(mass).conditional_quantile, u, p)


@formula(
    _MASS,
    DRAWS,
    SEED,
    _FAMILY,
    _MARGIN_X,
    _MARGIN_Y,
    OPTIONS,
    example='D2:F4, 1000, 1, "checkerboard", A:A, B:B',
)
def cop_simulate(
    mass: Numbers, n: Any, seed: Any, family: Any, x: Area | None, y: Area | None
) -> Result:
    """n scenarios in two columns: uniform, or on the empirical distributions of x and y.

    With x and y, every scenario is made of values that occur in their complete pairs, so none
    exceeds the largest one observed.
    """
    if n < 1:
        raise FormulaError(CellError.NUM, "n must be at least 1.")
    results.check_spill(n, 2)
    given = {side: data for side, data in enumerate((x, y)) if data is not None}
    margins = dict(zip(given, complete_cases(*given.values()), strict=True)) if given else {}
    if any(len(data) < 2 for data in margins.values()):
        raise FormulaError(CellError.DIV0, "A margin needs at least 2 values.")
    draws = family(mass).sample(n, rng=seed)
    for side, data in margins.items():
        positions = np.ceil(draws[:, side] * len(data)).astype(np.int64) - 1
        draws[:, side] = np.sort(data)[np.maximum(positions, 0)]
    return results.matrix(draws)


def _check_size(resolution: Any) -> None:
    if resolution is not None:
        results.check_spill(*np.resize(resolution, 2))


def _closed_forms(copula: gridcop.Copula, measure: str | None) -> Result:
    if measure is not None and hasattr(copula, measure):
        return results.number(getattr(copula, measure)())
    record = copula.measures()._asdict()
    return results.labelled(record) if measure is None else results.number(record[measure])
