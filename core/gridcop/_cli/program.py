"""The list of subcommands, and how one is run: its status line, warnings, report and errors."""

import argparse
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from numba.core import event
from tqdm import tqdm

from gridcop._cli import cluster
from gridcop._cli.commands import capital, inference, measures, rolling, scenarios, study
from gridcop._cli.report import FlagWording, Report
from gridcop._cli.shell import Command
from gridcop._runtime.progress import on_terminal, progress_bar
from gridcop.errors import ConstantInputWarning, TableError

# In the order of --help.
_SUBCOMMANDS = (
    measures.MEASURE,
    measures.PAIRWISE,
    inference.TEST,
    inference.INTERVAL,
    rolling.ROLLING,
    inference.DRIVERS,
    inference.CONDITIONAL,
    measures.ZETA1,
    capital.CAPITAL,
    capital.BACKTEST,
    scenarios.SIMULATE,
    scenarios.REORDER,
    capital.COMPARE,
    study.STUDY,
)
_SIZE_FLAGS = ("columns", "scenarios", "replications")
_TICK_SECONDS = 0.25
_COMPILING = "compiling for first use"


def run(argv: Sequence[str] | None) -> int:
    command = Command(
        "gridcop",
        "Measure dependence between the columns of a CSV, TSV, xlsx or Parquet file, and the "
        "capital that they need as a portfolio.",
        "example: gridcop measure claims.csv --x loss --y expense",
    )
    for name, summary, add_flags, work in _SUBCOMMANDS:
        parser = command.add(partial(_run_subcommand, command, work), name, summary)
        add_flags(parser)
        parser.set_defaults(subcommand=name)
        parser.add_argument("--json", action="store_true", help="print JSON at full precision")
    return command.main(argv, (ValueError, OSError, ImportError, MemoryError), _reword)


def _run_subcommand(
    command: Command, work: Callable[[argparse.Namespace], Report], args: argparse.Namespace
) -> None:
    with warnings.catch_warnings(record=True) as caught:
        # Reports name a constant column as the file does, not as x or y.
        warnings.simplefilter("ignore", ConstantInputWarning)
        with (
            _StatusLine().shown() as args.status,
            cluster.connected(args.scheduler) as args.cluster,
        ):
            report = work(args)
    messages = [*report.warnings, *(FlagWording().of(warning.message) for warning in caught)]
    for message in dict.fromkeys(messages):
        command.warn(message)
    print(report.as_json() if args.json else report.as_text(), flush=True)


def _reword(error: Exception, args: argparse.Namespace) -> str:
    if isinstance(error, MemoryError):
        return f"there is not enough memory. {_memory_advice(args)}"
    text = FlagWording().of(error)
    return f"{args.file}: {text}" if isinstance(error, TableError) else text


def _memory_advice(args: argparse.Namespace) -> str:
    fewer = [f"fewer --{flag}" for flag in _SIZE_FLAGS if hasattr(args, flag)]
    ways = ["a sample of the rows"] * hasattr(args, "file") + fewer
    has_out_of_core = getattr(args, "subcommand", None) in ("measure", "pairwise")
    parquet = " Or save the table as Parquet, and pass --out-of-core." * has_out_of_core
    return f"Use {', '.join(ways)} or a machine with more.{parquet}"


class _StatusLine(event.Listener):
    """A line on the terminal with the `step` that the command is at, and the time it has run."""

    def __init__(self) -> None:
        self.step, self._compiling = "working", 0
        self._bar: Any = None

    @contextmanager
    def shown(self) -> Iterator["_StatusLine"]:
        """The line appears after a second, or as soon as a kernel is compiled."""
        # tqdm's own lock holds a semaphore, which a process that a signal ends would leave behind.
        tqdm.set_lock(threading.RLock())
        if not on_terminal():
            yield self
            return
        ended = threading.Event()

        def tick() -> None:
            while not ended.wait(_TICK_SECONDS):
                self._draw()

        form = "gridcop: {desc} [{elapsed}]"
        with progress_bar(bar_format=form, miniters=0, mininterval=0) as self._bar:
            (ticker := threading.Thread(target=tick, daemon=True)).start()
            try:
                with event.install_listener("numba:compile", self):
                    yield self
            finally:
                ended.set()
                ticker.join(_TICK_SECONDS)

    def on_start(self, compilation: Any) -> None:
        if _is_our_kernel(compilation):
            self._compiling += 1
            self._bar.delay = 0
            self._draw()

    def on_end(self, compilation: Any) -> None:
        self._compiling -= _is_our_kernel(compilation)

    def _draw(self) -> None:
        self._bar.desc = f"{self.step}, {_COMPILING}" if self._compiling else self.step
        self._bar.update(0)


def _is_our_kernel(compilation: Any) -> bool:
    return bool(compilation.data["dispatcher"].py_func.__module__.startswith("gridcop."))
