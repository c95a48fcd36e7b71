"""Putting the add-in where Excel loads it for this user, checking it, and taking it away.

The add-in finds its Python in xlwings' settings file: lines of "NAME","value" in the code page.
"""

import csv
import sys
from importlib import metadata, util
from pathlib import Path

from . import server, windows, xlam
from .server import PROJECT, user_folder
from .windows import replacing

# Good, bad, or (None) a warning.
Finding = tuple[bool | None, str]

_INTERPRETER = "INTERPRETER_WIN"
_INSTALL = "Double-click install-excel.cmd, or run: gridcop-excel install"
_AFRESH = "Close Excel, delete the folder .venv and install again."


def addin_path() -> Path:
    """In XLSTART, which Excel trusts and opens at every start."""
    return windows.folder("APPDATA") / "Microsoft" / "Excel" / "XLSTART" / xlam.FILE_NAME


def install() -> list[str]:
    addin = addin_path()
    met, finding = _requirements()
    if not met:
        raise RuntimeError(finding)
    if addin.exists() and not xlam.is_ours(addin):
        raise RuntimeError(f"{addin} is not gridcop's add-in. Move it away and try again.")
    python = windows.spelled_for_vba(Path(sys.executable))
    xlam.build(addin, _respelled_settings())
    _set_interpreter(python)
    server.remove_logs(server.user_folder())
    return [
        f"Installed the Excel add-in: {addin}",
        f"It runs {sys.executable}",
        "Restart Excel to load it.",
    ]


def uninstall() -> list[str]:
    addin, lines = addin_path(), []
    if addin.exists() and xlam.is_ours(addin):
        with windows.unless_locked(addin):
            addin.unlink()
        lines.append(f"Removed the Excel add-in: {addin}")
    elif addin.exists():
        lines.append(f"Left {addin} alone: it is not gridcop's add-in.")
    server.remove_logs(server.user_folder())
    if _interpreter() is not None:
        _set_interpreter(None)
        lines.append(f"Removed its setting from {_settings_path()}")
    return lines or ["The Excel add-in is not installed."]


def diagnose() -> list[Finding]:
    """Whether each link from Excel to Python holds, and what mends it."""
    if not windows.is_available():
        missing = "Excel for Windows was not found. The formulas also run in LibreOffice."
        return [(False, missing), *_from_the_store()]
    findings: list[Finding] = [(True, "Excel is installed."), *_from_the_store()]
    findings.append(_requirements())
    for check in (_check_addin, _check_interpreter):
        try:
            findings.append(check())
        except (RuntimeError, OSError) as error:
            findings.append((False, str(error)))
    if all(good is not False for good, _ in findings):
        findings += [_check_server(), *_last_start()]
    return findings


def _requirements() -> tuple[bool, str]:
    packages = {"xlwings": "xlwings", "pyopenvba": "pyOpenVBA", "win32com": "pywin32"}
    if missing := [name for module, name in packages.items() if not util.find_spec(module)]:
        return False, f"The Excel add-in needs {' and '.join(missing)}: {xlam.GET_EXTRA}."
    if server.find_dll(Path(sys.executable)):
        return True, f"xlwings {metadata.version('xlwings')} and its DLL are in place."
    finding = (
        f"xlwings' DLL is not beside {sys.executable}, as happens with pip install --user. "
        f"Make and activate an environment (python -m venv), then {xlam.GET_EXTRA}."
    )
    return False, finding


def _from_the_store() -> list[Finding]:
    """xlwings' users report that neither can connect to the other program."""
    found = {
        "Excel": (windows.has_store_office(), "Office from office.com"),
        "Python": ("WindowsApps" in Path(sys.base_prefix).parts, "Python from python.org"),
    }
    return [
        (None, f"{name} is from the Microsoft Store, with which formulas often fail. Use {other}.")
        for name, (is_so, other) in found.items()
        if is_so
    ]


def _check_addin() -> Finding:
    addin = addin_path()
    if not addin.exists():
        return False, f"The Excel add-in is not installed. {_INSTALL}"
    if not xlam.is_ours(addin):
        return False, f"{addin} is not gridcop's add-in. Move it away. {_INSTALL}"
    if not xlam.is_current(addin, _respelled_settings()):
        return False, f"The Excel add-in is from another version of gridcop or xlwings. {_INSTALL}"
    return True, f"The Excel add-in is up to date: {addin}"


def _check_interpreter() -> Finding:
    python = _interpreter()
    if python is None:
        return False, f"{_settings_path()} names no Python. {_INSTALL}"
    if not Path(python).exists():
        return False, f"The Excel add-in runs {python}, which is gone. {_INSTALL}"
    # By folder, since two environments can link to one program.
    if not Path(python).parent.samefile(Path(sys.executable).parent):
        return False, f"The Excel add-in runs another Python, {python}. {_INSTALL}"
    return True, f"The Excel add-in runs this Python, {python}"


def _check_server() -> Finding:
    try:
        server.try_server(str(_interpreter()), server.user_folder())
    except RuntimeError as error:
        return False, f"The Excel add-in's Python does not work: {error} {_AFRESH}"
    return True, "The Excel add-in's Python starts, and computes a formula."


def _last_start() -> list[Finding]:
    return [
        (None, f"Excel's last start of Python failed: {server.last_line(log)} (log: {log})")
        for log in server.logs(server.user_folder())[-1:]
        if server.CONNECTED not in server.log_lines(log)
    ]


def _settings_path() -> Path:
    return user_folder() / f"{PROJECT}.conf"


def _respelled_settings() -> str | None:
    """The path of the settings, if VBA cannot spell the profile's usual name."""
    profile = windows.folder("USERPROFILE")
    spelled = windows.spelled_for_vba(profile)
    if spelled == str(profile):
        return None
    return str(spelled / _settings_path().relative_to(profile))


def _interpreter() -> str | None:
    return next(filter(None, map(_interpreter_in, _settings_lines())), None)


def _set_interpreter(python: str | None) -> None:
    """Set or remove the _interpreter. The user's other settings stay."""
    lines = [line for line in _settings_lines() if _interpreter_in(line) is None]
    if python is not None:
        lines.insert(0, f'"{_INTERPRETER}","{python}"'.encode(windows.code_page()))
    path = _settings_path()
    if lines:
        with replacing(path) as draft:
            draft.write_bytes(b"".join(line + b"\r\n" for line in lines))
    elif path.exists():
        path.unlink()
        if not any(path.parent.iterdir()):
            path.parent.rmdir()


def _settings_lines() -> list[bytes]:
    """Without blank lines, at which VBA's Input would read past the end."""
    path = _settings_path()
    content = path.read_bytes() if path.exists() else b""
    return [line for line in content.removeprefix(b"\xef\xbb\xbf").splitlines() if line.strip()]


def _interpreter_in(line: bytes) -> str | None:
    text = line.decode(windows.code_page(), "replace")
    name, *values = next(csv.reader([text], skipinitialspace=True))
    return "".join(values[:1]) if name.upper() == _INTERPRETER else None
