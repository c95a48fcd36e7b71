"""What COP_CHECK says of a table of losses, its weights and stress, and of correlations."""

from collections.abc import Callable

import numpy as np

import gridcop

from .._sheet.cells import Block, FormulaError
from .._sheet.correlations import read_correlations
from .._sheet.data import Options
from .._sheet.losses import SheetLosses, read_losses
from .._sheet.per_risk import stress_of, weighted
from . import captions
from .capital import STRESS, VAR_LEVEL, WEIGHTS
from .captions import listed
from .catalogue import as_formula
from .models import HISTORICAL, Model

_MOST_VALUES, _MOST_RISKS = 500_000, 64  # a check should not wait for a larger table's model
_STRESSED_SCENARIOS = 1000


def of_losses(
    block: Block, level: Block | None, given: Block | None, options: Options
) -> list[str]:
    """Nothing, if all of the table is used and nothing is in doubt.

    Doubts are not called warnings, since the table may well be meant for other formulas.
    """

    def check() -> list[str]:
        losses = read_losses(block, "x", options).read()
        used = f"{len(losses.names):,} of the columns ({listed(losses.names)})"
        said = [f"COP_CAPITAL uses {used} and {len(losses.table.losses):,} complete rows."]
        if left_out := captions.left_out(losses, of_fit=True):
            said.append(f"It leaves these out. {' '.join(left_out)}")
        said += _or_failure("COP_CAPITAL", lambda: _capital_doubts(losses, level))
        if given is not None:
            said += _or_failure("COP_SCENARIOS", lambda: _stress_doubts(losses, given))
        return said if len(said) > 1 else []

    return ["As losses:", *said] if (said := _or_failure("COP_CAPITAL", check)) else []


def of_weights(block: Block, weights: Block, options: Options) -> list[str]:
    def check() -> list[str]:
        losses = weighted(read_losses(block, "x", options), WEIGHTS.value(weights))
        pairs = [
            f"{name} {weight:g}" for name, weight in zip(losses.names, losses.weights, strict=True)
        ]
        return [f"As weights, y gives {listed(pairs)}."]

    return _or_failure("With y as its weights, COP_CAPITAL", check)


def of_correlations(block: Block) -> list[str]:
    """Nothing, unless the range is square, with labels on both sides or 1 on its diagonal."""
    try:
        matrix = read_correlations(block, "x")
    except FormulaError:
        return []
    values = matrix.values
    if len(values) < 2 or not (
        (matrix.above and matrix.beside) or np.allclose(values.diagonal(), 1)
    ):
        return []

    def check() -> list[str]:
        gridcop.joint_copula("gaussian", correlation=values)
        return [f"A valid correlation matrix of {len(values):,} risks."]

    return _or_failure("With it as the correlation, COP_REORDER", check)


def _capital_doubts(losses: SheetLosses, level: Block | None) -> list[str]:
    is_small = losses.table.losses.size <= _MOST_VALUES and len(losses.names) <= _MOST_RISKS
    model = Model(losses, "auto" if is_small else HISTORICAL)
    doubts = model.capital(VAR_LEVEL.value(level)).doubts
    return [f"Doubt: {doubt}" for doubt in doubts]


def _stress_doubts(losses: SheetLosses, given: Block) -> list[str]:
    stress = stress_of(losses, STRESS.value(given))
    model = Model(losses, n=_STRESSED_SCENARIOS)
    usual = model.scenarios().doubts
    doubts = [f"Doubt: {d}" for d in model.scenarios(stress).doubts if d not in usual]
    levels = [f"{name} from {low:g} to {high:g}" for name, (low, high) in stress.items()]
    return [f"The stress holds {listed(levels) or 'nothing'}.", *doubts]


def _or_failure(formula: str, check: Callable[[], list[str]]) -> list[str]:
    try:
        with as_formula():
            return check()
    except FormulaError as failure:
        return [f"{formula} gives {failure.error.text}: {failure}"]
