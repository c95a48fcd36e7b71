"""What every family of `fit_copula` shares: input rules, labels, limits and storage."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import gridcop
from gridcop import errors, fit_copula, limits
from gridcop._copulas.families import JOINT_FAMILIES

CORRELATION = [[1, 0.7, 0.2], [0.7, 1, 0.4], [0.2, 0.4, 1]]


@pytest.fixture(scope="module")
def frame():
    draws = gridcop.joint_copula("gaussian", correlation=CORRELATION).sample(80, rng=0)
    return pd.DataFrame(draws.round(2), columns=["fire", "flood", "theft"])


@pytest.mark.parametrize("family", JOINT_FAMILIES)
def test_a_fit_is_labelled_immutable_picklable_and_blind_to_row_order(family, frame):
    copula = fit_copula(frame, family)
    assert (copula.family, copula.dim, copula.labels) == (family, 3, ("fire", "flood", "theft"))
    assert copula == fit_copula(frame[::-1], family) == pickle.loads(pickle.dumps(copula))
    assert copula in {copula}
    assert copula != fit_copula(frame.to_numpy(), family)
    stored = pickle.dumps([copula, *copula.parameters.get("parts", ()), copula.pair(0, 2)])
    assert b"gridcop." not in stored  # so it names no module but the package itself
    with pytest.raises(AttributeError, match="immutable"):
        copula.family = "t"


@pytest.mark.parametrize("family", JOINT_FAMILIES)
def test_margins_are_exactly_uniform(family, frame):
    copula, free = fit_copula(frame, family), 1 - np.eye(3)
    assert copula.cdf(free + 0.3 * np.eye(3)).tolist() == [0.3] * 3
    assert copula.exceedance(0.75 * np.eye(3)).tolist() == [0.25] * 3


def test_a_copula_of_a_later_release_says_so(frame):
    restore, (data,) = fit_copula(frame, "t").__reduce__()
    with pytest.raises(ValueError, match="later gridcop"):
        restore(data | {"format": 4})


def test_points_and_tables_pair_with_the_copula_by_label(frame):
    copula, moved = fit_copula(frame, "gaussian"), frame[["flood", "theft", "fire"]]
    assert copula.log_likelihood(moved) == copula.log_likelihood(frame)
    assert copula.cdf(moved.iloc[0]) == copula.cdf(frame.to_numpy()[0])
    assert np.array_equal(copula.pdf(moved[:3]), copula.pdf(frame.to_numpy()[:3]))
    with pytest.raises(errors.LengthMismatchError, match="differ in 'fire' and 'wind'"):
        copula.log_likelihood(frame.rename(columns={"fire": "wind"}))


def test_positions_out_of_order_are_not_taken_in_the_order_written():
    with pytest.raises(errors.LengthMismatchError, match="positions out of order"):
        gridcop.simulate(gridcop.Gumbel(2), {1: [1, 2], 0: [3, 4]}, 5)


def test_a_polars_frame_gives_polars_results(frame):
    matrix = fit_copula(pl.DataFrame(frame.to_dict("list")), "t").pairwise("tau")
    assert matrix.columns == list(frame)
    assert np.array_equal(matrix.to_numpy(), fit_copula(frame, "t").pairwise("tau"))


def test_omit_drops_incomplete_rows(frame):
    gapped = frame.copy()
    gapped.iloc[3, 1] = gapped.iloc[7, 2] = np.nan
    assert fit_copula(gapped, "t", nan_policy="omit") == fit_copula(gapped.dropna(), "t")
    with pytest.raises(errors.MissingValuesError, match="'flood'.*position 3.*nan_policy"):
        fit_copula(gapped)


@pytest.mark.parametrize(
    ("call", "kind", "said"),
    [
        (lambda t: fit_copula(t, "vine"), errors.OptionError, '"auto".*"survival_gumbel"'),
        (lambda t: fit_copula(t, resolution=5), errors.OptionError, "takes no resolution"),
        (lambda t: fit_copula(t[["fire"]]), errors.OutOfRangeError, "at least 2 columns"),
        (lambda t: fit_copula(t[:1]), errors.TooFewPairsError, "2 complete rows"),
        (lambda t: fit_copula(t * [1, 0, 0], "t"), errors.TooFewPairsError, "are constant"),
        (lambda t: fit_copula(t.assign(x="a")), TypeError, "'x' holds text"),
        (lambda t: fit_copula(t, "t").pair(0, 3), errors.OptionError, "3, which is no column"),
        (lambda t: fit_copula(t, "t").cdf([0.5, 0.5]), errors.LengthMismatchError, "3 variables"),
        (lambda t: fit_copula(t, "t").cdf([0, 0, 2]), errors.OutOfRangeError, "outside"),
        (lambda t: fit_copula(t, "t").pairwise("r"), errors.OptionError, '"lambda_upper"'),
        (lambda t: fit_copula(t, "t").sample(10**9), errors.OutOfRangeError, "past the limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, kind, said, frame):
    with pytest.raises(kind, match=said):
        call(frame)


@pytest.mark.parametrize(
    "shape", [(10**6, limits.MAX_JOINT_COLUMNS + 1), (limits.MAX_JOINT_ROWS + 1, 1000)]
)
def test_a_table_past_a_limit_is_refused_before_it_is_read(shape):
    with pytest.raises(errors.OutOfRangeError, match="past the limit"):
        fit_copula(np.broadcast_to(0.0, shape))
