"""Ctrl-C, SIGTERM and SIGHUP end a command in silence, and leave no file behind."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gridcop._frontend import Command

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a word")

PORTFOLIO = Path(__file__).parents[2] / "examples" / "portfolio.csv"
START = """
import ctypes, os, signal, sys, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
NUMBER = int(sys.argv.pop(1))
def send(*_):
    os.kill(os.getpid(), NUMBER)
    time.sleep(20); print(1)
"""
# Each is the work of a command, and gets the signal in a place of its own.
PLACES = {
    "a kernel": """
    import numba, numpy
    in_c = ctypes.CDLL(None)["raise"]
    in_c.argtypes = [ctypes.c_int]
    numba.njit(lambda: (in_c(NUMBER), numpy.ones(1), numpy.ones(1)))()
    """,
    "a callback that drops errors": "ctypes.CFUNCTYPE(None)(send)(); time.sleep(20); print(1)",
    "a destructor": "type('Doomed', (), {'__del__': send})(); time.sleep(20); print(1)",
    "a reader that rewords errors": """
    try:
        send()
    except BaseException:
        raise ValueError("the file is damaged") from None
    """,
    "a wait for a busy thread": "(busy := threading.Thread(target=send)).start(); busy.join()",
}


def ended(script, number, *argv):
    command = [sys.executable, "-c", START + script, *map(str, [int(number), *argv])]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    return done.returncode, done.stdout, done.stderr


def program(work):
    return f"""
from gridcop._frontend import Command
def work(args):
    {work.strip()}
(command := Command("trial", "", "")).add(work)
sys.exit(command.main(None, (ValueError,)))
"""


@pytest.mark.slow
@pytest.mark.parametrize("place", PLACES)
def test_ctrl_c_gives_130_wherever_it_falls(place):
    assert ended(program(PLACES[place]), signal.SIGINT, "work") == (130, "", "")


def test_ctrl_c_while_the_command_loads_gives_130():
    script = """
sys.addaudithook(lambda event, args: event == "import" and args[0] == "numba" and send())
from gridcop._cli import main
sys.exit(main())
"""
    assert ended(script, signal.SIGINT, "capital", PORTFOLIO) == (130, "", "")


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_each_signal_lets_the_work_clean_up_even_if_it_comes_twice(name, status):
    work = """
    try:
        send()
    finally:
        os.kill(os.getpid(), NUMBER)
        time.sleep(0.3)
        print("clean")
    """
    assert ended(program(work), signal.Signals[name], "work") == (status, "clean\n", "")


def test_a_signal_that_nohup_ignores_stays_ignored():
    script = "signal.signal(NUMBER, signal.SIG_IGN)" + program("os.kill(os.getpid(), NUMBER)")
    assert ended(script, signal.SIGHUP, "work") == (0, "", "")


@pytest.mark.slow
def test_a_signal_while_writing_leaves_only_the_earlier_file(tmp_path):
    script = """
from gridcop._cli import main
from gridcop._files import scenarios
scenarios._blocks = send  # by then the draft exists
sys.exit(main())
"""
    (out := tmp_path / "scenarios.csv").write_text("earlier")
    flags = "--family", "independence", "--scenarios", 10, "--out", out
    assert ended(script, signal.SIGTERM, "simulate", PORTFOLIO, *flags) == (143, "", "")
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "earlier")


@pytest.mark.parametrize("package", ["gridcop_r", "gridcop_excel"])
def test_the_other_commands_end_alike(package):
    script = f"""
import argparse
from {package}._cli import main
argparse.ArgumentParser.parse_args = send
sys.exit(main())
"""
    assert ended(script, signal.SIGTERM, "doctor") == (143, "", "")


def test_a_caller_gets_the_status_and_its_own_handlers_back():
    (command := Command("trial", "", "")).add(lambda _: signal.raise_signal(signal.SIGTERM), "stop")
    command.add(lambda _: None, "pass")
    before = signal.getsignal(signal.SIGTERM), sys.unraisablehook
    assert [command.main([name], ()) for name in ("stop", "pass")] == [143, 0]
    assert (signal.getsignal(signal.SIGTERM), sys.unraisablehook) == before
