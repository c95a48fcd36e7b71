"""The recommended copula goes by no column's sign or place. All data is simulated."""

import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import stats

import gridcop
from gridcop import fit_copula, joint_copula

SAMPLES = {
    "gumbel": joint_copula("gumbel", 3, theta=1.8).sample(400, rng=0),
    "clayton": joint_copula("clayton", 3, theta=1.5).sample(400, rng=1),
    "frank, tied": joint_copula("frank", 3, theta=4).sample(400, rng=2).clip(0.3),
    "t": joint_copula("t", 3, correlation=0.5, df=3).sample(400, rng=3),
    "unrelated": np.random.default_rng(4).random((200, 3)),
}
MEASURES = ("xi", "rho", "tau", "footrule", "gini", "blomqvist", "lambda_lower", "lambda_upper")


@cache
def fitted(name, signs=(1, 1, 1)):
    return fit_copula(SAMPLES[name] * signs)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("signs", [(1, -1, 1), (-1, 1, -1), (-1, -1, -1)])
def test_a_negated_column_gives_the_mirrored_model(name, signs):
    plain, mirrored = fitted(name), fitted(name, signs)
    assert mirrored.parameters["weights"] == pytest.approx(plain.parameters["weights"])
    expected = plain.pairwise("rho") * np.outer(signs, signs)
    np.testing.assert_allclose(mirrored.pairwise("rho"), expected, atol=2e-3)
    # The chance that all are large, from the plain model's corners.
    corners = list(product(*([(0.8, -1), (1, 1)] if s > 0 else [(0.2, 1)] for s in signs)))
    chance = sum(np.prod([s for _, s in c]) * plain.cdf([u for u, _ in c]) for c in corners)
    assert mirrored.exceedance([0.8] * 3) == pytest.approx(chance, abs=5e-4)


@pytest.mark.parametrize("name", ["gumbel", "frank, tied", "t"])
def test_a_mirrored_model_agrees_with_its_own_draws(name):
    model = pickle.loads(pickle.dumps(fitted(name, (1, -1, 1))))
    draws, point = model.sample(100_000, rng=0), [0.7, 0.4, 0.6]
    assert model.cdf(point) == pytest.approx((draws <= point).all(axis=1).mean(), abs=0.005)
    for i, j in ((0, 1), (1, 2), (1, 0)):
        seen = np.mean((draws[:, i] <= 0.8) & (draws[:, j] <= 0.3))
        assert model.pair(i, j).cdf(0.8, 0.3) == pytest.approx(seen, abs=0.005)
    for measure in MEASURES[:6]:
        seen = gridcop.pairwise(draws, measure)[1, 0]
        assert model.pairwise(measure)[1, 0] == pytest.approx(seen, abs=0.02), measure
    stressed = gridcop.simulate(model, [np.asarray] * 3, 5000, given={1: (0, 0.1)}, rng=0)
    assert stressed[:, 0].mean() == pytest.approx(draws[draws[:, 1] < 0.1, 0].mean(), abs=0.02)


def test_the_mirror_of_an_archimedean_copula_is_that_of_u_and_one_less_v():
    copula = gridcop.Mirrored(gridcop.Clayton(2))
    u, v = gridcop.Clayton(2).sample(100_000, rng=0).T
    assert copula.cdf(0.2, 0.9) == pytest.approx(np.mean((u <= 0.2) & (1 - v <= 0.9)), abs=0.005)
    assert copula.transpose().cdf(0.9, 0.2) == pytest.approx(copula.cdf(0.2, 0.9))
    assert copula.rho() == pytest.approx(stats.spearmanr(u, -v)[0], abs=0.01)
    assert copula.conditional_cdf(0.3, copula.conditional_quantile(0.3, 0.8)) == pytest.approx(0.8)
    with pytest.raises(TypeError, match="Clayton, Gumbel or Frank"):
        gridcop.Mirrored(gridcop.Gaussian(0.5))


@pytest.mark.slow
def test_column_order_changes_nothing_also_past_64_columns():
    gaussian = joint_copula("gaussian", 34, correlation=0.4).sample(150, rng=0)
    table = np.c_[gaussian, joint_copula("gumbel", 33, theta=2).sample(150, rng=1)]
    order = np.random.default_rng(0).permutation(67)
    grouped, mixed = fit_copula(table), fit_copula(table[:, order])
    assert mixed.parameters["weights"] == pytest.approx(grouped.parameters["weights"])
    np.testing.assert_allclose(
        mixed.pairwise("rho"), grouped.pairwise("rho")[order][:, order], atol=1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("columns", [64, 65])
def test_a_family_of_one_parameter_is_found_on_both_sides_of_64_columns(columns):
    table = joint_copula("gumbel", columns, theta=1.5).sample(300, rng=0)
    assert "gumbel" in [part.family for part in fit_copula(table).parameters["parts"]]
