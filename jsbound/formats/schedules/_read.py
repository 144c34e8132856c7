"""Read a schedule that any program wrote: decode the file, then hand it to a reader of its form."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jsbound.core import Instance, Time
from jsbound.formats.schedules._labels import indices
from jsbound.formats.schedules._lists import Lists
from jsbound.formats.schedules._noise import Rounding, despite_noise
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Clash, Timetable
from jsbound.formats.source import (
    NUMBER,
    Document,
    Listed,
    Row,
    Source,
    Table,
    as_time,
    cell_text,
    cells_of,
    check_size,
    choose_sheet,
    decode,
    delimited_table,
    depth_of,
    exact_values,
    is_arrays,
    is_workbook,
    lines_of,
    parse_arrays,
    parse_document,
    plain,
    quoted,
    rank_of,
    rows_of,
    sheets_of,
    table_in,
    table_of_records,
    text_of,
    unpack,
    whole,
)

_KEYS = {
    "starts": (
        "starts",
        "start",
        "start times",
        "start time",
        "start matrix",
        "start times matrix",
    ),
    "orders": (
        "job sequences",
        "orders",
        "job orders",
        "machine orders",
        "sequences",
        "machine sequences",
    ),
    "either": (
        "operations",
        "schedule",
        "data",
        "tasks",
        "solution",
        "sequence",
        "operation sequence",
        "chromosome",
        "permutation",
    ),
    "ends": ("ends", "end times", "completion times", "finish times"),
}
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


def from_document(empty: Lists, document: Any, text: str = "") -> Timetable:
    """If it has the schedule in several forms, each must be feasible."""
    instance, source = empty.instance, empty.source
    fields = {plain(k): v for k, v in document.items()} if isinstance(document, dict) else {}
    parts = [
        (form, fields[key])
        for form, keys in _KEYS.items()
        for key in keys
        if isinstance(fields.get(key), list | dict) and fields[key]
    ]
    titles = list(document) if isinstance(document, dict) else []
    columns = [value for value in fields.values() if isinstance(value, list)]
    if (
        schedule_header(source)(titles)
        and len(columns) == len(titles)
        and len(set(map(len, columns))) == 1
        and all(depth_of(c) == 1 and c for c in columns)
    ):
        cells = [list(map(cell_text, column)) for column in columns]
        return from_table(
            instance,
            source,
            Table("json", titles, cells, lambda row: f"entry {row + 1}"),
            empty.rounding,
        )
    if not parts and document and isinstance(document, list | dict):
        lone = [value for value in fields.values() if depth_of(value)]
        is_whole = not fields or len(lone) == len(fields) > 1 or isinstance(titles[0], Listed)
        parts = (
            [("either", document)]
            if is_whole
            else [("either", v) for v in lone if len(lone) == 1 and v]
        )
    if not parts:
        raise source.error(
            None,
            'expected "starts" (a list per job), "job_sequences" (per machine) or "operations"',
        )
    if len(parts) > 1 and parts[-1][0] == "ends":
        parts.pop()
    found = [_from_value(empty, form, value, fields, text) for form, value in parts]
    for timetable in found:
        _test_claim(empty, "makespan", timetable.makespan, cell_text(fields.get("makespan")))
        if fields.get("objective") == instance.objective:
            _test_claim(empty, instance.objective, timetable.value, cell_text(fields.get("value")))
    return found[0]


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


def _from_value(
    empty: Lists, form: str, value: Any, fields: dict[str, Any], text: str
) -> Timetable:
    instance, source = empty.instance, empty.source
    if records := _records(value):
        return from_table(
            instance, source, table_of_records(source, records, text, "json"), empty.rounding
        )
    labels = list(value) if isinstance(value, dict) else None
    items = list(value.values()) if isinstance(value, dict) else value
    is_flat = not any(isinstance(item, list) for item in items)
    items = [items] if is_flat else items
    if not all(isinstance(item, list) for item in items) or (is_flat and labels):
        raise source.error(None, "expected a list for each job or machine, or one for all")
    rows = [Row(n, list(map(cell_text, item))) for n, item in enumerate(items, 1)]
    if form in ("starts", "ends") and is_flat:
        rows = (
            [Row(1, cells) for cells in instance._by_job(rows[0].cells)]
            if len(rows[0].cells) == instance.num_operations
            else rows
        )
    elif form in ("starts", "ends") and labels is None:
        labels = _listed(fields.get("job names"), instance.job_names)
    lists = replace(empty, source=replace(source, line_word="list"), rows=rows, labels=labels)
    if form in ("starts", "ends"):
        lists.machines = _machines(instance, fields) if instance.features else None
        return lists.starts(are_ends=form == "ends")
    return lists.orders() if form == "orders" else lists.either()


def _records(value: Any) -> list[dict[str, Any]] | None:
    """Records, which may be grouped by job or machine, or start times by job and step."""
    pairs = list(value.items()) if isinstance(value, dict) else [(None, item) for item in value]
    if all(isinstance(key, Listed) and len(key.items) == 2 for key, _ in pairs):
        return [
            {
                "job": key.items[0],
                "task": key.items[1],
                **(v if isinstance(v, dict) else {"start": v}),
            }
            for key, v in pairs
        ]
    if all(isinstance(item, dict) for _, item in pairs):
        return [item for _, item in pairs]
    if not all(isinstance(g, list) and all(isinstance(r, dict) for r in g) for _, g in pairs):
        return None
    first = next((group[0] for _, group in pairs if group), {})
    missing = [role for role in ("job", "machine") if not any(rank_of(k, role) == 0 for k in first)]
    return [
        {missing[0]: str(index) if key is None else key, **record}
        if missing[:1] == ["job"] or (missing and key)
        else record
        for index, (key, group) in enumerate(pairs)
        for record in group
    ]


def _machines(instance: Instance, fields: dict[str, Any]) -> list[list[int]] | None:
    """The chosen machines: names, or indices into the file's list of names or the instance's."""
    rows = fields.get("machines")
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        return None
    names = _listed(fields.get("machine names"), instance.machine_names) or instance.machine_names
    cells = {cell_text(cell) for row in rows for cell in row}
    positions = {cell: at for cell in cells if (at := whole(cell)) is not None and at < len(names)}
    if len(positions) == len(cells):
        number = {name: index for index, name in enumerate(instance.machine_names)}
        index = {cell: number[names[at]] for cell, at in positions.items()}
    else:
        index = indices(instance, cells, "machine")
    return [[index[cell_text(cell)] for cell in row] for row in rows]


def _listed(names: object, known: Sequence[str]) -> list[str] | None:
    """The names in a JSON list, if they are the instance's, perhaps in another order."""
    listed = list(map(cell_text, names)) if isinstance(names, list) else []
    return listed if sorted(listed) == sorted(known) else None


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
    _test_claim(empty, "makespan", timetable.makespan, claim)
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


def _test_claim(empty: Lists, what: str, true: Time, claim: str) -> None:
    if NUMBER.fullmatch(claim):
        value = exact_values(empty.source, [claim], lambda _: None, what)[claim]
        claimed = as_time(empty.rounding(value))
        if claimed != true:
            raise Clash(f"the {what} is {true}, but the file claims {claimed}")
