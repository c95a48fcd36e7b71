"""What a front end needs besides the measures and copulas. Analyses need none of it.

What needs more than the standard library loads on first use. So a front end
can still print its help, or diagnose an installation, when numba does not load.
"""

import importlib as _importlib
import re as _re
import typing as _typing

from gridcop._cli.shell import Command
from gridcop._data.cells.numerals import is_missing, readings
from gridcop._files.writing import check_not_input, write_whole

if _typing.TYPE_CHECKING:
    from gridcop._data.categories import are_categories
    from gridcop._data.cells.ranges import Layout, SheetCells, data_rows
    from gridcop._data.codes import repeated_code
    from gridcop._data.related_columns import total_column
    from gridcop._inference.series import warn_of_series
    from gridcop._measures.table import MEASURE_TABLE, MEASURES, METHODS, tail_level
    from gridcop._model.model import DEFAULT_SCENARIOS, DEFAULT_SEED
    from gridcop._model.storing import JOINT_FAMILIES, as_data, from_data
    from gridcop._risk.margins import MARGINS, named_margins
    from gridcop._risk.tables import weighted_table
    from gridcop._runtime.warmup import warm_up
    from gridcop.copulas.foreign import measure_of_cdf
    from gridcop.copulas.table import FAMILY_TABLE

__all__ = [
    "Command",
    "check_not_input",
    "counted_from_one",
    "is_missing",
    "readings",
    "write_whole",
]
__all__ += ["FAMILY_TABLE", "MEASURES", "MEASURE_TABLE", "METHODS", "measure_of_cdf", "warm_up"]
__all__ += ["are_categories", "repeated_code", "tail_level", "warn_of_series"]
__all__ += ["DEFAULT_SCENARIOS", "DEFAULT_SEED", "JOINT_FAMILIES", "MARGINS", "total_column"]
__all__ += ["as_data", "from_data", "named_margins"]
__all__ += ["Layout", "SheetCells", "data_rows", "weighted_table"]

_HOMES = {
    **dict.fromkeys(("MEASURES", "MEASURE_TABLE", "METHODS", "tail_level"), "_measures.table"),
    **dict.fromkeys(("DEFAULT_SCENARIOS", "DEFAULT_SEED"), "_model.model"),
    **dict.fromkeys(("MARGINS", "named_margins"), "_risk.margins"),
    **dict.fromkeys(("JOINT_FAMILIES", "as_data", "from_data"), "_model.storing"),
    "total_column": "_data.related_columns",
    **dict.fromkeys(("SheetCells", "Layout", "data_rows"), "_data.cells.ranges"),
    "weighted_table": "_risk.tables",
    "FAMILY_TABLE": "copulas.table",
    "measure_of_cdf": "copulas.foreign",
    "are_categories": "_data.categories",
    "repeated_code": "_data.codes",
    "warn_of_series": "_inference.series",
    "warm_up": "_runtime.warmup",
}

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_POSITION = r"(?<=\w)\[\d+(?:, \d+)*\]|\b(?:position|[Rr]ow|column) \d+\b"


def counted_from_one(message: str) -> str:
    """A gridcop message with its positions, rows and columns counted from 1, as R and sheets do.

    What is in quotes, such as a column's name, is the caller's own and stays as it is. This is for
    a bare text. Given the error itself, `gridcop.errors.Wording` does the same from its fields.

    Parameters
    ----------
    message : str
        The text of an error or a warning.

    Returns
    -------
    str
        The text with each position raised by 1.

    Examples
    --------
    >>> gridcop.frontend.counted_from_one("mass[0, 2] is -1")
    'mass[1, 3] is -1'
    """

    def shift(found: _re.Match[str]) -> str:
        return found[1] or _re.sub(r"\d+", lambda number: str(int(number[0]) + 1), found[0])

    return _re.sub(f"({_QUOTED})|{_POSITION}", shift, message)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"gridcop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
