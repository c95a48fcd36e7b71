"""Tests, intervals, windows, drivers and zeta1 on a sheet, against the Python core."""

from unittest import mock

import numpy as np
import pytest

import gridcop
from excel.test_formulas import MASS, NA, NUM, VALUE, X, Y, cop
from gridcop_excel._sheet.cells import SHEET_ROWS, Block, CellError

DIV0 = CellError.DIV0
TABLE = np.random.default_rng(3).normal(size=(200, 3))
TARGET = TABLE[:, 0] * TABLE[:, 2]
ROWS, CELLS = TABLE.tolist(), TARGET.tolist()


def whole(rows, top):
    rows = [row if isinstance(row, list) else [row] for row in rows]
    return Block(rows, (SHEET_ROWS, len(rows[0])), (top, 0))


def test_tests_and_intervals_equal_the_cores_with_seed_zero_by_default():
    weak = X[::-1]
    assert dict(cop("TEST", weak, Y)) == gridcop.independence_test(weak, Y, rng=0)._asdict()
    test = gridcop.independence_test(weak, Y, method="adaptive", permutations=99, rng=4)
    assert cop("TEST", weak, Y, "xi", "adaptive", 99.0, 4.0)[1] == ["pvalue", test.pvalue]
    low, high = gridcop.confidence_interval(X, Y, rng=0)
    assert cop("INTERVAL", X, Y) == [["low", low], ["high", high]]
    ends = gridcop.confidence_interval(X, Y, measure="tau", level=0.8, rng=2)
    assert dict(cop("INTERVAL", X, Y, "tau", "80%", 2.0)) == ends._asdict()


def test_rolling_keeps_rows_in_place_and_does_not_count_the_header():
    x, y = whole(["x", *X[:12], None, "the end"], 2), whole(Y[:12], 3)
    expected = [NA] * 15
    for end in (5, 8, 11):
        expected[end + 2] = gridcop.xi(X[end - 5 : end], Y[end - 5 : end], method="chatterjee")
    found = cop("ROLLING", x, y, 5.0, None, 3.0, "chatterjee")
    assert [cell for (cell,) in found] == pytest.approx(expected)


def test_rolling_skips_gaps_within_a_window_and_marks_undefined_windows():
    x = ["x", "n/a", 1.0, 2.0, 2.0, 2.0, None, None, 5.0]
    y = [2024.0, 9.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]
    [found] = cop("ROLLING", x, y, 3.0, "rho")
    assert found == pytest.approx([NA, NA, NA, 1.0, 0.75**0.5, DIV0, DIV0, DIV0, DIV0])


def test_drivers_align_trimmed_whole_columns_and_pass_over_useless_ones():
    rows = [["name", "a", "flat", "b", "a"], *(["text", a, 1.0, b, c] for a, b, c in ROWS)]
    rows[20][3] = None
    kept = [k for k in range(5, 200) if k != 19]
    reached = gridcop.select_drivers(TABLE[kept], TARGET[kept])
    assert set(reached) == {0, 2}
    expected = [["a", xi] for xi in reached.values()]
    assert cop("DRIVERS", whole(rows, 3), whole(CELLS[5:], 9)) == expected


def test_drivers_without_headers_are_numbered_and_can_be_limited():
    [(column, xi)] = gridcop.select_drivers(TABLE, TARGET, max_drivers=1).items()
    assert cop("DRIVERS", ROWS, CELLS, 1.0) == [[f"Column {column + 1}", xi]]


def test_drivers_say_so_when_no_column_explains_anything():
    assert cop("DRIVERS", [[float(k)] for k in range(20)], [0.0, 1.0] * 10) == [["(none)", 0.0]]


def test_several_columns_as_x_or_given_equal_the_core():
    headed, y = [["a", "b", "c"], *ROWS], ["y", *CELLS]
    assert cop("XI", headed, y, "neighbor") == gridcop.xi(TABLE, TARGET, method="neighbor")
    one, two = [row[0] for row in headed], [row[1:] for row in headed]
    first, rest = TABLE[:, 0], TABLE[:, 1:]
    assert cop("CONDITIONAL_XI", one, y, two) == gridcop.conditional_xi(first, TARGET, given=rest)
    assert cop("CONDITIONAL_XI", two, y, one) == gridcop.conditional_xi(rest, TARGET, given=first)
    assert "200 rows used. 1 row left out (1): text above the data." in cop("CHECK", headed, y)


def test_zeta1_equals_the_core():
    assert cop("ZETA1", X, Y) == gridcop.zeta1(X, Y)
    assert cop("ZETA1", X, Y, 4.0) == gridcop.zeta1(X, Y, resolution=4)
    assert cop("GRID", MASS, None, "zeta1") == gridcop.Checkerboard(MASS).zeta1()


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (NUM, ("TEST", X, Y, None, None, 0.0)),
        (NUM, ("TEST", X, Y, None, None, None, -1.0)),
        (DIV0, ("TEST", [1.0] * 200, Y)),
        (NUM, ("INTERVAL", X, Y, None, 95.0)),
        (VALUE, ("INTERVAL", X, Y, "lambda_lower")),
        (DIV0, ("INTERVAL", X[:3], Y[:3])),
        (NUM, ("ROLLING", X, Y, 1.0)),
        (VALUE, ("ROLLING", X, Y, 20.5)),
        (NUM, ("ROLLING", X, Y, 20.0, None, 0.0)),
        (DIV0, ("ROLLING", ["x", *X], ["y", *Y], 201.0)),
        (DIV0, ("ROLLING", ["x", None], ["y", None], 2.0)),
        (NA, ("DRIVERS", ROWS, CELLS[1:])),
        (NUM, ("DRIVERS", ROWS, CELLS, 0.0)),
        (DIV0, ("DRIVERS", ROWS, [1.0] * 200)),
        (DIV0, ("DRIVERS", [[1.0, 2.0]] * 200, CELLS)),
        (CellError.REF, ("DRIVERS", [*ROWS[1:], [1.0, CellError.REF, 1.0]], CELLS)),
        (DIV0, ("CONDITIONAL_XI", X, Y, [[x, "31 Jan 2024"] for x in CELLS])),
        (NA, ("CONDITIONAL_XI", X, Y, ROWS[1:])),
        (VALUE, ("XI", ROWS, CELLS, "average")),
        (VALUE, ("XI", ROWS, CELLS, "neighbor", 5.0)),
        (NUM, ("ZETA1", X, Y, 0.0)),
        (VALUE, ("GRID", MASS, "checkmin", "zeta1")),
        (VALUE, ("SHUFFLE", [2.0, 1.0], "zeta1")),
    ],
)
def test_bad_input_gives_its_error_value(error, call):
    assert cop(*call) is error


JOBS = [["nurse", "none", "Average", ""][k] for k in np.random.default_rng(4).integers(4, size=200)]
TOWNS = [f"town {k}" for k in np.random.default_rng(5).integers(5, size=200)]
PAY = TABLE[:, 0] + [len(job) for job in JOBS]


@pytest.mark.parametrize("top", [0, 3])
def test_words_explain_y_as_categories_and_a_blank_is_one_of_them(top):
    def ranges(*columns):
        return whole([[cell or None for cell in row] for row in zip(*columns, strict=True)], top)

    job, town, age = ["job", *JOBS], ["town", *TOWNS], ["age", *TABLE[:, 0].tolist()]
    names, days = (
        ["id", *(f"id{k}" for k in range(200))],
        ["day", *["1 Jan 2024", "2 Jan 2024"] * 100],
    )
    y, table = ranges(["pay", *PAY.tolist()]), {"job": JOBS, "age": TABLE[:, 0], "town": TOWNS}
    reached = gridcop.select_drivers(table, PAY)
    assert list(reached) == ["job", "age"]
    assert dict(cop("DRIVERS", ranges(names, job, age, days, town), y)) == reached
    assert cop("DRIVERS", ranges(town, job), y) == [["job", reached["job"]]]
    assert cop("DRIVERS", ranges(job), y) == [["job", reached["job"]]]
    assert cop("XI", ranges(job), y) == reached["job"]
    assert cop("XI", ranges(job, age), y, "neighbor") == reached["age"]
    expected = gridcop.conditional_xi(TABLE[:, 0], PAY, given=JOBS)
    assert cop("CONDITIONAL_XI", ranges(age), y, ranges(job)) == expected
    for said in (cop("CHECK", ranges(job), y), cop("CHECK", ranges(age), y, None, ranges(job))):
        assert said.startswith("200 ")
        assert "1 column of words can explain y" in said
    assert cop("XI", ranges(job), y, "average") is cop("XI", ranges(names), y, "neighbor") is DIV0


def test_a_stray_word_among_numbers_skips_its_row_and_makes_no_categories():
    x = [*TABLE[:50, 0].tolist(), "unknown", *TABLE[51:, 0].tolist()]
    expected = gridcop.xi(*np.delete([TABLE[:, 0], TARGET], 50, axis=1), method="neighbor")
    assert cop("XI", x, CELLS, "neighbor") == expected


def test_drivers_are_selected_once_for_the_same_cells_and_arguments(rng):
    table, y = rng.normal(size=(60, 2)).tolist(), rng.normal(size=60).tolist()
    with mock.patch("gridcop.select_drivers", wraps=gridcop.select_drivers) as select:
        assert cop("DRIVERS", table, y, 1.0) == cop("DRIVERS", table, y, 1.0)
        assert select.call_count == 1
        cop("DRIVERS", table, y, 1.0, "none")
        cop("DRIVERS", table, y[::-1], 1.0)
        cop("DRIVERS", table[::-1], y, 1.0)
        assert select.call_count == 4
