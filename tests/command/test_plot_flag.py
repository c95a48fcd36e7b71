"""`--plot` saves a picture, and changes nothing else."""

import json
import os
import subprocess
import sys

import pytest

from gridcop._cli import main

DATA = "US$_^ or C$,y,flat\n" + "".join(f"{i},{i * 7 % 30},1\n" for i in range(30))
COMMANDS = [["measure", "--x", "1", "--y", "y"], ["pairwise"]]
STARTS = {"png": b"\x89PNG", "SVG": b"<?xml", "pdf": b"%PDF", "jpg": b"\xff\xd8"}


@pytest.mark.parametrize(("command", "ending"), [*zip(COMMANDS * 2, STARTS, strict=True)])
def test_the_picture_is_saved_and_the_output_is_unchanged(save, tmp_path, capsys, command, ending):
    argv, picture = [*command, save(DATA), "--json"], tmp_path / f"picture.{ending}"
    assert main(argv) == main([*argv, "--plot", str(picture)]) == 0
    plain, drawn = map(json.loads, capsys.readouterr().out.splitlines())
    assert plain == drawn
    assert picture.read_bytes().startswith(STARTS[ending])


def test_a_constant_column_still_gets_its_scatter_plot(save, tmp_path):
    picture = tmp_path / "flat.png"
    assert main(["measure", save(DATA), "--x", "y", "--y", "flat", "--plot", str(picture)]) == 0
    assert picture.exists()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("name", "status", "message"),
    [("a.csv", 2, ".png, .svg"), ("none/a.png", 1, "no folder"), ("dir.png", 1, "is a folder")],
)
def test_a_bad_destination_is_refused_before_the_data_is_read(
    tmp_path, capsys, command, name, status, message
):
    (tmp_path / "dir.png").mkdir()
    assert main([*command, str(tmp_path / "absent.csv"), "--plot", str(tmp_path / name)]) == status
    assert message in capsys.readouterr().err


def test_without_matplotlib_one_line_says_what_to_install(save, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["pairwise", save(DATA), "--plot", str(tmp_path / "a.png")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("gridcop: error: Pictures need matplotlib")


@pytest.mark.slow
def test_no_display_is_needed_even_if_the_backend_wants_one(save, tmp_path):
    picture = tmp_path / "a.png"
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k}
    argv = [sys.executable, "-m", "gridcop", "pairwise", save(DATA), "--plot", str(picture)]
    subprocess.run(argv, env=environment | {"MPLBACKEND": "TkAgg"}, check=True, timeout=300)
    assert picture.exists()
