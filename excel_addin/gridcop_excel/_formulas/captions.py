"""The words beside a capital figure: its model, the reasons for it, and what was left out."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from gridcop._frontend import JOINT_FAMILIES

from .._sheet.cells import LONGEST_TEXT_IN_ARRAY, Cell
from .._sheet.losses import SheetLosses
from .catalogue import SheetWording
from .models import HISTORICAL, Model

_LISTED = 3
_MARGINS = {"auto": "margins with fitted tails", "pareto": "margins with Pareto tails"}


def fitted(sentences: Iterable[str]) -> str:
    """The first sentences, as far as a cell in an array holds them."""
    text = " ".join(sentences)
    if len(text) <= LONGEST_TEXT_IN_ARRAY:
        return text
    room = text[: LONGEST_TEXT_IN_ARRAY - len("...")]
    whole, _, _ = room.rpartition(". ")
    return f"{whole}. ..." if 0 < len(whole) < len(room) - 1 else f"{room}..."


def continued(sentences: Iterable[str]) -> list[Cell]:
    """Three cells. What the first cannot hold goes on in the others, after its "..."."""
    text, more = " ".join(sentences), " ..."
    if len(text) <= LONGEST_TEXT_IN_ARRAY:
        return [text, "", ""]
    room = LONGEST_TEXT_IN_ARRAY - len(more)
    first, second, *rest = *textwrap.wrap(text, room, break_on_hyphens=False), ""
    third = fitted(rest).strip()
    return [first + more * bool(second), second + more * bool(third), third]


def described(model: Model) -> str:
    if model.family == HISTORICAL:
        return "Historical: the rows as they are"
    copula = model.fit().value.copula
    if copula is None:
        text = "One risk, so no copula"
    else:
        text = "Recommended model" if model.family == "auto" else _title(copula)
    margins = _MARGINS.get(model.margins, f"{model.margins} margins")
    return fitted([f"{text[0].upper()}{text[1:]}; {margins}"])


def _title(copula: Any) -> str:
    title, parameters = JOINT_FAMILIES[copula.family], copula.parameters
    shown = [f"{name} {parameters[name]:.3g}" for name in ("df", "theta") if name in parameters]
    return f"{title} ({shown[0]})" if shown else title


def reasons(model: Model) -> list[str]:
    """A filter changes the figures of any family, so it is never left unsaid."""
    fitted_model = model.fit().value
    return [fitted_model.summary] * (model.family == "auto" or fitted_model.volatility is not None)


def noted(note: str) -> str:
    return fitted([SheetWording().of(note)])


def stop(error: Exception) -> str:
    text = SheetWording().of(error)
    return text[:1].upper() + text[1:]


def left_out(losses: SheetLosses, of_fit: bool = False) -> list[str]:
    """A sentence for each kind. With `of_fit`, a row with a gap still counts in the margins."""
    table, by_reason = losses.table, dict[str, list[str]]()
    for item in table.left_out:
        if item.kind == "column":
            by_reason.setdefault(item.reason, []).append(f'"{item.which[0]}"')
    said = [f"{_some('Column', labels)}: {reason}." for reason, labels in by_reason.items()]
    said += [
        f"{_some('Row', [row + 1 for row in item.which])}: {item.reason}."
        for item in table.left_out
        if item.kind != "column"
    ]
    if of_fit and table.with_gaps is not None:
        said.append("Rows with a gap count in the margins only.")
    return [*said, *map(SheetWording().of, table.notes)]


def _some(noun: str, items: list[Any]) -> str:
    text = listed(items)
    count = f" ({len(items):,} in all)" * text.endswith("...")
    return f"{noun}{'s' * (len(items) > 1)} {text}{count}"


def listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items[:_LISTED])) + ", ..." * (len(items) > _LISTED)
