"""Measuring time and memory."""

import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple


class Timing(NamedTuple):
    seconds: float
    answer: Any


def best_time(function: Callable[..., Any], *args: Any, runs: int = 3) -> Timing:
    """The fastest of at least `runs` calls; short calls are repeated for 0.15 s.

    The first call warms up, and the clock for the repeats starts after it.
    """
    best, done, until = math.inf, 0, math.inf
    while done < runs or time.perf_counter() < until:
        start = time.perf_counter()
        answer = function(*args)
        end = time.perf_counter()
        best, done, until = min(best, end - start), done + 1, min(until, end + 0.15)
    return Timing(best, answer)


def extra_memory(function: Callable[..., Any], *args: Any) -> int:
    """The peak of the bytes that a warm call allocates, in Python, NumPy and numba."""
    function(*args)
    tracemalloc.start()
    try:
        function(*args)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def in_new_process(code: str, **environment: str) -> Timing:
    """The time a new interpreter takes to run `code` and exit, and what it printed."""
    start = time.perf_counter()
    process = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
        timeout=300,
    )
    return Timing(time.perf_counter() - start, process.stdout)
