"""What gridcop raises and warns, for callers that tell the causes apart.

Every error here is a `ValueError`. Input of the wrong kind raises a plain `TypeError`. The
`fields` of an error or warning hold what its message speaks of, such as the `option` and its
`value`.
"""

import typing as _typing

from gridcop import _wording


class Message(str):
    """A text in Python's terms that remembers the template and the fields it was made from.

    Parameters
    ----------
    template : str
        The text, with ``$name`` in the place of each field.
    **fields : object
        What the text speaks of. One that is itself a `Message` keeps its own fields.

    Examples
    --------
    >>> message = gridcop.errors.Message("$option is $value.", option="kappa", value=2)
    >>> message, message.fields["option"]
    ('kappa is 2.', 'kappa')
    """

    template: str
    fields: dict[str, _typing.Any]

    def __new__(cls, template: str, **fields: _typing.Any) -> "Message":
        message = super().__new__(cls, _wording.Wording().fill(template, fields))
        message.template, message.fields = template, fields
        return message


class _WithFields(Exception):
    """Takes a plain text, or the template and fields of a `Message`."""

    def __init__(self, *args: _typing.Any, **fields: _typing.Any) -> None:
        super().__init__(*([Message(*args, **fields)] if fields else args))
        self.fields: dict[str, _typing.Any] = fields

    def __str__(self) -> str:
        return _wording.escaped_lines(super().__str__())


class MissingValuesError(_WithFields, ValueError):
    """Values are missing and `nan_policy` is "raise"."""


class LengthMismatchError(_WithFields, ValueError):
    """Columns that should pair up differ in length."""


class TooFewPairsError(_WithFields, ValueError):
    """Too few complete pairs are left to measure."""


class OptionError(_WithFields, ValueError):
    """An option is not one of the valid choices, or not of the right kind."""


class OutOfRangeError(_WithFields, ValueError):
    """A number lies outside its valid range, or past a documented limit."""


class TableError(_WithFields, ValueError):
    """A table or a file cannot be read, or not without guessing. The message names the way out."""


class NotACopulaError(_WithFields, ValueError):
    """A matrix, permutation, map or cdf does not describe a copula."""


class NoDensityError(_WithFields, ValueError):
    """A singular copula was asked for its density."""


class ConstantInputWarning(_WithFields, RuntimeWarning):
    """A column is constant, so its dependence on anything is undefined."""


class DoubtfulResultWarning(_WithFields, UserWarning):
    """A result is computed as defined, but may well not mean what it seems to."""


__all__ = [name for name in dir() if not name.startswith("_")]
