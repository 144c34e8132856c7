"""Dates and lags in the unit of the durations, from numbers or from the calendar."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction

from jsbound.core import MAX_DECIMALS
from jsbound.formats.source import (
    SECONDS,
    Calendar,
    Exact,
    Places,
    Source,
    cell_text,
    exact_times,
    is_blank,
    is_date,
    moments,
    places_of,
    plain,
    quoted,
    start_of,
    unit_in,
)

TIMES_IN_WORDS = {
    "release": "release dates",
    "deadline": "hard deadlines",
    "due": "due dates",
    "wait": "waits after operations",
}
# A sheet that has lost its formats shows the years 2023 to 2036 as these numbers.
_DAY_NUMBER = re.compile(r"4[5-9]\d{3}([.,]\d{1,15})?")
_DAY_ZERO = datetime(1899, 12, 30)
_NO_LIMIT = {"inf", "infinity", "\u221e"}
_WORDS = {"release": "release date", "due": "due date", "downtime": "time"}


def settle_unit(source: Source, title: str) -> None:
    """Take the unit from the title of the durations, if it has one."""
    said, found = source.options.unit, unit_in(title)
    if said and found and said != found:
        raise source.error(None, f"the durations are in {found}, but --unit says {said}")
    source.unit = said or found or source.unit


def calendar_of(source: Source) -> Calendar | None:
    unit = source.unit or source.options.unit
    if source.options.start is None or unit is None:
        return None
    return Calendar(start_of(source.options.start), unit)


def times_in(
    source: Source,
    cells: Sequence[str],
    places: Places,
    role: str,
    title: str = "",
    *,
    is_end: bool = False,
    point_is_sure: bool = True,
) -> dict[str, Exact]:
    """The value of each distinct cell that is not blank. A day that `is_end` counts whole."""
    what = _WORDS.get(role, role)
    filled = [c for c in dict.fromkeys(cells) if not is_blank(c)]
    if role in ("deadline", "due"):
        filled = [cell for cell in filled if cell.lower() not in _NO_LIMIT]

    place = places_of(filled, cells, places)

    spelled = _dates_in_numbers(source, filled, place, title) or {cell: cell for cell in filled}
    if role != "wait" and any(map(is_date, spelled.values())):
        found = _from_calendar(source, list(spelled.values()), place, what, is_end)
        values = {cell: found[text] for cell, text in spelled.items()}
    else:
        found = exact_times(source, filled, place, what, point_is_sure=point_is_sure)
        values = {cell: found[cell] for cell in filled}
        for index, cell in enumerate(filled):
            if values[cell] < 0 and role != "due":
                raise source.error(place(index), f"the {what} {cell} is negative")
        if (own := unit_in(title)) and source.unit and own != source.unit:
            values = {
                c: Fraction(v * SECONDS[own], SECONDS[source.unit]) for c, v in values.items()
            }
            source.note(f"{quoted(title)} was converted from {own} to {source.unit}")
    for index, (cell, value) in enumerate(values.items()):
        if 10**MAX_DECIMALS % value.denominator:
            cause = f"the {what} {quoted(cell)} is {value} {source.unit or source.options.unit}"
            cause += ", which no decimal gives exactly; give the durations in a finer unit"
            raise source.error(place(index), cause)
    # What was released, or out of service, before the plan starts is so at its start.
    return {c: max(v, 0) for c, v in values.items()} if role in ("release", "downtime") else values


def _from_calendar(
    source: Source, cells: list[str], places: Places, what: str, is_end: bool
) -> dict[str, Exact]:
    found = moments(source, cells, places, what)
    calendar = calendar_of(source)
    if calendar is None:
        needs = ["--start DATE, when the plan begins"] * (source.options.start is None)
        if not (source.unit or source.options.unit):
            needs.append(f"--unit, that of the durations ({', '.join(SECONDS)})")
        cause = f"the {what} {quoted(cells[0])} is a calendar date; pass {', and '.join(needs)}"
        raise source.error(places(0), cause)
    source.note(f"times are {calendar.unit} from {calendar.date_of(0)}, round the clock")
    whole_days = is_end and all(moment.whole_day for moment in found.values())
    if whole_days:
        source.note(f"a {what} that is only a day means the end of that day")
    elif is_end and any(moment.whole_day for moment in found.values()):
        source.note(f"beside others with a time of day, a {what} without one means 00:00")
    day = Fraction(SECONDS["days"], SECONDS[calendar.unit])
    return {cell: calendar.time_of(moment.at) + day * whole_days for cell, moment in found.items()}


def _dates_in_numbers(
    source: Source, cells: list[str], places: Places, title: str
) -> dict[str, str] | None:
    """Under a title with `date` in it, 20310502 and a spreadsheet's 47970 are not offsets."""
    if not cells or not re.search(r"date|datum", plain(title)):
        return None
    spelled = {cell: re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", cell) for cell in cells}
    if all(map(is_date, spelled.values())):
        return spelled
    if not all(_DAY_NUMBER.fullmatch(cell) for cell in cells):
        return None
    if source.options.start is None:
        cause = f"{quoted(title)} seems to hold a spreadsheet's day numbers; if so, pass --start"
        source.doubt(places(0), cause, "csv")
        return None
    seconds = {cell: round(float(cell.replace(",", ".")) * SECONDS["days"]) for cell in cells}
    return {cell: cell_text(_DAY_ZERO + timedelta(seconds=each)) for cell, each in seconds.items()}
