"""A schedule from a table with a row per operation, as solvers and Gantt charts have it."""

import math
import operator
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial
from itertools import product, repeat
from typing import TypeAlias

from jsbound.core import Instance, shop_of
from jsbound.core.features import CHAIN, JobOrder
from jsbound.formats.schedules._labels import indices, kind_of, names_only
from jsbound.formats.schedules._timetable import (
    Clash,
    Timetable,
    describe,
    operations_for,
    times_in_cells,
)
from jsbound.formats.schedules._turns import UNIT, Fact, Kind, kinds_of, require_facts, unit_called
from jsbound.formats.source import (
    UNIT_SECONDS,
    Source,
    Title,
    calendar_in,
    quoted,
    seconds_between,
    spelling,
)
from jsbound.formats.syntax import Column, Header, Table, header_with, table_of
from jsbound.formats.values import (
    NUMBER,
    Exact,
    as_time,
    cell_text,
    is_blank,
    is_date,
    moments,
    name_in,
)

_JOB_AND_STEP = re.compile(r"\D{0,12}?(\d+)\D{1,12}(\d+)\W?")
_Times: TypeAlias = dict[str, list[Exact]]
"""Each row's `start`, `end` and `duration`, as far as the table has them."""
_Told: TypeAlias = tuple[Kind, int | None, dict[int, Exact]]
"""What a column says, of which further resource if any, and its values by row."""
_Dates: TypeAlias = dict[Column, list[datetime | None]]

_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d)?")
_SHOWN = (86_400, 60, 1)
"""The seconds that a date leaves open, by the number of its colons."""
_BLUR = 0.001
"""Of a second, which is as fine as a spreadsheet keeps dates."""


def schedule_header(instance: Instance, source: Source) -> Header:
    starts, ends = (header_with(source, "job", role) for role in ("start", "end"))
    return lambda cells: starts(cells) or ends(cells) or ([0] if _is_wide(instance, cells) else [])


def from_table(instance: Instance, table: Table) -> Timetable:
    if _is_wide(instance, [column.title for column in table.columns]):
        job, *others = table.columns
        kept = [(at, each) for at in range(len(job.cells)) for each in others if each.cells[at]]
        job.state("job")
        table = replace(table, columns=[job]).rows([row for row, _ in kept])
        table.add("machine", [column.title for _, column in kept])
        table.add("start", [column.cells[row] for row, column in kept])
    told = _turn_columns(instance, table) + _named_units(instance, table)
    times, columns = _times_of(instance, table), _by_role(instance, table)
    if "job" not in columns or not times.keys() & {"start", "end"}:
        raise table.error("a schedule needs the columns job, and start or end")
    cells, rows_of = columns["job"].filled_down().cells, defaultdict(list)
    for row, number in enumerate(map(indices(instance, cells, "job").__getitem__, cells)):
        rows_of[number].append(row)
    rows = _Rows(instance, table, columns, times)
    starts: list[Exact | None] = [None] * instance.num_operations
    machines: list[int | None] = [None] * instance.num_operations
    facts = []
    for number in range(instance.num_jobs):
        for row, operation in rows.pairs(number, rows_of[number]):
            machines[operation], starts[operation] = rows.placed(row, operation)
            facts += [Fact(kind, operation, of, own[row]) for kind, of, own in told if row in own]
    table.source.note("read as a table, a row per operation")
    if unused := [str(column) for column in table.free if any(column.cells)]:
        table.source.note(f"columns that were not tested: {', '.join(unused)}")
    require_facts(instance, timetable := Timetable(instance, starts, machines), facts)
    return timetable


def _turn_columns(instance: Instance, table: Table) -> list[_Told]:
    found = []
    for kind, column in product(kinds_of(instance), table.free):
        title, _, owner = column.title.partition(" of ")
        is_kind = spelling(title).removesuffix("time") == spelling(kind.title)
        if is_kind and any(map(NUMBER.fullmatch, column.values)):
            rows = [row for row, cell in enumerate(column.cells) if not is_blank(cell)]
            values = dict(zip(rows, times_in_cells(instance, column.rows(rows)), strict=True))
            resource = indices(instance, [owner], "machine")[owner] if owner else None
            found.append((kind, resource, values))
            column.is_taken = True
    return found


def _named_units(instance: Instance, table: Table) -> list[_Told]:
    """From cells such as `Setters #2; Ann`, if all that their column has are the shop's."""
    found: list[_Told] = []
    for column in (column for column in table.free if column.title.is_one_of("with|unit")):
        called = partial(unit_called, instance)
        units = {cell: list(map(called, cell.split("; "))) for cell in column.values}
        if not any(None in each for each in units.values()):
            column.is_taken, by_resource = True, defaultdict[int, dict[int, Exact]](dict)
            for row, cell in enumerate(column.cells):
                for resource, unit in filter(None, units.get(cell, ())):
                    by_resource[resource][row] = unit + 1
            found += [(UNIT, resource, own) for resource, own in by_resource.items()]
    return found


def _is_wide(instance: Instance, titles: Sequence[str]) -> bool:
    """Whether a header has the job, or nothing, and then a column of starts for each machine."""
    if len(titles) != instance.num_machines + 1 or (titles[0] and Title(titles[0]).rank("job")):
        return False
    # Bare numbers may count the steps as well.
    return names_only(instance, titles[1:], "machine") and not any(map(str.isdecimal, titles))


class _Rows:
    """Tells which operation and which option each row stands for."""

    def __init__(self, instance: Instance, table: Table, columns: dict[str, Column], times: _Times):
        self.instance, self.table, self.times, self.shop = instance, table, times, shop_of(instance)
        self.labels = {role: columns[role].cells for role in ("name", "step") if role in columns}
        self.steps = columns["step"].ranks() if "step" in columns else None
        cells = columns["machine"].cells if "machine" in columns else []
        self.machines = list(map(indices(instance, cells, "machine").__getitem__, cells))
        self.spans = list(zip(*(times[x] for x in ("start", "end") if x in times), strict=True))
        self.offsets = self.shop.option_offsets.tolist()
        self.offered, ticks = self.shop.option_machine.tolist(), self.shop.option_duration.tolist()
        per_unit = instance._ticks_per_unit
        self.durations = ticks if per_unit == 1 else [Fraction(each, per_unit) for each in ticks]

    def pairs(self, job: int, rows: list[int]) -> Iterable[tuple[int, int]]:
        operations, steps = list(operations_for(self.instance, job, len(rows))), self.steps
        rows = rows if steps is None else sorted(rows, key=steps.__getitem__)
        names = {name_in(self.shop.terms.name(each) or ""): each for each in operations}
        for role, labels in self.labels.items() if "" not in names else ():
            named = [names.get(name_in(labels[row]), -1) for row in rows]
            if sorted(named) == operations:
                # Steps beside the names count the operations as they are listed, or as they run.
                is_ordered = named == operations or rows == sorted(rows, key=self.spans.__getitem__)
                if steps is not None and role == "name" and not is_ordered:
                    raise self.clash(rows[0], "the steps and the names are of different operations")
                return zip(rows, named, strict=True)
        if steps is None and any(self.offsets[at + 1] - self.offsets[at] > 1 for at in operations):
            orders, name = self.instance._table(JobOrder), self.instance.job_names[job]
            if len(rows) > 1 and orders and orders.order[job] != CHAIN:
                raise self.table.error(f"job {name} has no fixed order; add a column of operations")
            rows.sort(key=self.spans.__getitem__)
        elif steps is None and self.machines:  # the nth start on a machine is the nth visit there
            rows.sort(key=lambda row: (self.machines[row], self.spans[row]))
            operations.sort(key=lambda operation: self.offered[self.offsets[operation]])
        return zip(rows, operations, strict=True)

    def placed(self, row: int, operation: int) -> tuple[int | None, Exact]:
        """The machine, unless the row leaves it open, and the start."""
        span, name, cause = self.spans[row], self.shop.terms.name(operation), None
        own = range(self.offsets[operation], self.offsets[operation + 1])
        options = {self.offered[each]: self.durations[each] for each in own}
        called = name_in(self.labels["name"][row]) if "name" in self.labels else ""
        if name and called not in ("", name_in(name)):
            cause = f"is called {quoted(called)} here"
        elif self.machines and self.machines[row] not in options:
            cause = f"is put on machine {self.instance.machine_names[self.machines[row]]}"
            cause += ", which is not among its options"
        elif self.machines:
            options = {self.machines[row]: options[self.machines[row]]}
        lengths = [self.times["duration"][row]] if "duration" in self.times else []
        for length in [span[1] - span[0], *lengths] if span[1:] else lengths:
            if length not in options.values():
                takes = " or ".join(self.shop.terms.how_long(as_time(t)) for t in options.values())
                cause = cause or f"takes {takes}, not {as_time(length)}"
            options = {machine: time for machine, time in options.items() if time == length}
        if cause:
            raise self.clash(row, f"{describe(self.instance, operation)} {cause}")
        machine, duration = next(iter(options.items()))
        start = span[0] if "start" in self.times else span[0] - duration
        return machine if len(options) == 1 else None, start

    def clash(self, row: int, cause: str) -> Clash:
        return Clash(f"{self.table.source.where(self.table.places(row))}: {cause}")


def _by_role(instance: Instance, table: Table) -> dict[str, Column]:
    """Charts call jobs and machines `Task` and `Resource` either way round, so the cells decide."""
    for column in table.free:
        is_plain = 0 in map(column.title.rank, ("job", "machine"))
        kind = (
            None
            if is_plain or NUMBER.fullmatch(column.cells[0])
            else kind_of(instance, column.cells)
        )
        if kind and all(other.title.rank(kind) > 0 for other in table.free):
            column.state(kind)
    found = {}
    for column in (c for c in table.free if c.title.is_one_of("((op|operation|task) )?name")):
        if set(table.claims("step")) - {column} and table.claims("job") != [column]:
            found["name"], column.is_taken = column, True
    found |= {role: taken for role in ("job", "machine", "step") if (taken := table.take(role))}
    job = None if "step" in found else found.get("job")
    if job and not names_only(instance, job.values, "job"):
        pairs = [match for match in map(_JOB_AND_STEP.fullmatch, job.cells) if match]
        if len(pairs) == len(job.cells):  # such as `job_0_task_2`
            found["job"] = replace(job, cells=[match[1] for match in pairs])
            found["step"] = replace(job, cells=[match[2] for match in pairs])
    return found


def _times_of(instance: Instance, table: Table) -> _Times:
    times, dated = _Times(), []
    for role, column in product(("start", "end", "duration"), table.free):
        if column.title.may_be(role) and column.values:
            column.state(role)
            column.is_taken, first = True, column.values[0]
            if role != "duration" and (is_date(first) or _CLOCK.fullmatch(first)):
                dated.append(column)
            elif times.setdefault(role, found := times_in_cells(instance, column)) != found:
                raise _against(column, list(map(operator.eq, found, times[role])).index(False))
    if dates := _dates(instance, table, dated):
        if not times.keys() & {"start", "end"}:
            times |= _offsets(instance, table, dates)
        if not all(column.title.role in times for column in dates):
            raise table.error("the start and the end must both be dates, or both numbers")
        _test_dates(instance, times, dates)
    return times


def _dates(instance: Instance, table: Table, columns: list[Column]) -> _Dates:
    """Times of day take their days from a column of those, which is then used up."""
    calendar, cells = calendar_in(instance), {column: column.cells for column in columns}
    for column in (column for column in columns if _CLOCK.fullmatch(column.values[0])):
        days = [c for c in cells if c.title.role == column.title.role and ":" not in c.values[0]]
        today = repeat(str(calendar.start.date()) if calendar else "2000-01-01")
        pairs = zip(cells.pop(days[0]) if days else today, column.cells, strict=False)
        cells[column] = [clock and f"{day} {clock}" for day, clock in pairs]
    given = {cell: row for each in cells.values() for row, cell in enumerate(each) if cell}
    found = moments(table.source, [*given], lambda at: table.places([*given.values()][at]), "time")
    return {column: [found[c].at if c else None for c in cells[column]] for column in cells}


def _offsets(instance: Instance, table: Table, dates: _Dates) -> _Times:
    """Dates as times: by the instance's calendar, or else from the first, in the unit that fits."""
    for each in (each for each in dates.values() if None in each):
        raise table.error("a date is missing", each.index(None))
    full = {c.title.role or "": list(filter(None, dates[c])) for c in reversed(dates)}
    calendar, per_unit, units = calendar_in(instance), instance._ticks_per_unit, UNIT_SECONDS
    is_dated = any(re.search("dates|deadlines|downtime|fixed", each) for each in instance.features)
    if not calendar and ("start" not in full or is_dated or instance.first_setups):
        raise table.error("its times are dates; pass --start and --unit to say what time 0 is")
    origin = calendar.start if calendar else min(full["start"], key=datetime.timestamp)
    seconds = {role: [seconds_between(origin, at) for at in each] for role, each in full.items()}
    if calendar:
        unit = calendar.unit
        for column, own in dates.items() if calendar.shifts else ():
            for row in (row for row, at in enumerate(own) if at and not calendar.is_working(at)):
                where = table.source.where(table.places(row))
                raise Clash(f"{where}: {column} is {quoted(column.cells[row])}, outside the shifts")
        seconds = {r: [calendar.time_of(at) * units[unit] for at in own] for r, own in full.items()}
    elif "end" in seconds:  # the options bracket the total work, and units lie far apart
        busy = sum(seconds["end"]) - sum(seconds["start"])
        ratio = Fraction(busy * per_unit, max(int(instance._ticks.sum()), 1))
        unit = min(units, key=lambda name: abs(math.log(abs(ratio / units[name]) or 1)))
    else:
        fits = [u for u in units if not any(s * per_unit % units[u] for s in set(seconds["start"]))]
        unit = max(fits or ["milliseconds"], key=units.__getitem__)
    table.source.note(f"dates were read as {calendar or f'{unit} from {origin}'}")
    cells = {role: [cell_text(s / units[unit]) for s in each] for role, each in seconds.items()}
    columns = table_of(table.source, cells.items(), table.places).columns
    return {column.title: times_in_cells(instance, column) for column in columns}


def _test_dates(instance: Instance, times: _Times, dates: _Dates) -> None:
    """Dates must follow from the times: by the calendar, or else by some one start and unit."""
    # A spreadsheet saves what it shows, which may be only the day, the minute or the second.
    marks = {c: min(max(cell.count(":") for cell in c.cells), 2) for c in dates}
    said = [(column, row, at) for column in dates for row, at in enumerate(dates[column]) if at]
    if calendar := calendar_in(instance):
        for column, row, at in said:
            time = Fraction(times[column.title.role or ""][row])
            if time == calendar.time_of(at):
                continue
            bounds = (-_BLUR, _SHOWN[marks[column]] - 2 * _BLUR)
            first, last = (calendar.time_of(at + timedelta(seconds=each)) for each in bounds)
            if not first <= time <= last:
                raise _against(column, row)
        return
    origin, first_wrong = said[0][2], 0
    for unit in UNIT_SECONDS.values():
        low, high = -math.inf, math.inf  # between which time 0 lies, in seconds from the origin
        for index, (column, row, at) in enumerate(said):
            zero = float(seconds_between(origin, at) - times[column.title.role or ""][row] * unit)
            latest = zero + _SHOWN[marks[column]] - 2 * _BLUR
            if (low := max(low, zero - _BLUR)) > (high := min(high, latest)):
                first_wrong = max(first_wrong, index)
                break
        else:
            return
    raise _against(*said[first_wrong][:2])


def _against(column: Column, row: int) -> Clash:
    where, cell = column.source.where(column.places(row)), quoted(column.cells[row])
    return Clash(f"{where}: {column} is {cell}, against the row's other {column.title.role}")
