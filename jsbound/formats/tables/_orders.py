"""Orders for products: each becomes a job, with its product's routing scaled to its quantity.

The routings are read first, as a shop that makes one piece of each product. So every further sheet
is tested against all of them, whatever is ordered this week.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from jsbound.core import MAX_DECIMALS, Time
from jsbound.formats.source import DATES, UNIT_SECONDS, Title, has_role, quoted, unit_per_piece
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._draft import Draft, Names, Order, Step, column_for
from jsbound.formats.tables._leftovers import account_for_columns, remarks_in
from jsbound.formats.tables._progress import progress_in
from jsbound.formats.tables._resources import SEVERAL
from jsbound.formats.tables._routing import Orders, Routing
from jsbound.formats.tables._times import times_in
from jsbound.formats.tables._titled import read_table, refuse_twins
from jsbound.formats.values import Exact, as_time, exact_times, is_blank, is_unknown, places_of


def read_routings(routings: Table, orders: Table, product: Column) -> Routing:
    """`product` is the column of the `routings` that the `orders` refer to."""
    source = routings.source
    are_of_products = has_role(product.title, "product")
    product.state("job")
    piece, setup = column_for(routings, "piece"), column_for(routings, "setup")
    if setup:
        setup.state("setup")
    if piece:
        piece.title, piece.is_taken = Title(piece.title, "duration"), False
        for other in (c for c in routings.free if c.title.may_be("duration") and c is not piece):
            cause = f"{piece} and {other} both give the time; a time per lot belongs under Set-up."
            raise routings.error(f"{cause} To leave one out, pass --ignore-column")
        if setup:  # such as an oven's, which takes the whole lot
            pairs = zip(piece.cells, setup.cells, strict=True)
            piece.cells = ["0" if is_blank(x) and not is_blank(y) else x for x, y in pairs]
    times = [piece] if piece else routings.claims("duration")
    unit = unit_per_piece(times[0].title) or source.options.unit
    units = {unit, setup.title.unit if setup else None} - {None}
    if units and (said := source.options.unit) not in (None, *units):
        raise source.error(None, f"the durations are in {unit}, but were said to be in {said}")
    for column in routings.free:
        if column.title.feature in ("wait", "max_wait") and not column.title.has("no ?wait"):
            column.state(column.title.feature)  # a routing's wait comes after its step
        elif column.title.feature in (*DATES, "start") and column.values:
            raise routings.error(f"{column} gives dates, which belong to the orders")
    source.options = replace(options := source.options, unit=None)  # it is settled here
    routing, source.options = read_table(routings), options
    source.unit = min(filter(None, units), key=UNIT_SECONDS.__getitem__, default=None)
    source.has_mixed_units = len(units) > 1
    scale = UNIT_SECONDS[unit] / UNIT_SECONDS[source.unit] if unit and source.unit else Fraction(1)
    families = [column for column in orders.free if column.title.feature == "family"]
    routing.further_families = {c.name(cell) for c in families for cell in c.values}
    routing.orders = Orders(orders, are_of_products, bool(piece), scale)
    return routing


def add_lot_setups(routing: Routing) -> None:
    for column in routing.table.take_feature("setup") if routing.orders else ():
        times = times_in(column, "set-up")
        rows = zip(routing.rows(column.cells), routing.machines.tolist(), strict=True)
        for (_, operation, cell), machine in rows:
            routing.lot_setups[operation, routing.machine_names[machine]] = times.get(cell, 0)


def place_orders(draft: Draft, routing: Routing) -> None:
    """Put the orders in place of the products."""
    assert routing.orders is not None
    table, products = routing.orders.table, draft.orders
    order, product = _keys(table, routing)
    names = _order_names(order)
    known = Names(routing.job_names)
    quantities = _quantities(table, routing.orders.is_per_piece)
    draft.orders = []
    for row, (name, cell) in enumerate(zip(names, product.cells, strict=True)):
        if (found := known.find(cell)) is None:
            cause = f"the product {quoted(cell)} has no routing"
            if product is order and routing.orders.are_of_products:
                cause += "; if another column gives the product, pass --column product=TITLE"
            raise product.error(cell, "the product is missing" if is_blank(cell) else cause)
        factor = Fraction(quantities[row]) * routing.orders.scale
        draft.orders.append(_order(routing, products[found], name, factor, row))
    for column, key, values in _terms(table, routing):
        for each, cell in zip(draft.orders, column.cells, strict=True):
            if cell in values and each.terms.setdefault(key, values[cell]) != values[cell]:
                raise column.error(cell, f"order {each.name} is given its {key} twice")
    _add_precedences(draft, table)
    routing.progress += filter(None, [progress_in(table, order)])
    account_for_columns(table, routing)
    shown = [c for c in table.columns if c.title.role in ("product", "quantity") and c is not order]
    for column in [*shown, *remarks_in(table)]:
        for each, cell in zip(draft.orders, column.cells, strict=True):
            each.remarks[str(column.title)] = cell
    if routing.orders.is_per_piece:
        routing.source.note("a step takes its set-up, and the quantity times its time per piece")


def _keys(table: Table, routing: Routing) -> tuple[Column, Column]:
    """The order, and what the routings go by: a product's number, its name, or the order itself."""
    products = [column for column in table.free if has_role(column.title, "product")]
    order = replace(table, columns=[c for c in table.free if c not in products]).take("job")
    known = Names(routing.job_names)
    found = products if routing.orders and routing.orders.are_of_products else []
    if not (found := found or ([order] if order else [])):
        raise table.error("no column gives the order; say which does, as in --column job=TITLE")
    best = max(found, key=lambda c: sum(known.find(x) is not None for x in c.values))
    best.state("product")
    best.is_taken = True
    return order or best, best


def _order_names(column: Column) -> list[str]:
    names, rows = list(map(column.name, column.cells)), dict[str, int]()
    for row, (name, cell) in enumerate(zip(names, column.cells, strict=True)):
        if is_blank(cell) or is_unknown(cell):
            raise column.error(cell, "the order is missing")
        if rows.setdefault(name, row) != row:
            cause = f"order {name} has a second row; give each of its lines a name of its own"
            raise column.source.error(column.places(row), cause)
    refuse_twins(column, "order", dict(zip(names, column.cells, strict=True)), ())
    return names


def _numbers(column: Column, cells: list[str], what: str) -> dict[str, Exact]:
    values = exact_times(column.source, cells, places_of(cells, column.cells, column.places), what)
    for cell in (cell for cell in cells if values[cell] < 0):
        raise column.error(cell, f"the {what} {cell} is negative")
    return values


def _quantities(table: Table, is_per_piece: bool) -> list[Exact]:
    if not (column := column_for(table, "quantity")):
        if is_per_piece:
            cause = "the times are per piece, but no column gives the quantity. Say which does,"
            raise table.error(f"{cause} as in --column quantity=TITLE")
        return [1] * len(table.columns[0].cells)
    column.title = Title(column.title, "quantity")
    values = _numbers(column, list(dict.fromkeys(column.cells)), "quantity")
    for cell, value in values.items():
        if not value:
            raise column.error(cell, "the quantity is 0; remove the order, or give its quantity")
        if value != 1 and not is_per_piece:
            cause = "the routings' times may be per piece or per order. Title them Time per piece,"
            cause += f" or pass --column piece=TITLE; if per order, pass --ignore-column {column}"
            raise column.error(cell, cause)
    return [values[cell] for cell in column.cells]


def _order(routing: Routing, product: Order, name: str, factor: Fraction, row: int) -> Order:
    assert routing.orders is not None
    table = routing.orders.table

    def duration(step: Step, machine: str, per_piece: Time) -> Time:
        time = Fraction(routing.lot_setups.get((step.number, machine), 0))
        time += Fraction(per_piece) * factor
        if 10**MAX_DECIMALS % time.denominator:
            raise table.error(f"a time of order {name} has more than {MAX_DECIMALS} decimals", row)
        return as_time(time)

    copies = {
        step: replace(
            step,
            options=[(machine, duration(step, machine, time)) for machine, time in step.options],
            terms=dict(step.terms),
        )
        for step in product.steps
    }
    for step, copy in copies.items():
        if not copies.keys() >= set(step.after):
            cause = f"the routing of {product.name} follows another product's. Give the orders"
            raise routing.table.error(f"{cause} that must be complete first under After in Orders")
        copy.after = [copies[each] for each in step.after]
    return Order(name, list(copies.values()), dict(product.terms))


def _terms(table: Table, routing: Routing) -> Iterator[tuple[Column, str, dict[str, Any]]]:
    """Each column that gives a keyword of `Job`, that keyword, and the value of each cell."""
    source = table.source
    for role in DATES:
        for column in table.take_feature(role):
            for cell in {"0", "-1"}.intersection(column.cells if role != "release" else ()):
                column.doubt(cell, f"{column} is {cell}; if there is none, leave it empty")
            yield column, role, times_in(column, role, role != "release")
    for column in table.take_feature("weight"):
        source.note(f"{column} gives how much each order counts in a sum")
        values = _numbers(column, column.values, "weight")
        yield column, "weight", {cell: as_time(value) for cell, value in values.items()}
    for column in table.take_feature("family") if routing.setups else ():
        for cell in filter(is_unknown, column.values):
            raise column.error(cell, "the family is unknown")
        yield column, "family", {cell: column.name(cell) for cell in column.values}


def _add_precedences(draft: Draft, table: Table) -> None:
    known = Names([each.name for each in draft.orders])
    for role in ("after", "before"):
        for column in table.take_feature(role):
            for own, cell in zip(draft.orders, column.cells, strict=True):
                is_one = known.find(cell) is not None
                parts = [cell] if is_one else SEVERAL.split(cell)
                for part in (part for part in parts if not is_blank(part)):
                    if (found := known.find(part)) is None:
                        cause = f"{column} has {quoted(part)}, which is no order. If that one is"
                        raise column.error(cell, f"{cause} complete, remove it here")
                    other = draft.orders[found]
                    first, second = (other, own) if role == "after" else (own, other)
                    second.after.append(first)
