"""What cannot be done out of core is refused, with the cause and the way out."""

from decimal import Decimal

import dask
import dask.array as da
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import gridcop
from gridcop import errors
from gridcop._measures.xi_auto import LONG_SAMPLE

pytestmark = pytest.mark.usefixtures("passes")
RAMP = da.arange(6, chunks=3)


def column(*parts):
    with dask.config.set({"dataframe.convert-string": False}):
        meta = parts[0].iloc[:0]
        return dd.from_map(lambda k: parts[k], range(len(parts)), meta=meta, enforce_metadata=False)


def never(*_):
    raise AssertionError("The data was computed.")


UNREAD = da.zeros(100, chunks=50).map_blocks(never, meta=np.empty(0))
UNREAD_FRAME = dd.from_map(never, [0, 1], meta=pd.DataFrame({"x": [], "y": []}, dtype=float))
OF_A_PAIR = {
    **{
        method: lambda x, y, method=method: gridcop.xi(x, y, method=method)
        for method in ("chatterjee", "neighbor", "adaptive")
    },
    **{
        name: getattr(gridcop, name)
        for name in ("rho", "tau", "measures", "zeta1", "independence_test", "confidence_interval")
    },
    "rolling": lambda x, y: gridcop.rolling(x, y, 20),
    "ranks": lambda x, y: gridcop.ranks(y),
    "pseudo_observations": lambda x, y: gridcop.pseudo_observations(y),
    "pairwise": lambda x, y: gridcop.pairwise({"x": x, "y": y}),
    "conditional_xi": lambda x, y: gridcop.conditional_xi(x, y, given=np.arange(100)),
    "select_drivers": lambda x, y: gridcop.select_drivers({"x": x}, y),
}
OF_A_TABLE = {
    "pairwise": gridcop.pairwise,
    "ranks": gridcop.ranks,
    "pseudo_observations": gridcop.pseudo_observations,
    "neighbor": lambda table: gridcop.xi(table, np.arange(100), method="neighbor"),
    "select_drivers": lambda table: gridcop.select_drivers(table, np.arange(100)),
    "conditional_xi": lambda t: gridcop.conditional_xi(np.arange(100), np.arange(100), given=t),
}


@pytest.mark.parametrize("name", OF_A_PAIR)
def test_what_needs_full_ranks_says_so_and_computes_nothing(name):
    for pair in ((UNREAD, UNREAD), (UNREAD_FRAME.x, UNREAD_FRAME.y), (np.arange(100), UNREAD)):
        with pytest.raises(TypeError, match=r"needs full ranks.*\.compute\(\)"):
            OF_A_PAIR[name](*pair)


@pytest.mark.parametrize("name", OF_A_TABLE)
def test_a_dask_table_is_never_loaded(name):
    for table in (da.stack([UNREAD, UNREAD], axis=1), UNREAD_FRAME):
        with pytest.raises(TypeError, match="needs full ranks"):
            OF_A_TABLE[name](table)


@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        (UNREAD[:99], {}, errors.LengthMismatchError, "x has 99 values and y has 100"),
        ([1, 2], {}, errors.LengthMismatchError, "x has 2 values and y has 100"),
        (UNREAD, {"nan_policy": "drop"}, errors.OptionError, "nan_policy must be"),
        (UNREAD, {"resolution": 10**6}, ValueError, "resolution"),
        (UNREAD_FRAME, {}, ValueError, "x must be one column"),
        (UNREAD.reshape(50, 2), {}, ValueError, "x must be one column"),
        (UNREAD.sum(), {}, ValueError, "x must be one column"),
        (UNREAD_FRAME.x.sum(), {}, (TypeError, ValueError), "x must be"),
        (dask.delayed(never)(), {}, TypeError, "x must be a Dask array or column"),
        (dask.bag.from_sequence([1, 2]), {}, TypeError, "x must be a Dask array or column"),
    ],
)
def test_what_is_wrong_on_its_face_is_refused_before_any_pass(x, options, error, message):
    with pytest.raises(error, match=message):
        gridcop.xi(x, UNREAD, **options)


def test_lengths_that_were_unknown_must_agree():
    with pytest.raises(errors.LengthMismatchError, match="x has 5 values and y has 6"):
        gridcop.xi(RAMP[RAMP > 0], RAMP)


def test_indexes_must_agree():
    x, y = pd.Series([1, 2, 3]), pd.Series([1, 2, 3], index=[2, 1, 0])
    with pytest.raises(ValueError, match="different indexes"):
        gridcop.xi(column(x, x), column(x, y))


@pytest.mark.parametrize("values", [[], [1.0], [1.0, np.nan, np.nan]])
def test_two_pairs_are_needed(values):
    x = da.from_array(np.array(values), 1)
    with pytest.raises(errors.TooFewPairsError, match="At least 2 pairs"):
        gridcop.xi(x, x, nan_policy="omit")


def test_a_constant_column_gives_nan_and_a_warning():
    with pytest.warns(errors.ConstantInputWarning, match="y is constant"):
        assert np.isnan(gridcop.xi(RAMP, da.ones(6, chunks=2)))
    with pytest.warns(errors.ConstantInputWarning, match="x is constant"):
        assert np.isnan(gridcop.tail_dependence(da.ones(6, chunks=2), RAMP)).all()


def ratings(*order):
    return pd.Series(pd.Categorical(["A", "B", "A"], order, ordered=True))


def arrow_ratings(*order):
    array = pa.DictionaryArray.from_arrays([0, 1, 0], list(order), ordered=True)
    return pd.Series(pd.arrays.ArrowExtensionArray(array))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (pd.Series([1, 2, 3]), pd.Series([1.5, 2, 3]), r"differ in type.*\(float64 and int64\)"),
        (*(pd.Series([1, 2, 3], dtype=f"M8[{unit}]") for unit in ("s", "ns")), "differ in type"),
        (ratings("A", "B"), ratings("B", "A"), "in categories"),
        (arrow_ratings("A", "B"), arrow_ratings("B", "A"), "in categories"),
        (*[pd.Series([Decimal("0.1"), Decimal(2), Decimal(3)])] * 2, "holds decimals"),
        (*[pd.Series(["a", "b", "c"])] * 2, "holds text"),
        (*[pd.Series(["a", "b", "c"], dtype="category")] * 2, "unordered categories"),
    ],
)
def test_chunks_without_one_common_order_are_refused(first, second, message):
    with pytest.raises(TypeError, match=message):
        gridcop.xi(column(first, second), RAMP)


@pytest.mark.parametrize(("method", "n"), [("average", 2000), ("auto", LONG_SAMPLE)])
def test_data_that_changes_between_passes_is_refused(rng, method, n):
    x = da.zeros(n, chunks=n // 2).map_blocks(lambda b: rng.random(len(b)), meta=np.empty(0))
    with pytest.raises(ValueError, match="changed from one pass"):
        gridcop.xi(x, np.arange(n), method=method)


def test_data_that_shrinks_between_passes_is_refused():
    sizes = iter([2000, 10])
    x = dd.from_map(lambda _: pd.Series(np.arange(next(sizes))), [0], meta=(None, "int64"))
    with pytest.raises(ValueError, match="changed from one pass"):
        gridcop.xi(x, x, method="average")
