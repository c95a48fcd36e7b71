"""Calls that are easily made by mistake get a warning or an error. All is simulated."""

import pandas as pd
import pytest

import gridcop
from gridcop.errors import DoubtfulResultWarning, NotACopulaError

strict = pytest.mark.filterwarnings("error::gridcop.errors.DoubtfulResultWarning")


@pytest.fixture
def table(rng):
    return pd.DataFrame(rng.lognormal(size=(1500, 3)), columns=["a", "b", "c"])


@strict
def test_labels_pair_whatever_their_case_and_never_by_position(table):
    copula = gridcop.fit_copula(table.assign(c=table.a), "gaussian")
    drawn = gridcop.simulate(copula, table[["c", "a", "b"]].rename(columns=str.upper), 500)
    assert gridcop.rho(drawn.A, drawn.C) > 0.99
    with pytest.raises(ValueError, match="pass an array to pair them by position"):
        gridcop.simulate(copula, table.add_prefix("line "), 10)
    assert gridcop.simulate(copula, pd.DataFrame(table.to_numpy()), 10).shape == (10, 3)


def test_a_list_of_named_series_pairs_by_name(table):
    table["c"] += 100
    columns = [table[name] for name in "cab"]
    assert gridcop.simulate(gridcop.fit_copula(table, "t"), columns, 10)["c"].min() > 100


@strict
def test_a_shortfall_that_a_few_rows_decide_is_doubted(rng):
    with pytest.warns(DoubtfulResultWarning, match="no finite mean or variance"):
        gridcop.capital(rng.pareto(0.7, (50_000, 3)))
    assert gridcop.capital(rng.lognormal(0, 1.5, (50_000, 3))).es > 0


def test_a_pareto_tail_names_its_column(table):
    with pytest.warns(DoubtfulResultWarning, match="column 'b'.*not a quantile level"):
        gridcop.ParetoTail(table.b / 2, threshold=0.9)


@pytest.mark.parametrize(
    ("matrix", "said"), [([[1, 0], [0.5, 1]], "one triangle"), ([[100, 50], [50, 100]], "percent")]
)
def test_a_half_filled_or_unscaled_matrix_is_not_repaired(matrix, said):
    with pytest.raises(NotACopulaError, match=said):
        gridcop.nearest_correlation(matrix)


def test_a_family_of_one_parameter_names_identical_columns(table):
    with pytest.warns(DoubtfulResultWarning, match="'b' and column 'twin' are in the same order"):
        gridcop.fit_copula(table.assign(twin=2 * table.b), "gumbel")
