"""Calendar dates as people and spreadsheets write them."""

import contextlib
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from jsbound.core import InputError
from jsbound.formats.source import SECONDS, Calendar, Source, quoted
from jsbound.formats.values._cells import is_unknown, why_unknown
from jsbound.formats.values._numbers import NUMBER, Places

_DAYS = ["%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y"]
_DAYS += [f"{weekday} {day}" for weekday in ("%a", "%A") for day in _DAYS]
_DAY_FIRST = [*_DAYS, "%d %m %Y", "%d %m %y", "%a %d %m %Y", "%a %d %m %y"]
_MONTH_FIRST = [*_DAYS, "%m %d %Y", "%m %d %y", "%a %m %d %Y", "%a %m %d %y"]
_CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M%p", "%I:%M:%S%p"]
_CLOCKS += [f"{clock}%z" for clock in _CLOCKS]
_PARTS = re.compile(r"(\w+[-/.]\w+[-/.]\d+|[^:]*[a-z]{3}[^:]*?)(?:[T ,]+(\d+:.*))?", re.IGNORECASE)
_MIDNIGHT = re.compile(r"24(:00){0,2}|1 day, 0:00:00|1900-01-01")  # as sheets store 24:00


class Moment(NamedTuple):
    at: datetime
    whole_day: bool
    """No time of day was given."""


def is_date(cell: str) -> bool:
    return bool(_moment(cell, True) or _moment(cell, False))


def is_time(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or is_date(cell)


def clock_in(cell: str) -> int | None:
    """The seconds since midnight of `06:00`, `6 AM` or `6`, up to those of `24:00`."""
    if _MIDNIGHT.fullmatch(cell):
        return SECONDS["days"]
    spelled = re.sub(r"^(\d\d?)(?=[AP]M$|$)", r"\1:00", cell.upper().replace(" ", ""))
    clock = _parsed(spelled, *_CLOCKS)
    if clock is None or clock.tzinfo:
        return None
    return round((clock - clock.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds())


def moments(source: Source, cells: Sequence[str], places: Places, what: str) -> dict[str, Moment]:
    """Each distinct cell as a date. `02/05/2031` needs another cell to say which is the month."""
    distinct = list(dict.fromkeys(cells))
    fits = [{c: m for c in distinct if (m := _moment(c, first))} for first in (True, False)]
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


def calendar_of(source: Source) -> Calendar | None:
    start, unit = source.options.start, source.unit or source.options.unit
    if start is None or unit not in SECONDS:
        return None
    found = {moment.at for first in (True, False) if (moment := _moment(start.strip(), first))}
    if len(found) != 1:
        raise InputError(f"the start is {start!r}; give a date such as 2031-05-02T08:00")
    return Calendar(found.pop(), unit, source.shifts)


def _moment(cell: str, day_first: bool) -> Moment | None:
    parts = _PARTS.fullmatch(cell) if len(cell) < 60 else None
    if parts is None:
        return None
    with contextlib.suppress(ValueError):
        return Moment(datetime.fromisoformat(cell), not parts[2])
    # Nobody writes the month first between full stops.
    formats = _DAY_FIRST if day_first or parts[1].count(".") == 2 else _MONTH_FIRST
    day = _parsed(re.sub(r"[-/., ]+", " ", parts[1]), *formats)
    spelled = (parts[2] or "0:00").upper().replace(" ", "").replace("UTC", "Z").replace(",", ".")
    clock = _parsed(re.sub("^24:", "0:", spelled), *_CLOCKS)
    if day is None or clock is None:
        return None
    at = datetime.combine(day, clock.timetz())
    return Moment(at + timedelta(days=1 if spelled.startswith("24:") else 0), not parts[2])


@lru_cache(maxsize=2**14)
def _parsed(text: str, *formats: str) -> datetime | None:
    for format in formats:
        with contextlib.suppress(ValueError):
            return datetime.strptime(text, format)
    return None
