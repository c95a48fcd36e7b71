import numpy as np
import pytest

from command.flags import stops
from gridcop._data.cells.settings import Settings
from gridcop._files.opening import read_table
from gridcop._files.text import split_general, split_plain

CLEAN = "name,x,y\nZürich,1234.5,10\nBern,-2.25,40\nBasel,7,30\nChur,0.5,20\nZug,9,70\n"
X, Y = [1234.5, -2.25, 7, 0.5, 9], [10, 40, 30, 20, 70]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(save):
    def column(content, name="x", **settings):
        return read_table(save(content), Settings(**settings)).column(name).values.tolist()

    return column


SAME = {
    "bom": (CLEAN.encode("utf-8-sig"), {}),
    "utf16": (CLEAN.replace(",", "\t").encode("utf-16"), {}),
    "utf16 unmarked": (CLEAN.encode("utf-16-be"), {}),
    "cp1252": (CLEAN.replace("1234.5", "€1234.5").encode("cp1252"), {}),
    "cr": (CLEAN.replace("\n", "\r"), {}),
    "decimal comma": (GERMAN, {}),
    "thousands": (GERMAN.replace("1234", "1.234"), {}),
    "sep line": ("sep=;\r\n" + GERMAN, {}),
    "spaces": (CLEAN.replace(",", "   "), {}),
    "padded quotes": (CLEAN.replace("1234.5", ' "1,234.50" '), {}),
    "inch mark": (CLEAN.replace("Bern", '5" pipe'), {}),
    "accounting": (CLEAN.replace("-2.25", "($2.25)"), {}),
    "upper case": (CLEAN.upper(), {}),
    "trailing delimiter": (CLEAN.replace("\n", ",\n") + ",,,\n", {}),
    "title": ("Claims, 2024\n\n" + CLEAN, {"above the header": [1]}),
    "details": ("By,me\nRows,5\n" + CLEAN, {"above the header": [1, 2]}),
    "groups": ("who,amounts,amounts\n" + CLEAN, {"above the header": [1]}),
    "units": (CLEAN.replace("y\n", "y\n(text),EUR,%\n"), {"text above the data": [2]}),
    "quoted newline": (CLEAN.replace("Bern,-2.25,40", '"a\nb",-2.25,40\n'), {"blank": [5]}),
    "total": (CLEAN + "Total,1248.75,170\n", {"totals or other summary": [7]}),
    "unlabelled total": (CLEAN + ",1248.75,170\n", {"totals or other summary": [7]}),
    "mean and source": (
        CLEAN + "Average,249.75,34\nSource: simulated\n",
        {"totals or other summary": [7], "text below the data": [8]},
    ),
    "subtotals": (
        CLEAN.replace("Basel", "A Total,1232.25,50\nBasel") + "B Total,16.5,120\nTotal,1248.75,170",
        {"totals or other summary": [4, 8, 9]},
    ),
    "total on top": (
        CLEAN.replace("y\n", "y\nTotal,1248.75,170\n"),
        {"totals or other summary": [2]},
    ),
    "period": ("From,2024-01-01,2024-12-31\n" + CLEAN, {"above the header": [1]}),
    "total as a category": (CLEAN.replace("Bern", "Total").replace("Zug", "Total"), {}),
    "total in a name": (CLEAN.replace("Zug", "Total loss"), {}),
}


@pytest.mark.parametrize("wanted", [(), ("x", "y")])
@pytest.mark.parametrize("variety", SAME)
def test_a_variety_gives_the_clean_values_and_lists_what_it_skips(save, variety, wanted):
    content, skipped = SAME[variety]
    table = read_table(save(content), Settings(), wanted)
    assert table.column("x").values.tolist() == X
    assert table.column("y").values.tolist() == Y
    assert table.skipped == skipped


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("x;y\n1,234;1\n2,5;2\n", [1.234, 2.5]),
        ("x;y\n1,234;1\n2.5;2\n", [1234, 2.5]),
        ("x;y\n1.234;1,5\n2;2\n", [1234, 2]),
        ("x;y\n1.234;1.5\n2;2\n", [1.234, 2]),
        ("x,y\n1.234,1\n2,2\n", [1.234, 2]),
        ('x,y\n"1,234",1\n2,2\n', [1234, 2]),
        ("x;y\n1.500;1\n950;2\n", [1500, 950]),
        ("x,y\nTRUE,1\nfalse,2\n", [1, 0]),
        ("x,y\nNA,1\n#N/A,2\n,3\n4,4\n", [None, None, None, 4]),
        (f"x,y\n{2**53 + 1},1\n,2\n{2**53},3\n", [2**53 + 1, None, 2**53]),
        (f"x,y\n{2**53 + 1}.0,1\nn/a,2\n{2**53},3\n", [2**53 + 1, None, 2**53]),
    ],
)
def test_evidence_decides_what_a_column_means(read, content, values):
    assert read(content) == values


@pytest.mark.parametrize(
    ("content", "message", "settings", "values"),
    [
        ("x;y\n1,234;1\n5,678;2\n", "line 2 .* --decimal", {"decimal": ","}, [1.234, 5.678]),
        ('x,y\n"1,234",1\n"5,678",2\n', "line 2 .* --decimal", {"decimal": "."}, [1234, 5678]),
        ("x\ty\n1.234\t1\n5\t2\n", "line 2 .* --decimal", {"decimal": ","}, [1234, 5]),
        ("x,y\n1,1\nopen,2\n3,3\n", "line 3 .* --missing", {"missing": ("Open",)}, [1, None, 3]),
        ("x,y\n1,1\n-,2\n3,3\n", "line 3 .* --zero", {"zero": ("-",)}, [1, 0, 3]),
        ("x,y\n1,1\n2,2\n3", "cut off.* --last-row 3", {"last_row": 3}, [1, 2]),
        ("1,2\n3,4\n", "no column 'x'.* --header-row", {"header_row": 1, "name": "1"}, [3]),
        ("a,1,2\nb,3,4\n", "--header-row 0", {"header_row": 0, "name": "#2"}, [1, 3]),
        ("x,x\n1,2\n3,4\n", '"x#1" or "x#2"', {"name": "x#2"}, [2, 4]),
        ("я,y\n1,2\n".encode("cp1251"), "--encoding", {"encoding": "cp1251", "name": "Я"}, [1]),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, message, settings, values):
    with stops(message):
        read(content)
    assert read(content, **settings) == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y\n", "no rows"),
        ("x;y\n1,5;1\n2.5;2\n", "'1,5' on line 2 needs a decimal comma, but '2.5' on line 3"),
        ("x,y\n$1,1\n€2,2\n", "different currencies"),
        ("x,y\n1,1\n#DIV/0!,2\n", "line 3 is a spreadsheet error"),
        ("x,y\n1,1\n1,234,2\n3,3\n", "line 3 has 3 cells where 2"),
        ('x,y\n1,1\n"2,2\n3,3\n', "line 3 has a quote"),
        ("x,y\na,1\nb,2\n", "holds text"),
        (f"x,y\n{2**53 + 1},1\n{2**53},2\n0.5,3\n", "told apart"),
        ("x,y\n01/02/2024,1\n03/04/2024,2\n", "--date-order"),
        ("x,y\n2024-02-30,1\n2024-02-01,2\n", "line 2 is not in the calendar"),
        ("x,y\n2024-02-01,1\n45000,2\n", "is a date, but"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (bytes(range(256)), "binary"),
        ("<html><table>", "HTML"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(read, content, message):
    with stops(message):
        read(content)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["01/02/2024", "31/01/2024"], ["2024-02-01", "2024-01-31"]),
        (["01/02/2024", "1/31/2024 12:30 AM"], ["2024-01-02", "2024-01-31T00:30"]),
        (["01.02.2024", "3 Mar 2024"], ["2024-02-01", "2024-03-03"]),
        (["2024-01-01T00:00-05:30", "2024-01-01T01:00Z"], ["2024-01-01T05:30", "2024-01-01T01"]),
        (["2024-01-01T00:00:00.000000001", "2024-01-01"], None),
        (["9999-12-31", "1600-01-01"], None),
    ],
)
def test_dates_are_exact(save, cells, expected):
    path = save("x,y\n" + "".join(f"{cell},1\n" for cell in cells))
    values = read_table(path, Settings()).column("x").values
    assert (values == np.array(expected or cells, "datetime64")).all()


def test_years_can_be_column_names(read):
    assert read("line,2023,2024\nfire,1,2\nflood,3,4\n", "2024") == [2, 4]


def test_years_under_a_named_header_are_data(read):
    assert read("x,y\n2023,2024\n1,2\n3,4\n") == [2023, 1, 3]


def test_numbered_columns_are_not_taken_for_a_row_of_data(read):
    with stops("--header-row 1"):
        read("0,1\n0.5,0.25\n0.1,0.7\n")


def test_rows_swallowed_by_stray_quotes_are_noted(save):
    table = read_table(save('x,y,z\n1,2,"\n3,4,b\n5,6,"\n7,8,d\n'), Settings())
    assert "line 2 runs over lines that look like rows" in table.notes[0]


def test_short_rows_are_noted(save):
    table = read_table(save("x,y,z\n1,2,3\n4,5\n6,7,8\n"), Settings())
    assert table.column("z").values.tolist() == [3, None, 8]
    assert "line 3" in table.notes[0]


def test_a_long_file_keeps_every_bit_and_loses_its_total(save, rng):
    data = rng.pareto(2, (3000, 2))
    rows = [*data.tolist(), data.sum(axis=0).tolist()]
    table = read_table(save("x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in rows)), Settings())
    assert np.array_equal(table.column("x").values, data[:, 0])
    assert table.skipped == {"totals or other summary": [3002]}


def test_the_fast_splitter_agrees_with_the_csv_module(rng):
    cells = ["", "1", "é", '"a,b"', '"a\nb"', '"say ""hi"""', '""']
    for _ in range(200):
        text = "".join(",".join(rng.choice(cells, rng.integers(1, 5))) + "\n" for _ in range(6))
        fast, general = split_plain(bytearray(text.encode()), ","), split_general(text, ",")
        assert fast.lines.tolist() == general.lines.tolist()
        assert fast.blank.tolist() == general.blank.tolist()
        for j in range(4):
            assert fast.column(j, np.arange(6)) == general.column(j, np.arange(6))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((wide, "Schäden €") for wide in ("utf-16-le", "utf-16-be", "utf-32", "utf-8", "cp1252")),
        *(("cp1251", "Убыток"), ("cp1250", "Šťastný"), ("cp850", "Müll"), ("mac_roman", "Åland")),
        *(("shift_jis", "損害、あ"), ("gbk", "损失")),
    ],
)
@pytest.mark.parametrize("end", ["", "\n"])
def test_any_encoding_gives_the_numbers_and_its_name_gives_the_words(read, encoding, name, end):
    content = (CLEAN.replace("Zürich", "Genf").replace("y\n", f"{name}\n") + end).encode(encoding)
    assert read(content) == X
    is_found = encoding.startswith("utf") or encoding == "cp1252"
    assert read(content, name, encoding=None if is_found else encoding) == Y
