"""A table as one part in memory or as one for each Dask chunk, and the rows that were left out."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from gridcop._data.cells.grid import Rows
from gridcop._data.cells.profiles import Profile
from gridcop._data.cells.settings import Settings
from gridcop._data.containers import is_dask
from gridcop._data.losses.sources import FrameSource, Source, as_source
from gridcop._runtime.executors import check_unchanged
from gridcop.errors import LengthMismatchError, Message
from gridcop.kernels.compiling import Matrix
from gridcop.records import LeftOut

KeptRows = slice | Rows  # the rows of a part that are still in use
_LISTED = 1000  # left-out rows that are listed for each reason, out of core


class Parts:
    """`head` shows the columns. Out of core, `lazy` holds a delayed `Source` for each chunk.

    A *row* is counted among those that have not been left out.
    """

    def __init__(self, head: Source, lazy: Sequence[Any] | None = None) -> None:
        self.head, self.lazy = head, lazy
        self._sizes: list[int] | None = None if lazy else [head.size]
        self._dropped: Rows = np.arange(0)
        self.left_out = [
            LeftOut(head.unit, tuple(rows), reason, len(rows))
            for reason, rows in head.skipped.items()
        ]

    def each(self, work: Callable[[Source, KeptRows], Any]) -> list[Any]:
        """The result of `work` on each part. Out of core, this is a pass over the table."""
        if self.lazy is None:
            return [_on_part(work, self.head, None, self._dropped)]
        import dask

        return list(dask.compute(*self._delayed(work)))

    def _delayed(self, work: Callable[[Source, KeptRows], Any]) -> list[Any]:
        import dask

        sizes: Sequence[int | None] = self._sizes or [None] * len(self.lazy or ())
        return [
            dask.delayed(partial(_on_part, work, size=size, dropped=dropped))(part)
            for part, size, dropped in zip(
                self.lazy or (), sizes, self._dropped_by_part(), strict=True
            )
        ]

    def profile(self, columns: list[int]) -> Profile:
        found = self.each(partial(_profile, columns))
        self._sizes = self._sizes or [one.n for one in found]
        return reduce(add, found)

    def rows_where(self, find: Callable[[Source, KeptRows], Rows]) -> Rows:
        """The rows of the table, of those that `find` gives for each part."""
        starts = np.cumsum([0, *self.sizes[:-1]])
        return np.concatenate([rows + at for rows, at in zip(self.each(find), starts, strict=True)])

    @property
    def sizes(self) -> list[int]:
        assert self._sizes is not None, "a profile comes first"
        return [
            size - len(drop)
            for size, drop in zip(self._sizes, self._dropped_by_part(), strict=True)
        ]

    def record_left_out(self, rows: Rows, reason: str) -> None:
        """Add rows to `left_out`, beside any others with this reason, but do not drop them."""
        if len(rows):
            listed = self.source_rows(rows[: _LISTED if self.lazy else None])
            old = next((item for item in self.left_out if item.reason == reason), None)
            self.left_out = [item for item in self.left_out if item is not old]
            which = sorted([*self.head.numbered(listed).tolist(), *(old.which if old else ())])
            size = len(rows) + (old.size if old else 0)
            self.left_out.append(LeftOut(self.head.unit, tuple(which), reason, size))

    def drop(self, rows: Rows, reason: str) -> None:
        self.record_left_out(rows, reason)
        self._dropped = np.union1d(self._dropped, self.source_rows(rows))

    def place(self, row: int) -> str:
        return self.head.place(int(self.source_rows(np.array([row]))[0]))

    def position(self, row: int) -> int:
        return int(self.head.numbered(self.source_rows(np.array([row])))[0])

    def dask_array(self, work: Callable[[Source, KeptRows], Matrix], width: int) -> Any:
        """Out of core: the parts' results, one below the other, and not yet computed."""
        import dask.array

        shapes = [(size, width) for size in self.sizes]
        pieces = map(dask.array.from_delayed, self._delayed(work), shapes, [float] * len(shapes))
        return dask.array.concatenate(list(pieces))

    def source_rows(self, rows: Rows) -> Rows:
        """The same rows, counted among all that the source has."""
        gone = self._dropped
        return rows + np.searchsorted(gone - np.arange(len(gone)), rows, "right")

    def _dropped_by_part(self) -> list[Rows]:
        """The rows that are left out of each part, counted within it."""
        if self._sizes is None:
            return [self._dropped] * len(self.lazy or ())
        starts = np.cumsum([0, *self._sizes])
        cuts = np.split(self._dropped, np.searchsorted(self._dropped, starts[1:-1]))
        return [rows - start for rows, start in zip(cuts, starts, strict=False)]


def as_parts(data: Any, name: str, settings: Settings) -> Parts:
    if is_dask(data):
        return _parts_of_dask(data, name, settings)
    return Parts(as_source(data, name, settings))


def rows_with_gap(columns: list[int], k: int, part: Source, kept: KeptRows) -> Rows:
    """The rows of a part that have a gap in the k-th of these columns."""
    return np.flatnonzero(np.isnan(part.numbers(columns)[kept, k]))


def _on_part(
    work: Callable[[Source, KeptRows], Any], part: Source, size: int | None, dropped: Rows
) -> Any:
    check_unchanged(size in (None, part.size))
    return work(part, np.delete(np.arange(part.size), dropped) if len(dropped) else slice(None))


def _profile(columns: list[int], part: Source, kept: KeptRows) -> Profile:
    return Profile.of(part.numbers(columns)[kept])


def _parts_of_dask(table: Any, name: str, settings: Settings) -> Parts:
    """Only a frame with columns of text is computed at all, and then only its first chunk."""
    import dask

    kind = type(table)
    if not (hasattr(kind, "ndim") and hasattr(kind, "to_delayed") and table.ndim in (1, 2)):
        text = "$name must be a Dask DataFrame, or a Dask array with rows and columns."
        raise TypeError(Message(text, name=name))
    if hasattr(kind, "divisions"):
        head = FrameSource(table._meta, name, settings)
        if any(head.stored_content(j) is None for j in range(head.labels.size)):
            head = FrameSource(table.partitions[0].compute().head(10_000), name, settings)
    elif math.isnan(sum(table.shape[1:])):
        text = "$name has an unknown number of columns. Call .compute_chunk_sizes() on it."
        raise ValueError(Message(text, name=name))
    else:
        head = FrameSource(np.empty((0, *table.shape[1:]), table.dtype), name, settings)
    blocks = table.to_delayed()
    strips = blocks if getattr(blocks, "ndim", 1) == 2 else [[one] for one in blocks]
    own = head.labels.names and head.labels.names[: head.width]
    read = dask.delayed(partial(_source_of_strip, name, settings, head.width, own))
    return Parts(head, [read(*strip) for strip in strips])


def _source_of_strip(name: str, settings: Settings, width: int, names: Any, *blocks: Any) -> Source:
    """The source of some rows, whose `blocks` of columns lie side by side."""
    part = FrameSource(np.hstack(blocks) if blocks[1:] else blocks[0], name, settings)
    if part.width != width or (part.labels.names and part.labels.names[:width]) != names:
        text = "A chunk of $name has other columns than the whole declares. Correct its meta."
        raise LengthMismatchError(text, name=name)
    return part
