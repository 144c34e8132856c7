"""Operations as people write them in a cell or on a line: `M1(10)`, `Saw 5`, `(0, 3)`."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

from jsbound.formats.instances._matrix import visits_each_once
from jsbound.formats.instances._words import Words, two_readings
from jsbound.formats.source import NUMBER, Listed, Source, whole

Visit: TypeAlias = tuple[str, str]
"""A machine and a duration."""

_TIME = r"(?P<time>-?\d+(?:[.,]\d+)?)"
_NAME = r"[^\W\d][^()\[\],;:=]*?"
_VISITS = [
    re.compile(rf"[(\[]\s*(?P<machine>[^,;()\[\]]+?)\s*[,;]\s*{_TIME}\s*[)\]]"),
    re.compile(rf"(?P<machine>[^()\[\]]+?)\s*[(\[]\s*{_TIME}\s*[)\]]"),
    re.compile(rf"{_TIME}\s*(?:[(\[@/,;:]|\son\s|\s)\s*(?P<machine>{_NAME})\s*[)\]]?"),
    re.compile(rf"(?P<machine>{_NAME}|\d+(?=\s*[:/]))\s*(?:[:=/,;-]|\s)\s*{_TIME}"),
]
_SEVERAL_IN_A_NAME = re.compile(r"\d[:/=-]\d|\d \d|\d \D.* ?\d")
_ARROW = r"\s*(?:-+>|=>|\u2192|>)\s*"
# None takes the cell whole, before a bare comma or a space is believed to part two operations.
_BETWEEN_VISITS = [_ARROW, r"(?<=[)\]])[\s,;-]*(?=\S)", r"\s*;\s*", r",\s+", None, r",", r"\s+"]
_BETWEEN_ITEMS = [_ARROW, r"\s*;\s*", r",\s+", r"\s*,\s*", r"\s*[-\u2013]\s*", r"\s+"]
_LONGEST_VISIT = 200
"""Characters. The patterns backtrack, so they are not tried on whole paragraphs."""


def visits_in(cell: str) -> list[Visit] | None:
    """The operations in `M1(10)`, `Saw 5 > Drill 3` or `(0, 3) (1, 2)`."""
    for separator in _BETWEEN_VISITS:
        parts = [cell] if separator is None else re.split(separator, cell)
        parts = [part.strip() for part in parts if part.strip()]
        if len(parts) < (2 if separator else 1) or max(map(len, parts)) > _LONGEST_VISIT:
            continue
        for pattern in _VISITS:
            found = [(m["machine"], m["time"]) for m in map(pattern.fullmatch, parts) if m]
            if len(found) == len(parts) and not any(_SEVERAL_IN_A_NAME.search(m) for m, _ in found):
                return found
    return None


def items_in(cell: str) -> list[str]:
    """The machines of `M2-M1-M3`, or the durations of `10, 8, 4`."""
    if isinstance(cell, Listed):
        return list(cell.items)
    bare = cell.strip("[]() ")
    splits = (re.split(separator, bare) for separator in _BETWEEN_ITEMS)
    return [part.strip("'\"") for part in next((s for s in splits if len(s) > 1), [bare])]


def machines_first(source: Source, jobs: list[list[Visit]], words: Words) -> list[list[Visit]]:
    """The same pairs, turned round if their durations come first."""
    if durations_come_first(source, jobs, words):
        return [[(second, first) for first, second in job] for job in jobs]
    return jobs


def durations_come_first(
    source: Source, jobs: Sequence[Sequence[Sequence[str]]], words: Words
) -> bool:
    """Which half of each pair is the machine, where no header gives the number of machines."""
    halves = [[[pair[side] for pair in job] for job in jobs] for side in (0, 1)]
    distinct = [set(chain.from_iterable(half)) for half in halves]
    named = [2 * sum(not NUMBER.fullmatch(c) for c in cells) > len(cells) for cells in distinct]
    if any(named):
        return named == [False, True]
    if source.options.format in ("standard", "duration-first"):
        return words.duration_first
    first, second = map(_likeness_to_routes, halves, distinct)
    if (words.duration_first and second >= first) or (
        second == 2 and first < 1 and not words.machine_first
    ):
        source.note("each duration stands before its machine")
        return True
    has_fewer_values = second == 0 and len(distinct[0]) < len(distinct[1])
    if first >= max(second, 1) or second < 0 or words.machine_first or has_fewer_values:
        return False
    usual = ("pairs of machine and duration", "standard")
    raise two_readings(source, None, usual, ("each duration before its machine", "duration-first"))


def _likeness_to_routes(routes: list[list[str]], cells: set[str]) -> int:
    """-1 unless all are whole. A point if no number is skipped, and one if no job repeats any."""
    numbers = [number for number in map(whole, cells) if number is not None]
    if len(numbers) < len(cells):
        return -1
    is_dense = max(numbers, default=0) <= len(numbers)
    never_repeats = all(len(set(route)) == len(route) for route in routes)
    return is_dense + (never_repeats and (is_dense or visits_each_once(routes)))
