"""JSPLib's JSON, with a record per operation, and job-shop-lib's, with two matrices."""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import CHOICE, ParsedShop, numbered
from jsbound.formats.source import (
    Place,
    Source,
    cell_text,
    change_made_by,
    is_among,
    parse_json,
    quoted,
    table_of_records,
    whole,
)

_KNOWN = {
    *("instance", "name", "family", "family_long", "year", "metadata", "jobs", "machines"),
    *("data", "operations", "duration_matrix", "machines_matrix", "job_names", "machine_names"),
}


def read_json(source: Source, text: str) -> ParsedShop:
    document = parse_json(source, text)
    entries: dict[Any, Any] = {0: document}
    if isinstance(document, list | dict) and not _is_instance(document):
        entries = document if isinstance(document, dict) else dict(enumerate(document))
        if not entries or not all(map(_is_instance, entries.values())):
            entries = {0: {"data": document} if isinstance(document, list) else document}
    names = [
        key if isinstance(key, str) else cell_text(entry.get("instance") or entry.get("name"))
        for key, entry in entries.items()
        if isinstance(entry, dict)
    ] or [""]
    index = source.pick("instance", names)
    entry = list(entries.values())[index]
    if not _is_instance(entry):
        raise source.error(
            None,
            'expected JSON with "data", a list of operations (JSPLib), or with "duration_matrix" '
            'and "machines_matrix" (job-shop-lib)',
        )
    _account_for_other_keys(source, entry)
    if "duration_matrix" in entry and source.options.format != "jsplib":
        shop = _job_shop_lib(source, entry)
        labels = entry.get("metadata")
    elif source.options.format != "job-shop-lib":
        shop = _jsplib(source, entry, text if len(entries) == 1 else "")
        labels = entry
    else:
        raise source.error(None, 'there is no "duration_matrix"')
    if isinstance(labels, dict):
        shop.take_names(labels.get("job_names"), labels.get("machine_names"))
    shop.name = names[index] or (f"{source.stem}:{index + 1}" if len(entries) > 1 else "")
    return shop


def _is_instance(entry: object) -> bool:
    return isinstance(entry, dict) and any(
        isinstance(entry.get(key), list) for key in ("data", "operations", "duration_matrix")
    )


def _jsplib(source: Source, entry: dict[str, Any], text: str) -> ParsedShop:
    records = entry["data"] if "data" in entry else entry.get("operations")
    shop = read_table(source, table_of_records(source, records, text, "jsplib"))
    jobs, machines = (whole(cell_text(entry.get(key))) for key in ("jobs", "machines"))
    if jobs is not None and jobs != len(shop.lengths):
        cause = f'"jobs" is {jobs}, but the operations belong to {len(shop.lengths)}'
        raise source.error(None, cause)
    if machines is not None and machines < len(shop.machine_names):
        cause = f'"machines" is {machines}, but the operations use {len(shop.machine_names)}'
        raise source.error(None, cause)
    if machines is not None and machines > len(shop.machine_names):
        shop.notes.append(f"only {len(shop.machine_names)} of the {machines} machines are used")
    return shop


def _job_shop_lib(source: Source, entry: dict[str, Any]) -> ParsedShop:
    durations, machines = entry["duration_matrix"], entry.get("machines_matrix")
    for key, matrix in [("duration_matrix", durations), ("machines_matrix", machines)]:
        if not (isinstance(matrix, list) and all(isinstance(row, list) for row in matrix)):
            raise source.error(None, f'"{key}" must be a list with a list for each job')
    assert machines is not None
    lengths = [len(row) for row in durations]
    if len(machines) != len(lengths):
        raise source.error(None, f"the matrices have {len(lengths)} and {len(machines)} jobs")
    for job, row in enumerate(machines):
        if len(row) != lengths[job]:
            raise source.error(f"job {job}", f"{len(row)} machines for {lengths[job]} durations")
        if any(isinstance(cell, list) and len(cell) > 1 for cell in row):
            raise source.error(f"job {job}", CHOICE)

    def place(index: int) -> Place:
        offsets = [0, *accumulate(lengths)]
        job = bisect_right(offsets, index) - 1
        return f"job {job}, operation {index - offsets[job]}"

    machine_cells = [cell_text(cell) for row in machines for cell in row]
    duration_cells = [cell_text(cell) for row in durations for cell in row]
    return numbered(source, "job-shop-lib", lengths, machine_cells, duration_cells, None, place)


def _account_for_other_keys(source: Source, entry: dict[str, Any]) -> None:
    unused = []
    for key, value in entry.items():
        if key in _KNOWN:
            continue
        if not is_among(key, source.options.ignore_columns) and (change := change_made_by(key)):
            cells = set(cell_text(value).split("|")) - {""}
            if all(change[1] is not None and whole(cell) == change[1] for cell in cells):
                continue
            raise source.error(
                None,
                f"{quoted(key)} gives {change[0]}, which jsbound does not model. To solve the shop "
                f"without it, pass --ignore-column {quoted(key)}",
            )
        unused.append(quoted(key))
    if unused:
        source.note(f"keys that were not used: {', '.join(unused[:20])}")
