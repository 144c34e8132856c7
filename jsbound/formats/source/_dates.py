"""The calendar that an instance was read with. Pickled instances name this module."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import TypeAlias

from jsbound.core import InputError, Instance, Reading, Time
from jsbound.formats.source._names import SECONDS

_MICRO = 10**6
Hours: TypeAlias = tuple[tuple[int, int], ...]
"""The spans of one day in which work goes on, in seconds from midnight, rising and apart."""


@dataclass(frozen=True)
class Shifts:
    """When the whole shop works. Days go by their ordinals, so day 1 is a Monday."""

    week: tuple[Hours, ...]
    special_days: tuple[int, ...] = ()
    """Rising. They have their `special_hours` in place of the weekday's."""
    special_hours: tuple[Hours, ...] = ()

    def hours_of(self, day: int) -> Hours:
        at = bisect_left(self.special_days, day)
        is_special = self.special_days[at : at + 1] == (day,)
        return self.special_hours[at] if is_special else self.week[(day - 1) % 7]

    def worked_by(self, at: datetime) -> int:
        """The microseconds of work from day 1 on."""
        day, clock = at.toordinal(), 3600 * at.hour + 60 * at.minute + at.second
        hours = self.hours_of(day)
        seconds = self._before(day) + sum(max(min(clock, end) - start, 0) for start, end in hours)
        is_in_shift = any(start <= clock < end for start, end in hours)
        return seconds * _MICRO + (at.microsecond if is_in_shift else 0)

    def moment(self, worked: Fraction, is_end: bool) -> datetime:
        """After these seconds of work. A pause has two: an end is the first, a start the last."""
        days = range(1, date.max.toordinal())
        if is_end:
            day = bisect_left(days, math.ceil(worked), key=self._before)
        else:
            day = bisect_right(days, math.floor(worked), key=self._before)
        left = worked - self._before(day)
        for start, end in self.hours_of(day) if day else ():
            if left < end - start or (is_end and left == end - start):
                return datetime.fromordinal(day) + timedelta(seconds=float(start + left))
            left -= end - start
        raise OverflowError

    def _before(self, day: int) -> int:
        weeks, weekday = divmod(day - 1, 7)
        usual, special = self._sums
        return weeks * usual[7] + usual[weekday] + special[bisect_left(self.special_days, day)]

    @cached_property
    def _sums(self) -> tuple[list[int], list[int]]:
        """The work before each weekday, and what the special days before each one add."""

        def length(hours: Hours) -> int:
            return sum(end - start for start, end in hours)

        special = zip(self.special_days, self.special_hours, strict=True)
        added = (length(hours) - length(self.week[(day - 1) % 7]) for day, hours in special)
        return [0, *accumulate(map(length, self.week))], [0, *accumulate(added)]


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`. The clock stops outside the `shifts`, if there are any."""

    start: datetime
    unit: str
    shifts: Shifts | None = None

    def __str__(self) -> str:
        start = date_text(self.start)
        return f"{self.unit}{' of working time' if self.shifts else ''} from {start}"

    def time_of(self, at: datetime) -> Fraction:
        seconds = seconds_between(self.start, at)
        if self.shifts:
            local = self.start + (at - self.start)
            seconds = Fraction(self.shifts.worked_by(local) - self._worked_before, _MICRO)
        return seconds / SECONDS[self.unit]

    def moment(self, time: Time | Fraction, is_end: bool = False) -> datetime | None:
        """None past the year 9999. If a pause lies at this time, an end comes before it."""
        seconds = Fraction(time) * SECONDS[self.unit]
        try:
            if not self.shifts:
                return self.start + timedelta(seconds=float(seconds))
            at = self.shifts.moment(Fraction(self._worked_before, _MICRO) + seconds, is_end)
        except OverflowError:
            return None
        return at.replace(tzinfo=self.start.tzinfo)

    def date_of(self, time: Time, is_end: bool = False) -> str:
        return date_text(at) if (at := self.moment(time, is_end)) else ""

    def is_working(self, at: datetime) -> bool:
        """Both ends of a shift count."""
        local, instant = self.start + (at - self.start), timedelta(microseconds=1)
        shifts = self.shifts
        return not shifts or shifts.worked_by(local - instant) < shifts.worked_by(local + instant)

    def stretches(self, until: Time) -> Iterator[tuple[Fraction, datetime]]:
        """The time and the date at which work begins, and resumes after each pause."""
        first, last = self.moment(0), self.moment(until, True)
        if first and last:
            yield Fraction(0), first
        if first and last and self.shifts:
            for day in range(first.toordinal(), last.toordinal() + 1):
                midnight = datetime.fromordinal(day).replace(tzinfo=first.tzinfo)
                starts = (midnight + timedelta(seconds=s) for s, _ in self.shifts.hours_of(day))
                yield from ((self.time_of(at), at) for at in starts if first < at < last)

    @cached_property
    def _worked_before(self) -> int:
        return self.shifts.worked_by(self.start) if self.shifts else 0


def date_text(at: datetime) -> str:
    return at.isoformat(" ", "auto" if at.second or at.microsecond else "minutes")


def seconds_between(first: datetime, second: datetime) -> Fraction:
    if (first.tzinfo is None) != (second.tzinfo is None):
        raise InputError("some dates have a time zone and some have none; give it for all or none")
    return Fraction((second - first) // timedelta(microseconds=1), _MICRO)


@dataclass(frozen=True, kw_only=True)
class DatedReading(Reading):
    """Of a file that was read with a start and a unit, so that its schedules can have dates too."""

    _calendar: Calendar = field(repr=False)


def calendar_in(instance: Instance) -> Calendar | None:
    return instance.reading._calendar if isinstance(instance.reading, DatedReading) else None
