"""Values that stand beside the jobs, under a key or a title: dates, waits and downtime."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from jsbound.formats.instances._leftovers import objection_to
from jsbound.formats.instances._matrix import Matrix, matrix_of
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._side_tables import join_side_tables
from jsbound.formats.instances._times import TIMES_IN_WORDS, times_in
from jsbound.formats.source import (
    DATES,
    NUMBER,
    Place,
    Source,
    cell_text,
    counted,
    depth_of,
    feature_of,
    is_blank,
    is_indexed,
    is_stated,
    meant,
    plain,
    quoted,
    table_of_records,
)


def add_named_values(source: Source, shop: ParsedShop, key: str, value: Any, place: Place) -> bool:
    """Add what a key says to the shop. False if it is harmless and says nothing."""
    title = meant(source, key)
    if isinstance(value, Matrix):
        rows = [row[0] if len(row) == 1 else row for row in value.rows]
        value = dict(zip(value.row_labels, rows, strict=True)) if value.row_labels else rows
    feature = feature_of(title)
    if feature == "downtime" and isinstance(value, dict | list):
        _add_downtime(source, shop, key, value)
        return True
    of_machines = re.search(r"machine|resource", plain(key)) and not is_stated(title)
    if feature in (*DATES, "wait") and not of_machines:
        cells = _per_operation(source, shop, key, value, place)
        ends = feature in ("deadline", "due")
        values = times_in(source, cells, lambda _: place, feature, key, is_end=ends)
        given = {operation: values[cell] for operation, cell in enumerate(cells) if cell in values}
        if shop.add_times(source, feature, given, place):
            source.note(f"{quoted(key)} gives {TIMES_IN_WORDS[feature]}")
        return True
    if feature is None and title and _add_inner_values(source, shop, value, place):
        return True
    leaves = [leaf for leaf in dict.fromkeys(_leaves(value)) if not is_blank(leaf)]
    has_due_dates = any("due" in terms for terms in shop.job_terms.values())
    if (
        title
        and (depth_of(value) or feature)
        and (objection := objection_to(key, leaves, has_due_dates))
    ):
        raise source.error(place, objection[1])
    return bool(feature)


def _leaves(value: Any) -> Iterator[str]:
    if isinstance(value, list | dict):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from _leaves(entry)
    else:
        yield cell_text(value)


def _per_operation(
    source: Source, shop: ParsedShop, key: str, value: Any, place: Place
) -> list[str]:
    """Spread one value for all, a value per job, or a row per job, over the operations."""
    count = len(shop.lengths)
    if is_indexed(value) or (isinstance(value, dict) and depth_of(value) > 1):
        matrix = matrix_of(source, key, value, (count, None))
        if not all(map(NUMBER.fullmatch, matrix.column_labels or ())):
            raise source.error(place, f"{quoted(key)} needs a value per job, or a list per job")
        value = dict(zip(matrix.row_labels or (), matrix.rows, strict=True))
    if isinstance(value, dict):
        names = list(shop.job_names or map(str, range(count)))
        if shop.job_names is None and value.keys() == set(map(str, range(1, count + 1))):
            names = list(map(str, range(1, count + 1)))
        for name in value.keys() - set(names):
            raise source.error(place, f"{quoted(key)} names {quoted(name)}, which is not a job")
        value = [value.get(name) for name in names]
    elif not value or not isinstance(value, list):
        value = [value or None] * count
    elif len(value) == 1 < count and isinstance(value[0], list):
        value = value[0]
    if len(value) != count:
        cause = f"{quoted(key)} has {counted(len(value), 'value')} for {counted(count, 'job')}"
        raise source.error(place, cause)
    cells: list[str] = []
    for job, (entry, length) in enumerate(zip(value, shop.lengths, strict=True)):
        row = entry if isinstance(entry, list) else [entry]
        if len(row) not in (1, length):
            cause = (
                f"{quoted(key)} has {counted(len(row), 'value')} for {counted(length, 'operation')}"
            )
            raise source.error(place or f"job {job}", cause)
        cells += map(cell_text, row * (length if len(row) == 1 else 1))
    return cells


def _add_downtime(source: Source, shop: ParsedShop, key: str, value: Any) -> None:
    """From `{"Saw": [[20, 30]]}`, from records, or from rows of machine, beginning and end."""
    if not value:
        return
    if isinstance(value, dict):
        value = [
            {"machine": name, **span}
            if isinstance(span, dict)
            else {"machine": name, "downtime": span}
            for name, spans in value.items()
            for span in (spans if depth_of(spans) > 1 else [spans])
        ]
    elif all(isinstance(row, list) and len(row) == 3 for row in value):
        value = [{"machine": row[0], "downtime": row[1:]} for row in value]
    table = replace(table_of_records(source, value, "", "json"), name=key, verbatim=True)
    table.places = lambda row: f"{key} of {table.columns[0][row]}"
    join_side_tables(source, replace(table, others=[table]), shop.downtime)


def _add_inner_values(source: Source, shop: ParsedShop, value: Any, place: Place) -> bool:
    """A key of any name may hold features: directly, or in a record for each job."""
    entries = list(value.values()) if isinstance(value, dict) else value
    inner = dict(value) if isinstance(value, dict) else {}
    if isinstance(entries, list) and entries and all(isinstance(each, dict) for each in entries):
        for key in dict.fromkeys(chain.from_iterable(entries)):
            values = [each.get(key) for each in entries]
            inner[key] = (
                dict(zip(value, values, strict=True)) if isinstance(value, dict) else values
            )
    used = [
        add_named_values(source, shop, key, values, place)
        for key, values in inner.items()
        if depth_of(values) and feature_of(key) not in (None, "with", "before")
    ]
    return any(used)
