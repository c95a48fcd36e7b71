"""The subcommands. Each one's docstring is its help, and a failure is an exception."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from gridcop import _frontend

from .hosts import CALC, EXCEL, HOSTS, Host, present
from .report import Findings


def install(args: Namespace) -> None:
    """Add the formulas to Excel, to LibreOffice Calc, or to both."""
    hosts = present(args.host)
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

    _raise(_try_each(present(args.host), remove))


def doctor(args: Namespace) -> None:
    """Check the installation, and name what is missing."""
    print(f"gridcop {version('gridcop')} in {sys.executable}")

    def examine(host: Host) -> None:
        print(host.name)
        if Findings().problems(host.ready().diagnose()):
            raise RuntimeError("not ready; see the lines marked PROBLEM.")

    _raise(_try_each(present(args.host), examine))


def selftest(args: Namespace) -> None:
    """Try the formulas and the example workbooks in your spreadsheet program, with a report."""
    from .._examples import example_workbooks
    from .._selftest import check_workbook

    report = Findings()

    def test(host: Host) -> None:
        program, options = host.ready(), {"installed": True} if host is CALC else {}
        recalculate = partial(program.recalculate, timeout=args.timeout, **options)
        report.say(host.name)
        failed = report.problems(program.diagnose())
        for path in example_workbooks():
            outcome = check_workbook(path, recalculate)
            report.say(f"  {'ok' if outcome.passed else 'FAILED':7} {path.name}: {outcome}")
            failed += not outcome.passed
        if host is EXCEL:
            failed += report.problems(program.probe(args.timeout))
        if failed:
            raise RuntimeError(f"{failed} of the checks failed.")

    failures = _try_each(present(args.host), test)
    try:
        report.write(args.report, failures)
        print(f"The report, which names folders but no data, is in {args.report.resolve()}")
    except OSError as error:
        print(f"The report could not be written: {error} Choose another --report.")
    _raise(failures)
    print("Passed.")


def examples(args: Namespace) -> None:
    """Copy the example workbooks into a folder."""
    from .._examples import example_workbooks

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
    hosts = [HOSTS[args.host]] if args.host else list(HOSTS.values())
    args.out.mkdir(parents=True, exist_ok=True)
    _raise(_try_each(hosts, lambda host: print(host.ready().build(args.out))))


def reference(args: Namespace) -> None:
    """Print the function reference, as Markdown."""
    from .._reference import reference_page

    if args.out is None:
        print(reference_page(), end="")
    else:
        _frontend.write_whole(args.out, reference_page().encode("utf-8"))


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
