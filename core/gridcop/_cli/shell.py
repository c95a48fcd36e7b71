"""What the commands share: subcommands, exit statuses, and every failure as one line."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from typing import Any, NoReturn

from gridcop import __version__
from gridcop._cli import signals
from gridcop._wording import escaped, escaped_lines

_NO_MEMORY = (
    "there is not enough memory. Ask for less, such as fewer rows, columns or scenarios, or close "
    "other programs."
)


class _EscapingStream:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(escaped_lines(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say(self.prog.split()[0], "error", f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


class Command:
    """A program with subcommands, `--help` and `--version`.

    Parameters
    ----------
    name : str
        What the user types.
    description, epilog : str
        The help above and below the list of subcommands.
    """

    def __init__(self, name: str, description: str, epilog: str) -> None:
        self._parser = _Parser(prog=name, description=description, epilog=epilog)
        self._parser.add_argument("--version", action="version", version=f"gridcop {__version__}")
        self._subcommands = self._parser.add_subparsers(
            title="commands", metavar="COMMAND", required=True
        )

    def add(
        self, run: Callable[[argparse.Namespace], None], name: str = "", summary: str = ""
    ) -> argparse.ArgumentParser:
        """Add a subcommand.

        Parameters
        ----------
        run : callable
            Carries it out, given the parsed flags.
        name, summary : str, optional
            By default the name and the docstring of `run`.

        Returns
        -------
        argparse.ArgumentParser
            The subcommand's parser, to which its flags are added.
        """
        summary = summary or run.__doc__ or ""
        parser = self._subcommands.add_parser(
            name or run.__name__, help=summary, description=summary
        )
        parser.set_defaults(run=run)
        return parser

    def warn(self, message: str) -> None:
        """Print one line on the error stream.

        Parameters
        ----------
        message : str
            The warning.
        """
        _say(self._parser.prog, "warning", message)

    def main(
        self,
        argv: Sequence[str] | None,
        expected: tuple[type[Exception], ...],
        reword: Callable[[Exception, argparse.Namespace], str] = lambda error, args: str(error),
    ) -> int:
        """Run a subcommand, and show any failure as one line.

        Parameters
        ----------
        argv : sequence of str or None
            The arguments. None takes those of the process.
        expected : tuple of type
            The errors that are no bug. Any other is reported as one, and raised if the environment
            variable GRIDCOP_DEBUG is set.
        reword : callable, optional
            Gives the line for an expected error, from the error and the flags.

        Returns
        -------
        int
            The exit status: 0, 1 for a failure, or 2 for a fault in the flags. After Ctrl-C,
            SIGTERM or SIGHUP it is 128 plus the signal's number, and if `argv` is None the process
            ends with it.
        """
        return signals.until_signal(lambda: self._run(argv, expected, reword), argv is None)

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
        _say(self._parser.prog, "error", message)
        return 1


def _say(program: str, kind: str, message: str) -> None:
    if not signals.received:  # or the failure is only what the signal left behind
        line = escaped(message.replace("\r\n", "\n").rstrip("\n").replace("\n", " "))
        print(f"{program}: {kind}: {line}", file=sys.stderr)
