"""The set-up lines that cannot run inside a test, and what is checked of each instead."""

import re
import runpy
import sys

from docs.pages import ROOT, read

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def extras_exist(extras):
    declared = tomllib.loads(read("pyproject.toml"))["project"]["optional-dependencies"]
    assert set(extras.split(",") if extras else ()) <= set(declared)


def task_exists(task):
    assert task in runpy.run_path(str(ROOT / "run.py"))["TASKS"]


def is_the_environment_of_the_tasks(folder):
    from tasks.environment import VENV

    assert VENV.name == folder


def excel_command_exists(command):
    from gridcop_excel._cli import main

    assert main([command, "--help"]) == 0


def is_r_package(folder):
    assert "Package: gridcop" in read(f"{folder}/DESCRIPTION")


def r_packages_are_used(listed):
    description = read("r_bridge/gridcop_r/package/DESCRIPTION")
    assert all(name in description for name in set(re.findall(r"\w+", listed)) - {"remotes"})


NOT_RUN = {
    # These would change the environment under test. tests/packaging installs the wheel.
    r'pip install (?:\.|"\.\[([a-z,]+)\]")(?: pandas)?': extras_exist,
    r"python run\.py ([\w-]+)(?: [\w .-]+)?": task_exists,
    r"source (\S+)/bin/activate": is_the_environment_of_the_tasks,
    # tests/r/conda installs from inside R.
    r'remotes::install_local\("([\w/]+)", force = TRUE\)': is_r_package,
    r"install\.packages\(c\((.*)\)\)": r_packages_are_used,
}
if sys.platform != "linux":  # where a private HOME does not shield your own Excel or Calc
    NOT_RUN[r"gridcop-excel (install)"] = excel_command_exists


def runnable(script):
    """The script without its set-up lines, each of which is checked here."""
    lines = []
    for line in script.splitlines():
        command = line.partition(" #")[0].strip()
        for pattern, check in NOT_RUN.items():
            if found := re.fullmatch(pattern, command):
                check(*found.groups())
                break
        else:
            assert not re.search(r"\b(pip3?|sudo|apt-get)\s|run\.py|install[._]", command), (
                f"{command!r} would change this machine. List it in NOT_RUN, with a check."
            )
            lines.append(line)
    return "\n".join(lines) + "\n"
