"""The server's start, its end, and what is said when it fails."""

import sys
import sysconfig
from pathlib import Path

import psutil
import pytest

from excel.vba_host import error
from gridcop_excel._excel.server import command, last_line
from windows.programs import gridcop_excel, moved_away, run

RHO = "COP_RHO(Array(1, 2, 3, 4, 5), Array(2, 1, 4, 3, 5))"
PACKAGES = Path(sysconfig.get_path("purelib"))
BREAKS = {
    "pythoncom": (next(PACKAGES.glob("pywin32_system32/pythoncom*.dll")), "pythoncom"),
    "llvmlite": (PACKAGES / "llvmlite/binding/llvmlite.dll", "llvmlite.dll"),
    "gridcop": (PACKAGES / "gridcop_excel/_excel/calls.py", "gridcop_excel._excel.calls"),
    "the environment": (Path(sys.prefix) / "pyvenv.cfg", "pyvenv.cfg"),
}


@pytest.fixture
def server(excel, tmp_path):
    """The process that has just computed a formula."""
    assert excel(RHO) == pytest.approx(0.8)
    code = (
        f"import os, pathlib; pathlib.Path({str(tmp_path / 'id')!r}).write_text(str(os.getpid()))"
    )
    excel.system.outcomes[0].call("Exec", code)
    return psutil.Process(int((tmp_path / "id").read_text()))


@pytest.mark.parametrize("part", BREAKS)
def test_a_python_that_cannot_start_is_not_waited_for_and_cop_check_says_why(excel, part):
    path, words = BREAKS[part]
    with moved_away(path):
        assert excel(RHO) == error("#NAME?")
        said = excel("COP_CHECK(Array(1, 2, 3))")
    # Not the message that the DLL gives after two minutes.
    assert "process exited" in excel.system.outcomes[0]
    assert words in said.partition("(log: ")[0]
    assert words in Path(said.partition("(log: ")[2].rpartition(")")[0]).read_text("mbcs")


def test_the_doctor_starts_the_server_and_tells_what_stops_it(excel):
    with moved_away(BREAKS["pythoncom"][0]):
        broken = gridcop_excel("doctor")
        excel(RHO)
    [problem] = (line for line in broken.said.splitlines() if line.startswith("  PROBLEM"))
    assert (broken.status, "pythoncom" in problem) == (1, True)

    mended = gridcop_excel("doctor")
    assert mended.status == 0, mended.said
    assert "computes a formula" in mended.said
    assert "pythoncom" in mended.said.partition("WARNING Excel's last start of Python failed")[2], (
        mended.said
    )


def test_the_formula_after_a_killed_server_succeeds(excel, server):
    server.kill()
    server.wait(60)
    assert excel(RHO) == pytest.approx(0.8)
    assert len(excel.system.commands) == 2


def test_the_server_ends_when_its_host_lets_go(excel, server):
    excel.system.close()
    assert psutil.wait_procs([server], timeout=60)[1] == []


def test_a_server_that_excel_cannot_see_gives_up_and_says_so(installed, tmp_path):
    line = command(sys.executable, str(tmp_path / "log"))
    assert run(
        line.replace("$(CLSID)", "{1c7e67c3-55b5-48c3-a035-eed5deea7d6d}"), timeout=300
    ).status
    assert "Excel could not connect" in last_line(tmp_path / "log")


def test_nothing_in_excels_current_folder_is_run(excel, tmp_path, monkeypatch):
    for name in ("random", "xlwings", "gridcop_excel", "numba", "scipy", "pandas", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!a}, 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ";.")
    result = excel("COP_TEST(Array(1, 2, 3, 4, 5), Array(2, 1, 4, 3, 5))")
    assert not (tmp_path / "ran").exists()
    assert isinstance(result, list)
