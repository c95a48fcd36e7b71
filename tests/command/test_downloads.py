"""Files in the layouts of real downloads and exports, through the whole command."""

import gzip
import io
import json
import os
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridcop._cli import main
from gridcop._data.missing_codes import extremes, repeated_code
from gridcop._files import opening

FILES = Path(__file__).parent / "files"
TABLE = b"A,B\n1,1\n2,3\n3,2\n"
AB = ["--x", "A", "--y", "B"]


@pytest.fixture
def run(capsys):
    """The JSON of a command, or None if it failed, and its error stream."""

    def run(command, file, *flags):
        status = main([command, str(FILES / file), *flags, "--json"])
        out, err = capsys.readouterr()
        return None if status else json.loads(out), err

    return run


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred():
    file, member = io.BytesIO(), tarfile.TarInfo("a.csv")
    member.size = len(TABLE)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(TABLE))
    return file.getvalue()


@pytest.mark.parametrize(
    ("words", "rho", "n", "skipped"),
    [
        ("summary_block.csv Alpha Beta", 0.440559, 12, [15, 16, 17]),
        ("id_row.csv Alpha Beta", 0.440559, 12, [2]),
        ("bank_metadata_de.csv SER.A SER.B", 0.472727, 11, [2, 3, 4, 5, 9]),
        ("six_row_header.csv 2 3 --missing ND", 0.472727, 11, [2, 3, 4, 5, 6, 10]),
        ("six_row_header.csv RA RB --missing ND", 0.472727, 11, [1, 2, 3, 4, 5, 10]),
        ("hash_header.txt A B", 0.440559, 12, []),
        ("r_write_table.txt A B", 0.440559, 12, []),
        ("aligned_gap.txt A B", 0.333333, 9, [4, 9, 11]),
        ("stacked_tables.csv Alpha Beta", 0.440559, 12, [1, 17, 18, 19, 20, 21, 23]),
        ("second_block.csv Alpha Beta", 0.440559, 12, [15, 16, 17, 18]),
        ("no_header.csv 1 2 --header-row 0", -0.018406, 10, []),
        ("missing_code.csv Alpha Beta --missing=-99.99", 0.5, 8, [1, 2, 5, 6, 7, 8]),
        ("kmb_suffix.csv Price Vol.", 0.300699, 12, []),
        ("vendor_na.csv C B", -0.327273, 11, [7]),
        ("zipped_csv.zip A B", 0.440559, 12, []),
        ("dotted_dates.csv d v --date-order mdy", 1, 4, []),
        ("dotted_dates.csv d v", -0.2, 4, []),
    ],
)
def test_a_download_gives_its_rho_and_lists_every_other_row(run, words, rho, n, skipped):
    file, x, y, *flags = words.split()
    result, warnings = run("measure", file, "--x", x, "--y", y, "--measure", "rho", *flags)
    assert (result["rho"], result["n"]) == (pytest.approx(rho, abs=5e-7), n)
    assert sorted(line for entry in result["skipped"] for line in entry["lines"]) == skipped
    assert warnings == ""


@pytest.mark.parametrize(
    ("file", "x", "y", "cause"),
    [
        ("r_rownames_empty_last.tsv", "A", "B", "one cell shorter .* row name"),
        ("no_header.csv", "1", "2", "--header-row 0 if there are none"),
    ],
)
def test_a_download_with_two_readings_stops_with_the_cause(run, file, x, y, cause):
    result, error = run("measure", file, "--x", x, "--y", y)
    assert result is None
    assert re.search(cause, error)


def test_row_names_are_not_measured(run):
    result, _ = run("pairwise", "r_write_table.txt")
    assert (result["columns"], result["columns_left_out"]) == (["A", "B", "C"], {"#1": "row names"})


@pytest.mark.parametrize("name", ["Date", "Price"])
def test_the_dates_under_a_header_of_three_rows_label_windows(run, name):
    flags = ["--x", "Close", "--y", "High", "--window", "11", "--label", name]
    result, _ = run("rolling", "three_row_header.csv", *flags)
    assert result["label"] == "Date"
    assert [window["label"] for window in result["windows"]] == ["2024-03-21", "2024-03-22"]


def test_names_that_repeat_are_told_apart_by_the_other_row_of_the_header(run):
    file = "three_row_header_two_tickers.csv"
    assert run("pairwise", file)[0]["columns"] == [
        *("Close AAA", "Close BBB", "Volume AAA", "Volume BBB")
    ]
    assert "there is no column 'AAA#2'" in run("measure", file, "--x", "AAA#2", "--y", "3")[1]
    result, _ = run("measure", file, "--x", "Close AAA", "--y", "volume bbb")
    assert (result["x"], result["y"]) == ("Close AAA", "Volume BBB")
    assert '"Close AAA" or "Volume AAA"' in run("measure", file, "--x", "AAA", "--y", "3")[1]


@pytest.mark.parametrize("label", [[], ["--label", "Date"]])
def test_rolling_turns_short_years_that_run_backwards(run, label):
    flags = ["--x", "Open", "--y", "Close", "--window", "6", *label]
    first = run("rolling", "newest_first_short_year.csv", *flags)[0]["windows"][0]
    assert first["first_line"] == first["last_line"] + 5


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize(
    "times",
    [
        ["12/30/99", "12/31/99", "01/03/00", "01/04/00"],
        ["01/02/2024", "02/02/2024", "03/02/2024", "04/02/2024"],
        ["2023Q3", "2023Q4", "2024Q1", "2024Q2"],
        ["Nov-23", "Dec-23", "Jan-24", "Feb-24"],
        [202311, 202312, 202401, 202402],
        pd.date_range("2024-01-01", periods=4),
    ],
)
def test_rolling_without_a_label_goes_up_the_file_only_if_the_times_run_backwards(
    run, tmp_path, times, suffix
):
    frame, path = pd.DataFrame({"t": times, "A": range(4), "B": range(4)}), tmp_path / f"a.{suffix}"
    for rows, backwards in ((frame, False), (frame[::-1], True)):
        getattr(rows, f"to_{suffix}")(path, index=False)
        first, second = run("rolling", path, *AB, "--window", "3")[0]["windows"]
        assert (second["last_line"] < first["last_line"]) == backwards


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} --x Alpha --y Beta" for name in ("measure", "test", "interval", "zeta1")),
        *("rolling --x Alpha --y Beta --window 5", "pairwise", "drivers --y Beta", "compare"),
        "capital --family historical --values losses",
    ],
)
def test_a_code_for_no_value_stops_every_command_until_it_is_named(run, command):
    name, *flags = command.split()
    result, said = run(name, "missing_code.csv", *flags)
    assert result is None
    assert (
        "pass --missing=-99.99; for zero, --zero=-99.99; for a true number, --keep=-99.99" in said
    )
    assert "repeats" not in run(name, "missing_code.csv", *flags, "--keep=-99.99")[1]


@pytest.mark.parametrize("code", [-999, -99.99])
@pytest.mark.parametrize("form", ["csv", "comma", "xlsx", "parquet"])
def test_the_advised_flag_removes_the_code_however_it_is_stored(run, tmp_path, form, code):
    frame = pd.DataFrame({"A": [1.5, code, 2, code, 3], "B": range(5), "C": [code, code, 1, 2, 3]})
    path = tmp_path / f"a.{form}"
    if form == "parquet":
        frame.astype("float32").to_parquet(path)
    elif form == "xlsx":
        frame.to_excel(path, index=False)
    else:
        marks = {"sep": ";", "decimal": ","} if form == "comma" else {}
        frame.to_csv(path, index=False, float_format="%.4f", **marks)
    (warning,) = run("measure", path, *AB)[1].splitlines()
    assert "column 'A'" in warning
    assert f"--missing={code};" in warning
    assert run("measure", path, *AB, f"--keep={code}")[0]["n"] == 5
    result, warnings = run("measure", path, *AB, f"--missing={code}")
    assert (result["n"], warnings) == (3, "")


def test_the_extremes_of_chunks_show_the_same_code_as_the_whole_column(rng):
    for _ in range(300):
        values = rng.choice([-999, -99, -1, 0, 5, 60, 99, 999, np.nan], rng.integers(1, 9))
        ends = [end for chunk in np.array_split(values, 2) for end in extremes(chunk)]
        assert repeated_code(ends) == repeated_code(values)


def test_out_of_core_a_code_is_found_that_occurs_once_in_each_file(run, tmp_path):
    for part in range(2):
        pd.DataFrame({"A": [1, -999, 2], "B": range(3)}).to_parquet(tmp_path / f"{part}.parquet")
    _, warning = run("measure", tmp_path, *AB, "--out-of-core")
    assert re.search("'A' .* --missing=-999", warning)


@pytest.mark.parametrize(
    "content", [gzip.compress(TABLE), zipped(**{"d/": "", "d/a": TABLE, "__MACOSX/d/._a": "x"})]
)
def test_a_packed_table_is_read_up_to_the_limit_on_its_unpacked_size(
    run, save, monkeypatch, content
):
    assert run("measure", save(content), *AB)[0]["rho"] == pytest.approx(0.5)
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 1000)
    for packed in (gzip.compress(TABLE * 100), zipped(a=TABLE * 100)):
        assert len(packed) < 1000
        assert "past the limit of 1,000 bytes" in run("measure", save(packed), *AB)[1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(zipped(a=TABLE, b=TABLE), "holds 2 files", id="two files"),
        pytest.param(zipped(mimetype="ods", b=TABLE), ".ods", id="ods"),
        pytest.param(zipped(a=zipped(a=TABLE)), "within an archive", id="nested"),
        pytest.param(gzip.compress(TABLE)[:-9], "cut off", id="cut off"),
        pytest.param(tarred(), "tar archive", id="tar"),
    ],
)
def test_an_archive_without_one_whole_table_is_refused(run, save, content, cause):
    assert cause in run("measure", save(content), *AB)[1]


def test_a_pipe_in_a_windows_code_page_gets_utf8(save, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    assert main(["pairwise", save("損失,y\n1,2\n1,1\n1,3\n")]) == 0
    assert "損失" in out.buffer.getvalue().decode()
    assert "損失" in err.buffer.getvalue().decode()


@pytest.mark.slow
def test_a_real_pipe_gets_utf8_whatever_the_locale():
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    done = subprocess.run(
        [sys.executable, "-m", "gridcop", "pairwise", "-", "--measure", "rho"],
        input="損失,y\n1,2\n2,1\n3,3\n".encode(),
        env={**os.environ, **locale},
        capture_output=True,
        timeout=300,
        check=True,
    )
    assert "損失" in done.stdout.decode()
