"""Putting the add-in where Excel loads it for this user, taking it away, and checking it."""

import sys
from importlib import metadata, util
from pathlib import Path

from . import settings, windows, xlam

_INSTALL = "Run: gridcop-excel install"


def location() -> Path:
    """In XLSTART, which Excel trusts and opens at every start."""
    return windows.folder("APPDATA") / "Microsoft" / "Excel" / "XLSTART" / xlam.FILE_NAME


def install() -> list[str]:
    addin = location()
    for ok, finding in _requirements():
        if not ok:
            raise RuntimeError(finding)
    if addin.exists() and not xlam.is_ours(addin):
        raise RuntimeError(f"{addin} is not gridcop's add-in. Move it away and try again.")
    python = windows.spelled_for_vba(Path(sys.executable))
    xlam.build(addin, _respelled_settings())
    settings.set_interpreter(python)
    return [
        f"Installed the Excel add-in: {addin}",
        f"It runs {sys.executable}",
        "Restart Excel to load it.",
    ]


def uninstall() -> list[str]:
    addin, lines = location(), []
    if addin.exists() and xlam.is_ours(addin):
        with xlam.unless_locked(addin):
            addin.unlink()
        lines.append(f"Removed the Excel add-in: {addin}")
    elif addin.exists():
        lines.append(f"Left {addin} alone: it is not gridcop's add-in.")
    if settings.interpreter() is not None:
        settings.set_interpreter(None)
        lines.append(f"Removed its setting from {settings.location()}")
    return lines or ["The Excel add-in is not installed."]


def diagnose() -> list[tuple[bool, str]]:
    """Whether each link from Excel to Python holds, and what mends it."""
    if not windows.is_available():
        return [(False, "Excel for Windows was not found. The formulas also run in LibreOffice.")]
    findings = [(True, "Excel is installed."), *_requirements()]
    for check in (_check_addin, _check_interpreter):
        try:
            findings.append(check())
        except (RuntimeError, OSError) as error:
            findings.append((False, str(error)))
    return findings


def _requirements() -> list[tuple[bool, str]]:
    packages = {"xlwings": "xlwings", "pyopenvba": "pyOpenVBA", "win32com": "pywin32"}
    if missing := [name for module, name in packages.items() if not util.find_spec(module)]:
        return [(False, f"The Excel add-in needs {' and '.join(missing)}: {xlam.GET_EXTRA}.")]
    version = metadata.version("xlwings")
    # The two folders in which xlwings' VBA looks.
    folders = Path(sys.executable).parents[:2]
    if any((f / f"xlwings{bits}-{version}.dll").exists() for f in folders for bits in (32, 64)):
        return [(True, f"xlwings {version} and its DLL are in place.")]
    finding = (
        f"xlwings' DLL is not beside {sys.executable}, as happens with pip install --user. "
        f"Make and activate an environment (python -m venv), then {xlam.GET_EXTRA}."
    )
    return [(False, finding)]


def _respelled_settings() -> str | None:
    """The path of the settings, if VBA cannot spell the profile's usual name."""
    profile = windows.folder("USERPROFILE")
    spelled = windows.spelled_for_vba(profile)
    if spelled == str(profile):
        return None
    return str(spelled / settings.location().relative_to(profile))


def _check_addin() -> tuple[bool, str]:
    addin = location()
    if not addin.exists():
        return False, f"The Excel add-in is not installed. {_INSTALL}"
    if not xlam.is_ours(addin):
        return False, f"{addin} is not gridcop's add-in. Move it away. {_INSTALL}"
    if not xlam.is_current(addin, _respelled_settings()):
        return False, f"The Excel add-in is from another version of gridcop or xlwings. {_INSTALL}"
    return True, f"The Excel add-in is up to date: {addin}"


def _check_interpreter() -> tuple[bool, str]:
    python = settings.interpreter()
    if python is None:
        return False, f"{settings.location()} names no Python. {_INSTALL}"
    if not Path(python).exists():
        return False, f"The Excel add-in runs {python}, which is gone. {_INSTALL}"
    # By folder, since two environments can link to one program.
    if not Path(python).parent.samefile(Path(sys.executable).parent):
        return False, f"The Excel add-in runs another Python, {python}. {_INSTALL}"
    return True, f"The Excel add-in runs this Python, {python}"
