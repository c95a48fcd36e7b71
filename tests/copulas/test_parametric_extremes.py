"""The parametric families at strong dependence and on the edges, against mpmath and quadrature."""

import itertools
import json
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import gridcop
from gridcop import Clayton, Frank, Gaussian, Gumbel, StudentT

ARCHIMEDEAN = [
    *map(Clayton, (-0.999, -0.7, -0.2, -1e-9, 1e-9, 0.5, 20, 700)),
    *map(Gumbel, (1 + 1e-9, 1.05, 3, 700)),
    *map(Frank, (-900, -40, -1e-9, 1e-9, 0.29, 0.31, 40, 900)),
]
STORED = Path(__file__).with_name("exact_values.json")
# From `exact_values.py`: for each copula, rows of u, v, cdf, density and conditional cdf.
EXACT = {
    kind: {
        StudentT(case["rho"], case["df"]) if case["df"] else Gaussian(case["rho"]): case["values"]
        for case in cases
    }
    for kind, cases in json.loads(STORED.read_bytes()).items()
}
ELLIPTICAL = list(EXACT["extreme"])
ABSURD = [
    *(family(theta) for family in (Clayton, Gumbel, Frank) for theta in (1e6, 1e300)),
    *(Frank(-1e300), Clayton(-1 + 1e-15), Gaussian(1 - 1e-16), Gaussian(-1 + 1e-16)),
    *(StudentT(1 - 1e-16, 0.01), StudentT(0.5, 1e12), StudentT(0.5, 1), StudentT(-0.5, 60)),
]
POINTS = [1e-100, 1e-12, 1e-3, 0.3, 0.3001, 0.5, 0.6999, 0.9995, 1 - 1e-12]
EDGES = np.array([0, 5e-324, 1e-300, 1e-17, 0.2, 0.5, 0.8, 1 - 2**-53, 1])


def textbook(copula, u, v):
    """The cdf, the conditional cdf and the density, as printed."""
    t, u, v = mp.mpf(copula.theta), mp.mpf(u), mp.mpf(v)
    if isinstance(copula, Frank):
        a, b, c = mp.exp(-t * u) - 1, mp.exp(-t * v) - 1, mp.exp(-t) - 1
        density = -t * c * (a + 1) * (b + 1) / (c + a * b) ** 2
        return -mp.log(1 + a * b / c) / t, (a + 1) * b / (c + a * b), density
    if isinstance(copula, Gumbel):
        a, b = -mp.log(u), -mp.log(v)
        total = (a**t + b**t) ** (1 / t)
        cdf = mp.exp(-total)
        density = cdf / (u * v) * (a * b) ** (t - 1) * total ** (1 - 2 * t) * (total + t - 1)
        return cdf, cdf / u * (a / total) ** (t - 1), density
    if (total := u**-t + v**-t - 1) <= 0:
        return 0, 0, 0
    cdf = total ** (-1 / t)
    return cdf, (cdf / u) ** (1 + t), (1 + t) * (u * v) ** (-1 - t) * cdf ** (1 + 2 * t)


@pytest.mark.parametrize("copula", ARCHIMEDEAN, ids=repr)
def test_archimedean_formulas_keep_their_leading_digits(copula):
    for u, v in itertools.product(POINTS, POINTS):
        with mp.workdps(600 if isinstance(copula, Frank) else 150):
            expected = [float(value) for value in textbook(copula, u, v)]
        found = copula.cdf(u, v), copula.conditional_cdf(u, v), copula.pdf(u, v)
        assert found[0] == pytest.approx(expected[0], abs=5e-16), (u, v)
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-290), (u, v)


@pytest.mark.parametrize("theta", [1e-7, 0.29, 0.31, 4, 900])
def test_franks_tau_is_the_debye_integral(theta):
    with mp.workdps(40):
        t = mp.mpf(theta)
        debye = mp.quad(lambda x: x / mp.expm1(x), [0, min(t, 10), t]) / t
        assert Frank(-theta).tau() == pytest.approx(float(4 * (1 - debye) / t - 1), rel=1e-11)


@pytest.mark.parametrize("copula", ELLIPTICAL, ids=repr)
def test_elliptical_formulas_keep_their_leading_digits(copula):
    for *point, cdf, density, conditional in EXACT["extreme"][copula]:
        assert copula.cdf(*point) == pytest.approx(cdf, abs=1e-15), point
        assert copula.cdf(*point) == pytest.approx(cdf, rel=1e-8, abs=1e-280), point
        assert copula.pdf(*point) == pytest.approx(density, rel=1e-8, abs=1e-280), point
        assert copula.conditional_cdf(*point) == pytest.approx(conditional, abs=1e-11), point


@pytest.mark.parametrize("copula", EXACT["typical"], ids=repr)
def test_the_t_copula_is_as_accurate_on_many_points_as_on_one(copula, rng):
    """Many points are read from a table of quantiles, and a whole df sums a closed form."""
    *points, cdf, pdf, _ = np.transpose(EXACT["typical"][copula])
    u, v = np.hstack([points, rng.random((2, 600))])
    assert copula.cdf(u, v)[:8] == pytest.approx(cdf, abs=1e-15)
    assert copula.cdf(u, v)[:8] == pytest.approx(cdf, rel=1e-8, abs=0)
    assert copula.pdf(u, v)[:8] == pytest.approx(pdf, rel=1e-9, abs=0)


@pytest.mark.parametrize("df", [1, 1.5, 4, 100, 1e6])
def test_the_table_of_t_quantiles_meets_the_solver_at_every_edge_of_a_piece(df):
    edges = np.outer(2.0 ** -np.arange(2, 19), [1, 1.25, 1.5, 1.75]).ravel()
    tails = np.concatenate([np.outer(edges, [1 - 2e-16, 1, 1.1]).ravel(), [0, 0.49999, 0.5]])
    copula, u = StudentT(0.5, df), np.concatenate([tails, 1 - tails, tails])
    few = np.concatenate([copula.conditional_cdf(part, 0.3) for part in np.split(u, 3)])
    assert copula.conditional_cdf(u, 0.3) == pytest.approx(few, rel=1e-13, abs=0)


@pytest.mark.parametrize("df", [0.5, 1, 2, 3, 4, 5, 6, 40])
def test_the_t_copula_is_smooth_through_the_median(df):
    copula, offsets = StudentT(0.5, df), np.outer([-1, 1], 2.0 ** -np.arange(27, 54))
    centre = 0.25 + np.arcsin(0.5) / (2 * np.pi)
    assert copula.cdf(0.5 + offsets, 0.5) == pytest.approx(centre + offsets / 2, abs=1e-15)
    line = 0.5 + offsets * copula.pdf(0.5, 0.5)
    assert copula.conditional_cdf(0.5, 0.5 + offsets) == pytest.approx(line, abs=1e-15)
    assert copula.conditional_quantile(0.5, line) == pytest.approx(0.5 + offsets, abs=1e-15)


def graded_rule(cuts):
    """Gauss-Legendre on panels that shrink towards each of the cuts in a row."""
    half = np.concatenate([[0], 0.5 * 2.5 ** np.arange(-20.0, 1)])
    ends = np.concatenate([half, 1 - half[-2::-1]])
    nodes, weights = np.polynomial.legendre.leggauss(7)
    nodes = (ends[:-1, None] + np.diff(ends)[:, None] * (nodes + 1) / 2).ravel()
    weights = (np.diff(ends)[:, None] * weights / 2).ravel()
    cuts = np.sort(cuts)
    widths, shape = np.diff(cuts)[..., None], (len(cuts), -1)
    return (cuts[:, :-1, None] + widths * nodes).reshape(shape), (widths * weights).reshape(shape)


@pytest.mark.parametrize("copula", [*ARCHIMEDEAN, *ELLIPTICAL, Clayton(1e5), Frank(1e5)], ids=repr)
def test_xi_and_rho_are_their_defining_integrals(copula):
    (v,), (across,) = graded_rule([[0, 1]])
    turn = 1 - v
    if isinstance(copula, Clayton) and copula.theta < -0.1:
        turn = (1 - v**-copula.theta) ** (-1 / copula.theta)  # where the support begins
    u, along = graded_rule(np.column_stack([0 * v, v, turn, 0 * v + 1]))
    if isinstance(copula, StudentT) and copula.df < 1:  # steep at the median too
        (v,), (across,) = graded_rule([[0, 0.5]])
        u, along = graded_rule(np.column_stack([0 * v, v, 0 * v + 0.5, 1 - v, 0 * v + 1]))
        across = 2 * across
    h = copula.conditional_cdf(u, v[:, None])
    xi = 1 - 6 * across @ (along * h * (1 - h)).sum(1)
    rho = 12 * across @ (along * (0.5 - u) * h).sum(1)
    assert (copula.xi(), copula.rho()) == pytest.approx((xi, rho), abs=1e-8)


@pytest.mark.parametrize("copula", ARCHIMEDEAN + ELLIPTICAL, ids=repr)
def test_the_conditional_quantile_inverts_the_conditional_cdf(copula):
    u, p = np.meshgrid(POINTS, [1e-30, *POINTS[1:]])
    v = copula.conditional_quantile(u, p)
    below, above = v * (1 - 1e-10), np.minimum(v * (1 + 1e-10) + 1e-300, 1)
    assert (copula.conditional_cdf(u, below) <= p * (1 + 1e-10)).all()
    assert (copula.conditional_cdf(u, above) >= p * (1 - 1e-10)).all()


@pytest.mark.parametrize("copula", ARCHIMEDEAN + ELLIPTICAL + ABSURD, ids=repr)
def test_nothing_breaks_on_or_beside_the_edges(copula):
    u, v = np.meshgrid(EDGES, EDGES, indexing="ij")
    assert np.array_equal(copula.cdf(EDGES, 1), EDGES)
    assert not copula.cdf(0, EDGES).any()
    assert (copula.pdf(u, v) >= 0).all()
    assert np.isfinite(copula.pdf(u[3:-1, 3:-1], v[3:-1, 3:-1])).all() or copula in ABSURD
    for method in (copula.cdf, copula.conditional_cdf, copula.conditional_quantile):
        values = method(u, v)
        assert ((values >= 0) & (values <= 1)).all(), method
        assert (np.diff(values) >= -1e-14).all(), method
    assert (copula.conditional_cdf(EDGES, 1) == 1).all()
    assert np.isfinite(copula.measures()).all()
    assert np.isfinite(copula.sample(100, rng=0)).all()


@pytest.mark.parametrize(
    "copula",
    [Gaussian(0.99), StudentT(0.6, 1.2), Clayton(2), Clayton(-0.4), Gumbel(10), Frank(-4)],
    ids=repr,
)
@pytest.mark.parametrize(("edge", "beside"), [(0, 1e-200), (1, 1 - 1e-15)])
def test_values_on_an_edge_are_the_limits_from_inside(copula, edge, beside):
    v = np.array([0.01, 0.4, 0.9])
    for method in (copula.pdf, copula.conditional_cdf, copula.conditional_quantile):
        assert method(edge, v) == pytest.approx(method(beside, v), abs=1e-8)


def points_near_edges(rng, n):
    u, v = rng.random((2, n)) ** rng.choice([1, 4, 0.01], (2, n))
    u[:100], v[50:200], v[200:300] = 0.5, 0.5, u[200:300]
    return u, v


@pytest.mark.parametrize("df", [1, 2, 3, 4, 31, 100])
@pytest.mark.parametrize("rho", [-0.999999, -0.5, 0, 0.6, 0.999999])
def test_the_sum_for_whole_df_meets_quadrature(rho, df, rng):
    u, v = points_near_edges(rng, 1000)
    expected = StudentT(rho, np.nextafter(df, 200)).cdf(u, v)  # not quite whole, so integrated
    np.testing.assert_allclose(StudentT(rho, df).cdf(u, v), expected, rtol=1e-9, atol=0)


@pytest.mark.parametrize(("rho", "df"), [(-0.5, 3), (0.6, 4)])
def test_the_sum_for_whole_df_is_the_same_in_blocks_on_any_threads(rho, df, rng):
    copula, (u, v) = StudentT(rho, df), points_near_edges(rng, 70_000)
    try:
        gridcop.set_threads(3)
        found = copula.cdf(u, v)
        gridcop.set_threads(1)
        np.testing.assert_array_equal(copula.cdf(u, v), found)
    finally:
        gridcop.set_threads(None)
    np.testing.assert_allclose(found[::70], copula.cdf(u[::70], v[::70]), rtol=1e-9, atol=0)
