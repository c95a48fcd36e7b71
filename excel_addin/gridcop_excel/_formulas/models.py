"""From a table of losses to its model, scenarios and capital. Each step is done once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import gridcop
from gridcop.frontend import DEFAULT_SCENARIOS, DEFAULT_SEED
from gridcop.limits import MAX_JOINT_COLUMNS

from .._sheet.cells import CellError, FormulaError
from .._sheet.data import Numbers
from .._sheet.losses import SheetLosses
from .._sheet.per_risk import Stress
from .memory import Heard, Memory

HISTORICAL = "historical"
DEFAULT_LEVEL = 0.995
MAX_SCENARIOS, MAX_SCENARIO_VALUES = 5_000_000, 50_000_000

# Apart, so that large scenarios do not push out the fits and figures, which are small and slow.
FITS = Memory(most_results=64, most_values=10_000_000)
SCENARIOS = Memory(most_results=16, most_values=25_000_000)
FIGURES = Memory(most_results=256, most_values=1_000_000)


@dataclass(frozen=True)
class Model:
    """A table of losses, and the choices that turn it into scenarios."""

    losses: SheetLosses
    family: str = "auto"
    margins: str = "auto"
    n: Any = DEFAULT_SCENARIOS
    seed: Any = DEFAULT_SEED

    @property
    def key(self) -> tuple[Any, ...]:
        return self.losses.key, self.losses.weights, self.family, self.margins, self.n, self.seed

    def fit(self) -> Heard:
        losses, is_historical = self.losses, self.family == HISTORICAL
        complete_rows(losses)

        def compute() -> gridcop.RiskModel:
            margins = "auto" if is_historical else self.margins
            return gridcop.fit_model(
                losses.table, weights=losses.weights, family=self.family, margins=margins
            )

        return FITS.recall(self.key[:-2], compute, 4 * losses.table.losses.size)

    def scenarios(self, given: Stress | None = None) -> Heard:
        key = self.key, tuple(sorted((given or {}).items()))
        size = int(self.n) * len(self.losses.names)
        return self._ask(
            SCENARIOS, key, size, lambda m: m.scenarios(self.n, given=given, rng=self.seed)
        )

    def capital(self, level: float) -> Heard:
        size, drawing = len(self.losses.names), {"scenarios": self.n, "rng": self.seed}
        found = self._ask(FIGURES, (self.key, level), size, lambda m: m.capital(level, **drawing))
        unused = f'The family "{HISTORICAL}" takes the rows as they are, with no Pareto tail.'
        is_idle = (self.family, self.margins) == (HISTORICAL, "pareto")
        return Heard(found.value, (unused,) * is_idle + found.doubts)

    def _ask(self, memory: Memory, key: Any, size: int, question: Callable[[Any], Any]) -> Heard:
        if self.family != HISTORICAL:
            self._check_count()
        fit = self.fit()
        found = memory.recall(key, lambda: question(fit.value), size)
        return Heard(found.value, tuple(dict.fromkeys(fit.doubts + found.doubts)))

    def _check_count(self) -> None:
        risks = len(self.losses.names)
        most = min(MAX_SCENARIOS, MAX_SCENARIO_VALUES // risks)
        if not 1 <= self.n <= most:
            raise FormulaError(CellError.NUM, f"n must be from 1 to {most:,} for {risks:,} risks.")


def most_risks(family: str = "auto") -> int | None:
    return None if family == HISTORICAL else MAX_JOINT_COLUMNS


def check_several(losses: SheetLosses) -> None:
    if len(losses.names) < 2:
        reason = f'A copula needs two risks, but the only one is "{losses.names[0]}".'
        raise FormulaError(CellError.VALUE, f'{reason} The family "{HISTORICAL}" takes one.')


def complete_rows(losses: SheetLosses) -> Numbers:
    if not len(losses.table.losses):
        raise FormulaError(CellError.DIV0, "Every row of the table has a gap.")
    return np.asarray(losses.table.losses)
