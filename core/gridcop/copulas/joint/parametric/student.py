"""The Student t copula of any dimension."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gridcop.copulas.base import Copula
from gridcop.copulas.joint.parametric.base import climb, maximise
from gridcop.copulas.joint.parametric.elliptical import JointElliptical
from gridcop.copulas.joint.parametric.observations import Observations
from gridcop.copulas.joint.parametric.tau_matrix import fitted_correlation, sound_blocks
from gridcop.copulas.parametric import student_margin as margin
from gridcop.copulas.parametric.student import StudentT
from gridcop.errors import DoubtfulResultWarning
from gridcop.kernels.compiling import Counts, Matrix, Vector

LEAST_DF, MOST_DF = 0.5, 1e12
#: The df of data whose joint tails are no heavier than a Gaussian copula's.
MOST_FITTED_DF = 1000.0
_NEAR_ONE = 1 - 1e-9  # a correlation that leaves a density
_LOG_FARTHEST = 300.0  # a quantile that can still be squared


class JointStudent(JointElliptical):
    family, _TITLE = "t", "Student t"

    def _arguments(self) -> dict[str, Any]:
        return {"correlation": self._correlation, "df": self._df}

    def _scales(self, n: int, rng: np.random.Generator) -> Vector:
        return np.sqrt(self._df / np.maximum(rng.chisquare(self._df, n), 1e-200))

    @classmethod
    def _estimate(cls, data: Observations) -> tuple["JointStudent", list[DoubtfulResultWarning]]:
        df = cls._likeliest_df(data)
        correlation, doubts = fitted_correlation(data, df)
        if df == LEAST_DF:
            text = (
                f"df is at its least, {LEAST_DF:g}: the extremes coincide more often than a t "
                "copula allows. Try $call with $setting."
            )
            doubts.append(
                DoubtfulResultWarning(text, call="fit_copula", setting=("family", "auto"))
            )
        return cls(correlation, df), doubts

    def _refit(self, data: Observations) -> "JointStudent":
        df = self._likeliest_df(data, min(max(self._df, LEAST_DF), MOST_FITTED_DF))
        return JointStudent(fitted_correlation(data, df)[0], df)

    @classmethod
    def _likeliest_df(cls, data: Observations, near: float | None = None) -> float:
        if len(columns := np.unique(data.originals)) < 2:
            return MOST_FITTED_DF
        of_df = (cls._tied_likelihood if data.has_heavy_ties else cls._block_likelihood)(
            data, columns
        )
        low, high = math.asinh(1 / MOST_FITTED_DF), math.asinh(1 / LEAST_DF)

        def likelihood(x: float) -> float:
            return of_df(1 / math.sinh(x))

        if near is None:
            best = maximise(likelihood, low, high)
        else:
            best = climb(likelihood, math.asinh(1 / near), low, high, data.rows)
        return {low: MOST_FITTED_DF, high: LEAST_DF}.get(best, 1 / math.sinh(best))

    @classmethod
    def _tied_likelihood(cls, data: Observations, columns: Counts) -> Callable[[float], float]:
        own = Observations(data.ranks.take(columns))
        # The correlation is smooth in 1 / df, and slow to find.
        inverses = np.array([0, 0.15, 0.5, 1 / LEAST_DF])
        matrices = [own.tied_correlation(1 / x if x else math.inf) for x in inverses]

        def likelihood(df: float) -> float:
            shares = [np.interp(1 / df, inverses, unit) for unit in np.eye(len(inverses))]
            return cls(
                np.tensordot(shares, matrices, 1).clip(-_NEAR_ONE, _NEAR_ONE), df
            )._likelihood(own)

        return likelihood

    @classmethod
    def _block_likelihood(cls, data: Observations, columns: Counts) -> Callable[[float], float]:
        """The sum of the sound blocks' likelihoods. With enough rows there is one block."""
        levels, places = data.levels
        # Whole numbers, so that u and 1 - u share one quantile.
        steps = np.rint((levels - 0.5) * 2 * (data.rows + 1))
        tails = (data.rows + 1 - np.abs(steps)) / (2 * (data.rows + 1))
        blocks = [
            (cls(data.correlation[np.ix_(block, block)], MOST_FITTED_DF), places[block])
            for block in sound_blocks(data, columns)
        ]

        def likelihood(df: float) -> float:
            members = [(block._with_df(df), at) for block, at in blocks]
            quantiles = np.copysign(members[0][0]._quantiles(tails), steps)
            return sum(float(c._log_densities_of(quantiles, at).sum()) for c, at in members)

        return likelihood

    def _with_df(self, df: float) -> "JointStudent":
        twin = self._labelled(self._labels)  # which shares the factor
        twin._set(_df=df)
        return twin

    def _bivariate(self, rho: float) -> Copula:
        return StudentT(rho, self._df)

    def _quantiles(self, u: Vector) -> Vector:
        with np.errstate(all="ignore"):
            logs = margin.log_quantile(u, self._df)
        logs[np.isfinite(logs) & (logs > _LOG_FARTHEST)] = _LOG_FARTHEST
        return np.copysign(np.exp(logs), u - 0.5)

    def _log_radial(self, squares: Vector, dim: int) -> Vector:
        from scipy.special import poch

        front = np.log(poch((self._df + np.arange(dim)) / 2, 0.5) / math.sqrt(self._df)).sum()
        return front - (self._df + dim) / 2 * np.log1p(squares / self._df)

    def _closed_form(self, measure: str) -> Matrix | None:
        if not measure.startswith("lambda"):
            return super()._closed_form(measure)
        with np.errstate(divide="ignore"):
            squares = (self._df + 1) * (1 - self._correlation) / (1 + self._correlation)
        return 2 * margin.tail_beyond(np.sqrt(squares), self._df + 1)
