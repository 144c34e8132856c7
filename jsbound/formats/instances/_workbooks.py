"""Which sheets of a workbook hold the shop, and what the others add to it."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from jsbound.core import InputError
from jsbound.formats.instances._documents import read_document
from jsbound.formats.instances._job_rows import job_header, read_job_rows
from jsbound.formats.instances._leftovers import waiver
from jsbound.formats.instances._matrix import labelled_matrix
from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._titled import titled_matrices
from jsbound.formats.instances._words import matrix_role
from jsbound.formats.source import (
    NUMBER,
    ROLES,
    Header,
    Row,
    Sheet,
    Source,
    Table,
    choose_sheet,
    feature_of,
    header_with,
    is_date,
    meant,
    quoted,
    rows_of,
    side_header,
    table_in,
    text_of,
)

_HEAD_ROWS = 200
"""In which a sheet's header is looked for."""


def read_workbook(source: Source, sheets: dict[str, Sheet]) -> ParsedShop | str:
    """The shop, or the text of a sheet that has no table."""
    header, wide = header_with(source, *ROLES), job_header(source)
    if len(sheets) == 2 and not source.picks and not any(map(matrix_role, sheets)):
        sheets = _named_by_content(source, sheets)
    if not source.picks and _are_matrices(sheets, header):
        parts = [(name, sheet) for name, sheet in sheets.items() if meant(source, name)]
        rows = [(name, (Row(*row) for row in rows_of(sheet))) for name, sheet in parts]
        if document := titled_matrices(source, rows):
            return read_document(source, document)

    def wide_but_not_aside(cells: Sequence[str]) -> list[int]:
        return [] if side_header(cells) and len(cells) < 5 else wide(cells)

    name = choose_sheet(source, sheets, [header, wide_but_not_aside])
    sides = {other: _side_table(source, other, sheets[other]) for other in sheets if other != name}
    if unused := [quoted(other) for other, table in sides.items() if table is None]:
        source.note(f"sheet {quoted(name)} was read, and not {', '.join(unused)}")
    others = [table for table in sides.values() if table]
    if table := table_in(source, rows_of(sheets[name]), header, "xlsx"):
        table.others += others
        return read_job_rows(source, table) or read_table(source, table)
    with contextlib.suppress(InputError):  # it may be prose about jobs, above rows of numbers
        table = table_in(source, rows_of(sheets[name]), wide, "xlsx")
    if table and (shop := read_job_rows(source, replace(table, others=table.others + others))):
        return shop
    if others:
        cause = f"the sheet {quoted(others[0].name)} can only go with a table of operations"
        raise source.error(None, f"{cause}. {waiver(others[0].name)}")
    return text_of(sheets[name])


def _named_by_content(source: Source, sheets: dict[str, Sheet]) -> dict[str, Sheet]:
    """Of two matrices of one shape, the one with each machine once per job has the routes."""
    if any(len(sheet) > _HEAD_ROWS or not any(map(any, sheet)) for sheet in sheets.values()):
        return sheets
    rows = [[Row(*row) for row in rows_of(sheet) if any(row[1])] for sheet in sheets.values()]
    one, two = (labelled_matrix("", each) for each in rows)
    are_numbers = all(map(NUMBER.fullmatch, one.values | two.values))
    if not (are_numbers and one.shape and one.shape == two.shape and min(one.shape) > 1):
        return sheets
    if one.has_tidy_rows == two.has_tidy_rows:
        return sheets
    times, routes = list(sheets)[:: 1 if two.has_tidy_rows else -1]
    source.note(
        f"sheet {quoted(times)} was read as the durations, {quoted(routes)} as the machines"
    )
    return {"Times": sheets[times], "Machines": sheets[routes]}


def _head(sheet: Sheet) -> list[list[str]]:
    return [cells for _, cells in rows_of(sheet[:_HEAD_ROWS])]


def _are_matrices(sheets: dict[str, Sheet], header: Header) -> bool:
    """Whether no sheet has a table, and their names or first lines speak of times and machines."""
    heads = list(map(_head, sheets.values()))
    titles = ["".join(cells) for head in heads for cells in head[:3] if sum(map(bool, cells)) == 1]
    roles = set(map(matrix_role, [*sheets, *titles]))
    has_table = any(map(header, chain.from_iterable(heads)))
    return len(sheets) > 1 and {"times", "machines"} <= roles and not has_table


def _side_table(source: Source, name: str, sheet: Sheet) -> Table | None:
    """What another sheet says about the jobs or the machines, unless it is a shop or a plan."""
    head, feature = _head(sheet), feature_of(meant(source, name))
    is_plan = header_with(source, "job", "start")
    if not meant(source, name) or any(map(header_with(source, *ROLES), head)):
        return None
    if not feature and any(is_plan(cells) and not any(map(feature_of, cells)) for cells in head):
        return None
    if any(map(side_header, head[: min(len(head) - 1, 10)])):
        table = table_in(source, rows_of(sheet), side_header, "xlsx")
        assert table is not None
        places = table.places
        table.name, table.places = name, lambda row: f"sheet {name}, row {places(row)}"
        table.header_place = f"sheet {name}"
        return table
    if feature and any(NUMBER.fullmatch(c) or is_date(c) for c in chain.from_iterable(head)):
        cause = f"the sheet {quoted(name)} seems to give {feature}, which jsbound cannot read there"
        raise source.error(None, f"{cause}. {waiver(name)}")
    return None
