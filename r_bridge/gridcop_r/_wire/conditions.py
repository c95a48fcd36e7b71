"""The core's errors and warnings, in R's words."""

import re

from gridcop import errors
from gridcop.frontend import counted_from_one

_CLASSES: dict[type, str] = {
    errors.MissingValuesError: "gridcop_missing_values",
    errors.LengthMismatchError: "gridcop_length_mismatch",
    errors.TooFewPairsError: "gridcop_too_few_pairs",
    errors.OptionError: "gridcop_bad_option",
    errors.OutOfRangeError: "gridcop_out_of_range",
    errors.NotACopulaError: "gridcop_not_a_copula",
    errors.NoDensityError: "gridcop_no_density",
    errors.ConstantInputWarning: "gridcop_constant_input",
    TypeError: "gridcop_bad_type",
}

_WORDS = {
    'nan_policy="omit"': "na.rm = TRUE",
    "balance=True": "balance = TRUE",
    "kappa=": "kappa = ",
    "K or (m, n)": "K or c(m, n)",
    "Use cdf or sample": "Use pCopula or rCopula",
    "approximate it by a Checkerboard": "approximateCopula",
    "Checkerboard.fit": "fitGridCopula",
    "CheckMin.fit": "fitGridCopula",
    "CheckW.fit": "fitGridCopula",
    "Bernstein.fit": "fitGridCopula",
    "max_drivers": "maxDrivers",
    "rng": "seed",
    "True": "TRUE",
    "False": "FALSE",
    "None": "NULL",
    "nan": "NA",
    "inf": "Inf",
}
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_PHRASE = "|".join(rf"\b{re.escape(word)}" + r"\b" * word[-1].isalpha() for word in _WORDS)
_NUMBERS = r"array\(\[(?P<items>[^\]]*)\][^)]*\)"
_STRINGS = rf"(?<=not )\[(?P<strings>{_QUOTED}(?:, {_QUOTED})*)\]"
_PYTHON = re.compile(f"{_QUOTED}|{_NUMBERS}|{_STRINGS}|{_PHRASE}")


def describe(condition: BaseException | str) -> dict[str, str | None]:
    """The message and the R class, if it has one of its own, of an error or a warning."""
    message = str(condition)
    if isinstance(condition, MemoryError):
        message = f"There is not enough memory. {message}".strip()
    elif not isinstance(condition, ValueError | TypeError | Warning | str):
        message = f"{type(condition).__name__}: {message}"
    own = (name for kind, name in _CLASSES.items() if isinstance(condition, kind))
    return {"message": _in_r_words(counted_from_one(message)), "class": next(own, None)}


def _in_r_words(message: str) -> str:
    def translate(found: re.Match[str]) -> str:
        if found["items"] is not None:
            items = (item.strip().removesuffix(".") for item in found["items"].split(","))
            return f"c({_in_r_words(', '.join(items))})"
        if found["strings"] is not None:
            return f"c({found['strings']})"
        return _WORDS.get(found[0], found[0])

    return _PYTHON.sub(translate, message)
