"""`reorder` of a dict of tables: a node of an aggregation tree."""

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import gridcop
from gridcop import LossTable, joint_copula, reorder
from gridcop.errors import LengthMismatchError, MissingValuesError, OutOfRangeError, TableError

pytestmark = pytest.mark.filterwarnings("error")

PAIR, TOGETHER = joint_copula("gumbel", 2, tau=0.5), joint_copula("comonotone", 2)


def risks(*names, n=2000):
    rng = np.random.default_rng([*"".join(names).encode()])
    return {name: rng.lognormal(size=n) for name in names}


def sorted_rows(values):
    return sorted(map(tuple, np.asarray(values).tolist()))


def gaussian_node(covariances, correlation):
    """Given its table's total, a normal risk is independent of the other tables."""
    slopes = [c.sum(axis=1) / np.sqrt(c.sum()) for c in covariances]
    return np.block(
        [
            [own if i == j else correlation[i][j] * np.outer(a, b) for j, b in enumerate(slopes)]
            for i, (a, own) in enumerate(zip(slopes, covariances, strict=True))
        ]
    )


def test_a_gaussian_tree_has_its_closed_form_covariances_and_contributions():
    rng, n = np.random.default_rng(0), 200_000
    leaves = [np.array(c, float) for c in ([[1, 1], [1, 4]], [[9, -1], [-1, 1]], [[2]], [[3]])]
    leaves.append(np.array([[1, 0.5, 0], [0.5, 1, 0.3], [0, 0.3, 2]]))
    a, b, c, d, e = (rng.multivariate_normal(np.zeros(len(x)), x, n) for x in leaves)
    inner, top = [[1, 0.6, -0.2], [0.6, 1, 0.1], [-0.2, 0.1, 1]], np.eye(3) / 2 + 0.5
    first = reorder({"a": a, "b": b, "c": c}, joint_copula("gaussian", correlation=inner), rng=1)
    copula = joint_copula("gaussian", correlation=top)
    tree = reorder({"first": first, "d": d[:, 0], "e": e}, copula, rng=1)

    expected = gaussian_node([gaussian_node(leaves[:3], inner), *leaves[3:]], top)
    scales = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert np.abs((np.cov(tree.losses.T) - expected) / scales).max() < 0.01
    found, z = gridcop.capital(tree, 0.99), stats.norm.ppf(0.99)
    assert found.var == pytest.approx(z * np.sqrt(expected.sum()), rel=0.01)
    shares = expected.sum(axis=1) / np.sqrt(expected.sum()) * stats.norm.pdf(z) / 0.01
    assert found.contributions == pytest.approx(shares, abs=0.12)
    assert found.labels == ("a.1", "a.2", "b.1", "b.2", "c", "d", "e.1", "e.2", "e.3")


def test_rows_stay_whole_and_the_totals_are_reordered_as_plain_columns_are():
    left, right = pd.DataFrame(risks("a", "b")), pd.DataFrame(risks("c", "d", "e"))
    found = reorder({"left": left, "right": right}, PAIR, rng=3).to_numpy()
    assert sorted_rows(found[:, :2]) == sorted_rows(left)
    assert sorted_rows(found[:, 2:]) == sorted_rows(right)
    totals = reorder({"left": left.sum(axis=1), "right": right.sum(axis=1)}, PAIR, rng=3)
    np.testing.assert_allclose(found[:, :2].sum(axis=1), totals["left"])
    np.testing.assert_allclose(found[:, 2:].sum(axis=1), totals["right"])
    turned = reorder({"left": left[::-1], "right": right}, PAIR, rng=3)
    np.testing.assert_array_equal(turned, found)


@pytest.mark.parametrize(
    ("form", "library"),
    [
        (pd.DataFrame, "pandas"),
        (pl.DataFrame, "polars"),
        (pa.table, None),
        (gridcop.loss_table, None),
        (lambda table: pd.DataFrame(table).to_records(index=False), None),
    ],
)
def test_every_kind_of_table_gives_the_same_tree(form, library):
    life, other = risks("death", "lapse"), risks("other")["other"]
    expected = reorder({"life": life, "other": other}, PAIR, rng=0)
    found = reorder({"life": form(life), "other": pd.Series(other)}, PAIR, rng=0)
    assert isinstance(found, form if library else LossTable)
    found = gridcop.loss_table(found)
    np.testing.assert_array_equal(found.losses, expected.losses)
    assert (found.labels, found.library) == (("death", "lapse", "other"), library)


def test_the_copulas_labels_pair_with_the_names_of_the_tables():
    taus = pd.DataFrame([[1, 0.7, 0], [0.7, 1, -0.2], [0, -0.2, 1]], list("xyz"), list("xyz"))
    tables = {"z": risks("a", "b"), "X": risks("c"), "y": risks("d")}
    found = reorder(tables, joint_copula("gaussian", tau=taus), rng=0).losses
    totals = np.c_[found[:, 2:], found[:, :2].sum(axis=1)]
    np.testing.assert_allclose(gridcop.pairwise(totals, "tau"), taus, atol=0.04)


def test_only_a_label_that_is_shared_takes_its_tables_name():
    tables = {"life": risks("lapse", "death"), "health": risks("Lapse", "care")}
    first = reorder(tables, PAIR, rng=0)
    assert first.labels == ("life.lapse", "death", "health.Lapse", "care")
    second = reorder({"uk": first, "death": risks("x")["x"]}, PAIR, rng=0)
    assert second.labels == ("life.lapse", "uk.death", "health.Lapse", "care", "death")


def test_totals_identifiers_and_dates_are_left_out_and_listed():
    plain = pd.DataFrame(risks("equity", "rates"))
    kept = plain.assign(total=plain.sum(axis=1), scenario=range(1, 2001), run="base")
    found, expected = (reorder({"m": x, "l": risks("l")}, PAIR, rng=0) for x in (kept, plain))
    assert found.equals(expected)
    found = reorder({"m": kept, "l": gridcop.loss_table(risks("l"))}, PAIR, rng=0)
    nested = gridcop.capital(reorder({"g": found, "o": risks("o")}, PAIR, rng=0), 0.9)
    assert [item.which[0] for item in nested.left_out] == ["g.m.total", "g.m.scenario", "g.m.run"]


def test_the_result_is_not_doubted_again():
    columns = risks("premium", "reserve")
    with pytest.raises(TableError, match=r"In 'nonlife': column 'premium'.*loss_table"):
        reorder({"nonlife": columns, "life": risks("life")}, PAIR)
    meant = gridcop.loss_table(columns, columns=["premium", "reserve"])
    gains = {"hedge": np.random.default_rng(0).normal(size=2000), "fx": -risks("fx")["fx"]}
    tree = reorder({"nonlife": meant, "market": gains}, PAIR, rng=0)
    tree = reorder({"rest": tree, "default": np.arange(2000) % 50 == 0}, PAIR, rng=0)
    for found in (gridcop.capital(tree, 0.9), gridcop.fit_model(tree, family="historical").table):
        assert found.labels == ("premium", "reserve", "hedge", "fx", "default")


@pytest.mark.parametrize("scale", [1, 0.1])
def test_what_a_tied_total_is_made_of_is_independent_of_the_other_table(scale):
    gross = np.sort(np.random.default_rng(0).pareto(1.5, 20_000) * 100).round() * scale
    net = LossTable(np.c_[gross, 3 * scale - gross])
    found = reorder({"net": net, "other": risks("x", n=20_000)}, TOGETHER, rng=0).losses
    far = np.abs(stats.rankdata(found[:, 2]) - 10_000)
    for other in (found[:, 2], far):
        assert abs(stats.spearmanr(found[:, 0], other).statistic) < 0.025


def test_a_dict_of_single_columns_stays_a_dict_and_a_loss_table_stays_one():
    columns = risks("a", "b")
    assert type(reorder({"a": columns["a"][:, None], "b": columns["b"]}, PAIR)) is dict
    found = reorder(gridcop.loss_table(columns), PAIR, rng=0)
    assert found.labels == ("a", "b")
    np.testing.assert_array_equal(found.losses.T, [*reorder(columns, PAIR, rng=0).values()])


GOOD = np.column_stack([*risks("a", "b").values()])
GAP, ENDLESS = (np.where(np.arange(2000)[:, None] == [7, -1], x, GOOD) for x in (np.nan, np.inf))


@pytest.mark.parametrize(
    ("table", "error", "cause"),
    [
        (GOOD[:1000], LengthMismatchError, "'x' has 1,000 scenarios and 'y' has 2,000"),
        (GAP, MissingValuesError, "In 'x': column 0 has a missing value at position 7"),
        (pd.DataFrame(GAP, columns=["a", "b"]), MissingValuesError, "In 'x'.*'a'.*position 7"),
        (LossTable(GAP), MissingValuesError, "position 7"),
        (GAP[:, 0], MissingValuesError, "In 'x'.*position 7"),
        (ENDLESS, OutOfRangeError, "In 'x'.*infinite"),
        (np.c_[GOOD, GOOD.sum(axis=1)], TableError, "In 'x': column 2 is the total"),
        (np.c_[np.arange(2000), GOOD], TableError, "In 'x': column 0 counts up"),
        (pd.DataFrame(GOOD, columns=["a", "a"]), LengthMismatchError, "label 'x.a'"),
        (LossTable(GOOD, period="week"), LengthMismatchError, "one week in 'x', one year in 'y'"),
        (da.from_array(GOOD), TypeError, "In 'x'.*compute"),
        ("life.csv", TypeError, "In 'x'"),
        (PAIR, TypeError, "In 'x'"),
    ],
)
def test_a_bad_table_is_refused_by_its_name(table, error, cause):
    with pytest.raises(error, match=cause):
        reorder({"x": table, "y": LossTable(GOOD, period="year")}, PAIR)


def test_a_copula_of_the_risks_and_a_list_of_tables_are_explained():
    with pytest.raises(LengthMismatchError, match="has 4 variables, but needs one for each table"):
        reorder({"x": GOOD, "y": GOOD}, joint_copula("gumbel", 4, tau=0.2))
    with pytest.raises(TypeError, match="Name them in a dict"):
        reorder([pd.DataFrame(GOOD)] * 2, PAIR)
