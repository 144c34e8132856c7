"""Read a schedule that any program wrote: decode the file, then hand it to a reader of its form."""

import io
import re
from dataclasses import replace

from jsbound.core import Instance
from jsbound.formats.schedules._documents import from_document
from jsbound.formats.schedules._lists import Lists
from jsbound.formats.schedules._noise import Rounding, despite_noise
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Timetable
from jsbound.formats.source import (
    Document,
    Row,
    Source,
    Table,
    cells_of,
    check_size,
    choose_sheet,
    decode,
    delimited_table,
    is_arrays,
    is_workbook,
    lines_of,
    parse_arrays,
    parse_document,
    quoted,
    rows_of,
    sheets_of,
    table_in,
    text_of,
    unpack,
)

_CLAIM = re.compile(r"\W*(?:makespan|c_?max)[\s:=,;]+([0-9][0-9.]*)[\s,;]*", re.IGNORECASE)


def parse_schedule(instance: Instance, source: Source, data: bytes) -> Timetable:
    """Raises Clash if it does not schedule the instance, and InputError if it is unreadable."""
    source.lenient = True  # since the instance tests every row
    content, text = _decoded(source, unpack(source, io.BytesIO(data)))

    def read(rounding: Rounding) -> Timetable:
        if isinstance(content, Table):
            return from_table(instance, source, content, rounding)
        if isinstance(content, Document):
            return from_document(Lists(instance, source, rounding, []), content.value, text)
        return _from_text(Lists(instance, source, rounding, []), text)

    timetable = despite_noise(instance, read)
    source.notes += timetable.notes
    timetable.notes = tuple(source.notes)
    return timetable


def _decoded(source: Source, data: bytes) -> tuple[Table | Document | None, str]:
    header = schedule_header(source)
    if is_arrays(data):
        return parse_arrays(source, data), ""
    if is_workbook(data):
        sheets = sheets_of(source, data)
        sheet = sheets[choose_sheet(source, sheets, [header])]
        if table := table_in(source, rows_of(sheet), header, "xlsx"):
            return table, ""
        text = text_of(sheet)
    else:
        text = decode(source, data)
    return parse_document(source, text) or delimited_table(source, text, header), text


def _from_text(empty: Lists, text: str) -> Timetable:
    instance, source = empty.instance, empty.source
    check_size(source, None, text.count("\n") // 2)
    if text.count("[") == 1:  # one list, which may run across lines
        text = re.sub(r"\[[^\]]*\]", lambda found: found[0].replace("\n", " "), text)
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
        cells = [cell.strip(" '\"") for cell in re.split(r"[,;\t]|-?>", rest.strip(" ,;\t[]"))]
        if not jobs.issuperset(cells):
            cells = [cell.strip("'") for cell in cells_of(re.sub(r"-?>|^\s*array", " ", rest))]
            if "," in rest and (len(cells) == 1 or rest.count(",") > len(cells)):
                cells = [part for cell in cells for part in cell.split(",")]
        if any(c in jobs or re.fullmatch(r"[-+A-Za-z_]{0,4}[\d.,e+-]*\d\.?", c) for c in cells):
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
    _drop_headings(instance, source, rows, labels)
    timetable = replace(empty, rows=rows, labels=labels if all(labels) else None).either()
    empty.test_claim("makespan", timetable.makespan, claim)
    return timetable


def _drop_headings(instance: Instance, source: Source, rows: list[Row], labels: list[str]) -> None:
    """A line with the size or the makespan often comes first or last."""
    counts = (instance.num_jobs, instance.num_machines)
    if sum(len(row.cells) for row in rows) == instance.num_operations:
        return
    size = [str(count) for count in counts]
    if rows[0].cells == size and len(rows) > 1 and any(len(r.cells) != 2 for r in rows[1:]):
        del rows[0], labels[0]
    for end in (0, 0, -1):
        if len(rows) not in counts and len(rows) > min(counts) and len(rows[end].cells) <= 3:
            source.note(f"line {rows.pop(end).line} was taken for a heading and not used")
            labels.pop(end)
