"""A schedule in whatever form a caller gives it."""

import os
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

from jsbound.core import InputError, Instance, Ints, Schedule
from jsbound.formats.schedules._read import parse_schedule
from jsbound.formats.schedules._timetable import Clash, Timetable, from_starts
from jsbound.formats.source import Exact, load_bytes, source_at
from jsbound.runtime import PathLike

AnySchedule: TypeAlias = Schedule | PathLike | Sequence[Sequence[Any]]
"""A Schedule, the path of a file, or a list of starts per job in the user's units."""


def schedule_from(instance: Instance, source: AnySchedule) -> Ints:
    """Feasible starts in ticks for `shop_of(instance)`, with no longer a makespan than `source`."""
    try:
        return timetable_from(instance, source).left_shifted()
    except Clash as clash:
        where = source if isinstance(source, str | os.PathLike) else "the schedule"
        raise Clash(f"{where} is not feasible: {clash}") from None


def timetable_from(instance: Instance, given: AnySchedule) -> Timetable:
    if isinstance(given, str | os.PathLike):
        source, path = source_at(given)
        return parse_schedule(instance, source, load_bytes(source, path))
    rows = given.starts if isinstance(given, Schedule) else given
    try:
        starts = [[_exact(start) for start in row] for row in rows]
    except (TypeError, ValueError) as error:
        raise InputError("a schedule is a list of start times per job, or a path") from error
    return from_starts(instance, starts)


def _exact(start: object) -> Exact:
    if isinstance(start, bool) or not isinstance(start, Real | Decimal):
        raise TypeError(start)
    return int(start) if isinstance(start, Integral) else Fraction(str(start))
