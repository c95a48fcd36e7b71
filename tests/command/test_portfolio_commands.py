"""`capital`, `simulate` and `compare` give the core's figures, and account for what they skip."""

import json
import sys
import warnings
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import gridcop
from gridcop._cli import main, memory
from gridcop._files import parquet as parquet_files
from gridcop._files import scenarios
from gridcop._frontend import FAMILY_TITLES

pytestmark = pytest.mark.filterwarnings("default::gridcop.errors.DoubtfulResultWarning")

RECORD = [
    field.name for field in fields(gridcop.Capital) if field.name not in ("left_out", "about")
]
RISKS = ["fire", "flood", "theft"]
FEW = ("--scenarios", "4000")
HISTORICAL = ("--family", "historical")


@pytest.fixture
def losses():
    levels = gridcop.joint_copula("gumbel", 3, theta=1.6).sample(300, rng=5)
    return pd.DataFrame(((1 - levels) ** -0.3 - 1) * [100, 3e6, 1e-4], columns=RISKS)


@pytest.fixture
def plain(losses):
    """Risks of like size, none of which is lost in the rounding of a total."""
    return losses / losses.mean()


@pytest.fixture
def csv(save):
    return lambda frame: save(frame.to_csv(index=False))


@pytest.fixture
def run(capsys):
    """The JSON of a command that succeeds, with its warnings under "said"."""

    def succeed(*argv):
        status, (out, err) = main([*map(str, argv), "--json"]), capsys.readouterr()
        assert status == 0, err
        return {**json.loads(out), "said": err}

    return succeed


@pytest.fixture
def refusal(capsys):
    def fail(*argv):
        assert main(list(map(str, argv))) in (1, 2)
        out, err = capsys.readouterr()
        assert not out
        assert "unexpected" not in err
        return err

    return fail


def record(data):
    return {key: data[key] for key in RECORD}


def core(table, level=0.995, n=4000, seed=1, given=None, **choices):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = gridcop.fit_model(table, **choices)
        result = model.capital(level, scenarios=n, rng=seed, given=given)
    found = {key: getattr(result, key) for key in RECORD}
    found |= {k: v.to_dict() for k, v in found.items() if isinstance(v, pd.Series)}
    found |= {k: list(v) for k, v in found.items() if isinstance(v, tuple)}
    return found | {k: None for k, v in found.items() if v != v}


def of_rows(table, **choices):
    return core(table, family="historical", **choices)


def figures(data):
    return {key: data[key] for key in RECORD if not key.endswith(("error", "interval"))}


def test_capital_without_flags_is_the_model_with_its_defaults(run, csv, losses):
    data = run("capital", csv(losses))
    assert record(data) == core(losses, n=100_000)
    assert data["explanation"] == gridcop.fit_model(losses).summary
    assert sum(data["model"]["parameters"]["weights"]) == pytest.approx(1)


@pytest.mark.parametrize("family", FAMILY_TITLES)
def test_every_family_gives_the_cores_figures(run, csv, losses, family):
    data = run("capital", csv(losses), "--family", family, *FEW)
    assert record(data) == core(losses, family=family)
    assert data["model"]["family"] == family


def test_every_flag_reaches_the_core_and_margins_keep_incomplete_rows(run, csv, losses):
    losses.loc[[3, 8], "flood"] = np.nan
    flags = "--family t --margins pareto --seed 7 --level 99% --weights 2 -1e-3 -50%"
    stress = "--given FIRE 0.5 1 --given theft 10% 90%"
    data = run("capital", csv(losses), *FEW, *flags.split(), *stress.split())
    given = {"fire": (0.5, 1), "theft": (0.1, 0.9)}
    choices = {"family": "t", "margins": "pareto", "weights": [2, -0.001, -0.5]}
    assert record(data) == core(losses, 0.99, seed=7, given=given, **choices)
    assert data["skipped"] == [{"reason": "no value in flood", "lines": [5, 10]}]
    assert "still counts in the margins" in data["notes"][0]


@pytest.mark.parametrize(
    "words", ["-1 .5 2", "-1,0.5,2", "theft=2 FIRE=-1 flood=1/2", "theft=2,fire=-1,flood=50%"]
)
def test_weights_go_by_order_or_by_name(run, csv, losses, words):
    losses.loc[0, "fire"] = np.nan
    data = run("capital", csv(losses), *HISTORICAL, "--weights", *words.split())
    assert record(data) == of_rows(losses.dropna(), weights=[-1, 0.5, 2])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--weights 1 2", "the number of risks is 3 ('fire', 'flood' and 'theft')"),
        ("--weights fire=1 flood=2", "nothing for column 'theft'"),
        ("--weights fire=1 2 3", "of every weight, or of none"),
        ("--weights fire=1 Fire=2", "'fire' twice"),
        ("--weights 1 2 nan", "'nan' is not like"),
        ("--given year 0.9 1", "'year', which is not among the risks"),
        ("--given fire 0.9 1 --given fire 0 1", "'fire' twice"),
        ("--given fire 99 100", "If they are percentages, pass 0.99 1."),
        ("--level 99.5", "pass --level 0.995"),
        ("--scenarios 0", "--scenarios must"),
        ("--seed -1", "--seed must"),
        ("--margins uniform", "invalid choice"),
        ("--columns fire day", "'day' holds dates, not amounts"),
        ("--family historical --margins empirical", "no use for --margins"),
        ("--family historical --seed 0 --scenarios 9", "no use for --scenarios or --seed"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused(refusal, csv, losses, flags, cause):
    frame = losses.assign(year=2000 + losses.index // 20, day="2024-01-31")
    assert cause in refusal("capital", csv(frame), *flags.split())


def test_an_infinite_loss_is_refused_with_its_line(refusal, csv, losses):
    losses.loc[4, "theft"] = np.inf
    assert "'theft' is infinite on line 6" in refusal("capital", csv(losses))


def test_the_text_has_the_printout_and_on_request_the_statistics(capsys, csv, losses):
    assert main(["capital", csv(losses), *FEW]) == 0
    text = capsys.readouterr().out
    model = gridcop.fit_model(losses)
    assert repr(model.capital(scenarios=4000)) in text
    assert model.details not in text
    assert main(["capital", csv(losses), *FEW, "--details"]) == 0
    assert model.details in capsys.readouterr().out


def test_one_column_is_enough(run, csv, losses):
    assert record(run("capital", csv(losses), *FEW, "--columns", "fire")) == core(losses[["fire"]])


def test_columns_that_are_no_risks_are_left_out_and_listed(run, csv, plain, rng):
    n = len(plain)
    others = {
        "": (np.arange(n), "row numbers"),
        "AY": (1990 + np.arange(n) // 10, "years"),
        "loss_year": (rng.integers(1990, 2020, n), "years"),
        "Month": (np.arange(n) % 12 + 1, "periods"),
        "booked": (20240101 + np.arange(n) // 20, "dates"),
        "PolicyID": (rng.integers(10**6, 10**7, n), "identifiers"),
        "region": ("north", "text"),
        "All": (plain.sum(axis=1), "the total of the others"),
    }
    frame = plain.assign(**{name: values for name, (values, _) in others.items()})
    data = run("capital", csv(frame), *HISTORICAL)
    assert data["columns_left_out"] == {name or "#4": why for name, (_, why) in others.items()}
    assert record(data) == of_rows(plain)


def test_whole_amounts_stay_risks_whatever_their_order_or_a_like_name(run, csv, rng):
    names = ["sorted", "Norway", "loss per year", "no claims", "paid"]
    frame = pd.DataFrame(rng.integers(0, 5000, (60, 5)), columns=names).sort_values("sorted")
    frame["near 2000"] = rng.poisson(2000, 60)
    assert run("capital", csv(frame), *HISTORICAL)["columns"] == list(frame)


def test_a_part_of_the_total_is_a_risk_whatever_its_name(run, csv, rng):
    frame = pd.DataFrame(rng.integers(0, 5000, (60, 3)), columns=["CA", "ID", "TX"])
    data = run("capital", csv(frame.assign(US=frame.sum(axis=1))), *HISTORICAL)
    assert data["columns"] == list(frame)


def test_a_total_that_is_named_is_used(run, csv, plain):
    frame = plain.assign(total=plain.sum(axis=1))
    data = run("capital", csv(frame), *HISTORICAL, "--columns", *frame)
    assert data["mean"] == pytest.approx(6)


def test_the_danish_total_is_left_out(run, shared):
    data = run("capital", shared / "data" / "danish.csv", *HISTORICAL)
    assert data["columns"] == ["Building", "Contents", "Profits"]
    assert data["columns_left_out"] == {"Date": "dates", "Total": "the total of the others"}


@pytest.mark.parametrize("command", [("compare",), ("capital", "--family", "gumbel", *FEW)])
def test_the_cores_doubts_arrive_in_the_commands_terms(run, csv, plain, command):
    frame = plain.assign(flat=2.5, theft=(plain.theft > 2) * plain.theft)
    said = run(command[0], csv(frame), *command[1:])["said"]
    assert "column 'flat' is constant" in said
    assert "fit_copula" not in said


def test_compare_gives_the_cores_rows_and_rewords_their_notes(run, csv, losses):
    losses["flood"] *= -1
    losses.loc[2, "fire"] = np.nan
    losses["theft"] = -losses["theft"] * losses["fire"]
    data, expected = run("compare", csv(losses)), gridcop.compare_copulas(losses.dropna())
    found = [(fit["family"], fit["aic"]) for fit in data["families"]]
    assert found == [(f.family, None if np.isnan(f.aic) else f.aic) for f in expected]
    assert "Use gridcop capital" in data["families"][-1]["note"]
    assert (data["n"], data["tail_level"]) == (299, expected.level)


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "panels"), [(FEW, 3), (HISTORICAL, 2)])
def test_the_picture_has_a_joint_tail_only_for_a_model(run, csv, losses, tmp_path, flags, panels):
    losses.loc[2, "fire"] = np.nan
    run("capital", csv(losses), *flags, "--plot", picture := tmp_path / "capital.svg")
    assert picture.read_text("utf-8").count('id="axes_') == panels


@pytest.mark.parametrize(
    ("name", "flags"),
    [("out.csv", ""), ("out.PARQUET", "--margins pareto --seed 3 --given fire 0.9 1")],
)
def test_written_scenarios_give_the_same_capital(
    run, csv, losses, tmp_path, monkeypatch, name, flags
):
    monkeypatch.setattr(scenarios, "_CSV_CELLS", 1000)
    monkeypatch.setattr(scenarios, "_PARQUET_CELLS", 1000)
    file, out = csv(losses.rename(columns={"flood": 'Höhe, "net"'})), tmp_path / name
    run("simulate", file, "--out", out, *FEW, *flags.split())
    direct = run("capital", file, *FEW, *flags.split())
    assert figures(run("capital", out, *HISTORICAL)) == figures(direct)


def test_uniform_scenarios_are_written_to_the_last_bit(run, csv, losses, tmp_path):
    run("simulate", csv(losses), "--out", out := tmp_path / "u.csv", "--margins", "uniform", *FEW)
    written = np.loadtxt(out, delimiter=",", skiprows=1)
    assert np.array_equal(
        written, gridcop.fit_model(losses, margins="uniform").scenarios(4000, rng=1)
    )


def test_simulate_says_what_reading_its_file_again_needs(run, csv, losses, tmp_path):
    losses.columns = ["10", "20", "30"]
    file, out, header = csv(losses), tmp_path / "out.csv", ("--header-row", "1")
    assert "pass --header-row 1" in run("simulate", file, *header, "--out", out, *FEW)["said"]
    assert figures(run("capital", out, *header, *HISTORICAL)) == figures(core(losses))


def test_simulate_never_writes_over_its_input(refusal, csv, losses, tmp_path, monkeypatch):
    before = (file := Path(csv(losses))).read_bytes()
    assert "it is the input" in refusal("simulate", file, "--out", tmp_path / "." / file.name)
    assert "within the input" in refusal("simulate", tmp_path, "--out", tmp_path / "new.parquet")
    with file.open(encoding="utf-8") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert "it is the input" in refusal("simulate", "-", "--out", file)
    assert file.read_bytes() == before


def test_a_failed_write_leaves_the_old_file(refusal, csv, save, losses, tmp_path, monkeypatch):
    def full_disk(values, cells):
        yield values[:5]
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(scenarios, "_blocks", full_disk)
    file, out = csv(losses), save("old", "out.csv")
    assert "No space left" in refusal("simulate", file, "--out", out, *FEW)
    assert Path(out).read_bytes() == b"old"
    assert {path.name for path in tmp_path.iterdir()} == {"data.csv", "out.csv"}


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Write a frame as Parquet that is read in chunks of 700 rows."""
    monkeypatch.setattr(parquet_files, "CHUNK_ROWS", 700)

    def write(frame):
        path = tmp_path / "scenarios.parquet"
        parquet.write_table(pa.Table.from_pandas(frame), path, row_group_size=700)
        return path

    return write


def test_out_of_core_gives_the_same_figures_columns_and_rows(run, stored, rng):
    risks = pd.DataFrame(rng.lognormal(size=(5000, 3)), columns=RISKS)
    risks["theft"] = rng.poisson(3, 5000)
    risks.loc[700:1399, "fire"] = risks.loc[[5, 800, 4999], "flood"] = np.nan
    file = stored(
        risks.assign(
            k=risks.index,
            total=risks.sum(axis=1),
            void=np.nan,
            note="a",
            wait=pd.to_timedelta(rng.integers(0, 99, 5000), "s"),
            grade=pd.Categorical(rng.choice(["A", "B"], 5000), ordered=True),
        )
    )
    flags = ("capital", file, *HISTORICAL, "--weights", "1", "-2", "3", "--blanks", "missing")
    loaded, chunked = run(*flags), run(*flags, "--out-of-core")
    assert chunked["notes"].pop().startswith("Computed out of core")
    assert chunked == loaded
    assert record(chunked) == of_rows(risks.dropna(), weights=[1, -2, 3])


def test_beyond_memory_only_historical_runs_and_the_others_name_it(
    run, refusal, stored, rng, tmp_path, monkeypatch
):
    frame = pd.DataFrame(rng.lognormal(size=(70_000, 3)), columns=RISKS)
    file = stored(frame)
    monkeypatch.setattr(parquet_files, "CHUNK_ROWS", 20_000)
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**6)
    data = run("capital", file, *HISTORICAL)
    assert record(data) == of_rows(frame)
    assert "out of core" in data["notes"][0]
    for command in (["capital"], ["compare"], ["simulate", "--out", tmp_path / "out.csv"]):
        assert "gridcop capital --family historical" in refusal(*command, file)
    assert "--plot" in refusal("capital", file, *HISTORICAL, "--plot", tmp_path / "a.png")


def test_out_of_core_refuses_what_it_cannot_add_up(refusal, stored, rng):
    frame = pd.DataFrame(rng.lognormal(size=(2000, 3)), columns=RISKS)
    flags = (*HISTORICAL, "--out-of-core")
    assert "not done out of core" in refusal("capital", stored(frame), *flags, "--values", "prices")
    frame.loc[1500, "flood"] = -np.inf
    assert "'flood' is infinite on row 1501" in refusal("capital", stored(frame), *flags)
