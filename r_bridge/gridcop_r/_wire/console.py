"""Progress bars where standard error is R's console, as in RStudio.

A write to that console runs R, which only its own thread may do. The core's other threads advance
the same bar, so their redraws are dropped: the calling thread works too, and draws the next one.
"""

import sys
import threading
from contextlib import AbstractContextManager, nullcontext, redirect_stderr
from typing import Any


class _OneThreadStream:
    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self._thread = threading.get_ident()

    def write(self, text: str) -> int:
        if threading.get_ident() == self._thread:
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if threading.get_ident() == self._thread:
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def kept_to_this_thread() -> AbstractContextManager[Any]:
    if sys.stderr is None or sys.stderr is sys.__stderr__:
        return nullcontext()
    stream: Any = _OneThreadStream(sys.stderr)
    return redirect_stderr(stream)
