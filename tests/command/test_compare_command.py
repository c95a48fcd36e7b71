"""`gridcop compare --test` gives the core's test of each family."""

import json

import pandas as pd
import pytest

import gridcop
from gridcop._cli import main

LOSSES = pd.DataFrame(gridcop.Gumbel(2).sample(120, rng=5).round(6), columns=["fire", "flood"])
FLAGS = ["--test", "--replicates", "19", "--seed", "4"]


@pytest.mark.slow
def test_each_family_has_the_cores_statistic_and_pvalue(save, capsys):
    assert main(["compare", save(LOSSES.to_csv(index=False)), *FLAGS, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["replicates"], data["seed"], len(data["families"])) == (19, 4, 7)
    for row in data["families"]:
        expected = gridcop.goodness_of_fit(row["family"], LOSSES, replicates=19, rng=4)
        assert (row["statistic"], row["pvalue"]) == pytest.approx(expected)


def test_a_family_without_a_fit_has_no_test(save, capsys):
    opposed = LOSSES.assign(flood=1 - LOSSES["flood"])
    assert main(["compare", save(opposed.to_csv(index=False)), *FLAGS]) == 0
    tests = capsys.readouterr().out.partition("p-value")[2]
    assert "frank" in tests
    assert "gumbel" not in tests


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--replicates", "99"], "--replicates needs --test"),
        (["--test", "--replicates", "100001"], "--replicates is 100,001, past the limit"),
        (["--test", "--seed", "-1"], "--seed must be at least 0"),
    ],
)
def test_bad_flags_are_refused_before_the_file_is_read(flags, said, capsys):
    assert main(["compare", "absent.csv", *flags]) != 0
    assert said in capsys.readouterr().err
