"""Long text files are split in blocks and read by a kernel, to the bits of Python's own reading."""

import csv
import io

import numpy as np
import pytest

from gridcop._data.cells.settings import Settings
from gridcop._files import text as text_files
from gridcop._files.opening import read_table
from gridcop._runtime import thresholds
from gridcop.kernels.decimals import read_decimals


def decimals(cells):
    lengths = np.array([len(cell) for cell in cells])
    ends, out = np.cumsum(lengths + 1) - 1, np.empty(len(cells))
    text = np.frombuffer(bytearray("\n".join([*cells, "  "]).encode()), np.uint8)
    read_decimals(text, ends - lengths, ends, ord("."), out)
    return out


def assert_read_as_python_does(cells, share_sure):
    found, expected = decimals(cells), np.array([float(cell) for cell in cells])
    sure = ~np.isnan(found)
    np.testing.assert_array_equal(found[sure].view(np.int64), expected[sure].view(np.int64))
    assert sure.mean() >= share_sure


@pytest.mark.parametrize("form", ["{!r}", "{:.18e}", "{:.6g}", "{:+.2f}", "{:.0f}", "{:.9E}"])
def test_decimals_are_rounded_correctly(form, rng):
    values = rng.normal(size=40_000) * 10.0 ** rng.integers(-6, 12, 40_000)
    assert_read_as_python_does([form.format(value) for value in values.tolist()], 0.95)


def test_decimals_nearest_to_a_tie_or_to_a_power_of_two_are_rounded_correctly(rng):
    exponents = rng.integers(-20, 55, 4000)
    whole = np.concatenate([rng.integers(2**52, 2**53, 2000), 2**52 + rng.integers(-2, 3, 2000)])
    ties = [
        (2 * int(m) + 1) * 10**80 >> int(53 - e + 2) << 2
        for m, e in zip(whole, exponents, strict=True)
    ]
    cells = [
        f"{int(str(tie)[:digits]) + step}e{len(str(tie)) - digits - 80}"
        for tie in ties
        for digits in (17, 18, 19)
        for step in (-1, 0, 1)
    ]
    assert_read_as_python_does(cells, 0.5)


def test_every_form_of_a_bare_number_is_read():
    assert_read_as_python_does(["0", "-0", "-0.0", "+7", ".5", "5.", "007.50", "1e3", "1.E-2"], 1)


def test_what_is_no_bare_number_is_left_to_others():
    cells = ["", "-", ".", "e5", "1e", "1e+", "1.2.3", "1,5", "1 ", "--1", "1e5.0", "0x1", "NA"]
    assert np.isnan(decimals([*cells, "1e999", "1e-9999", "9" * 20, "9007199254740993"])).all()


ODD_CELLS = ["", "NA", "1e-40", " 3", "0.1234567890123456789012", "-0"]
FILES = {
    "plain": {},
    "quoted": {"quoting": csv.QUOTE_ALL},
    "european": {"delimiter": ";", "lineterminator": "\r\n"},
}


@pytest.mark.parametrize("dialect", FILES)
@pytest.mark.parametrize("last", ["2.5", "9007199254740993", "1 234.5"])
@pytest.mark.parametrize("wide", [False, True])
def test_blocks_and_the_kernel_change_no_number(dialect, last, wide, rng, save, monkeypatch):
    x = [*map(repr, rng.normal(size=290).tolist()), *ODD_CELLS, last]
    y = [str(k) for k in rng.integers(-40, 40, len(x))]
    y[-1] = last if last.isdigit() else y[-1]
    notes = rng.choice(["", "Zürich", 'a "b", c; d', "two\nlines"], len(x))
    cells = [cell.replace(".", ",") for cell in x] if dialect == "european" else x
    text = io.StringIO()
    writer = csv.writer(text, **{"lineterminator": "\n"} | FILES[dialect])
    writer.writerows([("note", "x", "y"), *zip(notes, cells, y, strict=True)])
    path = save(text.getvalue())

    def read():
        columns = map(read_table(path, Settings()).column, "xy")
        return [(column.values.dtype, column.values.tolist()) for column in columns]

    short = read()
    monkeypatch.setattr(text_files, "_BLOCK_BYTES", 37)
    monkeypatch.setattr(text_files, "_BLOCK_ROWS", 11)
    for name in ("WORTH_LOADING", "THREADED", *["WIDE_INDEX"] * wide):
        monkeypatch.setattr(thresholds, name, 2)
    assert read() == short
    assert short[0][1] == [
        None if cell in ("", "NA") else float(cell.replace(" ", "")) for cell in x
    ]
    assert short[1] == (np.int64, list(map(int, y)))
