"""How much weight each parametric family earns in the recommended model.

Each family is matched to the table's rank correlations, and sampled at the table's size and with
its ties. Six statistics of the table are then compared with those of the samples.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gridcop._copulas.archimedean import JointArchimedean
from gridcop._copulas.clayton import JointClayton, JointSurvivalClayton
from gridcop._copulas.correlation import mean_off_diagonal
from gridcop._copulas.frank import JointFrank, JointSurvivalFrank
from gridcop._copulas.gaussian import JointGaussian
from gridcop._copulas.gumbel import JointGumbel, JointSurvivalGumbel
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.rank_table import RankTable
from gridcop._copulas.scores import Scores, matched_correlation, matched_tau
from gridcop._copulas.student import JointStudent
from gridcop._runtime.threads import thread_map
from gridcop.kernels.compiling import Index, Matrix, Vector
from gridcop.kernels.samples import cosines, ranks_of_draws, tally

# The positions of the statistics. UNEVEN is how much the pairs' correlations differ, and _STRENGTH
# their mean. SCATTER is how much a row's scatter varies, and SKEW whether it grows with its level.
UNEVEN, _STRENGTH, SCATTER, SKEW, HIGH_TAIL, LOW_TAIL = range(6)

TAIL_SHARE = 0.05  # of the rows, which make up a tail
_BATCH_VALUES = 2**17
_SEED = 0  # fixed, so that a fit is the same each time
_TINY = 1e-12

# The weights were tuned on these families, so a new family does not join them by itself.
# Read backwards, the tuple lists each one's survival copula.
_ARCHIMEDEAN: tuple[type[JointArchimedean], ...] = (
    *(JointGumbel, JointSurvivalClayton, JointFrank),
    *(JointSurvivalFrank, JointClayton, JointSurvivalGumbel),
)
_CANDIDATES: tuple[type[JointCopula], ...] = (JointGaussian, JointStudent, *_ARCHIMEDEAN)
CANDIDATE_TITLES = {cls.family: cls._TITLE for cls in _CANDIDATES}

# The t copula is simulated at these values of 1 / df, and interpolated for the others.
_NODES = np.array([0, 0.12, 0.25, 0.4])
_INVERSE_DFS = np.linspace(0.025, 0.4, 151)

# Fitted for the 99 % shortfall on `BENCHMARK` and `ALSO_TUNED` in benchmarks/laws.py.
_T_PRIOR = 2.0  # against 1 for each other family
_TAIL_TOLERANCE = 14.0  # the families keep exp(-z^2 / this), for a miss of z in the worse tail
_MISFIT_TOLERANCE = 12.0  # and half of that if their chi-square exceeds its mean by this
_MISFIT_SOFTNESS = 3.0

_RIDGE = 0.01  # a few events can settle every statistic, and make their covariance singular
# The samples of each family, by the values in a table. A large table needs fewer to decide.
_SAMPLES = {100_000: 24, 10_000: 40, 0: 64}
_PILOT_SAMPLES = 6
_MOST_UNEVEN = 1.7  # times the greatest unevenness in the pilot samples


class Candidate(NamedTuple):
    """One family: its `theta` or `df`, its share among the families, and how it misses the data.

    `misses` is the data's statistics less the family's, in standard errors.
    """

    family: type[JointCopula]
    parameter: float
    share: float
    misfit: float
    misses: Vector


class Weighing(NamedTuple):
    """The candidates, best first, and the weight that they keep together.

    `tail_weight` allows only for the miss in the worse tail, and `weight` also for their misfit in
    all statistics.
    """

    candidates: list[Candidate]
    samples: int
    tail_miss: float
    tail_weight: float
    weight: float

    def reflected(self) -> Weighing:
        """Of the same table with every column reflected."""
        survival: dict[Any, Any] = dict(zip(_ARCHIMEDEAN, _ARCHIMEDEAN[::-1], strict=True))

        def of(candidate: Candidate) -> Candidate:
            misses = candidate.misses.copy()
            misses[[HIGH_TAIL, LOW_TAIL]] = misses[[LOW_TAIL, HIGH_TAIL]]
            misses[SKEW] *= -1
            family = survival.get(candidate.family, candidate.family)
            return candidate._replace(family=family, misses=misses)

        return self._replace(candidates=[*map(of, self.candidates)])


def weigh(ranks: RankTable) -> Weighing:
    """For columns that all vary. Both tails count alike, since a short position swaps them."""
    scores = Scores.of(ranks)
    seen = scores.correlations(ranks)
    statistics = _Statistics(scores)
    observed = statistics.of(ranks.below)[0]
    samples = next(count for size, count in _SAMPLES.items() if ranks.below.size >= size)

    dfs = [1 / inverse if inverse else math.inf for inverse in _NODES]
    anchors = [elliptical_copula(matched_correlation(scores, seen, df), df) for df in dfs]
    members = _archimedean_members(scores, seen, statistics, observed[UNEVEN])
    simulated = statistics.simulated([*anchors, *members], samples)
    means, covariances = simulated.mean(axis=1), np.array([np.cov(table.T) for table in simulated])

    def compared(
        family: type[JointCopula], parameter: float, mean: Vector, spread: Matrix
    ) -> Candidate:
        gaps = observed - mean
        # The elliptical families fit each pair's correlation, so unequal pairs are no miss.
        gaps[UNEVEN] = max(gaps[UNEVEN], 0) if issubclass(family, JointArchimedean) else 0
        return Candidate(family, parameter, 0.0, *_misfit(gaps, spread, samples))

    count = len(anchors)
    others = [compared(JointGaussian, math.inf, means[0], covariances[0])]
    others += [
        compared(type(member), member._theta, mean, spread)
        for member, mean, spread in zip(members, means[count:], covariances[count:], strict=True)
    ]
    between = zip(_INVERSE_DFS, *_interpolated(means[:count], covariances[:count]), strict=True)
    students = [compared(JointStudent, 1 / x, *law) for x, *law in between]
    return _weighing(others, students, samples)


def elliptical_copula(correlation: Matrix, df: float) -> JointCopula:
    """The t copula, or with infinite df the Gaussian one."""
    return JointGaussian(correlation) if math.isinf(df) else JointStudent(correlation, df)


def _archimedean_members(
    scores: Scores, seen: Matrix, statistics: _Statistics, uneven: float
) -> list[JointArchimedean]:
    """The families of one parameter, unless a few samples show the pairs to differ too much."""
    if mean_off_diagonal(seen) <= 0:
        return []

    @cache
    def member(family: type[JointArchimedean]) -> JointArchimedean:
        of_tau = family._BIVARIATE.from_tau
        return family(len(seen), of_tau(matched_tau(of_tau, family._SURVIVAL, scores, seen)).theta)

    pilots = [member(JointGumbel), member(JointSurvivalGumbel)]
    most = statistics.simulated(pilots, _PILOT_SAMPLES)[..., UNEVEN].max()
    return [*map(member, _ARCHIMEDEAN)] if uneven <= _MOST_UNEVEN * most else []


def _interpolated(means: Matrix, covariances: Matrix) -> tuple[Matrix, Matrix]:
    """The means by a cubic; the covariances by straight lines, which keeps them valid."""
    cubic = np.vander(_INVERSE_DFS, len(_NODES)) @ np.linalg.solve(np.vander(_NODES), means)
    shares = [np.interp(_INVERSE_DFS, _NODES, unit) for unit in np.eye(len(_NODES))]
    return cubic, np.einsum("ak,aij->kij", shares, covariances)


def _misfit(gaps: Vector, covariance: Matrix, samples: int) -> tuple[float, Vector]:
    """The chi-square of the gaps, and each in standard errors once the strength is allowed for."""
    covariance = covariance + np.diag(_RIDGE * np.diag(covariance) + 1e-12)
    slopes = covariance[_STRENGTH] / covariance[_STRENGTH, _STRENGTH]
    slopes[[UNEVEN, _STRENGTH]] = 0
    variances = np.diag(covariance) - slopes * covariance[_STRENGTH]
    misses = (gaps - slopes * gaps[_STRENGTH]) / np.sqrt(variances)
    joint = gaps[_STRENGTH:] @ np.linalg.solve(covariance[_STRENGTH:, _STRENGTH:], gaps[_STRENGTH:])
    unbiased = (samples - len(gaps) - 1) / (samples + 1)  # the covariance is itself estimated
    return float(unbiased * joint + misses[UNEVEN] ** 2), misses


def _weighing(others: list[Candidate], students: list[Candidate], samples: int) -> Weighing:
    """Shares go by exp(-chi-square / 2). The t copulas become one, at their mean 1 / df."""
    from scipy.special import expit, softmax

    priors = [1.0] * len(others) + [_T_PRIOR / len(students)] * len(students)
    misfits = np.array([candidate.misfit for candidate in others + students])
    shares = softmax(np.log(priors) - misfits / 2)
    inverse = softmax(-misfits[len(others) :] / 2) @ _INVERSE_DFS
    student = students[int(np.abs(_INVERSE_DFS - inverse).argmin())]
    candidates = [student._replace(share=float(shares[len(others) :].sum()))]
    candidates += [one._replace(share=float(s)) for one, s in zip(others, shares, strict=False)]
    candidates.sort(key=lambda candidate: (-candidate.share, candidate.misfit))

    misses = sum(candidate.share * candidate.misses for candidate in candidates)
    assert isinstance(misses, np.ndarray)
    tail_miss = float(max(misses[[HIGH_TAIL, LOW_TAIL]], key=abs))
    tail_weight = math.exp(-(tail_miss**2) / _TAIL_TOLERANCE)
    excess = shares @ misfits - (len(misses) - 2)
    weight = tail_weight * float(expit((_MISFIT_TOLERANCE - excess) / _MISFIT_SOFTNESS))
    return Weighing(candidates, samples, tail_miss, tail_weight, weight)


class _Statistics:
    """The statistics of samples that are given one table's scores, and so its ties."""

    def __init__(self, scores: Scores) -> None:
        self._scores = np.stack(scores, axis=-1)  # by column, rank and kind of score

    def of(self, ranks: Index) -> Matrix:
        """A row of statistics for each sample, from the d x n ranks of each, side by side.

        Both tails are read from the rows' means of exponential scores. A row's scatter is the
        standard deviation of its normal scores: how much that varies from row to row tells a t
        copula from a Gaussian, and whether it grows with the row's level tells Clayton from Gumbel.
        """
        d, n, _ = self._scores.shape
        normal, sums = tally(self._scores, ranks)
        level, square, *tails = sums.reshape(len(sums), -1, n) / d
        scatter = np.sqrt(np.maximum(square - level**2, 0))
        size = (scatter**2).mean(axis=1) + _TINY
        matrices = cosines(normal, len(level))
        pairs = matrices[:, np.tri(d, k=-1, dtype=bool)]
        return np.column_stack(
            [
                _fisher_z(pairs).var(axis=1) ** (1 / 3),
                _fisher_z(pairs.mean(axis=1)),
                np.log((scatter.var(axis=1) + _TINY) / size / _implied_variation(matrices)),
                (scatter * level).mean(axis=1) / np.sqrt(size),
                *map(_mean_of_largest, tails),
            ]
        )

    def simulated(self, copulas: Sequence[JointCopula], samples: int) -> Matrix:
        """The statistics of this many samples from each copula."""
        d, n, _ = self._scores.shape
        step = max(_BATCH_VALUES // (d * n), 1)
        starts = range(0, samples, step)

        def batch(task: tuple[JointCopula, int]) -> Matrix:
            copula, start = task
            count = min(step, samples - start)
            draws = copula._draw(count * n, np.random.default_rng([_SEED, start]))
            return self.of(ranks_of_draws(draws.reshape(-1, n)).reshape(d, -1))

        tasks = [(copula, start) for copula in copulas for start in starts]
        found = np.vstack(thread_map(batch, tasks, len(copulas) * samples * d * n))
        return found.reshape(len(copulas), samples, -1)


def _fisher_z(correlation: Matrix) -> Matrix:
    return np.arctanh(correlation * (1 - 1e-6))


def _implied_variation(matrices: Matrix) -> Matrix:
    """How much of the scatter's variation the correlations alone would cause.

    A fitted matrix is noisier than the true one, which would otherwise count against it.
    """
    centred = matrices - matrices.mean(axis=1, keepdims=True)
    centred -= centred.mean(axis=2, keepdims=True)
    trace = np.trace(centred, axis1=1, axis2=2)
    return ((centred**2).sum(axis=(1, 2)) + _TINY) / (trace**2 + _TINY)


def _mean_of_largest(totals: Matrix) -> Matrix:
    count = max(round(TAIL_SHARE * totals.shape[1]), 1)
    return np.sort(np.partition(totals, -count)[:, -count:]).mean(axis=1)
