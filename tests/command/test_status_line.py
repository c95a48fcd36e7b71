"""On a terminal, and only there, a command says that it compiles and what it is doing."""

import io
import os
import pkgutil
import select
import struct
import subprocess
import sys
import time
from contextlib import redirect_stderr, suppress
from pathlib import Path

import numba
import pytest
import tqdm

import gridcop
from gridcop._cli import main, program

PORTFOLIO = str(Path(__file__).parents[2] / "examples" / "portfolio.csv")
CAPITAL = ["capital", PORTFOLIO, "--family=historical", "--level=0.9"]


@pytest.fixture
def run_on_terminal(monkeypatch):
    """Runs the command here, with bars that are drawn at once and at every step."""
    screen, bar = io.StringIO(), tqdm.tqdm
    screen.isatty = lambda: True
    at_once = {"delay": 0, "mininterval": 0, "miniters": 0}
    monkeypatch.setattr(tqdm, "tqdm", lambda *a, **options: bar(*a, **options | at_once))

    def run(*argv):
        with redirect_stderr(screen):
            main(argv)
        return screen.getvalue()

    return run


def in_new_terminal(*argv, size=(24, 80), **environment):
    """What Python with these arguments shows on standard error."""
    import fcntl
    import termios

    terminal, screen = os.openpty()
    fcntl.ioctl(screen, termios.TIOCSWINSZ, struct.pack("4H", *size, 0, 0))
    streams = {"stdout": subprocess.DEVNULL, "stderr": screen}
    process = subprocess.Popen([sys.executable, *argv], env=os.environ | environment, **streams)
    os.close(screen)
    seen = b""
    try:
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while seen.count(b"\r") < 1000:
                if not select.select([terminal], [], [], 120)[0]:
                    break
                if not (more := os.read(terminal, 4096)):
                    break
                seen += more
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
    return seen.decode()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has no such terminals")
def test_only_a_run_that_compiles_says_so_and_it_clears_the_line(tmp_path):
    argv = "-m", "gridcop", *CAPITAL
    first = in_new_terminal(*argv, size=(0, 0), NUMBA_CACHE_DIR=str(tmp_path))
    assert "compiling for first use" in first
    assert "\n" not in first
    assert first.rstrip("\r").rpartition("\r")[2].isspace()
    assert "compiling" not in in_new_terminal(*argv, NUMBA_CACHE_DIR=str(tmp_path))


def test_compiling_is_shown_on_a_terminal_but_not_in_a_pipe(run_on_terminal, monkeypatch, capsys):
    def fit_after_compiling(*arguments, fit=gridcop.fit_model, **options):
        def kernel():
            return 0

        kernel.__module__ = "gridcop.kernels"
        numba.njit(kernel)()
        return fit(*arguments, **options)

    monkeypatch.setattr(gridcop, "fit_model", fit_after_compiling)
    assert main(CAPITAL) == 0
    assert capsys.readouterr().err == ""
    assert "compiling for first use" in run_on_terminal(*CAPITAL)


@pytest.mark.parametrize(
    ("words", "stalled", "step"),
    [
        ("pairwise", "_cli.options.read_table", "reading"),
        ("capital", "fit_model", "fitting the model"),
        ("capital --family gumbel", "RiskModel._capital_and_scenarios", "computing capital"),
        ("capital --family gumbel --report OUT.html", "RiskModel.report", "computing the report"),
        ("simulate --family gumbel --out OUT.csv", "RiskModel.scenarios", "drawing scenarios"),
        (
            "simulate --family gumbel --scenarios 9 --out OUT.csv",
            "_files.scenarios.write_scenarios",
            "writing scenarios",
        ),
        ("backtest --family historical", "RiskModel.backtest", "backtesting"),
        ("reorder --tau 0.3 --out OUT.csv", "reorder", "reordering"),
        ("compare --test", "goodness_of_fit", "1 of 7"),
    ],
)
def test_a_long_step_is_named(words, stalled, step, run_on_terminal, monkeypatch, tmp_path):
    def stall(*arguments, **options):
        start, deadline = len(sys.stderr.getvalue()), time.monotonic() + 60
        while f"{step} [" not in sys.stderr.getvalue()[start:]:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        raise ValueError("the step was shown")

    owner, _, name = f"gridcop.{stalled}".rpartition(".")
    monkeypatch.setattr(pkgutil.resolve_name(owner), name, stall)
    monkeypatch.setattr(program, "_TICK_SECONDS", 0.02)
    command, *flags = (word.replace("OUT", str(tmp_path / "out")) for word in words.split())
    assert "the step was shown" in run_on_terminal(command, PORTFOLIO, *flags)


@pytest.mark.parametrize(("command", "count"), [("compare", "1/7"), ("backtest", "40/40")])
def test_work_in_even_parts_is_counted(command, count, run_on_terminal):
    assert count in run_on_terminal(command, PORTFOLIO)
