"""Every kind of value is ranked exactly, and every kind of missing value is seen."""

import array
import collections
import datetime as dt
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import gridcop
from gridcop.errors import MissingValuesError

# Each case lists three increasing values, dealt out in this order.
ORDER = [2, 0, 1, 1, 2, 0, 2]
Y = [5.0, 1.0, 4.0, 2.0, 3.0, 7.0, 6.0]

SMALL = [-1, 0, 3]
FLOATS = [-np.inf, 0.5, np.inf]
BIG = [2**62, 2**62 + 1, 2**62 + 2]  # one value in float64
UNSIGNED = [1, 2**64 - 2, 2**64 - 1]
DECIMALS = [Decimal("1"), Decimal("1.00000000000000000001"), Decimal("1.00000000000000000002")]
DAYS = [dt.date(1, 1, 1), dt.date(1970, 1, 1), dt.date(9999, 12, 31)]
MOMENTS = [dt.datetime(2024, 1, 1, microsecond=i) for i in range(3)]
CLOCKS = [dt.time(1), dt.time(1, microsecond=1), dt.time(23)]
SPANS = [dt.timedelta(microseconds=i) for i in SMALL]
STAMPS = [pd.Timestamp(value, tz="Asia/Tokyo") for value in BIG]
MONTHS = list(pd.period_range("2023-12", periods=3, freq="M"))
GRADES = ["low", "medium", "high"]
LONG = [1 + i * np.finfo(np.longdouble).eps for i in range(3)]
# The clocks went back that night, so 2:30 came before the second 2:10.
FOLD = [
    dt.datetime(2024, 10, 27, 2, minute, fold=fold, tzinfo=ZoneInfo("Europe/Zurich"))
    for minute, fold in [(30, 0), (10, 1), (30, 1)]
]


def of(container, dtype):
    return lambda values: container(values, dtype=dtype)


def arrow(dtype=None):
    return lambda values: pa.array(values, dtype)


def graded(values):
    return pd.Categorical(values, GRADES, ordered=True)


def masked(values):
    data = [BIG[0] if value is None else value for value in values]
    return np.ma.array(data, mask=[value is None for value in values])


WITH_GAPS = {
    "float list": (FLOATS, list),
    "big int list": (BIG, list),
    "huge int tuple": ([-(10**400), 10**400, 10**400 + 1], tuple),
    "ints beyond int64": ([-1, 2**63, 2**63 + 1], list),
    "big ints and floats": ([0.5, float(2**53), 2**53 + 1], list),
    "numpy scalars": ([np.float32(0.5), np.float64(2**53), np.uint64(2**53 + 1)], list),
    "decimals": (DECIMALS, list),
    "mixed numbers": ([Decimal("0.1"), 0.1, Fraction(1, 3)], list),
    "infinite decimals": ([Decimal("-Infinity"), Decimal("0.1"), np.inf], list),
    "dates": (DAYS, list),
    "dates and datetimes": ([dt.date(2024, 1, 1), MOMENTS[1], np.datetime64("2024-02")], list),
    "mixed units": ([np.datetime64(1, "ns"), np.datetime64(2, "ns"), np.datetime64("9000")], list),
    "clock change": (FOLD, list),
    "times of day": (CLOCKS, list),
    "durations": ([SPANS[0], pd.Timedelta(1), np.timedelta64(2, "ns")], list),
    "timestamps": (STAMPS, list),
    "periods": (MONTHS, list),
    "deque": (BIG, collections.deque),
    "dict values": (BIG, lambda values: dict(enumerate(values)).values()),
    "one-item rows": (BIG, lambda values: [[value] for value in values]),
    "object array": (BIG, of(np.array, object)),
    "float16": (FLOATS, of(np.array, "f2")),
    "byte-swapped floats": (FLOATS, of(np.array, ">f8")),
    "longdouble": (LONG, of(np.array, np.longdouble)),
    "datetime64": (BIG, of(np.array, "M8[ns]")),
    "timedelta64": (BIG, of(np.array, "m8[ns]")),
    "byte-swapped dates": (DAYS, lambda values: np.array(values, "M8[D]").astype(">M8[D]")),
    "masked": (BIG, masked),
    "masked n x 1": (BIG, lambda values: masked(values)[:, None]),
    "list of masked": (BIG, lambda values: list(masked(values))),
    "pandas floats": (FLOATS, pd.Series),
    "pandas Int64": (BIG, of(pd.Series, "Int64")),
    "pandas UInt64": (UNSIGNED, of(pd.array, "UInt64")),
    "pandas Float32": (FLOATS, of(pd.Series, "Float32")),
    "pandas sparse": (FLOATS, of(pd.Series, "Sparse[float]")),
    "pandas Arrow ints": (BIG, of(pd.Series, "int64[pyarrow]")),
    "pandas zoned": (STAMPS, pd.Series),
    "pandas zoned index": (STAMPS, pd.DatetimeIndex),
    "pandas durations": (SPANS, pd.Series),
    "pandas periods": (MONTHS, of(pd.Series, "period[M]")),
    "pandas categories": (GRADES, graded),
    "pandas n x 1": (BIG, lambda values: pd.DataFrame({"a": pd.array(values, "Int64")})),
    "polars floats": (FLOATS, pl.Series),
    "polars ints": (BIG, pl.Series),
    "polars UInt64": (UNSIGNED, of(pl.Series, pl.UInt64)),
    "polars Int128": ([1, 2**100, 2**100 + 1], of(pl.Series, pl.Int128)),
    "polars decimals": (DECIMALS, of(pl.Series, pl.Decimal(30, 20))),
    "polars dates": (DAYS, pl.Series),
    "polars zoned": (BIG, lambda values: pl.Series(values).cast(pl.Datetime("ns", "UTC"))),
    "polars times": (CLOCKS, pl.Series),
    "polars durations": (SPANS, pl.Series),
    "polars Enum": (GRADES, of(pl.Series, pl.Enum(GRADES))),
    "arrow floats": (FLOATS, arrow()),
    "arrow uint64": (UNSIGNED, arrow(pa.uint64())),
    "arrow decimals": (DECIMALS, arrow()),
    "arrow dates": (DAYS, arrow()),
    "arrow zoned": (BIG, arrow(pa.timestamp("ns", "UTC"))),
    "arrow slice": (DAYS, lambda values: pa.array([None, *values])[1:]),
    "arrow chunks": (BIG, lambda values: pa.chunked_array([values[:3], values[3:]])),
    "arrow categories": (GRADES, lambda values: pa.array(graded(values))),
    "arrow periods": (MONTHS, lambda values: pa.array(pd.array(values, "period[M]"))),
}
WITHOUT_GAPS = {
    "int8": (SMALL, of(np.array, "i1")),
    "int64": (BIG, np.array),
    "uint64": (UNSIGNED, of(np.array, "u8")),
    "byte-swapped uint64": (UNSIGNED, of(np.array, ">u8")),
    "strided": (FLOATS, lambda values: np.repeat(values, 2)[::2]),
    "reversed": (BIG, lambda values: np.array(values[::-1])[::-1]),
    "read-only": (FLOATS, lambda values: np.frombuffer(np.array(values).tobytes())),
    "unaligned": (FLOATS, lambda v: np.frombuffer(b"\0" + np.array(v).tobytes(), offset=1)),
    "n x 1": (BIG, lambda values: np.array(values)[:, None]),
    "array.array": (BIG, lambda values: array.array("q", values)),
}
ALL = WITH_GAPS | WITHOUT_GAPS


@pytest.mark.parametrize("case", ALL)
def test_values_keep_their_exact_order_and_ties(case):
    levels, build = ALL[case]
    x = build([levels[i] for i in ORDER])
    assert gridcop.rho(x, Y) == pytest.approx(stats.spearmanr(ORDER, Y).statistic)
    assert gridcop.tau(Y, x) == pytest.approx(stats.kendalltau(Y, ORDER).statistic)
    assert gridcop.xi(x, Y) == gridcop.xi(ORDER, Y)


@pytest.mark.parametrize("case", WITH_GAPS)
def test_a_gap_follows_nan_policy_and_rounds_nothing(case):
    levels, build = WITH_GAPS[case]
    values = [levels[i] for i in ORDER]
    x, y = build([*values[:2], None, *values[2:]]), [*Y[:2], 0.0, *Y[2:]]
    with pytest.raises(MissingValuesError, match=r"x has 1 missing value \(at position 2\)"):
        gridcop.rho(x, y)
    assert np.isnan(gridcop.rho(x, y, nan_policy="propagate"))
    expected = stats.spearmanr(ORDER, Y).statistic
    assert gridcop.rho(x, y, nan_policy="omit") == pytest.approx(expected)


@pytest.mark.parametrize(
    "marker",
    [np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT"), Decimal("sNaN")],
    ids=repr,
)
@pytest.mark.parametrize("levels", [BIG, DAYS, DECIMALS], ids=["ints", "dates", "decimals"])
def test_any_missing_marker_fits_any_list(marker, levels):
    assert gridcop.tau([marker, *levels], [9, 1, 2, 3], nan_policy="omit") == pytest.approx(1)


@pytest.mark.parametrize("build", [pl.Series, pa.array, of(pd.Series, "float64[pyarrow]")])
def test_nan_and_null_are_both_missing(build):
    with pytest.raises(MissingValuesError, match="2 missing values"):
        gridcop.rho(build([1.0, np.nan, None, 2.0]), range(4))


@pytest.mark.parametrize("build", [list, pl.Series, pa.array, of(pd.Series, "boolean")])
def test_false_ranks_below_true(build):
    x = build([True, False, None, True, False])
    assert gridcop.rho(x, [1, 0, 5, 1, 0], nan_policy="omit") == pytest.approx(1)


def test_negative_zero_ties_with_zero():
    assert list(gridcop.ranks([0.0, -0.0, -1.0])) == [2.5, 2.5, 1]


def test_equal_numbers_of_different_types_tie():
    x = [Decimal("0.50"), 0.5, Fraction(1, 2), Fraction(1, 3)]
    assert list(gridcop.ranks(x)) == [3, 3, 3, 1]


@pytest.mark.parametrize(
    "convert",
    [
        lambda v: [10**30 + int(i) for i in v],
        lambda v: [Decimal(int(i)) / 10 for i in v],
        lambda v: v.astype(np.uint64) + np.uint64(2**63 - 20),
    ],
    ids=["huge ints", "decimals", "uint64"],
)
def test_neighbours_are_found_by_exact_distance(convert, rng):
    x, y = rng.choice(60, 25, replace=False), rng.normal(size=25)
    expected = gridcop.xi(x, y, method="neighbor")
    assert gridcop.xi(convert(x), y, method="neighbor") == pytest.approx(expected)


@pytest.mark.parametrize("n", [4095, 4096, 50_000])
@pytest.mark.parametrize("position", [0, 1000, -1])
def test_a_lone_nan_is_found_anywhere(n, position, rng):
    x = rng.normal(size=n)
    x[[5, position]] = -np.inf, np.nan
    with pytest.raises(MissingValuesError, match=f"position {position % n}"):
        gridcop.xi(x, np.arange(n))


@pytest.mark.parametrize("dtype", ["f8", "i8", "u8", ">f8"])
@pytest.mark.parametrize("measure", ["xi", "rho", "tau"])
def test_input_is_never_modified(measure, dtype, rng):
    data = rng.integers(0, 500, (2, 3000)).astype(dtype)
    before = data.copy()
    getattr(gridcop, measure)(*data)
    np.testing.assert_array_equal(data, before)
