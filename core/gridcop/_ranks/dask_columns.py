"""Two Dask columns as aligned pairs of chunks, and the first pass over them, which checks them.

Dask is imported only once a collection is passed.
"""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import add, getitem
from typing import Any, TypeVar

import numpy as np

from gridcop._data.column import Column
from gridcop._data.containers import as_column, is_dask
from gridcop._data.tables import as_columns, missing_error
from gridcop._ranks.buckets import as_bits, sample_keys
from gridcop.errors import LengthMismatchError
from gridcop.kernels.compiling import Keys

_Total = TypeVar("_Total")
_ROWS_OF_A_SLICE = 2**22  # of a column in memory that is paired with a Dask one
_UNORDERED = re.compile("diskshuffle|p2pshuffle|hashjoinp2p")  # rows come in order of arrival
_SAMPLE = 2**16  # values of each column, from all chunks together
_PLAIN_OBJECTS = ({bool}, {int}, {float}, {datetime.date})  # as Parquet's flags and dates arrive


class Chunks:
    """The chunks of x and y. Unless `aligned`, they may be cut at different rows."""

    def __init__(self, x: Any, y: Any) -> None:
        self.aligned = False
        for data, name in ((x, "x"), (y, "y")):
            if is_dask(data):
                _check_one_column(data, name)
        if _is_dask_frame(x) and _is_dask_frame(y) and x.divisions == y.divisions:
            self.blocks = _blocks_together(x, y)
            return
        (x_blocks, x_lengths), (y_blocks, y_lengths) = _blocks(x, "x"), _blocks(y, "y")
        if _unordered_steps(x) != _unordered_steps(y):
            raise ValueError(
                "x and y do not come out of the same shuffle or join, so their rows need not pair "
                "up. Pass two columns of one Dask DataFrame, as in frame['x'] and frame['y']."
            )
        self.blocks = [x_blocks, y_blocks]
        if x_lengths and y_lengths:
            self._cut(x_lengths, y_lengths)
        elif len(x_blocks) != len(y_blocks):
            self.align()

    def __len__(self) -> int:
        return len(self.blocks[0])

    def align(self) -> None:
        """Cut both columns at every row where either is cut. This takes a pass, for the lengths."""
        import dask

        self._cut(*dask.compute(*([dask.delayed(len)(b) for b in side] for side in self.blocks)))

    def _cut(self, *lengths: Sequence[int]) -> None:
        import dask

        self.aligned = True
        if lengths[0] == lengths[1]:
            return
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
        self, of_chunk: Callable[..., _Total], plus: Callable[[_Total, _Total], _Total], plan: Any
    ) -> _Total:
        """One pass: `of_chunk(x, y, plan)` for each chunk, added up in order as a tree.

        The tree is binary, which keeps the fewest partial sums waiting in memory.
        """
        import dask

        shared = dask.delayed(_Opaque(plan), traverse=False)
        apply, join = dask.delayed(_apply), dask.delayed(plus)
        parts = [apply(of_chunk, x, y, shared) for x, y in zip(*self.blocks, strict=True)]
        while len(parts) > 1:
            parts = [reduce(join, parts[k : k + 2]) for k in range(0, len(parts), 2)]
        return parts[0].compute()


def complete_values(x: Any, y: Any) -> tuple[list[Any], tuple[Column, Column]]:
    """One chunk's complete pairs, and its columns as they came."""
    pair = as_columns(x, y)
    gaps = [column.missing for column in pair if column.missing is not None]
    keep = ~reduce(np.logical_or, gaps) if gaps else slice(None)
    return [column.values[keep] for column in pair], pair


def collect_chunks(x: Any, y: Any) -> list[Any]:
    """The complete pairs, in memory."""
    survey(chunks := Chunks(x, y))  # the survey aligns them
    parts = chunks.total(_complete_chunk, add, None)
    return [np.concatenate(side) for side in zip(*parts, strict=True)]


def _complete_chunk(x: Any, y: Any, plan: None) -> list[list[Any]]:
    values = complete_values(x, y)[0]
    return [values] if len(values[0]) else []  # an empty chunk may have another type


class _Opaque:
    """Keeps Dask from looking inside, so that the content travels once and unchanged."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _apply(of_chunk: Callable[..., _Total], x: Any, y: Any, plan: _Opaque) -> _Total:
    return of_chunk(x, y, plan.content)


def _rows(block: Any, start: int, stop: int) -> Any:
    return getattr(block, "iloc", block)[start:stop]


def _is_dask_frame(data: Any) -> bool:
    return is_dask(data) and hasattr(type(data), "divisions")


def _unordered_steps(data: Any) -> set[str]:
    """The names of the shuffles and joins in its graph."""
    if not is_dask(data):
        return set()
    graph = (data.optimize() if _is_dask_frame(data) else data).__dask_graph__()
    names = {str(key[0] if isinstance(key, tuple) else key) for key in graph}
    return set(filter(_UNORDERED.search, names))


def _check_one_column(data: Any, name: str) -> None:
    kind = type(data)
    if not (hasattr(kind, "ndim") and hasattr(kind, "to_delayed")):
        raise TypeError(f"{name} must be a Dask array or column, not a {kind.__name__}.")
    if not (data.ndim == 1 or (data.ndim == 2 and data.shape[1] == 1)):
        raise ValueError(f"{name} must be one column. Select one, as in frame['loss'] or a[:, 0].")


def _blocks_together(x: Any, y: Any) -> list[list[Any]]:
    """Two columns from one graph.

    Optimised apart, each would get its own copy of a join or shuffle that they share, and the two
    copies need not put the rows in the same order.
    """
    import dask
    import dask.dataframe

    both = dask.dataframe.map_partitions(
        _side_by_side, x, y, meta=(None, "object"), enforce_metadata=False
    ).to_delayed()
    return [[dask.delayed(getitem)(pair, side) for pair in both] for side in (0, 1)]


def _side_by_side(x: Any, y: Any) -> tuple[Any, Any]:
    return x, y


def _blocks(data: Any, name: str) -> tuple[list[Any], list[int] | None]:
    """The lazy chunks, and their lengths if these are known."""
    import dask

    if _is_dask_frame(data):
        return list(data.to_delayed()), None
    if is_dask(data):  # left unfused, what x and y share is computed once
        lengths = None if math.isnan(data.shape[0]) else list(data.chunks[0])
        return list(data.to_delayed(optimize_graph=False).ravel()), lengths
    column = as_column(data, name)
    values = column.values
    if column.missing is not None:
        values = np.ma.MaskedArray(values, column.missing)
    data = data if hasattr(data, "iloc") else values
    starts = range(0, max(len(values), 1), _ROWS_OF_A_SLICE)
    slices = [_rows(data, k, k + _ROWS_OF_A_SLICE) for k in starts]
    return [dask.delayed(rows, traverse=False) for rows in slices], [len(rows) for rows in slices]


@dataclass
class _ColumnSurvey:
    """What the first pass finds in one column. `kinds` are the types in which its values came."""

    samples: list[Keys]
    kinds: set[Any]
    missing: int
    first_missing: int


@dataclass
class _Survey:
    """The number of rows and of complete pairs, and what was found in x and in y."""

    rows: int
    pairs: int
    sides: list[_ColumnSurvey]

    def refuse_missing(self) -> None:
        for name, side in zip("xy", self.sides, strict=True):
            if side.missing:
                raise missing_error(name, side.missing, side.first_missing)


def survey(chunks: Chunks) -> _Survey:
    """The first pass. It aligns the chunks if need be, and refuses types that do not compare."""
    found = chunks.total(_survey_chunk, _add_surveys, _survey_plan(chunks))
    if found is None:
        chunks.align()
        found = chunks.total(_survey_chunk, _add_surveys, _survey_plan(chunks))
    assert found is not None
    for name, side in zip("xy", found.sides, strict=True):
        if any(kind is None for kind in side.kinds):
            raise TypeError(
                f"{name} holds decimals, Python objects or numbers wider than 64 bits, which "
                "cannot be compared across chunks. Convert it first, as with .astype('float64')."
            )
        if len(side.kinds) > 1:
            kinds = " and ".join(sorted(kind[0] for kind in side.kinds))
            raise TypeError(
                f"The chunks of {name} differ in type or in categories ({kinds}). "
                "Give them one type with .astype()."
            )
    return found


def _survey_plan(chunks: Chunks) -> tuple[int, bool]:
    """The size of each chunk's sample, and whether the chunks are known to be aligned."""
    return max(_SAMPLE // len(chunks), 4), chunks.aligned


def _rows_match(x: Any, y: Any) -> bool:
    labelled = hasattr(x, "iloc") and hasattr(y, "iloc")
    return x.index.equals(y.index) if labelled else len(x) == len(y)


def _survey_chunk(x: Any, y: Any, plan: tuple[int, bool]) -> _Survey | None:
    """None if the columns may be cut at different rows."""
    sample_size, aligned = plan
    if not (aligned or _rows_match(x, y)):
        return None
    values, columns = complete_values(x, y)
    sides = []
    for raw, column, kept in zip((x, y), columns, values, strict=True):
        side = _ColumnSurvey([], set(), 0, 0)
        if len(kept):
            side.samples = [sample_keys(*as_bits(kept), sample_size)]
            side.kinds = {_comparable_type(raw, column)}
        if column.missing is not None:
            side.missing = int(column.missing.sum())
            side.first_missing = int(column.missing.argmax())
        sides.append(side)
    return _Survey(len(x), len(values[0]), sides)


def _comparable_type(raw: Any, column: Column) -> Any:
    """What must agree between chunks for their keys to be comparable; None if nothing would do."""
    if column.levels is not None:
        return None
    raw = raw.iloc[:, 0] if hasattr(type(raw), "columns") else raw
    name, categories = str(raw.dtype), getattr(raw.dtype, "categories", ())
    if name == "object":
        items = np.asarray(raw).ravel()
        types = set(map(type, items if column.missing is None else items[~column.missing]))
        if types not in _PLAIN_OBJECTS:
            return None
        name = types.pop().__name__
    elif name.startswith("dictionary"):  # Arrow keeps the categories with the values
        categories = raw.array.__arrow_array__().chunk(0).dictionary.to_pylist()
    return name, (column.values.dtype.kind, *categories)


def _add_surveys(first: _Survey | None, second: _Survey | None) -> _Survey | None:
    if first is None or second is None:
        return None
    sides = [
        _ColumnSurvey(
            a.samples + b.samples,
            a.kinds | b.kinds,
            a.missing + b.missing,
            a.first_missing if a.missing else first.rows + b.first_missing,
        )
        for a, b in zip(first.sides, second.sides, strict=True)
    ]
    return _Survey(first.rows + second.rows, first.pairs + second.pairs, sides)
