import csv
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gridcop
from gridcop import limits
from gridcop._cli import main
from gridcop.errors import OutOfRangeError

PAIR = ["--x", "x", "--y", "y"]
X = [1, 2, 3, 4]
TABLE = np.random.default_rng(0).normal(size=(40, 2))
LOSSES, GUMBEL = gridcop.LossTable(TABLE), gridcop.Gumbel(2)
# The command, with room for so many more bytes than its libraries take.
CAPPED = """
import os, resource, sys
os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"
import psutil, pyarrow.parquet, gridcop
from gridcop._cli import main
gridcop.set_threads(1)
cap = psutil.Process().memory_info().vms + int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
sys.exit(main(sys.argv[2:]))
"""


def capped(*argv, room=200_000_000):
    """Only Linux enforces a cap, so elsewhere the command runs without one."""
    start = ["-c", CAPPED, room] if sys.platform == "linux" else ["-m", "gridcop"]
    command = list(map(str, [sys.executable, *start, *argv]))
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def one_line(*argv, **options):
    done = capped(*argv, **options)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done.stderr
    return done.stderr


linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")


def test_the_page_lists_every_limit_with_its_value():
    page = (Path(__file__).parents[1] / "docs" / "limits.md").read_text("utf-8")
    rows = re.findall(r"\| ([\d,]+) \| `(MAX_\w+)` \|", page)
    documented = {name: int(value.replace(",", "")) for value, name in rows}
    assert documented == {name: v for name, v in vars(limits).items() if name.startswith("MAX_")}
    assert sorted(documented) == limits.__all__


@pytest.mark.parametrize(
    ("limit", "call"),
    [
        (limits.MAX_RESOLUTION, lambda k: gridcop.xi(X, X, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.Checkerboard.fit(X, X, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.CheckMin.fit(X, X, resolution=(2, k))),
        (limits.MAX_RESOLUTION, lambda k: gridcop.CheckW.approximate(GUMBEL, k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.Bernstein.fit(X, X, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.xi_bracket(GUMBEL, k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.zeta1(X, X, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.measures(X, X, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.pairwise(TABLE, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.rolling(*TABLE.T, 30, resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.fit_copula(TABLE, "checkmin", resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.fit_copula(TABLE, "checkerboard", resolution=k)),
        (limits.MAX_RESOLUTION, lambda k: gridcop.fit_copula(TABLE, "bernstein", resolution=k)),
        (limits.MAX_BERNSTEIN_DEGREE, lambda k: gridcop.Bernstein(np.ones((k, 1))).tau()),
        (limits.MAX_SAMPLE, lambda k: gridcop.joint_copula("independence", 2).sample(k)),
        (limits.MAX_SAMPLE, lambda k: gridcop.simulate(GUMBEL, TABLE, k)),
        (
            limits.MAX_SCENARIO_VALUES,
            lambda k: gridcop.joint_copula("comonotone", 3).sample(k // 3),
        ),
        (
            limits.MAX_HORIZON,
            lambda k: gridcop.fit_model(LOSSES, family="frank").capital(horizon=k),
        ),
        (limits.MAX_JOINT_COLUMNS, lambda k: gridcop.joint_copula("independence", k)),
        (limits.MAX_JOINT_COLUMNS, lambda k: gridcop.fit_copula(np.broadcast_to(1, (9, k)))),
        (limits.MAX_JOINT_ROWS, lambda k: gridcop.fit_copula(np.broadcast_to(1, (k, 2)))),
        (limits.MAX_JOINT_ROWS, lambda k: gridcop.compare_copulas(np.broadcast_to(1, (k, 2)))),
        (limits.MAX_REPLICATES, lambda k: gridcop.goodness_of_fit("frank", TABLE, replicates=k)),
        (limits.MAX_BERNSTEIN_DEGREE, lambda k: gridcop.Bernstein(np.ones((1, k))).xi()),
        (limits.MAX_SAMPLE, lambda k: gridcop.Checkerboard([[1]]).sample(k)),
        (limits.MAX_PERMUTATIONS, lambda k: gridcop.independence_test(X, X, permutations=k)),
        (limits.MAX_PAIRWISE_COLUMNS, lambda k: gridcop.pairwise(np.broadcast_to(1, (10**9, k)))),
        (limits.MAX_PAIRWISE_COLUMNS, lambda k: gridcop.pairwise(dict.fromkeys(range(k), X))),
    ],
)
def test_one_past_a_limit_is_refused_with_the_limit(limit, call):
    with pytest.raises(OutOfRangeError, match=f"past the limit of {limit:,}"):
        call(limit + 1)


@pytest.mark.slow
def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    try:
        assert f"limit of {limits.MAX_FILE_BYTES:,} bytes" in one_line("measure", path, *PAIR)
    finally:
        path.unlink()


@pytest.mark.slow
def test_a_workbook_is_judged_by_its_unpacked_size(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.infolist()[0].file_size = limits.MAX_WORKBOOK_BYTES + 1
    assert f"limit of {limits.MAX_WORKBOOK_BYTES:,}" in one_line("measure", path, *PAIR)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [limits.MAX_FILE_COLUMNS, limits.MAX_PAIRWISE_COLUMNS])
def test_too_many_columns_are_refused(tmp_path, limit):
    rows = [[f"c{j}" for j in range(limit + 1)], ["1"] * (limit + 1), ["2"] * (limit + 1)]
    (path := tmp_path / "wide.csv").write_text("\n".join(map(",".join, rows)))
    assert f"past the limit of {limit:,}" in one_line("pairwise", path)


@pytest.mark.slow
@linux
def test_within_the_limits_a_lack_of_memory_is_one_line(tmp_path):
    (path := tmp_path / "long.csv").write_bytes(b"x,y\n" + b"1,2\n3,4\n" * 4_000_000)
    assert re.search("not enough memory.*Parquet.*--out-of-core", one_line("measure", path, *PAIR))


@pytest.mark.slow
@linux
def test_a_lack_of_memory_names_the_flag_that_asks_for_less():
    path = Path(__file__).parents[1] / "examples" / "portfolio.csv"
    flags = "--family", "independence", "--scenarios", 10**8
    assert "fewer --scenarios" in one_line("capital", path, *flags, room=1_500_000_000)


@pytest.mark.slow
@linux
def test_parquet_goes_out_of_core_under_a_cap(tmp_path):
    x = np.tile(np.arange(100, dtype=np.int8), 150_000)
    pd.DataFrame({"x": x, "y": x // 50}).to_parquet(path := tmp_path / "long.parquet")
    assert "needs full ranks" in one_line("zeta1", path, *PAIR, room=1_500_000_000)
    done = capped("measure", path, *PAIR, "--resolution", "100", room=1_500_000_000)
    assert re.search(r"xi +1\.000000", done.stdout), done.stderr
    assert "Left out: rho, tau." in done.stdout


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", b"", "is empty"),
        ("a.xlsx", b"", "is empty"),
        ("a.csv", b"x,y\n1,2\n3,4\n5,6\n7", "cut off"),
        ("a.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
        ("a.csv", b"PAR1\x15\x04", "cut off"),
        ("a.xlsx", b"%PDF-1.7", "PDF"),
        ("a.xlsx", None, "cut off"),
        ("a.parquet", b"x,y\n1,2\n3,4\n", "not Parquet"),
        ("", None, "folder with no Parquet"),
    ],
)
def test_a_truncated_or_wrong_file_is_one_line(tmp_path, capsys, name, content, words):
    path = tmp_path / name
    if name and content is None:
        openpyxl.Workbook().save(path)
        content = path.read_bytes()[:-200]
    if name:
        path.write_bytes(content)
    assert main(["measure", str(path), *PAIR]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_names_and_labels_like_formulas_stay_text(tmp_path):
    rows = "".join(f"=A{k},{k},{k * 3 % 7}\n" for k in range(7))
    (path := tmp_path / "a.csv").write_text("=1+1,x,y\n" + rows)
    out = tmp_path / "out.csv"
    flags = ["--window", "6", "--label", "=1+1", "--out", str(out)]
    assert main(["rolling", str(path), *PAIR, *flags]) == 0
    assert [row[0] for row in csv.reader(out.read_text().splitlines())] == ["'=1+1", "'=A5", "'=A6"]
