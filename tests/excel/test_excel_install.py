"""Installing into a made-up Windows profile, and recalculating with a stand-in for Excel."""

import dataclasses
import os
import sys
import threading
from importlib import util
from pathlib import Path
from unittest import mock

import pytest
import xlwings
from pyopenvba import ExcelFile

from gridcop_excel._excel import diagnose, install, recalculate, server, uninstall, windows
from gridcop_excel._formulas import FUNCTIONS

ADDIN = "AppData/Roaming/Microsoft/Excel/XLSTART/gridcop.xlam"
SETTINGS = ".gridcop/gridcop.conf"


def use_python(monkeypatch, folder, dll=True):
    python = folder / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    python.touch()
    if dll:
        (folder / f"xlwings64-{xlwings.__version__}.dll").touch()
    monkeypatch.setattr(sys, "executable", str(python))
    return python


def use_profile(monkeypatch, folder):
    folder.mkdir()
    monkeypatch.setenv("USERPROFILE", str(folder))
    monkeypatch.setenv("APPDATA", str(folder / "AppData" / "Roaming"))
    return folder


@pytest.fixture
def profile(tmp_path, monkeypatch):
    find = util.find_spec
    monkeypatch.setattr(
        util, "find_spec", lambda name, *rest: name == "win32com" or find(name, *rest)
    )
    monkeypatch.setattr(windows, "is_available", lambda: True)
    monkeypatch.setattr(windows, "code_page", lambda: "cp1252")
    monkeypatch.setattr(windows, "short_path", str)
    monkeypatch.setattr(server, "try_server", lambda python, folder: None)  # see tests/windows
    use_python(monkeypatch, tmp_path / "Zoë's Python, 3")
    return use_profile(monkeypatch, tmp_path / "Zoë Müller")


def files(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def faults():
    return [finding for ok, finding in diagnose() if ok is False]


def test_install_writes_the_add_in_and_settings_in_the_code_page(profile):
    assert str(profile / ADDIN) in install()[0]
    assert files(profile).keys() == {ADDIN, SETTINGS}
    assert files(profile)[SETTINGS] == f'"INTERPRETER_WIN","{sys.executable}"\r\n'.encode("cp1252")
    assert faults() == []


def test_uninstall_removes_all_that_two_installs_wrote(profile):
    install()
    install()
    uninstall()
    assert files(profile) == {}
    assert uninstall() == ["The Excel add-in is not installed."]


def test_other_add_ins_and_settings_are_left_alone(profile):
    others = {
        ADDIN.replace("gridcop", "xlwings"): b"theirs",
        ".xlwings/xlwings.conf": b'"INTERPRETER_WIN","other"\r\n',
        SETTINGS: b'"SHOW CONSOLE","True"\r\n',
    }
    for name, content in others.items():
        (profile / name).parent.mkdir(parents=True)
        (profile / name).write_bytes(content)
    install()
    assert files(profile)[SETTINGS].endswith(others[SETTINGS])
    uninstall()
    assert files(profile) == others


@pytest.mark.parametrize("real", [True, False])
def test_a_strangers_file_of_our_name_is_neither_replaced_nor_removed(profile, real):
    template = Path(xlwings.__file__).with_name("quickstart_addin.xlam")
    content = template.read_bytes() if real else b"notes"
    (profile / ADDIN).parent.mkdir(parents=True)
    (profile / ADDIN).write_bytes(content)
    with pytest.raises(RuntimeError, match="is not gridcop's add-in"):
        install()
    assert "alone" in uninstall()[0]
    assert files(profile) == {ADDIN: content}


@pytest.mark.parametrize("action", [install, uninstall])
def test_an_add_in_that_excel_holds_open_asks_to_close_excel(profile, monkeypatch, action):
    def locking(real):
        def call(*paths, **options):
            if paths[-1] == profile / ADDIN:
                raise PermissionError(13, "used by another process")
            return real(*paths, **options)

        return call

    install()
    before = files(profile)
    monkeypatch.setattr(os, "replace", locking(os.replace))
    monkeypatch.setattr(Path, "unlink", locking(Path.unlink))
    with pytest.raises(RuntimeError, match="Close Excel"):
        action()
    assert files(profile) == before


def test_paths_beyond_the_code_page_go_by_their_short_names(profile, tmp_path, monkeypatch):
    profile = use_profile(monkeypatch, tmp_path / "Łucja")
    use_python(monkeypatch, profile / "env")
    with pytest.raises(RuntimeError, match="cannot spell .*Łucja"):
        install()
    assert not (profile / ADDIN).exists()

    monkeypatch.setattr(windows, "short_path", lambda path: str(path).replace("Łucja", "UCJA~1"))
    install()
    assert b"UCJA~1" in files(profile)[SETTINGS]
    with ExcelFile(profile / ADDIN) as book:
        assert f'= "{tmp_path / "UCJA~1" / SETTINGS}"' in book.get_module("xlwings")


def test_a_python_without_xlwings_dll_is_refused(profile, tmp_path, monkeypatch):
    use_python(monkeypatch, tmp_path / "bare", dll=False)
    with pytest.raises(RuntimeError, match="DLL is not beside .* venv"):
        install()
    assert files(profile) == {}


def test_the_doctor_names_what_install_would_mend(profile, tmp_path, monkeypatch):
    def mended(*expected):
        for finding, words in zip(faults(), expected, strict=True):
            assert words in finding
            assert finding.endswith("gridcop-excel install")
        install()
        assert faults() == []

    mended("not installed", "names no Python")
    second = use_python(monkeypatch, tmp_path / "second")
    mended("another Python")
    second.unlink()
    use_python(monkeypatch, tmp_path / "third")
    mended("which is gone")
    monkeypatch.setitem(
        FUNCTIONS, "COP_NEW", dataclasses.replace(FUNCTIONS["COP_XI"], name="COP_NEW")
    )
    mended("another version")


def test_without_excel_the_doctor_and_recalculate_say_so(monkeypatch, tmp_path):
    monkeypatch.setattr(windows, "is_available", lambda: False)
    assert "was not found" in faults()[0]
    with pytest.raises(RuntimeError, match="was not found"):
        recalculate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", 1)


def warnings():
    return [finding for ok, finding in diagnose() if ok is None]


def test_the_doctor_tells_why_excels_last_start_failed_until_one_succeeds(profile):
    install()
    failed, later = (profile / ".gridcop" / f"excel-{k}.log" for k in (1, 2))
    failed.write_bytes("Traceback\r\nImportError: Zoë's DLL\r\n".encode("cp1252"))
    assert warnings() == [
        f"Excel's last start of Python failed: ImportError: Zoë's DLL (log: {failed})"
    ]
    later.write_bytes(b"Connected.\r\n")
    assert warnings() == []
    uninstall()
    assert files(profile) == {}


def test_the_doctor_names_python_from_the_store(profile, monkeypatch):
    install()
    store = profile / "WindowsApps" / "PythonSoftwareFoundation.Python.3.12_qbz5n2kfra8p0"
    monkeypatch.setattr(sys, "base_prefix", str(store))
    [warning] = warnings()
    assert warning.startswith("Python is from the Microsoft Store")


@pytest.fixture
def excel(profile, tmp_path, monkeypatch):
    install()
    (tmp_path / "in.xlsx").write_bytes(b"stale")
    monkeypatch.setattr(xlwings, "App", mock.MagicMock())
    monkeypatch.setattr(os, "kill", mock.Mock())
    return xlwings.App.return_value


def test_recalculate_loads_the_add_in_and_works_on_a_copy(excel, profile, tmp_path):
    def save():
        excel.api.Workbooks.Open.assert_called_once_with(str(profile / ADDIN))
        excel.api.CalculateFullRebuild.assert_called_once()
        Path(excel.books.open.call_args.args[0]).write_bytes(b"fresh")

    excel.books.open.return_value.save = save
    recalculate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", 60)
    assert [(tmp_path / name).read_bytes() for name in ("in.xlsx", "out.xlsx")] == [
        b"stale",
        b"fresh",
    ]
    # xlwings' own quit would end other Excels too.
    assert (excel.api.Quit.call_count, excel.kill.call_count, excel.quit.call_count) == (1, 1, 0)


def test_an_excel_that_hangs_is_ended_and_leaves_no_result(excel, tmp_path):
    ended = threading.Event()

    def hang():
        ended.wait(30)
        raise OSError("The remote procedure call failed.")

    os.kill.side_effect = lambda pid, signal: ended.set()
    excel.api.CalculateFullRebuild = hang
    with pytest.raises(RuntimeError, match="more than 0.01 s"):
        recalculate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", 0.01)
    assert os.kill.call_args.args[0] is excel.pid
    assert not (tmp_path / "out.xlsx").exists()
