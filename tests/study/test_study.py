import csv
import json
import pickle
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats
from tqdm import tqdm

import gridcop
from gridcop import study as run_study
from gridcop._cli import main
from gridcop._study import design, running, summary
from gridcop._study.design import ESTIMATORS, StudyEstimator, simulate

SMALL = {"quick": True, "replications": 3}


@pytest.fixture
def one_size(monkeypatch):
    monkeypatch.setattr(design, "SIZES", (100,))


def test_the_paired_test_is_scipys(rng):
    errors, baseline = rng.normal(size=(2, 4, 30)) * np.array([0.8, 1])[:, None, None]
    expected = stats.ttest_rel(errors.ravel() ** 2, baseline.ravel() ** 2, alternative="less")
    found = summary.paired_test(errors, baseline)
    assert (found["t"], found["p_value"]) == pytest.approx(tuple(expected))


def test_the_standard_error_is_the_spread_of_the_rmse_over_repeated_studies(rng):
    scales = np.array([[1], [2], [3], [4]])
    rows = [summary.accuracy(rng.normal(1, scales, (4, 300))) for _ in range(1000)]
    spread = np.std([row["rmse"] for row in rows])
    assert np.mean([row["standard_error"] for row in rows]) == pytest.approx(spread, rel=0.08)


def test_the_table_is_the_mean_of_the_families():
    study = run_study(**SMALL)
    for row in study.table:
        key = {name: row[name] for name in ("level", "n", "resolution", "estimator")}
        families = [r["rmse"] for r in study.by_family if key.items() <= r.items()]
        assert len(families) == 4
        assert row["rmse"] == pytest.approx(np.mean(families))


def test_the_seed_decides_the_result(one_size):
    first, again, other = (run_study(seed=seed, **SMALL).table for seed in (1, 1, 2))
    assert json.dumps(first) == json.dumps(again) != json.dumps(other)


def test_tasks_pickle_and_give_the_same_in_any_order():
    tasks = design.rmse_tasks(1, 2, [100, 200]) + design.factor_tasks(1, 2, [100])
    backwards = [simulate(pickle.loads(pickle.dumps(task))) for task in reversed(tasks)]
    np.testing.assert_equal(list(map(simulate, tasks)), backwards[::-1])
    assert len({np.random.default_rng(task.seed).random() for task in tasks}) == len(tasks)


def test_the_adaptive_estimator_sees_the_tasks_samples_under_both_resolutions():
    task = design.rmse_tasks(1, 2, [1000])[0]
    rng = np.random.default_rng(task.seed)
    expected = [gridcop.xi(*task.copula.sample(1000, rng).T, method="adaptive") for _ in range(2)]
    found = simulate(task)
    assert found["Adaptive", 9].tolist() == found["Adaptive", 10].tolist() == expected


def test_another_estimator_is_one_entry(one_size, monkeypatch):
    monkeypatch.setitem(ESTIMATORS, "Tau", StudyEstimator(gridcop.tau, on_grid=False))
    assert "Tau" in str(run_study(**SMALL))


@pytest.mark.slow
def test_the_command_writes_the_tables_and_nine_figures(tmp_path, capsys):
    out = tmp_path / "new" / "folder"
    assert main(["study", "--out", str(out), "--quick", "--replications", "3", "--json"]) == 0
    captured = capsys.readouterr()
    assert captured.err == ""
    printed = json.loads(captured.out)
    assert sorted(printed["files"]) == sorted(map(str, out.iterdir()))
    with (out / "rmse.csv").open(encoding="utf-8") as file:
        saved = [float(row["rmse"]) for row in csv.DictReader(file)]
    assert saved == [row["rmse"] for row in printed["table"]]
    assert [imread(path).std() > 0.05 for path in out.glob("*.png")] == [True] * 9


def test_the_tables_need_no_matplotlib(one_size, tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    argv = ["study", "--out", str(tmp_path), "--quick", "--replications", "2"]
    assert main(argv) == 1
    assert "[plot]" in capsys.readouterr().err
    assert main([*argv, "--no-figures"]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rmse.csv", "rmse_by_family.csv"]


def test_ctrl_c_leaves_earlier_results_untouched(tmp_path, monkeypatch):
    def interrupt(figure):
        raise KeyboardInterrupt

    (tmp_path / "rmse.csv").write_bytes(b"earlier")
    monkeypatch.setattr(running, "render", interrupt)
    assert main(["study", "--out", str(tmp_path), "--quick", "--replications", "2"]) == 130
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_terminal_gets_a_progress_bar(one_size, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    # A small study can end within the second that the bar waits.
    monkeypatch.setattr("tqdm.tqdm", lambda steps, **options: tqdm(steps, **options | {"delay": 0}))
    run_study(**SMALL)
    assert "simulating" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--replications", "1"], "--replications must be at least 2"),
        (["--seed", "-1"], "--seed must be at least 0"),
        ([], "is a file"),
    ],
)
def test_bad_flags_are_named(tmp_path, capsys, flags, message):
    (tmp_path / "taken").touch()
    assert main(["study", "--out", str(tmp_path / "taken"), *flags]) == 1
    assert message in capsys.readouterr().err
