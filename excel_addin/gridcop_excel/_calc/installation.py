"""The add-in in the user's own LibreOffice profile."""

import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from . import soffice
from .extension import IDENTIFIER, SETTINGS, addin_files, build
from .office.pipe import Worker, WorkerError

_TIMEOUT = 180
_INSTALL = "Run: gridcop-excel install"


def installed_copy() -> Path | None:
    """The unpacked add-in. Removed copies linger on disk, but not in the registration."""
    cache = soffice.user_profile() / "user/uno_packages/cache"
    listing = cache / "registry/com.sun.star.comp.deployment.component.PackageRegistryBackend/unorc"
    registered = listing.read_text(encoding="utf-8") if listing.exists() else ""
    copies = (path.parents[2] for path in cache.glob(f"uno_packages/*/*/{SETTINGS}"))
    return next((copy for copy in copies if f"/{copy.parent.name}/" in registered), None)


def install() -> list[str]:
    with TemporaryDirectory(prefix="gridcop-") as scratch:
        path = build(Path(scratch))
        _manage(Path(scratch), ["add", "--force", str(path)], "add_extension", url=path.as_uri())
    if installed_copy() is None:
        raise RuntimeError(
            f"LibreOffice did not register the add-in in {soffice.user_profile()}. Run "
            "gridcop-excel build, and add gridcop.oxt under Tools > Extension Manager."
        )
    done = f"Installed the Calc add-in in {soffice.user_profile()}."
    return [done, *_restart_notice(), *soffice.terminal_warnings()]


def uninstall() -> list[str]:
    if installed_copy() is None:
        return ["The Calc add-in was not installed."]
    with TemporaryDirectory(prefix="gridcop-") as scratch:
        _manage(Path(scratch), ["remove", IDENTIFIER], "remove_extension", identifier=IDENTIFIER)
    return [f"Removed the Calc add-in from {soffice.user_profile()}.", *_restart_notice()]


def diagnose() -> list[tuple[bool | None, str]]:
    """Each finding is good, bad, or (None) a warning about something outside the installation."""
    if part := soffice.missing_part():
        return [(False, f"{part} is not installed. {soffice.GET_CALC}")]
    findings: list[tuple[bool | None, str]] = [(True, f"LibreOffice is at {soffice.find()}.")]
    findings += [(None, warning) for warning in soffice.terminal_warnings()]
    copy = installed_copy()
    if copy is None:
        return [*findings, (False, f"The Calc add-in is not installed. {_INSTALL}")]
    command = json.loads((copy / SETTINGS).read_text(encoding="utf-8"))["command"]
    if Path(command[0]).parent != Path(sys.executable).parent:
        findings.append((False, f"The Calc add-in uses another Python, {command[0]}. {_INSTALL}"))
    elif _is_current(copy):
        findings.append((True, f"The Calc add-in is installed in {soffice.user_profile()}."))
    else:
        findings.append((False, f"The Calc add-in is from another version of gridcop. {_INSTALL}"))
    return [*findings, _try_worker(command)]


def _is_current(copy: Path) -> bool:
    def same(name: str, text: str) -> bool:
        found = (copy / name).read_text(encoding="utf-8") if (copy / name).exists() else ""
        if name == SETTINGS:  # python and python3 are one interpreter
            return json.loads(found)["functions"] == json.loads(text)["functions"]
        return found == text

    return all(same(name, text) for name, text in addin_files().items())


def _try_worker(command: list[str]) -> tuple[bool, str]:
    worker = Worker(command, _TIMEOUT)
    column = ([[1.0], [2.0], [3.0]], (3, 1), (0, 0))
    try:
        [[rho]] = worker.ask(("COP_RHO", [column, column]))
    except WorkerError as failure:
        return False, f"{failure} {_INSTALL}"
    finally:
        worker.stop()
    if abs(rho - 1) > 1e-12:
        return False, f"The Calc add-in's Python gives a wrong answer. {_INSTALL}"
    return True, "The Calc add-in's Python evaluates formulas."


def _is_running() -> bool:
    return (soffice.user_profile() / ".lock").exists()


def _restart_notice() -> list[str]:
    return ["Restart LibreOffice for this to take effect."] if _is_running() else []


def _manage(scratch: Path, words: list[str], task: str, **arguments: str) -> None:
    """unopkg serves ordinary users only, so root's profile is left to the extension manager."""
    program = soffice.require()
    if sys.platform != "win32" and os.geteuid() == 0:
        profile = soffice.user_profile()
        if next(p for p in (profile, *profile.parents) if p.exists()).stat().st_uid != 0:
            raise RuntimeError(f"{profile} belongs to another user. Run this without sudo.")
        if _is_running():
            raise RuntimeError(f"Close LibreOffice first. If it is closed, delete {profile}/.lock")
        options = [soffice.bootstrap("UserInstallation", profile)]
        soffice.run_job(task, scratch, options, _TIMEOUT, **arguments)
        return
    unopkg = program.with_name("unopkg.com" if sys.platform == "win32" else "unopkg")
    status, said = soffice.run([str(unopkg), *words], scratch, _TIMEOUT, {})
    if status:
        raise RuntimeError(f"Close LibreOffice and try again. Its installer said: {said}")
