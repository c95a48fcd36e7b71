"""Checks of the options that public functions share."""

import math
import numbers
from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from gridcop.errors import OptionError, OutOfRangeError
from gridcop.limits import MAX_PAIRWISE_COLUMNS, MAX_RESOLUTION


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not (isinstance(value, str) and value in choices):
        listed = ", ".join(f'"{choice}"' for choice in choices)
        raise option_error(name, f"be one of {listed}", value)
    return value


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise option_error(name, "be true or false", value)
    return bool(value)


def check_number(name: str, value: Any) -> float:
    if type(value) is float and value == value:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise option_error(name, "be a number", value)
    try:
        return float(value)
    except OverflowError:
        raise OutOfRangeError("$option is too large.", option=name) from None


def check_whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    """A whole number in a range. 4.0 counts, since R and spreadsheets pass numbers as floats."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not _is_whole(value):
        raise option_error(name, "be a whole number", value)
    whole = int(value)  # type: ignore[call-overload]
    if whole < least:
        raise option_error(name, f"be at least {least}", whole, OutOfRangeError)
    if most is not None and whole > most:
        raise OutOfRangeError(f"$option is {whole:,}, past the limit of {most:,}.", option=name)
    return whole


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral) or (math.isfinite(value) and value == int(value))


def option_error(option: str, need: str, value: Any, kind: Any = OptionError) -> ValueError:
    """The error for an option with a bad value. `need` follows the word "must"."""
    return kind(f"$option must {need}, not $value.", option=option, value=value)


def check_level(level: Any) -> float:
    value = check_number("level", level)
    if not 0 < value < 1:
        raise option_error("level", "lie strictly between 0 and 1", value, OutOfRangeError)
    return value


def check_rng(rng: Any) -> np.random.Generator:
    if isinstance(rng, numbers.Real):
        rng = check_whole("rng", rng, 0)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        text = "$option must be a seed, a numpy Generator or $choices, not $value."
        raise OptionError(text, option="rng", choices=[None], value=rng) from None


def check_matrix_size(columns: int) -> None:
    if columns > MAX_PAIRWISE_COLUMNS:
        raise OutOfRangeError(
            f"The table has {columns:,} columns, past the limit of {MAX_PAIRWISE_COLUMNS:,} for a "
            "pairwise matrix. Choose fewer, or transpose it if its rows are the variables."
        )


def check_shape(resolution: Any) -> tuple[int, int]:
    """A resolution K or (m, n), as (m, n)."""
    sides = list(resolution) if np.ndim(resolution) == 1 else [resolution] * 2
    if len(sides) != 2:
        raise option_error("resolution", "be one number or two", resolution)
    m, n = (check_whole("resolution", side, 1, MAX_RESOLUTION) for side in sides)
    return m, n


@lru_cache(maxsize=256)
def default_resolution(n: int, kappa: float = 1 / 3) -> int:
    """The side of the grid for n pairs: floor(n ** kappa), and at least 2."""
    size = whole_power(n, kappa)
    if size > MAX_RESOLUTION:
        raise OutOfRangeError(
            f"$setting gives {n:,} pairs a resolution of {size:,}, past the limit of "
            f"{MAX_RESOLUTION:,}. Lower kappa, or set resolution.",
            setting=("kappa", round(kappa, 6)),
        )
    return max(2, size)


def whole_power(n: int, kappa: float) -> int:
    """floor(n ** kappa), exactly: 1000 ** (1 / 3) is 9.999... in floating point."""
    power = n**kappa
    size, nearest = math.floor(power), round(power)
    exponent = Fraction(kappa).limit_denominator(1000)
    if math.isclose(power, nearest) and math.isclose(exponent, kappa, rel_tol=1e-15):
        size = nearest - (nearest**exponent.denominator > n**exponent.numerator)
    return int(size)
