"""`goodness_of_fit` has the defined statistic, holds its size, and refuses what it cannot test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridcop
from gridcop import goodness_of_fit, joint_copula
from gridcop._copulas.observations import Observations
from gridcop._copulas.rank_table import as_rank_table
from gridcop._copulas.reflection import reflect
from gridcop.errors import (
    ConstantInputWarning,
    LengthMismatchError,
    MissingValuesError,
    OptionError,
    OutOfRangeError,
    TooFewPairsError,
)
from gridcop.kernels.samples import count_below

GUMBEL = joint_copula("gumbel", 2, theta=2)
TABLE = GUMBEL.sample(150, rng=3)
TIES = {"none": lambda u: u, "rounded": lambda u: u.round(1), "zeros": lambda u: (u - 0.7).clip(0)}
with_ties = pytest.mark.parametrize("tied", TIES.values(), ids=TIES)


def quick(copula, table=TABLE, **options):
    return goodness_of_fit(copula, table, **{"replicates": 39, "rng": 0} | options)


def by_definition(cdf, table):
    u = stats.rankdata(table, "max", axis=0) / (len(table) + 1)
    return np.square((u[None] <= u[:, None]).all(axis=2).mean(axis=1) - cdf(u)).sum()


@pytest.mark.parametrize("draws", [1, 511, 512, 1300])
def test_the_draws_below_a_point_are_counted_exactly(draws, rng):
    sample, points = (rng.integers(21, size=(3, size), dtype=np.int32) for size in (draws, 70))
    expected = (sample[:, None] <= points[:, :, None]).all(axis=0).sum(axis=1)
    assert count_below(sample, points, 20).tolist() == expected.tolist()


@with_ties
def test_the_statistic_is_the_cramer_von_mises_distance_from_the_fit(tied):
    table = tied(joint_copula("clayton", 3, theta=1.5).sample(120, rng=1))
    theta = gridcop.fit_copula(table, "clayton").parameters["theta"]
    expected = by_definition(lambda u: ((u**-theta).sum(axis=1) - 2) ** (-1 / theta), table)
    assert quick("clayton", table).statistic == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("dim", "error"), [(2, 1e-9), (4, 5e-3)])
@pytest.mark.parametrize("family", [{"family": "gaussian"}, {"family": "t", "df": 3.5}])
def test_an_elliptical_statistic_is_that_of_the_integrated_cdf(family, dim, error):
    lags = np.abs(np.subtract.outer(range(dim), range(dim)))
    copula = joint_copula(**family, correlation=(-0.6) ** lags)
    table = copula.sample(50, rng=2)
    expected = by_definition(copula.cdf, table)
    assert quick(copula, table, replicates=1).statistic == pytest.approx(expected, rel=error)


@pytest.mark.slow
@with_ties
def test_the_pvalue_is_that_of_a_plain_bootstrap_with_the_tables_ties(tied, rng):
    def fitted(table):
        fit = gridcop.fit_copula(table, "gumbel")
        return fit, by_definition(fit.cdf, table)

    table = tied(GUMBEL.sample(60, rng=5))
    (fit, seen), ordered = fitted(table), np.sort(table, axis=0)
    places = (fit.sample(60, rng).argsort(axis=0).argsort(axis=0) for _ in range(200))
    plain = np.mean([fitted(np.take_along_axis(ordered, at, 0))[1] >= seen for at in places])
    assert quick(fit, table, replicates=299).pvalue == pytest.approx(plain, abs=0.1)


@pytest.mark.slow
@with_ties
@pytest.mark.parametrize("tested", ["gumbel", GUMBEL], ids=["family", "given"])
def test_pvalues_of_the_true_copula_are_uniform(tested, tied, rng):
    tables = (tied(GUMBEL.sample(60, rng)) for _ in range(100))
    pvalues = np.array([quick(tested, table, replicates=9, rng=rng).pvalue for table in tables])
    assert pvalues.mean() == pytest.approx(0.55, abs=0.09)  # three standard errors
    assert 0.02 <= np.mean(pvalues <= 0.1) <= 0.19


@with_ties
@pytest.mark.parametrize("family", ["clayton", "frank", "survival_gumbel", "independence"])
def test_a_wrong_family_is_rejected(family, tied):
    assert quick(family, tied(GUMBEL.sample(1000, rng=1))).pvalue == 1 / 40


@with_ties
@pytest.mark.parametrize(
    "copula",
    [
        joint_copula("gumbel", 3, theta=1.15),
        joint_copula("clayton", 2, theta=-0.2),
        joint_copula("frank", 2, theta=8),
        joint_copula("t", 2, correlation=0.5, df=4),
    ],
    ids=lambda copula: copula.family,
)
def test_a_replicate_is_fitted_as_the_table_is(copula, tied, rng):
    name = "df" if copula.family == "t" else "theta"
    for _ in range(3):
        table = tied(copula.sample(300, rng))
        refitted = copula._refit(Observations(as_rank_table(table, "raise"))).parameters[name]
        expected = gridcop.fit_copula(table, copula.family).parameters[name]
        assert 1 / refitted == pytest.approx(1 / expected, abs=3e-3)


def test_every_rounded_table_of_a_frank_copula_has_a_frank_fit(rng):
    tables = (gridcop.Frank(2).sample(200, rng).round(1) for _ in range(80))
    thetas = [gridcop.fit_copula(table, "frank").parameters["theta"] for table in tables]
    assert thetas == pytest.approx([2] * 80, abs=1.8)  # four standard errors


@pytest.mark.parametrize(
    ("family", "bivariate"),
    [("gumbel", gridcop.Gumbel), ("gaussian", gridcop.Gaussian), ("t", gridcop.StudentT)],
)
def test_a_name_its_joint_fit_and_its_bivariate_fit_are_one_test(family, bivariate):
    expected = quick(family)
    assert quick(gridcop.fit_copula(TABLE, family)) == expected
    assert quick(bivariate.fit(*TABLE.T)) == pytest.approx(expected)


def test_judged_parameters_are_tested_and_not_replaced_by_the_fit():
    found = quick(gridcop.Gumbel(4), replicates=199)
    assert found.statistic == pytest.approx(
        by_definition(lambda u: gridcop.Gumbel(4).cdf(*u.T), TABLE)
    )
    assert found.pvalue == 1 / 200 < 0.1 < quick(gridcop.Gumbel(2), replicates=199).pvalue


def test_judged_parameters_are_rejected_where_their_family_has_no_fit():
    assert quick(gridcop.Gumbel(2), TABLE * [1, -1]).pvalue == 1 / 40
    with pytest.raises(OutOfRangeError, match="dependence is negative"):
        quick("gumbel", TABLE * [1, -1])


@pytest.mark.slow
def test_parameters_from_the_same_table_by_another_method_do_not_hide_a_wrong_family(rng):
    tables = [GUMBEL.sample(300, rng) for _ in range(10)]
    found = [quick(gridcop.Frank.from_tau(gridcop.tau(*t.T)), t, replicates=99) for t in tables]
    assert np.mean([test.pvalue <= 0.05 for test in found]) >= 0.8


@pytest.mark.parametrize(
    ("reflected", "signs"),
    [
        (gridcop.Survival(gridcop.Gumbel(2)), [-1, -1]),
        (gridcop.Mirrored(gridcop.Gumbel(2)), [1, -1]),
        (gridcop.Mirrored(gridcop.Survival(gridcop.Gumbel(2))), [-1, 1]),
        (joint_copula("survival_gumbel", 2, theta=2), [-1, -1]),
        (reflect(joint_copula("survival_gumbel", 2, theta=2), np.array([True, False])), [1, -1]),
    ],
)
def test_a_reflected_copula_fits_the_reflected_table_as_the_plain_one_fits_it(reflected, signs):
    assert quick(reflected, TABLE * signs) == pytest.approx(quick(GUMBEL))
    assert quick(reflected, reflected.sample(300, rng=1)).pvalue > 0.05


@pytest.mark.parametrize(
    "copula",
    [
        gridcop.Mixture([gridcop.Clayton(3), gridcop.Gaussian(-0.5)], [1, 1]),
        gridcop.Shuffle([2, 1, 3]),
        gridcop.Checkerboard([[1]]),
        gridcop.CheckW([[1]]),
        gridcop.Gaussian(1),
        gridcop.StudentT(0.5, 0.01),
        joint_copula("comonotone", 2),
    ],
)
def test_a_copula_without_a_fit_is_tested_as_it_stands(copula):
    assert quick(copula, copula.sample(200, rng=2)).pvalue > 0.05
    assert quick(copula).pvalue == 1 / 40


def test_what_follows_the_data_is_refused_with_a_family_to_test():
    with pytest.raises(OptionError, match='recommended model.*such as "gumbel"'):
        quick(gridcop.fit_copula(GUMBEL.sample(1000, rng=1)))
    grid = gridcop.Checkerboard.fit(*TABLE.T)
    for copula in (
        *("auto", "checkmin", gridcop.fit_copula(TABLE, "bernstein"), grid, gridcop.Survival(grid)),
        gridcop.Mixture([grid, gridcop.Gumbel(2)], [1, 1]),
    ):
        with pytest.raises(OptionError, match="Test a parametric family"):
            quick(copula)


def test_a_vine_is_refused_since_it_cannot_be_fitted_anew():
    vine = pytest.importorskip("pyvinecopulib").Vinecop.from_data(np.asfortranarray(TABLE))
    with pytest.raises(OptionError, match="cannot fit a vine copula anew"):
        quick(vine)


@pytest.mark.slow
def test_a_table_in_which_no_row_lies_below_another_is_refused():
    table = joint_copula("gumbel", 30, theta=2).sample(200, rng=1)
    hedged = table * np.resize([1, -1], 30)
    with pytest.raises(TooFewPairsError, match="negate those that move against the rest"):
        quick("gaussian", hedged)
    assert quick("gaussian", table).pvalue == 1 / 40


def test_judged_parameters_that_are_too_strong_are_rejected_among_many_columns():
    table = joint_copula("gumbel", 15, theta=1.2).sample(200, rng=1)
    assert quick(joint_copula("gumbel", 15, theta=1.6), table).pvalue == 1 / 40


def test_labels_pair_by_label():
    truth = joint_copula("gaussian", correlation=[[1, 0.8, 0], [0.8, 1, -0.4], [0, -0.4, 1]])
    frame = pd.DataFrame(truth.sample(100, rng=1), columns=list("abc"))
    fit = gridcop.fit_copula(frame, "gaussian")
    assert quick(fit, frame[list("cab")]) == quick(fit, frame)
    assert quick(fit, frame[list("cab")].to_numpy()).pvalue == 1 / 40
    with pytest.raises(LengthMismatchError, match="differ in 'c' and 'z'"):
        quick(fit, frame.rename(columns={"c": "z"}))
    with pytest.raises(LengthMismatchError, match="has 2 columns, but the copula has 3"):
        quick(fit)


@pytest.mark.slow
@with_ties
@pytest.mark.parametrize("family", ["gumbel", "gaussian"])
def test_a_seeded_result_ignores_threads_and_the_order_of_rows(family, tied, rng):
    table = tied(joint_copula(family, 3, tau=0.4).sample(1200, rng))
    try:
        gridcop.set_threads(1)
        alone = quick(family, table)
        gridcop.set_threads(3)
        assert quick(family, rng.permutation(table)) == alone
    finally:
        gridcop.set_threads(None)


def test_gaps_are_refused_or_dropped_and_a_constant_column_is_announced():
    with_gap = np.vstack([TABLE, [np.nan, 0.5]])
    with pytest.raises(MissingValuesError, match="nan_policy"):
        quick("gumbel", with_gap)
    assert quick("gumbel", with_gap, nan_policy="omit") == quick("gumbel")
    with pytest.warns(ConstantInputWarning):
        assert quick("gumbel", np.c_[TABLE, np.zeros(len(TABLE))]).pvalue > 0.05
    with pytest.raises(TooFewPairsError, match="constant"):
        quick(GUMBEL, TABLE * [1, 0])


@pytest.mark.parametrize(
    ("shape", "said"),
    [((50_001, 2), "50,001 rows"), ((100, 51), "51 columns"), ((40_001, 5), "200,005 values")],
)
def test_a_table_past_a_limit_is_refused(shape, said, rng):
    table = rng.random(shape)
    for given in (table, dict(enumerate(table.T))):
        with pytest.raises(OutOfRangeError, match=f"{said}, past the limit"):
            quick("gaussian", given)


@pytest.mark.parametrize(
    ("arguments", "error", "said"),
    [
        ({"replicates": 100_001}, OutOfRangeError, "past the limit of 100,000"),
        ({"replicates": 0}, OutOfRangeError, "at least 1"),
        ({"replicates": 9.5}, OptionError, "whole number"),
        ({"table": TABLE[:9]}, TooFewPairsError, "at least 10"),
        ({"copula": "no_such_family"}, OptionError, '"gumbel"'),
        ({"copula": TABLE, "table": GUMBEL}, TypeError, "order of the arguments"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, error, said):
    with pytest.raises(error, match=said):
        quick(**{"copula": "gumbel"} | arguments)
