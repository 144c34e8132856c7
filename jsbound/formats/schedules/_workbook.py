"""A schedule as a planner's workbook: a list per machine, one per order, and the orders' ends."""

import contextlib
import re
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NO_DATE, Instance, Ints, Schedule, Time, ends_of, shop_of, turns_of
from jsbound.core.features import DueDates
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Clash, Timetable
from jsbound.formats.schedules._turns import UNIT, facts_of, kinds_of, unit_namer
from jsbound.formats.source import SECONDS, Cell, Source, calendar_in, natural, write_sheets
from jsbound.formats.syntax import Sheet, table_in
from jsbound.formats.values import essence
from jsbound.runtime import PathLike

LISTS = BY_MACHINE, BY_ORDER = ("By machine", "By order")
_OWN = re.compile(
    r"Order|Step|Operation|Name|Machine|Unit|With|(Start|End)( date)?|Due|Late( .*)?"
    r"|(Duration|Set-up|Leaves)( .*)?"
)
_ROLES = {"Order": "job", "Machine": "machine"}
_Columns: TypeAlias = dict[str, Sequence[Cell]]


def write_workbook(schedule: Schedule, file: PathLike) -> None:
    instance, plan = schedule.instance, schedule._plan
    shop, names = shop_of(instance), instance.machine_names
    ends, machines = ends_of(shop, plan), schedule._machines.tolist()
    columns: _Columns = {"Order": [instance.job_names[job] for job in shop.job.tolist()]}
    columns |= _steps(instance) | {"Machine": [names[machine] for machine in machines]}
    units, held = _units(schedule)
    columns |= {"Unit": units} if any(units) else {}
    columns |= _moments(instance, "Start", plan.starts, np.zeros(ends.size, bool))
    columns |= _moments(instance, "End", ends, ends > plan.starts)
    columns[_with_unit(instance, "Duration")] = _times(instance, ends - plan.starts)
    columns |= {"With": held} if any(held) else {}
    columns |= _turns(schedule)
    remarks = {title: list(map(_value_in, cells)) for title, cells in _remarks(instance).items()}
    columns |= remarks
    rank = {name: at for at, name in enumerate(sorted(names, key=natural))}
    lanes = [(rank[names[m]], natural(str(unit))) for m, unit in zip(machines, units, strict=True)]
    by_time = np.lexsort((ends, plan.starts)).tolist()
    first = {title: columns[title] for title in ("Machine", "Unit") if title in columns}
    sheets = {
        BY_MACHINE: _rows(first | columns, sorted(by_time, key=lanes.__getitem__)),
        BY_ORDER: _rows(columns, sorted(by_time, key=shop.job.tolist().__getitem__)),
        "Overview": _overview(instance, plan.starts, ends, remarks),
    }
    write_sheets(file, sheets)


def from_workbook(instance: Instance, source: Source, sheets: dict[str, Sheet]) -> Timetable:
    """Each of the `LISTS` that it has is the whole schedule."""
    source.is_exact, found, remarks = True, [], {title.strip() for title in _remarks(instance)}
    header = schedule_header(instance, source)
    for name, sheet in sheets.items():
        source.line_word = f"sheet {name}, row"
        if not (table := table_in(source, sheet, header)):
            raise source.error(None, f"the sheet {name} needs the columns Order and Start")
        table.columns = [column for column in table.columns if column.title not in remarks]
        for column in (column for column in table.columns if column.title in _ROLES):
            column.state(_ROLES[column.title])
        found.append(from_table(instance, table))
    if found[1:] and (operation := found[0].first_difference(found[1])) is not None:
        cause = f"the sheets {' and '.join(sheets)} differ on {instance._terms.phrase(operation)}"
        raise Clash(f"{cause}; to check one alone, name it, as in '{source.label}:{BY_ORDER}'")
    return found[0]


def _rows(columns: _Columns, order: Sequence[int]) -> list[Sequence[Cell]]:
    rows = list(zip(*columns.values(), strict=True))
    return [list(columns), *map(rows.__getitem__, order)]


def _steps(instance: Instance) -> _Columns:
    """The operations' names alone, if they tell each job's apart."""
    names = [name or "" for name in instance._operation_names]
    jobs = instance._by_job(list(map(essence, names)))
    if names and all(len(set(job) - {""}) == len(job) for job in jobs):
        if all(re.fullmatch(r"[1-9][0-9]{0,8}", name) for name in names):
            return {"Step": list(map(int, names))}
        if all(re.fullmatch(r"[^\W\d][\w ]*", name) for name in names):
            return {"Operation": names}
    steps = [step + 1 for length in np.diff(instance._offsets).tolist() for step in range(length)]
    return {"Step": steps, "Name": names} if any(names) else {"Step": steps}


def _units(schedule: Schedule) -> tuple[list[Cell], list[str]]:
    """By operation: the unit of its machine, and all else that it holds."""
    instance, machines = schedule.instance, schedule._machines.tolist()
    shop, named = shop_of(instance), dict(instance.reading._unit_names if instance.reading else ())
    turns, unit_name = turns_of(shop, schedule._plan), unit_namer(instance)
    units: list[Cell] = [None] * len(machines)
    held: list[list[str]] = [[] for _ in machines]
    for holder, resource, unit in np.column_stack(turns[:3]).tolist():
        if resource == machines[holder] and shop.capacity[resource] > 1:
            is_named = instance.machine_names[resource] in named
            units[holder] = unit_name(resource, unit) if is_named else unit + 1
        elif resource != machines[holder] and resource < instance.num_machines:
            held[holder].append(unit_name(resource, unit))
    return units, ["; ".join(names) for names in held]


def _turns(schedule: Schedule) -> _Columns:
    instance, machines = schedule.instance, schedule._machines.tolist()
    columns = dict[str, list[Cell]]()
    for kind, at, resource, value in (
        facts_of(instance, schedule._plan) if kinds_of(instance) else ()
    ):
        if kind is not UNIT:
            own, title = resource == machines[at], kind.title.capitalize()
            title = title if own else f"{title} of {instance.machine_names[resource]}"
            if title not in columns:
                columns[title] = [None] * len(machines)
            columns[title][at] = value
    return dict(columns)


def _overview(
    instance: Instance, starts: Ints, ends: Ints, remarks: dict[str, list[Cell]]
) -> list[Sequence[Cell]]:
    """A row per order, with those further columns that are the same for all its steps."""
    jobs = np.flatnonzero(np.diff(instance._offsets))
    firsts, is_end = instance._offsets[jobs], np.ones(jobs.size, bool)
    start, end = np.minimum.reduceat(starts, firsts), np.maximum.reduceat(ends, firsts)
    columns: _Columns = {"Order": [instance.job_names[job] for job in jobs.tolist()]}
    columns |= _moments(instance, "Start", start, ~is_end)
    columns |= _moments(instance, "End", end, end > start)
    if dates := instance._table(DueDates):
        due = dates.due[jobs]
        columns |= _moments(instance, "Due", due, is_end)
        late = np.where(end > due, end - due, NO_DATE)
        columns[_with_unit(instance, "Late by", "working ")] = _times(instance, late)
    spans = list(pairwise([*firsts.tolist(), starts.size]))
    for title, cells in remarks.items():
        if all(len(set(cells[first:last])) == 1 for first, last in spans):
            columns[title] = [cells[first] for first, _ in spans]
    return _rows(columns, range(jobs.size))


def _times(instance: Instance, ticks: Ints) -> list[Time | None]:
    return [None if each == NO_DATE else instance._time(each) for each in ticks.tolist()]


def _moments(instance: Instance, title: str, ticks: Ints, are_ends: NDArray[np.bool_]) -> _Columns:
    """Dates where a sheet holds them exactly, which is to the second and without a time zone."""
    calendar, times = calendar_in(instance), _times(instance, ticks)
    if not calendar:
        return {title: times}
    pairs = list(zip(times, are_ends.tolist(), strict=True))
    is_whole = not Fraction(SECONDS[calendar.unit], instance._ticks_per_unit) % 1
    is_held = is_whole and not (calendar.start.tzinfo or calendar.start.microsecond)
    if is_held and calendar.moment(instance._time(ticks[ticks < NO_DATE].max(initial=0)), True):
        return {title: [None if t is None else calendar.moment(t, end) for t, end in pairs]}
    texts = [None if time is None else calendar.date_of(time, end) for time, end in pairs]
    return {title: times, f"{title} date": texts}


def _with_unit(instance: Instance, title: str, working: str = "") -> str:
    calendar = calendar_in(instance)
    return f"{title} ({working if calendar.shifts else ''}{calendar.unit})" if calendar else title


def _remarks(instance: Instance) -> dict[str, Sequence[str]]:
    """The user's further columns, under titles that no other column has."""
    found: dict[str, Sequence[str]] = {}
    has_steps = "Step" in _steps(instance)
    for title, cells in instance.reading._remarks if instance.reading else ():
        is_own = _OWN.fullmatch(title) and (title != "Step" or has_steps)
        title = f"Your {title}" if is_own else title
        while title in found:
            title += "'"
        found[title] = cells
    return found


def _value_in(cell: str) -> Cell:
    """A number or a date that a sheet had. What only looks like one, as 007 does, is text."""
    if re.fullmatch(r"0|-?[1-9][0-9]{0,10}|-?(0|[1-9][0-9]{0,8})\.[0-9]{0,4}[1-9]", cell):
        return Decimal(cell)
    if re.fullmatch(r"2\d{3}-\d\d-\d\d( \d\d:\d\d:\d\d)?", cell):
        with contextlib.suppress(ValueError):
            at = datetime.fromisoformat(cell)
            return at if ":" in cell else at.date()
    return cell
