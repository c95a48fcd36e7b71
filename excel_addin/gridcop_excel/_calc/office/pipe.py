"""The add-in's worker process, and the pipe on which it gets cells and gives results."""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import threading
from contextlib import suppress
from typing import IO, Any

ZERO_OR_FALSE = b"0"  # stands for a cell where Calc cannot tell 0 from FALSE


class WorkerError(Exception):
    """The worker could not answer."""


class Worker:
    """A process that starts with the first request, and again whenever it has died."""

    def __init__(self, command: list[str], timeout: float) -> None:
        self.command, self.timeout = command, timeout
        self.process: Any = None
        self._lock = threading.Lock()

    def ask(self, request: Any) -> Any:
        with self._lock:
            for _ in range(2):
                if self.process is None:
                    self._start()
                # A worker that has stopped reading would block the write, and so the timeout.
                threading.Thread(
                    target=_try_to_send, args=(self.process, request), daemon=True
                ).start()
                try:
                    reply = self._replies.get(timeout=self.timeout)
                except queue.Empty:
                    self.stop()
                    raise WorkerError(f"A formula took over {self.timeout:g} seconds.") from None
                if reply is not None:
                    return reply
                self.stop()
            raise WorkerError(f"gridcop does not run in {self.command[0]}.")

    def stop(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.wait()
            with suppress(OSError):
                self.process.stdin.close()
            self.process = None

    def _start(self) -> None:
        try:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=os.path.dirname(self.command[0]),  # no document's folder on sys.path
                env=_worker_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise WorkerError(f"{self.command[0]} does not start: {error.strerror}.") from error
        self._replies: queue.Queue[Any] = queue.Queue()
        pipes = (self.process.stdout, self._replies)
        threading.Thread(target=receive_all, args=pipes, daemon=True).start()


def send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message, protocol=4))  # the two ends are different Pythons
    stream.flush()


def receive_all(stream: IO[bytes], inbox: queue.Queue[Any]) -> None:
    """Pass on messages until the other end goes, and then None."""
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
    inbox.put(None)


def _worker_environment() -> dict[str, str]:
    """This process's environment, less what points at LibreOffice's Python and libraries."""
    foreign = ("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__")
    environment = {name: value for name, value in os.environ.items() if name not in foreign}
    for name in environment.keys() & {"PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"}:
        environment[name] = os.pathsep.join(
            folder
            for folder in environment[name].split(os.pathsep)
            if not os.path.exists(os.path.join(folder, "soffice.bin"))
        )
    return environment


def _try_to_send(process: Any, request: Any) -> None:
    with suppress(OSError, ValueError):  # `receive_all` reports a dead worker
        send(process.stdin, request)
