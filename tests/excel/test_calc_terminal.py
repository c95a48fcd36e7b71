"""The warning that Calc would crash on the Python of this terminal."""

import sys

import pytest

from gridcop_excel._calc import installation, soffice

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Calc has its own Python elsewhere")


def python_in(folder, version=None):
    """The folder of a python3 that is installed with its library, or without."""
    (folder / "bin").mkdir(parents=True)
    program = folder / "bin" / f"python{version}"
    program.touch(0o755)
    program.with_name("python3").symlink_to(program)
    if version:
        (folder / "lib" / program.name).mkdir(parents=True)
        (folder / "lib" / program.name / "os.py").touch()
    return folder / "bin"


@pytest.mark.parametrize(
    ("first", "crashes"),
    [
        ("usr", False),
        ("pyenv", True),
        ("newer", False),
        ("shims", False),
        ("venv of usr", False),
        ("venv of pyenv", True),
    ],
)
def test_doctor_warns_only_of_another_python_of_the_systems_version(
    tmp_path, monkeypatch, first, crashes
):
    for name, version in {"usr": "3.11", "pyenv": "3.11", "newer": "3.13", "shims": None}.items():
        home = python_in(tmp_path / name, version)
        venv = python_in(tmp_path / f"venv of {name}").parent
        (venv / "pyvenv.cfg").write_text(f"home = {home}\n")
    monkeypatch.setattr(soffice, "_SYSTEM_PYTHON", tmp_path / "usr/bin/python3")
    monkeypatch.setattr(soffice, "find", lambda: tmp_path / "soffice")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / first / "bin"))
    warnings = [finding for good, finding in installation.diagnose() if good is None]
    assert [":$PATH soffice" in warning for warning in warnings] == [True] * crashes


def test_install_passes_the_warning_on(monkeypatch, tmp_path):
    monkeypatch.setattr(installation, "_manage", lambda *given, **named: None)
    monkeypatch.setattr(installation, "installed_copy", lambda: tmp_path)
    monkeypatch.setattr(soffice, "terminal_warnings", lambda: ["Calc can crash."])
    assert "Calc can crash." in installation.install()
