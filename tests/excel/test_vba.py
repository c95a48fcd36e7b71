"""Formulas from cells to cells: VBA wrappers, xlwings' server, the catalogue, and back.

Each test runs on the add-in's wrappers, and those that take `either` also on the wrappers that
xlwings' "Import Functions" writes.
"""

import importlib
import io
from types import SimpleNamespace

import numpy as np
import pytest
import xlwings
from scipy import stats

import gridcop
from excel.vba_host import Excel, MadeUpWindows, error
from gridcop_excel._excel import xlam
from gridcop_excel._formulas import FUNCTIONS

X = [3.0, 1.0, 4.0, 1.5, 5.0, 9.0, 2.0, 6.0]
Y = [2.0, 7.0, 1.0, 8.0, 2.5, 8.5, 1.8, 2.8]
RHO = pytest.approx(stats.spearmanr(X, Y).statistic)
WHOLE = 'COP_RHO(Range("A:A"), Range("B:B"))'


@pytest.fixture
def imported(python, modules):
    source, name = io.StringIO(), "gridcop_excel.udfs"
    # The interpreter has no Application.Caller, so these take their branch without it.
    book = SimpleNamespace(Name="Book1.xlsm")
    xlwings.udfs.generate_vba_wrapper(name, importlib.import_module(name), source, book)
    own = {"GridcopFormulas": source.getvalue()}
    own["GridcopLauncher"] = 'Function XLPyCommand()\nXLPyCommand = "python"\nEnd Function\n'
    return Excel(MadeUpWindows(python), modules | own)


@pytest.fixture(params=["excel", "imported"])
def either(request):
    return request.getfixturevalue(request.param)


def test_an_error_cell_comes_back_as_that_error(excel):
    excel.fill("B1", [1, 2, 3, 4])
    for name in ("#N/A", "#REF!", "#NULL!", "#NUM!"):
        excel.fill("A1", [1, 2, 3, error(name)])
        assert excel('COP_XI(Range("A1:A4"), Range("B1:B4"))') == error(name)


def test_constant_x_gives_div0(excel):
    excel.fill("A1", [[7, 1], [7, 2], [7, 3]])
    assert excel('COP_XI(Range("A1:A3"), Range("B1:B3"))') == error("#DIV/0!")


def test_currency_cells_are_not_rounded(either):
    either.fill("A1", [[1.00001, 1], [1.00002, 2], [1.00003, 3]])
    either.run('Range("A1:A3").NumberFormat = "$#,##0.00"')
    assert either('TypeName(Range("A1").Value)') == "Currency"
    assert either('COP_RHO(Range("A1:A3"), Range("B1:B3"))') == pytest.approx(1)


def test_cells_formatted_as_dates_are_their_numbers(either):
    either.fill("A1", [[-5, 1], [45000.5, 2], [1e9, 3]])
    either.run('Range("A1:A3").NumberFormat = "yyyy-mm-dd"')
    assert either('COP_TAU(Range("A1:A3"), Range("B1:B3"))') == pytest.approx(1)


def test_whole_columns_of_claims_give_the_known_xi(either, dataset):
    claims = dataset("loss.csv")
    either.fill("A1", [["loss", "alae"], *([float(c["loss"]), float(c["alae"])] for c in claims)])
    found = either('COP_XI(Range("A:A"), Range("B:B"), "average")')
    assert found == pytest.approx(0.136055, abs=5e-7)


def test_only_filled_rows_are_sent_however_far_the_sheet_is_used(excel):
    excel.fill("A500", X)
    excel.fill("B500", Y)
    excel.fill("D1", ["title"])
    excel.fill("D900000", ["note"])
    assert excel(WHOLE) == RHO
    assert excel.system.server.requests[0][1] == (tuple((x,) for x in X), 1_048_576, 1, 499, 0)


@pytest.mark.parametrize(("x_top", "y_top"), [(1, 3), (4, 2), (1_048_567, 1_048_569)])
def test_columns_that_start_and_end_apart_stay_aligned(either, x_top, y_top):
    either.fill(f"A{x_top}", X)
    either.fill(f"B{y_top}", Y)
    x, y = (X[2:], Y[:-2]) if x_top < y_top else (X[:-2], Y[2:])
    assert either(WHOLE) == pytest.approx(stats.spearmanr(x, y).statistic)


def test_ranges_on_two_sheets_pair_up_by_position(either):
    either.run("Worksheets.Add After:=Worksheets(1)")
    either.fill("A3", X)
    either.fill("C13", [*Y, 99], sheet=2)
    formula = 'COP_RHO(Worksheets(1).Range("A1:A9000"), Worksheets(2).Range("C11:C9010"))'
    assert either(formula) == RHO


def test_true_and_false_skip_their_row_beside_numbers_and_are_a_flag_alone(either):
    either.fill("B1", [2, 1, 4, 3, 8, 7, 6, 5])
    either.fill("A1", [False] * 4 + [5, 6, 7, 8])
    assert either(WHOLE) == -1
    either.fill("A5", [True] * 4)
    assert either(WHOLE) == pytest.approx(gridcop.rho([0] * 4 + [1] * 4, [2, 1, 4, 3, 8, 7, 6, 5]))


def test_whole_rows_work(either):
    either.fill("C2", [X, Y])
    assert either('COP_RHO(Range("2:2"), Range("3:3"))') == RHO


@pytest.mark.parametrize(
    "hide", ['Range("A7:A9").EntireRow.Hidden = True', 'Range("A1:B9").AutoFilter 1, "<4.5"']
)
def test_hidden_and_filtered_rows_count(excel, hide):
    excel.fill("A1", ["x", *X])
    excel.fill("B1", ["y", *Y])
    excel.run(hide)
    assert excel('Range("A9").EntireRow.Hidden') is True
    assert excel(WHOLE) == RHO


def test_an_error_far_below_the_data_is_not_trimmed_away(excel):
    excel.fill("A1", X)
    excel.fill("B1", Y)
    excel.fill("A3000", [error("#REF!")])
    assert excel(WHOLE) == error("#REF!")


def test_empty_columns_and_single_cells_give_div0(excel):
    assert excel(WHOLE) == error("#DIV/0!")
    assert excel('COP_RHO(Range("A1"), 2)') == error("#DIV/0!")


def test_unequal_ranges_give_na_although_their_filled_cells_match(excel):
    excel.fill("A1", X)
    excel.fill("B1", Y)
    assert excel('COP_RHO(Range("A:A"), Range("B1:B5000"))') == error("#N/A")


def test_a_range_of_several_areas_is_refused(excel, imported):
    formula = 'COP_RHO(Range("A1:A3,A5:A7"), Range("B1:B3"))'
    for host, expected in ((excel, error("#VALUE!")), (imported, "#VALUE!")):
        host.fill("A1", X)
        host.fill("B1", Y)
        assert host(formula) == expected


def test_array_expressions_of_one_and_two_dimensions_work(either):
    either.fill("B1", Y)
    assert either(f'COP_RHO(Array({str(X)[1:-1]}), Range("B1:B8").Value2)') == RHO


def test_an_error_inside_an_array_expression_comes_back(excel):
    assert excel("COP_RHO(Array(1, 2, CVErr(2023)), Array(1, 2, 3))") == error("#REF!")


def test_options_may_be_left_out_skipped_typed_or_in_cells(either):
    either.fill("A1", X)
    either.fill("B1", Y)
    either.fill("C1", ["Chatterjee"])
    for options, keywords in {
        "": {},
        ", , 4": {"resolution": 4},
        ', "checkmin"': {"method": "checkmin"},
        ', Range("C1"), Range("C2")': {"method": "chatterjee"},
    }.items():
        result = either(f'COP_XI(Range("A1:A8"), Range("B1:B8"){options})')
        assert result == gridcop.xi(X, Y, **keywords)


def test_a_table_holds_real_errors_and_its_labels_stay_text(excel):
    excel.fill("A1", [["cost", "flat"], [1, 5], [2, 5], [3, 5]])
    excel.run('Range("A1").Value = "\'=cost"')
    div0 = error("#DIV/0!")
    assert excel('COP_MATRIX(Range("A:B"), "rho")') == [
        ["rho", "=cost", "flat"],
        ["=cost", pytest.approx(1), div0],
        ["flat", div0, div0],
    ]


def test_a_single_row_or_column_of_results_holds_real_errors(excel):
    excel.fill("A1", [[20, None, 10], [None] * 3, [10, None, None]])
    ranks = [pytest.approx(2 / 3), error("#N/A"), pytest.approx(1 / 3)]
    assert excel('COP_RANKS(Range("A1:C1"))') == ranks
    assert excel('COP_RANKS(Range("A:A"))') == [[rank] for rank in ranks]


def test_a_matrix_keeps_its_orientation(either):
    either.fill("A1", X)
    either.fill("B1", Y)
    expected = gridcop.Checkerboard.fit(X, Y, resolution=3).mass
    assert not np.allclose(expected, expected.T)
    np.testing.assert_allclose(either('COP_FIT(Range("A:A"), Range("B:B"), 3)'), expected)


def test_imported_functions_show_errors_by_name_and_read_them_back(imported):
    imported.fill("A1", [[1, 1], [2, 2], [3, 3], [error("#N/A"), 4]])
    assert imported(WHOLE) == "#N/A"
    assert imported('COP_RHO(Array(1, 2, "#NUM!"), Array(1, 2, 3))') == "#NUM!"


def test_every_wrapper_sends_its_name_and_arguments_in_order(excel):
    for name, function in FUNCTIONS.items():
        words = [argument.name for argument in function.arguments]
        excel(f"{name}({', '.join(map(xlam.vba_literal, words))})")
        assert excel.system.server.requests[-1] == (name, *((word,) for word in words))


@pytest.mark.parametrize("text", ["", 'say "xi"', "Zoë\nξ ≤ 1"])
def test_any_text_survives_as_an_ascii_literal(excel, text):
    assert xlam.vba_literal(text).isascii()
    assert excel(xlam.vba_literal(text)) == text
