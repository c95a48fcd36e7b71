"""Simulated columns of the shapes that trouble ranking and binning."""

import zlib

import numpy as np

INT64 = np.iinfo(np.int64)


def replace(rng, values, share, others):
    chosen = rng.choice(len(values), max(1, int(share * len(values))), replace=False)
    values[chosen] = rng.choice(others, len(chosen))
    return values


def one_big_group(rng, n):
    values = np.full(n, 7.0)
    values[rng.choice(n, min(n - 1, 4), replace=False)] += rng.normal(size=min(n - 1, 4))
    return values


def nested_clusters(rng, n):
    return 1 + rng.random(n) * 2.0 ** (-7.0 * rng.integers(0, 8, n))


def periodic(period):
    """A sample taken at a multiple of `period` sees a narrow cluster and nothing else."""
    return lambda rng, n: np.where(
        np.arange(n) % period == 0, 1 + 1e-9 * rng.random(n), 1e6 * rng.normal(size=n)
    )


SHAPES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "pareto": lambda rng, n: rng.pareto(0.8, n),
    "five values": lambda rng, n: rng.integers(-2, 3, n).astype(float),
    "hundred values": lambda rng, n: rng.integers(0, 100, n) / 4,
    "small groups": lambda rng, n: rng.integers(0, n, n).astype(float),
    "mostly zero": lambda rng, n: np.where(rng.random(n) < 0.7, 0.0, rng.lognormal(size=n)),
    "capped": lambda rng, n: np.clip(rng.normal(size=n), -1.5, 0.5),
    "one big group": one_big_group,
    "binary": lambda rng, n: rng.random(n) < 0.2,
    "sorted": lambda rng, n: np.sort(rng.normal(size=n)),
    "reversed": lambda rng, n: np.sort(rng.normal(size=n))[::-1],
    "sorted with ties": lambda rng, n: np.sort(rng.normal(size=n).round(1)),
    "sorted but for the last": lambda rng, n: np.roll(np.arange(n, dtype=float), -1),
    "cluster with outliers": lambda rng, n: replace(
        rng, 1 + 1e-10 * rng.normal(size=n), 0.001, [-1e300, 1e12, 1e299]
    ),
    "nested clusters": nested_clusters,
    "adjacent floats": lambda rng, n: 1 + rng.integers(0, 3 * n, n) * 2.0**-52,
    "all exponents": lambda rng, n: np.ldexp(rng.uniform(-1, 1, n), rng.integers(-1070, 1020, n)),
    "infinities": lambda rng, n: replace(rng, rng.normal(size=n), 0.2, [-np.inf, np.inf]),
    "signed zeros": lambda rng, n: replace(rng, rng.normal(size=n), 0.5, [-0.0, 0.0]),
    "subnormals": lambda rng, n: rng.integers(-n, n, n) * 5e-324,
    "float32": lambda rng, n: rng.normal(size=n).astype(np.float32).round(3),
    "int64 range": lambda rng, n: rng.integers(INT64.min, INT64.max, n, endpoint=True),
    "int64 ends": lambda rng, n: np.where(
        rng.random(n) < 0.5, INT64.min + rng.integers(0, n, n), INT64.max - rng.integers(0, n, n)
    ),
    "uint64 middle": lambda rng, n: np.uint64(2**63 - n) + rng.integers(0, 2 * n, n, np.uint64),
    "sawtooth": lambda rng, n: np.arange(n) % 64 + np.arange(n) // 64 * 2.0**-20,
    "period 2": periodic(2),
    "period 3": periodic(3),
    "period 16": periodic(16),
}


def generator(*key):
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def column(shape, n, seed=0):
    """A column that is not constant."""
    rng = generator(shape, n, seed)
    while True:
        values = SHAPES[shape](rng, n)
        if (values != values[0]).any():
            return values


def places(order):
    """Each row's position in an order of the rows."""
    found = np.empty_like(order)
    found[order] = np.arange(len(order))
    return found


def pair(x_shape, y_shape, n, seed=0):
    """x as its shape draws it, and y reordered to depend on x, so that a wrong rank shows."""
    x, y = column(x_shape, n, seed), column(y_shape, n, seed + 1)
    place = places(np.argsort(x, kind="stable")) / n
    signal = np.abs(place - 0.3) + 0.1 * generator(n, seed).normal(size=n)
    return x, np.sort(y)[places(np.argsort(signal))]
