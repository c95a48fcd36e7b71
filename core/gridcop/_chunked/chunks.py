"""Two columns as a list of lazy pairs of chunks, and sums over them."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from .._inputs import Column, as_column, as_columns, is_dask
from ..errors import LengthMismatchError

_Total = TypeVar("_Total")
_FAN_IN = 4
_ROWS_OF_A_SLICE = 2**22


class Chunks:
    """The chunks of x and y. They may be cut at different rows until `align` is called."""

    def __init__(self, x: Any, y: Any) -> None:
        self.blocks = [_blocks(x, "x"), _blocks(y, "y")]

    def __len__(self) -> int:
        return len(self.blocks[0])

    def align(self) -> None:
        """Cut both columns at every row where either is cut. This takes a pass, for the lengths."""
        import dask

        lengths = dask.compute(*([dask.delayed(len)(b) for b in side] for side in self.blocks))
        ends = [np.cumsum([0, *side], dtype=np.int64) for side in lengths]
        if ends[0][-1] != ends[1][-1]:
            raise LengthMismatchError(
                f"x has {ends[0][-1]} values and y has {ends[1][-1]}. They must pair up row by row."
            )
        spans = list(pairwise(np.union1d(*ends).tolist())) or [(0, 0)]
        for side, (blocks, edges) in enumerate(zip(self.blocks, ends, strict=True)):
            self.blocks[side] = []
            for start, stop in spans:
                k = min(int(np.searchsorted(edges, start, "right")) - 1, len(blocks) - 1)
                rows = int(start - edges[k]), int(stop - edges[k])
                self.blocks[side].append(dask.delayed(_rows)(blocks[k], *rows))

    def total(
        self, of_chunk: Callable[..., _Total], add: Callable[[_Total, _Total], _Total], plan: Any
    ) -> _Total:
        """One pass: `of_chunk(x, y, plan)` for each chunk, added up in order as a tree."""
        import dask

        shared = dask.delayed(_Opaque(plan), traverse=False)
        parts = [
            dask.delayed(_apply)(of_chunk, x, y, shared) for x, y in zip(*self.blocks, strict=True)
        ]
        while len(parts) > 1:
            groups = (parts[k : k + _FAN_IN] for k in range(0, len(parts), _FAN_IN))
            parts = [dask.delayed(reduce)(add, group) for group in groups]
        return parts[0].compute()


class _Opaque:
    """Keeps Dask from searching a plan for tasks, so that it travels once and unchanged."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _apply(of_chunk: Callable[..., _Total], x: Any, y: Any, plan: _Opaque) -> _Total:
    return of_chunk(x, y, plan.content)


def _rows(block: Any, start: int, stop: int) -> Any:
    return getattr(block, "iloc", block)[start:stop]


def _blocks(data: Any, name: str) -> Sequence[Any]:
    import dask

    if not is_dask(data):  # already in memory, beside a column that is not
        column = as_column(data, name)
        values = column.values
        if column.missing is not None:
            values = np.ma.MaskedArray(values, column.missing)
        data = data if hasattr(data, "iloc") else values
        starts = range(0, max(len(values), 1), _ROWS_OF_A_SLICE)
        return [dask.delayed(_rows(data, k, k + _ROWS_OF_A_SLICE), traverse=False) for k in starts]
    if not hasattr(data, "ndim"):
        raise TypeError(f"{name} must be a Dask array or column, not a {type(data).__name__}.")
    width = len(data.columns) if hasattr(data, "columns") else data.shape[-1] if data.ndim else 0
    if not (data.ndim == 1 or (data.ndim == 2 and width == 1)):
        raise ValueError(f"{name} must be one column. Select one, as in frame['loss'] or a[:, 0].")
    if hasattr(data, "chunks"):  # left unfused, what x and y share is computed once
        return list(data.to_delayed(optimize_graph=False).ravel())
    return data.to_delayed()


def complete_values(x: Any, y: Any) -> tuple[list[Any], tuple[Column, Column]]:
    """One chunk's complete pairs, and its columns as they came."""
    pair = as_columns(x, y)
    gaps = [column.missing for column in pair if column.missing is not None]
    keep = ~reduce(np.logical_or, gaps) if gaps else slice(None)
    return [column.values[keep] for column in pair], pair
