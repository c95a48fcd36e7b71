"""Running R, and Python with an embedded R, each in a process of its own."""

import os
import subprocess
import sys
import textwrap

import pytest


def run(command, folder=None, **variables):
    return subprocess.run(
        [str(part) for part in command],
        env={**os.environ, **{name: str(value) for name, value in variables.items()}},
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


def skip_without(r, *packages):
    for name in packages:
        if not any(r.ask("answer(find.package(arguments[1], quiet = TRUE))", name)):
            pytest.skip(f"needs the R package {name}")
