"""Several explaining columns, held to definitions that compare all pairs of rows."""

import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import definitions
import gridcop
from gridcop import conditional_xi, errors, select_drivers
from gridcop._ranks import neighbors
from gridcop._ranks.neighbors import _PointSearch


def neighbor(table, y, **options):
    return gridcop.xi(table, y, method="neighbor", **options)


def neighbor_minima(table, y, categories=()):
    """Each row's mean min(R, R of a nearest row), from exact distances between ranks."""
    n, columns = len(y), [(2 * definitions.ranks(c, "average")).astype(int) for c in table.T]
    spreads = [int(n * (c @ c) - c.sum() ** 2) for c in columns]
    weights = [math.lcm(*spreads) // spread for spread in spreads]
    beyond = 4 * n * n * sum(weights) + 1  # more than any distance in ranks
    kind = np.int64 if beyond * (len(categories) + 1) < 2**63 else object
    distance = np.zeros((n, n), kind)
    for c, weight in zip(columns, weights, strict=True):
        distance += ((c[:, None] - c) ** 2).astype(kind) * weight
    for c in categories:
        distance += (c[:, None] != c).astype(kind) * beyond
    np.fill_diagonal(distance, beyond * (len(categories) + 1))
    nearest = distance == distance.min(axis=1)[:, None]
    r = definitions.ranks(y, "max")
    return (np.minimum.outer(r, r) * nearest).sum(axis=1) / nearest.sum(axis=1)


def by_definition(table, y, categories=()):
    return definitions.neighbor_from_minima(neighbor_minima(table, y, categories), y)


def forward_selection(table, y):
    reached = {}
    while left := [j for j in range(table.shape[1]) if j not in reached]:
        scores = {j: by_definition(table[:, [*reached, j]], y) for j in left}
        best = max(scores, key=scores.get)
        if scores[best] <= max(reached.values(), default=0):
            break
        reached[best] = scores[best]
    return reached


def normal_xi(r_squared):
    return 3 / np.pi * np.arcsin((1 + r_squared) / 2) - 1 / 2


def lattice(*sides):
    return np.array(list(itertools.product(*map(range, sides))))


TABLES = {
    "normal": lambda rng: rng.normal(size=(150, 3)) * [1, 1e6, 1e-6],
    "duplicate rows": lambda rng: rng.normal(size=(60, 2))[rng.integers(60, size=120)],
    "square lattice": lambda rng: lattice(7, 7) * [1, 3] + [1000, -5],
    "cube": lambda rng: lattice(4, 4, 4),
    "six flags": lambda rng: lattice(*[2] * 6),
    "grades": lambda rng: rng.integers(5, size=(60, 3)),
    "two sites": lambda rng: np.array([[0, 0]] * 5 + [[1, 1]]),
    "two rows": lambda rng: np.array([[0, 3], [1, 1]]),
}


@pytest.mark.parametrize("name", TABLES)
def test_xi_of_several_columns_is_the_mean_over_equally_near_rows(name, rng):
    table = TABLES[name](rng)
    n = len(table)
    for y in (rng.normal(size=n), rng.permutation(n) % 3):
        found, rows = neighbor(table, y), rng.permutation(n)
        assert found == pytest.approx(by_definition(table, y), abs=1e-12)
        assert neighbor(table[rows], y[rows]) == found
        assert neighbor(table[:, ::-1], y) == pytest.approx(found, abs=1e-12)


@pytest.mark.parametrize("name", ["normal", "duplicate rows", "cube", "grades"])
def test_conditional_xi_is_azadkia_and_chatterjees_ratio(name, rng):
    table = TABLES[name](rng)
    y = rng.normal(size=len(table)).round(1)
    for split in range(1, table.shape[1]):
        given, x = table[:, :split], table[:, split:]
        before, after = neighbor_minima(given, y), neighbor_minima(table, y)
        expected = (after - before).sum() / (definitions.ranks(y, "max") - before).sum()
        assert conditional_xi(x, y, given=given) == pytest.approx(expected, abs=1e-12)


def test_conditional_xi_tells_a_cause_from_its_proxy(rng):
    cause, other, noise = rng.normal(size=(3, 4000))
    assert abs(conditional_xi(cause + other, cause + noise, given=cause)) < 0.06
    assert conditional_xi(other, cause + other, given=cause) > 0.9


def test_conditional_xi_is_nan_when_nothing_is_left_to_explain(rng):
    given = np.arange(40) % 4
    with pytest.warns(errors.ConstantInputWarning, match="nothing is left"):
        assert np.isnan(conditional_xi(rng.normal(size=40), given**2, given=given))


def test_units_and_huge_offsets_change_nothing(rng):
    table, y = rng.integers(30, size=(80, 2)), rng.normal(size=80)
    expected = pytest.approx(by_definition(table, y), abs=1e-12)
    a, b = table.T
    assert neighbor(table * [2.0**1000, 2.0**-1060], y) == expected
    assert neighbor({"a": a + 2**62, "b": [10**30 + int(k) for k in b]}, y) == expected
    assert neighbor({"a": a.astype("datetime64[D]"), "b": (b - 15) * 2**59}, y) == expected


def test_an_increasing_transform_changes_no_bit(rng):
    table = rng.normal(size=(400, 3)).round(2)
    y = table[:, 0] + table[:, 1] + rng.normal(size=400) / 4
    bent = np.where(table == table.max(axis=0), np.inf, np.exp(5 * table))
    assert neighbor(bent, y) == neighbor(table, y)
    assert select_drivers(bent, y) == select_drivers(table, y)
    assert len({conditional_xi(t[:, 0], y, given=t[:, 1]) for t in (bent, table)}) == 1


@pytest.mark.slow
def test_one_outlier_hides_neither_xi_nor_the_drivers():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        table = rng.normal(size=(2000, 6))
        y = table[:, 0] + table[:, 1] + rng.normal(size=2000) / 4
        table[0, 0] = 1e6
        assert neighbor(table[:, :2], y) == pytest.approx(normal_xi(32 / 33), abs=0.03)
        assert set(select_drivers(table, y)) == {0, 1}


@pytest.mark.parametrize("name", TABLES)
def test_a_scan_finds_the_neighbours_that_the_tree_finds(name, rng, monkeypatch):
    table = TABLES[name](rng)
    y = rng.normal(size=len(table))
    monkeypatch.setattr(neighbors, "_FEWEST_AXES", 1)
    monkeypatch.setattr(neighbors, "_FEWEST_POINTS", 1)
    monkeypatch.setattr(_PointSearch, "_share_visited", lambda self: 1)
    assert neighbor(table, y) == pytest.approx(by_definition(table, y), abs=1e-12)


def test_many_columns_are_scanned_unless_they_lie_along_a_line(rng):
    table, y = rng.normal(size=(1100, 9)), rng.normal(size=1100)
    assert _PointSearch(table)._axes is not None
    assert _PointSearch(table[:, :1] + 1e-4 * table)._axes is None
    assert neighbor(table, y) == pytest.approx(by_definition(table, y), abs=1e-12)


@pytest.mark.parametrize("method", ["neighbor", "average"])
def test_a_table_of_one_column_is_that_column(method, rng):
    x, y = rng.normal(size=(2, 50))
    forms = [lambda c: c[:, None], lambda c: {"c": c}, pd.DataFrame, lambda c: [[v] for v in c]]
    found = {gridcop.xi(form(x), form(y), method=method) for form in forms}
    assert found == {gridcop.xi(x, y, method=method)}


def test_a_constant_column_adds_nothing(rng):
    x, y = rng.normal(size=(2, 50))
    assert neighbor({"x": x, "c": np.ones(50)}, y) == neighbor(gridcop.ranks(x), y)
    with pytest.warns(errors.ConstantInputWarning):
        assert np.isnan(neighbor(np.ones((50, 2)), y))


@pytest.mark.slow
def test_selection_is_a_plain_forward_selection(rng):
    for _ in range(4):
        table = rng.normal(size=(200, 6))
        y = 2 * table[:, 4] + table[:, 1] ** 2 + 0.3 * rng.normal(size=200)
        found, expected = select_drivers(table, y, alpha=None), forward_selection(table, y)
        assert list(found) == list(expected)
        assert found == pytest.approx(expected, abs=1e-12)
        assert select_drivers(table, y, max_drivers=1, alpha=None) == dict(list(found.items())[:1])


@pytest.mark.slow
def test_selection_finds_an_interaction_that_rho_cannot_see():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(2000, 50))
    y = table[:, 17] * table[:, 31] + 0.5 * rng.normal(size=2000)
    assert set(select_drivers(table, y)) == {17, 31}
    assert max(abs(gridcop.rho(column, y)) for column in table.T) < 0.1


@pytest.mark.slow
def test_the_first_pick_is_not_a_useless_column_that_got_lucky():
    rescued = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        table = rng.normal(size=(2000, 50))
        y = table[:, 0] * table[:, 1] + rng.normal(size=2000)
        if np.argmax([neighbor(column, y) for column in table.T]) > 1:
            rescued += set(select_drivers(table, y, max_drivers=2)) == {0, 1}
        if rescued == 2:
            break
    assert rescued == 2


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.slow
def test_pure_noise_seldom_has_a_driver(flag, rng):
    samples = [(rng.normal(size=(400, 4)), rng.normal(size=400)) for _ in range(150)]
    samples = [(table, y > 1.6 if flag else y) for table, y in samples]
    assert np.mean([bool(select_drivers(*sample)) for sample in samples]) <= 0.1
    assert np.mean([bool(select_drivers(*sample, alpha=None)) for sample in samples[:20]]) > 0.5


@pytest.mark.slow
def test_near_copies_of_a_driver_are_seldom_added(rng):
    def chosen():
        table = rng.normal(size=(500, 5))
        table[:, 1:] = table[:, :1] + table[:, 1:] / 2
        return list(select_drivers(table, table[:, 0] + rng.normal(size=500) / 4))

    assert np.mean([chosen() == [0] for _ in range(40)]) >= 0.85


@pytest.mark.parametrize("alpha", [0, 0.95, "5%"])
def test_a_bad_alpha_is_refused(alpha, rng):
    with pytest.raises(ValueError, match="^alpha must"):
        select_drivers(rng.normal(size=(20, 2)), rng.normal(size=20), alpha=alpha)


@pytest.mark.slow
def test_selection_ignores_row_order_and_threads(rng, threads):
    table, rows = rng.normal(size=(1500, 25)).round(1), rng.permutation(1500)
    y = table[:, 2] + table[:, 3] + rng.normal(size=1500)
    threads(1)
    expected = list(select_drivers(table, y).items())
    threads(3)
    assert list(select_drivers(table[rows], y[rows]).items()) == expected


@pytest.mark.parametrize("container", [dict, pd.DataFrame, pl.DataFrame])
def test_selection_returns_labels(container, rng):
    columns = dict(zip(["fx", "rate", "oil"], rng.normal(size=(3, 500)), strict=True))
    y = 2 * columns["oil"] + columns["fx"]
    found = select_drivers(container(columns), y)
    assert list(found) == ["oil", "fx"]
    assert found["fx"] == neighbor({name: columns[name] for name in found}, y)


def test_selection_skips_constant_columns_and_copies(rng):
    x, noise = rng.normal(size=(2, 200))
    with pytest.warns(errors.ConstantInputWarning, match="flat"):
        assert list(select_drivers({"flat": 0 * x, "x": x, "copy": x}, x + noise / 4)) == ["x"]
    with pytest.warns(errors.ConstantInputWarning, match="y is constant"):
        assert select_drivers({"x": x}, 0 * x) == {}


def test_omit_drops_a_row_that_is_missing_anywhere(rng):
    table = rng.normal(size=(100, 3))
    y = table.sum(axis=1)
    table[0, 2], table[1, 0], y[2] = np.nan, np.nan, np.nan

    def conditional(table, y, **options):
        return conditional_xi(table[:, 0], y, given=table[:, 1:], **options)

    for function in (neighbor, select_drivers, conditional):
        assert function(table, y, nan_policy="omit") == function(table[3:], y[3:])
        with pytest.raises(errors.MissingValuesError, match="nan_policy"):
            function(table, y)
    assert np.isnan([f(table, y, nan_policy="propagate") for f in (neighbor, conditional)]).all()


def test_bad_tables_and_options_are_refused(rng):
    table, y = rng.normal(size=(20, 2)), rng.normal(size=20)
    with pytest.raises(ValueError, match="Only xi takes several columns"):
        gridcop.xi(table, y, resolution=4)
    with pytest.raises(errors.LengthMismatchError, match="19 values .* 20"):
        select_drivers(table, y[1:])
    with pytest.raises(ValueError, match="different indexes"):
        select_drivers(pd.DataFrame(table), pd.Series(y)[::-1])
    with pytest.raises(ValueError, match="more than one column labelled 'a'"):
        select_drivers(pd.DataFrame(table, columns=["a", "a"]), y)
    with pytest.raises(errors.OptionError, match='"raise" or "omit"'):
        select_drivers(table, y, nan_policy="propagate")
    with pytest.raises(errors.OutOfRangeError, match="at least 1"):
        select_drivers(table, y, max_drivers=0)


def test_several_responses_give_ansari_and_fuchss_t(rng):
    x, noise = rng.normal(size=(80, 2)).round(1), rng.normal(size=(80, 3))
    y = (x @ rng.normal(size=(2, 3)) + noise).round(1)
    with_x = sum(by_definition(np.hstack([x, y[:, :k]]), y[:, k]) for k in range(3))
    without_x = sum(by_definition(y[:, :k], y[:, k]) for k in (1, 2))
    found, rows = neighbor(x, y), rng.permutation(80)
    assert found == pytest.approx(1 - (3 - with_x) / (3 - without_x), abs=1e-12)
    assert neighbor(x[rows], np.exp(y[rows])) == found


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_t_of_a_normal_law_is_its_closed_form(order, rng):
    cov = np.array([[1, 0.9, 0.2], [0.9, 1, 0.5], [0.2, 0.5, 1]])

    def xi(given, k):
        return normal_xi(cov[k, given] @ np.linalg.solve(cov[np.ix_(given, given)], cov[given, k]))

    a, b = order
    expected = 1 - (2 - xi([0], a) - xi([0, a], b)) / (2 - xi([a], b))
    sample = rng.multivariate_normal([0, 0, 0], cov, 50_000)
    assert neighbor(sample[:, 0], sample[:, order]) == pytest.approx(expected, abs=0.01)


def test_t_is_0_under_independence_and_1_for_a_function(rng):
    x, a, b = rng.normal(size=(3, 5000))
    assert neighbor(x, {"a": a, "b": a + b}) == pytest.approx(0, abs=0.04)
    assert neighbor(x, {"a": x**2, "b": np.sin(3 * x)}) > 0.99


def test_each_response_is_checked(rng):
    x, y = rng.normal(size=(2, 30))
    gap = np.r_[np.nan, y[1:] ** 2]
    found = neighbor(x, {"a": y, "b": gap}, nan_policy="omit")
    assert found == neighbor(x[1:], {"a": y[1:], "b": gap[1:]})
    with pytest.warns(errors.ConstantInputWarning, match="column 'b' of y is constant"):
        assert np.isnan(neighbor(x, {"a": y, "b": 0 * y}))
    with pytest.raises(TypeError, match="column 'b' of y holds text"):
        neighbor(x, {"a": y, "b": ["p", "q"] * 15})
    with pytest.raises(ValueError, match="different indexes"):
        neighbor(pd.Series(x), {"a": pd.Series(y)[::-1], "b": y})
    with pytest.raises(ValueError, match="as x or y, by default or with"):
        gridcop.xi(x, np.c_[y, y], method="chatterjee")
