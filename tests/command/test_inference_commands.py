"""The subcommands test, interval, conditional, drivers and zeta1."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop._cli import main

PAIR = ["--x", "a", "--y", "y"]
COMMANDS = [
    ["test", *PAIR],
    ["interval", *PAIR],
    ["zeta1", *PAIR],
    ["conditional", *PAIR, "--given", "b"],
    ["drivers", "--y", "y", "--columns", "a", "b"],
    ["rolling", *PAIR, "--window", "50"],
]


@pytest.fixture
def frame(rng):
    a, b, noise = rng.integers(-4000, 4000, (3, 400)) / 1024
    frame = pd.DataFrame({"a": a, "b": b, "noise": noise, "y": a + b / 2, "flat": 1, "who": "k"})
    frame.loc[5, "a"] = frame.loc[7, "y"] = np.nan
    return frame


@pytest.fixture
def path(frame, save):
    return save(frame.to_csv(index=False))


@pytest.fixture
def run(path, capsys):
    def run(command, *flags):
        assert main([command, path, *flags, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("command", COMMANDS)
def test_every_row_is_accounted_for(run, command):
    result = run(*command)
    assert (result["rows_used"], result["rows_skipped"]) == (398, 2)
    skipped = {entry["reason"]: entry["lines"] for entry in result["skipped"]}
    assert skipped == {"no value in a": [7], "no value in y": [9]}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_constant_y_is_named_in_a_warning(path, capsys, command):
    name, *flags = ["flat" if word == "y" else word for word in command]
    assert main([name, path, *flags]) == 0
    captured = capsys.readouterr()
    assert "constant" in captured.err
    assert "nan" not in captured.out.split()


@pytest.mark.parametrize(("command", "key"), [("test", "pvalue"), ("interval", "high")])
def test_a_rerun_prints_the_same_and_another_seed_does_not(run, command, key):
    argv = [command, "--x", "noise", "--y", "b"]
    assert run(*argv) == run(*argv)
    assert run(*argv)[key] != run(*argv, "--seed", "1")[key]


def test_the_test_of_rho_is_scipys(run, frame):
    result = run("test", "--x", "noise", "--y", "b", "--measure", "rho")
    expected = stats.spearmanr(frame.noise, frame.b)
    assert result["statistic"] == pytest.approx(expected.statistic)
    assert result["pvalue"] == pytest.approx(expected.pvalue, abs=0.005)


def test_the_permutations_set_the_smallest_p_value(run):
    assert run("test", *PAIR, "--permutations", "19")["pvalue"] == 0.05


@pytest.mark.parametrize("measure", ["xi", "rho", "tau"])
def test_the_interval_comes_with_its_own_estimate(run, frame, measure):
    a, y = frame.dropna()[["a", "y"]].to_numpy().T
    result = run("interval", *PAIR, "--measure", measure, "--level", "90%")
    ends = gridcop.confidence_interval(a, y, measure=measure, level=0.9, rng=0)
    estimate = gridcop.measures(a, y)._asdict()[measure]
    assert (result["low"], result["high"]) == ends
    assert ends.low < result["estimate"] == estimate < ends.high


def test_the_interval_states_its_assumption(path, capsys):
    assert main(["interval", path, *PAIR]) == 0
    assert "assumes independent rows" in capsys.readouterr().out


def test_every_command_with_a_method_takes_adaptive(run, frame):
    xi = gridcop.xi(frame.a, frame.y, method="adaptive", nan_policy="omit")
    method = ["--method", "adaptive"]
    assert run("measure", *PAIR, *method)["xi"] == xi
    assert run("pairwise", "--columns", "a", "y", *method)["matrix"][0][1] == xi
    assert run("test", *PAIR, *method, "--permutations", "9")["statistic"] == xi
    assert run("rolling", *PAIR, *method, "--window", "400")["windows"][0]["value"] == xi


def test_conditional_xi_is_the_librarys(run, frame):
    rows = frame.dropna()
    expected = gridcop.conditional_xi(rows.a, rows.y, given=rows[["b", "noise"]])
    assert run("conditional", *PAIR, "--given", "b", "noise")["conditional_xi"] == expected


def test_zeta1_goes_both_ways(run, frame):
    a, y = frame.dropna()[["a", "y"]].to_numpy().T
    result = run("zeta1", *PAIR, "--resolution", "5")
    assert result["zeta1"] == gridcop.zeta1(a, y, resolution=5)
    assert result["zeta1_reverse"] == gridcop.zeta1(y, a, resolution=5)


def test_the_drivers_are_the_columns_that_made_y(run, frame, tmp_path):
    rows = frame.dropna()
    result = run("drivers", "--y", "y", "--plot", str(tmp_path / "drivers.png"))
    first, second = result["drivers"]
    assert (first["column"], second["column"]) == ("a", "b")
    assert second["xi"] == gridcop.xi(rows[["a", "b"]], rows.y, method="neighbor")
    assert second["gain"] == second["xi"] - first["xi"]
    assert result["columns_left_out"] == {"who": "text"}
    assert (tmp_path / "drivers.png").read_bytes().startswith(b"\x89PNG")
    assert run("drivers", "--y", "y", "--max-drivers", "1")["drivers"] == [first]


@pytest.mark.parametrize(
    ("argv", "status", "message"),
    [
        (["test", *PAIR, "--seed", "-1"], 1, "--seed must be at least 0"),
        (["test", *PAIR, "--permutations", "0"], 1, "--permutations must be at least 1"),
        (["test", *PAIR, "--measure", "r"], 2, '"lambda_upper"'),
        (["interval", *PAIR, "--level", "95"], 1, "--level must lie strictly between"),
        (["interval", *PAIR, "--measure", "lambda_lower"], 1, "--measure must be one of"),
        (["conditional", *PAIR, "--given", "A"], 1, "'a' can be in only one of"),
        (["drivers", "--y", "y", "--columns", "y"], 1, "besides 'y'"),
        (["drivers", "--y", "y", "--max-drivers", "0"], 1, "--max-drivers must be at least 1"),
        (["rolling", *PAIR, "--window", "401"], 1, "--window is 401, but there are only 400"),
        (["rolling", *PAIR, "--window", "9", "--step", "0"], 1, "--step must be at least 1"),
        (["rolling", *PAIR, "--window", "9", "--label", "day"], 1, "no column 'day'"),
        (["rolling", *PAIR, "--window", "9", "--out", "a.xlsx"], 2, "must end in .csv"),
    ],
)
def test_a_bad_flag_is_named_in_one_line(path, capsys, argv, status, message):
    assert main([argv[0], path, *argv[1:]]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_out_never_replaces_the_data(path, capsys):
    before = Path(path).read_bytes()
    assert main(["rolling", path, *PAIR, "--window", "9", "--out", path]) == 1
    assert "is the input" in capsys.readouterr().err
    assert Path(path).read_bytes() == before


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_words_explain_y_as_categories_and_a_blank_is_one_of_them(suffix, rng, tmp_path, capsys):
    codes, age = rng.integers(4, size=300), rng.integers(20, 65, size=300)
    jobs = np.array(["nurse", "none", "Average", ""])[codes].tolist()
    frame = pd.DataFrame({"id": [f"id{k}" for k in range(300)], "job": jobs, "age": age})
    frame = frame.assign(weight=["12 kg", "13 kg"] * 150, pay=30 * (codes % 3) + age)
    path = str(tmp_path / f"pay.{suffix}")
    getattr(frame, f"to_{suffix}")(path, index=False)

    def run(command, *flags):
        assert main([command, path, "--y", "pay", *flags, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    found = run("drivers")
    expected = gridcop.select_drivers(frame[["age", "job"]], frame.pay)
    assert {step["column"]: step["xi"] for step in found["drivers"]} == expected
    assert (list(expected), found["n"]) == (["job", "age"], 300)
    assert found["columns_left_out"] == {"id": "text", "weight": "text"}
    found = run("conditional", "--x", "job", "--given", "age")
    assert found["conditional_xi"] == gridcop.conditional_xi(jobs, frame.pay, given=age)
    for name, cause in (("id", "explains nothing"), ("weight", "holds text, not numbers")):
        assert main(["drivers", path, "--y", "pay", "--columns", name]) == 1
        assert cause in capsys.readouterr().err
