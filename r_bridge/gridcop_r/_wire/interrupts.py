"""Ctrl-C under the releases of reticulate whose signal handler calls R.

That handler asks R whether an interrupt is pending, and R may take the interrupt in the middle of
answering, which turns it into an unrelated error. So R holds its interrupts during a call to the
core, and the handler is given its answer without R.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def handler_calls_r() -> bool:
    return getattr(sys.modules.get("rpytools.signals"), "_callback", None) is not None


@contextmanager
def interrupts_handled_by_python() -> Iterator[None]:
    if not handler_calls_r():
        yield
        return
    signals: Any = sys.modules["rpytools.signals"]
    ask_r = signals._callback
    try:
        signals._callback = lambda reset: True
        yield
    finally:
        signals._callback = ask_r
