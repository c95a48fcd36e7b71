"""Running tasks on a caller's executor."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from gridcop.errors import OptionError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def check_executor(executor: Any) -> Executor | None:
    """The option `executor`, with a Dask client turned into an executor."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):  # a Dask client
        return executor.get_executor()
    raise OptionError(
        "executor must be a concurrent.futures.Executor, a Dask client or None, "
        f"not {type(executor).__name__}."
    )


def run_on(
    executor: Executor | None, function: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Iterator[_Result]:
    """The results, in order. After an error or Ctrl-C, tasks that have not begun are cancelled."""
    if executor is None:
        yield from map(function, items)
        return
    futures = []
    try:
        for item in items:
            futures.append(executor.submit(function, item))
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()


def check_unchanged(unchanged: bool) -> None:
    """Raise if lazy data differs between two passes, each of which computes it anew."""
    if not unchanged:
        raise ValueError(
            "The data changed from one pass over it to the next. Seed whatever draws it, or write "
            "it to disk first."
        )
