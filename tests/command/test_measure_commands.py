"""`measure` and `pairwise` on text files, and what the command does with its streams."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop._cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CLAIMS = str(EXAMPLES / "claims.csv")
PAIR = ["--x", "x", "--y", "y"]


@pytest.fixture
def run_json(capsys):
    def run(*argv):
        assert main([*argv, "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_real_claims_give_the_reference_values(run_json, shared):
    argv = ["measure", str(shared / "data" / "loss.csv"), "--x", "loss", "--y", "alae"]
    result = run_json(*argv, "--method", "average")
    found = [result["xi"], result["rho"], result["tau"]]
    assert found == pytest.approx([0.136055, 0.451872, 0.315417], abs=5e-7)
    assert run_json(*argv, "--method", "chatterjee")["xi"] == pytest.approx(0.128097, abs=5e-7)


def test_json_holds_the_record_at_full_precision(run_json):
    data = np.genfromtxt(CLAIMS, delimiter=",", names=True)
    options = {"method": "checkmin", "resolution": 7, "level": 0.1}
    record = gridcop.measures(data["loss"], data["expense"], **options)._asdict()
    flags = [f"--{name}={value}" for name, value in options.items()]
    result = run_json("measure", CLAIMS, "--x", "LOSS", "--y", "expense", *flags)
    assert {name: result[name] for name in record} == record


def test_the_table_accounts_for_every_row(save, capsys):
    assert main(["measure", save("Title\nx,y\n1,1\n2,3\n\n2,2\n3,4\nNA,5\n"), *PAIR]) == 0
    out = capsys.readouterr().out
    for text in ("0.948683", "4 rows used, 3 skipped", "no value in x: 1 (line 8)"):
        assert text in out


def test_pairwise_drops_rows_pair_by_pair_and_lists_other_columns(save, run_json):
    rows = ["a,2024-01-01,1,2,4", "b,2024-01-02,2,1,", "c,2024-01-03,3,4,1", "d,2024-01-04,4,3,2"]
    result = run_json("pairwise", save("\n".join(["id,day,x,y,z", *rows])), "--measure", "tau")
    assert result["columns_left_out"] == {"id": "text", "day": "dates"}
    assert result["n"][0] == [4, 4, 3]
    assert result["matrix"][0][1] == pytest.approx(stats.kendalltau([1, 2, 3, 4], [2, 1, 4, 3])[0])
    assert result["matrix"][0][2] == pytest.approx(stats.kendalltau([1, 3, 4], [4, 1, 2])[0])


def test_pairwise_has_x_in_its_rows(run_json):
    matrix = run_json("pairwise", CLAIMS, "--columns", "loss,days_open")["matrix"]
    pair = run_json("measure", CLAIMS, "--x", "loss", "--y", "days_open")
    assert [matrix[0][1], matrix[1][0]] == [pair["xi"], pair["xi_reverse"]]


@pytest.mark.parametrize(
    "cell", [lambda k: 2**60 + k, lambda k: f"2024-01-01T00:00:00.00000000{k}"]
)
def test_values_too_close_for_floats_keep_their_order(save, run_json, cell):
    path = save("x,y\n,9\n" + "".join(f"{cell(k)},{k}\n" for k in range(5)))
    assert run_json("measure", path, *PAIR)["tau"] == pytest.approx(1)
    result = run_json("pairwise", path, "--columns", "x", "y", "--measure", "tau")
    assert result["matrix"][0][1] == pytest.approx(1)


@pytest.mark.parametrize("argv", [["measure", *PAIR], ["pairwise"]])
def test_a_constant_column_gives_null_and_one_warning(save, capsys, argv):
    assert main([*argv, save("x,y\n5,1\n5,2\n5,3\n"), "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out, parse_constant=pytest.fail)
    assert (result["xi"] if "xi" in result else result["matrix"][0][1]) is None
    assert err.count("\n") == 1
    assert "column 'x' is constant" in err


@pytest.mark.parametrize(
    ("argv", "status", "message"),
    [
        ([], 2, "required"),
        (["measure", CLAIMS, "--x", "loss"], 2, "--y"),
        (["measure", "absent.csv", *PAIR], 1, "absent.csv: there is no such file"),
        (["measure", CLAIMS, "--x", "los", "--y", "age"], 1, "Did you mean 'loss'?"),
        (["pairwise", CLAIMS, "--last-row", "2"], 1, "at least 2 rows"),
        (["pairwise", CLAIMS, "--encoding", "nope"], 1, "--encoding nope is unknown"),
        (["pairwise", CLAIMS, "--resolution=5", "--method=chatterjee"], 1, "out --resolution"),
        (["pairwise", CLAIMS, "--resolution", "0"], 1, "--resolution"),
        (["measure", CLAIMS, "--x", "loss", "--y", "age", "--level", "7"], 1, "--level"),
    ],
)
def test_an_error_is_one_line_on_stderr(capsys, argv, status, message):
    assert main(argv) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.slow
def test_an_ascii_console_gets_escapes_for_other_letters():
    done = subprocess.run(
        [sys.executable, "-m", "gridcop", "pairwise", "-", "--measure", "rho"],
        input="größe,y\n1,2\n2,1\n3,3\n".encode(),
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        timeout=300,
        check=True,
    )
    assert rb"gr\xf6\xdfe" in done.stdout


@pytest.mark.slow
def test_a_closed_pipe_ends_without_a_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    argv = [sys.executable, "-m", "gridcop", "pairwise", CLAIMS, "--measure", "rho"]
    with os.fdopen(writer, "wb") as pipe:
        done = subprocess.run(argv, stdout=pipe, stderr=subprocess.PIPE, timeout=300)
    assert done.returncode != 0
    assert b"Traceback" not in done.stderr
    assert b"BrokenPipe" not in done.stderr


def test_the_example_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(EXAMPLES / "simulate_claims.py"))["write_claims"](tmp_path / "claims.csv")
    assert (tmp_path / "claims.csv").read_text("utf-8") == Path(CLAIMS).read_text("utf-8")
