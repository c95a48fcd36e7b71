"""Long runs show a bar on a terminal only, and stop on Ctrl-C."""

import io
import os
import select
import signal
import struct
import subprocess
import sys
import threading
import time

import pytest

from gridcop._runtime.progress import progress_bar

# Each run takes far longer than the test waits. A short one comes first, to compile the kernels.
SCRIPT = """
import signal, sys, numpy as np, gridcop, tqdm
bar = tqdm.tqdm  # which by default would wait a second
tqdm.tqdm = lambda steps, **options: bar(steps, **options | dict(delay=0.2))
signal.signal(signal.SIGINT, signal.default_int_handler)
gridcop.set_threads(2)
x, y = np.random.default_rng(0).normal(size=(2, 1_000_000))
for size in (2, 1000):
    if size > 2:
        print("ready", file=sys.stderr, flush=True)
    {}
"""
RUNS = {
    "permuting": "gridcop.independence_test(x[:50_000], y[:50_000], permutations=size**2)",
    "rolling": "gridcop.rolling(x[:size**2 + 99], y[:size**2 + 99], 10 * size, measure='tau')",
    "selecting": (
        "gridcop.select_drivers({k: x[k:k + 15_000] for k in range(min(size, 20))}, "
        "x[:15_000] + y[:15_000], alpha=0.5 if size == 2 else 0.001)"
    ),
}


@pytest.mark.parametrize("stderr", [io.StringIO(), None])
def test_there_is_no_bar_without_a_terminal(stderr, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stderr)
    with progress_bar(total=2, delay=0) as bar:
        bar.update()
        assert bar.disable


def test_ctrl_c_while_the_bar_is_drawn_leaves_it_free_for_other_threads():
    def interrupt():
        raise KeyboardInterrupt

    with progress_bar(total=2, show=True, file=io.StringIO()) as bar:
        bar.display = interrupt
        with pytest.raises(KeyboardInterrupt):
            bar.refresh()
        del bar.display
        other = threading.Thread(target=bar.refresh, daemon=True)
        other.start()
        other.join(10)
        assert not other.is_alive()


def read_until(terminal, text, seconds):
    seen, deadline = b"", time.monotonic() + seconds
    while text not in seen and time.monotonic() < deadline:
        if select.select([terminal], [], [], 0.1)[0]:
            seen += os.read(terminal, 4096)
    return seen


if os.name == "posix":  # Windows has no pseudo-terminals of this kind

    @pytest.mark.slow
    @pytest.mark.parametrize("label", RUNS)
    def test_a_long_run_shows_a_bar_and_stops_on_ctrl_c(label):
        import fcntl
        import termios

        terminal, screen = os.openpty()
        fcntl.ioctl(screen, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        process = subprocess.Popen(
            [sys.executable, "-c", SCRIPT.format(RUNS[label])], stderr=screen
        )
        try:
            assert b"ready" in read_until(terminal, b"ready", 300)
            assert f"{label}:".encode() in read_until(terminal, f"{label}:".encode(), 60)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in read_until(terminal, b"KeyboardInterrupt", 10)
            assert process.wait(10) != 0
        finally:
            process.kill()
            process.wait()
            os.close(terminal)
            os.close(screen)
