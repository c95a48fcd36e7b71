"""Finding LibreOffice, checking that it can run, and running it for a limited time."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from .extension import driver_files

GET_CALC = (
    "Install it from libreoffice.org, or on Debian and Ubuntu: "
    "sudo apt-get install libreoffice-calc python3-uno"
)
_SYSTEM_PYTHON = Path("/usr/bin/python3")


class TimeLimitError(RuntimeError):
    """LibreOffice was stopped because its time was up."""


def find() -> Path | None:
    named = [shutil.which(name) for name in ("soffice", "libreoffice")]
    programs = [os.environ.get(name) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
    bundle = "Applications/LibreOffice.app/Contents/MacOS/soffice"
    places = [
        *(Path(path) for path in named if path),
        *(Path(folder, "LibreOffice/program/soffice.exe") for folder in programs if folder),
        Path("/", bundle),
        Path.home() / bundle,
        *sorted(Path("/opt").glob("libreoffice*/program/soffice"), reverse=True),
    ]
    return next((path.resolve() for path in places if path.is_file()), None)


def missing_part() -> str | None:
    """Linux distributions package Calc and its Python support apart from the program."""
    program = find()
    if program is None:
        return "LibreOffice"
    if sys.platform == "linux" and program.with_name("soffice.bin").exists():
        parts = {
            "libsclo.so": "LibreOffice Calc",
            "pythonloader.py": "LibreOffice's Python support",
        }
        return next((p for file, p in parts.items() if not program.with_name(file).exists()), None)
    return None


def is_available() -> bool:
    return missing_part() is None


def require() -> Path:
    program = find()
    if program is None or not is_available():
        raise RuntimeError(f"{missing_part()} is not installed. {GET_CALC}")
    return program


def terminal_warnings() -> list[str]:
    """A warning if Calc would crash when started from this terminal.

    A Linux distribution's LibreOffice embeds the system's Python, which looks for its library
    beside the first python3 on the PATH. If another Python of the same version is there, as from
    pyenv or conda or in a venv made from one, it loads that one's modules and aborts.
    """
    program, first = find(), shutil.which("python3")
    if sys.platform != "linux" or not (program and first) or program.with_name("python").exists():
        return []
    system, other = _SYSTEM_PYTHON.resolve(), _python_home(Path(first))
    if other == system.parents[1] or not (other / "lib" / system.name / "os.py").exists():
        return []
    return [
        f"Calc can crash if you start it from this terminal, whose python3 is from {other}. "
        f"Start it from the desktop, or as: PATH={_SYSTEM_PYTHON.parent}:$PATH soffice --calc"
    ]


def _python_home(python: Path) -> Path:
    """The folder that holds an interpreter's library. A venv names that of its base."""
    settings = python.parent.parent / "pyvenv.cfg"
    text = settings.read_text(encoding="utf-8") if settings.exists() else ""
    home = re.search(r"^home\s*=\s*(.+)", text, re.MULTILINE)
    return (Path(home[1].strip(), python.name) if home else python).resolve().parent.parent


def user_profile() -> Path:
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "LibreOffice", "4")
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/LibreOffice/4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice", "4")


def bootstrap(name: str, path: Path) -> str:
    """The flag that sets one of LibreOffice's bootstrap variables to a path."""
    return f"-env:{name}={path.absolute().as_uri()}"


def unpack(files: dict[str, str], folder: Path) -> Path:
    """Lay out a component, and return the file through which one run of Calc can load it."""
    listing = "UNO_SERVICES=$ORIGIN/gridcop.components\n"
    if "types.idl" in files:
        listing += "UNO_TYPES=$ORIGIN/types.idl\n"
    for name, text in {**files, "unorc": f"[Bootstrap]\n{listing}"}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "unorc"


def run_job(task: str, scratch: Path, options: list[str], timeout: float, **arguments: Any) -> Any:
    """Call one method of the driver in a headless LibreOffice."""
    job, answer = scratch / "job.json", scratch / "answer.json"
    request = {"task": task, "timeout": timeout, "arguments": arguments}
    job.write_text(json.dumps(request), encoding="utf-8")
    driver = bootstrap("PKG_SharedUnoFile", unpack(driver_files(), scratch / "driver"))
    command = [str(require()), *options, driver, "--headless", "--norestore", "--nolockcheck"]
    temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    environment = {"GRIDCOP_CALC_JOB": str(job), **temporary}
    _, said = run([*command, "service:org.gridcop.Driver?run"], scratch, timeout, environment)
    if not answer.exists():
        raise RuntimeError(f"LibreOffice stopped before it had finished. {said}".strip())
    reply = json.loads(answer.read_text(encoding="utf-8"))
    if "failure" in reply:
        raise RuntimeError(" ".join(reply["failure"].split()))
    return reply["result"]


def run(
    command: list[str], scratch: Path, timeout: float, variables: dict[str, str]
) -> tuple[int, str]:
    """The exit status and what the program said, on one line. None of its processes is left."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
    if sys.platform != "win32":
        # The system's Python must come first: see `terminal_warnings`.
        environment["PATH"] = os.pathsep.join(["/usr/bin", environment.get("PATH", os.defpath)])
    log = scratch / "log.txt"
    with log.open("wb") as stream:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            env=environment | variables,
            start_new_session=True,
        )
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise TimeLimitError(f"LibreOffice did not finish in {timeout:g} seconds.") from None
        finally:
            _end(process)
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
    return status, " ".join(" ".join(s for s in lines if "java" not in s.lower()).split())[-300:]


def _end(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        tree = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(tree, capture_output=True, timeout=60)
    process.wait()
