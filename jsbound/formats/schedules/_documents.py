"""A schedule from JSON, a Python literal or a numpy array."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jsbound.core import Instance
from jsbound.formats.schedules._labels import indices
from jsbound.formats.schedules._lists import Lists
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Timetable
from jsbound.formats.source import (
    Row,
    Source,
    Table,
    cell_text,
    depth_of,
    is_indexed,
    plain,
    rank_of,
    table_of_records,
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


def from_document(empty: Lists, document: Any, text: str = "") -> Timetable:
    """`empty` has no rows yet. If the schedule is there in several forms, each must be feasible."""
    instance, source = empty.instance, empty.source
    if table := _columns(source, document):
        return from_table(instance, source, table, empty.rounding)
    fields = {plain(k): v for k, v in document.items()} if isinstance(document, dict) else {}
    parts = _parts(document, fields)
    if not parts:
        cause = 'expected "starts" (a list per job), "job_sequences" (per machine) or "operations"'
        raise source.error(None, cause)
    found = [_from_value(empty, form, value, fields, text) for form, value in parts]
    for timetable in found:
        empty.test_claim("makespan", timetable.makespan, cell_text(fields.get("makespan")))
        if fields.get("objective") == instance.objective:
            empty.test_claim(instance.objective, timetable.value, cell_text(fields.get("value")))
    return found[0]


def _columns(source: Source, document: Any) -> Table | None:
    """Flat lists of one length, as a data frame has them."""
    if not (isinstance(document, dict) and schedule_header(source)(list(document))):
        return None
    values = list(document.values())
    if not all(
        isinstance(v, list) and v and depth_of(v) == 1 and len(v) == len(values[0]) for v in values
    ):
        return None
    cells = [list(map(cell_text, value)) for value in values]
    return Table("json", list(document), cells, lambda row: f"entry {row + 1}")


def _parts(document: Any, fields: dict[str, Any]) -> list[tuple[str, Any]]:
    """Each value that holds the schedule, and the form that its key suggests."""
    lists = {key: value for key, value in fields.items() if value and depth_of(value)}
    parts = [(form, lists[key]) for form, keys in _KEYS.items() for key in keys if key in lists]
    if parts:
        return [part for part in parts if part[0] != "ends"] or parts
    if (
        (document and isinstance(document, list))
        or is_indexed(document)
        or len(lists) == len(fields) > 1
    ):
        return [("either", document)]
    return [("either", value) for value in lists.values() if len(lists) == 1]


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
    if is_indexed(value):
        fields = (each if isinstance(each, dict) else {"start": each} for each in value.values())
        return [
            {"job": k.items[0], "task": k.items[1], **f} for k, f in zip(value, fields, strict=True)
        ]
    groups = value if isinstance(value, dict) else {str(n): each for n, each in enumerate(value)}
    if all(isinstance(each, dict) for each in groups.values()):
        return list(groups.values())
    if not all(isinstance(group, list) for group in groups.values()):
        return None
    pairs = [(key, record) for key, group in groups.items() for record in group]
    if not pairs or not all(isinstance(record, dict) for _, record in pairs):
        return None
    # The groups are of whatever the records do not name. A list's places are surely jobs only.
    roles = ("job", "machine") if isinstance(value, dict) else ("job",)
    missing = [role for role in roles if not any(rank_of(key, role) == 0 for key in pairs[0][1])]
    return [dict.fromkeys(missing[:1], key) | record for key, record in pairs]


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
