"""The `gridcop-excel` command. A subcommand's docstring is its help, and it fails by raising.

The command must start where numpy and numba do not load, so all else is imported when it is used.
"""

import math
import platform
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gridcop import _frontend

_VERDICTS = {True: "ok", None: "WARNING", False: "PROBLEM"}
_PACKAGES = ("gridcop", "numpy", "scipy", "numba", "xlwings", "pywin32", "pyopenvba")


@dataclass(frozen=True)
class Host:
    """A spreadsheet program that can host the formulas.

    `requires` are the packages of the extra "excel" that building or driving it takes.
    """

    name: str
    module: str
    requires: tuple[str, ...] = ()

    def load(self) -> Any:
        return import_module(f"gridcop_excel.{self.module}")

    def ready(self) -> Any:
        """As `load`, but a missing package is named first."""
        if missing := [package for package in self.requires if find_spec(package) is None]:
            raise RuntimeError(
                f"the {self.name} add-in needs {' and '.join(missing)}, from the extra 'excel'. "
                'In gridcop\'s folder, run: pip install ".[excel]"'
            )
        return self.load()


EXCEL = Host("Excel", "_excel", ("xlwings", "pyopenvba"))
CALC = Host("LibreOffice Calc", "_calc")
_HOSTS = {"excel": EXCEL, "calc": CALC}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 for a failure, or 2 for a fault in the flags."""
    program = _frontend.Command(
        "gridcop-excel",
        "gridcop's worksheet formulas, for Excel and LibreOffice Calc.",
        "start with: gridcop-excel install",
    )
    subcommands = install, uninstall, doctor, selftest, examples, recalc, build, reference
    flag = {subcommand: program.add(subcommand).add_argument for subcommand in subcommands}
    for each in (install, uninstall, doctor, selftest, build):
        flag[each]("--host", choices=_HOSTS, type=str.lower, help="this program only")
    for each in (examples, build):
        flag[each]("--out", type=Path, required=True, metavar="DIR", help="the folder")
    flag[recalc]("workbook", type=Path, metavar="IN.xlsx", help="it is never changed")
    flag[recalc]("--out", type=Path, required=True, metavar="OUT.xlsx", help="the result")
    for each in (selftest, recalc):
        flag[each](
            "--timeout",
            type=_seconds,
            default=600.0,
            metavar="SECONDS",
            help="give up on a workbook after this long (default: 600)",
        )
    flag[selftest](
        "--report",
        type=Path,
        default=Path("gridcop-selftest.txt"),
        metavar="FILE",
        help="where to write the report (default: gridcop-selftest.txt)",
    )
    flag[reference]("--out", type=Path, metavar="FILE", help="write it to a file")
    return program.main(argv, (RuntimeError, OSError, ValueError, ImportError))


def install(args: Namespace) -> None:
    """Add the formulas to Excel, to LibreOffice Calc, or to both."""
    hosts = _present(args.host)
    failures = _try_each(hosts, lambda host: print(*host.ready().install(), sep="\n"))
    if len(failures) < len(hosts):
        print("Compiling the formulas, so that none is slow at first. This can take minutes.")
        _frontend.warm_up(partial(print, " ", flush=True))
    _raise(failures)
    print("Added. Once your spreadsheet program is restarted, try =COP_RHO(A:A, B:B).")


def uninstall(args: Namespace) -> None:
    """Remove the formulas again."""

    def remove(host: Host) -> None:
        print(*(host.load().uninstall() or [f"Nothing to remove from {host.name}."]), sep="\n")

    _raise(_try_each(_present(args.host), remove))


def doctor(args: Namespace) -> None:
    """Check the installation, and name what is missing."""
    print(f"gridcop {metadata.version('gridcop')} in {sys.executable}")

    def examine(host: Host) -> None:
        print(host.name)
        if _Findings().problems(host.ready().diagnose()):
            raise RuntimeError("not ready; see the lines marked PROBLEM.")

    _raise(_try_each(_present(args.host), examine))


def selftest(args: Namespace) -> None:
    """Try the formulas and the example workbooks in your spreadsheet program, with a report."""
    from gridcop_excel._selftest import check_workbook, example_workbooks

    findings = _Findings()

    def test(host: Host) -> None:
        program, options = host.ready(), {"installed": True} if host is CALC else {}
        recalculate = partial(program.recalculate, timeout=args.timeout, **options)
        findings.say(host.name)
        failed = findings.problems(program.diagnose())
        for path in example_workbooks():
            outcome = check_workbook(path, recalculate)
            findings.say(f"  {'ok' if outcome.passed else 'FAILED':7} {path.name}: {outcome}")
            failed += not outcome.passed
        if host is EXCEL:
            failed += findings.problems(program.probe(args.timeout))
        if failed:
            raise RuntimeError(f"{failed} of the checks failed.")

    failures = _try_each(_present(args.host), test)
    try:
        findings.write(args.report, failures)
        print(f"The report, which names folders but no data, is in {args.report.resolve()}")
    except OSError as error:
        print(f"The report could not be written: {error} Choose another --report.")
    _raise(failures)
    print("Passed.")


def examples(args: Namespace) -> None:
    """Copy the example workbooks into a folder."""
    from gridcop_excel._selftest import example_workbooks

    copies = {path: args.out / path.name for path in example_workbooks()}
    for source, copy in copies.items():
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise FileExistsError(f"{copy} exists and differs. Move it, or choose another --out.")
    args.out.mkdir(parents=True, exist_ok=True)
    for source, copy in copies.items():
        if not copy.exists():
            _frontend.write_whole(copy, source.read_bytes())
        print(copy)


def recalc(args: Namespace) -> None:
    """Recalculate a workbook in LibreOffice Calc, without a window."""
    CALC.ready().recalculate(args.workbook, args.out, timeout=args.timeout)
    print(args.out)


def build(args: Namespace) -> None:
    """Write the add-ins, gridcop.xlam and gridcop.oxt, without installing them."""
    hosts = [_HOSTS[args.host]] if args.host else list(_HOSTS.values())
    args.out.mkdir(parents=True, exist_ok=True)
    _raise(_try_each(hosts, lambda host: print(host.ready().build(args.out))))


def reference(args: Namespace) -> None:
    """Print the function reference, as Markdown."""
    from gridcop_excel._reference import reference_page

    if args.out is None:
        print(reference_page(), end="")
    else:
        _frontend.write_whole(args.out, reference_page().encode("utf-8"))


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _present(choice: str | None) -> list[Host]:
    """The host that was asked for, or else those on this computer."""
    if choice:
        return [_HOSTS[choice]]
    if found := [host for host in _HOSTS.values() if host.load().is_available()]:
        return found
    raise RuntimeError(
        "found neither Excel for Windows nor a complete LibreOffice Calc. The formulas need one "
        "of them: desktop Excel from office.com, or on a Mac or Linux, Calc. If you have Calc, "
        "this says what it lacks: gridcop-excel doctor --host calc"
    )


def _try_each(hosts: list[Host], action: Callable[[Host], None]) -> list[str]:
    """Trouble with one program does not hold up the other."""
    failures = []
    for host in hosts:
        try:
            action(host)
        except (RuntimeError, OSError) as error:
            failures.append(f"{host.name}: {error}")
    return failures


def _raise(failures: list[str]) -> None:
    if failures:
        raise RuntimeError(" ".join(failures))


class _Findings:
    """Findings, on the screen and in a report that a user can send in."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def say(self, line: str) -> None:
        print(line, flush=True)
        self.lines.append(line)

    def problems(self, findings: Iterable[tuple[bool | None, str]]) -> int:
        """Say each finding as it comes, and count the bad ones."""
        count = 0
        for good, finding in findings:
            self.say(f"  {_VERDICTS[good]:7} {finding}")
            count += good is False
        return count

    def write(self, path: Path, failures: list[str]) -> None:
        versions = (f"{name} {found}" for name in _PACKAGES if (found := _version(name)))
        head = [
            f"gridcop-excel selftest, {datetime.now():%Y-%m-%d %H:%M}",
            f"{platform.platform()}, Python {platform.python_version()} in {sys.executable}",
            ", ".join(versions),
        ]
        lines = [*head, "", *self.lines, "", *failures, "Failed." if failures else "Passed.", ""]
        _frontend.write_whole(path, "\n".join(lines).encode("utf-8", "backslashreplace"))


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""
