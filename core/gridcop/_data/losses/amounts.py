"""What a table's amounts and blanks mean: losses, returns or prices, and zero or not known.

Each check stops the reading where the user has not said, and the table suggests something other
than complete losses.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from gridcop._data.cells.dates import as_times
from gridcop._data.cells.grid import DATES, Rows
from gridcop._data.cells.numerals import Cell
from gridcop._data.cells.profiles import RUN_ROWS, Profile
from gridcop._data.losses.parts import rows_with_gap
from gridcop._data.losses.request import BLANKS, TableRequest
from gridcop._data.losses.risks import NonRisks
from gridcop._data.losses.roles import TIMES
from gridcop._data.messages import sentence, setting
from gridcop._data.missing_codes import refuse_code
from gridcop.errors import MissingValuesError, OutOfRangeError, TableError
from gridcop.kernels.compiling import Matrix

_FEWEST = 8  # rows, so that chance does not make a pattern
_MATERIAL_SHARE = 0.1  # of a column's non-zero values; with fewer, a sign is an exception
_FEW_GAPS = 0.02  # the share of rows that may be skipped for a gap without asking
_PRICE_MOVE = 0.12  # a price seldom moves by a larger share from one row to the next
_CODE_FACTOR = 10  # a negative code is at least this many times the largest loss
_DATED_ROWS = 128  # rows that are put in order of date, to see whether they are prices
_GAINS = re.compile(r"(?i)(?<![a-z])(returns?|ret|p ?[&n] ?l|profit|gain|result)(?![a-z])")
_INCOME = re.compile(r"(?i)(?<![a-z])(fees?|income|carry|interest|dividends?)(?![a-z])")
_PRICES = re.compile(r"(?i)(?<![a-z])(price|close|nav)(?![a-z])")


def check_numbers(request: TableRequest, risks: list[int], profile: Profile) -> None:
    """Stop at a code for no value, and at an infinite amount."""
    for j, seen in zip(risks, profile.ends, strict=True):
        # Among losses that are far smaller, once is enough to show a negative code.
        low, *rest = sorted(set(seen)) or [0]
        is_far = bool(rest) and rest[0] >= 0 and low <= min(-999, -_CODE_FACTOR * rest[-1])
        is_once = is_far and seen.count(low) < 2
        ends, verb = ([*seen, low], "holds") if is_once else (seen, "repeats")
        refuse_code(request.labels.name(j), ends, request.source.settings, request.advice, verb)
    if profile.infinite:
        raise OutOfRangeError(
            "$name is infinite on $row. Losses must be finite.",
            name=request.labels.name(risks[profile.infinite[1]]),
            row=request.parts.place(profile.infinite[0]),
        )


def check_signs(request: TableRequest, risks: list[int], rows: Matrix, non_risks: NonRisks) -> None:
    """Stop if the amounts have both signs, or are negative."""
    purpose, names = request.purpose, [request.source.name(j) or "" for j in risks]
    ways = "If gains are positive, as in returns, pass $returns. If losses are, pass $losses."
    # Scenarios have no column of dates: a table with one is history, and may well be returns.
    is_history = any(j < request.source.width and what == DATES for j, what in non_risks.items())
    has_weights = purpose.has_weights and request.options.weights is not None
    below, above = (rows < 0).sum(axis=0), (rows > 0).sum(axis=0)
    if not below.any():
        return
    if ("signs" not in purpose.waived or is_history) and _has_both_signs(rows, below, above, names):
        cause = "the amounts have both signs, and nothing shows which is the loss."
    elif "negative" in purpose.waived or has_weights or len(rows) < _FEWEST:
        return
    elif (above < _MATERIAL_SHARE * below).sum() == np.count_nonzero(above + below):
        cause = "the amounts are negative, which means gains."
    else:
        return
    kinds = ("returns", "losses")
    raise TableError(f"{cause} {ways}", **{kind: request.advice("values", kind) for kind in kinds})


def _has_both_signs(
    rows: Matrix, below: NDArray[np.intp], above: NDArray[np.intp], names: list[str]
) -> bool:
    """Whether no column shows which sign is a loss. Tiny columns and income do not count."""
    both = (np.minimum(below, above) >= _MATERIAL_SHARE * (below + above)) & (below > 0)
    named = np.array([bool(_GAINS.search(name)) for name in names])
    if named.all() or ((named & both).any() and 2 * both.sum() >= len(both)):
        return True
    with np.errstate(over="ignore"):
        sizes = np.abs(np.nan_to_num(rows)).sum(axis=0)
    sizes[~both & np.array([bool(_INCOME.search(name)) for name in names])] = 0
    is_most = 2 * both.sum() > np.count_nonzero(sizes)
    return bool(is_most and sizes[~both].max(initial=0) < _MATERIAL_SHARE * sizes[both].mean())


def check_prices(
    request: TableRequest, risks: list[int], profile: Profile, non_risks: NonRisks
) -> None:
    """Stop if the amounts look like prices."""
    if (profile.rows <= 0).any(axis=0).all():
        return
    step = len(profile.rows) // _DATED_ROWS + 1
    some = slice(_DATED_ROWS) if len(profile.rows) < profile.n else slice(None, None, step)
    rows, source = profile.rows[some], request.source
    dates = next((j for j, what in non_risks.items() if what == DATES), None)
    if dates is not None and not request.parts.lazy:
        cells = source.cells(dates, request.parts.source_rows(profile.positions[some]))
        with suppress(TableError):  # dates that can be read two ways
            rows = rows[_by_date(cells, source.settings.date_order)]
    dated = any(what in TIMES for what in non_risks.values())
    found = are_like_prices(rows, [source.name(j) or "" for j in risks], dated)
    prices = [j for j, is_price in zip(risks, found, strict=True) if is_price]
    are_risks_named = request.named or request.options.weights is not None
    if prices and (2 * len(prices) >= len(risks) or not are_risks_named):
        refuse_prices(request, prices, [j for j in risks if j not in prices])


def _by_date(cells: Sequence[Cell], order: str | None) -> Rows | slice:
    """The rows by date. A few of them show that most tables are in order already."""
    if all(isinstance(cell, Real) for cell in cells):
        return np.argsort(np.array(cells), kind="stable")
    few = as_times(cells[:: len(cells) // _FEWEST + 1], order)
    if (few[1:] > few[:-1]).all() or (few[1:] < few[:-1]).all() or np.isnat(few).any():
        return slice(None)
    return np.argsort(as_times(cells, order), kind="stable")


def are_like_prices(rows: Matrix, names: Sequence[str], dated: bool) -> NDArray[np.bool_]:
    """Which columns are like prices: positive, and close to their value in the row before.

    Without dates, a table that is sorted by size looks the same, and is passed over.
    """
    autocorrelation = np.zeros(rows.shape[1])
    with np.errstate(all="ignore"):
        steps = np.diff(np.c_[rows, np.nansum(rows, axis=1)], axis=0)
        if not dated and ((steps > 0).any(axis=0) != (steps < 0).any(axis=0)).any():
            return autocorrelation > 0
        for j in np.flatnonzero(~(rows <= 0).any(axis=0)).tolist():
            logs = np.log(rows[~np.isnan(rows[:, j]), j])
            moves = np.abs(np.diff(logs))
            mostly_small = 2 * (moves < _PRICE_MOVE).sum() > len(moves)
            if len(logs) >= _FEWEST and mostly_small and 4 * np.count_nonzero(moves) > len(moves):
                autocorrelation[j] = (
                    1 if _PRICES.search(names[j]) else 1 - np.mean(moves**2) / (2 * logs.var())
                )
    # About four standard errors, in one column or in the mean of all.
    least = max(0.7, min(4 / max(len(rows), 1) ** 0.5, 0.9))
    together = autocorrelation.all() and autocorrelation.mean() > max(0.5, 3.5 / rows.size**0.5)
    return (autocorrelation > least) | together


def refuse_prices(request: TableRequest, prices: list[int], rest: list[int]) -> None:
    text = "$names $move little from row to row, like prices or balances. If the table holds "
    text += "prices, pass $prices. If it holds losses, pass $losses."
    raise TableError(
        text + " To use only the other columns, pass $rest." * bool(rest),
        names=request.titles(prices),
        move="moves" if len(prices) == 1 else "move",
        rest=request.advice_to_name(rest),
        **{kind: request.advice("values", kind) for kind in ("prices", "losses")},
    )


def relative_falls(
    request: TableRequest, prices: Matrix, titles: list[str], rows: Rows | None = None
) -> Matrix:
    """Each price's relative fall from the one before. `rows` are where they stand in the table."""
    for row, k in np.argwhere(prices <= 0)[:1].tolist():
        raise OutOfRangeError(
            f"$name is {prices[row, k]:.15g}$where, but prices must be positive. If that stands "
            "for no price, pass $missing.",
            name=titles[k],
            where="" if rows is None else sentence(" on ", request.parts.place(int(rows[row]))),
            missing=setting("missing", f"{prices[row, k]:.15g}"),
        )
    return 1 - prices[1:] / prices[:-1]


def check_blanks(
    request: TableRequest, risks: list[int], profile: Profile, blank_rows: int
) -> None:
    """Stop if blanks may mean no loss. `blank_rows` were left out, but may be such periods."""
    parts, gapped = request.parts, np.flatnonzero(profile.gaps).tolist()
    ways = "If a blank means no loss, pass $zero. If the loss is not known, pass $missing."
    if gapped and not request.purpose.takes_gaps:
        row, k = min((parts.rows_where(partial(rows_with_gap, risks, k))[0], k) for k in gapped)
        raise MissingValuesError(
            f"$name has a missing value at position $position. {ways}",
            name=request.labels.name(risks[k]),
            position=parts.position(int(row)),
            **{kind: request.advice("blanks", kind) for kind in BLANKS},
        )
    if (source := request.source).settings.missing:  # those cells are no blanks
        blank = {k: "" in source.cells(risks[k], source.sample_rows) for k in gapped}
        gapped = [k for k in gapped if blank[k]]
    drops_rows = request.options.period is None and request.purpose.needs_whole_rows
    if gapped and drops_rows and (worst := _gap_in_largest_row(profile)):
        raise TableError(
            f"$name is blank on $row, which holds one of the largest losses. {ways}",
            name=request.labels.name(risks[worst[1]]),
            row=parts.place(worst[0]),
            **{kind: request.advice("blanks", kind) for kind in BLANKS},
        )
    if request.options.period is None:  # otherwise even one gap spoils a whole period
        if not drops_rows and profile.n < _FEWEST:  # margins of unequal lengths
            return
        gapped = [k for k in gapped if _may_be_zeros(profile.rows[:, k], profile.n)]
        if len(risks) == 1 and blank_rows and not (profile.rows <= 0).any():
            gapped = [0]
        if profile.gaps[gapped].sum() + blank_rows <= max(1, _FEW_GAPS * profile.n):
            return
    if gapped:
        k = max(gapped, key=profile.gaps.__getitem__)
        counts = f"{profile.gaps[k] + blank_rows:,} of {profile.n + blank_rows:,} rows"
        raise TableError(
            f"$name is blank in {counts}. {ways}",
            name=request.labels.name(risks[k]),
            **{kind: request.advice("blanks", kind) for kind in BLANKS},
        )


def _gap_in_largest_row(profile: Profile) -> tuple[int, int] | None:
    """The row and column of a gap, if the rest of its row far exceeds every complete row."""
    rows = np.vstack([profile.rows, profile.large])
    at = [*profile.positions, *profile.large_positions]
    totals, gaps = np.nansum(rows, axis=1), np.isnan(rows)
    k, whole = int(totals.argmax()), totals[~gaps.any(axis=1)]
    is_worst = len(whole) >= _FEWEST and totals[k] > 1.5 * whole.max() > 0
    return (int(at[k]), int(gaps[k].argmax())) if is_worst else None


def _may_be_zeros(column: NDArray[np.float64], n: int) -> bool:
    """Whether blanks may be zeros: not if the column writes 0, or starts late or ends early."""
    present = np.flatnonzero(~np.isnan(column))
    touches = len(present) >= _FEWEST and (present[0] == 0 or present[-1] == len(column) - 1)
    unbroken = touches and len(present) == present[-1] - present[0] + 1
    shown = len(column) == n or len(column) - len(present) > RUN_ROWS // 100
    one_sign = not ((column > 0).any() and (column < 0).any())
    return shown and one_sign and not unbroken and not (column == 0).any()
