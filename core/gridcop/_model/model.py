"""`fit_model` and `RiskModel`: the model as users see it."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridcop._copulas.immutable import Immutable, read_only
from gridcop._copulas.joint import JointCopula, check_draws
from gridcop._data.options import check_flag, check_rng, check_whole
from gridcop._docstrings import shared_paragraphs
from gridcop._model.backtest import DEFAULT_LEVEL, DEFAULT_WINDOW, run_backtest
from gridcop._model.description import details, summary
from gridcop._model.fitting import fit_sampler
from gridcop._model.horizons import as_horizon
from gridcop._model.model_capital import CapitalOptions, model_capital
from gridcop._model.sampler import Conditions, Sampler
from gridcop._model.stored_form import model_as_data, model_from_data
from gridcop._model.trends import refuse_dependent_rows
from gridcop._risk.capital import check_var_level
from gridcop._risk.margins import Empirical, FittedMargin, Margin, QuantileFunction
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.stress import as_stress, split_total
from gridcop.kernels.compiling import Vector
from gridcop.limits import MAX_SAMPLE
from gridcop.records import Backtest, Capital, LossTable

__all__ = ["RiskModel", "fit_model"]

DEFAULT_SCENARIOS, DEFAULT_SEED = 100_000, 1


def fit_model(
    table: Any,
    *,
    weights: Any = None,
    family: Any = "auto",
    margins: Any = "auto",
    volatility: float | str | None = "auto",
    **options: Any,
) -> RiskModel:
    """Fit a risk model to a table of losses. Print it for the capital, and how sure that is.

    Each risk gets its own values with a Pareto tail beyond them, and the recommended copula joins
    them. The model is then checked against the table's own weighted totals. As far as it misses
    them, as with close hedges, its scenarios are whole rows of the table, scaled in the tail.

    Parameters
    ----------
    table : table, path or LossTable
        Anything that `loss_table` reads. One column is enough, and a model needs 10 rows.
    weights : float, sequence, dict or pandas.Series, optional
        What each risk is multiplied by, as in `capital`. Negative for a short position.
    family : str or copula, default "auto"
        A family of `fit_copula`, or a copula of your own: either is used as it is, without the
        check. "historical" takes the rows themselves as the scenarios.
    margins : str or dict, default "auto"
        Under "auto", a tail's shape is drawn towards what is usual as far as the data leaves it
        open. "pareto" takes the likeliest shape, "empirical" never exceeds the largest loss seen,
        and "uniform" gives quantile levels. A dict gives some risks a margin of your own, of any
        kind that `simulate` takes.
    volatility : float, None or "auto", default "auto"
        The decay of an exponentially weighted variance. Each column is divided by its volatility
        before the fit, and multiplied by that of the next period, which the model then describes.
        "auto" is 0.94 for returns and prices, unless the family is "historical", and else None.
    **options : optional
        Those of `loss_table`, such as ``columns``, ``values`` and ``period``.

    Returns
    -------
    RiskModel
        Ask it for `capital`, `scenarios`, a `backtest` or a `report`.

    Examples
    --------
    >>> losses = np.random.default_rng(0).lognormal(size=(1000, 3))
    >>> result = gridcop.fit_model(losses).capital(0.99)
    >>> result.es_interval[0] < result.es < result.es_interval[1]
    True
    """
    return RiskModel._of(fit_sampler(table, weights, family, margins, volatility, **options))


class RiskModel(Immutable):
    """A model of a table of losses, from `fit_model`. It prints its capital at 99.5 %.

    It is immutable and picklable.

    Attributes
    ----------
    table : LossTable
        The losses that it was fitted to, and what was left out.
    weights : ndarray
        What each risk is multiplied by.

    Examples
    --------
    >>> model = gridcop.fit_model(np.random.default_rng(0).lognormal(size=(1000, 3)))
    >>> model.scenarios(5, rng=0).shape
    (5, 3)
    """

    table: LossTable
    weights: Vector
    _sampler: Sampler

    @classmethod
    def _of(cls, sampler: Sampler) -> RiskModel:
        """It keeps read-only copies of the arrays, so that the caller's may change."""
        table = sampler.table
        arrays = {name: getattr(table, name) for name in ("losses", "with_gaps", "times")}
        kept: Any = {
            k: read_only(x, x.dtype) for k, x in arrays.items() if isinstance(x, np.ndarray)
        }
        model = object.__new__(cls)
        model._set(table=replace(table, **kept), weights=read_only(sampler.weights))
        model._set(_sampler=Sampler(model.table, model.weights, sampler.fit))
        return model

    @property
    def volatility(self) -> float | None:
        """The decay of the volatility filter, if there is one."""
        return self._sampler.fit.volatility

    @property
    def copula(self) -> Any:
        """What joins the risks. It is None if only one varies, and for "historical"."""
        return self._sampler.fit.copula

    @property
    def margins(self) -> dict[Hashable, Any]:
        """Each risk's `FittedMargin` or the margin that you gave, by label or else by position."""
        laws, names = map(_as_given, self._sampler.laws), self.table.labels
        names = names if len({*(names or ())}) == len(self.weights) else None
        return dict(zip(names or range(len(self.weights)), laws, strict=True))

    @property
    def summary(self) -> str:
        """The model in a few plain sentences."""
        return summary(self._sampler)

    @property
    def details(self) -> str:
        """The statistics behind the choice of copula, and behind the check on the totals."""
        return details(self._sampler.fit)

    def capital(
        self,
        level: float = 0.995,
        *,
        horizon: Any = 1,
        less_mean: bool = False,
        given: Mapping[Any, tuple[float, float]] | None = None,
        scenarios: int = DEFAULT_SCENARIOS,
        rng: int | np.random.Generator | None = DEFAULT_SEED,
    ) -> Capital:
        """The VaR and ES of the weighted total, with 90 % intervals for their true values.

        The intervals and standard errors hold the error of having only this data, for independent
        rows. There are none under a stress, or with a copula or a margin of your own. The ES is
        infinite if a tail has no finite mean.

        Parameters
        ----------
        level : float, default 0.995
            Strictly between 0 and 1.
        horizon : int, law or "year", default 1
            How many rows the figures cover, as in `scenarios`.
        less_mean : bool, default False
            Give every figure less its mean, as Solvency II does. Under a stress, that is the mean
            without it.
        given : dict, optional
            A stress test, as in `scenarios`.
        scenarios : int, default 100,000
            How many are drawn. "historical" draws them only for a horizon or a stress.
        rng : int or numpy.random.Generator, default 1
            A seed or a generator.

        Returns
        -------
        Capital
            The figures of `scenarios` with the same seed.

        Examples
        --------
        >>> model = gridcop.fit_model(np.random.default_rng(0).exponential(size=5000))
        >>> low, high = model.capital(0.99).es_interval
        >>> bool(low < 1 + np.log(100) < high)
        True
        >>> round(model.capital(horizon=52, less_mean=True).var, -1)
        20.0
        """
        return self._capital_and_scenarios(level, horizon, less_mean, given, scenarios, rng)[0]

    @shared_paragraphs
    def scenarios(
        self,
        n: int,
        *,
        horizon: Any = 1,
        given: Mapping[Any, tuple[float, float]] | None = None,
        rng: int | np.random.Generator | None = None,
    ) -> Any:
        """Scenarios of each risk's loss, before its weight.

        Parameters
        ----------
        n : int
            The number of scenarios.
        horizon : int, law or "year", default 1
            How many independent rows each scenario sums, up to ``gridcop.limits.MAX_HORIZON``. A
            law, such as ``scipy.stats.poisson(197)``, makes that number random. "year" takes it
            from the table's dates: fixed if they are evenly spaced, and for events a law that is
            fitted to the yearly counts.
        given : dict, optional
            A stress test, as ``{risk: (low, high)}``: only scenarios in which these risks lie
            between these quantile levels. ``{"total": (0.995, 1)}`` is a reverse stress test, of
            the worst weighted totals. Over a horizon it takes one entry, which is of the sums.
        $rng

        Returns
        -------
        ndarray or data frame, shape (n, d)
            A pandas or polars frame if the table was one.

        Examples
        --------
        >>> model = gridcop.fit_model(np.random.default_rng(0).lognormal(size=(1000, 2)))
        >>> bool(model.scenarios(100, given={0: (0.99, 1)}, rng=0)[:, 0].min() > 5)
        True
        """
        n, conditions = check_draws(n, len(self.weights)), self._conditions(horizon, given)
        return self._sampler.labels.rows(self._sampler.draw(n, conditions, check_rng(rng)).T)

    def backtest(self, level: float = DEFAULT_LEVEL, *, window: int = DEFAULT_WINDOW) -> Backtest:
        """Forecast each row's VaR and ES from the rows before it, and test how the VaR fared.

        The model is fitted anew to the latest `window` rows after every fifth of a window, and
        "historical" after every row. The volatility filter moves with every row.

        Parameters
        ----------
        level : float, default 0.99
            Strictly between 0 and 1.
        window : int, default 1000
            How many rows each fit sees. The first so many are not forecast.

        Returns
        -------
        Backtest
            The forecasts, their exceedances, and the tests of Kupiec and Christoffersen.

        Examples
        --------
        >>> losses = np.random.default_rng(0).exponential(size=1500)
        >>> result = gridcop.fit_model(losses).backtest(window=500)
        >>> result.expected, result.passed
        (10.0, True)
        """
        return run_backtest(self._sampler, check_var_level(level), window)

    def report(
        self,
        path: str | os.PathLike[str],
        level: float = 0.995,
        *,
        horizon: Any = 1,
        less_mean: bool = False,
        given: Mapping[Any, tuple[float, float]] | None = None,
        scenarios: int = DEFAULT_SCENARIOS,
        rng: int = DEFAULT_SEED,
        backtest: Backtest | bool | None = None,
        title: str | None = None,
        call: str | None = None,
    ) -> Capital:
        """Write one HTML page for a committee. It needs no network, and prints on A4 or Letter.

        It has the figures and their intervals, the total's distribution, contributions, the fit of
        the tails and of the joint tail, what other choices would give, and what was left out.
        Writing it needs the extra `plot`.

        Parameters
        ----------
        path : str or path
            A name that ends in .html.
        level, horizon, less_mean, given, scenarios : optional
            As in `capital`.
        rng : int, default 1
            A seed.
        backtest : Backtest or bool, optional
            A result of `backtest` to show, or whether to run one with its defaults. By default it
            is run under a volatility filter, if the table has 1,250 rows or more.
        title : str, optional
            The page's heading.
        call : str, optional
            The code or command that reproduces the page. By default it is written out in Python.

        Returns
        -------
        Capital
            The figures that the page shows.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> model = gridcop.fit_model(np.random.default_rng(0).lognormal(size=(500, 2)))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result = model.report(pathlib.Path(folder, "capital.html"), horizon=12)
        """
        from gridcop._model import report  # which loads the pictures

        destination, seed = report.check_report_path(path), check_whole("rng", rng, 0)
        options = self._capital_options(level, horizon, less_mean, given, scenarios)
        call = call or report.reproducing_code(
            self._sampler,
            destination,
            level,
            horizon=horizon,
            less_mean=less_mean,
            given=given,
            scenarios=scenarios,
            rng=seed,
            backtest=backtest,
            title=title,
        )
        return report.write_report(destination, self._sampler, options, seed, backtest, title, call)

    def __repr__(self) -> str:
        return repr(self.capital())

    def _capital_and_scenarios(
        self,
        level: float,
        horizon: Any = 1,
        less_mean: bool = False,
        given: Any = None,
        scenarios: int = DEFAULT_SCENARIOS,
        rng: Any = DEFAULT_SEED,
    ) -> tuple[Capital, LossTable]:
        """`capital`, and the scenarios or rows that it was computed from."""
        options = self._capital_options(level, horizon, less_mean, given, scenarios)
        return model_capital(self._sampler, options, check_rng(rng))

    def _conditions(self, horizon: Any, given: Any) -> Conditions:
        given, total_levels = split_total(given, labels := self._sampler.labels)
        refuse_dependent_rows(self._sampler, rows := as_horizon(horizon, self.table))
        return Conditions(rows, as_stress(given, labels), total_levels)

    def _capital_options(
        self, level: Any, horizon: Any, less_mean: Any, given: Any, n: Any
    ) -> CapitalOptions:
        conditions, n = self._conditions(horizon, given), check_whole("scenarios", n, 1, MAX_SAMPLE)
        n = check_draws(n, len(self.weights)) if self._sampler.needs_scenarios(conditions) else n
        level, less_mean = check_var_level(level), check_flag("less_mean", less_mean)
        return CapitalOptions(conditions, level, less_mean, n)

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> RiskModel:
        # Pickles call this method by its name, so it must stay.
        return cls._of(model_from_data(data))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_data, (model_as_data(self._sampler),)


def _as_given(law: Margin) -> Any:
    """A margin as users know it: their own object, or one of a public class."""
    if isinstance(law, QuantileFunction):
        return getattr(law.function, "__self__", law.function)
    if isinstance(law, Empirical):
        return FittedMargin._from_fit(law.ascending, [None, None])
    return law


# For a front end that stores fitted objects itself

Stored = JointCopula | ParetoTail | RiskModel


def as_data(stored: Stored) -> dict[str, Any]:
    """The numbers, texts and arrays that its pickle holds, with a "format" number."""
    return dict(stored.__reduce__()[1][0])


def from_data(data: dict[str, Any]) -> Stored:
    """The object that `as_data` described, in this release or an earlier one."""
    if "table" in data:
        return RiskModel._from_data(data)
    return JointCopula._from_data(data) if "family" in data else ParetoTail._from_data(data)
