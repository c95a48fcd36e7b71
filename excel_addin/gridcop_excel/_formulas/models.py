"""From a table of losses to its copula, scenarios and capital. Each step is done once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import gridcop
from gridcop.frontend import DEFAULT_SCENARIOS, DEFAULT_SEED, named_margins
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
    margins: str = "empirical"
    n: Any = DEFAULT_SCENARIOS
    seed: Any = DEFAULT_SEED

    @property
    def key(self) -> tuple[Any, ...]:
        return self.losses.key, self.family, self.margins, self.n, self.seed

    def copula(self) -> Heard:
        losses = self.losses
        check_several(losses)
        return FITS.recall(
            (losses.key, self.family),
            lambda: gridcop.fit_copula(losses.table, self.family),
            losses.table.losses.size,
        )

    def scenarios(self, given: Stress | None = None) -> Heard:
        losses = self.losses
        if self.family == HISTORICAL:
            unused = f'The family "{HISTORICAL}" takes the rows as they are, with no Pareto tail.'
            return Heard(complete_rows(losses), (unused,) * (self.margins == "pareto"))
        self._check_count()
        copula = self.copula()

        def simulate() -> Any:
            margins = named_margins(losses.table, self.margins)
            return gridcop.simulate(copula.value, margins, self.n, given=given, rng=self.seed)

        key = self.key, tuple(sorted((given or {}).items()))
        drawn = SCENARIOS.recall(key, simulate, int(self.n) * len(losses.names))
        return Heard(drawn.value, copula.doubts + drawn.doubts)

    def capital(self, level: float) -> Heard:
        weights = self.losses.weights

        def compute() -> Any:
            scenarios = self.scenarios()
            table = self.losses.labelled(scenarios.value)
            return gridcop.capital(table, level, weights=weights), scenarios.doubts

        found = FIGURES.recall((self.key, level, weights), compute, len(self.losses.names))
        result, doubts = found.value
        return Heard(result, tuple(dict.fromkeys([*doubts, *found.doubts])))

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
