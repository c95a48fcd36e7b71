"""Numbers that stand for "no value", such as -999."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridcop._data.messages import sentence, setting
from gridcop.errors import TableError

if TYPE_CHECKING:
    from gridcop._data.cells.settings import Settings


_NINES = re.compile(r"-?9{2,}(\.9+)?")


def repeated_code(values: Any) -> float | None:
    """The number that a column seems to use for "no value", if there is one.

    That is a number of nines, such as -999 or 99.99, which occurs more than once and stands apart:
    it is the only negative value, or it is further from the others than half their range.
    """
    numbers = np.asarray(values, np.float64)
    numbers = numbers[np.isfinite(numbers)]
    for pick in (np.min, np.max):
        rest = numbers
        for _ in range(2):  # one code may lie beyond another
            if not len(rest) or not _is_nines(end := pick(rest)):
                break
            count, rest = np.count_nonzero(rest == end), rest[rest != end]
            repeated = count > 1 and len(rest) > 0
            if repeated and (end < 0 <= rest.min() or np.abs(rest - end).min() > np.ptp(rest) / 2):
                return float(end)
    return None


def extremes(values: NDArray[Any], span: tuple[float, float] | None = None) -> list[float]:
    """The three lowest and three highest values, each twice if it repeats.

    They are all that `repeated_code` needs, so those of a column's chunks can stand in for the
    column. If the column's `span` is given and neither end is all nines, the span is returned.
    """
    found: list[float] = []
    if span is not None and not any(map(_is_nines, span)):
        return list(span)
    if values.dtype.kind not in "iuf":
        return found
    numbers = np.ma.getdata(values)
    left = np.isfinite(numbers) & ~np.ma.getmaskarray(values)
    for pick in (np.min, np.max) * 3:
        if left.any():
            end = pick(numbers, where=left, initial=numbers[left.argmax()])
            same = left & (numbers == end)
            written = _as_float32_text(float(end)) if _is_nines(float(end)) else ""
            found += [float(written or end)] * min(int(np.count_nonzero(same)), 2)
            left &= ~same
    return found


def refuse_code(
    name: str,
    ends: list[float],
    settings: "Settings",
    advice: Callable[[str, Any], str] = setting,
    verb: str = "repeats",
) -> None:
    """Stop at a code until the user says what it is. `ends` are the column's `extremes`.

    `advice` spells an option with its value.
    """
    kept = settings.numbers("keep")
    if (code := repeated_code([end for end in ends if end not in kept])) is None:
        return
    value = int(code) if code.is_integer() else code
    raise TableError(
        sentence(
            *(name, f" {verb} {value}, far from its other values. If that stands for no value, "),
            *("pass ", advice("missing", value), "; for zero, ", advice("zero", value)),
            *("; for a true number, ", advice("keep", value), "."),
        )
    )


def _is_nines(value: float) -> bool:
    return bool(_NINES.fullmatch(f"{value:.15g}") or _NINES.fullmatch(_as_float32_text(value)))


def _as_float32_text(value: float) -> str:
    """A value that was stored in 32 bits, as it was written: -99.99."""
    return str(np.float32(value)) if abs(value) < 1e6 and np.float32(value) == float(value) else ""
