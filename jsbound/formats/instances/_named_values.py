"""Values that stand under a key or a title: matrices, and dates or downtime beside the jobs."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from jsbound.formats.instances._leftovers import objection_to
from jsbound.formats.instances._matrices import Matrix
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._side_tables import join_side_tables
from jsbound.formats.instances._times import TIMES_IN_WORDS, times_in
from jsbound.formats.source import (
    DATES,
    NUMBER,
    Listed,
    Place,
    Row,
    Source,
    cell_text,
    check_size,
    counted,
    depth_of,
    feature_of,
    is_blank,
    is_stated,
    is_unknown,
    meant,
    name_in,
    plain,
    quoted,
    rank_of,
    table_of_records,
)


def matrix_of(source: Source, title: str, value: Any, size: tuple[int | None, ...]) -> Matrix:
    """From a list of lists, a dict of lists or of dicts, a dict by two indices, or a flat list."""
    if isinstance(value, Matrix):
        return value
    if isinstance(value, dict) and all(isinstance(k, Listed) and len(k.items) == 2 for k in value):
        nested: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, cell in value.items():
            nested[key.items[0]][key.items[1]] = cell
        value = nested
    elif isinstance(value, list) and depth_of(value) == 1 and size[0] and not len(value) % size[0]:
        width = max(len(value) // size[0], 1)
        value = [value[at : at + width] for at in range(0, len(value), width)]
    names, rows = (list(value), list(value.values())) if isinstance(value, dict) else (None, value)
    labels = None
    if rows and all(isinstance(row, dict) for row in rows):
        labels = list(dict.fromkeys(chain.from_iterable(rows)))
        if all(label.isdecimal() and len(label) < 19 for label in labels):
            labels.sort(key=int)
        check_size(source, None, len(labels) * len(rows))
        rows = [[row.get(label) for label in labels] for row in rows]
    if not (rows and all(isinstance(row, list) for row in rows)):
        raise source.error(None, f"{quoted(title)} must be a list with a list for each job")
    cells = [row if set(map(type, row)) == {str} else list(map(_one_cell, row)) for row in rows]
    return Matrix(cells, lambda row: f"job {names[row] if names else row}", names, labels, title)


def labelled_matrix(title: str, rows: Sequence[Row], like: Matrix | None = None) -> Matrix:
    """From the cells of a sheet or a text, with or without a row and a column of labels.

    Machines may have names, so their labels are told by the shape of the durations, `like`.
    """
    filled = [column for row in rows for column, cell in enumerate(row.cells) if cell]
    cells = [row.cells[min(filled) : max(filled) + 1] for row in rows]
    top, width = cells[0], max(map(len, cells))

    def is_text(cell: str) -> bool:
        return not (is_blank(cell) or is_unknown(cell) or NUMBER.fullmatch(cell))

    short = len(cells) > 1 and len(top) == width - 1 and all(len(row) == width for row in cells[1:])
    if like and like.shape and any(is_text(cell) for cell in cells[-1][1:]):
        has_top = len(cells) > like.shape[0]
        has_side = like.row_labels is not None and (
            width > like.shape[1] or cells[-1][0] in like.row_labels
        )
    else:
        has_top = not top[0] or (all(map(is_text, filter(None, top[1:]))) and any(top[1:]))
        has_top |= rank_of(top[0], "job") is not None or (
            short and top == list(map(str, range(width - 1)))
        )
        has_side = all(is_text(row[0]) for row in cells[has_top:] if row) or (
            has_top and (short or not top[0] or rank_of(top[0], "job") is not None)
        )
    body, lines = cells[has_top:], [row.line for row in rows[has_top:]]
    labels = list(map(name_in, top[has_side and not short :])) if has_top else None
    names = [name_in(row[0]) for row in body] if has_side else None
    matrix = [
        [
            cell if is_unknown(cell) else name_in(cell) if is_text(cell) else cell
            for cell in row[has_side:]
        ]
        for row in body
    ]
    return Matrix(matrix, lambda row: lines[row] if lines else None, names, labels, title)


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
    leaves = [leaf for leaf in dict.fromkeys(_leaves(value)) if not is_blank(leaf)]
    has_due_dates = any("due" in terms for terms in shop.job_terms.values())
    if (
        title
        and (depth_of(value) or feature)
        and (objection := objection_to(key, leaves, has_due_dates))
    ):
        raise source.error(place, objection[1])
    return bool(feature)


def _one_cell(value: Any) -> str:
    return cell_text(value[0] if isinstance(value, list) and len(value) == 1 else value)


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
    if (
        isinstance(value, dict)
        and value
        and depth_of(value) + any(isinstance(k, Listed) for k in value) > 1
    ):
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
