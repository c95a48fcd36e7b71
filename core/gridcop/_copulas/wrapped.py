"""Bivariate copulas and pyvinecopulib's vines in the joint interface, for the length of one call.

pyvinecopulib is optional. It is never imported here: whoever has one of its objects has loaded it.
"""

import copy
import sys
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from gridcop._copulas.bivariate import Copula
from gridcop._copulas.drawing import Box, block_rows
from gridcop._copulas.joint import JointCopula
from gridcop._data.containers import is_from
from gridcop._data.labels import Labels
from gridcop._data.tables import is_table
from gridcop.errors import Message
from gridcop.kernels.compiling import Matrix, Vector

_ROWS_AT_ONCE = 2**14  # a bivariate family may make dozens of temporaries of this length
_LIBRARY = "pyvinecopulib"


def as_joint(copula: Any) -> JointCopula:
    """A joint copula as it is, or a bivariate one or a vine as a joint one."""
    if isinstance(copula, JointCopula):
        return copula
    if isinstance(copula, Copula):
        return WrappedPair(copula)
    if is_vine(copula):
        return _WrappedVine(copula)
    kind, call = type(copula).__name__, "fit_copula"
    if isinstance(copula, str):
        cause = "is the name $value. Make a copula of that family with fit_copula or $call"
        call = "joint_copula"
    elif isinstance(copula, type):
        cause = f"is the class {copula.__name__}. Call it with its parameters, or use $call"
    elif is_vine(getattr(copula, "vinecop", None)):
        cause = f"is a {kind}, which has margins too. Pass its vinecop"
    elif is_table(copula) or isinstance(copula, list | tuple):
        cause = f"is data ({kind}). Check the order of the arguments, or fit one to it with $call"
    else:
        cause = f"is of type {kind}. Make one with $call"
    named = {"value": copula} if isinstance(copula, str) else {}
    text = f"$option must be a gridcop copula, but {cause}."
    raise TypeError(Message(text, option="copula", call=call, **named))


def is_vine(copula: Any) -> bool:
    return is_from(copula, _LIBRARY, "Vinecop", "Bicop")


class WrappedPair(JointCopula):
    """U is column 0 and V is column 1."""

    family, _TITLE = "bivariate", "bivariate"
    _copula: Copula

    def __init__(self, copula: Copula) -> None:
        self._set(_copula=copula, _labels=Labels(2))

    @property
    def parameters(self) -> dict[str, Any]:
        return self._arguments()

    def _arguments(self) -> dict[str, Any]:
        return {"copula": self._copula}

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        if box is None:
            return np.hstack([self._copula._sample(size, rng).T for size in _block_sizes(n)])
        # Only the tries that pass the narrower stress are drawn, and the other variable given it.
        k = (widths := box.high - box.low).argmin()
        is_second = box.columns[k] == 1
        copula, accepted = self._transposed if is_second else self._copula, []
        for size in _block_sizes(rng.binomial(n, widths[k])):
            first = box.high[k] - widths[k] * rng.random(size)
            second = copula._conditional_quantile(first.copy(), rng.random(size))
            draws = np.array([second, first] if is_second else [first, second])
            accepted.append(draws[:, box.holds(draws[box.columns])])
        return np.hstack(accepted)

    def _chance(self, box: Box) -> float:
        """The exact chance of a stress."""
        sides = np.array([[0.0, 1.0], [0.0, 1.0]])
        sides[box.columns] = np.column_stack([box.low, box.high])
        corners = self._copula.cdf(sides[0, :, None], sides[1])
        return max(0.0, float(np.diff(corners[1] - corners[0])[0]))

    @cached_property
    def _transposed(self) -> Copula:
        return self._copula.transpose()

    def _cdf(self, points: Matrix) -> Vector:
        return self._copula._cdf(*points.T.copy())

    def _exceedance(self, points: Matrix) -> Vector:
        return self._copula._exceedance(*points.T.copy())

    def _log_pdf(self, points: Matrix) -> Vector:
        with np.errstate(divide="ignore"):
            return np.log(self._copula._pdf(*points.T.copy()))

    def _pair(self, i: int, j: int) -> Copula:
        return self._copula if i < j else self._transposed


def _block_sizes(n: int) -> list[int]:
    return [min(_ROWS_AT_ONCE, n - start) for start in range(0, max(n, 1), _ROWS_AT_ONCE)]


class _WrappedVine(JointCopula):
    """The vine's variable k is column k - 1.

    Draws are the inverse Rosenblatt transform of our own uniforms, so our seed decides them.
    """

    family, _TITLE = "vine", "vine"
    _vine: Any
    _reoriented: dict[int, Any]  # the same vine, arranged to draw this column first

    def __init__(self, source: Any) -> None:
        vine = copy.deepcopy(source)
        if is_from(vine, _LIBRARY, "Bicop"):
            vine.var_types = ["c", "c"]
            vine = sys.modules[_LIBRARY].Vinecop.from_structure(
                matrix=np.array([[2, 2], [1, 0]], np.uint64), pair_copulas=[[vine]]
            )
        vine.var_types = ["c"] * vine.dim  # it is the margins that make a variable discrete
        self._set(_vine=vine, _reoriented={}, _labels=Labels(vine.dim))

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def _arguments(self) -> dict[str, Any]:
        return {"source": self._vine}

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        vine, first, top, width = self._vine, 0, 1.0, 1.0
        # Only the tries that pass the narrowest stress are drawn, in releases that can reorient.
        if box is not None and hasattr(vine, "reorient"):
            k = (box.high - box.low).argmin()
            first, top, width = int(box.columns[k]), box.high[k], box.high[k] - box.low[k]
            vine, n = self._leading_with(first), rng.binomial(n, width)
        parts, size = [np.empty((self.dim, 0))], block_rows(self.dim)
        for start in range(0, n, size):
            uniforms = rng.random((self.dim, min(size, n - start)))
            uniforms[first] = top - width * uniforms[first]
            draws = vine.inverse_rosenblatt(uniforms.T).T
            parts.append(draws if box is None else draws[:, box.holds(draws[box.columns])])
        return np.hstack(parts)

    def _leading_with(self, column: int) -> Any:
        if column not in self._reoriented:
            vine = copy.deepcopy(self._vine)
            vine.reorient([column + 1])
            self._reoriented[column] = vine
        return self._reoriented[column]

    def _refuse(self, *arguments: Any, **named: Any) -> NoReturn:
        raise TypeError(f"gridcop only draws from a vine. To fit or evaluate one, use {_LIBRARY}.")

    _cdf = _exceedance = _log_pdf = _pair = _refuse
