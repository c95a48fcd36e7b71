"""Which rows are data, and which cell is whose. No ordinary row is lost, and no other is used."""

import re
import warnings

import numpy as np
import pytest

from command.flags import stops, warns
from gridcop._data.cells.numerals import is_missing_mark, readings
from gridcop._data.cells.settings import Settings
from gridcop._files.opening import read_table
from gridcop._files.text import split_general, split_plain

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = [3.5, -1.25, 8.5, 2.5, -7.5, 4.25, 0.5, 6.75, -2.5, 9.5]
DAYS = [f"2024-03-{day}" for day in range(11, 21)]
MONTHS = [f"2023{month:02}" for month in range(1, 11)]
NUMBERS = [str(number) for number in range(1, 11)]
NAMES = [f"Fund {letter}" for letter in "ABCDEFGHIJ"]
STATISTICS = "Mean,2.4,1\nVolatility,5.2,3\nVaR 99%,-7,2\n"
DESCRIBED = "".join(
    f"{name},1,2\n" for name in ["count", "mean", "std", "min", "25%", "50%", "75%", "max"]
)


def table(labels, above=None, end=""):
    """Ten rows with the values X. `above` puts text before the row at a position."""
    rows = zip(labels, X, [4, 1, 7, 3, 9, 2, 8, 5, 6, 0], strict=True)
    lines = [f"{(above or {}).get(at, '')}{a},{x},{y}\n" for at, (a, x, y) in enumerate(rows)]
    return "t,x,y\n" + "".join(lines) + end


def changed(labels, **new):
    return [new.get(f"at{at}", label) for at, label in enumerate(labels)]


def mirrored(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n"))


@pytest.fixture
def read(save):
    def column(content, name="x", **settings):
        found = read_table(save(content), Settings(**settings))
        listed = [line for lines in found.skipped.values() for line in lines]
        filled = [n for n, line in enumerate(content.split("\n"), 1) if line.strip()]
        assert set(filled) <= {found.header_line, *listed, *found.lines.tolist()}
        return np.ma.compressed(found.column(name).values).tolist()

    return column


ORDINARY = {
    "blank lines among dates": table(DAYS, {3: "\n", 8: "\n\n", 9: "\n"}),
    "blank lines among names": table(NAMES, {3: "\n", 8: "\n"}),
    "a row of gaps after a blank line": table(NAMES, {3: "\nFund Z,NA,NA\n"}),
    "double spacing": table(MONTHS).replace("\n", "\n\n"),
    "mixed ids": table(changed(NUMBERS, at0="A17", at4="new", at9="X-9")),
    "ids like years": table(changed([str(2001 + n) for n in range(10)], at0="A17", at9="B2")),
    "names among ids": table(changed([f"C-{n}" for n in NUMBERS], at0="misc", at9="Other")),
    "gaps in dates": table(changed(DAYS, at0="", at1="NA", at5="?", at8="-", at9="")),
    "typos in dates": table(changed(DAYS, at0="2024-O3-11", at4="2024-13-45", at9="20 Mrach 2024")),
    "dates in words": table(changed(DAYS, at9="March 20th 2024")),
    "dates change form": table(DAYS[:6] + [f"{d}/03/2024" for d in range(17, 21)], {6: "\n"}),
    "dates start again": table(DAYS[:5] * 2, {5: "\n"}),
    "ids change form": table(NUMBERS[:6] + [f"B{n}" for n in range(4)], {6: "\n"}),
    "groups change name": table(["North"] * 7 + ["South"] * 3, {7: "\n"}),
    "groups with headings": table(NAMES, {0: "North\n", 4: "\nSouth\n", 8: "\nWest,,\n"}),
    "numbered groups": table(NUMBERS[:5] * 2, {0: "North\n", 5: "\nSouth\n"}),
    "a remark among dates": table(DAYS, {6: "\nMarket closed\n"}),
    "a remark among numbers": table(NUMBERS, {6: "\nSecond batch\n"}),
    "one name like a statistic": table(changed(NAMES, at7="Max")),
    "a header on each page": table(DAYS, {4: "t,x,y\n", 8: "\nt,x,y\n"}),
    "a delimiter after each row": table(DAYS).replace("\n", ",\n").replace("y,", "y"),
}
EXTRA = {
    "statistics": table(DAYS, end=STATISTICS),
    "statistics without a known word": table(MONTHS, end="Sharpe,1,2\nVaR 99%,3,4\n"),
    "statistics of a span": table(DAYS, end="Since 2020-01-01,1,2\n95%,3,4\n"),
    "statistics above": table(DAYS, {0: STATISTICS}),
    "statistics below numbers": table(NUMBERS, end=STATISTICS),
    "statistics below names": table(NAMES, end="\n" + STATISTICS + "\nSource: made up\n"),
    "pandas' describe below numbers": table(NUMBERS, end=DESCRIBED),
    "pandas' describe below names": table(NAMES, end=DESCRIBED),
    "statistics right below names": table(NAMES, end="Mean,2,1\nStd Dev,5,3\nVaR 99%,-7,2\n"),
    "statistics under a header": table(DAYS, end="\n,x,y\n" + STATISTICS),
    "statistics with the dates last": mirrored(table(DAYS, end=STATISTICS)),
    "averages amid dates": table(DAYS, {5: "Week average,1,2\n"}, "Week average,3,4\n"),
    "ids above quarters": table(
        [f"{2020 + n // 4}Q{n % 4 + 1}" for n in range(10)], {0: "id,7,8\n"}
    ),
    "years below months": table(MONTHS, end="\n2022,1,2\n2023,3,4\n"),
    "a total above a second table": table(MONTHS, end="Total,24.25,45\n\nYears\n2022,1,2\n"),
    "a legend": table(NUMBERS, end="\nCodes\n1,,motor\n2,,fire\n"),
}


@pytest.mark.parametrize("variety", ORDINARY)
def test_an_ordinary_file_loses_no_row(read, variety):
    assert read(ORDINARY[variety]) == X


@pytest.mark.parametrize("variety", EXTRA)
def test_rows_that_are_no_observations_are_left_out_and_listed(read, variety):
    assert read(EXTRA[variety]) == X


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (table(changed(DAYS, at4="unknown")), "line 6 is labelled 'unknown' among times"),
        (table(changed(DAYS, at8="pending", at9="pending")), "line 10 is labelled 'pending'"),
        (table(changed(NUMBERS, at9="Other")), "line 11 is labelled 'Other' among numbers"),
        (table(DAYS[:5] + NAMES[:5], {5: "\n"}), "line 8 is labelled 'Fund A'"),
        (table(NUMBERS).replace("\n", ",\n").replace("y,", "y"), "one cell shorter"),
    ],
)
def test_rows_in_doubt_are_kept_with_a_warning(read, content, warning):
    with warns(warning):
        assert read(content) == X


@pytest.mark.parametrize(
    "content", [table(NAMES, {6: "\nOthers\n"}), table(DAYS[:5] * 2, {0: "A\n", 5: "\nB\n"})]
)
def test_what_may_be_a_second_table_stops_a_measure(read, content):
    with stops("line 9 may start another table.* --last-row 7"):
        read(content)
    assert read(content, keep=("rows",)) == X


def test_flags_keep_a_row_that_is_labelled_in_words(read):
    assert read(table(changed(DAYS, at0="Prior")), missing=("Prior",)) == X
    assert read(table(changed(DAYS, at9="Later"))) == X[:-1]
    with warns("'Later'"):
        assert read(table(changed(DAYS, at9="Later")), last_row=11) == X


@pytest.mark.parametrize(
    "content",
    [
        table(NAMES, end="\nt,x,y\nFund A,1,2\nFund B,3,4\n"),
        table(NAMES, end="Total,24.25,45\nt,x,y\nFund A,1,2\nFund B,3,4\n"),
        table(NAMES, end="\nname,y,x\nFund A,1,2\nFund B,3,4\n"),
        table(DAYS, end="\nSecond fund\n2024-03-11,1,2\n2024-03-12,3,4\n"),
        table(NUMBERS, end="\nSecond run\n1,1,2\n2,3,4\n"),
        table(MONTHS, end="\n" + "".join(f"{year},1,2\n" for year in range(2000, 2020))),
        table(NAMES, end="Average,2.425,4.5\nRows,10\n"),
    ],
)
def test_the_last_row_that_an_error_advises_gives_the_first_table(read, content):
    with stops("--last-row") as said:
        read(content)
    assert "--missing" not in said[0]
    assert read(content, last_row=int(re.search(r"--last-row (\d+)", said[0])[1])) == X


@pytest.mark.parametrize(
    "content",
    [
        *(table(DAYS).replace("8.5", cell) for cell in (">1000", "8.5 kg", "8.5*", "####", "12B")),
        table(NUMBERS, {0: "Decimals,2,2\nUnit,percent,percent\n"}),
        table(DAYS).replace("8.5", "8,5"),
    ],
)
def test_no_flag_is_advised_that_would_drop_a_value_or_admit_a_wrong_row(read, content):
    warnings.simplefilter("ignore")  # the command shows only the error
    with stops(r"line \d") as said:
        read(content)
    assert "--" not in said[0]


def test_a_ruled_line_is_never_offered_as_zero(read):
    with stops("--missing") as said:
        read(table(NAMES, {5: "---,---,---\n"}))
    assert "--zero" not in said[0]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("x\ty\nMazda\t1.5\t2\nFiat\t3\t\nVolvo\t4\t5\n", [1.5, 3, 4]),
        ('"x","y"\n"7",1,2\n"3",3,4\n', [1, 3]),
        ("     x    y\n0  1.5  2.5\n1       4.5\n2  3.5  1.5\n", [1.5, 3.5]),
        ("w x y\n1 2 3\n4  6\n 8 9\n1 5\n7 7 7\n", [2, 8, 5, 7]),
        ("w     x     y\n10    2.5   3\n      11    4\n7           5\n", [2.5, 11]),
        ("  w   x   y\n      2   3\n  4       6\n  7   8\n", [2, 8]),
        ("# made by a script of mine\n# x y\n1 2\n3 4\n", [1, 3]),
        ("# x,y\n1,2\n3,4\n", [1, 3]),
        ("# x y\n1 5 6\n2 7 8\n", [5, 7]),
    ],
)
def test_each_cell_goes_to_its_own_column(read, content, values):
    assert read(content) == values


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n1,5,2\n3,25,4\n", "put quotes around"),
        ("x;y\n1.5;2;3\n2.5;4;5\n", "no row names"),
        ("x;y\na;2;3\na;4;5\n", "no row names"),
        ("w  x  y\n1  2  3\n1000000  5\n700  8  9\n", "line 3 .* do not show which are blank"),
    ],
)
def test_cells_that_may_have_shifted_are_refused(read, content, cause):
    with stops(cause):
        read(content)


def test_numbers_that_could_be_positions_are_names_only_on_evidence(save):
    def second(content):
        return read_table(save(content), Settings(), ["1", "2"]).column("2").values.tolist()

    assert second(",0,1,2\n0,4,5,6\n1,7,8,9\n") == [6, 9]
    with warns("--header-row 0"):
        assert second("1,2,5\n0.1,0.2,0.3\n0.4,0.5,0.6\n") == [0.2, 0.5]
    with stops("names or data"):
        second("a,2,1\nb,3,4\nc,5,6\n")


def test_shortened_amounts_are_exact(read):
    assert read("t,x\na,5M\nb,1.1K\nc,1100\nd,($2.5B)\ne,10k\nf,3M\n") == [
        *(5_000_000, 1100, 1100, -2_500_000_000, 10_000, 3_000_000)
    ]
    assert read("t;x\na;1,5 M\nb;900 K\n") == [1_500_000, 900_000]


@pytest.mark.parametrize("codes", [["1M", "3M", "6M"], ["1M", "3M", "1Y"], ["1A", "1B", "2K"]])
def test_tenors_and_codes_are_not_amounts(save, codes):
    path = save("t,1M,3M\n" + "".join(f"{code},1.5,2\n" for code in codes))
    columns, others = read_table(path, Settings()).number_columns()
    assert ([column.name for column in columns], others) == (["1M", "3M"], {"t": "text"})


def test_what_only_files_accept_stays_text_on_a_worksheet():
    assert readings("10k") == readings("1.2M") == {}
    assert not is_missing_mark("#N/A Field Not Applicable")


@pytest.mark.parametrize("digit_first", [False, True])
def test_the_fast_search_for_words_agrees_with_the_general_one(digit_first):
    text = 't,x\n2024-03-11,1\n,22222222\nVaR 99%,3\n"As of 2024-03-11",4\n平均,5\n20240311\n'
    fast, general = (
        grid.rows_with_text(0, np.arange(7), 6, digit_first).tolist()
        for grid in (split_plain(bytearray(text.encode()), ","), split_general(text, ","))
    )
    assert fast == general == ([0, 3, 4, 5] if digit_first else [0, 3, 5])
