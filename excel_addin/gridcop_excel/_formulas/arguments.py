"""The arguments that several functions share."""

from dataclasses import replace
from typing import Any

from gridcop._frontend import FAMILY_TABLE, MEASURES, METHODS

from .._sheet.data import ROW_OPTIONS, read_column, read_table
from .._sheet.explaining import read_explaining
from .._sheet.options import options_reader, read_matrix, read_number, word_reader
from .catalogue import Argument


def choice(name: str, lead: str, choices: dict[str, Any], default: str | None = None) -> Argument:
    """An optional word. With no default word, its value is None when it is left out."""
    listed = ", ".join(f'"{word}"' + " (default)" * (word == default) for word in choices)
    value = None if default is None else choices[default]
    return Argument(name, f"{lead}: {listed}.", word_reader(choices), value)


def words(*choices: str) -> dict[str, str]:
    return {word: word for word in choices}


X = Argument("x", "The explaining variable: one column or row.", read_column, is_data=True)
Y = Argument("y", "The explained variable, with as many cells as x.", read_column, is_data=True)
XS = Argument(
    "x", "The explaining variables: one column or row, or a table.", read_explaining, is_data=True
)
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
MASS = Argument(
    "mass", "A mass matrix, as from COP_FIT: rows are strips of u, columns of v.", read_matrix
)

METHOD = choice("method", "The estimator of xi", words(*METHODS), "auto")
MEASURE = choice("measure", "The measure", words(*MEASURES), "xi")
FAMILY = choice(
    "family",
    "How the mass lies within cells",
    {name: family.cls for name, family in FAMILY_TABLE.items() if family.kind == "grid"},
    "checkerboard",
)
SEED = Argument(
    "seed", "A whole number from 0. The same seed always gives the same result.", read_number
)
GIVEN = replace(XS, name="given", help="What is known already: one column or row, or a table.")
LEVEL = Argument(
    "level",
    "The share of the data that counts as the tail, such as 0.05, or a confidence level, such as "
    "0.95 for the same share. By default 1 over the square root of the number of pairs.",
    read_number,
    None,
)
