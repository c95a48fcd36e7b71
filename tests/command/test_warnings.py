"""The command passes on the library's warnings, in its own terms."""

import json

import pandas as pd
import pytest
from scipy.signal import lfilter

import gridcop
from gridcop._cli import main

pytestmark = pytest.mark.filterwarnings("default::gridcop.errors.DoubtfulResultWarning")


@pytest.fixture
def frame(rng):
    a, b, noise = rng.normal(size=(3, 400))
    columns = {"a": a, "b": a + b, "near": a + noise / 100, "noise": noise, "flag": a > 1}
    columns["s"], columns["t"] = lfilter([1], [1, -0.8], [a, b])
    return pd.DataFrame(columns | {"p": a.cumsum(), "q": b.cumsum()}).round(6)


@pytest.fixture
def run(frame, tmp_path, capsys):
    frame.to_csv(tmp_path / "t.csv", index=False)

    def run(line, status=0):
        command, *flags = line.split()
        assert main([command, str(tmp_path / "t.csv"), *flags]) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("measure --x p --y q", "column 'p' and column 'q' are strongly autocorrelated"),
        ("pairwise --measure rho", "column 'p' and column 'q' are strongly autocorrelated"),
        ("rolling --x p --y q --window 100", "autocorrelated"),
        ("zeta1 --x p --y q", "autocorrelated"),
        ("measure --x a --y b --level 99.5%", "holds only 2 of the 400 rows"),
        ("zeta1 --x a --y flag", "column 'flag' that zeta1 gets a 2 x 2 grid"),
        ("measure --x a --y flag --measure gini", "One value fills most of column 'flag'"),
        ("pairwise --columns a b --measure rho --resolution 5", "--resolution does not apply"),
        (
            "measure --x a --y b --measure tau gini --kappa 0.5",
            "--kappa does not apply to tau or gini",
        ),
    ],
)
def test_a_doubt_is_one_line_on_standard_error(line, said, run):
    (warning,) = run(line).err.splitlines()
    assert warning.startswith("gridcop: warning: ")
    assert said in warning


@pytest.mark.parametrize(
    "line",
    ["test --x s", "interval --x s", "drivers --columns s", "conditional --x s --given noise"],
)
def test_series_stop_and_both_ways_out_work(line, run):
    said = run(f"{line} --y t", status=1).err
    assert "pass --block auto" in said
    assert "pass --block 1" in said
    assert json.loads(run(f"{line} --y t --block auto --json").out)["block"] == "auto"
    assert "stationary" not in run(f"{line} --y t --block 1").out


def test_a_rest_too_small_to_measure_stops(run):
    assert "what --given leaves" in run("conditional --x noise --y near --given a", status=1).err


@pytest.mark.parametrize("command", ["measure", "test", "interval", "zeta1"])
def test_ordinary_data_gets_no_warning(command, run):
    assert run(f"{command} --x a --y b").err == ""


@pytest.mark.parametrize(
    "line", ["measure --x a --y b", "pairwise --columns a b --measure lambda_upper"]
)
def test_the_level_that_was_used_is_stated(line, run):
    said = "Tails are at level 0.05, for --level 0.95. Independent columns give about 0.05."
    assert said in run(f"{line} --level 95%").out
    assert "Tails are at level 0.05. Ind" in run(line).out
    assert run(f"{line} --level 0.9 --json").out == run(f"{line} --level 0.1 --json").out


def test_rolling_states_the_level_of_a_window(run):
    assert (
        "Tails are at level 0.1."
        in run("rolling --x a --y b --window 100 --measure lambda_lower").out
    )


def test_min_pairs_leaves_thin_windows_blank_without_a_warning(run, frame, tmp_path):
    frame.loc[100:199, "a"] = None
    frame.to_csv(tmp_path / "t.csv", index=False)
    line = "rolling --x a --y b --window 50 --step 25 --min-pairs 30"
    windows = json.loads(run(f"{line} --json").out)["windows"]
    assert [w["n"] for w in windows if w["value"] is None] == [25, 0, 0, 0, 25]
    out, err = run(line)
    assert "under 30 pairs: 5" in out
    assert err == ""


def test_block_and_alpha_reach_the_library(run, frame):
    found = json.loads(run("test --x noise --y b --block 10 --json").out)
    assert (
        found["pvalue"] == gridcop.independence_test(frame.noise, frame.b, block=10, rng=0).pvalue
    )
    found = json.loads(run("interval --x a --y b --block AUTO --json").out)
    assert found["low"] == gridcop.confidence_interval(frame.a, frame.b, block="auto", rng=0).low
    for flag, alpha in (("none", None), ("1%", 0.01)):
        found = json.loads(run(f"drivers --y q --columns b flag --alpha {flag} --json").out)
        expected = gridcop.select_drivers(frame[["b", "flag"]], frame.q, alpha=alpha)
        assert [step["column"] for step in found["drivers"]] == list(expected)
        assert (found["alpha"], bool(expected)) == (alpha, alpha is None)
