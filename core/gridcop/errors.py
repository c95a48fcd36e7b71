"""What gridcop raises and warns, for callers that tell the causes apart.

Every error here is a `ValueError`. Input of the wrong kind raises a plain `TypeError`.
"""

import re as _re

__all__ = [
    "ConstantInputWarning",
    "LengthMismatchError",
    "MissingValuesError",
    "NoDensityError",
    "NotACopulaError",
    "OptionError",
    "OutOfRangeError",
    "TooFewPairsError",
    "counted_from_one",
]


class MissingValuesError(ValueError):
    """Values are missing and `nan_policy` is "raise"."""


class LengthMismatchError(ValueError):
    """Columns that should pair up differ in length."""


class TooFewPairsError(ValueError):
    """Too few complete pairs are left to measure."""


class OptionError(ValueError):
    """An option is not one of the valid choices, or not of the right kind."""


class OutOfRangeError(ValueError):
    """A number lies outside its valid range, or past a documented limit."""


class NotACopulaError(ValueError):
    """A matrix, permutation, map or cdf does not describe a copula."""


class NoDensityError(ValueError):
    """A singular copula was asked for its density."""


class ConstantInputWarning(RuntimeWarning):
    """A column is constant, so its dependence on anything is undefined."""


_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_POSITION = r"(?<=\w)\[\d+(?:, \d+)*\]|\b(?:position|[Rr]ow|column) \d+\b"


def counted_from_one(message: str) -> str:
    """A gridcop message with its positions, rows and columns counted from 1, as R and sheets do.

    What is in quotes, such as a column's name, is the caller's own and stays as it is.
    """

    def shift(found: _re.Match[str]) -> str:
        return found[1] or _re.sub(r"\d+", lambda number: str(int(number[0]) + 1), found[0])

    return _re.sub(f"({_QUOTED})|{_POSITION}", shift, message)
