"""Weekly shifts and holidays, outside which the whole shop's clock stops."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import product
from typing import TypeAlias

from jsbound.formats.source import (
    SECONDS,
    Hours,
    Shifts,
    Title,
    best_claims,
    has_role,
    plain,
    quoted,
    with_role,
)
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._leftovers import account_for_columns, waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._times import calendar_for, days_in
from jsbound.formats.values import clock_in, is_blank, name_in

_DAY = SECONDS["days"]
_NAMES = ["monday|montag", "tuesday|dienstag", "wednesday|mittwoch", "thursday|donnerstag"]
_NAMES += ["friday|freitag", "saturday|samstag", "sunday|sonntag"]
_OF_SHIFTS = (
    r"shift|schicht|calendar|kalender|(work|open)\w* (hours|times?)|^((sheet|tabelle)\d*)?$"
)
_HOLIDAY = r"(holiday|feiertag)( name| date)?"
_CLOSED = r"closed|off|holiday|frei|feiertag|geschlossen"
_Spans: TypeAlias = list[tuple[int, int]]
"""Seconds from the midnight before they begin. One may end on the next day."""


def _shifts_header(cells: Sequence[str]) -> list[int]:
    titles = list(map(Title, cells[:200]))
    has_times = all(best_claims(list(map(_bare, titles)), role) for role in ("start", "end"))
    return with_role(titles, "day")[:1] if has_times else []


def holidays_header(cells: Sequence[str]) -> list[int]:
    titles = list(map(Title, cells[:200]))
    named = [at for at, title in enumerate(titles) if title.is_one_of(_HOLIDAY)]
    return (with_role(titles, "day") or best_claims(titles, "start") or named)[:1]


def _bare(title: str) -> Title:
    """`Start` for `Shift start`."""
    return Title(re.sub(r"^(shift|schicht) ?| of shift$", "", plain(title)))


def is_of_holidays(name: str) -> bool:
    return Title(name).is_one_of(r"((public|bank|company) )?holidays?|feiertage")


def _is_of_shifts(name: str) -> bool:
    """Under another name, such as Breaks, days and times may be when no work is done."""
    return Title(name).has(_OF_SHIFTS)


def add_shifts(routing: Routing) -> None:
    source, others = routing.source, routing.table.others
    week: list[_Spans] = [[] for _ in _NAMES]
    dated, holidays = defaultdict[int, _Spans](list), set[int]()
    used, has_week = [], False
    for table in (table for table in others if source.title(table.name).role != ""):
        titles = [column.title for column in table.free]
        if is_of_holidays(table.name) and holidays_header(titles):
            used.append(table)
        elif _is_of_shifts(table.name) and _shifts_header(titles):
            used.append(table)
            has_week = True
        elif routing.orders and Title(table.name).is_one_of("shifts?|schichten|holidays"):
            cause = "shifts need the columns Day, From and To, and holidays a column Date"
            raise table.error(f"{cause}. {waiver(table.name)}")
    others[:] = [table for table in others if table not in used]
    for table in used:
        _refuse_own_shifts(table)
        if is_of_holidays(table.name):
            holidays.update(_holidays(table))
        else:
            _read_shifts(table, week, dated, holidays)
        account_for_columns(table, routing)
    if not used:
        return
    week = week if has_week else [[(0, _DAY)]] * len(week)
    if not any(week):
        raise used[0].error("no weekday has a shift; give rows such as Monday, 06:00, 14:00")
    for day in dated.keys() - holidays:
        own, usual = _merged(dated[day]), _merged(week[(day - 1) % 7])
        if _merged([*own, *usual]) not in (own, usual):
            cause = f"the shifts of {date.fromordinal(day)} may add to its weekday's or replace"
            cause += " them. List all of that day's, and add a row with the date alone"
            raise used[0].error(cause)
    source.shifts = _shifts(week, {day: [] for day in holidays} | dated)
    if calendar_for(source, used[0].header_place, "shifts go by the calendar").unit == "days":
        raise used[0].error("with shifts a day has no one length; give the durations in hours")


def _refuse_own_shifts(table: Table) -> None:
    for column in table.free:
        title = column.title
        if title.may_be("machine") or title.feature == "with" or has_role(title, "centre"):
            column.is_taken = True
            for cell in (cell for cell in column.values if cell.lower() not in ("all", "*")):
                cause = "jsbound does not model shifts or holidays that differ by machine. Give the"
                cause += " whole shop's, and downtime for a machine that stands idle"
                raise column.error(cell, f"{cause}. {waiver(table.name or title)}")


def _holidays(table: Table) -> Iterator[int]:
    first = table.columns[holidays_header([column.title for column in table.columns])[0]]
    last, first.is_taken = table.take("end") or first, True
    for column in (column for column in table.free if column.title.is_one_of(_HOLIDAY)):
        column.title = Title(column.title, "")  # it has their names
    firsts, lasts = days_in(first, first.cells), days_in(last, last.values)
    for row, (one, two) in enumerate(zip(first.cells, last.cells, strict=True)):
        since, until = firsts[one], lasts.get(two, firsts[one])
        if until < since:
            raise table.error(f"the holidays end on {two}, before {one}", row)
        yield from range(since, until + 1)


def _read_shifts(
    table: Table, week: list[_Spans], dated: dict[int, _Spans], holidays: set[int]
) -> None:
    for column, role in product(table.free, ("start", "end")):
        if _bare(column.title).may_be(role):
            column.state(role)
    since, until = table.take("start"), table.take("end")
    assert since and until
    columns = [column for column in table.free if has_role(column.title, "day")]
    dates = dict[str, int]()
    for column in columns:
        column.is_taken = True
        dates |= days_in(column, [cell for cell in column.values if not _weekdays(cell)])
    cell = ""
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        # A date beside its weekday's name is that date, and a row with neither is the day above.
        cell = max((c for c in cells if not is_blank(c)), key=dates.__contains__, default=cell)
        spans = _span(since, until, row)
        if not cell:
            raise table.error("the day is missing", row)
        if cell not in dates:
            for weekday in _weekdays(cell):
                week[weekday] += spans
        elif spans:
            dated[dates[cell]] += spans
        else:
            holidays.add(dates[cell])


def _span(since: Column, until: Column, row: int) -> _Spans:
    cells = since.cells[row], until.cells[row]
    if all(is_blank(cell) or re.fullmatch(_CLOSED, plain(cell)) for cell in cells):
        return []
    start, end = map(clock_in, cells)
    if start is None or end is None:
        cell = cells[0] if start is None else cells[1]
        cause = f"a shift needs two times of day such as 06:00, not {quoted(cell)}"
        raise since.source.error(since.places(row), cause)
    if start == end:
        cause = "this shift ends when it begins; for a whole day, give 00:00 to 24:00"
        raise since.source.error(since.places(row), cause)
    return [(start, end if end > start else end + _DAY)]


def _weekdays(cell: str) -> list[int]:
    """Of `Monday`, `Mon-Fri` or `Sat, Sun`. Empty for anything else."""
    found = []
    for part in re.split(r"[,;+&]| and ", name_in(cell).lower()):
        ends = [_weekday(end) for end in re.split(r"[-\u2013]| to | bis ", part)]
        if len(ends) > 2 or min(ends) < 0:
            return []
        found += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return found


def _weekday(word: str) -> int:
    word = word.strip(" .").removesuffix("s")
    spellings = ((day, name) for day, names in enumerate(_NAMES) for name in names.split("|"))
    return next((day for day, name in spellings if word[1:] and name.startswith(word)), -1)


def _merged(spans: Iterable[tuple[int, int]]) -> Hours:
    merged: _Spans = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            start, before = merged.pop()
            end = max(end, before)
        merged += [(start, end)] if start < end else []
    return tuple(merged)


def _shifts(week: list[_Spans], special: dict[int, _Spans]) -> Shifts:
    """A night shift belongs to the day on which it begins, so a holiday changes two days."""

    def hours(yesterday: _Spans, today: _Spans) -> Hours:
        spans = [*today, *((start - _DAY, end - _DAY) for start, end in yesterday)]
        return _merged((max(start, 0), min(end, _DAY)) for start, end in spans)

    def begun_on(day: int) -> _Spans:
        return special.get(day, week[(day - 1) % 7])

    days = tuple(sorted({*special, *(day + 1 for day in special)}))
    usual = tuple(hours(week[weekday - 1], week[weekday]) for weekday in range(7))
    return Shifts(usual, days, tuple(hours(begun_on(day - 1), begun_on(day)) for day in days))
