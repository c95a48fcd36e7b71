"""Asymmetric mass matrices, on which a swapped axis shows, and the paper's matrix formulas."""

from math import comb

import numpy as np

from gridcop import Bernstein, Checkerboard, CheckMin, CheckW

FAMILIES = (Checkerboard, CheckMin, CheckW, Bernstein)
SHAPES = ((1, 1), (1, 4), (5, 1), (2, 7), (3, 5), (6, 4), (5, 5))


def random_mass(m, n, seed=0):
    """A mixture of two staircases with shuffled rows and columns: exact margins, many zeros."""
    rng = np.random.default_rng([m, n, seed])
    stairs = np.zeros((m, n))
    np.add.at(stairs, (np.arange(m * n) // n, np.arange(m * n) // m), 1 / (m * n))
    return sum(share * stairs[rng.permutation(m)][:, rng.permutation(n)] for share in (0.8, 0.2))


def cellwise_formulas(mass, slope):
    """Xi, rho and tau by Rockel's proposition for checkerboard-type copulas."""
    m, n = mass.shape
    omega = np.outer(2 * np.arange(m, 0, -1) - 1, 2 * np.arange(n, 0, -1) - 1) / (m * n)
    left, right = (2 * np.tri(k) - np.eye(k) for k in (m, n))
    t = 1 - np.tri(n)
    squares = np.trace(mass.T @ mass)
    xi = 6 * m / n * np.trace(mass.T @ mass @ (t @ t.T + t.T + np.eye(n) / 3)) - 2
    return (
        xi + abs(slope) * m / n * squares,
        3 * np.trace(omega.T @ mass) - 3 + slope / (m * n),
        1 - np.trace(left @ mass @ right @ mass.T) + slope * squares,
    )


def bernstein_formulas(mass):
    """Xi, rho and tau by Rockel's proposition for Bernstein copulas, with exact binomials."""

    def matrix(entry, k):
        return np.array([[entry(k, i, j) for j in range(1, k + 1)] for i in range(1, k + 1)])

    def theta(k, i, j):
        if i == j == k:
            return 1.0
        return (i - j) * comb(k, i) * comb(k, j) / ((2 * k - i - j) * comb(2 * k - 1, i + j - 1))

    def upsilon(k, i, r):
        i, r, pairs = min(i, r), max(i, r), (2 * k - 1) * (2 * k - 2)
        if i == k:
            return k * k / (2 * k - 1)
        if r == k:
            return k * (k - 1) * (i - k) * comb(k, i) / (pairs * comb(2 * k - 3, k + i - 2))
        scale = comb(k, i) * comb(k, r) / ((2 * k - 3) * comb(2 * k - 4, i + r - 2))
        return scale * (i * r - 2 * k * (k - 1) * comb(i + r, 2) / pairs)

    def lambda_(k, j, s):
        return comb(k, j) * comb(k, s) / ((2 * k + 1) * comb(2 * k, j + s))

    m, n = mass.shape
    d = mass.cumsum(0).cumsum(1)
    return (
        6 * np.trace(matrix(upsilon, m) @ d @ matrix(lambda_, n) @ d.T) - 2,
        12 * d.sum() / ((m + 1) * (n + 1)) - 3,
        1 - np.trace(matrix(theta, m) @ d @ matrix(theta, n) @ d.T),
    )
