"""From two chunked columns to the joint counts of their classes."""

from collections.abc import Callable, Sequence
from operator import add
from typing import Any

import numpy as np

from gridcop._engine.binning import Tabulation
from gridcop._engine.chunked.chunks import Chunks, complete_values
from gridcop._engine.chunked.joint import Joint
from gridcop._engine.chunked.pieces import Pieces, Request, add_answers, find
from gridcop._engine.chunked.survey import survey
from gridcop._inputs.pairs import check_nan_policy, check_pair_count
from gridcop._inputs.warnings import warn_of_constants
from gridcop._runtime.executors import check_unchanged
from gridcop._runtime.progress import progress_bar
from gridcop.kernels.binning import Finder
from gridcop.kernels.compiling import Counts

_USUAL_PASSES = 4


def tabulate_chunks(
    x: Any, y: Any, lines: Callable[[int], Sequence[Counts]], nan_policy: str
) -> Tabulation | None:
    """`lines(n)` gives the grid lines of x and of y. None if "propagate" meets a missing value."""
    check_nan_policy(nan_policy)
    chunks = Chunks(x, y)
    with progress_bar(total=_USUAL_PASSES, desc="reading", unit=" passes") as bar:
        found = survey(chunks)
        check_pair_count(found.rows, found.rows)
        if nan_policy == "raise":
            found.refuse_missing()
        if nan_policy == "propagate" and found.pairs < found.rows:
            return None
        check_pair_count(found.pairs, found.rows)
        sides = zip(found.sides, lines(found.pairs), strict=True)
        columns = [Pieces(np.concatenate(side.samples), ranks) for side, ranks in sides]
        bar.update()
        while any(requests := [column.request for column in columns]):
            answers = chunks.total(_answer, _add_both, requests)
            for column, answer in zip(columns, answers, strict=True):
                if answer is not None:
                    check_unchanged(column.pairs_with(answer) == found.pairs)
                    column.learn(answer)
            bar.total = max(bar.total, bar.n + 2)
            bar.update()
        (x_classes, x_finder), (y_classes, y_finder) = (column.classes() for column in columns)
        counts = chunks.total(_count, Joint.plus, (x_finder, y_finder)).counts(found.pairs)
    for axis, classes in ((1, x_classes), (0, y_classes)):
        check_unchanged(np.array_equal(counts.sum(axis), np.diff(classes.bounds)))
    constant = [name for name, column in zip("xy", columns, strict=True) if column.is_constant]
    return Tabulation(counts, x_classes, y_classes, warn_of_constants(constant))


def collect_chunks(x: Any, y: Any) -> list[Any]:
    """The complete pairs, in memory."""
    survey(chunks := Chunks(x, y))  # which aligns them
    parts = chunks.total(_complete, add, None)
    return [np.concatenate(side) for side in zip(*parts, strict=True)]


def _complete(x: Any, y: Any, plan: None) -> list[list[Any]]:
    values = complete_values(x, y)[0]
    return [values] if len(values[0]) else []  # an empty chunk may have another type


def _answer(x: Any, y: Any, requests: Sequence[Request | None]) -> list[Counts | None]:
    sides = zip(requests, complete_values(x, y)[0], strict=True)
    return [None if request is None else request.of_chunk(values) for request, values in sides]


def _add_both(first: Sequence[Any], second: Sequence[Any]) -> list[Counts | None]:
    return [None if a is None else add_answers(a, b) for a, b in zip(first, second, strict=True)]


def _count(x: Any, y: Any, finders: Sequence[Finder]) -> Joint:
    sides = complete_values(x, y)[0]
    codes = np.empty((2, len(sides[0])), np.uint16)
    for side in (0, 1):
        codes[side] = find(sides[side], finders[side])
    return Joint((len(finders[0][0]), len(finders[1][0])), codes).packed()
