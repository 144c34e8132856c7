"""Release dates, deadlines, due dates and waits, from numbers or from the calendar."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from jsbound.core import MAX_DECIMALS, Time
from jsbound.formats.source import (
    DATES,
    SECONDS,
    UNIT_SECONDS,
    Calendar,
    Place,
    Source,
    Title,
    plain,
    quoted,
)
from jsbound.formats.syntax import Column
from jsbound.formats.tables._leftovers import waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.values import (
    Exact,
    as_time,
    calendar_of,
    cell_text,
    exact_times,
    is_date,
    moments,
    places_of,
)

_WORDS = {"release": "release date", "due": "due date"}
_WORDS |= {"start": "fixed start", "max_wait": "maximal wait"}
_NO_LIMIT = {"inf", "infinity", "\u221e"}
# A sheet that has lost its formats shows the years 2023 to 2099 as these numbers.
_SERIAL = re.compile(r"(4[5-9]|[56]\d|7[0-2])\d{3}([.,]\d{1,15})?")
_DAY_ZERO = datetime(1899, 12, 30)
_Times: TypeAlias = dict[int, Any]
"""By operation."""


def add_times(routing: Routing) -> None:
    for role in (*DATES, "wait"):
        for column in (found := routing.table.take_feature(role)):
            with routing.source.gathering():
                if role in ("due", "wait") and column.cells != found[0].cells:
                    cause = f"{found[0]} and {column} both give the {role}"
                    raise routing.table.error(f"{cause}; pass --ignore-column for one")
                _add_column(routing, column, role)


def times_in(column: Column, role: str, is_end: bool = False) -> dict[str, Time]:
    """The value of each distinct cell that is not blank. A day that `is_end` counts whole."""
    source, what = column.source, _WORDS.get(role, role)
    is_limit = role in (*DATES[1:], "max_wait")
    cells = [cell for cell in column.values if not (is_limit and cell.lower() in _NO_LIMIT)]
    places = places_of(cells, column.cells, column.places)
    dates = _spelled_dates(column, cells) if role in (*DATES, "start", "time") else []
    unit, own = source.unit or source.options.unit, column.title.unit
    if any(map(is_date, dates)):
        values = dict(zip(cells, _from_calendar(column, dates, what, is_end), strict=True))
    else:
        values = exact_times(source, cells, places, what)
        for cell in (cell for cell in cells if values[cell] < 0 and role != "due"):
            raise column.error(cell, f"the {what} {cell} is negative")
        if any(values.values()) and source.has_mixed_units and not own:
            cause = f"the durations come in two units, so {column} needs its own, as in (min)"
            raise column.error(cells[0], cause)
        if any(values.values()) and source.shifts and own in ("days", "weeks"):
            raise column.error(cells[0], f"with shifts {own} have no one length; give hours")
        if own and unit and own != unit:
            values = {c: v * UNIT_SECONDS[own] / UNIT_SECONDS[unit] for c, v in values.items()}
            source.note(f"{column} was converted from {own} to {unit}")
    for cell in (cell for cell in cells if 10**MAX_DECIMALS % values[cell].denominator):
        cause = f"the {what} {cell} is {values[cell]} {unit}, which no decimal gives exactly"
        raise column.error(cell, f"{cause}; give the durations in a finer unit")
    for cell in (cell for cell in cells if values[cell] < 0 and role == "start"):
        cause = f"the {what} {cell} is before --start; give what remains of it, from then"
        raise column.error(cell, cause)
    # What was released, or out of service, before the plan starts is so at its start.
    return {c: as_time(v if role in DATES[1:] else max(v, 0)) for c, v in values.items()}


def _add_column(routing: Routing, column: Column, role: str) -> None:
    values, is_end = times_in(column, role, role in DATES[1:]), role in DATES[1:]
    if is_end and not (column.is_verbatim or column.title.startswith(("job ", "operation "))):
        for cell in values.keys() & {"0", "-1"}:
            column.doubt(cell, f"{column} is {cell}; if there is none, leave it empty")
    given = routing.per_operation(column, values)
    is_own = column.is_verbatim or re.search(r"\b(op|operation|step|task)\b", plain(column.title))
    if role == "wait":
        require_wait_after(routing, column, role, {at for at, time in given.items() if time})
    elif not is_own:  # a date that stands only on the first row of its job is the whole job's
        first = {job: operation for job, operation, _ in [*routing.rows(column.cells)][::-1]}
        if given.keys() <= set(first.values()):
            given = {at: given.get(first[job]) for at, job in enumerate(routing.job_of)}
    given = {at: time for at, time in given.items() if time or (is_end and time is not None)}
    for job, operations in enumerate(routing.jobs):
        if times := {each: given[each] for each in operations if each in given}:
            _add_to_job(routing, column, role, job, times)
    if given and not routing.source.is_exact:
        routing.source.note(f"{column} gives {_WORDS.get(role, role)}s")


def _add_to_job(routing: Routing, column: Column, role: str, job: int, times: _Times) -> None:
    """A date that all the operations share is the job's."""
    operations, least = routing.jobs[job], min(times.values())
    is_whole = role != "wait" and len(times) == len(operations) and least == max(times.values())
    if role == "due" and not is_whole:
        # In a chain, no operation is later than the last if that is due soonest.
        is_chain = routing.job_terms[job].get("order", "chain") == "chain"
        if not (is_whole := is_chain and times.get(operations[-1]) == least):
            if routing.source.options.objective == "makespan":
                return
            cause = f"operations of job {routing.job_names[job]} have due dates of their own"
            raise column.error(column.cells[0], f"{cause}, but jsbound models one for each job")
    owners = routing.job_terms if is_whole else routing.operation_terms
    tighter = min if role == "deadline" else max
    for owner, time in ({job: least} if is_whole else times).items():
        owners[owner][role] = tighter(time, owners[owner].get(role, time))


def require_wait_after(routing: Routing, column: Column, role: str, given: Collection[int]) -> None:
    """A wait that no first operation has, but a last one does, may well come before its row."""
    if column.is_verbatim or column.title.role or column.title.has("after|cool|dry|cur"):
        return
    on_first, on_last = (any(job[at] in given for job in routing.jobs) for at in (0, -1))
    is_of_arc = column.title.has("lag|delay") and given
    has_arcs = any(other.title.feature == "after" for other in routing.table.columns)
    if (on_last and not on_first) or (is_of_arc and has_arcs):
        cause = f"{column} may give time lags before or after each operation. If they come after"
        raise routing.table.error(f"{cause}, pass --column {role}={column}. {waiver(column.title)}")


def _from_calendar(column: Column, cells: list[str], what: str, is_end: bool) -> list[Exact]:
    source, places = column.source, places_of(column.values, column.cells, column.places)
    found = moments(source, cells, places, what)
    calendar = calendar_for(source, places(0), f"the {what} {quoted(cells[0])} is a calendar date")
    days = [is_end and moment.whole_day for moment in found.values()]
    if any(days):
        meant = "the end of that day" if all(days) else "00:00, beside others with a time of day"
        source.note(f"a {what} that is only a day means {meant}")
    if not all(days):
        return [calendar.time_of(found[cell].at) for cell in cells]
    last = datetime.max.date()  # which programs write for no date, and which has no next
    ends = {c: at + timedelta(days=1 if at.date() < last else 0) for c, (at, _) in found.items()}
    return [calendar.time_of(ends[cell]) for cell in cells]


def calendar_for(source: Source, place: Place, why: str) -> Calendar:
    if (calendar := calendar_of(source)) is None:
        needs = [] if source.options.start else ["--start DATE, when the plan begins"]
        if (source.unit or source.options.unit) not in SECONDS:
            needs.append(f"--unit, that of the durations ({', '.join(SECONDS)})")
        raise source.error(place, f"{why}; pass {', and '.join(needs)}")
    how = "; the clock stops outside the shifts" if calendar.shifts else ", round the clock"
    source.note(f"times are {calendar}{how}")
    return calendar


def days_in(column: Column, cells: list[str]) -> dict[str, int]:
    """The ordinal of each of these cells, which are dates without a time of day."""
    dates = _spelled_dates(replace(column, title=Title("date")), cells)
    found = moments(column.source, dates, places_of(cells, column.cells, column.places), "day")
    for cell, (at, _) in zip(cells, map(found.__getitem__, dates), strict=True):
        if at.time() != datetime.min.time():
            raise column.error(cell, f"the day {quoted(cell)} has a time; give the date alone")
    return {cell: found[day].at.toordinal() for cell, day in zip(cells, dates, strict=True)}


def _spelled_dates(column: Column, cells: list[str]) -> list[str]:
    """Under a title with `date` in it, 20310502 and a spreadsheet's 47970 are not offsets."""
    start, dates = column.source.options.start, {}
    for cell in cells:
        day = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", cell)
        if _SERIAL.fullmatch(cell):
            seconds = round(float(cell.replace(",", ".")) * SECONDS["days"])
            dates[cell] = cell_text(_DAY_ZERO + timedelta(seconds=seconds))
        elif day != cell and is_date(day):
            dates[cell] = day
    is_titled = re.search("date|datum", plain(column.title))
    if not dates or set(cells) - dates.keys() - {"0"} or not (is_titled or start):
        return cells
    if is_titled and start:
        return [dates.get(cell, cell) for cell in cells]
    if max(dates.values()) < "2040":
        cause = f"{column} seems to hold a spreadsheet's serial day numbers. If so, put the word"
        column.doubt(cells[0], f"{cause} date in its title and pass --start")
    return cells
