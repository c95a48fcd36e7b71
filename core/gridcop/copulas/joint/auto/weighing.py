"""How much weight each parametric family earns, and how much is left to the data's own grid."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gridcop.copulas.joint.auto.evidence import (
    HIGH_TAIL,
    LOW_TAIL,
    SKEW,
    STRENGTH,
    UNEVEN,
    Yardstick,
)
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.matching import matched_correlation, matched_theta
from gridcop.copulas.joint.parametric.archimedean import JointArchimedean
from gridcop.copulas.joint.parametric.clayton import JointClayton, JointSurvivalClayton
from gridcop.copulas.joint.parametric.correlation import mean_off_diagonal
from gridcop.copulas.joint.parametric.frank import JointFrank, JointSurvivalFrank
from gridcop.copulas.joint.parametric.gaussian import JointGaussian
from gridcop.copulas.joint.parametric.gumbel import JointGumbel, JointSurvivalGumbel
from gridcop.copulas.joint.parametric.student import JointStudent
from gridcop.copulas.joint.ranks import RankTable
from gridcop.copulas.joint.scores import Scores
from gridcop.kernels.compiling import Matrix, Vector

# Read backwards, it lists each one's survival copula.
_ARCHIMEDEAN: tuple[type[JointArchimedean], ...] = (
    *(JointGumbel, JointSurvivalClayton, JointFrank),
    *(JointSurvivalFrank, JointClayton, JointSurvivalGumbel),
)

# The t copula is simulated at these values of 1 / df, and interpolated for the others.
_ANCHORS = np.array([0, 0.12, 0.25, 0.4])
_INVERSE_DFS = np.linspace(0.025, 0.4, 151)

# Fitted for the 99 % shortfall on `BENCHMARK` and `ALSO_TUNED` in benchmarks/laws.py.
_T_PRIOR = 2.0  # against 1 for each other family
_TAIL_TOLERANCE = 14.0  # the families keep exp(-z^2 / this), for a miss of z in the worse tail
_MISFIT_TOLERANCE = 12.0  # and half of that if their chi-square exceeds its mean by this
_MISFIT_SOFTNESS = 3.0

_RIDGE = 0.01  # a few events can settle every figure, and make their covariance singular
# By the values in a table: the more it has, the clearer its verdict, and the fewer are needed.
_SAMPLES = {100_000: 24, 10_000: 40, 0: 64}
_PILOT_SAMPLES = 6
_HOPELESS = 1.7  # times the greatest unevenness in the pilot samples


class Verdict(NamedTuple):
    """One family: its `theta` or `df`, its share among the families, and how it misses the data.

    `misses` is the data's figures less the family's, in standard errors.
    """

    family: type[JointCopula]
    parameter: float
    share: float
    misfit: float
    misses: Vector


class Weighing(NamedTuple):
    """The verdicts, best first, and the weight that the families keep after each of two tests."""

    verdicts: list[Verdict]
    samples: int
    tail_miss: float
    after_tail: float
    kept: float

    def reversed(self) -> "Weighing":
        """Of the same table with every column turned round."""
        twins: dict[Any, Any] = dict(zip(_ARCHIMEDEAN, _ARCHIMEDEAN[::-1], strict=True))

        def of(verdict: Verdict) -> Verdict:
            misses = verdict.misses.copy()
            misses[[HIGH_TAIL, LOW_TAIL]], misses[SKEW] = (
                misses[[LOW_TAIL, HIGH_TAIL]],
                -misses[SKEW],
            )
            return verdict._replace(family=twins.get(verdict.family, verdict.family), misses=misses)

        return self._replace(verdicts=[*map(of, self.verdicts)])


def weigh(ranks: RankTable) -> Weighing:
    """For columns that all vary. Both tails count alike, since a short position swaps them."""
    scores = Scores.of(ranks)
    seen = scores.correlations(ranks)
    yardstick = Yardstick.of(scores)
    observed = yardstick.figures(ranks.below)[0]
    samples = next(count for size, count in _SAMPLES.items() if ranks.below.size >= size)

    dfs = [1 / inverse if inverse else math.inf for inverse in _ANCHORS]
    anchors = [elliptical(matched_correlation(scores, seen, df), df) for df in dfs]
    members = _even_members(scores, seen, yardstick, observed[UNEVEN])
    figures = yardstick.simulated([*anchors, *members], samples)
    means, covariances = figures.mean(axis=1), np.array([np.cov(table.T) for table in figures])

    def judge(family: type[JointCopula], parameter: float, mean: Vector, spread: Matrix) -> Verdict:
        gaps = observed - mean
        is_even = issubclass(family, JointArchimedean)  # the others fit each pair's correlation
        gaps[UNEVEN] = max(gaps[UNEVEN], 0) if is_even else 0
        return Verdict(family, parameter, 0.0, *_misfit(gaps, spread, samples))

    count = len(anchors)
    verdicts = [judge(JointGaussian, math.inf, means[0], covariances[0])]
    verdicts += [
        judge(type(member), member._theta, mean, spread)
        for member, mean, spread in zip(members, means[count:], covariances[count:], strict=True)
    ]
    between = zip(_INVERSE_DFS, *_interpolated(means[:count], covariances[:count]), strict=True)
    return _decide(verdicts, [judge(JointStudent, 1 / x, *law) for x, *law in between], samples)


def _even_members(
    scores: Scores, seen: Matrix, yardstick: Yardstick, uneven: float
) -> list[JointArchimedean]:
    """The families of one parameter, unless a few samples show that none has any hope."""
    if mean_off_diagonal(seen) <= 0:
        return []

    @cache
    def member(family: type[JointArchimedean]) -> JointArchimedean:
        return family(len(seen), matched_theta(family, scores, seen))

    pilots = [member(JointGumbel), member(JointSurvivalGumbel)]
    most = yardstick.simulated(pilots, _PILOT_SAMPLES)[..., UNEVEN].max()
    return [*map(member, _ARCHIMEDEAN)] if uneven <= _HOPELESS * most else []


def elliptical(correlation: Matrix, df: float) -> JointCopula:
    return JointGaussian(correlation) if math.isinf(df) else JointStudent(correlation, df)


def _interpolated(means: Matrix, covariances: Matrix) -> tuple[Matrix, Matrix]:
    """The means by a cubic; the covariances by straight lines, which keeps them valid."""
    cubic = np.vander(_INVERSE_DFS, len(_ANCHORS)) @ np.linalg.solve(np.vander(_ANCHORS), means)
    shares = [np.interp(_INVERSE_DFS, _ANCHORS, unit) for unit in np.eye(len(_ANCHORS))]
    return cubic, np.einsum("ak,aij->kij", shares, covariances)


def _misfit(gaps: Vector, covariance: Matrix, samples: int) -> tuple[float, Vector]:
    """The chi-square of the gaps, and each in standard errors once the strength is allowed for."""
    covariance = covariance + np.diag(_RIDGE * np.diag(covariance) + 1e-12)
    slopes = covariance[STRENGTH] / covariance[STRENGTH, STRENGTH]
    slopes[[UNEVEN, STRENGTH]] = 0
    variances = np.diag(covariance) - slopes * covariance[STRENGTH]
    misses = (gaps - slopes * gaps[STRENGTH]) / np.sqrt(variances)
    joint = gaps[STRENGTH:] @ np.linalg.solve(covariance[STRENGTH:, STRENGTH:], gaps[STRENGTH:])
    unbiased = (samples - len(gaps) - 1) / (samples + 1)  # the covariance is itself estimated
    return float(unbiased * joint + misses[UNEVEN] ** 2), misses


def _decide(singles: list[Verdict], students: list[Verdict], samples: int) -> Weighing:
    """Shares go by exp(-chi-square / 2). The t copulas become one, at their mean 1 / df."""
    from scipy.special import expit, softmax

    priors = [1.0] * len(singles) + [_T_PRIOR / len(students)] * len(students)
    misfits = np.array([verdict.misfit for verdict in singles + students])
    shares = softmax(np.log(priors) - misfits / 2)
    inverse = softmax(-misfits[len(singles) :] / 2) @ _INVERSE_DFS
    student = students[int(np.abs(_INVERSE_DFS - inverse).argmin())]
    verdicts = [student._replace(share=float(shares[len(singles) :].sum()))]
    verdicts += [one._replace(share=float(s)) for one, s in zip(singles, shares, strict=False)]
    verdicts.sort(key=lambda verdict: (-verdict.share, verdict.misfit))

    misses = sum(verdict.share * verdict.misses for verdict in verdicts)
    assert isinstance(misses, np.ndarray)
    tail_miss = float(max(misses[[HIGH_TAIL, LOW_TAIL]], key=abs))
    after_tail = math.exp(-(tail_miss**2) / _TAIL_TOLERANCE)
    excess = shares @ misfits - (len(misses) - 2)
    kept = after_tail * float(expit((_MISFIT_TOLERANCE - excess) / _MISFIT_SOFTNESS))
    return Weighing(verdicts, samples, tail_miss, after_tail, kept)
