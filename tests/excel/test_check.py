"""What COP_CHECK says, and the core's positions as a sheet counts them."""

import pytest

import gridcop
from gridcop_excel._formulas import FUNCTIONS
from gridcop_excel._formulas.messages import worded
from gridcop_excel._sheet.cells import SHEET_ROWS, Block, CellError

CHECK = FUNCTIONS["COP_CHECK"]


def whole(cells, start=0):
    return Block([[cell] for cell in cells], (SHEET_ROWS, 1), (start, 0))


def test_check_accounts_for_every_row():
    x, y = whole(["x", 1.0, "2", None, 2.0, 4.0], 2), whole([5.0, 6.0, 7.0, 8.0, "n/a"], 3)
    assert CHECK(x, y).startswith(
        "3 pairs used. Row 3 is the header. 1 row skipped for text (8). 1 row skipped for a blank "
        "(6). 1 number read from text."
    )
    assert "x has ties: 2 distinct values, one of them 2 times. y has no ties." in CHECK(x, y)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (([1, 2, 3], [3, 1, 2]), "3 pairs used. No rows skipped."),
        (([1, 1, 1], [3, 1, 2]), "x is constant, so formulas give #DIV/0!."),
        (([1, 2, 3], [1, 2]), "#N/A: x has 3 cells and y has 2."),
        ((whole([]), whole([])), "#DIV/0!: at least 2 pairs are needed."),
        ((whole(["1,234"]), whole([1, CellError.REF], 4)), "#REF!: row 6 of y holds #REF!."),
        ((whole([1, "1,234"]),), 'row 2 of x is the text "1,234", which could be 1.234 or 1234.'),
        (([[1, 0], [0, 1]],), "A valid 2 x 2 mass matrix."),
        (([[1, 2], [3, 4]],), "instead of 1/2. COP_BALANCE can rescale it."),
        (([[1, 1], [1, 1], [4, 4]],), "row 3 holds 0.66"),
        (([[2, -1], [1, 2]],), "#NUM!: row 1, column 2 is -1, but mass cannot be negative."),
        (([[1, 1], [0, 0]],), "row 2 is all zero."),
        (([[1, 1], [0, 1]],), "row 1, column 2 would have to be zero too."),
        (([["a", "b"], [1, 2], [1, 3]],), "under a header. Constant or empty, so #DIV/0!: a."),
    ],
)
def test_check_names_the_cause(given, said):
    assert said in CHECK(*given)


X, Y = [3.5, 1.0, 4.0, 2.0, 6.0, 5.0], [2.0, 1.5, 3.0, 5.0, 6.0, 4.0]


def test_check_counts_the_rows_that_true_and_false_skip():
    said = CHECK([False, *X, True], [1.0, *Y, 2.0])
    assert said.startswith("6 pairs used. 2 rows skipped for TRUE or FALSE beside numbers (1, 8).")


def test_check_counts_the_rows_that_drivers_uses_beside_a_column_of_written_dates():
    said = CHECK([["31 Jan 2024", x] for x in X], Y)
    assert said.startswith("6 pairs used.")
    assert "without 1 column of x with no numbers" in said


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: gridcop.xi([1, None, 3], [1, 2, 3]), "1 missing value (at position 2)"),
        (lambda: gridcop.xi([1, None, "row 1"], [1, 2, 3]), "'row 1' at position 3"),
        (lambda: gridcop.pairwise([[1, 2], [3, None]]), "column 2 has 1 missing"),
        (lambda: gridcop.pairwise({"row 1": [1, None]}), "column 'row 1' has 1 missing"),
        (
            lambda: gridcop.pairwise({"it's a[0]": [1, None]}),
            'a[0]" has 1 missing value (at position 2',
        ),
        (lambda: gridcop.pairwise([[1, 2], [3]]), "Row 1 has 2 values and row 2 has 1."),
        (lambda: gridcop.Checkerboard([[1, 2], [3]]), "row 1 has 2 entries and row 2 has 1."),
        (lambda: gridcop.Gaussian(0).cdf([0, 2], 0), "u[2] is 2.0, outside [0, 1]."),
        (lambda: gridcop.Shuffle([1, 2.5]), "permutation[2] is 2.5"),
        (lambda: gridcop.Shuffle([1, 1, 3]), "each of 1 to 3 once"),
        (lambda: gridcop.Shuffle([1, 1, 3]), "and 2 is missing"),
        (lambda: gridcop.Shuffle([1, 2], [1, -1]), "widths[2] is -1"),
        (lambda: gridcop.Shuffle([1, 2], None, [0, 3]), "flips[2] is 3"),
    ],
)
def test_positions_shift_but_names_and_values_do_not(call, said):
    with pytest.raises((ValueError, TypeError)) as caught:
        call()
    assert said in worded(caught.value)
