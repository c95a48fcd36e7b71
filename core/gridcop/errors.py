"""What gridcop raises and warns, for callers that tell the causes apart.

Every error here is a `ValueError`. Input of the wrong kind raises a plain `TypeError`.
"""

__all__ = [
    "ConstantInputWarning",
    "LengthMismatchError",
    "MissingValuesError",
    "NoDensityError",
    "NotACopulaError",
    "OptionError",
    "OutOfRangeError",
    "TooFewPairsError",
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
