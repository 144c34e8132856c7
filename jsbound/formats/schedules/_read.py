"""Read a schedule that any program wrote: decode it, then hand it to a reader of its form."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from jsbound.core import InputError, Instance, Plan, Schedule
from jsbound.formats.schedules._documents import from_document
from jsbound.formats.schedules._lists import IN_MEMORY, Lists
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Clash, Timetable
from jsbound.formats.schedules._workbook import LISTS, from_workbook
from jsbound.formats.source import Source, quoted, source_at
from jsbound.formats.syntax import (
    Row,
    Table,
    cells_of,
    choose_sheet,
    content_of,
    delimited_table,
    lines_of,
    load_bytes,
    table_in,
    text_of,
    unpack,
    within_limits,
)
from jsbound.runtime import PathLike

AnySchedule: TypeAlias = Schedule | PathLike | Sequence[Any] | Mapping[Any, Any]
"""A Schedule, the path of a file, or the lists, dicts or arrays that a file could hold."""

_CLAIM = re.compile(r"\W*(?:makespan|c_?max)[\s:=,;]+([0-9][0-9.]*)[\s,;]*", re.IGNORECASE)


def schedule_from(instance: Instance, source: AnySchedule) -> Plan:
    """One that is no worse than `source`."""
    try:
        return timetable_from(instance, source).left_shifted()
    except Clash as clash:
        where = source if isinstance(source, str | os.PathLike) else "the schedule"
        raise Clash(f"{where} is not feasible: {clash}") from None


def timetable_from(instance: Instance, given: AnySchedule) -> Timetable:
    if isinstance(given, str | os.PathLike):
        source, path = source_at(given)
        return parse_schedule(instance, source, load_bytes(source, path))
    if isinstance(given, Schedule):
        # By name, since the schedule may be of the same shop as read from another file.
        fields = {"machines": given.machines, "machine_names": given.instance.machine_names}
        given = {"starts": given.starts} | (fields if instance.features else {})
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise InputError("a schedule is a list of start times per job, or a path")
    return parse_schedule(instance, Source(IN_MEMORY), given)


def parse_schedule(instance: Instance, source: Source, data: Any) -> Timetable:
    """Raises Clash if it does not schedule the instance, and InputError if it is unreadable."""
    source.lenient, header = True, schedule_header(instance, source)  # the instance tests each row
    with within_limits(source):
        data = unpack(source, data) if isinstance(data, bytes) else data
        content = content_of(source, data)
        if isinstance(content, dict):
            names = [name for name in LISTS if name in content and not source.picks]
            names = names or [choose_sheet(source, content, [header])]
            content, sheet = {name: content[name] for name in names}, content[names[0]]
            if names[0] not in LISTS:
                content = table_in(source, sheet, header) or text_of(sheet)
        elif isinstance(content, str):
            content = delimited_table(source, content, header) or content
        if isinstance(content, str):
            timetable = _from_text(instance, source, content)
        elif isinstance(content, dict):
            timetable = from_workbook(instance, source, content)
        elif isinstance(content, Table):
            timetable = from_table(instance, content)
        else:
            timetable = from_document(instance, source, content.value)
    timetable.notes = tuple(source.notes)
    return timetable


def _from_text(instance: Instance, source: Source, text: str) -> Timetable:
    source.check_size(text.count("\n") // 2)
    if text.count("[") == 1:  # one list, which may run across lines
        text = re.sub(r"\[[^\]]*\]", lambda found: found[0].replace("\n", " "), text)
    rows, labels, claim, jobs = list[Row](), {}, "", set(instance.job_names)
    for number, line in enumerate(lines_of(text), 1):
        if match := _CLAIM.fullmatch(line):
            claim = match[1]
        if match or line.lstrip().startswith(("#", "//")):
            continue
        label, colon, rest = line.rpartition(":")
        cells = [cell.strip(" '\"") for cell in re.split(r"[,;\t]|-?>", rest.strip(" ,;\t[]"))]
        if not jobs.issuperset(cells):
            cells = [cell.strip("'") for cell in cells_of(re.sub(r"-?>|^\s*array", " ", rest))]
            if "," in rest and (len(cells) == 1 or rest.count(",") > len(cells)):
                cells = [part for cell in cells for part in cell.split(",")]
        if any(c in jobs or re.fullmatch(r"[-+A-Za-z_]{0,4}[\d.,e+-]*\d\.?", c) for c in cells):
            if rows or colon or cells[0] in jobs or re.search(r"\d", cells[0]):
                rows.append(Row(number, cells))
                labels[number] = label.strip()
        elif cells and rows:
            source.note(f"line {number} was not used: {quoted(line.strip())}")
    if not rows:
        cause = "expected a certificate or a schedule: JSON, a table with the columns job and start"
        raise source.error(None, f"{cause}, a line of starts per job, or one of jobs per machine")
    # A line with the size or the makespan often comes first or last.
    counts = (instance.num_jobs, instance.num_machines)
    if sum(len(row.cells) for row in rows) != instance.num_operations:
        if rows[0].cells == list(map(str, counts)) and any(len(row.cells) != 2 for row in rows[1:]):
            del rows[0]
        for end in (0, 0, -1):
            if len(rows) not in counts and len(rows) > min(counts) and len(rows[end].cells) <= 3:
                source.note(f"line {rows.pop(end).line} was taken for a heading and not used")
    kept = [labels[row.line] for row in rows]
    lists = Lists(instance, source, rows, kept if all(kept) else ())
    lists.test_claim("makespan", (timetable := lists.either()).makespan, claim)
    return timetable
