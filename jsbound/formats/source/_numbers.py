"""Numbers as people write them, read exactly. Each distinct spelling is parsed once."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import TypeAlias

import numpy as np

from jsbound.core import MAX_DECIMALS, MAX_TOTAL_TICKS, Ints, Time
from jsbound.formats.source._cells import is_unknown, why_unknown
from jsbound.formats.source._source import Place, Source, quoted

Exact: TypeAlias = int | Fraction
Places: TypeAlias = Callable[[int], Place]
"""Where the cell of each index stands. It is called only to word a refusal."""

NUMBER = re.compile(r"[-+\u2212]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_WHOLE = re.compile(r"\+?([0-9]{1,18})(?:[.,]0{1,2}|\.0*)?")
_PLAIN = re.compile(r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,60}|\.[0-9]{1,60})(?:[eE][-+]?[0-9]{1,2})?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}([ '\u2019.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?"
)


def whole(cell: str) -> int | None:
    """The value of a count or an index, such as `12`, `12.0` or `1.2e1`."""
    if match := _WHOLE.fullmatch(cell):
        return int(match[1])
    if _PLAIN.fullmatch(cell) and (value := Fraction(cell)).denominator == 1:
        return int(value) if 0 <= value < 10**18 else None
    return None


def encoded(cells: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct cells as they first appear, and the index of each cell among them."""
    index: dict[str, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
    return list(index), codes


def wholes(source: Source, cells: Sequence[str], places: Places, what: str) -> Ints:
    distinct, codes = encoded(cells)
    values = list(map(whole, distinct))
    if None in values:
        cell = distinct[values.index(None)]
        cause = f"is {quoted(cell)}, not a whole number from 0" if cell else "is missing"
        raise source.error(places(cells.index(cell)), f"the {what} {cause}")
    return np.array(values, np.int64)[codes]


def places_of(distinct: Sequence[str], cells: Sequence[str], places: Places) -> Places:
    """Where each of the distinct cells first stands."""
    return lambda index: places(cells.index(distinct[index]))


def exact_values(
    source: Source, cells: Sequence[str], places: Places, what: str, *, point_is_sure: bool = True
) -> dict[str, Exact]:
    """The value of each distinct cell.

    `1,250` is 1.25 or 1250. The other cells settle which, or `--decimal` must. So it is with
    `1.250`, unless `point_is_sure`.
    """
    values: dict[str, Exact] = {}
    spelled: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        if cell.isdecimal() and len(cell) < 40:
            values[cell] = int(cell)
        else:
            spelled[cell] = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip()
    marks = {source.options.decimal} if source.options.decimal else _decimal_marks(spelled.values())
    for cell, text in spelled.items():
        if _EITHER.fullmatch(text):
            mark = text[-4]
            if len(marks) != 1 and (marks or mark == "," or not point_is_sure):
                raise source.error(
                    places(cells.index(cell)),
                    f"the {what} {quoted(cell)} is {text.replace(mark, '')} or "
                    f"{Decimal(text.replace(',', '.')).normalize():f}; pass --decimal . or "
                    "--decimal , to say which mark the file uses for decimals",
                )
            if marks and mark not in marks:
                source.note(f"'{mark}' was read as a thousands separator")
                text = text.replace(mark, "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            cause = f"is {quoted(cell)}, not a number" if text else "is missing"
            if is_unknown(cell):
                cause = why_unknown(cell)
            elif re.search(r"\d:\d\d|\d ?(h|min|s)", text):
                cause += "; give plain numbers in one unit, such as minutes"
            raise source.error(places(cells.index(cell)), f"the {what} {cause}")
        values[cell] = Fraction(text)
    return values


def exact_times(
    source: Source, cells: Sequence[str], places: Places, what: str, *, point_is_sure: bool = True
) -> dict[str, Exact]:
    """Like `exact_values`, for the times of an instance, whose decimals are limited."""
    values = exact_values(source, cells, places, what, point_is_sure=point_is_sure)
    for cell, value in values.items():
        if 10**MAX_DECIMALS % value.denominator:
            # 0.30000000000000004 is how a program prints the double that stands for 0.3.
            values[cell] = rounded = round(Fraction(value), MAX_DECIMALS)
            size = abs(Fraction(value))
            if abs(rounded - value) * 10**15 > size or size > 10**4:
                cause = f"the {what} {quoted(cell)} has more than {MAX_DECIMALS} decimals; round it"
                raise source.error(places(cells.index(cell)), cause)
            source.note("floating-point noise past the 15th digit was rounded off")
    return values


def ticks_of(
    source: Source, cells: Sequence[str], places: Places, *, point_is_sure: bool = True
) -> tuple[Ints, int]:
    """The durations in ticks, and the number of ticks in the user's unit."""
    distinct, codes = encoded(cells)
    firsts = places_of(distinct, cells, places)
    values = exact_times(source, distinct, firsts, "duration", point_is_sure=point_is_sure)
    for cell, value in values.items():
        if value < 0:
            cause = f"the duration {quoted(cell)} is negative"
            raise source.error(places(cells.index(cell)), cause)
    per_unit = lcm(*{value.denominator for value in values.values()})
    ticks = {cell: int(value * per_unit) for cell, value in values.items()}
    if max(ticks.values(), default=0) > MAX_TOTAL_TICKS:
        cell = max(ticks, key=ticks.__getitem__)
        cause = f"the duration {quoted(cell)} is past the limit of 2^60 in the file's finest unit"
        raise source.error(places(cells.index(cell)), cause)
    return np.array([ticks[cell] for cell in distinct], np.int64)[codes], per_unit


def _decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using for decimals."""
    marks = set()
    for text in texts:
        if _EITHER.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            if grouped[1] in ".,":
                marks.add("," if grouped[1] == "." else ".")
            text = text.replace(grouped[1], "")
        marks.update(mark for mark in ".," if mark in text)
    return marks


def as_time(time: Exact) -> Time:
    if time.denominator == 1:
        return int(time)
    whole, rest = divmod(int(abs(time) * 10**MAX_DECIMALS), 10**MAX_DECIMALS)
    return Decimal(f"{'-' * (time < 0)}{whole}.{rest:0{MAX_DECIMALS}}".rstrip("0"))
