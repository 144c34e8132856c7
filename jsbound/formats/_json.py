"""JSPLib's JSON, with a record per operation, and job-shop-lib's, with two matrices."""

import json
import re
from bisect import bisect_right
from collections import Counter
from itertools import accumulate, chain, islice
from typing import Any

import numpy as np

from jsbound.core import MAX_OPERATIONS
from jsbound.formats._columns import change_made_by, is_among
from jsbound.formats._draft import CHOICE, Draft, check_size, numbered
from jsbound.formats._grid import Table
from jsbound.formats._numbers import whole
from jsbound.formats._source import Place, Source, quoted
from jsbound.formats._table import read_table

MAX_DEPTH = 64

_COMMENT = re.compile(r"^[ \t]*(?:#|//).*", re.MULTILINE)
_BEGINS = re.compile(r"(?:\s|(?:#|//).*\n)*+(?:\{|\[\s*[\[{\]])")
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_KNOWN = {
    *("instance", "name", "family", "family_long", "year", "metadata", "jobs", "machines"),
    *("data", "operations", "duration_matrix", "machines_matrix", "job_names", "machine_names"),
}


def is_json(text: str) -> bool:
    return bool(_BEGINS.match(text))


def parse_json(source: Source, text: str) -> Any:
    """Numbers stay text, so that they can be read exactly."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise source.error(None, f"an object has the key {quoted(key)} twice")
        return record

    check_size(source, None, text.count("{") - 1000)
    if text.count(",") > (8 if text.count("{") > 1000 else 2) * MAX_OPERATIONS + 1000:
        check_size(source, None, MAX_OPERATIONS + 1)
    if "#" in text or "//" in text:
        text = _COMMENT.sub("", text)
    _check_depth(source, text)
    try:
        return json.loads(
            text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        cut = "; the file may be cut off" * (not text.rstrip().endswith(("}", "]")))
        raise source.error(error.lineno, f"this is not valid JSON ({error.msg}){cut}") from error


def read_json(source: Source, text: str) -> Draft:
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
    if "duration_matrix" in entry and source.format != "jsplib":
        draft = _job_shop_lib(source, entry)
        labels = entry.get("metadata")
    elif source.format != "job-shop-lib":
        draft = _jsplib(source, entry, text if len(entries) == 1 else "")
        labels = entry
    else:
        raise source.error(None, 'there is no "duration_matrix"')
    if isinstance(labels, dict):
        draft.take_names(labels.get("job_names"), labels.get("machine_names"))
    draft.name = names[index] or (f"{source.stem}:{index + 1}" if len(entries) > 1 else "")
    return draft


def table_of_records(source: Source, records: object, text: str, format: str) -> Table:
    if not (isinstance(records, list) and records and all(type(r) is dict for r in records)):
        raise source.error(None, "expected a list with an object for each operation")
    titles = list(dict.fromkeys(chain.from_iterable(records)))
    if not 0 < len(titles) <= 200:
        raise source.error(None, f"the operations have {len(titles)} different keys")

    def place(index: int) -> Place:
        keys = list(islice(re.finditer(rf'"{re.escape(titles[0])}"\s*:', text), len(records) + 1))
        if len(keys) != len(records) or text.count("\n") < len(records):
            return f"record {index + 1}"
        return text.count("\n", 0, keys[index].start()) + 1

    columns = [[record.get(title) for record in records] for title in titles]
    for column in columns:
        if set(map(type, column)) != {str}:
            column[:] = map(cell_text, column)
    return Table(format, titles, columns, place)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return "|".join(map(cell_text, value))
    return "" if value is None else json.dumps(value)


def _check_depth(source: Source, text: str) -> None:
    """Python's parser recurses once per level."""
    if "\\" in text:
        text = re.sub(r"\\.", "", text)
    marks = text.encode(errors="replace").translate(None, _NOT_MARKS)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    steps = np.frombuffer(brackets.translate(_STEPS), np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise source.error(None, f"the JSON is nested deeper than the limit of {MAX_DEPTH}")


def _is_instance(entry: object) -> bool:
    return isinstance(entry, dict) and any(
        isinstance(entry.get(key), list) for key in ("data", "operations", "duration_matrix")
    )


def _jsplib(source: Source, entry: dict[str, Any], text: str) -> Draft:
    records = entry["data"] if "data" in entry else entry.get("operations")
    draft = read_table(source, table_of_records(source, records, text, "jsplib"))
    jobs, machines = (whole(cell_text(entry.get(key))) for key in ("jobs", "machines"))
    if jobs is not None and jobs != len(draft.lengths):
        cause = f'"jobs" is {jobs}, but the operations belong to {len(draft.lengths)}'
        raise source.error(None, cause)
    if machines is not None and machines < len(draft.machine_names):
        cause = f'"machines" is {machines}, but the operations use {len(draft.machine_names)}'
        raise source.error(None, cause)
    if machines is not None and machines > len(draft.machine_names):
        draft.notes.append(f"only {len(draft.machine_names)} of the {machines} machines are used")
    return draft


def _job_shop_lib(source: Source, entry: dict[str, Any]) -> Draft:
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
        if not is_among(key, source.ignore_columns) and (change := change_made_by(key)):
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
