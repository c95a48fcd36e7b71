"""The UDFs through xlwings' own server, with values shaped as COM delivers them."""

import dataclasses
import importlib

import pytest
from scipy import stats

import gridcop
from excel.com_layer import MISSING, column, evaluate, udf_server
from gridcop_excel._formulas import FUNCTIONS

NA = -2146826246
LEFT_OUT = (None,)


@pytest.fixture(scope="module")
def server():
    with udf_server() as server:
        yield server


def imported(server, name, *arguments):
    return server.CallUDF("gridcop_excel.udfs", name, arguments)


def test_xi_is_chatterjees_on_both_routes(server, rng):
    x, y = rng.normal(size=(2, 200)).tolist()
    ranks = stats.rankdata(y)[stats.rankdata(x).argsort()]
    expected = pytest.approx(1 - 3 * abs(ranks[1:] - ranks[:-1]).sum() / (len(x) ** 2 - 1))
    assert evaluate(server, "COP_XI", column(x), column(y), ("chatterjee",), LEFT_OUT) == expected
    assert imported(server, "COP_XI", column(x)[0], tuple(y), "chatterjee", MISSING) == expected


@pytest.mark.parametrize(
    ("code", "number", "name"),
    [
        (-2146826288, 2000, "#NULL!"),
        (-2146826281, 2007, "#DIV/0!"),
        (-2146826273, 2015, "#VALUE!"),
        (-2146826265, 2023, "#REF!"),
        (-2146826259, 2029, "#NAME?"),
        (-2146826252, 2036, "#NUM!"),
        (NA, 2042, "#N/A"),
    ],
)
def test_an_error_cell_is_never_taken_for_a_blank(server, code, number, name):
    x, y = (1.0, 2.0, 3.0, code), (1.0, 2.0, 3.0, 4.0)
    result = evaluate(server, "COP_RHO", column(x), column(y))
    assert (type(result), result) == (int, number)
    assert imported(server, "COP_RHO", x, y) == name


def test_headers_and_blanks_skip_their_rows(server):
    x, y = column(["x", 1.0, None, 2.0, 3.0, 4.0]), column(["y", 1.0, 9.0, 3.0, 2.0, 4.0])
    assert evaluate(server, "COP_RHO", x, y) == pytest.approx(0.8)


def test_trimmed_columns_pair_up_by_their_offsets(server):
    x = column([9.0, 1.0, 2.0, 3.0], rows=2**20, top=4)
    y = column([1.0, 2.0, 3.0, -9.0], rows=2**20, top=5)
    assert evaluate(server, "COP_TAU", x, y) == pytest.approx(1)


def test_counts_come_back_as_floats_because_vba_reads_an_int_as_an_error(server):
    x, y = [1.0, 2.0, 3.0, 4.0], [1.0, 3.0, 2.0, 4.0]
    table = dict(evaluate(server, "COP_MEASURES", column(x), column(y)))
    assert table == pytest.approx(gridcop.measures(x, y)._asdict())
    assert {type(value) for value in table.values()} == {float}


def test_a_wrapper_from_another_version_gives_an_error_value(server):
    assert evaluate(server, "COP_UNHEARD_OF", (1.0,)) == 2029
    assert evaluate(server, "COP_RHO", (1.0,), (1.0,), (1.0,)) == 2015


def test_an_unforeseen_exception_is_logged_and_stays_out_of_the_cell(server, monkeypatch, caplog):
    broken = dataclasses.replace(FUNCTIONS["COP_RHO"], compute=lambda x, y: {}["missing"])
    monkeypatch.setitem(FUNCTIONS, "COP_RHO", broken)
    assert evaluate(server, "COP_RHO", column([1.0, 2.0]), column([1.0, 2.0])) == 2015
    assert "KeyError" in caplog.text


def test_import_functions_finds_the_catalogue_and_nothing_else(server):
    module = importlib.import_module("gridcop_excel.udfs")
    found = {name: f.__xlfunc__ for name, f in vars(module).items() if hasattr(f, "__xlfunc__")}
    assert found.keys() == FUNCTIONS.keys()
    for name, udf in found.items():
        function = FUNCTIONS[name]
        assert (udf["name"], udf["ret"]["doc"], udf["category"]) == (name, function.help, "gridcop")
        assert (udf["volatile"], udf["call_in_wizard"]) == (False, True)
        assert [(a["name"], a["doc"], "optional" in a) for a in udf["args"]] == [
            (a.name, a.help, a.optional) for a in function.arguments
        ]


@pytest.mark.parametrize("letter", ["x", "\N{CHART WITH UPWARDS TREND}"])
def test_a_text_in_an_array_is_cut_to_what_excel_takes(server, letter):
    fits = "y" * 255
    table = ((letter * 256, fits), (1.0, 1.0), (2.0, 3.0), (3.0, 2.0))
    for result in (
        evaluate(server, "COP_MATRIX", (table,), LEFT_OUT),
        imported(server, "COP_MATRIX", table, MISSING),
    ):
        cut, whole = result[0][1:]
        assert (cut, whole) == (letter * (252 if letter == "x" else 126) + "...", fits)


@pytest.mark.parametrize(("length", "kept"), [(256, 256), (40_000, 32_767)])
def test_a_single_text_may_fill_its_cell(server, monkeypatch, length, kept):
    wordy = dataclasses.replace(FUNCTIONS["COP_RHO"], compute=lambda x, y: "x" * length)
    monkeypatch.setitem(FUNCTIONS, "COP_RHO", wordy)
    assert len(evaluate(server, "COP_RHO", column([1.0, 2.0]), column([1.0, 2.0]))) == kept


def test_what_installed_add_ins_start_by_name_is_still_there():
    for name in ("gridcop_excel._excel.server", "gridcop_excel._calc.worker"):
        assert callable(importlib.import_module(name).main)
