"""The default xi."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import definitions
import gridcop
from gridcop._measures import xi_auto
from gridcop._measures.xi_chatterjee import ranks_along
from gridcop._ranks.ranking import groups_along, rank
from gridcop.kernels import default_xi

LONG = xi_auto.LONG_SAMPLE + 1234


@cache
def true_xi(response, n=400_000, margin=lambda u: u):
    """By the definition, from two y for each x."""
    rng = np.random.default_rng(1)
    x = margin(rng.random(n))
    a, b = definitions.ranks(response(x, rng.normal(size=(2, n))).ravel(), "max").reshape(2, n)
    return 1 - np.abs(a - b).mean() / np.abs(a - np.roll(b, 1)).mean()


def sample(response, n, rng, margin=lambda u: u):
    x = margin(rng.random(n))
    return x, response(x, rng.normal(size=n))


def messy(rng, n):
    """Lone values among small and large tie groups."""
    x = rng.normal(size=n)
    x = np.where(rng.random(n) < rng.random(), x.round(rng.integers(3)), x)
    return x.clip(rng.choice([-9, 0]), None) if len(set(x.clip(0))) > 1 else np.arange(n) * 1.0


@pytest.mark.parametrize(
    "shape",
    [lambda x: np.sin(32 * np.pi * x), lambda x: x > 0.98, lambda x: x],
    ids=["16 periods", "the top 2 %", "itself"],
)
def test_a_function_of_x_without_noise_scores_about_one(rng, shape):
    values = [gridcop.xi(x, shape(x)) for x in rng.random((20, 1000))]
    assert min(values) > 0.9
    assert np.mean(values) > 0.97


@pytest.mark.parametrize("n", [3, 4, 7, 8, 9, 10, 30, 31, 1000, 40_000])
def test_a_column_explains_itself_fully(rng, n):
    for x in (rng.random(n), np.arange(n) % 3, np.arange(n) < 2):
        assert gridcop.xi(x, x) == gridcop.xi(x, -1.0 * x) == 1


@pytest.mark.parametrize("events", [1, 2, 3, 5, 11, 12, 13, 16])
def test_a_few_events_that_x_decides_score_high_at_any_number_of_rows(rng, events):
    for n in range(991, 1001):
        x = rng.permutation(n)
        for y in (x >= n - events, np.maximum(x, n - events - 1)):
            value = gridcop.xi(x, y)
            assert value > 0.85
            assert value == gridcop.pairwise(np.c_[x, y])[0, 1] == gridcop.rolling(x, y, n)[-1]
    assert gridcop.independence_test(x, y, rng=0).pvalue < 0.01
    assert np.mean([gridcop.xi(x, rng.permutation(y)) for _ in range(100)]) < 0.03


def test_the_size_of_a_claim_explains_whether_it_is_censored(dataset):
    claims = dataset("loss.csv")
    assert gridcop.xi(claims["loss"], claims["censored"]) == pytest.approx(0.36, abs=0.05)


LAWS = {
    "independent": lambda x, e: e,
    "weak": lambda x, e: x + e,
    "near perfect": lambda x, e: x + 0.02 * e,
    "parabola": lambda x, e: (x - 0.5) ** 2 + 0.05 * e,
    "circle": lambda x, e: np.sign(e) * np.sqrt(x - x * x),
    "four periods": lambda x, e: np.sin(8 * np.pi * x) + 0.3 * e,
    "mostly zeros": lambda x, e: np.maximum(x + 0.2 * e - 0.6, 0),
    "rounded": lambda x, e: np.round(4 * x + e),
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("n", "times", "bias", "rmse"), [(100, 200, 0.05, 0.11), (10_000, 5, 0.01, 0.015)]
)
def test_it_is_near_the_true_xi(rng, law, n, times, bias, rmse):
    found = [gridcop.xi(*sample(LAWS[law], n, rng)) for _ in range(times)]
    errors = np.array(found) - true_xi(LAWS[law])
    assert abs(errors.mean()) < bias
    assert np.sqrt(np.mean(errors**2)) < rmse


@pytest.mark.parametrize("width", [3, 9, 27])
def test_a_cut_keeps_ties_together_and_its_summary_follows_the_definition(rng, width):
    for n in [*range(2, 40), *rng.integers(40, 150, 30)]:
        x = rng.random(n) if n % 3 == 0 else messy(rng, n)
        first, y = rank(x), messy(rng, n)
        if first.groups < 2:
            continue
        second, found = rank(y), np.empty(3)
        strip_of, sizes, ends = default_xi.all_cuts(first.bounds, np.array([width]), True)
        for side in (0, 1):
            of_row, ranks = strip_of[side][first.level], stats.rankdata(y, "max")
            rows = np.bincount(of_row)
            assert rows.tolist() == sizes[ends[side] : ends[side + 1]].tolist()
            assert rows.min() > 1
            assert set(np.diff(strip_of[side].astype(int))) <= {0, 1 - 2 * side}
            gaps = np.array(
                [
                    np.mean([abs(a - b) for a, b in combinations(ranks[of_row == strip], 2)])
                    for strip in range(len(rows))
                ]
            )
            expected = pytest.approx([gaps @ rows / n, np.mean(gaps**2), len(rows)])
            given = groups_along(first, second), np.sort(ranks) * 1.0, first.bounds
            default_xi.summarize_cut(*given, width, side == 1, found)
            assert found == expected
            if side == 0:
                default_xi.summarize_narrow(ranks_along(first, second), first.bounds, width, found)
                assert found == expected


@pytest.mark.parametrize("n", [2, 60, 251, 2000, 40_000])
def test_row_order_scale_and_the_sign_of_x_change_no_bit(rng, n):
    for _ in range(20 if n < 1000 else 2):
        x = messy(rng, n)
        y, order = np.round(x * x + messy(rng, n), 1), rng.permutation(n)
        if min(np.ptp(x), np.ptp(y)) > 0:
            value = gridcop.xi(x, y)
            assert 0 <= value <= 1
            assert value == gridcop.xi(x[order], y[order]) == gridcop.xi(-x, np.exp(y))


@pytest.mark.filterwarnings("ignore::gridcop.errors.ConstantInputWarning")
@pytest.mark.parametrize("window", [7, 60])
def test_sliding_windows_equal_single_calls_with_and_without_ties(rng, window):
    x = np.concatenate([rng.normal(size=150), messy(rng, 150)])
    y = np.concatenate([messy(rng, 100), rng.normal(size=200)]) + x.round()
    single = [gridcop.xi(x[k : k + window], y[k : k + window]) for k in range(301 - window)]
    np.testing.assert_array_equal(gridcop.rolling(x, y, window)[window - 1 :], single)


@pytest.mark.parametrize("grid", [{"kappa": 1 / 3}, {"kappa": 0.5}, {"resolution": 7}])
def test_a_grid_without_a_method_means_the_papers_estimator(rng, grid):
    x, y = sample(LAWS["parabola"], 300, rng)
    papers = gridcop.xi(x, y, method="average", **grid)
    assert papers != gridcop.xi(x, y)
    assert gridcop.xi(x, y, **grid) == gridcop.measures(x, y, **grid).xi == papers
    assert gridcop.pairwise(np.c_[x, y], **grid)[0, 1] == papers
    assert gridcop.rolling(x, y, 300, **grid)[-1] == papers


def test_tables_and_categories_need_no_method(rng):
    table, words = rng.normal(size=(200, 3)), rng.choice(["nurse", "pilot"], 200)
    for x, y in ((table[:, :2], table.sum(axis=1)), (words, table[:, 0]), (table[:, 0], table)):
        assert gridcop.xi(x, y) == gridcop.xi(x, y, method="neighbor")


# Each law, and whether one table shows all of it.
LONG_LAWS = {
    "independent": (LAWS["independent"], True),
    "smooth": (LAWS["parabola"], True),
    "mostly zeros": (LAWS["mostly zeros"], True),
    "a flag": (lambda x, e: x + e > 1, True),
    "a faint season of 40 rows": (lambda x, e: x + 0.25 * np.sin(x * LONG / 6.4) + 0.5 * e, False),
    "a season of 25 rows": (lambda x, e: np.sin(x * LONG / 4) + 0.2 * e, False),
    "a season of 1,000 rows": (lambda x, e: x + 0.1 * np.sin(x * LONG / 160) + 0.2 * e, False),
    "a season in a twentieth of x": (lambda x, e: (x < 0.05) * np.sin(x * 1e4) + 0.01 * e, False),
    "20 periods": (lambda x, e: np.sin(40 * np.pi * x) + 0.1 * e, False),
    "a rare flag": (lambda x, e: x > 0.9995, False),
    "rare runs": (lambda x, e: (x * 30 % 1 < 0.001) + 0 * e, False),
}


@pytest.mark.parametrize("law", LONG_LAWS)
@pytest.mark.slow
def test_a_long_sample_is_sorted_only_if_one_table_would_blur_it(rng, law, monkeypatch):
    response, is_sharp = LONG_LAWS[law]
    x, y = sample(response, LONG, rng)
    sorts = []
    monkeypatch.setattr(xi_auto, "rank", lambda values: sorts.append(1) or rank(values))
    value = gridcop.xi(x, y)
    assert (not sorts) == is_sharp
    truth = true_xi(lambda x, e: response(x, e) + 0 * e)
    assert value == pytest.approx(truth, abs=0.006 if is_sharp else 0.03)
    order = rng.permutation(LONG)
    assert value == gridcop.pairwise(np.c_[x, y][order])[0, 1]


@pytest.mark.parametrize("values", [2, 50, 5000, 100_000])
def test_a_long_sample_of_codes_with_arbitrary_effects_is_measured_code_by_code(rng, values):
    effects = rng.normal(size=values)
    law = (lambda x, e: effects[x] + 0.5 * e), (lambda u: (u * values).astype(int))
    value = gridcop.xi(*sample(law[0], LONG, rng, law[1]))
    assert value == pytest.approx(
        true_xi(law[0], margin=law[1]), abs=0.03 if values > 5000 else 0.005
    )


@pytest.mark.parametrize("law", [*LAWS.values(), lambda x, e: x, lambda x, e: np.sin(100 * x)])
def test_the_interval_holds_the_estimate(rng, law):
    for n in (30, 100, 1000):
        x, y = sample(law, n, rng)
        low, high = gridcop.confidence_interval(x, y, level=0.5, rng=0)
        assert low <= gridcop.xi(x, y) <= high


def test_the_test_of_independence_finds_a_fast_sine_and_a_faint_trend(rng):
    x, noise = rng.random(1000), rng.normal(size=1000)
    for y in (np.sin(32 * np.pi * x) + noise, np.sin(200 * np.pi * x) + noise, 0.7 * x + noise):
        statistic, pvalue = gridcop.independence_test(x, y, rng=0)
        assert statistic == gridcop.xi(x, y)
        assert pvalue < 0.01


@pytest.mark.slow
def test_the_test_of_independence_holds_its_level_under_ties(rng):
    tests = (
        gridcop.independence_test(messy(rng, 80), messy(rng, 80), permutations=19, block=1, rng=rng)
        for _ in range(1000)
    )
    assert 30 <= sum(test.pvalue <= 0.05 for test in tests) <= 70
