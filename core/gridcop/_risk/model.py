"""A fitted risk model: its scenarios, its capital with intervals, and its stored form."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from gridcop._inputs.containers import is_dask, refuse_lazy
from gridcop._inputs.labels import Labels
from gridcop._inputs.naming import option
from gridcop._inputs.options import check_rng, check_whole
from gridcop._risk import describing
from gridcop._risk.capital import capital, capital_of
from gridcop._risk.fitted_margin import FittedMargin
from gridcop._risk.intervals import ERRORS, Span, true_figures
from gridcop._risk.levels import check_var_level
from gridcop._risk.margins import Empirical, Margin
from gridcop._risk.own_rows import OwnRows, totals_of
from gridcop._risk.pareto import ParetoTail
from gridcop._risk.quantile_function import QuantileFunction
from gridcop._risk.scenarios import draw_scenarios
from gridcop._risk.strata import MANY
from gridcop._risk.stress import Stress, as_stress, warn_of_blunt_stress
from gridcop.copulas.immutable import Immutable, read_only
from gridcop.copulas.joint.base import JointCopula, check_draws
from gridcop.copulas.joint.bivariate import as_joint
from gridcop.copulas.joint.parameterless import Independence
from gridcop.errors import OptionError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_JOINT_ROWS, MAX_SAMPLE
from gridcop.records import Capital, LeftOut, LossTable

__all__ = ["RiskModel"]

HISTORICAL = "historical"
DEFAULT_SCENARIOS, DEFAULT_SEED = 100_000, 1

_FORMAT = 1  # of pickles
_PLENTY = 1000  # rows beyond the VaR, from which their own standard errors make the interval
_FEW_SCENARIOS = 250  # beyond the VaR, under which the simulation's error counts too


class Makeup(NamedTuple):
    """What was fitted.

    Attributes:
        family, kind: The choices of copula and margins. A copula of the caller's is "given".
        laws, own: Every risk's fitted margin, and by position those that the caller gave instead.
        share: Of the scenarios, which the copula draws. The rest are the table's own rows.
        miss: By how many standard errors the copula's totals missed those of the table.
        total: The law of the table's totals.
    """

    family: str
    kind: str
    laws: Sequence[FittedMargin] = ()
    own: Mapping[int, Margin] = MappingProxyType({})
    copula: Any = None
    share: float = 1.0
    miss: float | None = None
    total: FittedMargin | None = None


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
    _makeup: Makeup
    _labels: Labels

    @classmethod
    def _of(cls, table: LossTable, weights: Any, makeup: Makeup) -> RiskModel:
        arrays = {"losses": table.losses, "with_gaps": table.with_gaps}
        kept: Any = {name: read_only(x) for name, x in arrays.items() if isinstance(x, np.ndarray)}
        model, labels = object.__new__(cls), Labels(len(weights), table.labels, table.library)
        model._set(table=replace(table, **kept), weights=read_only(weights))
        model._set(_makeup=makeup, _labels=labels)
        return model

    @property
    def copula(self) -> Any:
        """What joins the risks. It is None if only one varies, and for "historical"."""
        return self._makeup.copula

    @property
    def margins(self) -> dict[Hashable, Any]:
        """Each risk's `FittedMargin` or the margin that you gave, by label or else by position."""
        laws = map(_as_given, self._laws)
        names = (
            self._labels.names if len({*(self._labels.names or ())}) == len(self.weights) else None
        )
        return dict(zip(names or range(len(self.weights)), laws, strict=True))

    @property
    def summary(self) -> str:
        """The model in a few plain sentences."""
        return " ".join(describing.sentences(self._makeup, len(self.weights)))

    @property
    def details(self) -> str:
        """The statistics behind the choice of copula, and behind the check on the totals."""
        return describing.details(self._makeup)

    def capital(
        self,
        level: float = 0.995,
        *,
        given: Mapping[Any, tuple[float, float]] | None = None,
        scenarios: int = DEFAULT_SCENARIOS,
        rng: int | np.random.Generator | None = DEFAULT_SEED,
    ) -> Capital:
        """The VaR and ES of one row's weighted total, with 90 % intervals for their true values.

        The intervals and standard errors hold the error of having only this data, for independent
        rows. There are none under a stress, or with a copula or a margin of your own. The ES is
        infinite if a tail has no finite mean.

        Parameters
        ----------
        level : float, default 0.995
            Strictly between 0 and 1.
        given : dict, optional
            A stress test, as in `scenarios`.
        scenarios : int, default 100,000
            How many are drawn. "historical" draws none.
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
        """
        level, stress = check_var_level(level), as_stress(given, self._labels)
        if self._makeup.family == HISTORICAL:
            if stress:
                text = "$setting takes the rows as they are, so it has no use for $option."
                raise OptionError(text, setting=("family", HISTORICAL), option="given")
            found = capital(self.table, level, weights=self.weights)
        else:
            drawn = self._draw(check_whole("scenarios", scenarios, 1, MAX_SAMPLE), stress, rng)
            table = replace(self.table, losses=drawn.T, with_gaps=None)
            found = self._unbounded(capital_of(table, self.weights, level, is_model=True), stress)
        found = self._with_intervals(found, stress)
        about = describing.about(self.table, self._makeup, self._labels, stress, found)
        return replace(found, about=about)

    def scenarios(
        self,
        n: int,
        *,
        given: Mapping[Any, tuple[float, float]] | None = None,
        rng: int | np.random.Generator | None = None,
    ) -> Any:
        """Scenarios of each risk's loss, before its weight.

        Parameters
        ----------
        n : int
            The number of scenarios.
        given : dict, optional
            A stress test, as ``{risk: (low, high)}``: only scenarios in which these risks lie
            between these quantile levels.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. Without one, each call draws afresh.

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
        return self._labels.rows(self._draw(n, as_stress(given, self._labels), rng).T)

    def __repr__(self) -> str:
        return repr(self.capital())

    @cached_property
    def _laws(self) -> list[Margin]:
        makeup = self._makeup
        if makeup.kind == "uniform":
            return [QuantileFunction(np.asarray, "")] * len(self.weights)
        if makeup.family == HISTORICAL:
            columns = () if is_dask(self.table.losses) else self.table.losses.T
            return [FittedMargin._of(np.sort(column), "empirical") for column in columns]
        return [makeup.own.get(j, law) for j, law in enumerate(makeup.laws)]

    @cached_property
    def _totals(self) -> Vector:
        if self._makeup.total is not None:
            return self._makeup.total._ascending
        return np.sort(totals_of(self.table.losses, self.weights))

    @cached_property
    def _own_rows(self) -> OwnRows:
        refuse_lazy(self.table.losses, "table")
        total = self._makeup.total or FittedMargin._of(self._totals, "empirical")
        laws = self._makeup.laws or self._laws
        scaled = np.array(
            [bool(getattr(law, "upper", None) or getattr(law, "lower", None)) for law in laws]
        )
        return OwnRows(self.table.losses, self.weights, total, scaled)

    def _draw(self, n: Any, stress: Stress, rng: Any) -> Matrix:
        makeup, dim, laws = self._makeup, len(self.weights), self._laws
        n, rng, rows = check_draws(n, dim), check_rng(rng), None
        for j, levels in stress.items():
            warn_of_blunt_stress(laws[j], self._labels.name(j), *levels)
        if makeup.share < 1:
            count = n - math.floor(n * makeup.share + rng.random())
            if not stress:
                rows = self._own_rows.draw(count, rng, n >= MANY, makeup.own)
            elif (rows := self._own_rows.stressed(count, rng, stress, makeup.own)) is None:
                self._check_copula_can_stress()
        if rows is not None and rows.shape[1] == n:
            return rows
        joint = Independence(dim) if makeup.copula is None else as_joint(makeup.copula)
        places = joint._labels.positions_of(self._labels, "the copula", "table")
        count = n if rows is None else n - rows.shape[1]
        drawn = draw_scenarios(
            joint, laws, places, count, rng, stress, n >= MANY, keeps_hedges=True
        )
        if rows is None:
            return drawn
        out, order = np.empty((dim, n)), rng.permutation(n)
        for column, *parts in zip(out, drawn, rows, strict=True):
            np.concatenate(parts).take(order, out=column)
        return out

    def _check_copula_can_stress(self) -> None:
        if self._makeup.share < 1 / 2:
            raise OutOfRangeError(
                "The stress in $option is rarer than one row of the table, and no copula follows "
                "it well enough to go beyond its rows. Widen the levels, or stress fewer risks.",
                option="given",
            )

    def _unbounded(self, found: Capital, stress: Stress) -> Capital:
        """With infinity for each mean that does not exist. Scenarios always have one."""
        makeup, sides = self._makeup, (self.weights > 0).astype(int)
        is_open = [stress.get(j, (0, 1))[side] == side for j, side in enumerate(sides)]
        shapes = np.array([law._shapes[side] for law, side in zip(self._laws, sides, strict=True)])
        alone = (shapes >= 1) & is_open & (self.weights != 0)
        drives = alone if makeup.share else alone & np.isin(np.arange(len(alone)), [*makeup.own])
        if makeup.share < 1 and makeup.total and makeup.total._shapes[1] >= 1 and not stress:
            drives = drives if drives.any() else np.asarray(found.contributions) > 0
        if not (alone | drives).any():
            return found
        shares, own = (np.array(figures) for figures in (found.contributions, found.standalone_es))
        shares[drives] = own[alone | drives] = math.inf
        total: Any = {"es": math.inf, "mean": math.inf} if drives.any() else {}
        each = {"contributions": self._labels.each(shares), "standalone_es": self._labels.each(own)}
        return replace(found, diversification=math.nan, **total, **each)

    def _with_intervals(self, found: Capital, stress: Stress) -> Capital:
        makeup, beyond = self._makeup, found.n * (1 - found.level)
        is_historical = makeup.family == HISTORICAL
        spans: Sequence[Span] | None = None
        figures, errors = (found.var, found.es), (found.var_error, found.es_error)
        if is_historical and beyond >= _PLENTY:
            spans = [Span(figure, figure, figure) for figure in figures]
        elif is_historical and found.n > MAX_JOINT_ROWS:
            return found
        elif describing.why_no_interval(makeup, stress) is None:
            spans = true_figures(self._totals, found.level)
            errors = errors if not is_historical and 1 < beyond < _FEW_SCENARIOS else (0.0, 0.0)
        if spans is None:
            return found if is_historical else replace(found, var_error=math.nan, es_error=math.nan)
        if makeup.family == "auto" and makeup.kind == "auto":
            spans = [*map(Span.towards, spans, figures)]
        var, es = map(Span.around, spans, figures, errors)
        var_error, es_error = ((high - low) / (2 * ERRORS) for low, high in (var, es))
        return replace(
            found, var_interval=var, es_interval=es, var_error=var_error, es_error=es_error
        )

    def _as_data(self) -> dict[str, Any]:
        makeup, copula = self._makeup, self._makeup.copula
        table = {field.name: getattr(self.table, field.name) for field in fields(self.table)}
        table["left_out"] = [
            (*item[:2], str(item.reason), item.size) for item in self.table.left_out
        ]
        table["notes"] = [str(note) for note in self.table.notes]
        return {
            "format": _FORMAT,
            "table": table,
            "weights": self.weights,
            **{name: getattr(makeup, name) for name in ("family", "kind", "share", "miss")},
            "tails": [law._as_data()["fits"] for law in makeup.laws],
            "total": makeup.total and makeup.total._as_data()["fits"],
            "own": [(j, _stored(law)) for j, law in makeup.own.items()],
            "copula": copula._as_data() if isinstance(copula, JointCopula) else copula,
        }

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> RiskModel:
        # Pickles call this method by its name, so it must stay.
        if data["format"] > _FORMAT:
            raise ValueError("This model was stored by a later gridcop. Upgrade to open it.")
        stored: Any = {k: tuple(x) if isinstance(x, list) else x for k, x in data["table"].items()}
        stored["left_out"] = tuple(LeftOut(a, tuple(b), c, n) for a, b, c, n in stored["left_out"])
        table, weights, copula = LossTable(**stored), np.atleast_1d(data["weights"]), data["copula"]
        values = table.losses if table.with_gaps is None else table.with_gaps
        columns = (np.sort(column[~np.isnan(column)]) for column in values.T)
        makeup = Makeup(
            **{name: data[name] for name in ("family", "kind", "share", "miss")},
            laws=[FittedMargin._with(next(columns), fits) for fits in data["tails"]],
            own={j: _restored(law) for j, law in data["own"]},
            copula=JointCopula._from_data(copula) if isinstance(copula, dict) else copula,
        )
        if data["total"]:
            totals = np.sort(totals_of(table.losses, weights))
            makeup = makeup._replace(total=FittedMargin._with(totals, data["total"]))
        return cls._of(table, weights, makeup)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_data, (self._as_data(),)


def _as_given(law: Margin) -> Any:
    if isinstance(law, QuantileFunction):
        return getattr(law.function, "__self__", law.function)
    return FittedMargin._with(law.ascending, [None, None]) if isinstance(law, Empirical) else law


def _stored(law: Margin) -> Any:
    if isinstance(law, QuantileFunction):
        return law.function
    return law.ascending if isinstance(law, Empirical) else law._as_data()


def _restored(law: Any) -> Margin:
    if isinstance(law, dict):
        return (FittedMargin if "fits" in law else ParetoTail)._from_data(law)
    return (
        QuantileFunction(law, option("margins")) if callable(law) else Empirical(np.atleast_1d(law))
    )
