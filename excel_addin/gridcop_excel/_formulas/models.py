"""The core's model of a table of losses, with recent results cached.

A sheet has many formulas on one table, and each is called by itself. The caches let them share one
fit and one set of scenarios.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import gridcop
from gridcop._frontend import DEFAULT_SCENARIOS, DEFAULT_SEED
from gridcop.limits import MAX_JOINT_COLUMNS

from .._sheet.areas import Numbers
from .._sheet.cells import CellError, FormulaError
from .._sheet.losses import SheetLosses, Stress
from .messages import recorded_warnings

HISTORICAL = "historical"
_MOST_SCENARIOS, _MOST_SCENARIO_VALUES = 5_000_000, 50_000_000


class Computed(NamedTuple):
    """A result of the core, with its warnings as sentences."""

    value: Any
    warnings: tuple[str, ...]


class ResultCache:
    """The results last used, up to a count and a total size. The very last is always kept."""

    def __init__(self, most_results: int, most_values: int) -> None:
        self.most_results, self.most_values = most_results, most_values
        self._kept: OrderedDict[Hashable, tuple[Computed, int]] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], Any], values: int = 0) -> Computed:
        """`key` holds all that the result depends on, and `values` is its size."""
        if key not in self._kept:
            with recorded_warnings() as warnings:
                value = compute()
            self._kept[key] = Computed(value, tuple(warnings)), values
        self._kept.move_to_end(key)
        while len(self._kept) > 1 and self._is_overfull():
            self._kept.popitem(last=False)
        return self._kept[key][0]

    def _is_overfull(self) -> bool:
        held = sum(values for _, values in self._kept.values())
        return len(self._kept) > self.most_results or held > self.most_values


# Three caches, so that large scenarios do not push out the small but slow fits and figures.
_FITS = ResultCache(most_results=64, most_values=10_000_000)
_SCENARIOS = ResultCache(most_results=16, most_values=25_000_000)
FIGURES = ResultCache(most_results=256, most_values=1_000_000)


@dataclass(frozen=True)
class SheetModel:
    """A table of losses, and the arguments that a formula passes on to the core's `RiskModel`."""

    losses: SheetLosses
    family: str = "auto"
    margins: str = "auto"
    n: Any = DEFAULT_SCENARIOS
    seed: Any = DEFAULT_SEED

    def fit(self) -> Computed:
        losses = self.losses
        complete_rows(losses)

        def compute() -> gridcop.RiskModel:
            ignores_margins = self.family == HISTORICAL and self.margins != "uniform"
            return gridcop.fit_model(
                losses.table,
                weights=losses.weights,
                family=self.family,
                margins="auto" if ignores_margins else self.margins,
                volatility=losses.options.volatility,
            )

        return _FITS.get(self._fit_key, compute, 4 * losses.table.losses.size)

    def scenarios(self, given: Stress | None = None) -> Computed:
        self._check_count()
        keywords = {"n": self.n, "horizon": self.losses.options.horizon, "rng": self.seed}
        return self._call(
            _SCENARIOS, "scenarios", keywords, given, int(self.n) * len(self.losses.names)
        )

    def capital(self, level: float, given: Stress | None = None) -> Computed:
        horizon, less_mean, _ = self.losses.options
        if self.family != HISTORICAL or horizon != 1 or given:
            self._check_count()
        keywords = {"level": level, "horizon": horizon, "less_mean": less_mean}
        keywords |= {"scenarios": self.n, "rng": self.seed}
        return self._call(FIGURES, "capital", keywords, given, len(self.losses.names))

    def scenarios_of(self, found: gridcop.Capital, given: Stress | None = None) -> Numbers:
        """The scenarios behind a capital. For "historical", that may be each row once."""
        drawn: Numbers = replace(self, n=found.n).scenarios(given).value
        return drawn

    def backtest(self, keywords: dict[str, Any]) -> Computed:
        return self._call(FIGURES, "backtest", keywords, None, 4 * len(self.losses.table.losses))

    @property
    def _fit_key(self) -> tuple[Any, ...]:
        losses = self.losses
        return losses.key, losses.weights, losses.options.volatility, self.family, self.margins

    def _call(
        self,
        cache: ResultCache,
        method: str,
        keywords: dict[str, Any],
        given: Stress | None,
        size: int,
    ) -> Computed:
        """Call a method of the fit. The key is made of the very keywords, so it can miss none."""
        fit, stress = self.fit(), {"given": given} if given else {}
        key = self._fit_key, method, tuple(keywords.items()), tuple((given or {}).items())
        found = cache.get(key, lambda: getattr(fit.value, method)(**keywords, **stress), size)
        unused = f'The family "{HISTORICAL}" takes the rows as they are, with no Pareto tail.'
        ignored = (unused,) * ((self.family, self.margins) == (HISTORICAL, "pareto"))
        return Computed(found.value, tuple(dict.fromkeys(ignored + fit.warnings + found.warnings)))

    def _check_count(self) -> None:
        risks = len(self.losses.names)
        most = min(_MOST_SCENARIOS, _MOST_SCENARIO_VALUES // risks)
        if not 1 <= self.n <= most:
            raise FormulaError(CellError.NUM, f"n must be from 1 to {most:,} for {risks:,} risks.")


def most_risks(family: str = "auto") -> int | None:
    return None if family == HISTORICAL else MAX_JOINT_COLUMNS


def complete_rows(losses: SheetLosses) -> Numbers:
    if not len(losses.table.losses):
        raise FormulaError(CellError.DIV0, "Every row of the table has a gap.")
    return np.asarray(losses.table.losses)
