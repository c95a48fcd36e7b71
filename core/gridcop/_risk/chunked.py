"""Passes over a Dask array of losses, a chunk at a time."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from gridcop._inputs.losses import as_losses
from gridcop._risk.spans import Finding, PassesInMemory
from gridcop._runtime.executors import check_unchanged
from gridcop.kernels.compiling import Vector
from gridcop.kernels.losses import hash_rows


class PassesInChunks:
    """Each pass also hashes the rows, to notice data that is drawn afresh whenever it is read."""

    size = 0

    def __init__(self, table: Any, weights: Vector) -> None:
        self._chunks = table.rechunk({1: -1}).to_delayed()[:, 0]
        self._read = partial(_of_chunk, weights)
        self._hash: int | None = None

    def total(self, of_span: Callable[..., Finding], *plan: Any) -> Finding:
        import dask

        read = dask.delayed(partial(self._read, of_span, plan))
        join = dask.delayed(_join)
        parts = [read(chunk) for chunk in self._chunks]
        while len(parts) > 1:  # a binary tree keeps the fewest findings waiting in memory
            parts = [reduce(join, parts[k : k + 2]) for k in range(0, len(parts), 2)]
        finding, hashed = parts[0].compute()
        check_unchanged(self._hash in (None, hashed))
        self._hash = hashed
        return finding


class _Hashed(NamedTuple):
    finding: Any
    hashed: int


def _of_chunk(
    weights: Vector, of_span: Callable[..., Any], plan: tuple[Any, ...], chunk: Any
) -> _Hashed:
    values = as_losses(chunk, "scenarios").values
    bits = values.view(np.int64)
    bits.setflags(write=False)
    finding = PassesInMemory(values, weights, threads=1).total(of_span, *plan)
    return _Hashed(finding, int(hash_rows(bits)))


def _join(first: _Hashed, second: _Hashed) -> _Hashed:
    return _Hashed(first.finding + second.finding, (first.hashed + second.hashed) % 2**64)
