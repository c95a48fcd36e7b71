"""Python, R, the command and LibreOffice Calc give the same portfolio figures."""

import json

import numpy as np
import pandas as pd
import pytest

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop._cli import main
from gridcop_excel._formulas import FUNCTIONS
from r.conftest import library, r  # noqa: F401  (fixtures)
from r.r_sessions import rscript, searching

WEIGHTS, JUDGED = [1, -0.5, 2], [[1, 0.9, 0.1], [0.9, 1, 0.8], [0.1, 0.8, 1]]

# Copula objects need the R package copula, so their operations are reached through `core`.
R_SETUP = """
library(gridcop)
core <- gridcop:::core
losses <- setNames(as.data.frame(matrix(readBin("in.bin", "double", 1e5), ncol = 3)), letters[1:3])
dated <- cbind(date = as.Date("2000-01-01") + seq_len(nrow(losses)) - 1, losses)
figures <- function(x) with(x, c(var, var_error, es, es_error, mean, diversification,
  rbind(contributions, standalone_var, standalone_es)))
reordered <- function() {
  copula <- core("joint_given", family = "t", dim = 3, correlation = 0.6, df = 4)
  rows <- core("joint_reorder", scenarios = losses, copula = copula, seed = 7)
  sapply(1:3, function(j) losses[rows[, j], j])
}
keep <- function(case, value) writeBin(as.double(t(value)), paste0(case, ".bin"))
"""


def figures(found):
    """Of a `Capital`, or of the command's JSON."""
    found = found if isinstance(found, dict) else vars(found)
    risks = [pd.Series(found[key]) for key in ("contributions", "standalone_var", "standalone_es")]
    totals = [found[k] for k in ("var", "var_error", "es", "es_error", "mean", "diversification")]
    return [*totals, *np.column_stack(risks).ravel()]


def figures_in_sheet(rows):
    totals = [rows[1][1], rows[1][3], rows[2][1], rows[2][3], rows[3][1], rows[4][1]]
    return [*totals, *(cell for row in rows[11:] for cell in row[1:])]


def cases(losses, command):
    """Each formula, how to read its cells, its R code, its value in Python, and the command's."""
    auto = gridcop.fit_model(losses)
    student = gridcop.fit_model(losses, weights=WEIGHTS, family="t", margins="pareto")
    heavy = student.capital(0.99, scenarios=5000, rng=7)
    said = json.loads(
        command(
            "capital --json --level 0.99 --family t --margins pareto --scenarios 5000 --seed 7 "
            "--weights 1 -0.5 2"
        )
    )
    in_r = 'modelCapital(fitModel(losses, c(1, -0.5, 2), "t", "pareto"), 0.99, NULL, 5000, 7)'
    options = 'data!A:E,0.99,"t",{1,-0.5,2},"pareto",5000,7'
    stressed = command("simulate --scenarios 40 --seed 7 --given b 0.9 1 --out out.csv", "out.csv")
    copula = gridcop.joint_copula("t", 3, correlation=0.6, df=4)
    year = auto.capital(horizon=365, less_mean=True)
    of_year = json.loads(command("capital --json --horizon year --less-mean"))
    year_in_r = 'modelCapital(fitModel(dated), horizon = "year", lessMean = TRUE)'
    yearly = '"horizon=year; less_mean=true"'
    test = gridcop.fit_model(losses, volatility=0.97).backtest(0.95, window=700)
    tested = json.loads(command("backtest --json --volatility 0.97 --level 0.95 --window 700"))
    families = gridcop.compare_copulas(losses)
    return {
        f"COP_CONTRIBUTIONS(data!A:E,0.995,{yearly})": (
            lambda rows: [row[1] for row in rows[2:5]],
            f"{year_in_r}$var_contributions",
            year.var_contributions,
            [*of_year["var_contributions"].values()],
        ),
        f"COP_DISTRIBUTION(data!A:E,0.995,{yearly})": (
            lambda rows: rows[1][1],
            f"{year_in_r}$var",
            year.var,
            of_year["var"],
        ),
        'COP_BACKTEST(data!A:E,0.95,"auto",1,"auto",700,"volatility=0.97")': (
            lambda rows: [row[2] for row in rows[11:]],
            "modelBacktest(fitModel(losses, volatility = 0.97), 0.95, 700)$var",
            test.var,
            tested["var"],
        ),
        'COP_GOODNESS(data!A:E,"gumbel",19,7)': (
            lambda rows: [row[1] for row in rows[:2]],
            'with(goodnessOfFit("gumbel", losses, 19, 7), unname(c(statistic, p.value)))',
            gridcop.goodness_of_fit("gumbel", losses, replicates=19, rng=7),
        ),
        "COP_CAPITAL(data!A:E)": (
            figures_in_sheet,
            "figures(modelCapital(fitModel(losses)))",
            figures(auto.capital()),
            figures(json.loads(command("capital --json"))),
        ),
        'COP_CAPITAL(data!A:E,0.95,"historical")': (
            figures_in_sheet,
            'figures(modelCapital(fitModel(losses, family = "historical"), 0.95))',
            figures(gridcop.fit_model(losses, family="historical").capital(0.95)),
            figures(json.loads(command("capital --json --level 0.95 --family historical"))),
        ),
        f"COP_VAR({options})": (float, f"{in_r}$var", heavy.var, said["var"]),
        f"COP_CAPITAL_INTERVAL({options})": (
            lambda rows: [row[2:] for row in rows[1:]],
            f"with({in_r}, c(var_interval, es_interval))",
            [heavy.var_interval, heavy.es_interval],
            [said["var_interval"], said["es_interval"]],
        ),
        f"COP_ES({options})": (float, f"{in_r}$es", heavy.es, said["es"]),
        'COP_SCENARIOS(data!A:E,40,7,"auto","auto",data!G1:I1)': (
            lambda rows: rows[1:],
            "modelScenarios(fitModel(losses), 40, list(b = c(0.9, 1)), 7)",
            auto.scenarios(40, given={"b": (0.9, 1)}, rng=7),
            [line.split(",") for line in stressed.splitlines()[1:]],
        ),
        "COP_COMPARE(data!A:E)": (
            lambda rows: [row[4] for row in rows[1 : 1 + len(families)]],
            "compareCopulas(losses)$aic",
            [row.aic for row in families],
            [row["aic"] for row in json.loads(command("compare --json"))["families"]],
        ),
        "COP_REORDER(data!A:E,0.6,7,4)": (
            lambda rows: rows[1:],
            "reordered()",
            gridcop.reorder(losses, copula, rng=7),
        ),
        "COP_NEAREST({1,0.9,0.1;0.9,1,0.8;0.1,0.8,1})": (
            list,
            "nearestCorrelation(matrix(c(1, 0.9, 0.1, 0.9, 1, 0.8, 0.1, 0.8, 1), 3))",
            gridcop.nearest_correlation(JUDGED),
        ),
        "COP_VAR_BOUNDS(data!A:E,0.95)": (
            lambda rows: [row[1] for row in rows[:2]],
            "unlist(varBounds(losses, 0.95))[1:2]",
            gridcop.var_bounds(losses, 0.95),
        ),
    }


@pytest.fixture(params=["simulated", "real"])
def losses(request, rng):
    if request.param == "real":
        danish = request.getfixturevalue("dataset")("danish.csv")
        columns = [danish[name] for name in ("Building", "Contents", "Profits")]
    else:
        draws = gridcop.joint_copula("gumbel", 3, theta=1.5).sample(800, rng)
        columns = np.maximum(-100 * np.log1p(-draws) - [0, 0, 90], 0).round(2).T
    return pd.DataFrame(dict(zip("abc", columns, strict=True)))


@pytest.mark.slow
@needs_calc
def test_all_front_ends_agree_on_portfolios(r, library, losses, tmp_path, capsys, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("2000-01-01", periods=len(losses))
    whole = losses.assign(total=losses.sum(axis=1))
    whole.set_axis(days.rename("date")).to_csv(tmp_path / "losses.csv")
    losses.to_numpy().T.tofile(tmp_path / "in.bin")

    def command(line, written=None):
        name, *flags = line.split()
        assert main([name, "losses.csv", *flags]) == 0
        said = capsys.readouterr().out
        return (tmp_path / written).read_text(encoding="utf-8-sig") if written else said

    compared = cases(losses, command)
    of_losses = {
        name for name, f in FUNCTIONS.items() if f.arguments[0].read.__name__ == "read_losses"
    }
    assert {formula.partition("(")[0] for formula in compared} == {*of_losses, "COP_NEAREST"}

    lines = [f"keep({case}, {code})" for case, (_, code, *_) in enumerate(compared.values())]
    rscript(r, "\n".join([R_SETUP, *lines]), tmp_path, **searching(library))
    cells = {f"{top}1": [name, *whole[name]] for top, name in zip("BCDE", whole, strict=True)}
    cells |= {
        "A1": ["date", *range(36526, 36526 + len(losses))],
        "G1": ["b"],
        "H1": [0.9],
        "I1": [1],
    }
    sheet = evaluate(tmp_path, cells, [f"={formula}" for formula in compared])

    for case, (formula, (read, code, value, *in_command)) in enumerate(compared.items()):
        expected = np.ravel(value)
        assert np.isfinite(expected).all(), formula
        np.testing.assert_array_equal(np.fromfile(tmp_path / f"{case}.bin"), expected, code)
        for found in in_command:
            np.testing.assert_array_equal(np.array(found, float).ravel(), expected, formula)
        # A saved workbook holds 15 digits.
        in_calc = np.ravel(read(sheet[f"={formula}"]))
        np.testing.assert_allclose(in_calc, expected, rtol=1e-12, atol=0, err_msg=formula)
