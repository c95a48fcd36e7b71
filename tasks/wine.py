"""Wine with a Windows Python, from Debian and conda-forge, in a folder of their own."""

import os
import platform
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from .debian import install_packages
from .processes import INSTALLATION, QUERY, ROOT, run

PYTHON = "3.11"  # later ones abort under Wine 8
# Without the preloader, about one process in a few thousand fails to start.
_PACKAGES = ["wine", "wine64", "wine64-preloader"]


class UnavailableError(Exception):
    """Wine or conda-forge cannot be had here."""


class Wine:
    classes = "HKCR"  # Wine does not show the user's own classes there

    def __init__(self, folder: Path) -> None:
        self.python, self.drive = folder / "python" / "python.exe", folder / "prefix" / "drive_c"
        self.environment = {
            # Without what names this system's files, such as pip's settings.
            **{name: os.environ[name] for name in ("PATH", "HOME", "CI") if name in os.environ},
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            # No .NET, browser or debugger. NumPy needs the ucrtbase that comes with Python.
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe=d;ucrtbase=n,b",
        }

    def spelled(self, path: Path) -> str:
        """Windows' name for a path on the drive."""
        return str(PureWindowsPath("C:/", path.relative_to(self.drive)))

    def run(self, command: list[str], timeout: int, **variables: str) -> int:
        """Python needs a pipe for its output, and Wine's services keep that open after it."""
        with subprocess.Popen(
            [_loader(), *command],
            cwd=ROOT,
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            assert process.stdout
            relay = threading.Thread(
                target=_relay, args=[os.dup(process.stdout.fileno())], daemon=True
            )
            relay.start()
            try:
                return process.wait(timeout)
            except subprocess.TimeoutExpired:
                print(f"Stopped after {timeout} seconds: {' '.join(command)}", file=sys.stderr)
                return 1
            finally:
                process.kill()
                relay.join(1)


@contextmanager
def started(folder: Path) -> Iterator[Wine]:
    """A new Windows 10, whose processes all end afterwards."""
    if not shutil.which("micromamba"):
        raise UnavailableError("a Windows Python comes from conda-forge, which takes micromamba")
    if platform.machine() != "x86_64":
        raise UnavailableError("Wine runs a Windows Python on x86-64 processors only")
    install_packages("Wine", _PACKAGES)
    if not shutil.which("wine"):
        raise UnavailableError("Wine is not installed")
    wine = Wine(folder)
    create = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(wine.python.parent)]
    create += ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
    if run([*create, f"python={PYTHON}"], INSTALLATION):
        raise UnavailableError("conda-forge did not deliver a Windows Python")
    try:
        # The null driver has windows, but needs no display.
        key = r"HKCU\Software\Wine\Drivers"
        drivers = ["reg", "add", key, "/v", "Graphics", "/d", "null", "/f"]
        if wine.run(["winecfg", "-v", "win10"], 5 * QUERY) or wine.run(drivers, QUERY):
            sys.exit("Wine is installed, but does not start.")
        run(["wineserver", "--wait"], QUERY, env=wine.environment)
        yield wine
    finally:
        run(["wineserver", "--kill"], QUERY, env=wine.environment)  # of this prefix alone
        run(["wineserver", "--wait"], QUERY, env=wine.environment)


def _loader() -> str:
    """Debian's `wine` is a script that complains of the missing 32-bit half at each call."""
    return shutil.which("wine64", path="/usr/lib/wine") or "wine"


def _relay(pipe: int) -> None:
    with open(pipe, "rb", buffering=0) as output:
        while chunk := output.read(65536):
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
