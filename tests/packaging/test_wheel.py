"""The wheel, built by way of the sdist and installed away from the checkout."""

import json
import os
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from gridcop_r._install.r_program import SetupError, find_r
from r.r_sessions import output, run, skip_without

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    output(run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]))
    (path,) = folder.glob("*.whl")
    return path


def test_the_wheel_holds_the_packages_the_workbooks_the_licence_and_nothing_else(wheel):
    expected = {f"gridcop_excel/_workbooks/{p.name}" for p in ROOT.glob("workbooks/[!~]*.xlsx")}
    for package in ("core/gridcop", "excel_addin/gridcop_excel", "r_bridge/gridcop_r"):
        for path in (ROOT / package).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts:
                expected.add(path.relative_to((ROOT / package).parent).as_posix())
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    metadata = {name for name in names if ".dist-info/" in name}
    assert names - metadata == expected
    assert any(name.endswith("/licenses/LICENSE") for name in metadata)
    kinds = {Path(name).suffix or Path(name).name for name in expected}
    assert kinds == {
        *(".py", ".typed", ".html", ".xlsx", ".bas", ".cls"),
        *(".R", ".Rd", "DESCRIPTION", "NAMESPACE", "LICENSE"),
    }


def test_the_three_commands_work_from_the_installed_wheel(wheel, tmp_path):
    try:
        skip_without(find_r(), "reticulate")
    except SetupError as error:
        pytest.skip(str(error))
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    scheme = "nt" if os.name == "nt" else "posix_prefix"
    paths = sysconfig.get_paths(scheme, {"base": str(home), "platbase": str(home)})
    scripts = Path(paths["scripts"])

    def command(name, *arguments):
        return output(run([scripts / name, *arguments], tmp_path, PYTHONPATH=""))

    pip = [sys.executable, "-m", "pip", "--python", home, "--disable-pip-version-check"]
    output(run([*pip, "install", "--no-index", "--no-deps", "--no-compile", wheel]))
    # The dependencies are borrowed. A folder named in a .pth file does not have its own .pth
    # files read, so the editable checkout stays out of reach.
    borrowed = "\n".join(folder for folder in sys.path if folder.endswith("-packages"))
    Path(paths["purelib"], "borrowed.pth").write_text(borrowed, encoding="utf-8")
    places = "import gridcop as a, gridcop_excel as b, gridcop_r as c\n"
    places += "print(a.__file__, b.__file__, c.__file__, sep='\\n')"
    assert all(home in Path(p).parents for p in command("python", "-c", places).splitlines())

    (tmp_path / "pairs.csv").write_text("x,y\n1,1\n2,3\n3,2\n4,4\n", encoding="utf-8")
    found = command("gridcop", "measure", "pairs.csv", "--x", "x", "--y", "y", "--json")
    assert json.loads(found)["rho"] == pytest.approx(0.8)

    # The installer ends by calling the core from R.
    assert str(home) in command("gridcop-r", "install", "--library", "library", "--no-warm-up")
    assert (tmp_path / "library" / "gridcop" / "Meta" / "package.rds").is_file()

    command("gridcop-excel", "build", "--out", "addins")
    assert all(zipfile.is_zipfile(tmp_path / "addins" / f"gridcop.{e}") for e in ("xlam", "oxt"))
    command("gridcop-excel", "examples", "--out", "books")
    assert (tmp_path / "books" / "quick_start.xlsx").is_file()
