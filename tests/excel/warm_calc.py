"""Runs of Calc that are spared the start of a worker, and the making of a profile.

For tests of workbooks. Those of the add-in's own start and processes do without it.
"""

import pickle
import socket
import socketserver
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pytest

from gridcop_excel._calc import extension, recalculation, soffice, worker
from gridcop_excel._calc.office.pipe import send

# Calc starts this as its worker. It passes bytes between its pipes and the socket.
_RELAY = """
import os, socket, sys, threading
line = socket.socket(socket.AF_UNIX)
line.connect(sys.argv[1])
def replies():
    while data := line.recv(1 << 16):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    os._exit(1)
threading.Thread(target=replies, daemon=True).start()
while data := os.read(0, 1 << 16):
    line.sendall(data)
os._exit(0)
"""


class _Answering(socketserver.StreamRequestHandler):
    """The worker's loop, in this process. The test waits for Calc meanwhile."""

    def handle(self):
        # `recalculate` has Calc compute each formula several times, to find the size of its result.
        answer = cache(lambda request: worker._answer(*pickle.loads(request)))
        with suppress(EOFError, ConnectionError):
            while True:
                send(self.wfile, answer(pickle.dumps(pickle.load(self.rfile))))


@contextmanager
def warm_calc(profile):
    """Within this, `recalculate` computes in this process, and keeps its profile in a folder."""
    if not hasattr(socket, "AF_UNIX"):
        yield
        return
    settings, private_profile = extension._settings, recalculation._private_profile
    with (
        tempfile.TemporaryDirectory() as folder,  # a socket's path must be short
        socketserver.UnixStreamServer(str(Path(folder, "worker")), _Answering) as server,
        pytest.MonkeyPatch.context() as patch,
    ):
        command = [sys.executable, "-I", "-S", "-c", _RELAY, server.server_address]
        patch.setattr(extension, "_settings", lambda: settings() | {"command": command})
        patch.setattr(
            recalculation,
            "_private_profile",
            lambda *given: [
                soffice.bootstrap("UserInstallation", profile),
                *private_profile(*given)[1:],
            ],
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
