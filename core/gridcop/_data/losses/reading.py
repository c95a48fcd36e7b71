"""Reading a table of losses, for every front end.

The user's options come first. Rows and columns that are certainly not losses are left out and
listed. A doubtful one raises an error, which names the option that settles it.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridcop._data.cells.data_rows import BLANK, refuse_rows
from gridcop._data.cells.grid import EMPTY, NUMBERS, TEXT, Rows
from gridcop._data.cells.profiles import Profile
from gridcop._data.cells.settings import Settings
from gridcop._data.cells.summary_rows import SUMMARY, TotalRows, find_total_rows
from gridcop._data.losses import amounts, long_tables, risks, roles, row_times
from gridcop._data.losses.parts import KeptRows, Parts, rows_with_gap
from gridcop._data.losses.request import LossOptions, Purpose, TableRequest
from gridcop._data.losses.sources import FrameSource, Source
from gridcop._data.messages import place, sentence
from gridcop.errors import Message, TableError, TooFewPairsError
from gridcop.kernels.compiling import Matrix
from gridcop.records import LeftOut, LossTable

# A study may pass a million simulated arrays, and none must be refused by chance.
_ARRAY_CHANCE_FACTOR = 1e-4
_NOTES = {
    "returns": "The amounts are gains, so each loss is one with its sign turned.",
    "prices": "The amounts are prices, so each loss is the relative fall from the row before.",
}


class _Losses(NamedTuple):
    """`values` may have gaps. `risks` are given if they are not the table's own columns."""

    values: Any
    has_gaps: bool
    risks: list[str] | None = None
    notes: tuple[str, ...] = ()
    times: row_times.Times | None = None


def read_losses(parts: Parts, options: LossOptions, purpose: Purpose) -> LossTable:
    """Drop totals, choose the risks, check their amounts, and only then take the values."""
    request, source = TableRequest(parts, options, purpose), parts.head
    if options.values == "prices" and parts.lazy:
        raise TableError("prices must be put in order, which is not done out of core. Load them.")
    risks.check_risk_count(request)
    period = None if options.period is None else long_tables.find_period(request)
    keys = [j for j in (request.risk, *(period.columns if period else ())) if j is not None]
    numeric, non_risks = risks.candidates(request, keys)
    profile = _without_totals(request, numeric)
    chosen = request.named or risks.choose(request, numeric, profile, non_risks)
    places = {j: k for k, j in enumerate(numeric)}
    profile = profile.take([places[j] for j in chosen])

    amounts.check_numbers(request, chosen, profile)
    if options.values is None and not request.is_plain_array:
        amounts.check_signs(request, chosen, profile.rows, non_risks)
        if period is None:
            amounts.check_prices(request, chosen, profile, non_risks)
    # In a table without labels, a period without losses is a blank row.
    is_labelled = keys or any(what != EMPTY for what in non_risks.values())
    may_be_periods = not is_labelled and (len(chosen) == 1 or profile.gaps.any())
    blank_rows = sum(x.size for x in parts.left_out if x.reason == BLANK) * bool(may_be_periods)
    if options.blanks is None and options.values != "prices":
        amounts.check_blanks(request, chosen, profile, blank_rows)

    if period is not None:
        found = _by_period(request, chosen, period)
    elif options.values == "prices":
        found = _of_prices(request, chosen)
    else:
        found = _by_row(request, chosen, profile, blank_rows)
    columns = [
        LeftOut("column", (request.label(j),), reason)
        for j, reason in sorted(non_risks.items())
        if j < source.width and (reason != EMPTY or source.has_heading(j))
    ]
    labels: Any = found.risks or (source.labels.names and [*map(request.label, chosen)])
    if period is not None:
        one_row: str | None = long_tables.summed_period(request, period)
    else:
        one_row = None if purpose.argument else row_times.row_period(request, found.times)
    values = found.values
    return LossTable(
        losses=values[~np.isnan(values).any(axis=1)] if found.has_gaps else values,
        labels=tuple(labels) if labels else None,
        left_out=(*columns, *parts.left_out),
        notes=(*source.notes, *filter(None, [_NOTES.get(options.values or "")]), *found.notes),
        with_gaps=values if found.has_gaps else None,
        positions=() if found.risks else tuple(chosen),
        has_header=source.has_names or bool(found.risks),
        library=source.labels.library,
        period=one_row,
        times=found.times,
        values=options.values,
    )


def refuse_totals_and_identifiers(table: Any, name: str) -> None:
    """Stop if a copula's table has totals, identifiers or codes. Other ordered columns pass."""
    parts = Parts(source := FrameSource(table, name, Settings()))
    waived = frozenset({"duplicate", "flag", "attribute", "probability"})
    request = TableRequest(parts, LossOptions(), Purpose(name, waived))
    numeric = [j for j in range(source.width) if source.stored_content(j) == NUMBERS]
    if not numeric or (profile := parts.profile(numeric)).infinite:
        return
    non_risks = risks.NonRisks()
    if (row := _totals(request, profile).first) is not None:
        extra = sentence(parts.place(row), " looks like a total or a mean of other rows")
    elif risks.choose(request, numeric, profile, non_risks) and non_risks:
        j, what = min(non_risks.items())
        verb = "is" if what in (roles.TOTAL, roles.SUBTOTAL) else "holds"
        extra = sentence(source.labels.name(j), f" {verb} {what}")
    else:
        return amounts.check_numbers(request, numeric, profile)
    text = "$extra. Pass $call(table), which leaves out what is no loss, or is told what is meant."
    raise TableError(text, extra=extra, call="loss_table")


def _without_totals(request: TableRequest, columns: list[int]) -> Profile:
    """Leave out blank rows and totals, and give a profile of the rest."""
    parts, source = request.parts, request.source
    refuse_rows(source.doubts, advice := request.advice("keep", "rows"))
    profile, before = parts.profile(columns), sum(parts.sizes)
    if profile.gaps.all() and (request.purpose.takes_gaps or not request.is_plain_array):
        parts.drop(parts.rows_where(partial(_blank_rows, columns)), BLANK)
    unsearched = range(0 if source.is_layout_read else source.labels.size)
    if texts := [j for j in unsearched if source.content(j) == TEXT]:
        parts.drop(parts.rows_where(partial(_labelled_summaries, texts)), SUMMARY)
    if sum(parts.sizes) < before:
        profile = parts.profile(columns)
    # If the user has set `last_row`, a total is doubted and not dropped.
    while (found := _totals(request, profile)).certain and source.settings.last_row is None:
        parts.drop(np.array(found.certain), SUMMARY)
        profile = parts.profile(columns)
    if found.first is not None and "rows" not in source.settings.keep:
        text = "$row looks like a total or a mean of other rows. If so, remove it and any like it."
        refuse_rows([Message(text, row=parts.place(found.first))], advice)
    if not profile.n:
        name = request.purpose.argument or "the table"
        raise TooFewPairsError("$name has no rows. Pass one for each scenario.", name=name)
    return profile


def _totals(request: TableRequest, profile: Profile) -> TotalRows:
    return find_total_rows(profile, _ARRAY_CHANCE_FACTOR if request.is_plain_array else 1.0)


def _by_row(request: TableRequest, chosen: list[int], profile: Profile, blank_rows: int) -> _Losses:
    """The losses of a table whose rows are used as they are, neither summed nor as prices."""
    parts, options = request.parts, request.options
    read = partial(_amounts, chosen, options.values == "returns", options.blanks == "zero")
    gapped = [] if options.blanks == "zero" else np.flatnonzero(profile.gaps).tolist()
    are_ordered = options.values == "returns" and not parts.lazy
    times = row_times.read_times(request) if are_ordered else row_times.optional_times(request)
    if not parts.lazy:
        (values,) = parts.each(read)
    if are_ordered:
        order = row_times.time_order(request, times)
        values, times = values[order], None if times is None else times[order]
    for k in gapped:
        rows = parts.rows_where(partial(rows_with_gap, chosen, k))
        column: Any = request.label(chosen[k])
        is_position = request.labels.names is None
        reason = place("no value in", column) if is_position else f"no value in {column}"
        parts.drop(rows, reason)
    if parts.lazy:
        values = parts.dask_array(read, len(chosen))
    if options.blanks == "zero" and blank_rows:
        parts.left_out.remove(blank := next(x for x in parts.left_out if x.reason == BLANK))
        values = np.concatenate([values, np.zeros((blank_rows, len(chosen)))])
        if not parts.lazy:  # put the blank rows back in their places
            kept = parts.head.numbered(parts.source_rows(np.arange(profile.n)))
            values = values[np.argsort([*kept, *blank.which])]
    return _Losses(values, bool(gapped) and not parts.lazy, times=times)


def _of_prices(request: TableRequest, chosen: list[int]) -> _Losses:
    parts, times = request.parts, row_times.read_times(request)
    (values,) = parts.each(partial(_amounts, chosen, False, False))
    order = row_times.time_order(request, times)
    titles = [*map(request.labels.name, chosen)]
    losses = amounts.relative_falls(request, values[order], titles, order)
    gaps = np.isnan(losses).any(axis=1)
    parts.record_left_out(np.sort(order[1:][gaps]), "no price, or none in the row before")
    return _Losses(losses, bool(gaps.any()), times=None if times is None else times[order[1:]])


def _by_period(request: TableRequest, chosen: list[int], period: long_tables.PeriodRule) -> _Losses:
    values, names, note, is_summed, times = long_tables.pivot(request, chosen, period)
    if request.options.values == "returns":
        values = 0.0 - values
    elif request.options.values == "prices":
        titles = [f"risk {name!r}" for name in names or ()] or [*map(request.labels.name, chosen)]
        values = amounts.relative_falls(request, values, titles)
        times = None if times is None else times[1:]
    elif request.options.values is None and not is_summed:
        prices = amounts.are_like_prices(
            np.where(values == 0, np.nan, values), [""] * values.shape[1], True
        )
        if 2 * prices.sum() >= len(prices):
            amounts.refuse_prices(request, chosen, [])
    gaps = int(np.isnan(values).any(axis=1).sum())
    notes = note, *[f"Periods that are left out for a gap: {gaps:,}."] * bool(gaps)
    return _Losses(values, bool(gaps), names, notes, times)


def _amounts(
    columns: list[int], negate: bool, blanks_are_zero: bool, part: Source, kept: KeptRows
) -> Matrix:
    values = part.numbers(columns)[kept]
    values = np.where(np.isnan(values), 0.0, values) if blanks_are_zero else values
    return 0.0 - values if negate else values


def _blank_rows(columns: list[int], part: Source, kept: KeptRows) -> Rows:
    rows = np.flatnonzero(np.isnan(part.numbers(columns)[kept]).all(axis=1))
    for j in set(range(part.labels.size)) - set(columns):
        if len(rows) and (j < part.width or part.content(j) != NUMBERS):  # not an index of numbers
            cells = part.cells(j, np.arange(part.size)[kept][rows])
            rows = rows[np.array([cell == "" for cell in cells], bool)]
    return rows


def _labelled_summaries(texts: list[int], part: Source, kept: KeptRows) -> Rows:
    return np.flatnonzero(np.isin(np.arange(part.size)[kept], part.last_summaries(texts)))
