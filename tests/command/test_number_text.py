import math
import subprocess
import sys

import numpy as np
import pytest

from gridcop._data.cells import numerals
from gridcop._data.cells.column_reader import formatted_numbers
from gridcop._data.cells.numerals import parse_number


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("CHF 1’234.50", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("1.1%", ".", 0.011),
        ("(5 %)", ".", -0.05),
        ("$(1,200)", ".", -1200),
        ("-$3", ".", -3),
        ("12,5- €", ",", -12.5),
        (" $ -  ", ".", 0),
        ("−１２", ".", -12),
        ("1,5E-3", ",", 0.0015),
        ('="12"', ".", 12),
        (".5", ".", 0.5),
        ("-Inf", ".", -math.inf),
        ("9,007,199,254,740,993.00", ".", 2**53 + 1),
    ],
)
def test_a_formatted_number_has_its_exact_value(text, decimal, value):
    assert numerals.parse_number(text, decimal) == value


@pytest.mark.parametrize(
    "text",
    ["", "-", ".", "1 2", "1_000", "(5", "-(5)", "5%%", "1$2", "10²", "½", "5k", "1e999", "1.2.3"],
)
def test_a_near_miss_is_no_number_under_either_mark(text):
    assert numerals.readings(text) == {}


def test_only_a_well_placed_thousands_mark_is_ambiguous():
    assert numerals.readings("1,234") == {".": 1234, ",": 1.234}
    assert numerals.readings("0,234") == {",": 0.234}
    assert numerals.readings("1234,567") == {",": 1234.567}


def test_the_module_runs_without_any_installed_package():
    subprocess.run(
        [sys.executable, "-I", "-S", "-c", f"import runpy; runpy.run_path({numerals.__file__!r})"],
        check=True,
        timeout=60,
    )


@pytest.mark.parametrize(
    ("decimal", "texts"),
    [
        (".", ["$1,234.50", "-$12", "($1,000,000.10)", "$ 7", "NA", "0.1"]),
        (",", ["1.234,50 €", "-0,7€", "(12,5)", ""]),
        (".", ["12.3%", "(0.07%)", "1,100 %", "5"]),
    ],
)
def test_the_quick_way_through_formatted_numbers_gives_the_same_bits(decimal, texts):
    values, missing = formatted_numbers(np.array([text.encode() for text in texts]), decimal)
    assert np.where(missing, None, values).tolist() == [parse_number(t, decimal) for t in texts]


@pytest.mark.parametrize("odd", ["€5", "1,5", "0,500", "(5", "-(5)", "$5%", "$", "1 2"])
def test_the_quick_way_leaves_doubtful_cells_to_the_general_one(odd):
    assert formatted_numbers(np.array([b"$1,234.50", odd.encode()]), ".") is None


@pytest.mark.parametrize("whole", ["0", "-0", "007", "12", "-999", "1234", "9" * 30])
def test_the_short_cut_for_plain_decimals_agrees_with_the_parser(whole):
    for fraction in ("0", "5", "00", "25", "000", "250", "0000", "2500", "1" * 30):
        text = f"{whole}.{fraction}"
        parsed = {mark: parse_number(text, mark) for mark in ".,"}
        assert repr(numerals.readings(text)) == repr(
            {m: v for m, v in parsed.items() if v is not None}
        )
