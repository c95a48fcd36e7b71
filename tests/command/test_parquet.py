"""The command on Parquet, in memory and out of core."""

import io
import json
import sys
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import stats

import gridcop
from gridcop._cli import main, memory
from gridcop._files import parquet as parquet_files

PAIR = ["--x", "x", "--y", "y"]
OUT = "--out-of-core"
GRID = ["xi", "xi_reverse", "lambda_lower", "lambda_upper", "n", "rows_skipped", "skipped"]
N = 240
RANKS = np.random.default_rng(1).integers(0, 40, N)
Y = RANKS + np.random.default_rng(2).normal(0, 9, N)


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(parquet_files, "CHUNK_ROWS", 100)


@pytest.fixture
def write(tmp_path):
    def write(name="data.parquet", **columns):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        parquet.write_table(pa.table(columns), path, row_group_size=50)
        return str(path)

    return write


@pytest.fixture
def run(capsys):
    def run(*argv):
        status, (out, err) = main([*map(str, argv), "--json"]), capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def refusal(capsys):
    def refusal(*argv):
        status, (out, err) = main(list(map(str, argv))), capsys.readouterr()
        assert (status, out, err.count("\n")) == (1, "", 1), err
        assert "unexpected" not in err
        return err

    return refusal


def with_gaps(convert, kind):
    return pa.array([None if i % 50 == 7 else convert(int(r)) for i, r in enumerate(RANKS)], kind)


COLUMNS = {
    "float32": with_gaps(lambda r: r / 7, pa.float32()),
    "int8": with_gaps(lambda r: r - 20, pa.int8()),
    "int64": with_gaps(lambda r: 2**62 + r, pa.int64()),
    "uint64": with_gaps(lambda r: 2**63 - 20 + r, pa.uint64()),
    "decimal": with_gaps(lambda r: Decimal(r) / 100, pa.decimal128(9, 2)),
    "wide decimal": with_gaps(lambda r: Decimal(r) / 100, pa.decimal128(38, 18)),
    "date": with_gaps(lambda r: date(2020, 1, 1) + timedelta(r), pa.date32()),
    "timestamp": with_gaps(lambda r: 10**18 + r, pa.timestamp("ns", "Europe/Zurich")),
    "duration": with_gaps(int, pa.duration("s")),
    "time": with_gaps(int, pa.time32("ms")),
    "ordered": pa.DictionaryArray.from_arrays(
        with_gaps(int, pa.int32()), [f"grade {99 - r}" for r in range(40)], ordered=True
    ),
}


@pytest.mark.parametrize("flags", [[], [OUT]])
@pytest.mark.parametrize("kind", COLUMNS)
def test_each_type_ranks_as_its_values_do(write, run, kind, flags):
    result = run("measure", write(X=COLUMNS[kind], y=Y, other=[[1]] * N), *PAIR, *flags)
    keep = np.arange(N) % 50 != 7
    expected = gridcop.measures(RANKS[keep], Y[keep])._asdict()
    assert [result[k] for k in GRID[:5]] == pytest.approx(
        [expected[k] for k in GRID[:5]], abs=1e-12
    )
    assert result["skipped"] == [{"reason": "no value in X", "lines": [8, 58, 108, 158, 208]}]


def test_booleans_and_numbers_as_text_are_read(write, run):
    text = pa.array([f"${r + 1},000.50" for r in RANKS]).dictionary_encode()
    path = write(flag=RANKS > 9, text=text, y=Y, kind=["a", "b"] * (N // 2), none=[None] * N)
    result = run("pairwise", path, "--measure", "tau")
    assert result["columns_left_out"] == {"kind": "text", "none": "empty"}
    expected = [stats.kendalltau(x, Y).statistic for x in (RANKS > 9, RANKS)]
    assert result["matrix"][2][:2] == pytest.approx(expected)


@pytest.mark.parametrize(
    "argv",
    [
        ["measure", *PAIR],
        ["pairwise"],
        ["test", *PAIR],
        ["interval", *PAIR, "--measure", "rho"],
        ["rolling", *PAIR, "--window", "100", "--step", "70", "--label", "z"],
        ["drivers", "--y", "y"],
        ["conditional", *PAIR, "--given", "z"],
        ["zeta1", *PAIR],
    ],
    ids=lambda argv: argv[0],
)
def test_every_command_gives_what_it_gives_for_csv(write, save, run, refusal, argv):
    rows = "".join(f"{x},{y},{z}\n" for z, (x, y) in enumerate(zip(RANKS, Y, strict=True)))
    path = write(x=RANKS, y=Y, z=range(N))
    ours, theirs = (
        run(*argv, "--missing=-1", path),
        run(*argv, "--missing=-1", save("x,y,z\n" + rows)),
    )
    for window in theirs.get("windows", []):
        window["first_line"] -= 1
        window["last_line"] -= 1
    assert ours == {**theirs, "header_row": None}
    if argv[0] not in ("measure", "pairwise"):
        assert "needs full ranks" in refusal(*argv, OUT, path)


@pytest.mark.parametrize("flags", [[], [OUT]])
def test_a_partitioned_folder_is_one_table(write, run, tmp_path, flags):
    write("set/x=10/part.0.parquet", y=[7.5, None, 9.5])
    write("set/x=2/part.10.parquet", y=[None, 3, 8])
    write("set/x=2/part.2.parquet", y=[1, 2])
    write("set/x=3/part.0.parquet", z=[0])
    write("set/x=__HIVE_DEFAULT_PARTITION__/000000_0", y=[4])
    for name in ("_SUCCESS", ".part.crc", "README.md"):
        (tmp_path / "set" / name).touch()
    result = run("measure", tmp_path / "set", *PAIR, *flags)
    assert result["xi"] == pytest.approx(gridcop.xi([2, 2, 2, 2, 10, 10], [1, 2, 3, 8, 7.5, 9.5]))
    assert [skip["lines"] for skip in result["skipped"]] == [[10], [3, 6, 8]]
    assert "README.md" in result["notes"][0]
    assert "absent from 1 of 5" in result["notes"][1]


@pytest.mark.parametrize("flags", [[], [OUT]])
def test_a_sentinel_can_be_named_as_missing(write, run, flags):
    path = write(x=np.where(RANKS == 3, -99.9, RANKS).astype("f4"), y=Y)
    assert run("measure", path, *PAIR, "--missing=-99.9", *flags)["n"] == (RANKS != 3).sum()


@pytest.mark.parametrize("measure", ["xi", "lambda_upper"])
def test_pairwise_is_the_same_out_of_core(write, run, measure):
    path = write(x=COLUMNS["int8"], y=np.where(RANKS < 4, np.nan, Y), c=[None, 1] * (N // 2))
    inside, outside = (run("pairwise", path, "--measure", measure, *f) for f in ([], [OUT]))
    matrices = (np.array(result.pop("matrix"), float) for result in (inside, outside))
    np.testing.assert_allclose(*matrices, atol=1e-12)
    assert outside == {**inside, "notes": ["Measured out of core: --out-of-core was given."]}
    assert inside["n"][0][1] == ((RANKS >= 4) & (np.arange(N) % 50 != 7)).sum()


@pytest.mark.slow
def test_too_little_memory_leaves_out_what_needs_ranks(write, run, capsys, monkeypatch, rng):
    monkeypatch.setattr(parquet_files, "CHUNK_ROWS", 40_000)
    x, y = rng.normal(size=(2, 110_000)).cumsum(axis=0)
    path = write(x=np.where(x > 1, np.nan, x), y=y)
    whole = run("measure", path, *PAIR)
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    result = run("measure", path, *PAIR)
    assert [result[k] for k in GRID[:6]] == pytest.approx([whole[k] for k in GRID[:6]], abs=1e-12)
    assert result["skipped"][0]["lines"] == whole["skipped"][0]["lines"][:1000]
    assert (result["rho"], result["tau"], list(result["left_out"])) == (None, None, ["rho", "tau"])
    assert "0.1 GB is free" in result["left_out"]["rho"]
    assert main(["measure", path, *PAIR, "--method", "chatterjee"]) == 0
    assert "Left out: xi, xi_reverse, rho, tau." in capsys.readouterr().out


@pytest.mark.parametrize("flags", [[], [OUT]])
def test_a_column_measured_against_itself_lists_its_gaps(write, run, flags):
    result = run("measure", write(x=[1, None, 3, 2]), "--x", "x", "--y", "x", *flags)
    assert result["skipped"] == [{"reason": "no value in x", "lines": [2]}]


def test_a_constant_column_is_named_out_of_core(write, capsys):
    assert main(["measure", write(x=RANKS, y=[1] * N), *PAIR, OUT]) == 0
    out, err = capsys.readouterr()
    assert (out.count("undefined"), err.count("\n")) == (4, 1)
    assert "column 'y' is constant" in err


def test_a_terminal_gets_a_progress_bar(write, monkeypatch):
    import tqdm

    terminal, bar = io.StringIO(), tqdm.tqdm
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(tqdm, "tqdm", lambda *a, **options: bar(*a, **{**options, "delay": 0}))
    assert main(["measure", write(x=RANKS, y=Y), *PAIR, OUT]) == 0
    assert "chunks" in terminal.getvalue()


@pytest.mark.parametrize(
    ("x", "flags", "words"),
    [
        ([Decimal(10**19 + k) for k in range(3)], [], "too many digits"),
        ([Decimal(10**19 + k) for k in range(3)], [OUT], "too many digits"),
        ([[1], [2], [3]], [], "nested values"),
        (["a", "b", "c"], [], "holds text"),
        (["1", "2", "3"], [OUT], "not converted out of core"),
        ([1.0, None, None], [OUT], "at least 2 rows"),
        ([1, 2, 3], ["--sheet", "a"], "no use for --sheet"),
    ],
)
def test_what_cannot_be_measured_is_refused_in_one_line(write, refusal, x, flags, words):
    assert words in refusal("measure", write(x=x, y=[1, 2, 3]), *PAIR, *flags)


def test_parts_that_disagree_are_refused(write, refusal, tmp_path):
    for name, labels, z in (("a", ["low", "high"], [1, 2]), ("b", ["high", "low"], ["a", "b"])):
        x = pa.DictionaryArray.from_arrays([0, 1], labels, ordered=True)
        write(f"{name}.parquet", x=x, y=[1, 2], z=z)
    assert "categories that differ" in refusal("measure", tmp_path, *PAIR)
    assert "differs in type" in refusal("measure", tmp_path, "--x", "z", "--y", "y")
    (tmp_path / "_delta_log").mkdir()
    assert "Delta table" in refusal("measure", tmp_path, *PAIR)


@pytest.mark.parametrize("size", [0, 4, 300, -1])
def test_a_part_that_is_cut_off_is_named(write, refusal, tmp_path, size):
    write("a.parquet", x=RANKS, y=Y)
    (tmp_path / "b.parquet").write_bytes((tmp_path / "a.parquet").read_bytes()[:size])
    for path in (tmp_path, tmp_path / "b.parquet"):
        assert "b.parquet is damaged, cut off" in refusal("measure", path, *PAIR)


@pytest.mark.parametrize(
    ("module", "flags"),
    [
        ("pyarrow.parquet", []),
        ("dask.array", [OUT]),
        ("distributed", ["--scheduler", "127.0.0.1:0"]),
    ],
)
def test_a_missing_extra_is_named(write, refusal, monkeypatch, module, flags):
    path = write(x=RANKS, y=Y)
    monkeypatch.setitem(sys.modules, module, None)
    assert 'pip install ".[dask]"' in refusal("measure", path, *PAIR, *flags)


@pytest.mark.parametrize(
    ("entry", "mount", "names"),
    [
        ("0::/a/b", "", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/a/b",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_the_cap_of_an_enclosing_control_group_counts(tmp_path, entry, mount, names):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"1:cpu:/\n{entry}\n")
    for group, cap in (("a", "1000\n"), ("a/b", "max\n")):
        (folder := tmp_path / "sys/fs/cgroup" / mount / group).mkdir(parents=True)
        (folder / names[0]).write_text(cap)
        (folder / names[1]).write_text("700\n")
        (folder / "memory.stat").write_text(f"anon 1\n{names[2]} 50\n")
    assert list(memory._room_in_control_groups(tmp_path)) == [350]
