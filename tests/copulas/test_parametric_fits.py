"""Fits of the parametric families, their comparison, and awkward tables."""

import pickle
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import gridcop
from gridcop import compare_copulas, fit_copula, joint_copula
from gridcop._copulas.families import PARAMETRIC_FAMILIES
from gridcop.errors import (
    ConstantInputWarning,
    DoubtfulResultWarning,
    MissingValuesError,
    OptionError,
    OutOfRangeError,
)

pytestmark = pytest.mark.filterwarnings("error")

ARCHIMEDEAN = ["clayton", "gumbel", "frank", "survival_clayton", "survival_gumbel"]
FAMILIES = ["gaussian", "t", *ARCHIMEDEAN]
BIVARIATE = {
    "gaussian": "Gaussian",
    "t": "StudentT",
    "clayton": "Clayton",
    "gumbel": "Gumbel",
    "frank": "Frank",
}


def t_sample(d, n, df=4, seed=0):
    loadings = np.linspace(0.4, 0.9, d)
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    return joint_copula("t", correlation=matrix, df=df).sample(n, rng=seed)


def negative(d, rho, n=1000):
    return joint_copula("gaussian", d, correlation=rho).sample(n, rng=0)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["loss", "rdj"])
def test_fits_meet_the_reference(name, family, reference, dataset):
    expected = reference("portfolio")["fits"][name]
    table = np.column_stack([dataset(f"{name}.csv")[column] for column in expected["columns"]])
    copula = fit_copula(table, family)
    found = {**copula.parameters, "log_likelihood": copula.log_likelihood(table)}
    for key, value in found.items():
        np.testing.assert_allclose(value, {**expected, **expected[family]}[key], rtol=1e-5)


def test_df_of_the_dow_meets_the_reference(reference, dataset):
    copula = fit_copula(pd.DataFrame(dataset("dow.csv")).iloc[:, 1:], "t")
    # The likelihood peaks at 6.20415, where it is 3e-5 higher than at the reference's 6.2048.
    assert copula.parameters["df"] == pytest.approx(reference("portfolio")["dow_t_df"], rel=2e-4)
    assert list(copula.parameters["correlation"].index[:2]) == ["AAPL", "AXP"]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_fit_ignores_row_order_and_threads(family, rng):
    table = t_sample(12, 6000).round(3)
    copula = fit_copula(table, family)
    gridcop.set_threads(1)
    try:
        assert fit_copula(rng.permutation(table), family) == copula
    finally:
        gridcop.set_threads(None)


@pytest.mark.parametrize(
    ("family", "dim", "theta"),
    [
        *((family, 40, 2.0) for family in ARCHIMEDEAN),
        *((family, 3, 40.0) for family in ARCHIMEDEAN),
        *(("frank", 2, -30.0), ("clayton", 2, -0.3), ("survival_clayton", 2, -0.3)),
    ],
)
def test_theta_is_recovered(family, dim, theta):
    table = joint_copula(family, dim, theta=theta).sample(3000, rng=1)
    assert fit_copula(table, family).parameters["theta"] == pytest.approx(theta, rel=0.1)


@pytest.mark.parametrize("n", [80, 150])
def test_df_is_recovered_from_few_rows_of_many_columns(n):
    tables = [t_sample(50, n, seed=seed) for seed in range(5)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DoubtfulResultWarning)
        fits = [fit_copula(table, "t") for table in tables]
    assert 3 < np.median([fit.parameters["df"] for fit in fits]) < 5
    assert all(fit.log_likelihood(table) > 0 for fit, table in zip(fits, tables, strict=True))


def test_more_risks_than_rows_give_a_definite_matrix_and_a_warning():
    with pytest.warns(DoubtfulResultWarning, match="20 rows are too few.* 40 columns.*moved by"):
        copula = fit_copula(t_sample(40, 20), "gaussian")
    assert np.linalg.eigvalsh(copula.parameters["correlation"])[0] > 1e-4


def test_data_without_joint_tails_has_the_largest_df():
    table = joint_copula("frank", 2, theta=1).sample(3000, rng=0)
    table = table[np.hypot(*(table - 0.5).T) < 0.5]
    assert fit_copula(table, "t").parameters["df"] == 1000


def test_extremes_that_always_coincide_give_the_least_df_and_a_warning(rng):
    x = rng.standard_normal(500)
    with pytest.warns(DoubtfulResultWarning, match="df is at its least"):
        assert gridcop.StudentT.fit(x, x * rng.choice([-1, 1], 500)).df == 0.5


@pytest.mark.parametrize("family", FAMILIES)
def test_a_constant_column_leaves_the_parameters_alone(family):
    warnings.simplefilter("ignore", ConstantInputWarning)
    table = t_sample(3, 300)
    plain, found = (fit_copula(t, family).parameters for t in (table, np.insert(table, 1, 7, 1)))
    if "correlation" in found:
        assert found["correlation"][1].tolist() == [0, 1, 0, 0]
        found["correlation"] = found["correlation"][np.ix_([0, 2, 3], [0, 2, 3])]
    np.testing.assert_equal(found, plain)


def test_repeated_and_reversed_columns_get_correlation_1_and_leave_df_alone():
    table = t_sample(3, 300)
    plain = fit_copula(table, "t").parameters
    found = fit_copula(np.c_[table, table[:, 1] ** 2, -table[:, 0]], "t").parameters
    assert found["df"] == plain["df"]
    assert (found["correlation"][1, 3], found["correlation"][4, 0]) == (1, -1)
    assert found["correlation"][4, 2] == -plain["correlation"][0, 2]


@pytest.mark.parametrize("family", ARCHIMEDEAN)
@pytest.mark.parametrize("n", [2, 3, 500])
def test_identical_columns_point_to_the_comonotone_copula(family, n):
    with pytest.raises(OutOfRangeError, match=r"same order.*comonotone"):
        fit_copula(np.outer(np.arange(n), [1, 2, 4]), family)


@pytest.mark.parametrize(("family", "d"), [*((f, 3) for f in ARCHIMEDEAN), ("gumbel", 2)])
def test_clearly_negative_dependence_is_refused_by_a_family_without_it(family, d):
    with pytest.raises(OutOfRangeError, match=r'dependence is negative.*"gaussian"'):
        fit_copula(negative(d, -0.3), family)


@pytest.mark.parametrize("family", ARCHIMEDEAN)
def test_dependence_that_is_about_zero_gives_the_independent_member(family):
    table = negative(3, -0.03, n=400)
    assert fit_copula(table, family).pair(0, 1).tau() == pytest.approx(0, abs=0.005)


def test_opposed_pairs_without_a_likeliest_theta_are_refused():
    with pytest.raises(OutOfRangeError, match="x and y are too strongly opposed"):
        gridcop.Clayton.fit(*gridcop.Clayton(-0.8).sample(500, rng=0).T)
    with pytest.raises(OutOfRangeError, match="x and y are too strongly opposed"):
        gridcop.Frank.fit(range(9), range(9, 0, -1))


@pytest.mark.parametrize("dim", [2, 4])
@pytest.mark.parametrize(
    ("family", "given"),
    [("gaussian", {"correlation": 0.6}), ("gumbel", {"theta": 1.8}), ("clayton", {"theta": 2})],
)
def test_fits_and_their_ranking_allow_for_zeros(family, given, dim):
    copula = gridcop.joint_copula(family, dim, **given)
    table = (copula.sample(4000, rng=0) - 0.8).clip(0)
    assert fit_copula(table, family).pair(0, 1).tau() == pytest.approx(
        copula.pair(0, 1).tau(), abs=0.04
    )
    fits = {fit.family: fit for fit in gridcop.compare_copulas(table)}
    assert fits[family].aic < min(fit.aic for fit in fits.values()) + 4
    assert fits["t"].parameters["df"] > (1 if family == "gumbel" else 8)


def test_the_likelihood_of_two_flags_is_that_of_their_four_counts():
    table = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], counts := [500, 100, 200, 200], axis=0)
    shares = np.array(counts) / 1000
    saturated = counts @ np.log(shares / np.outer([0.6, 0.4], [0.7, 0.3]).ravel())
    for fit in gridcop.compare_copulas(table):  # one parameter can meet the one free count
        assert fit.log_likelihood == pytest.approx(saturated, abs=0.2), fit.family


@pytest.mark.parametrize("family", BIVARIATE)
def test_a_bivariate_fit_is_that_of_fit_copula_and_speaks_of_x_and_y(family):
    cls, table = getattr(gridcop, BIVARIATE[family]), t_sample(2, 300)
    assert cls.fit(*table.T) == fit_copula(table, family).pair(0, 1)
    x, y = np.vstack([table, [0.5, np.nan]]).T
    assert cls.fit(x, y, nan_policy="omit") == cls.fit(*table.T)
    with pytest.raises(MissingValuesError, match="y has 1 missing"):
        cls.fit(x, y)
    with pytest.raises(OptionError, match="nan_policy"):
        cls.fit(x, y, nan_policy="propagate")
    with pytest.warns(ConstantInputWarning, match="y is constant"):
        assert cls.fit(x, np.ones_like(x)).tau() == 0


def test_a_comparison_holds_each_fit_with_its_aic_and_tails():
    table = t_sample(3, 500).round(2)
    result, pairs = compare_copulas(table), list(combinations(range(3), 2))
    data = np.mean([gridcop.tail_dependence(table[:, i], table[:, j]) for i, j in pairs], axis=0)
    assert result[0].family == "t"
    assert sorted(row.family for row in result) == sorted({*FAMILIES, *PARAMETRIC_FAMILIES})
    assert [row.aic for row in result] == sorted(row.aic for row in result)
    for row in result:
        copula, q = fit_copula(table, row.family), result.level
        count = {"gaussian": 3, "t": 4}.get(row.family, 1)
        np.testing.assert_equal(row.parameters, copula.parameters)
        assert row.aic == pytest.approx(2 * count - 2 * copula.log_likelihood(table))
        lower = np.mean([copula.pair(*pair).cdf(q, q) for pair in pairs]) / q
        upper = np.mean([copula.pair(*pair).exceedance(1 - q, 1 - q) for pair in pairs]) / q
        assert row[4:8] == pytest.approx((lower, upper, *data))


def test_a_comparison_prints_pickles_and_becomes_a_frame():
    result = compare_copulas(pd.DataFrame(negative(3, -0.3), columns=list("abc")))
    frame = pd.DataFrame(result)
    assert tuple(frame.columns) == result[0]._fields
    assert frame["aic"].isna().tolist() == [False] * 2 + [True] * (len(result) - 2)
    assert "level 0.0323" in str(result)
    assert "gumbel: The dependence is negative" in str(result)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_a_comparison_leaves_out_constants_and_repeats():
    table = t_sample(3, 300)
    with (
        pytest.warns(ConstantInputWarning, match="column 0"),
        pytest.warns(DoubtfulResultWarning, match="leaves out column 4"),
    ):
        result = compare_copulas(np.c_[np.ones(300), table, 2 * table[:, 1]])
    assert [row[2:] for row in result] == [row[2:] for row in compare_copulas(table)]


@pytest.mark.parametrize("factors", [[1, 2], [1, 0], [0, 0]])
def test_a_table_with_one_distinct_column_has_only_notes(factors):
    warnings.simplefilter("ignore", ConstantInputWarning)
    result = compare_copulas(np.outer(np.arange(30), factors))
    assert all(np.isnan(row.aic) and row.note in str(result) and row.note for row in result)
