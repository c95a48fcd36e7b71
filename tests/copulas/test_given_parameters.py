"""`joint_copula` and `nearest_correlation`."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from gridcop import joint_copula, nearest_correlation
from gridcop.errors import DoubtfulResultWarning

pytestmark = pytest.mark.filterwarnings("error")

VALID = np.array([[1, 0.5, 0.2], [0.5, 1, -0.1], [0.2, -0.1, 1]])
INDEFINITE = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
FRAME = pd.DataFrame(VALID, list("abc"), list("abc"))


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("auto", {}, "fit_copula"),
        ("bernstein", {"dim": 3}, "fit_copula"),
        ("normal", {"dim": 3}, 'one of "gaussian"'),
        ("t", {"correlation": VALID}, "needs df"),
        ("gaussian", {"dim": 3}, "needs correlation"),
        ("gumbel", {"theta": 2}, "needs dim"),
        ("gumbel", {"dim": 3}, "needs theta or tau"),
        ("gumbel", {"dim": 3, "theta": 2, "tau": 0.5}, "theta or tau, not both"),
        ("gumbel", {"dim": 3, "correlation": 0.5}, "takes no correlation"),
        ("frank", {"tau": pl.DataFrame(VALID)}, "one tau for all pairs"),
        ("gumbel", {"tau": VALID}, "one tau for all pairs"),
        ("gumbel", {"dim": 2, "tau": -0.1}, "tau must lie between 0 and 0.99"),
        ("clayton", {"dim": 3, "tau": -0.1}, "tau must lie between 0 and 0.99"),
        ("frank", {"dim": 2, "tau": 1}, "tau must lie between -0.99"),
        ("frank", {"dim": 2, "tau": np.nan}, "tau must"),
        ("independence", {"dim": 3, "tau": 0}, "takes no tau"),
        ("gaussian", {"tau": 0.5}, "One tau for all pairs needs dim"),
        ("gaussian", {"dim": 3, "tau": -0.4}, "tau must lie between -0.333333 and 1"),
        ("gaussian", {"dim": 3, "tau": 30}, "tau must lie between"),
        ("gaussian", {"tau": [[1, 1.5], [1.5, 1]]}, r"tau\[0, 1\] is 1.5, outside"),
        ("gaussian", {"tau": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        ("gaussian", {"tau": 1.4 * np.eye(3) - 0.4}, "contradict each other.*sin"),
        ("gaussian", {"dim": 4, "tau": VALID}, "the tau matrix has 3 columns"),
        ("gaussian", {"correlation": 0.5}, "needs dim"),
        ("gaussian", {"correlation": VALID, "df": 4}, "takes no df"),
        ("comonotone", {"dim": 3, "theta": 2}, "takes no theta"),
        ("t", {"correlation": VALID, "df": 0.4}, "df must lie between 0.5"),
        ("gumbel", {"dim": 2, "theta": 0.5}, "theta must lie between 1 and"),
        ("frank", {"dim": 3, "theta": -1}, "between 0 and .* of 3 variables"),
        ("clayton", {"dim": 2, "theta": np.inf}, "between -1 and"),
        ("clayton", {"dim": 2, "theta": np.nan}, "theta must be a number"),
        ("independence", {"dim": 1}, "dim must be at least 2"),
        ("independence", {"dim": 10**6}, "past the limit"),
        ("gaussian", {"dim": 4, "correlation": VALID}, "dim is 4, but .* 3 columns"),
        ("gaussian", {"dim": 5, "correlation": -0.3}, "between -0.25 and 1"),
        ("gaussian", {"correlation": [[1]]}, "at least 2 columns"),
        ("gaussian", {"correlation": VALID[:2]}, r"square matrix, but has shape \(2, 3\)"),
        (
            "gaussian",
            {"correlation": VALID - 0.25 * np.tri(3, k=-1)},
            r"\[0, 1\] is 0.5.*symmetric",
        ),
        ("gaussian", {"correlation": 2 * VALID}, r"\[0, 0\] is 2.0, but the diagonal"),
        ("gaussian", {"correlation": [[1, 1.2], [1.2, 1]]}, r"\[0, 1\] is 1.2, outside"),
        ("gaussian", {"correlation": [[1, None], [0, 1]]}, r"\[0, 1\] is missing"),
        ("gaussian", {"correlation": INDEFINITE}, "eigenvalue is -0.8, .*nearest_correlation"),
        ("gaussian", {"correlation": FRAME.iloc[::-1]}, "row 0 is 'c', but that column is 'a'"),
    ],
)
def test_bad_parameters_are_refused_with_their_cause(family, options, message):
    with pytest.raises(ValueError, match=message):
        joint_copula(family, **options)


def test_rounding_is_forgiven(rng):
    singular = np.corrcoef(rng.standard_normal((30, 10))).astype(np.float32)
    singular[0, 1] += 2e-7
    kept = joint_copula("gaussian", correlation=singular).parameters["correlation"]
    assert np.array_equal(kept, kept.T)
    np.testing.assert_allclose(kept, singular, atol=1e-6)


@pytest.mark.parametrize(
    "frame", [FRAME, FRAME.reset_index(drop=True), pl.DataFrame(VALID, list("abc"))]
)
def test_a_frame_gives_its_labels(frame):
    copula = joint_copula("t", correlation=frame, df=4)
    assert copula.pair("c", "b").correlation == -0.1
    assert joint_copula("t", **copula.parameters) == copula
    assert "\n" not in repr(copula)
    assert type(nearest_correlation(frame)) is type(frame)
    assert list(nearest_correlation(frame).columns) == list("abc")


def test_a_copula_shares_no_memory_with_its_input_or_its_parameters():
    matrix = VALID.copy()
    copula = joint_copula("gaussian", correlation=matrix)
    matrix[0, 1] = copula.parameters["correlation"][0, 1] = 0
    assert copula.pair(0, 1).correlation == 0.5


def test_the_nearest_correlation_meets_the_reference(reference):
    case = reference("portfolio")["nearest_correlation"]
    np.testing.assert_allclose(nearest_correlation(case["input"]), case["output"], atol=1e-6)


@pytest.mark.parametrize("matrix", [VALID, np.ones((4, 4)), np.eye(1)])
def test_a_valid_matrix_is_its_own_nearest(matrix):
    assert np.array_equal(nearest_correlation(matrix), matrix)


@pytest.mark.parametrize("d", [4, 60])
def test_the_nearest_correlation_is_accepted_and_optimal(d, rng):
    upper = np.triu(rng.choice([-1, -0.5, 0.8, 1], (d, d)), 1)
    matrix = upper + upper.T + np.eye(d)
    nearest = nearest_correlation(matrix)
    assert np.array_equal(
        joint_copula("gaussian", correlation=nearest).parameters["correlation"], nearest
    )
    assert np.array_equal(nearest_correlation(nearest), nearest)
    # At the optimum the change, with some diagonal, is semi-definite and orthogonal to the result.
    slack = nearest - matrix - np.diag(np.diag((nearest - matrix) @ nearest))
    assert np.abs(slack @ nearest).max() < 1e-5
    assert np.linalg.eigvalsh(slack)[0] > -1e-5


@pytest.mark.parametrize("matrix", [VALID + 0.1 * np.tri(3, k=-1), 1.5 * VALID, 0 * VALID])
def test_a_matrix_that_is_not_of_correlations_is_repaired_with_a_warning(matrix):
    with pytest.warns(DoubtfulResultWarning, match="far from what was meant"):
        assert joint_copula("gaussian", correlation=nearest_correlation(matrix)).dim == 3


@pytest.mark.parametrize(("dim", "tau"), [(3, 0.4), (3, 0), (2, -0.3), (2, 0.95)])
@pytest.mark.parametrize(
    "family", ["gaussian", "t", "clayton", "gumbel", "frank", "survival_clayton", "survival_gumbel"]
)
def test_the_draws_of_every_family_have_the_tau_that_was_given(family, dim, tau):
    tau = abs(tau) if "gumbel" in family else tau
    copula = joint_copula(family, dim, tau=tau, df=3 if family == "t" else None)
    draws = copula.sample(20_000, rng=0)
    assert stats.kendalltau(draws[:, 0], draws[:, -1]).statistic == pytest.approx(tau, abs=0.015)
    assert copula.pair(0, 1).tau() == pytest.approx(tau, abs=1e-12)


@pytest.mark.parametrize("form", [FRAME, pl.DataFrame(FRAME.to_dict("list"))])
def test_a_matrix_of_taus_keeps_its_labels(form):
    copula = joint_copula("t", tau=form, df=4)
    assert copula.labels == ("a", "b", "c")
    np.testing.assert_allclose(copula.pairwise("tau"), VALID)


def test_the_ends_of_the_range_of_tau_can_be_drawn_from():
    for family, dim, tau in [("gaussian", 3, 1), ("gaussian", 2, -1), ("clayton", 2, -1)]:
        draws = joint_copula(family, dim, tau=tau).sample(100, rng=0)
        assert stats.kendalltau(*draws.T[:2]).statistic == pytest.approx(tau)
