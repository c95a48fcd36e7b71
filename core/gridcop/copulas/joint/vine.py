"""A vine or a pair copula of pyvinecopulib, as a joint copula to draw from.

That library is optional. It is never imported here: whoever has one of its objects has loaded it.
"""

import copy
import sys
from typing import Any, NoReturn

import numpy as np

from gridcop._inputs.frames import is_from
from gridcop._inputs.labels import Labels
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.drawing import Box, block_rows
from gridcop.copulas.joint.ranks import RankTable
from gridcop.kernels.compiling import Matrix

_LIBRARY = "pyvinecopulib"


def is_vine(copula: Any) -> bool:
    return is_from(copula, _LIBRARY, "Vinecop", "Bicop")


class WrappedVine(JointCopula):
    """It lives for one call, and is never stored. The vine's variable k is column k - 1.

    Draws are the inverse Rosenblatt transform of our own uniforms, so our seed decides them.
    """

    family, _TITLE = "vine", "vine"
    _vine: Any
    _led_by: dict[int, Any]  # the same vine, arranged to draw this column first

    def __init__(self, source: Any) -> None:
        vine = copy.deepcopy(source)
        if is_from(vine, _LIBRARY, "Bicop"):
            vine.var_types = ["c", "c"]
            vine = sys.modules[_LIBRARY].Vinecop.from_structure(
                matrix=np.array([[2, 2], [1, 0]], np.uint64), pair_copulas=[[vine]]
            )
        vine.var_types = ["c"] * vine.dim  # it is the margins that make a variable discrete
        self._set(_vine=vine, _led_by={}, _labels=Labels(vine.dim))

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
        if column not in self._led_by:
            vine = copy.deepcopy(self._vine)
            vine.reorient([column + 1])
            self._led_by[column] = vine
        return self._led_by[column]

    @classmethod
    def _fit(cls, ranks: RankTable) -> NoReturn:
        _refuse()

    def _cdf(self, points: Matrix) -> NoReturn:
        _refuse()

    def _exceedance(self, points: Matrix) -> NoReturn:
        _refuse()

    def _log_pdf(self, points: Matrix) -> NoReturn:
        _refuse()

    def _pair(self, i: int, j: int) -> NoReturn:
        _refuse()


def _refuse() -> NoReturn:
    raise TypeError(f"gridcop only draws from a vine. To fit or evaluate one, use {_LIBRARY}.")
