"""Choosing the columns that are risks, or stopping to ask which are."""

import re
from collections import Counter
from collections.abc import Mapping
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from gridcop._data.cells.dates import time_parts
from gridcop._data.cells.grid import CATEGORIES, DATES, EMPTY, NUMBERS, TEXT
from gridcop._data.cells.numerals import CURRENCY_CODES, is_gap
from gridcop._data.cells.profiles import RUN_ROWS, Profile
from gridcop._data.containers import is_from
from gridcop._data.losses import roles
from gridcop._data.losses.request import TableRequest
from gridcop._data.messages import joined, listed, option, sentence, setting
from gridcop.errors import OptionError, OutOfRangeError, TableError

NonRisks = dict[int, str]  # the position of each column that is not a risk, and what it holds

_MOST_NAMED = 3  # doubtful columns in one message
_LABEL_COLUMNS = 30  # allowed beside the risks when the limit is checked
_UNIT = re.compile(
    rf"(?P<currency>(?<![A-Za-z])(?:{CURRENCY_CODES})|[€$£])[ ']?"
    r"(?P<scale>(?i:k|m|mn|mio|bn|000s?|thousands?|millions?))?(?![A-Za-z])"
)
_CURRENCY_OF_SIGN = {"€": "EUR", "$": "USD", "£": "GBP"}


def check_risk_count(request: TableRequest) -> None:
    """Refuse a table that is far past the limit of risks, before its numbers are read."""
    most, source = request.purpose.most_risks, request.source
    if most is None or request.named or source.width <= most + _LABEL_COLUMNS:
        return
    if (count := source.count_numbers()) > most + _LABEL_COLUMNS:
        raise OutOfRangeError(
            f"The table has {count:,} columns of numbers, past the limit of {most:,} for a "
            "copula. Add up similar risks, or transpose it if its rows are the risks."
        )


def candidates(request: TableRequest, keys: list[int]) -> tuple[list[int], NonRisks]:
    """The columns that were named, or else all that hold numbers; and what the others hold.

    `keys` are the columns that say which period or risk a row belongs to, and are in neither.
    """
    source, labels = request.source, request.labels
    for j in request.named:
        if j in keys or j >= source.width or source.content(j) != NUMBERS:
            if source.content(j) == EMPTY:
                held = "has no values"
            elif j in keys:
                held = "says where a row belongs"
            else:
                held = f"holds {source.content(j)}, not amounts"
            raise TableError(
                f"$name {held}. Leave it out of $option.", name=labels.name(j), option="columns"
            )
    if request.named:
        unnamed = sorted(set(range(source.width)) - {*request.named, *keys})
        return request.named, {j: "not named" for j in unnamed if source.has_heading(j)}
    contents = {j: source.content(j) for j in range(labels.size) if j not in keys}
    for j, content in contents.items():
        if content == TEXT and j < source.width and (word := source.commonest_word(j)):
            raise TableError(
                "$name holds some numbers, but more text. If it is a risk, say what its text "
                "means, as in $zero or $missing. If not, name the risks with $columns.",
                name=labels.name(j),
                columns=option("columns"),
                **{name: request.advice(name, word) for name in ("zero", "missing")},
            )
    numeric = [j for j, content in contents.items() if content == NUMBERS and j < source.width]
    taken = set(numeric)
    non_risks = {j: content for j, content in contents.items() if j not in taken}
    if not numeric:
        _refuse_no_risks(request, non_risks)
    return numeric, non_risks


def choose(
    request: TableRequest, numeric: list[int], profile: Profile, non_risks: NonRisks
) -> list[int]:
    """The risks among the columns of numbers. The rest are added to `non_risks`."""
    weights = request.options.weights if request.risk is None else None
    if request.is_plain_array and weights is not None:
        return numeric
    filled = np.flatnonzero(profile.gaps < profile.n).tolist()
    if filled and not request.is_plain_array:
        non_risks |= dict.fromkeys(np.delete(numeric, filled).tolist(), EMPTY)
        profile, numeric = profile.take(filled), [numeric[k] for k in filled]
    names, titles = [*map(request.source.name, numeric)], [*map(request.title, numeric)]
    if request.is_plain_array:  # its columns are known by their places, so none is dropped unasked
        sums = roles.find_sums(names, titles, profile, list(range(len(numeric))))
        certain = {k: roles.ColumnDoubt("sum", f"is {what}") for k, what in sums.non_risks.items()}
        found = roles.Roles({}, certain | sums.doubts)
    else:
        found = roles.find_roles(names, titles, profile)
    non_risks |= {numeric[k]: what for k, what in found.non_risks.items()}
    for j, weight in _weighted(request, weights, numeric).items():
        if non_risks.get(j) in roles.TIMES and weight:
            text = f"$option has a weight for $name, which holds {non_risks[j]}. Make it 0."
            raise OptionError(text, option="weights", name=request.labels.name(j))
        if j in numeric:
            non_risks.pop(j, None)
    if not (risks := [j for j in numeric if j not in non_risks]):
        _refuse_no_risks(request, non_risks)
    if weights is None:
        waived = request.purpose.waived
        if doubts := {numeric[k]: d for k, d in found.doubts.items() if d.kind not in waived}:
            _refuse_doubts(request, risks, doubts)
        if "attribute" not in waived and not request.is_plain_array:
            _refuse_event_list(request, risks, non_risks)
            _check_units(request, risks)
    return risks


def _weighted(request: TableRequest, weights: Any, numeric: list[int]) -> dict[int, Any]:
    """The columns that have a weight of their own, which declares them risks."""
    if isinstance(weights, Mapping) or is_from(weights, "pandas", "Series"):
        return {request.source.find(key, "weights"): weight for key, weight in weights.items()}
    if weights is None or isinstance(weights, Real) or np.size(weights) != len(numeric):
        return {}
    return dict(zip(numeric, np.ravel(weights).tolist(), strict=True))


def _refuse_no_risks(request: TableRequest, non_risks: NonRisks) -> NoReturn:
    held = [sentence(request.title(j), f" ({what})") for j, what in non_risks.items()]
    raise TableError(
        "the table has no column of losses. Left out: $held. If one is a risk, name it with "
        "$option.",
        held=listed(held, 8) if held else "nothing",
        option="columns",
    )


def _refuse_doubts(
    request: TableRequest, risks: list[int], doubts: dict[int, roles.ColumnDoubt]
) -> NoReturn:
    causes: list[str] = [sentence(request.labels.name(j), " ", d.text) for j, d in doubts.items()]
    if len(causes) > _MOST_NAMED:
        others = request.titles([*doubts][_MOST_NAMED:])
        causes[_MOST_NAMED:] = [sentence("also doubtful: ", others)]
    them, undoubted = "it" if len(doubts) == 1 else "them", [j for j in risks if j not in doubts]
    advice = f" To leave {them} out, pass "
    if any(doubt.kind == "probability" for doubt in doubts.values()):
        advice = " Rows cannot be weighted: draw equally likely ones from these first. If they are "
        advice += "equally likely already, pass "
    leave = (advice, request.advice_to_name(undoubted), ".") if undoubted else ()
    keep = [f" To use {them} as losses, pass ", _advice_to_use_all(request, risks), "."]
    if len(undoubted) == 1:  # as in a list of claims
        keep.append(_advice_to_sum(request, undoubted))
    raise TableError(sentence(joined("; ", causes), ".", *leave, *keep))


def _refuse_event_list(request: TableRequest, risks: list[int], non_risks: NonRisks) -> None:
    """Stop if the rows are claims or events, and not periods with one column for each risk.

    A table of risks has its times, and at most one other column of labels.
    """
    source = request.source
    words = [j for j, what in non_risks.items() if what in (TEXT, CATEGORIES)]
    timed = [j for j, what in non_risks.items() if what in roles.TIMES]
    timed += [j for j in words if roles.is_time_name(source.name(j) or "")]
    labels = [j for j, what in non_risks.items() if what == roles.IDENTIFIERS]
    labels = sorted(labels + [j for j in words if j not in timed and _labels_rows(request, j)])
    fields = {"numbers": request.titles(risks, 8), "first": request.advice_to_name(risks[:1])}
    if request.risk is not None:
        if len(risks) > 1:
            text = "$option needs one column of amounts, not $numbers. Name it, as in $first."
            raise TableError(text, option="risk", **fields)
    elif len(labels) > 1:
        raise TableError(
            f"the table has {len(labels)} columns of labels ($labels), so it lists claims or "
            "events, and its numbers ($numbers) need not be losses. Name the risks, as in $first."
            "$by_period",
            labels=request.titles(labels),
            by_period=_advice_to_sum(request, risks[:1]),
            **fields,
        )
    elif len(risks) == 1 and _lists_events(request, non_risks):
        raise TableError(
            "the table has several events in a year. For the capital of one event, pass $first."
            "$by_period",
            by_period=_advice_to_sum(request, risks),
            **fields,
        )
    elif labels and len(risks) > 2 and all(time_parts(source.name(j) or "") for j in risks):
        raise TableError(
            "the columns are periods ($numbers), so the rows may be the risks. If so, transpose "
            "the table. If the columns are the risks, pass $every.",
            every=_advice_to_use_all(request, risks),
            **fields,
        )
    elif labels and timed and len(risks) == 1 and request.options.period is None:
        times, names = (source.cells(j, source.sample_rows) for j in (timed[0], labels[0]))
        pairs = len(set(zip(times, names, strict=True)))
        if 4 * len(set(names)) <= len(names) and 1.5 * len(set(times)) < pairs > 0.95 * len(times):
            raise TableError(
                "the table has a row for each $time and each $risk, so its rows are parts of a "
                "total. To add them up, pass $both. To take each row by itself, pass "
                "$first.",
                time=request.title(timed[0]),
                risk=request.title(labels[0]),
                both=request.advice(
                    "period", request.label(timed[0]), risk=request.label(labels[0])
                ),
                **fields,
            )


def _lists_events(request: TableRequest, non_risks: NonRisks) -> bool:
    """Whether the rows have no date, but a year that repeats unevenly or beside an identifier."""
    source, held = request.source, set(non_risks.values())
    timed = (j for j, what in non_risks.items() if what in (roles.YEARS, roles.PERIODS))
    j = next((j for j in timed if "year" in (source.name(j) or "").lower()), None)
    if request.options.period is not None or j is None or DATES in held:
        return False
    counts = [*Counter(source.cells(j, np.arange(min(source.size, RUN_ROWS)))).values()]
    is_numbered = bool(held & {roles.IDENTIFIERS, roles.ROW_NUMBERS}) and max(counts) > 1
    return is_numbered or len(set(counts[1:-1])) > 2


def _advice_to_sum(request: TableRequest, amounts: list[int]) -> str:
    """A sentence on how to sum by period, if several rows may share one."""
    times, source = request.time_columns, request.source
    if not times or request.options.period is not None:
        return ""
    j = min(times, key=lambda j: "year" not in (source.name(j) or "").lower())
    cells = source.cells(j, np.arange(min(source.size, RUN_ROWS)))
    is_daily = times[j] == DATES and 2 * len({*cells}) > len(cells)
    if not is_daily and len({*cells}) == len(cells):
        return ""
    period = request.advice_to_name(
        amounts, period=[request.label(j), "year"] if is_daily else request.label(j)
    )
    each = "year" if is_daily else request.title(j)
    return sentence(" To add up the rows of each ", each, ", pass ", period, ".")


def _advice_to_use_all(request: TableRequest, risks: list[int]) -> str:
    return setting("weights", 1) if request.purpose.has_weights else request.advice_to_name(risks)


def _check_units(request: TableRequest, risks: list[int]) -> None:
    """Amounts in thousands cannot be added to those in millions, nor euros to yen."""
    scales: dict[str, int] = {}
    currencies: dict[str, int] = {}
    for j in risks:
        heading = " ".join(request.source.headings(j))
        if units := list(_UNIT.finditer(heading)):
            scale = (units[0]["scale"] or "").lower()
            scales.setdefault("k" if "000" in scale else scale[:1].replace("t", "k"), j)
        # A bare currency, or a pair of them, names a risk and not its unit.
        if len(units) == 1 and _UNIT.sub("", heading).strip():
            currency = units[0]["currency"]
            currencies.setdefault(_CURRENCY_OF_SIGN.get(currency, currency), j)
    if len(found := max(scales, currencies, key=len)) > 1:
        raise TableError(
            "$names seem to be in different units, such as thousands and millions, or two "
            "currencies. Pass $option with each risk's factor, such as 1000 or a rate of exchange. "
            "If the units are the same, pass $every.",
            names=request.titles([*found.values()]),
            option="weights",
            every=_advice_to_use_all(request, risks),
        )


def _labels_rows(request: TableRequest, j: int) -> bool:
    """Whether a column of text labels the rows: it is mostly filled, and not constant."""
    source = request.source
    cells = [cell for cell in source.cells(j, source.sample_rows) if cell != ""]
    distinct = sum(not is_gap(str(cell)) for cell in set(cells))
    return distinct > 1 and 2 * len(cells) > len(source.sample_rows)
