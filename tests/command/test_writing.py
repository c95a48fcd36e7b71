import csv
import io
from pathlib import Path

import numpy as np
import pytest

from gridcop._files.writing import csv_bytes, write_whole


def test_text_that_looks_like_a_formula_stays_text_and_numbers_stay_numbers():
    row = ["=1+1", "+a", "-a", "@a", "\t=1", "a,b", -1, np.float64(-0.1), float("nan"), None]
    read = next(csv.reader(io.StringIO(csv_bytes([row]).decode())))
    assert read == ["'=1+1", "'+a", "'-a", "'@a", "'\t=1", "a,b", "-1", "-0.1", "", ""]


def test_only_text_beyond_ascii_gets_a_byte_order_mark():
    assert csv_bytes([["a"]]) == b"a\r\n"
    assert csv_bytes([["é"]]) == b"\xef\xbb\xbf\xc3\xa9\r\n"


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    path = tmp_path / "table.csv"
    write_whole(path, b"old")
    write = Path.write_bytes

    def half(self, content):
        write(self, content[:1])
        raise failure

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(type(failure)):
        write_whole(path, b"new")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_a_folder_that_is_a_file_is_refused_under_the_name_asked_for(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match=r"Cannot write .*table\.csv"):
        write_whole(tmp_path / "file" / "table.csv", b"new")
