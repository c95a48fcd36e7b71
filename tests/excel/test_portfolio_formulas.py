"""The portfolio formulas against the Python core, and in real LibreOffice Calc."""

from unittest import mock

import numpy as np
import pytest

import gridcop
from excel.calc_sheet import evaluate, needs_calc
from gridcop._frontend import FAMILY_TITLES
from gridcop_excel._formulas import FUNCTIONS, models
from gridcop_excel._sheet.cells import CellError

NAMES = ["fire", "flood", "storm"]
LOSSES = -np.log(1 - gridcop.joint_copula("gumbel", 3, theta=1.6).sample(300, rng=4)).round(6)
TABLE = [NAMES, *LOSSES.tolist()]
JUDGED = [[1.0, 0.9, 0.1], [0.9, 1.0, 0.8], [0.1, 0.8, 1.0]]
VALID = np.array([[1.0, 0.7, 0.1], [0.7, 1.0, 0.4], [0.1, 0.4, 1.0]])


def cop(name, *arguments):
    return FUNCTIONS[f"COP_{name}"](*arguments)


def fitted(family="auto", margins="auto", losses=LOSSES, weights=None):
    table = gridcop.loss_table(losses, blanks="missing")
    return gridcop.fit_model(table, family=family, margins=margins, weights=weights)


def simulated(family="auto", margins="auto", n=3000, given=None, losses=LOSSES):
    return fitted(family, margins, losses).scenarios(n, given=given, rng=7)


def capital(model):
    return model.capital(0.99, scenarios=3000, rng=7)


def labelled(matrix, names):
    return [[None, *names], *([name, *row] for name, row in zip(names, matrix, strict=True))]


def test_capital_by_default_is_the_cores_in_the_documented_layout():
    c = fitted().capital()
    rows = cop("CAPITAL", TABLE)
    assert rows == [
        ["Level", 0.995, "Covers", c.about[0]],
        ["VaR", c.var, "Standard error", c.var_error],
        ["ES", c.es, "Standard error", c.es_error],
        ["Mean", c.mean, "", ""],
        ["Diversification", c.diversification, "", ""],
        ["Model", mock.ANY, "", ""],
        ["Rows used", 300, "Scenarios", 100_000],
        ["Left out", "Nothing", "", ""],
        ["Why", mock.ANY, "", ""],
        ["Warning", "", "", ""],
        ["Risk", "Contribution to ES", "Stand-alone VaR", "Stand-alone ES"],
        *map(list, zip(NAMES, c.contributions, c.standalone_var, c.standalone_es, strict=True)),
    ]
    assert rows[8][1] == fitted().summary
    assert cop("CAPITAL_INTERVAL", TABLE) == [
        ["", "Figure", "Low", "High"],
        ["VaR", c.var, *c.var_interval],
        ["ES", c.es, *c.es_interval],
    ]


@pytest.mark.parametrize("family", FAMILY_TITLES)
def test_var_and_es_are_the_cores_under_each_family(family):
    expected = capital(fitted(family, "pareto", weights=[1, 2, -1]))
    arguments = TABLE, 0.99, family, [1.0, 2.0, -1.0], "pareto", 3000.0, 7.0
    assert (cop("VAR", *arguments), cop("ES", *arguments)) == (expected.var, expected.es)


def test_a_row_with_a_gap_is_left_out_of_the_fit_but_not_of_the_margins():
    losses = np.vstack([LOSSES, [7, np.nan, 8]])
    table = [*TABLE, [7.0, "n/a", 8.0]]
    rows = cop("CAPITAL", table, 0.99, "t", None, None, 3000.0, 7.0)
    assert rows[2][1] == capital(fitted("t", losses=losses)).es
    assert (rows[6][1], rows[7][1]) == (
        300,
        "Row 302: no value in flood. Rows with a gap count in the margins only.",
    )
    assert cop("ES", table, 0.9, "historical") == gridcop.capital(LOSSES, 0.9).es


@pytest.mark.parametrize("family", ["auto", "t", "gumbel", "historical"])
def test_a_line_without_losses_adds_nothing(family):
    table = [[*NAMES, "new"], *np.c_[LOSSES, np.zeros(300)].tolist()]
    rows = cop("CAPITAL", table, 0.9, family, None, None, 3000.0)
    assert rows[2][1] == pytest.approx(gridcop.capital(LOSSES, 0.9).es, rel=0.1)
    assert rows[-1] == ["new", 0, 0, 0]


def test_formulas_on_one_table_fit_once_and_keep_the_warnings(monkeypatch):
    table = [[*NAMES, "new"], *np.c_[LOSSES, np.zeros(300)].tolist()][:40]
    monkeypatch.setattr(models, "_FITS", models.ResultCache(9, 10**6))
    with mock.patch("gridcop.fit_model", wraps=gridcop.fit_model) as fit:
        cop("VAR", table, 0.9, None, None, None, 999.0)
        cop("SCENARIOS", table, 999.0, 1.0)
        said = cop("CAPITAL", table, 0.95, None, None, None, 999.0)[9][1]
        assert fit.call_count == 1
        table[5][1] += 1
        cop("VAR", table, 0.9, None, None, None, 999.0)
        assert fit.call_count == 2
    assert "39 rows say little" in said


@pytest.mark.parametrize("limits", [(2, 100), (100, 2)])
def test_a_full_cache_drops_what_was_used_longest_ago(limits):
    cache, computed = models.ResultCache(*limits), []
    for key in "abacab":
        cache.get(key, lambda key=key: computed.append(key), 1)
    assert computed == list("abcb")


@pytest.mark.parametrize("margins", ["auto", "empirical", "pareto", "uniform"])
def test_scenarios_are_the_cores_under_the_tables_headers(margins):
    expected = simulated("t", margins, 40).tolist()
    assert cop("SCENARIOS", TABLE, 40.0, 7.0, "Student t", margins) == [NAMES, *expected]
    assert cop("SCENARIOS", TABLE[1:], 40.0, 7.0, "t", margins) == expected


@pytest.mark.parametrize(
    "given",
    [
        [[0.9, None, None], [None, None, 0.5]],
        [[0.9, 1.0], [None, None], [0.0, 0.5], [None, None]],
        [["Storm ", None, 0.5], [None, None, None], ["fire", 0.9, ""], ["flood", "", ""]],
        [["fire", 0.9, 1.0], ["storm", 0.0, 0.5]],
        [["Risk", "Low", "High"], ["fire", 0.9, 1.0], ["storm", 0.0, 0.5]],
    ],
)
def test_each_form_of_a_stress_gives_the_cores_scenarios(given):
    expected = simulated("t", n=40, given={0: (0.9, 1), 2: (0, 0.5)})
    assert cop("SCENARIOS", TABLE, 40.0, 7.0, "t", None, given)[1:] == expected.tolist()


def test_a_square_stress_of_two_risks_is_read_the_only_way_it_can_be():
    def stressed(given):
        return cop("SCENARIOS", LOSSES[:, :2].tolist(), 40.0, 7.0, "t", None, given)

    expected = simulated("t", n=40, given={0: (0.9, 1), 1: (0.5, 1)}, losses=LOSSES[:, :2])
    assert stressed([[0.9, 0.5], [1.0, 1.0]]) == expected.tolist()
    assert stressed([[0.9, 1.0], [0.5, 1.0]]) == expected.tolist()
    assert stressed([[0.5, 0.6], [0.7, 0.8]]) is CellError.VALUE


def test_compare_lists_the_cores_families_in_order():
    rows, fits = cop("COMPARE", TABLE), gridcop.compare_copulas(LOSSES)
    assert rows[0][:5] == ["Family", "theta", "df", "Log-likelihood", "AIC"]
    listed = rows[1 : 1 + len(fits)]
    assert [[row[0], *row[3:9]] for row in listed] == [[f.family, *f[2:8]] for f in fits]
    assert rows[1][1:3] == [fits[0].parameters["theta"], ""]


def test_compare_says_why_a_family_has_no_fit():
    rows = cop("COMPARE", (LOSSES[:, :2] * [1, -1]).tolist())
    assert rows[7][4] is CellError.NA
    assert "The dependence is negative" in rows[7][-1]
    assert "fit_copula" not in rows[7][-1]


@pytest.mark.parametrize(
    "matrix",
    [
        VALID.tolist(),
        np.where(np.tri(3), VALID, None).tolist(),
        labelled(VALID[::-1, ::-1].tolist(), NAMES[::-1]),
        [NAMES[::-1], *VALID[::-1, ::-1].tolist()],
        labelled(VALID[::-1, ::-1].tolist(), NAMES[::-1])[1:],
    ],
)
def test_reorder_takes_each_form_of_a_matrix(matrix):
    expected = gridcop.reorder(LOSSES, gridcop.joint_copula("t", correlation=VALID, df=4), rng=3)
    assert cop("REORDER", TABLE, matrix, 3.0, 4.0) == [NAMES, *expected.tolist()]


def test_reorder_takes_one_correlation_for_every_pair():
    expected = gridcop.reorder(LOSSES, gridcop.joint_copula("gaussian", 3, correlation=0.5), rng=3)
    assert cop("REORDER", TABLE[1:], 0.5, 3.0) == expected.tolist()


@pytest.mark.parametrize("names", [NAMES, [2019.0, 2020.0, 2021.0]])
def test_nearest_is_the_cores_and_keeps_labels(names):
    expected = gridcop.nearest_correlation(JUDGED).tolist()
    texts = [str(name).removesuffix(".0") for name in names]
    assert cop("NEAREST", JUDGED) == expected
    assert cop("NEAREST", labelled(JUDGED, names)) == [["", *texts], *labelled(expected, texts)[1:]]


def test_var_bounds_are_the_cores():
    found, expected = dict(cop("VAR_BOUNDS", TABLE, 0.9)), gridcop.var_bounds(LOSSES, 0.9)
    assert (found["Best VaR"], found["Worst VaR"]) == expected
    assert "The tail holds only 1 of 300" in dict(cop("VAR_BOUNDS", TABLE))["Warning"]


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (("VAR", TABLE, 99.5), CellError.NUM),
        (("VAR", TABLE, None, "nonsense"), CellError.VALUE),
        (("VAR", TABLE, None, None, None, "uniform"), CellError.VALUE),
        (("VAR", TABLE, None, None, None, None, 1e9), CellError.NUM),
        (("VAR", TABLE, None, None, None, None, 0.0), CellError.NUM),
        (("VAR", TABLE, None, None, None, None, 10.5), CellError.VALUE),
        (("VAR", TABLE, None, None, [1.0, CellError.REF, 1.0]), CellError.REF),
        (("VAR", [*TABLE, [1.0, CellError.NA, 1.0]]), CellError.NA),
        (
            ("VAR", [[1.0, None], [None, 2.0]], None, "historical", *[None] * 4, "blanks=missing"),
            CellError.DIV0,
        ),
        (("VAR", [NAMES]), CellError.DIV0),
        (("SCENARIOS", TABLE, 2e6, 1.0), CellError.NUM),
        (("SCENARIOS", TABLE, 9.0, 1.0, "t", None, [["fire", 99.0, 100.0]]), CellError.NUM),
        (("SCENARIOS", TABLE, 9.0, 1.0, "t", None, [[None, 0.9, 1.0]]), CellError.VALUE),
        (("SCENARIOS", TABLE, 9.0, 1.0, "t", None, [["fire", 0.9, 1.0]] * 2), CellError.VALUE),
        (("SCENARIOS", TABLE, 9.0, 1.0, "t", None, [0.9, 1.0]), CellError.NA),
        (("REORDER", TABLE, JUDGED, 1.0), CellError.NUM),
        (("REORDER", TABLE, labelled(VALID.tolist(), "abc"), 1.0), CellError.NA),
        (("REORDER", [*TABLE, [1.0, None, 1.0]], 0.5, 1.0), CellError.NA),
        (("NEAREST", JUDGED[:2]), CellError.NA),
        (("NEAREST", [[None, "a", "b"], ["b", 1.0, 0.5], ["a", 0.5, 1.0]]), CellError.NA),
        (("NEAREST", [[1.0, "high"], [0.5, 1.0]]), CellError.VALUE),
    ],
)
def test_bad_input_gives_an_error_value(call, error):
    assert cop(*call) is error


@pytest.mark.slow
@needs_calc
@pytest.mark.usefixtures("warm_calc")
def test_calc_gives_the_cores_figures_from_whole_columns_with_dates_and_totals(tmp_path):
    cells = {"A1": ["Occur", *range(40_000, 42_100, 7), "Total"]}
    for letter, name, column in zip("BCD", NAMES, LOSSES.T, strict=True):
        cells[f"{letter}1"] = [name, *column, f"=SUM({letter}2:{letter}301)"]
    cells |= {"K1": ["storm"], "L1": [0.9], "N1": [1, 2, -1]}
    cells |= {
        f"{letter}1": row for letter, row in zip("PQRS", labelled(JUDGED, NAMES), strict=True)
    }
    repaired = gridcop.joint_copula("gaussian", correlation=gridcop.nearest_correlation(JUDGED))
    stressed = simulated(n=5, given={2: (0.9, 1)})
    cases = {
        "=COP_ES(data!A:H,0.99,,data!N1:N30,,3000,7)": capital(fitted(weights=[1, 2, -1])).es,
        '=COP_VAR(data!A:H,0.9,"historical",{1,2,-1})': gridcop.capital(
            LOSSES, 0.9, weights=[1, 2, -1]
        ).var,
        "=COP_SCENARIOS(data!A:H,5,7,,,data!K1:M5)": [NAMES, *stressed.tolist()],
        '=COP_SCENARIOS(data!A:H,5,7,,,{"storm",0.9,1})': [NAMES, *stressed.tolist()],
        "=COP_REORDER(data!A:H,COP_NEAREST(data!P1:S4),3)": [
            NAMES,
            *gridcop.reorder(LOSSES, repaired, rng=3).tolist(),
        ],
        "=INDEX(COP_VAR_BOUNDS(data!A:H,0.9),2,2)": gridcop.var_bounds(LOSSES, 0.9).worst,
        "=INDEX(COP_COMPARE(data!A:H),2,5)": gridcop.compare_copulas(LOSSES)[0].aic,
        "=INDEX(COP_CAPITAL(data!A:H),8,2)": (
            'Column "Occur": dates. Row 302: totals or other summary.'
        ),
    }
    assert evaluate(tmp_path, cells, list(cases)) == cases
