"""Running R, and Python with an embedded R, each in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ON_CONDA = bool(os.environ.get("GRIDCOP_TEST_CONDA_R"))  # as `python run.py newest-r` sets it
# The variables under which nothing points to a Python, or lends gridcop to one.
UNCHOSEN = dict.fromkeys(["GRIDCOP_PYTHON", "RETICULATE_PYTHON", "VIRTUAL_ENV", "PYTHONPATH"])
# Byte-compiling takes most of an installation's time, and pays only in a library that is much used.
UNCOMPILED = {"R_COMPILE_PKGS": "0"}
# attempt() prints any messages of a call, then its result and Python, or else its refusal.
ATTEMPT = """
attempt <- function() {
  show <- function(text) writeLines(gsub("\\n", " ", trimws(text)))
  said <- withCallingHandlers(
    tryCatch(
      paste(gridcop::spearmanRho(1:4, c(1, 3, 2, 4)), "in", reticulate::py_config()$python),
      gridcop_no_python = conditionMessage
    ),
    message = function(note) if (grepl("^gridcop", note$message)) show(note$message)
  )
  show(said)
  invisible(said)
}
"""


def run(command, folder=None, **variables):
    """A variable that is None is unset."""
    variables = {**os.environ, **variables}
    return subprocess.run(
        [str(part) for part in command],
        env={name: str(value) for name, value in variables.items() if value is not None},
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=900,
    )


def output(done):
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-6000:]
    return done.stdout


def python(code, **variables):
    return run([sys.executable, "-c", textwrap.dedent(code)], **variables)


def command(*arguments, **variables):
    return run([sys.executable, "-m", "gridcop_r", *arguments], **variables)


def searching(library):
    """The variables under which R looks in this library first."""
    return {"R_LIBS": os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))}


def rscript(r, code, folder, **variables):
    script = folder / "script.R"
    script.write_text(textwrap.dedent(code), encoding="utf-8")
    return output(run([r.home / "bin" / "Rscript", script], folder, **variables))


def rscript_in_fork(parent, code, folder, **variables):
    """As `rscript`, where `parent` is a process that runs fork_sessions.R."""

    def text(value):
        return json.dumps(str(value), ensure_ascii=False)

    lines = [
        f"Sys.unsetenv({text(name)})" if value is None else f"Sys.setenv({name} = {text(value)})"
        for name, value in variables.items()
    ]
    lines += ['.libPaths(c(strsplit(Sys.getenv("R_LIBS"), ":")[[1]], .libPaths()))']
    setup = "\n".join([*lines, f"setwd({text(folder)})"])
    script = folder / "script.R"
    script.write_text(f"invisible({{\n{setup}\n}})\n{textwrap.dedent(code)}", encoding="utf-8")
    print(script, file=parent.stdin)
    assert parent.stdout.readline() == "done\n"
    return Path(f"{script}.out").read_text(encoding="utf-8")


def skip_without(r, *packages):
    for name in packages:
        if not any(r.ask("answer(find.package(arguments[1], quiet = TRUE))", name)):
            pytest.skip(f"needs the R package {name}")


def copy_of_project(folder):
    """Copy what a clone holds, and return the R package's folder in the copy."""
    ignore = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    shutil.copytree(Path(__file__).resolve().parents[2], folder, ignore=ignore)
    return folder / "r_bridge" / "gridcop_r" / "package"
