"""Calendar dates, and their distance from the start of a plan."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from jsbound.core import InputError, Instance, Reading, Time
from jsbound.formats.source._cells import is_unknown, why_unknown
from jsbound.formats.source._names import SECONDS
from jsbound.formats.source._numbers import Places
from jsbound.formats.source._source import Source, quoted

_CLOCK = re.compile(
    r"(?:^|[T ,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?"
    r" ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*"
_DAY_MONTH = re.compile(rf"(\d{{1,2}})[-. ]+{_MONTH}[-., ]+(\d{{4}}|\d\d)")
_MONTH_DAY = re.compile(rf"{_MONTH}[-. ]+(\d{{1,2}})[-, ]+(\d{{4}})")


class Moment(NamedTuple):
    at: datetime
    whole_day: bool
    """No time of day was given."""


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`, and time runs round the clock."""

    start: datetime
    unit: str

    def time_of(self, at: datetime) -> Fraction:
        return seconds_between(self.start, at) / SECONDS[self.unit]

    def date_of(self, time: Time) -> str:
        try:
            at = self.start + timedelta(seconds=float(time * SECONDS[self.unit]))
        except OverflowError:
            return ""
        return at.isoformat(" ", "auto" if at.second or at.microsecond else "minutes")


def seconds_between(first: datetime, second: datetime) -> Fraction:
    if (first.tzinfo is None) != (second.tzinfo is None):
        raise InputError("some dates have a time zone and some have none; give it for all or none")
    return Fraction((second - first) // timedelta(microseconds=1), 10**6)


def is_date(cell: str) -> bool:
    return len(cell) < 60 and any(_moment(cell, day_first) for day_first in (True, False))


def moments(source: Source, cells: Sequence[str], places: Places, what: str) -> dict[str, Moment]:
    """Each distinct cell as a date. `02/05/2031` needs another cell to say which is the month."""
    distinct = list(dict.fromkeys(cells))
    readings = [{cell: _moment(cell, first) for cell in distinct} for first in (True, False)]
    fits = [{c: m for c, m in reading.items() if m} for reading in readings]
    best = max(fits, key=len)
    for cell in distinct:
        cause = None
        if cell not in best:
            cause = why_unknown(cell) if is_unknown(cell) else f"{quoted(cell)} is not a date"
        elif len(fits[0]) == len(fits[1]) and fits[0].get(cell) != fits[1].get(cell):
            cause = f"{quoted(cell)} may have the day or the month first; write it as 2031-05-02"
        if cause:
            raise source.error(places(cells.index(cell)), f"the {what} {cause}")
    return best


def start_of(text: str) -> datetime:
    one, two = (_moment(text.strip(), day_first) for day_first in (True, False))
    moment = one or two
    if moment is None or (one and two and one != two):
        raise InputError(
            f"the start is {text!r}; give a date such as 2031-05-02 or 2031-05-02T08:00"
        )
    return moment.at


def _moment(cell: str, day_first: bool) -> Moment | None:
    clock = _CLOCK.search(cell[:60])
    day = _day(_WEEKDAY.sub("", cell[: clock.start()] if clock else cell[:60]).lower(), day_first)
    if day is None:
        return None
    try:
        at = datetime(day[0] + 2000 * (day[0] < 100), day[1], day[2])
        if not clock:
            return Moment(at, True)
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[5]:
            hour = hour % 12 + 12 * (clock[5].lower() == "pm")
        if hour > 24 or max(minute, second) > 59:
            return None
        at += timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{clock[4] or 0}"))
        if clock[6]:
            zone = datetime.strptime(clock[6].upper().replace("UTC", "Z"), "%z").tzinfo
            at = at.replace(tzinfo=zone)
    except (ValueError, OverflowError):
        return None
    return Moment(at, False)


def _day(text: str, day_first: bool) -> tuple[int, int, int] | None:
    """The year, the month and the day."""
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(text):
        one, two = int(match[1]), int(match[3])
        # Nobody writes the month first between full stops.
        return (int(match[4]), *((two, one) if day_first or match[2] == "." else (one, two)))
    if match := _DAY_MONTH.fullmatch(text):
        return int(match[3]), _MONTHS.index(match[2]) + 1, int(match[1])
    if match := _MONTH_DAY.fullmatch(text):
        return int(match[3]), _MONTHS.index(match[1]) + 1, int(match[2])
    return None


@dataclass(frozen=True, kw_only=True)
class DatedReading(Reading):
    """Of a file that was read with a start and a unit, so that its schedules can have dates too."""

    _calendar: Calendar = field(repr=False)


def calendar_in(instance: Instance) -> Calendar | None:
    return instance.reading._calendar if isinstance(instance.reading, DatedReading) else None
