"""Read a schedule that any program wrote: JSON, a table, start times, or job orders."""

import io
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from jsbound.core import Instance
from jsbound.formats.schedules._timetable import (
    Clash,
    Timetable,
    describe,
    from_orders,
    from_starts,
    operations_for,
    rounded,
)
from jsbound.formats.source import (
    NUMBER,
    Columns,
    Exact,
    Places,
    Row,
    Source,
    Table,
    as_time,
    candidates,
    cell_text,
    cells_of,
    check_size,
    choose_sheet,
    decode,
    delimited_table,
    exact_values,
    filled_down,
    header_with,
    is_workbook,
    lines_of,
    name_in,
    parse_document,
    plain,
    quoted,
    rows_of,
    sheets_of,
    step_ranks,
    table_in,
    table_of_records,
    text_of,
    unpack,
    whole,
)

_ROLES = ("job", "start")
_STARTS = ("starts", "start times", "start matrix", "start times matrix")
_ORDERS = ("job sequences", "orders", "job orders", "machine orders", "sequences")
_RECORDS = ("operations", "schedule", "data", "tasks")
_CLAIM = re.compile(r"\W*(?:makespan|c_?max)[\s:=,;]+([0-9][0-9.]*)[\s,;]*", re.IGNORECASE)


def parse_schedule(instance: Instance, source: Source, data: bytes) -> Timetable:
    """Raises Clash if it does not schedule the instance, and InputError if it is unreadable."""
    source.lenient = True  # since the instance tests every row
    data, header = unpack(source, io.BytesIO(data)), header_with(source, *_ROLES)
    if is_workbook(data):
        sheets = sheets_of(source, data)
        sheet = sheets[choose_sheet(source, sheets, [header])]
        if table := table_in(source, rows_of(sheet), header, "xlsx"):
            return _from_table(instance, source, table)
        text = text_of(sheet)
    else:
        text = decode(source, data)
    if document := parse_document(source, text):
        return _from_json(instance, source, document.value, text)
    if table := delimited_table(source, text, header):
        return _from_table(instance, source, table)
    return _from_text(instance, source, text)


def _from_json(instance: Instance, source: Source, document: Any, text: str) -> Timetable:
    fields = {"schedule": document} if isinstance(document, list) else document
    fields = {plain(key): value for key, value in fields.items()}
    found = []
    for key in (*_STARTS, *_ORDERS, *_RECORDS):
        value = fields.get(key)
        if not (isinstance(value, list | dict) and value):
            continue
        labels = list(value) if isinstance(value, dict) else None
        items: list[Any] = list(value.values()) if isinstance(value, dict) else value
        if all(isinstance(item, dict) for item in items):
            table = table_of_records(source, items, text, "json")
            found.append(_from_table(instance, source, table))
        elif all(isinstance(item, list) for item in items):
            rows = [Row(n, list(map(cell_text, item))) for n, item in enumerate(items, 1)]
            if key in _STARTS and labels is None:
                labels = _listed(fields.get("job names"), instance.job_names)
            source.line_word = "list"
            reader = _starts if key in _STARTS else _orders if key in _ORDERS else _either
            found.append(reader(instance, source, rows, labels))
            source.line_word = "line"
    if not found:
        raise source.error(
            None,
            'expected "starts" (a list per job), "job_sequences" (per machine) or "operations"',
        )
    for timetable in found:
        _test_claim(source, timetable, cell_text(fields.get("makespan")))
    return found[0]


def _listed(names: object, known: Sequence[str]) -> list[str] | None:
    """The names in a JSON list, if they are the instance's, perhaps in another order."""
    listed = list(map(cell_text, names)) if isinstance(names, list) else []
    return listed if sorted(listed) == sorted(known) else None


def _from_text(instance: Instance, source: Source, text: str) -> Timetable:
    check_size(source, None, text.count("\n") // 2)
    rows: list[Row] = []
    labels, claim = [], ""
    jobs = set(instance.job_names)
    for number, line in enumerate(lines_of(text), 1):
        if match := _CLAIM.fullmatch(line):
            claim = match[1]
            continue
        if line.lstrip().startswith(("#", "//")):
            continue
        label, colon, rest = line.rpartition(":")
        cells = [cell.strip() for cell in re.split(r"[,;\t]", rest.strip(" ,;\t"))]
        if not jobs.issuperset(cells):
            cells = cells_of(rest)
            if "," in rest and (len(cells) == 1 or rest.count(",") > len(cells)):
                cells = [part for cell in cells for part in cell.split(",")]
        if any(
            cell in jobs or re.fullmatch(r"[-+A-Za-z_]{0,4}[\d.,e+-]*\d", cell) for cell in cells
        ):
            if rows or colon or cells[0] in jobs or re.search(r"\d", cells[0]):
                rows.append(Row(number, cells))
                labels.append(label.strip())
        elif cells and rows:
            source.note(f"line {number} was not used: {quoted(line.strip())}")
    if not rows:
        raise source.error(
            None,
            "expected a certificate or a schedule: JSON, a table with the columns job and start, "
            "a line of start times per job, or a line of jobs per machine",
        )
    # A line with the size or the makespan often comes first or last.
    counts = (instance.num_jobs, instance.num_machines)
    size = [str(count) for count in counts]
    if rows[0].cells == size and len(rows) > 1 and any(len(r.cells) != 2 for r in rows[1:]):
        rows, labels = rows[1:], labels[1:]
    for end in (0, 0, -1):
        if len(rows) not in counts and len(rows) > min(counts) and len(rows[end].cells) <= 3:
            source.note(f"line {rows.pop(end).line} was taken for a heading and not used")
            labels.pop(end)
    timetable = _either(instance, source, rows, labels if all(labels) else None)
    _test_claim(source, timetable, claim)
    return timetable


def _either(
    instance: Instance, source: Source, rows: list[Row], labels: list[str] | None
) -> Timetable:
    """A bare matrix holds start times, unless each row lists the jobs of a machine."""
    cells = {cell for row in rows for cell in row.cells}
    if labels:
        by_job = set(labels) == set(instance.job_names) or bool(
            candidates([_stem(labels[0])], "job")
        )
        by_machine = set(labels) == set(instance.machine_names) or bool(
            candidates([_stem(labels[0])], "machine")
        )
        if by_job != by_machine:
            return (_starts if by_job else _orders)(instance, source, rows, labels)
    try:
        _indices(list(cells), instance.job_names, "job")
    except Clash:
        return _starts(instance, source, rows, labels)
    if not all(map(NUMBER.fullmatch, cells)):
        return _orders(instance, source, rows, labels)
    readings: dict[str, Timetable] = {}
    clashes = []
    notes = list(source.notes)
    for form, reader in [("start times", _starts), ("job orders", _orders)]:
        try:
            readings[form] = reader(instance, source, rows, labels)
        except Clash as clash:
            clashes.append(f"as {form}, {clash}")
    if not readings:
        raise Clash("; ".join(reversed(clashes)))
    if len({timetable.makespan for timetable in readings.values()}) > 1:
        raise source.error(
            None,
            "two readings fit and differ: start times per job, and job orders per machine. Write "
            'the matrix as JSON under the key "starts" or "job_sequences"',
        )
    source.notes[:] = [*notes, source.notes[-1]]
    return readings.popitem()[1]


def _starts(
    instance: Instance, source: Source, rows: list[Row], labels: list[str] | None
) -> Timetable:
    cells = [cell for row in rows for cell in row.cells]
    values = _times(source, cells, lambda i: [r.line for r in rows for _ in r.cells][i], "start")
    rows = _in_order(rows, labels, instance.job_names, "job")
    timetable = from_starts(instance, [[values[cell] for cell in row.cells] for row in rows])
    source.note("read as start times, a row per job")
    return timetable


def _orders(
    instance: Instance, source: Source, rows: list[Row], labels: list[str] | None
) -> Timetable:
    jobs = _indices([cell for row in rows for cell in row.cells], instance.job_names, "job")
    used = np.unique(instance._machines).tolist()
    if labels is None and len(rows) == len(used) < instance.num_machines:
        labels = [instance.machine_names[machine] for machine in used]
    rows = _in_order(rows, labels, instance.machine_names, "machine")
    timetable = from_orders(instance, [[jobs[cell] for cell in row.cells] for row in rows])
    source.note("read as job orders, a row per machine")
    return timetable


def _in_order(
    rows: list[Row], labels: list[str] | None, names: Sequence[str], kind: str
) -> list[Row]:
    if labels is None or len(labels) != len(rows):
        return rows
    index = _indices(labels, names, kind)
    ordered: dict[int, Row] = {}
    for label, row in zip(labels, rows, strict=True):
        if ordered.setdefault(index[label], row) is not row:
            raise Clash(f"{kind} {names[index[label]]} has two rows")
    return [ordered.get(number, Row(0, [])) for number in range(len(names))]


def _from_table(instance: Instance, source: Source, table: Table) -> Timetable:
    columns = Columns(source, table)
    column: dict[str, list[str]] = {}
    for role in ("job", "start", "end", "machine", "duration", "step"):
        if (found := columns.take(role)) is not None:
            column[role] = table.columns[found]
    if not all(role in column for role in _ROLES):
        raise source.error(table.header_place, "a schedule needs the columns job and start")
    times: dict[str, list[Exact]] = {}
    for role in ("start", "end", "duration"):
        if role in column:
            values = _times(source, column[role], table.places, role)
            times[role] = [values[cell] for cell in column[role]]
    job_cells = filled_down(source, column["job"])
    jobs = _indices(job_cells, instance.job_names, "job")
    machines = None
    if "machine" in column:
        index = _indices(column["machine"], instance.machine_names, "machine")
        machines = [index[cell] for cell in column["machine"]]
    steps = step_ranks(source, table, column["step"]) if "step" in column else None
    rows_of: list[list[int]] = [[] for _ in range(instance.num_jobs)]
    for row, cell in enumerate(job_cells):
        rows_of[jobs[cell]].append(row)

    starts: list[Exact | None] = [None] * instance.num_operations
    routes, ticks = instance._machines.tolist(), instance._ticks.tolist()
    for job, rows in enumerate(rows_of):
        operations = list(operations_for(instance, job, len(rows)))
        if steps is not None:
            rows.sort(key=steps.__getitem__)
        elif machines is not None:  # the nth start on a machine is the job's nth visit there
            ends = times.get("end", times["start"])
            rows.sort(key=lambda row: (machines[row], times["start"][row], ends[row]))
            operations.sort(key=routes.__getitem__)
        for row, operation in zip(rows, operations, strict=True):
            starts[operation] = start = times["start"][row]
            duration: Exact = ticks[operation]
            if instance._ticks_per_unit > 1:
                duration = Fraction(duration, instance._ticks_per_unit)
            cause = None
            if machines is not None and machines[row] != routes[operation]:
                cause = f"is put on machine {instance.machine_names[machines[row]]}"
            elif "end" in times and times["end"][row] - start != duration:
                cause = f"takes {as_time(duration)}, not {as_time(times['end'][row] - start)}"
            elif "duration" in times and times["duration"][row] != duration:
                cause = f"takes {as_time(duration)}, not {as_time(times['duration'][row])}"
            if cause:
                where = source.where(table.places(row))
                raise Clash(f"{where}: {describe(instance, operation)} {cause}")
    timetable = Timetable(instance, starts)
    source.note("read as a table, a row per operation")
    return timetable


def _times(source: Source, cells: list[str], places: Places, what: str) -> dict[str, Exact]:
    values = exact_values(source, cells, places, what)
    return {cell: rounded(value) for cell, value in values.items()}


def _test_claim(source: Source, timetable: Timetable, claim: str) -> None:
    if NUMBER.fullmatch(claim):
        claimed = as_time(_times(source, [claim], lambda _: None, "makespan")[claim])
        if claimed != timetable.makespan:
            raise Clash(f"the makespan is {timetable.makespan}, but the file claims {claimed}")


def _indices(cells: Sequence[str], names: Sequence[str], kind: str) -> dict[str, int]:
    """Which job or machine each cell means: by name, or else by number from 0 or from 1."""
    distinct = list(dict.fromkeys(cells))
    spellings: list[Callable[[str], str]] = [str, name_in, lambda name: name_in(name).casefold()]
    if all(name.isdecimal() for name in names):
        spellings.append(lambda name: str(_number_in(name)))
    for spell in spellings:
        index = {spell(name): number for number, name in enumerate(names)}
        if len(index) == len(names) and all(spell(cell) in index for cell in distinct):
            return {cell: index[spell(cell)] for cell in distinct}
    numbers = {cell: number for cell in distinct if (number := _number_in(cell)) is not None}
    first = int(0 not in numbers.values())
    known = set(map(name_in, names))
    unknown = [cell for cell in distinct if name_in(cell) not in known]
    # Numbers stand for positions only if no cell is a name that says otherwise.
    named = any(name_in(cell) in known and not cell.isdecimal() for cell in distinct)
    if len(numbers) == len(distinct) and not named:
        unknown = [cell for cell in distinct if numbers[cell] - first >= len(names)]
        if not unknown:
            return {cell: number - first for cell, number in numbers.items()}
    raise Clash(f"the instance has no {kind} {quoted((unknown or distinct)[0])}")


def _number_in(cell: str) -> int | None:
    """The 3 of `3`, `J3` or `Machine 3`."""
    return whole(re.sub(r"(?i)^(job|j|machine|m)[ _]?", "", cell))


def _stem(label: str) -> str:
    return label.rstrip("0123456789 _")
