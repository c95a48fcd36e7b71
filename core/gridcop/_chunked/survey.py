"""The first pass: the input rules, the number of pairs, and a sample of each column."""

from dataclasses import dataclass
from typing import Any

from .._buckets import as_bits, sample_keys
from .._inputs import Column, missing_error
from ..kernels.compiling import Keys
from .chunks import Chunks, complete_values

_SAMPLE = 2**16


@dataclass
class Side:
    """One column over a run of chunks. `kinds` are the types in which its values came."""

    samples: list[Keys]
    kinds: set[Any]
    missing: int
    first_missing: int


@dataclass
class Survey:
    rows: int
    pairs: int
    sides: list[Side]

    def refuse_missing(self) -> None:
        for name, side in zip("xy", self.sides, strict=True):
            if side.missing:
                raise missing_error(name, side.missing, side.first_missing)


def survey(chunks: Chunks) -> Survey:
    found = None
    if len(chunks.blocks[0]) == len(chunks.blocks[1]):
        found = chunks.total(_of_chunk, _add, _share(chunks))
    if found is None:
        chunks.align()
        found = chunks.total(_of_chunk, _add, _share(chunks))
    assert found is not None
    for name, side in zip("xy", found.sides, strict=True):
        if any(kind is None for kind in side.kinds):
            raise TypeError(
                f"{name} holds Python objects or numbers wider than 64 bits, which cannot be "
                "compared across chunks. Convert it first, as with .astype('float64')."
            )
        if len(side.kinds) > 1:
            kinds = " and ".join(sorted(kind[0] for kind in side.kinds))
            raise TypeError(
                f"The chunks of {name} differ in type or in categories ({kinds}). "
                "Give them one type with .astype()."
            )
    return found


def _share(chunks: Chunks) -> int:
    return max(_SAMPLE // len(chunks), 4)


def _of_chunk(x: Any, y: Any, sample_size: int) -> Survey | None:
    """None if the two chunks do not pair up."""
    if len(x) != len(y):
        return None
    values, columns = complete_values(x, y)
    sides = []
    for raw, column, kept in zip((x, y), columns, values, strict=True):
        side = Side([], set(), 0, 0)
        if len(kept):
            side.samples, side.kinds = (
                [sample_keys(*as_bits(kept), sample_size)],
                {_kind(raw, column)},
            )
        if column.missing is not None:
            side.missing, side.first_missing = (
                int(column.missing.sum()),
                int(column.missing.argmax()),
            )
        sides.append(side)
    return Survey(len(x), len(values[0]), sides)


def _kind(raw: Any, column: Column) -> Any:
    """What must agree between chunks for their keys to be comparable; None if nothing would do."""
    dtype = raw.dtypes.iloc[0] if hasattr(raw, "columns") else raw.dtype
    if column.levels is not None or str(dtype) == "object":
        return None
    return str(dtype), (column.values.dtype.kind, *getattr(dtype, "categories", ()))


def _add(first: Survey | None, second: Survey | None) -> Survey | None:
    if first is None or second is None:
        return None
    sides = [
        Side(
            a.samples + b.samples,
            a.kinds | b.kinds,
            a.missing + b.missing,
            a.first_missing if a.missing else first.rows + b.first_missing,
        )
        for a, b in zip(first.sides, second.sides, strict=True)
    ]
    return Survey(first.rows + second.rows, first.pairs + second.pairs, sides)
