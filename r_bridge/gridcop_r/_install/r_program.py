"""Finding R, and running it in another process."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_MAC_HOMES = (
    "/Library/Frameworks/R.framework/Resources",
    "/opt/homebrew/lib/R",
    "/usr/local/lib/R",
)
_ANSWER = "gridcop-answer:"
# Answers are marked, because a user's .Rprofile may print too.
_PRELUDE = f"""
arguments <- Sys.getenv(sprintf("GRIDCOP_R_ARGUMENT_%d", 1:4))
answer <- function(...) writeLines(enc2utf8(c("", paste0("{_ANSWER}", c(...)))), useBytes = TRUE)
"""


class SetupError(RuntimeError):
    """Something that R or rpy2 needs is missing or broken. The message says how to mend it."""


@dataclass(frozen=True)
class R:
    """One installation of R."""

    home: Path
    version: tuple[int, ...]

    def __str__(self) -> str:
        return "R " + ".".join(map(str, self.version))

    def ask(self, code: str, *arguments: object) -> list[str]:
        """Run R code that reads `arguments`, and return what it passed to `answer()`."""
        return _ask(_program(self.home, "Rscript"), code, arguments, timeout=120)

    def command(self, *arguments: str, folder: Path, environment: Mapping[str, str]) -> None:
        """Run `R CMD ...` in a folder."""
        command = [str(_program(self.home, "R")), "CMD", *arguments]
        done = run(command, environment, timeout=600, folder=folder)
        if done.returncode:
            raise SetupError(f"R CMD {arguments[0]} failed: {cause(done)}")


def find_r() -> R:
    """The R of R_HOME, else the one on PATH, else the newest in the system's usual places."""
    rscript = next((path for path in _candidates() if path.is_file()), None)
    if rscript is None:
        raise SetupError(f"R was not found. {_how_to_get_r()}, or set R_HOME to its folder.")
    home, version = _ask(rscript, "answer(R.home(), format(getRversion()))", (), timeout=60)
    return R(Path(home), numbers_in(version))


def numbers_in(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))


def run(
    command: Sequence[str],
    environment: Mapping[str, str],
    *,
    timeout: float,
    folder: Path | None = None,
) -> "subprocess.CompletedProcess[str]":
    """Run a program to its end, with these variables added to the environment."""
    try:
        return subprocess.run(
            command,
            env={**os.environ, **environment},
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        raise SetupError(f"{command[0]} did not finish within {timeout:g} seconds.") from None
    except OSError as error:
        raise SetupError(f"{command[0]} could not be started: {error.strerror}.") from None


def run_python(
    arguments: Sequence[str], environment: Mapping[str, str], *, timeout: float
) -> "subprocess.CompletedProcess[str]":
    """Run this Python in an empty folder, since `-c` and `-m` import from the working folder."""
    with tempfile.TemporaryDirectory(prefix="gridcop-") as folder:
        return run([sys.executable, *arguments], environment, timeout=timeout, folder=Path(folder))


def cause(done: "subprocess.CompletedProcess[str]") -> str:
    """Why a program failed, in one line: its output from the first error on."""
    lines = (done.stderr.strip() or done.stdout).splitlines()
    noise = ("Execution halted", "Calls:", "* removing", "* restoring", "[notice]")
    lines = [line for line in lines if not line.startswith(noise)]
    errors = [k for k, line in enumerate(lines) if re.match(r"(?i)\s*[\w.]*error\b", line)]
    text = " ".join(" ".join(lines[errors[0] :] if errors else lines[-3:]).split())
    return text.removeprefix("Error: ")[:400] or f"it ended with status {done.returncode}"


def _ask(rscript: Path, code: str, arguments: Sequence[object], timeout: float) -> list[str]:
    # A script file and variables: Rscript's command line mangles quotes, spaces and line ends.
    variables = {f"GRIDCOP_R_ARGUMENT_{k}": str(value) for k, value in enumerate(arguments, 1)}
    with tempfile.TemporaryDirectory(prefix="gridcop-") as folder:
        script = Path(folder, "question.R")
        script.write_text(_PRELUDE + code + "\n", encoding="utf-8")
        done = run([str(rscript), str(script)], variables, timeout=timeout)
    if done.returncode:
        raise SetupError(f"R stopped: {cause(done)}")
    lines = done.stdout.splitlines()
    return [line.removeprefix(_ANSWER) for line in lines if line.startswith(_ANSWER)]


def _program(home: Path, name: str) -> Path:
    return home / "bin" / (f"{name}.exe" if sys.platform == "win32" else name)


def _candidates() -> Iterator[Path]:
    if home := os.environ.get("R_HOME"):
        rscript = _program(Path(home), "Rscript")
        if not rscript.is_file():
            raise SetupError(f"R_HOME is {home}, which holds no R. Correct it, or unset it.")
        yield rscript
    if found := shutil.which("Rscript"):
        yield Path(found)
    if sys.platform == "win32":
        yield from (_program(home, "Rscript") for home in (*_registry_homes(), *_windows_homes()))
    if sys.platform == "darwin":
        yield from (_program(Path(home), "Rscript") for home in _MAC_HOMES)


def _registry_homes() -> list[Path]:
    homes: list[Path] = []
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(hive, r"Software\R-core\R") as key:
                homes.append(Path(winreg.QueryValueEx(key, "InstallPath")[0]))
    return homes


def _windows_homes() -> list[Path]:
    places = {"PROGRAMFILES": "R/R-*", "LOCALAPPDATA": "Programs/R/R-*"}
    homes = [
        home
        for variable, pattern in places.items()
        if variable in os.environ
        for home in Path(os.environ[variable]).glob(pattern)
    ]
    return sorted(homes, key=lambda home: numbers_in(home.name), reverse=True)


def _how_to_get_r() -> str:
    if sys.platform == "linux":
        return "Install it (on Debian and Ubuntu: sudo apt-get install r-base r-cran-reticulate)"
    return "Install it from https://cran.r-project.org"
