"""From a table of losses to its model, scenarios and capital. Each step is done once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import gridcop
from gridcop._frontend import DEFAULT_SCENARIOS, DEFAULT_SEED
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

    def fit(self) -> Heard:
        losses = self.losses
        complete_rows(losses)

        def compute() -> gridcop.RiskModel:
            is_idle = self.family == HISTORICAL and self.margins != "uniform"
            return gridcop.fit_model(
                losses.table,
                weights=losses.weights,
                family=self.family,
                margins="auto" if is_idle else self.margins,
                volatility=losses.settings.volatility,
            )

        return FITS.recall(self._fit_key, compute, 4 * losses.table.losses.size)

    def scenarios(self, given: Stress | None = None) -> Heard:
        self._check_count()
        asked = {"n": self.n, "horizon": self.losses.settings.horizon, "rng": self.seed}
        return self._ask(SCENARIOS, "scenarios", asked, given, int(self.n) * len(self.losses.names))

    def capital(self, level: float, given: Stress | None = None) -> Heard:
        horizon, less_mean, _ = self.losses.settings
        if self.family != HISTORICAL or horizon != 1 or given:
            self._check_count()
        asked = {"level": level, "horizon": horizon, "less_mean": less_mean}
        asked |= {"scenarios": self.n, "rng": self.seed}
        return self._ask(FIGURES, "capital", asked, given, len(self.losses.names))

    def scenarios_of(self, found: gridcop.Capital, given: Stress | None = None) -> Numbers:
        """Those behind a capital. For "historical", that may be each row once."""
        drawn: Numbers = replace(self, n=found.n).scenarios(given).value
        return drawn

    def backtest(self, asked: dict[str, Any]) -> Heard:
        return self._ask(FIGURES, "backtest", asked, None, 4 * len(self.losses.table.losses))

    @property
    def _fit_key(self) -> tuple[Any, ...]:
        losses = self.losses
        return losses.key, losses.weights, losses.settings.volatility, self.family, self.margins

    def _ask(
        self, memory: Memory, method: str, asked: dict[str, Any], given: Stress | None, size: int
    ) -> Heard:
        """The key is made of the very arguments that the model gets, so it can miss none."""
        fit, stress = self.fit(), {"given": given} if given else {}
        key = self._fit_key, method, tuple(asked.items()), tuple((given or {}).items())
        found = memory.recall(key, lambda: getattr(fit.value, method)(**asked, **stress), size)
        unused = f'The family "{HISTORICAL}" takes the rows as they are, with no Pareto tail.'
        idle = (unused,) * ((self.family, self.margins) == (HISTORICAL, "pareto"))
        return Heard(found.value, tuple(dict.fromkeys(idle + fit.doubts + found.doubts)))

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
