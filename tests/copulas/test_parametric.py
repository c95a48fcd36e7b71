"""The parametric families against reference values, their own cdfs and their own samples."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop import Checkerboard, Clayton, Frank, Gaussian, Gumbel, StudentT
from gridcop.errors import NoDensityError, OptionError, OutOfRangeError

TP2 = [Gaussian(0.3), Gaussian(0.93), Clayton(0.4), Clayton(6), Gumbel(1.2), Gumbel(4), Frank(15)]
STRONG_TP2 = [Gaussian(0.9999), Clayton(300), Gumbel(300), Frank(800)]
OTHERS = [Gaussian(-0.6), StudentT(0.7, 4), StudentT(-0.4, 0.7), Clayton(-0.3), Frank(-7)]
ONE_PARAMETER = [Gaussian, Clayton, Gumbel, Frank]


@pytest.mark.parametrize("name", ["Gaussian", "StudentT", "Clayton", "Gumbel", "Frank"])
def test_each_family_meets_the_reference(reference, name):
    table = reference("copulas")["parametric"]
    expected, (u, v) = table[name], np.transpose(table["points"])
    copula = getattr(gridcop, name)(*expected["parameters"])
    for measure in ("xi", "rho", "tau", "lambda_lower", "lambda_upper"):
        assert getattr(copula.measures(), measure) == pytest.approx(expected[measure], abs=1e-8)
    for method in ("cdf", "pdf", "conditional_cdf"):
        assert getattr(copula, method)(u, v) == pytest.approx(expected[method], rel=1e-9)


def test_the_grids_of_a_clayton_copula_meet_the_reference(reference):
    for name, expected in reference("copulas")["clayton_2_on_20x20"].items():
        found = getattr(gridcop, name).approximate(Clayton(2), 20).measures()._asdict()
        assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-11)


def test_the_papers_factor_model_has_xi_0_3098(rng):
    assert round(Gaussian(1 / math.sqrt(2)).xi(), 4) == 0.3098
    z, noise = rng.standard_normal((2, 200_000))
    assert gridcop.xi(z, z + noise) == pytest.approx(0.3098, abs=0.005)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [  # from the project's design notes
        (Gaussian, (0.298794, 0.697345, 0.931215)),
        (Clayton, (0.41837, 1.764328, 6.157416)),
        (Gumbel, (1.225073, 1.945711, 4.197906)),
        (Frank, (1.797174, 5.549075, 14.83113)),
    ],
)
def test_from_xi_gives_the_studys_parameters(family, parameters):
    found = [family.from_xi(xi).parameters[0] for xi in (0.05, 0.3, 0.65)]
    assert found == pytest.approx(parameters, abs=1e-6)


@pytest.mark.parametrize("family", ONE_PARAMETER)
@pytest.mark.parametrize("target", [0, 1e-300, 1e-12, 1e-6, 0.02, 0.5, 0.9999, 1 - 2**-53])
def test_calibration_meets_its_target(family, target):
    tolerance = 1e-7 if family is Gaussian and target > 0.9999 else 1e-10  # rho rounds to 1
    assert family.from_xi(target).xi() == pytest.approx(target, abs=tolerance)
    assert family.from_tau(target).tau() == pytest.approx(target, abs=tolerance)
    if family is not Gumbel:
        assert family.from_tau(-target).tau() == pytest.approx(-target, abs=tolerance)


@pytest.mark.parametrize("df", [0.3, 4.5, 1e6])
def test_a_t_copula_reaches_every_xi_from_its_least(df):
    least = StudentT(0, df).xi()
    for target in (least, (least + 1) / 2, 0.999, 1):
        assert StudentT.from_xi(target, df).xi() == pytest.approx(target, abs=1e-9)
    assert StudentT.from_tau(-0.5, df).parameters == pytest.approx((-(0.5**0.5), df))
    with pytest.raises(OutOfRangeError, match=f"the least is {least:.6g}, at rho = 0"):
        StudentT.from_xi(least / 2, df)


@pytest.mark.parametrize("copula", TP2 + STRONG_TP2, ids=repr)
@pytest.mark.parametrize("shape", [(1, 4), (2, 2), (3, 11), (11, 3), (40, 40), (150, 70)])
def test_a_checkerboard_bounds_the_xi_of_a_tp2_family_from_below(copula, shape):
    bracket = gridcop.xi_bracket(copula, shape)
    assert bracket.proven_lower_bound
    assert bracket.checkerboard <= copula.xi()
    assert 0 <= bracket.checkmin - bracket.checkerboard <= bracket.gap_bound + 1e-12
    grid = Checkerboard.approximate(copula, shape)
    assert grid.is_tp2()
    assert grid.is_stochastically_increasing()


@pytest.mark.parametrize("copula", [*OTHERS, StudentT(0, 3)], ids=repr)
def test_no_bound_is_claimed_without_a_tp2_density(copula):
    assert not gridcop.xi_bracket(copula, 10).proven_lower_bound
    assert not Checkerboard.approximate(copula, 100).is_tp2()


@pytest.mark.parametrize("copula", TP2 + OTHERS, ids=repr)
def test_the_conditional_cdf_and_the_density_are_derivatives_of_the_cdf(copula, rng):
    (u, v), step = rng.uniform(0.05, 0.95, (2, 200)), 1e-6
    slope = (copula.cdf(u + step, v) - copula.cdf(u - step, v)) / (2 * step)
    assert copula.conditional_cdf(u, v) == pytest.approx(slope, abs=1e-8)
    rise = copula.conditional_cdf(u, v + step) - copula.conditional_cdf(u, v - step)
    assert copula.pdf(u, v) == pytest.approx(rise / (2 * step), abs=1e-7)
    assert copula.exceedance(u, v) == pytest.approx(1 - u - v + copula.cdf(u, v), abs=2e-15)


@pytest.mark.parametrize("copula", [*TP2, *STRONG_TP2, *OTHERS, StudentT(0.5, 0.01)], ids=repr)
def test_samples_follow_the_cdf(copula):
    u, v = copula.sample(20_000, rng=5).T
    for uniform in (u, v, copula.conditional_cdf(u, v)):
        assert stats.kstest(uniform, "uniform").pvalue > 1e-4
    for a, b in [(0.1, 0.15), (0.3, 0.8), (0.5, 0.5), (0.9, 0.85)]:
        assert np.mean((u <= a) & (v <= b)) == pytest.approx(copula.cdf(a, b), abs=0.013)
    assert gridcop.tau(u, v) == pytest.approx(copula.tau(), abs=0.025)
    assert np.array_equal(copula.sample(9, rng=1), copula.sample(9, rng=1))
    assert copula.sample(0).shape == (0, 2)


@pytest.mark.parametrize("copula", [Clayton(3), Gumbel(3), Frank(9), StudentT(-0.2, 1.5)], ids=repr)
def test_tail_dependence_is_the_limit_of_the_cdf(copula):
    q = 2.0**-27
    limits = copula.cdf(1e-100, 1e-100) / 1e-100, copula.exceedance(1 - q, 1 - q) / q
    assert copula.tail_dependence() == pytest.approx(limits, abs=1e-6)


@pytest.mark.parametrize("distance", [0, 1e-300, 1e-25, 1e-12])
def test_each_family_runs_smoothly_into_independence(distance, rng):
    u, v = rng.uniform(0.01, 0.99, (2, 100))
    signed = [f(sign * distance) for f in (Gaussian, Clayton, Frank) for sign in (1, -1)]
    for copula in (*signed, Gumbel(1 + distance)):
        close = {"abs": 200 * distance + 3e-14}
        assert copula.cdf(u, v) == pytest.approx(u * v, **close)
        assert copula.pdf(u, v) == pytest.approx(1, **close)
        assert copula.conditional_cdf(u, v) == pytest.approx(v, **close)
        assert copula.conditional_quantile(u, v) == pytest.approx(v, **close)
        assert copula.measures() == pytest.approx((0,) * 6, **close)


@pytest.mark.parametrize(
    "copula", [Gaussian(1), StudentT(1, 3), Gaussian(-1), StudentT(-1, 3), Clayton(-1)], ids=repr
)
def test_the_frechet_bounds_are_exact_and_singular(copula):
    sign = copula.parameters[0]
    assert copula.measures() == pytest.approx(
        (1, 1, sign, sign, max(sign, 0), max(sign, 0)), abs=1e-15
    )
    assert copula.cdf(0.5, 0.75) == (0.5 if sign > 0 else 0.25)
    u, v = copula.sample(50, rng=0).T
    assert v == pytest.approx(u if sign > 0 else 1 - u, abs=1e-15)
    assert not gridcop.xi_bracket(copula, 3).proven_lower_bound
    with pytest.raises(NoDensityError, match=type(copula).__name__):
        copula.pdf(0.5, 0.5)


def test_a_copula_shows_its_parameters_and_survives_pickling():
    copula = StudentT(0.5, np.int64(4))
    assert repr(copula) == "StudentT(rho=0.5, df=4.0)"
    assert copula.parameters == (copula.correlation, copula.df) == (0.5, 4.0)
    assert Frank(-2).parameters == (Frank(-2).theta,) == (-2.0,)
    for original in (*TP2, *OTHERS, Gumbel(1)):
        assert pickle.loads(pickle.dumps(original)) == original == original.transpose()
    with pytest.raises(AttributeError, match="immutable"):
        copula.df = 3


@pytest.mark.parametrize(
    ("make", "arguments", "error", "message"),
    [
        (Gaussian, [1.2], OutOfRangeError, "rho must lie between -1 and 1, not 1.2"),
        (Gaussian, [math.nan], OptionError, "rho must be a number"),
        (Frank, ["2"], OptionError, "theta must be a number"),
        (StudentT, [0.5, 0], OutOfRangeError, "df must be at least 0.01"),
        (StudentT, [0.5, math.inf], OutOfRangeError, "Use Gaussian"),
        (Clayton, [-1.5], OutOfRangeError, "Clayton copula must be at least -1, not -1.5"),
        (Gumbel, [0.5], OutOfRangeError, "Gumbel copula must be at least 1"),
        (Frank, [-math.inf], OutOfRangeError, "must be finite.*CheckW"),
        (Gumbel.from_tau, [-0.1], OutOfRangeError, "no negative dependence"),
        (Frank.from_tau, [-1], OutOfRangeError, "No Frank copula has tau = -1"),
        (Clayton.from_tau, [1], OutOfRangeError, "CheckMin"),
        (Clayton.from_xi, [1], OutOfRangeError, "CheckMin"),
        (Gaussian.from_xi, [-0.1], OutOfRangeError, "xi must lie between 0 and 1"),
    ],
)
def test_bad_parameters_are_refused_by_name(make, arguments, error, message):
    with pytest.raises(error, match=message):
        make(*arguments)
