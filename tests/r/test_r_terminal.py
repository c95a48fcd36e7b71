"""Long runs in an interactive R, on a terminal of its own."""

import os
import select
import signal
import struct
import subprocess
import sys
import time

import pytest

from r.r_sessions import searching


def read_until(terminal, text, times=1):
    seen, deadline = b"", time.monotonic() + 180
    while seen.count(text) < times:
        assert time.monotonic() < deadline, seen
        assert b"Error" not in seen, seen
        if select.select([terminal], [], [], 1)[0]:
            seen += os.read(terminal, 4096)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("through_r_console", [0, 1], ids=["terminal", "as in RStudio"])
@pytest.mark.also_on_newest_r
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(r, library, through_r_console):
    import fcntl
    import termios

    terminal, far_end = os.openpty()
    fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    variables = {"RETICULATE_REMAP_OUTPUT_STREAMS": str(through_r_console), "GRIDCOP_THREADS": "3"}
    session = subprocess.Popen(
        [r.home / "bin" / "R", "--quiet", "--no-save", "--no-readline"],
        stdin=far_end,
        stdout=far_end,
        stderr=far_end,
        env={**os.environ, **searching(library), **variables},
    )
    try:
        os.write(terminal, b"library(gridcop); x <- rnorm(1e5)\n")
        os.write(terminal, b"independenceTest(x, rev(x), permutations = 1e6)\n")
        read_until(terminal, b"permuting", times=10)
        session.send_signal(signal.SIGINT)
        read_until(terminal, b"> ")
        os.write(terminal, b"spearmanRho(1:3, 3:1)\n")
        read_until(terminal, b"[1] -1")
    finally:
        session.kill()
        session.wait()
        os.close(terminal)
        os.close(far_end)
