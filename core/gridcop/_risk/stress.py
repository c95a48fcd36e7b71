"""Stress tests: only the draws in which some columns, or their total, lie between given levels."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NoReturn

import numpy as np

from gridcop._copulas.drawing import Box, block_generators, block_rows, map_blocks
from gridcop._data.containers import is_row
from gridcop._data.labels import Labels
from gridcop._data.messages import option, sentence, warn_doubtful
from gridcop._data.options import check_number
from gridcop._risk.margins import Empirical, Margin, clip_levels
from gridcop.errors import Message, OptionError, OutOfRangeError
from gridcop.kernels.compiling import Matrix, Vector
from gridcop.limits import MAX_STRESS_TRIES

Stress = dict[int, tuple[float, float]]  # the levels, by a column's position in the result

_LEAST_WANTED = 1000  # n counts as at least this for each stressed column, so a refusal comes soon
_FEWEST_HITS = 10  # a stress is judged once the least chance allowed would have given so many
_FEWEST_TRIES = 2**20  # before a refusal, so that its estimate is of use
_MOST_BLOCKS = 32  # in one round
_FEWEST_ROUNDS = 8  # for a large result, since a round's draws take memory until they are copied
_FEWEST_VALUES = 5  # of data, between the levels of a stress
_PROBES = 101  # quantiles that are read to find a tie across the levels of a stress
_DIGITS = 14  # to which the difference of two levels is rounded
_TOTAL = "total"
_VALUES_AT_ONCE = 2**20  # in a block of scenarios whose totals are searched
_DEVIATIONS = 6  # standard deviations by which the rank of a total's quantile may still move


def as_stress(given: Any, labels: Labels) -> Stress:
    """The checked levels, without those that leave their column free."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        text = "$option must be a dict such as {column: (0.99, 1)}, not "
        raise TypeError(Message(f"{text}{type(given).__name__}.", option="given"))
    stress: Stress = {}
    for column, levels in given.items():
        j = labels.position(column, "given")
        if j in stress:
            raise OptionError("$option names $name twice.", option="given", name=labels.name(j))
        stress[j] = _check_levels(levels, labels.name(j))
    return {j: levels for j, levels in sorted(stress.items()) if levels != (0, 1)}


def split_total(given: Any, labels: Labels) -> tuple[Any, tuple[float, float] | None]:
    """`given` without the total, and the total's checked levels unless they leave it free.

    If a risk is labelled "total", the word means that risk.
    """
    if not isinstance(given, Mapping) or any(map(_is_total, labels.names or ())):
        return given, None
    found = [_check_levels(levels, "the total") for key, levels in given.items() if _is_total(key)]
    if len(found) > 1:
        raise OptionError("$option names the total twice.", option="given")
    others = {key: levels for key, levels in given.items() if not _is_total(key)}
    return others, found[0] if found and found[0] != (0, 1) else None


def _is_total(label: Any) -> bool:
    return isinstance(label, str) and label.strip().casefold() == _TOTAL


def _check_levels(levels: Any, name: str) -> tuple[float, float]:
    def refuse(kind: Any, need: str) -> NoReturn:
        fields = {"option": "given", "value": levels, "name": name, "need": need}
        raise kind("$option has $value for $name. $need", **fields)

    pair = Message(
        "Pass two quantile levels, low and high, such as $span for the worst 1 %.", span=(0.99, 1)
    )
    if not is_row(levels) or len(levels) != 2:
        refuse(OptionError, pair)
    try:
        low, high = (check_number("given", level) for level in levels)
    except OptionError:
        refuse(OptionError, pair)
    if not (0 <= low <= 1 and 0 <= high <= 1):
        may_be_percent = 0 <= low < high <= 100 and not 0 < low < 1
        shares = (f"{low / 100:.10g}", f"{high / 100:.10g}")
        percent = Message("If they are percentages, pass $span.", span=shares)
        advice = percent if may_be_percent else pair
        refuse(OutOfRangeError, sentence("Levels lie from 0 to 1, and are not amounts. ", advice))
    if low > high:
        refuse(OutOfRangeError, "Put the lower level first.")
    if low == high:
        refuse(OutOfRangeError, "One exact level has probability zero. Pass a range around it.")
    return low, high


def warn_of_unresolved_stress(law: Margin, name: str, low: float, high: float) -> None:
    """Warn if the margin cannot tell the stressed levels from those around them."""
    width, fields = high - low, {"option": "given", "name": name}
    if isinstance(law, Empirical) and round(width * len(law.ascending), 6) < _FEWEST_VALUES:
        m = len(law.ascending)
        warn_doubtful(
            f"$option stresses $name more finely than its data resolves: the levels span "
            f"{width * m:.2g} of its {m:,} values. Widen them, or make the margin a $call.",
            call="ParetoTail",
            **fields,
        )
        return
    values = law._quantiles(clip_levels(low + width * (np.arange(_PROBES) + 0.5) / _PROBES))
    share = np.mean(values == (middle := values[_PROBES // 2]))
    outside = np.array([level for level in (low - width / 10, high + width / 10) if 0 < level < 1])
    if share > 1 / 2 and len(outside) and middle in law._quantiles(outside):
        warn_doubtful(
            f"$name is {middle:.6g} in {100 * share:.0f} % of the scenarios under $option, and "
            "also outside them: the levels cut through one tied value. Move them to where its "
            "ties begin or end.",
            **fields,
        )


def draw_stressed(
    draw: Callable[[int, np.random.Generator, Box], Matrix],
    box: Box,
    known: float | None,
    dim: int,
    n: int,
    rng: np.random.Generator,
) -> Matrix:
    """d x n draws inside the box: the first n that blocks of tries accept.

    Blocks go in rounds, sized by the share accepted so far and never by the threads. `known` is
    the chance of the box, where the copula gives it cheaply.
    """
    stressed = len(box.columns)
    least = max(n, _LEAST_WANTED * stressed) / MAX_STRESS_TRIES
    is_exact = known is not None or stressed == 1
    bound = round(float((box.high - box.low).min()) if known is None else known, _DIGITS)
    if bound < least:
        found = f"has a chance of {'' if is_exact else 'at most '}{bound:.2g}"
        _refuse_rare(found, bound, n, stressed)

    def attempt(tries: int, block: int) -> Matrix:
        return draw(tries, generator(block), box)

    out, size, generator = np.empty((dim, n)), block_rows(dim), block_generators(rng)
    filled = tried = blocks = 0
    while filled < n:
        if not is_exact and tried >= max(_FEWEST_HITS / least, _FEWEST_TRIES):
            _refuse_if_rare(filled, tried, least, n, stressed)
        chance = min((filled + 1) / (tried + 1), bound)
        tries = min(math.ceil(min(size, n) / chance), block_rows(max(stressed, 2)))
        wanted = min(n - filled, max(n // _FEWEST_ROUNDS, 4 * size))
        count = min(math.ceil(wanted / (tries * chance)), _MOST_BLOCKS)
        numbers = range(blocks, blocks + count)
        for accepted in map_blocks(partial(attempt, tries), numbers, dim, n, count * tries * dim):
            taken = min(accepted.shape[1], n - filled)
            out[:, filled : filled + taken] = accepted[:, :taken]
            filled += taken
        tried, blocks = tried + count * tries, blocks + count
    return out


def draw_within_total(
    draw: Callable[..., Matrix],
    weights: Vector,
    levels: tuple[float, float],
    n: int,
    rng: np.random.Generator,
    stress: Stress | None = None,
) -> Matrix:
    """d x n scenarios in random order, whose weighted total lies between two of its quantiles.

    `draw(count, rng)` gives d x count scenarios. Each must have the model's exact law: a block
    whose outermost value is its stratum's mean would cut a heavy tail short.

    Like those of a risk, the levels are those without any stress. So with a `stress` on risks as
    well, `draw(count, rng)` finds the two quantiles, and `draw(count, rng, stress)` the scenarios.
    """
    dim, width = len(weights), round(levels[1] - levels[0], _DIGITS)
    tries, size = _tries_for(levels, n), max(_VALUES_AT_ONCE // dim, block_rows(dim))
    if not n:
        return np.empty((dim, 0))
    between, blocks = _TotalRange(weights, levels), math.ceil(tries / size)
    for _ in range(blocks):
        keeps_scenarios = not stress and between.seen * width < n
        between.add(draw(math.ceil(tries / blocks), rng), rng, keeps_scenarios)
    parts = [between.close()]

    # Fresh draws make up what is missing. Under a stress that is all of them.
    stressed = 1 + len(stress or ())
    bound = min((high - low for low, high in (stress or {}).values()), default=1.0)
    least = max(n, _LEAST_WANTED * stressed) / MAX_STRESS_TRIES
    count = min(size, max(n, _LEAST_WANTED) if stress else tries)
    filled, tried = parts[0].shape[1], 0
    while filled < n:
        if (stress or not filled) and tried >= max(_FEWEST_HITS / least, _FEWEST_TRIES):
            _refuse_if_rare(filled, tried, least, n, stressed)
        block = draw(count, rng, stress) if stress else draw(count, rng)
        parts.append(block[:, between.holds(between.keys(block, rng))])
        filled, tried = filled + parts[-1].shape[1], tried + round(count / bound)
    return np.hstack(parts).take(rng.permutation(filled)[:n], axis=1)


def _tries_for(levels: tuple[float, float], n: int) -> int:
    """Enough for n scenarios between the levels, and to place both within 3 % of their distance."""
    width = round(levels[1] - levels[0], _DIGITS)
    variance = max(level * (1 - level) for level in levels)
    for_edges = _LEAST_WANTED * max(variance / width, 1) / width if width else math.inf
    if for_edges > MAX_STRESS_TRIES:
        raise OutOfRangeError(
            "The levels of the total in $option are too close together: the limit of "
            f"{MAX_STRESS_TRIES:,} tries cannot tell their quantiles apart. Widen the levels.",
            option="given",
        )
    if n / width > MAX_STRESS_TRIES:
        _refuse_rare(f"has a chance of {width:.2g}", width, n, 1)
    return math.ceil(max(n / width, for_edges))


class _TotalRange:
    """Two quantiles of a stream of totals in one pass, with the scenarios between them.

    Only totals that may yet end up between them are held. A key is a complex number, which NumPy
    orders by its real part first: the total, and then a random number that breaks its ties.
    """

    def __init__(self, weights: Vector, levels: tuple[float, float]) -> None:
        self.seen = self._below = 0
        self._weights, self._levels = weights, levels
        self._edges = [complex(-math.inf, -1), complex(math.inf, 2)]
        self._held = np.empty(0, complex)
        self._parts: list[tuple[np.ndarray, Matrix]] = []  # keys, and their scenarios
        self._narrowed_at = 0

    def keys(self, block: Matrix, rng: np.random.Generator) -> np.ndarray:
        keys = np.empty(block.shape[1], complex)
        keys.real, keys.imag = np.einsum("j,jk->k", self._weights, block), rng.random(len(keys))
        return keys

    def holds(self, keys: np.ndarray) -> np.ndarray:
        return (keys > self._edges[0]) & (keys <= self._edges[1])

    def add(self, block: Matrix, rng: np.random.Generator, keeps_scenarios: bool) -> None:
        keys = self.keys(block, rng)
        is_held = self.holds(keys)
        self.seen += len(keys)
        self._below += int(np.count_nonzero(keys <= self._edges[0]))
        self._held = np.concatenate([self._held, keys[is_held]])
        if self.seen >= 1.25 * self._narrowed_at:
            self._narrow(_DEVIATIONS)
            is_held = self.holds(keys)
        if keeps_scenarios:
            self._parts.append((keys[is_held], block[:, is_held]))

    def close(self) -> Matrix:
        """Settle the edges, and hand over the scenarios that were kept between them."""
        self._narrow(0)
        parts, self._parts = self._parts, []
        return np.hstack([np.empty((len(self._weights), 0)), *(part for _, part in parts)])

    def _narrow(self, deviations: float) -> None:
        held = np.sort(self._held)
        for side, level in enumerate(self._levels):
            slack = deviations * (math.sqrt(self.seen * level * (1 - level)) + deviations)
            rank = round(self.seen * level + (slack if side else -slack)) - self._below
            if 0 < level < 1 and 0 < rank <= len(held):
                self._edges[side] = held[rank - 1]
        self._below += int(np.count_nonzero(held <= self._edges[0]))
        self._held, self._narrowed_at = held[self.holds(held)], self.seen
        for k, (keys, part) in enumerate(self._parts):
            is_held = self.holds(keys)
            self._parts[k] = keys[is_held], part[:, is_held]


def _refuse_if_rare(hits: int, tried: int, least: float, n: int, stressed: int) -> None:
    if (chance := hits / tried) < least:
        estimate = f"about {chance:.2g}" if hits else f"zero, or below about {3 / tried:.1g}"
        found = f"was met in {hits:,} of {tried:,} tries, so its chance is {estimate}"
        _refuse_rare(found, chance, n, stressed)


def _refuse_rare(found: str, chance: float, n: int, stressed: int) -> NoReturn:
    floor, most = _LEAST_WANTED * stressed, int(chance * MAX_STRESS_TRIES)
    ways = "Widen the levels" + (", or stress fewer columns" if stressed > 1 else "")
    fewer = f" Or lower $other to under {most:,}." if most > floor else ""
    raise OutOfRangeError(
        f"The stress in $option {found}. The limit of {MAX_STRESS_TRIES:,} tries needs a chance "
        f"of at least {max(n, floor) / MAX_STRESS_TRIES:.2g}. {ways}.{fewer}",
        option="given",
        other=option("n"),
    )
