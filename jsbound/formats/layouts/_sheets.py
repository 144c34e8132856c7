"""The tables on a workbook's sheets: a planner's orders and routings, and those that say more."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from jsbound.core import InputError
from jsbound.formats.source import Source, has_role, with_role
from jsbound.formats.syntax import Header, Sheet, Table, has_header, side_header, table_in
from jsbound.formats.tables import (
    Routing,
    holidays_header,
    is_of_holidays,
    leave_out_sheet,
    read_routings,
    waiver,
)
from jsbound.formats.values import is_time, name_in


def read_orders(source: Source, sheets: dict[str, Sheet]) -> Routing | None:
    """None unless one sheet has routings, and another has orders for them."""
    kept = [name for name in sheets if source.title(name).role != "" and not source.picks]

    def having(header: Header) -> list[str]:
        return [name for name in kept if has_header(sheets[name], header)]

    headers = {"routings": _routings_header(source), "orders": _orders_header(source, True)}
    if not having(headers["routings"]):
        return None
    if not having(headers["orders"]) and having(_header_for(source, "piece")):
        headers["orders"] = _orders_header(source, False)
    found = {kind: having(header) for kind, header in headers.items()}
    if not found["orders"]:
        return None
    tables = {}
    for kind, names in found.items():
        if names[1:]:
            cause = f"the sheets {names[0]} and {names[1]} could both give the {kind}"
            raise source.error(None, f"{cause}. {waiver(names[1])}")
        with _at_sheet(source, names[0]):
            table = table_in(source, sheets[names[0]], headers[kind])
        assert table is not None
        tables[kind] = _on_sheet(table, names[0])
    routings, orders = tables.values()
    rest = [name for name in sheets if name not in (routings.name, orders.name)]
    if _only_adds_dates(routings, orders, [sheets[name] for name in rest]):
        return None
    beside = [_on_sheet(other, each.name) for each in tables.values() for other in each.others]
    routings.others = [*beside, *chain(*(side_tables(source, x, sheets[x]) for x in rest))]
    product = routings.columns[headers["routings"]([c.title for c in routings.columns])[0]]
    return read_routings(routings, orders, product)


def _header_for(source: Source, role: str) -> Header:
    return lambda cells: with_role(list(map(source.title, cells[:200])), role)


def _routings_header(source: Source) -> Header:
    def needed(cells: Sequence[str]) -> list[int]:
        titles = list(map(source.title, cells[:200]))
        pieces, orders = with_role(titles, "piece"), with_role(titles, "job")
        # A table with a row per step of each order lacks only quantities, if it lacks anything.
        keys = (orders if pieces else []) if orders else with_role(titles, "product")
        found = [keys, source.claims(titles, "machine")]
        has_times = pieces or source.claims(titles, "duration")
        return [columns[0] for columns in found] if all(found) and has_times else []

    return needed


def _orders_header(source: Source, is_numbered: bool) -> Header:
    """Unless they are numbered, the orders go by their products' names."""

    def needed(cells: Sequence[str]) -> list[int]:
        titles = list(map(source.title, cells[:200]))
        orders, products = with_role(titles, "job"), with_role(titles, "product")
        keys = [each[0] for each in (orders, products, with_role(titles, "quantity")) if each]
        # Progress may repeat each order's product, and the orders may have their progress.
        is_of_orders = any(t.feature or has_role(t, "quantity") for t in titles)
        is_progress = with_role(titles, "remaining") and not is_of_orders
        is_other = is_progress or source.claims(titles, "machine")
        return keys[:2] if keys[1:] and (orders or not is_numbered) and not is_other else []

    return needed


def _only_adds_dates(routings: Table, orders: Table, rest: list[Sheet]) -> bool:
    """Whether each routing is a job as it stands, about which the orders' sheet only says more."""
    source, titles = routings.source, [c.title for c in (*routings.columns, *orders.columns)]
    progress = _header_for(source, "remaining")
    if any(with_role(titles, role) for role in ("piece", "setup", "quantity", "remaining")):
        return False
    if any(t.feature == "after" for t in titles) or any(has_header(x, progress) for x in rest):
        return False
    made, ordered = (
        [list(map(name_in, c.cells)) for c in table.columns if has_role(c.title, "product")]
        for table in (routings, orders)
    )
    return any(sorted({*one} - {""}) == sorted(two) for one in made for two in ordered)


def side_tables(source: Source, name: str, sheet: Sheet) -> list[Table]:
    """Any table on a further sheet. A sheet without one is left out here."""

    def any_header(cells: Sequence[str]) -> list[int]:
        filled = [at for at, cell in enumerate(cells) if cell]
        return filled[:1] if filled[1:] and not any(is_time(cells[at]) for at in filled) else []

    header = holidays_header if is_of_holidays(name) else side_header
    *above, last = (row for row in sheet if any(row.cells))
    if header(last.cells) and all(sum(map(bool, row.cells)) == 1 for row in above):
        return []  # such as Progress, before any work has begun
    is_known = has_header(above[:10], header) and source.title(name).role != ""
    with source.gathering():
        with contextlib.suppress(*() if is_known else (InputError,)), _at_sheet(source, name):
            if table := table_in(source, sheet, header if is_known else any_header):
                return [_on_sheet(each, name) for each in (table, *table.others)]
        leave_out_sheet(source, source.title(name), chain(*(row.cells for row in sheet[:200])))
    return []


@contextlib.contextmanager
def _at_sheet(source: Source, name: str) -> Iterator[None]:
    word, source.line_word = source.line_word, f"sheet {name}, {source.line_word}"
    try:
        yield
    finally:
        source.line_word = word


def _on_sheet(table: Table, name: str) -> Table:
    lines, table.name, table.header_place = table.places, table.name or name, f"sheet {name}"
    table.places = lambda row: f"sheet {name}, row {lines(row)}"
    table.columns = [replace(each, places=table.places) for each in table.columns]
    return table
