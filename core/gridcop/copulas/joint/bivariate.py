"""Any bivariate copula as a joint one of dimension 2, and any copula as a joint one."""

from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from gridcop._inputs.labels import Labels
from gridcop._inputs.tables import is_table
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.drawing import Box
from gridcop.copulas.joint.ranks import RankTable
from gridcop.copulas.joint.vine import WrappedVine, is_vine
from gridcop.errors import Message
from gridcop.kernels.compiling import Matrix, Vector

_ROWS_AT_ONCE = 2**14  # a bivariate family may make dozens of temporaries of this length


class WrappedPair(JointCopula):
    """U is column 0 and V is column 1. It lives for one call, and is never stored."""

    family, _TITLE = "bivariate", "bivariate"
    _copula: Copula

    def __init__(self, copula: Copula) -> None:
        self._set(_copula=copula, _labels=Labels(2))

    @property
    def parameters(self) -> dict[str, Any]:
        return self._arguments()

    @classmethod
    def _fit(cls, ranks: RankTable) -> NoReturn:
        raise NotImplementedError("A bivariate copula is fitted by its own class.")

    def _arguments(self) -> dict[str, Any]:
        return {"copula": self._copula}

    def _draw(self, n: int, rng: np.random.Generator, box: Box | None = None) -> Matrix:
        if box is None:
            return np.hstack([self._copula._sample(size, rng).T for size in _pieces(n)])
        # Only the tries that pass the narrower stress are drawn, and the other variable given it.
        k = (widths := box.high - box.low).argmin()
        is_turned = box.columns[k] == 1
        copula, accepted = self._transposed if is_turned else self._copula, []
        for size in _pieces(rng.binomial(n, widths[k])):
            first = box.high[k] - widths[k] * rng.random(size)
            second = copula._conditional_quantile(first.copy(), rng.random(size))
            draws = np.array([second, first] if is_turned else [first, second])
            accepted.append(draws[:, box.holds(draws[box.columns])])
        return np.hstack(accepted)

    def _chance(self, box: Box) -> float:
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


def _pieces(n: int) -> list[int]:
    return [min(_ROWS_AT_ONCE, n - start) for start in range(0, max(n, 1), _ROWS_AT_ONCE)]


def as_joint(copula: Any) -> JointCopula:
    """A joint copula as it is, or a bivariate one or a vine as a joint one."""
    if isinstance(copula, JointCopula):
        return copula
    if isinstance(copula, Copula):
        return WrappedPair(copula)
    if is_vine(copula):
        return WrappedVine(copula)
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
