"""What our three commands share: subcommands, exit statuses, failures as one line, and signals."""

import _thread
import argparse
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from typing import Any, NoReturn

from gridcop import __version__
from gridcop._wording import escaped, escaped_lines

_NO_MEMORY = (
    "there is not enough memory. Ask for less, such as fewer rows, columns or scenarios, or close "
    "other programs."
)
_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_REPEAT_SECONDS = 0.05

_received: list[int] = []  # the signals that the running command has had


class Command:
    """A program with subcommands. `description` and `epilog` surround their list in its help."""

    def __init__(self, name: str, description: str, epilog: str) -> None:
        self._parser = _Parser(prog=name, description=description, epilog=epilog)
        self._parser.add_argument("--version", action="version", version=f"gridcop {__version__}")
        self._subcommands = self._parser.add_subparsers(
            title="commands", metavar="COMMAND", required=True
        )

    def add(
        self, run: Callable[[argparse.Namespace], None], name: str = "", summary: str = ""
    ) -> argparse.ArgumentParser:
        """Add a subcommand, by default with the name and docstring of `run`. Gives its parser."""
        summary = summary or run.__doc__ or ""
        parser = self._subcommands.add_parser(
            name or run.__name__, help=summary, description=summary
        )
        parser.set_defaults(run=run)
        return parser

    def warn(self, message: str) -> None:
        _print_diagnostic(self._parser.prog, "warning", message)

    def main(
        self,
        argv: Sequence[str] | None,
        expected: tuple[type[Exception], ...],
        reword: Callable[[Exception, argparse.Namespace], str] = lambda error, args: str(error),
    ) -> int:
        """Run a subcommand. The status is 0, 1 for a failure, or 2 for a fault in the flags.

        `reword` gives the line for an `expected` error. Any other is reported as a bug, or raised
        if GRIDCOP_DEBUG is set. An `argv` of None takes the arguments of the process, which a
        signal then ends.
        """
        return until_signal(lambda: self._run(argv, expected, reword), argv is None)

    def _run(
        self,
        argv: Sequence[str] | None,
        expected: tuple[type[Exception], ...],
        reword: Callable[[Exception, argparse.Namespace], str],
    ) -> int:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # Windows gives a pipe or a file its local code page, which lacks most letters.
                keep = stream.isatty() or os.environ.get("PYTHONIOENCODING")
                encoding = stream.encoding if keep else "utf-8"
                stream.reconfigure(
                    encoding=encoding, errors="backslashreplace", line_buffering=True
                )
        args = argparse.Namespace(words=sys.argv[1:] if argv is None else [*argv])
        try:
            self._parser.parse_args(argv, args)
            with redirect_stdout(sys.stdout and _EscapingStream(sys.stdout)):
                args.run(args)
        except SystemExit as stop:
            return int(stop.code or 0)
        except BrokenPipeError:
            # The reader has gone. Without this, Python's last flush would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except KeyboardInterrupt:
            return 130
        except expected as error:
            message = reword(error, args)
        except MemoryError:
            message = _NO_MEMORY
        except Exception as error:
            if os.environ.get("GRIDCOP_DEBUG"):
                raise
            message = f"unexpected {error!r:.200}. Set GRIDCOP_DEBUG=1 for a traceback to report."
        else:
            return 0
        _print_diagnostic(self._parser.prog, "error", message)
        return 1


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _print_diagnostic(self.prog.split()[0], "error", f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


class _EscapingStream:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(escaped_lines(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _print_diagnostic(program: str, kind: str, message: str) -> None:
    if not _received:  # a failure after a signal is only its consequence
        line = escaped(message.replace("\r\n", "\n").rstrip("\n").replace("\n", " "))
        print(f"{program}: {kind}: {line}", file=sys.stderr)


def until_signal(work: Callable[[], int], is_process: bool) -> int:
    """The status of `work`, or 128 plus the number of the signal that stopped it.

    Ctrl-C, SIGTERM and SIGHUP each raise `KeyboardInterrupt`, so that unfinished files are removed
    and child processes ended on the way out. Within numba, an import or a destructor, that error
    may be turned into another or dropped. So the signal is sent again until the work has ended.

    If `is_process`, a signal ends the process without waiting for its other threads.
    """
    usual = signal.SIG_DFL, signal.default_int_handler  # a signal that nohup ignores stays ignored
    before = {s: handler for s in _SIGNALS if (handler := signal.getsignal(s)) in usual}
    if not before or threading.current_thread() is not threading.main_thread():
        return work()
    working, report, main_thread = True, sys.unraisablehook, threading.get_ident()
    ended, repeating = threading.Event(), threading.Lock()

    def repeat() -> None:
        with repeating:
            while not ended.wait(_REPEAT_SECONDS):
                if sys.platform == "win32":
                    _thread.interrupt_main(signal.Signals(_received[0]))
                else:  # a real signal also interrupts a blocking call
                    signal.pthread_kill(main_thread, _received[0])

    def stop(number: int, frame: Any) -> None:
        is_cleaning_up = bool(_received) and sys.exc_info()[0] is not None
        if not _received:
            _received.append(number)
            _thread.start_new_thread(repeat, ())  # `threading` takes locks, which may be held
        if working and not is_cleaning_up:
            raise KeyboardInterrupt

    sys.unraisablehook = lambda dropped: None if _received else report(dropped)
    try:
        for number in before:
            signal.signal(number, stop)
        status = work()
        working = False
    except BaseException:
        working = False
        if not _received:
            raise
    finally:
        if _received and is_process:
            with suppress(OSError, AttributeError):  # the terminal may be gone
                sys.stdout.flush()
            os._exit(128 + _received[0])
        ended.set()
        with repeating:
            for number, handler in before.items():
                signal.signal(number, handler)
        sys.unraisablehook = report
    return 128 + _received.pop() if _received else status
