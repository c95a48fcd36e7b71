"""Telling Python of the fork, in a worker that R has forked.

R forks without telling Python. If a thread of the parent was waiting for the interpreter's lock
just then, the child offers it the lock at its first line of Python, and waits for ever.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import partial
from operator import methodcaller


def prepare_mending() -> Callable[[], object]:
    """A function for a child to call, once, before anything else. It runs no line of Python first.

    It silences the warnings of fork hooks, which R's fork did not call beforehand.
    """
    set_hook = partial(setattr, sys, "unraisablehook")
    steps = [
        partial(set_hook, id),
        ctypes.pythonapi.PyOS_AfterFork_Child,
        partial(set_hook, sys.unraisablehook),
    ]
    return partial(list, map(methodcaller("__call__"), steps))
