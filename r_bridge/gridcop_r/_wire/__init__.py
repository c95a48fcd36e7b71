"""The core's end of a call from R: one request in, one reply out, whatever carries them.

R packages that are already installed call `serve_reticulate`, `forking.prepare_mending` and
`interrupts.handler_calls_r` by name, so these three stay where they are.
"""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import (
    AbstractContextManager,
    contextmanager,
    nullcontext,
    redirect_stderr,
    suppress,
)
from typing import Any

from .._operations import find
from .conditions import condition_fields
from .interrupts import interrupts_handled_by_python
from .serialization import read, write

_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, ResourceWarning, ImportWarning)


def serve(request: Any) -> bytes:
    """Answer `list(operation, arguments)`, given as any buffer of R's serialized bytes.

    The reply is a list of `value`, `error` or `interrupted`, and of `warnings`. Nothing is raised.
    """
    with _no_imports_from_working_folder():
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                name, arguments = read(request)
                value = find(name)(**(arguments or {}))
            shown = [w.message for w in caught if not issubclass(w.category, _FOR_DEVELOPERS)]
            return write({"value": value, "warnings": [*map(condition_fields, shown)]})
        except KeyboardInterrupt:
            return write({"interrupted": True})
        except Exception as error:
            return write({"error": condition_fields(error)})


def serve_reticulate(request: bytearray) -> bytearray:
    """`serve`, in the type that reticulate takes for a raw vector.

    The request is freed at once: R's handle would keep it until R next collects garbage.
    """
    with interrupts_handled_by_python(), _console_for_this_thread():
        reply = bytearray(serve(request))
    with suppress(BufferError):  # an array still looks into it
        request.clear()
    return reply


@contextmanager
def _no_imports_from_working_folder() -> Iterator[None]:
    """Hide the relative entries of `sys.path`, such as reticulate's "", which the user may need.

    This is done for each call, since the core imports many modules only when they are first used.
    """
    whole = sys.path
    sys.path = [entry for entry in whole if os.path.isabs(entry)]
    try:
        yield
    finally:
        whole.extend(entry for entry in sys.path if entry not in whole)
        sys.path = whole


def _console_for_this_thread() -> AbstractContextManager[Any]:
    """Where standard error is R's console, as in RStudio, drop what other threads write to it.

    A write to that console runs R, which only its own thread may do. Little is lost: the calling
    thread works too, and draws the next state of the same progress bar.
    """
    if sys.stderr is None or sys.stderr is sys.__stderr__:
        return nullcontext()
    stream: Any = _OneThreadStream(sys.stderr)
    return redirect_stderr(stream)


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
