"""The arguments that formulas in several files share. The function wizard shows their help."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gridcop._frontend import FAMILY_TABLE, FAMILY_TITLES, MEASURES, METHODS

from .._sheet.areas import read_area
from .._sheet.losses import read_losses, read_stress
from .._sheet.observations import ROW_OPTIONS, read_column, read_explanatory, read_table
from .._sheet.options import ALL_OPTIONS, TABLE_OPTIONS, options_reader, read_number, word_reader
from .catalogue import Argument

DEFAULT_LEVEL = 0.995


def choice(name: str, lead: str, choices: dict[str, Any], default: str | None = None) -> Argument:
    """An optional word. With no default word, its value is None when it is left out."""
    listed = ", ".join(f'"{word}"' + " (default)" * (word == default) for word in choices)
    value = None if default is None else choices[default]
    return Argument(name, f"{lead}: {listed}.", word_reader(choices), value)


def words(*choices: str) -> dict[str, str]:
    return {word: word for word in choices}


def family_names(families: Iterable[str]) -> dict[str, str]:
    """Each word that a user may type for these joint families, with the family that it means."""
    return {
        word: name
        for name in families
        for word in (name, FAMILY_TITLES[name], *getattr(FAMILY_TABLE.get(name), "aliases", ()))
    }


# Observations, and how they are measured.
X = Argument("x", "The explaining variable: one column or row.", read_column, is_data=True)
Y = Argument("y", "The explained variable, with as many cells as x.", read_column, is_data=True)
XS = Argument(
    "x", "The explaining variables: one column or row, or a table.", read_explanatory, is_data=True
)
GIVEN = replace(XS, name="given", help="What is known already: one column or row, or a table.")
TABLE = Argument(
    "table", "One variable to a column, with or without headers.", read_table, is_data=True
)
OPTIONS = Argument(
    "options",
    'What a doubted number is: "missing=-999", "zero=-999", or "keep=-999" for a true one. Also '
    '"header_row=N" and "last_row=N". Part several by semicolons.',
    options_reader(ROW_OPTIONS),
    None,
)
METHOD = choice("method", "The estimator of xi", words(*METHODS), "auto")
MEASURE = choice("measure", "The measure", words(*MEASURES), "xi")
TAIL_LEVEL = Argument(
    "level",
    "The share of the data that counts as the tail, such as 0.05, or a confidence level, such as "
    "0.95 for the same share. By default 1 over the square root of the number of pairs.",
    read_number,
    None,
)

# A table of losses, and what is asked of it.
LOSSES = Argument(
    "table",
    "Losses, one risk to a column, with or without headers. Text, dates and totals are left out.",
    read_losses,
    is_data=True,
)
LOSS_OPTIONS = Argument(
    "options",
    'How to read a doubtful table, such as "columns=Motor,Fire", "values=returns", "blanks=zero" '
    'or "period=year; risk=Line". COP_CAPITAL says what it needs.',
    options_reader(TABLE_OPTIONS),
    None,
)
MODEL_OPTIONS = Argument(
    "options",
    'Such as "horizon=year; less_mean=true", "horizon=10" for 10 rows, or "volatility=0.94". Also '
    'how to read a doubtful table, such as "values=returns". This text may follow any argument.',
    options_reader(ALL_OPTIONS),
    None,
)
VAR_LEVEL = Argument(
    "level", f"The level of the VaR. By default {DEFAULT_LEVEL}.", read_number, DEFAULT_LEVEL
)
WEIGHTS = Argument(
    "weights",
    "What each risk is multiplied by: one number for all, or a row or column with a number for "
    "each risk used, or for each column of the table. Weights say that doubtful columns are meant.",
    lambda block, name: read_area(block, name).refuse_faults(),
    None,
)
STRESS = Argument(
    "given",
    "A stress test: rows of a header or the word total, a low and a high quantile level. Or the "
    "two levels of every risk, in two rows or two columns. A blank is free.",
    read_stress,
    None,
)

# Random draws.
DRAWS = Argument("n", "The number of scenarios.", read_number)
SEED = Argument(
    "seed", "A whole number from 0. The same seed always gives the same result.", read_number
)
FIXED_SEED = replace(SEED, help=f"{SEED.help} By default 0.", default=0)
DF = Argument("df", "Degrees of freedom, for t alone.", read_number, None)
