"""One pool of ordinary threads for the kernels, which release the GIL."""

import math
import numbers
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from numba.core.compiler_lock import global_compiler_lock

from gridcop._runtime import thresholds
from gridcop.errors import OptionError, OutOfRangeError

__all__ = ["get_threads", "set_threads"]

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_chosen_threads: int | None = None
_pool: ThreadPoolExecutor | None = None
_MOST_THREADS = 256
_LONGEST_RUN = 2**31  # so that a run's counts fit 32 bits, and its pairs 63
_share = threading.local()  # `threads` is how many a worker of a `thread_map` may use


def set_threads(threads: int | None) -> None:
    """Set the number of threads a call may use. It never changes a result.

    Parameters
    ----------
    threads : int or None
        None restores the default: the environment variable GRIDCOP_THREADS if it is set, else the
        number of cores.

    Examples
    --------
    >>> gridcop.set_threads(1)
    >>> gridcop.get_threads()
    1
    >>> gridcop.set_threads(None)
    """
    global _chosen_threads
    _chosen_threads = None if threads is None else _check_threads(threads)


def _check_threads(threads: Any) -> int:
    """As `_data.options.check_whole`, which this folder may not import: 4.0 counts as 4."""
    is_number = isinstance(threads, numbers.Real) and not isinstance(threads, bool)
    if not (is_number and abs(threads) < math.inf and threads == int(threads)):
        text = "$option must be a whole number, not $value."
        raise OptionError(text, option="threads", value=threads)
    if threads < 1:
        text = "$option must be at least 1, not $value."
        raise OutOfRangeError(text, option="threads", value=int(threads))
    return int(threads)


def get_threads() -> int:
    """The number of threads a call may use.

    Returns
    -------
    int
        What `set_threads` chose, or else the default.

    Examples
    --------
    >>> gridcop.get_threads() >= 1
    True
    """
    if _chosen_threads is not None:
        return _chosen_threads
    if setting := os.environ.get("GRIDCOP_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise OptionError(f"GRIDCOP_THREADS must be a whole number from 1, not {setting!r}.")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _free_threads() -> int:
    """How many threads the caller may use: all, or within a `thread_map` its share of them."""
    return getattr(_share, "threads", None) or min(get_threads(), _MOST_THREADS)


def thread_map(
    function: Callable[[_Item], _Result], items: Sequence[_Item], rows: int
) -> list[_Result]:
    """`[function(item) for item in items]`, on several threads if `rows` of work are worth it.

    The caller works too, so a busy pool delays nothing. Threads beyond one for each item are
    left to the maps within `function`.
    """
    if rows < thresholds.THREADED or len(items) < 2 or (threads := _free_threads()) < 2:
        return [function(item) for item in items]
    return _map_on(threads, function, items)


def _map_on(
    threads: int, function: Callable[[_Item], _Result], items: Sequence[_Item]
) -> list[_Result]:
    """A function of its own, so that a short `thread_map` does not pay for the closure `work`."""
    results: list[Any] = [None] * len(items)
    waiting = list(reversed(range(len(items))))

    def work(allowed: int) -> None:
        before, _share.threads = getattr(_share, "threads", None), allowed
        try:
            while True:
                try:
                    position = waiting.pop()
                except IndexError:
                    return
                results[position] = function(items[position])
        finally:
            waiting.clear()  # after an error or Ctrl-C, the others stop too
            _share.threads = before

    workers = min(threads, len(items))
    own, *others = ((threads + k) // workers for k in range(workers))
    helpers = _submit(work, others)
    work(own)
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return results


def _submit(work: Callable[[int], None], shares: list[int]) -> list[Future[None]]:
    global _pool
    if _pool is None:
        _pool = ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="gridcop")
    helpers = []
    try:
        for allowed in shares:
            helpers.append(_pool.submit(work, allowed))
    except RuntimeError:  # Python is shutting down, or may start no more threads
        pass
    return helpers


def row_runs(rows: int, least: int = 0) -> list[slice]:
    """The rows in even slices, one for each free thread, and of at least `least` rows each."""
    worthwhile = rows // max(2 * thresholds.THREADED, least)
    count = max(min(_free_threads(), worthwhile), -(-rows // _LONGEST_RUN)) if worthwhile else 1
    return [slice(k * rows // count, (k + 1) * rows // count) for k in range(count)]


def map_runs(function: Callable[[slice], _Result], rows: int, least: int = 0) -> list[_Result]:
    """Call `function` with each of the `row_runs`, on threads."""
    if rows < thresholds.THREADED:
        return [function(slice(0, rows))]
    return thread_map(function, row_runs(rows, least), rows)


def _reset_after_fork() -> None:
    """A forked child has none of its parent's threads."""
    global _pool
    _pool = None
    global_compiler_lock.release()


if hasattr(os, "register_at_fork"):
    # A fork in the middle of another thread's compilation would leave numba locked for good.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=_reset_after_fork,
    )
