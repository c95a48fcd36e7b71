"""Values of the Gaussian and t copulas from their definitions, in mpmath's many digits.

They take a quarter of a minute, so the tests read them from `exact_values.json`. To add a case,
add its parameters here and run this file.
"""

import json
from itertools import product
from pathlib import Path

import mpmath as mp
import numpy as np

# Each is rho and df, which is None for the Gaussian copula.
ELLIPTICAL = [
    *product((-0.9999, -0.5, 0.1, 0.9999), [None]),
    *product((-0.9999, 0, 0.6, 0.9999), (0.01, 0.4, 3.7, 1e6)),
    *((-0.9999, 2), (-0.5, 1), (0.6, 5), (0.9999, 4), (0.3, 100)),
]
TYPICAL_T = list(product((-0.95, 0.6), (1, 2, 2.5, 3, 4, 7, 30, 99, 100)))


def margin(x, df):
    if df is None:
        return mp.ncdf(x)
    if df > 1000:
        tail = mp.quad(lambda z: margin_density(z, df), [abs(x) + k for k in (0, 1, 4, 20)])
    else:
        tail = mp.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def margin_density(x, df):
    if df is None:
        return mp.npdf(x)
    return (1 + x * x / df) ** (-(df + 1) / 2) / mp.sqrt(df) / mp.beta(df / 2, 0.5)


def plackett(x, y, rho, df):
    """The cdf's rise over the lower Frechet bound: its derivative in rho, integrated from -1."""

    def slope(angle):
        square = (x * x + y * y - 2 * x * y * mp.sin(angle)) / mp.cos(angle) ** 2
        return mp.exp(-square / 2) if df is None else (1 + square / df) ** (-df / 2)

    end = mp.asin(rho)
    scale = max(slope(end), slope(min(end, 0)))
    cuts = [end - (end + mp.pi / 2) * share for share in (1, 0.5, 0.1, 0.01, 0)]
    return mp.quad(lambda angle: slope(angle) / scale, cuts) * scale / (2 * mp.pi)


def values(x, y, rho, df):
    """u, v, the cdf, the density and the conditional cdf, at these quantiles of the margins."""
    x, y, rho, df = mp.mpf(x), mp.mpf(y), mp.mpf(rho), df and mp.mpf(df)
    u, v = margin(x, df), margin(y, df)
    cdf = max(u + v - 1, 0) + plackett(x, y, rho, df)
    scale = mp.sqrt((1 - rho**2) * (1 if df is None else (df + x * x) / (df + 1)))
    z, more = (y - rho * x) / scale, df and df + 1
    density = margin_density(z, more) / scale / margin_density(y, df)
    return [float(value) for value in (u, v, cdf, density, margin(z, more))]


def extreme_points(df):
    far = 7 if df is None or df > 1000 else mp.mpf(10) ** (12 / mp.mpf(df))
    return [(0, 0), (0, -1), (0.5, 0.51), (-0.8, 0.79), (-far, -far * 1.01), (-far, 1)]


def typical_points(df):
    return 1.5 * np.random.default_rng(0).standard_t(df, (8, 2))


def cases(parameters, points):
    """As JSON, with one line for each copula."""
    found = (
        {"rho": rho, "df": df, "values": [values(x, y, rho, df) for x, y in points(df)]}
        for rho, df in parameters
    )
    return "[\n" + ",\n".join(map(json.dumps, found)) + "\n]"


if __name__ == "__main__":
    mp.mp.dps = 30
    extreme, typical = cases(ELLIPTICAL, extreme_points), cases(TYPICAL_T, typical_points)
    text = f'{{"extreme": {extreme}, "typical": {typical}}}\n'
    Path(__file__).with_suffix(".json").write_text(text, encoding="utf-8")
