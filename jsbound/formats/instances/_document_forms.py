"""The operations in a document: as columns, as matrices, as records, or nested in their jobs."""

from dataclasses import replace
from typing import Any

from jsbound.formats.instances._keys import Keys
from jsbound.formats.instances._matrices import of_one_matrix, of_two_matrices
from jsbound.formats.instances._matrix import Matrix, matrix_of
from jsbound.formats.instances._nested import operations_key, table_of_jobs
from jsbound.formats.instances._number_rows import read_number_rows
from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._times import settle_unit
from jsbound.formats.source import (
    NUMBER,
    ROLES,
    Source,
    Table,
    candidates,
    cell_text,
    depth_of,
    header_with,
    is_indexed,
    meant,
    plain,
    quoted,
    rank_of,
    stated,
    table_in,
    table_of_records,
)

_SAMPLE = 100
"""Entries of a list that show its form. Whatever reads that form then tests every entry."""


def operations_in(keys: Keys, text: str) -> ParsedShop:
    """`text` serves to find the line of a record."""
    if table := _columns(keys):
        return _of_table(keys, table)
    lists = keys.lists_of_jobs()

    def is_times(key: str, value: Any) -> bool:
        return keys.role(key) == "times" and (
            _is_matrix(value) or (depth_of(value) > 0 and not lists)
        )

    if times := keys.take(is_times):
        return _of_matrices(keys, *times)
    if not lists:
        raise keys.source.error(
            None,
            'expected "jobs" with their operations, "data" with a record per operation, or '
            'matrices such as "durations" and "machines"',
        )
    # Beside a flat list of operations, a list of jobs only says more about them.
    key = next(
        (key for key in lists if plain(key) in ("operations", "ops", "tasks", "data")), lists[0]
    )
    return _of_lists(keys, key, keys.free.pop(key), text)


def _is_matrix(value: Any) -> bool:
    return isinstance(value, Matrix) or is_indexed(value) or depth_of(value) > 1


def _columns(keys: Keys) -> Table | None:
    """Lists of one length for the jobs, the machines and the durations, as a data frame has."""
    times = next((value for key, value in keys.free.items() if keys.role(key) == "times"), None)
    if not times or depth_of(times) != 1 or is_indexed(times):
        return None
    titles = [k for k, value in keys.free.items() if depth_of(value) and len(value) == len(times)]
    if not header_with(keys.source, *ROLES)(titles):
        return None
    values = [keys.free.pop(title) for title in titles]
    cells = [list(map(cell_text, v.values() if isinstance(v, dict) else v)) for v in values]
    return Table(keys.format, titles, cells, lambda row: f"entry {row + 1}")


def _of_matrices(keys: Keys, key: str, value: Any) -> ParsedShop:
    source, words, size, format = keys.source, keys.words, keys.size, keys.format
    settle_unit(source, key)

    def is_routes(key: str, routes: Any) -> bool:
        both_flat = not _is_matrix(value) and isinstance(routes, list) and len(routes) == len(value)
        is_records = (
            depth_of(routes) > 1 and isinstance(routes, list) and isinstance(routes[0], dict)
        )
        is_list_of_machines = is_records and not _are_records(value)
        return (
            keys.role(key) == "machines"
            and (both_flat or _is_matrix(routes))
            and not is_list_of_machines
        )

    routes = keys.take(is_routes)
    if rival := keys.take(
        lambda k, v: is_routes(k, v) or (keys.role(k) == "times" and _is_matrix(v))
    ):
        cause = (
            f"{quoted(rival[0])} is a further matrix; pass --ignore-column for the one not meant"
        )
        raise source.error(None, cause)
    if routes is None and is_indexed(value):
        # Durations by job and machine, with predecessors or steps beside them.
        beside = [k for k, v in keys.free.items() if is_indexed(v) and v.keys() <= value.keys()]
        if beside:
            parts = {key: value} | {name: keys.free.pop(name) for name in beside}
            records = {at: {name: part.get(at) for name, part in parts.items()} for at in value}
            return _of_lists(keys, key, records, "")
    times = matrix_of(source, key, value, size)
    if routes is None:
        return of_one_matrix(source, times, words, size)
    if key == "duration_matrix" and format == "json":
        format = "job-shop-lib"
        words = replace(words, job_rows=True, by_step=not words.by_machine)
    return of_two_matrices(source, times, matrix_of(source, *routes, size), words, size, format)


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _of_lists(keys: Keys, key: str, value: Any, text: str) -> ParsedShop:
    source, format = keys.source, keys.format
    if is_indexed(value):
        return _of_table(keys, table_of_records(source, _indexed_records(value), "", format))
    entries = list(value.values()) if isinstance(value, dict) else value
    sample = entries[:_SAMPLE]
    if all(isinstance(entry, dict) and not operations_key(entry) for entry in sample):
        if _is_operation(source, sample[0], isinstance(value, list)):
            format = "jsplib" if format == "json" else format
            return _of_table(keys, table_of_records(source, entries, text, format))
        is_flat = all(
            isinstance(cell, str) and NUMBER.fullmatch(cell) for cell in sample[0].values()
        )
        if is_flat and len(set(map(tuple, sample))) == 1 < len(sample):
            # Keys that come in one order for every job need not be a route.
            times = matrix_of(source, key, value, keys.size)
            return of_one_matrix(source, times, replace(keys.words, job_rows=True), keys.size)
    if isinstance(value, list) and all(isinstance(row, list) for row in value):
        form = {2: _of_rows, 3: _of_stacked_matrices}.get(depth_of(value))
        if form and (shop := form(keys, value)):
            return shop
    return _of_table(keys, table_of_jobs(source, value, keys.words, format, keys.is_own_json))


def _is_operation(source: Source, record: dict[str, Any], in_list: bool) -> bool:
    """Whether a record is one operation, and not a job with lists of machines and durations."""
    titles = [meant(source, title) for title in record]
    durations = [list(record.values())[column] for column in candidates(titles, "duration")]
    is_about_one = candidates(titles, "job") or (in_list and durations)
    return bool(is_about_one) and not any(map(depth_of, durations))


def _of_rows(keys: Keys, value: list[list[Any]]) -> ParsedShop | None:
    """Rows of numbers as a text would have them, or a header and the rows of a table."""
    rows = [list(map(cell_text, row)) for row in value]
    source = replace(keys.source, line_word="list")
    if all(NUMBER.fullmatch(cell) for row in rows for cell in row):
        kind = "# flow shop\n" * keys.words.flow + "# open shop\n" * keys.words.open
        return read_number_rows(source, "".join(" ".join(row) + "\n" for row in rows) + kind)
    table = table_in(source, enumerate(rows, 1), header_with(source, *ROLES), keys.format)
    return None if table is None else read_table(source, table, keys.words)


def _of_stacked_matrices(keys: Keys, value: list[list[Any]]) -> ParsedShop | None:
    """Two matrices in one array, of which one must plainly be that of the machines."""
    source = keys.source
    if len(value) != 2 or not all(
        half and all(isinstance(r, list) for r in half) for half in value
    ):
        return None
    times, routes = (matrix_of(source, "", half, keys.size) for half in value)
    shape = times.shape
    if not shape or shape != routes.shape or (shape[1] == 2 and keys.format != "numpy"):
        return None  # two jobs of pairs
    first, second = (m.has_tidy_rows or m.transposed().has_tidy_rows for m in (times, routes))
    if first and not second:
        times, routes = routes, times
    elif not second and shape[1] == 2:
        return None
    elif not second:
        source.doubt(None, "the second matrix may not be that of the machines", "taillard")
    return of_two_matrices(source, times, routes, keys.words, keys.size, keys.format)


def _of_table(keys: Keys, table: Table) -> ParsedShop:
    """Lists of records about the jobs or the machines go with it."""
    for key, value in list(keys.free.items()):
        singular = plain(key).removesuffix("s")
        role = next((r for r in ("job", "machine") if rank_of(singular, r) is not None), None)
        if isinstance(value, dict) and all(isinstance(entry, dict) for entry in value.values()):
            value = [{"name": name, **fields} for name, fields in value.items()]
        if role and _are_records(value):
            other = table_of_records(keys.source, value, "", keys.format)
            labels = [title for title in ("id", "name") if title in other.titles]
            if labels and not candidates(other.titles, role):
                other.titles[other.titles.index(labels[0])] = stated(role)
            if candidates(other.titles, role):
                table.others.append(replace(other, name=key, verbatim=True))
                del keys.free[key]
    return read_table(keys.source, table, keys.words)


def _indexed_records(value: dict[Any, Any]) -> list[dict[str, Any]]:
    """From `{(job, machine): {...}}`, or `{(job, step): {...}}` if the values name the machine."""
    records = []
    for key, fields in value.items():
        if not isinstance(fields, dict):
            is_pair = isinstance(fields, list) and len(fields) == 2
            fields = (
                {"machine": fields[0], "duration": fields[1]} if is_pair else {"duration": fields}
            )
        second = "operation" if candidates(list(fields), "machine") else "machine"
        records.append({"job": key.items[0], second: key.items[1], **fields})
    return records
