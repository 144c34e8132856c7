"""Further sheets, tables and keys, which may say more about the jobs or the machines."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from jsbound.formats.source import DATES, Place, Source, Title, counted, quoted
from jsbound.formats.syntax import Column, Table, table_of, table_of_records
from jsbound.formats.tables._capacities import add_capacities, counts_in, refuse_other_counts
from jsbound.formats.tables._centres import take_centres
from jsbound.formats.tables._downtime import add_downtime, downtime_records
from jsbound.formats.tables._leftovers import account_for_columns, objection, waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._setups import add_setups_key, is_of_setups
from jsbound.formats.values import (
    cell_text,
    clock_in,
    depth_of,
    essence,
    is_blank,
    is_time,
    name_in,
)


def join_side_tables(routing: Routing) -> None:
    source = routing.source
    for key, value, place in routing.beside:
        with source.gathering():
            _add_value(routing, source.title(key), value, place)
    routing.setup_tables = [each for each in routing.table.others if is_of_setups(routing, each)]
    rest = []
    for other in (each for each in routing.table.others if each not in routing.setup_tables):
        with source.gathering():
            if source.title(other.name).role == "" or not take_centres(routing, other):
                rest.append(other)
    for other in rest:
        with source.gathering():
            name = source.title(other.name or f"at {source.where(other.header_place)}")
            if name.role == "" or not (_of_jobs(routing, other) or _of_machines(routing, other)):
                leave_out_sheet(source, name, chain(*(column.values for column in other.columns)))


def leave_out_sheet(source: Source, name: Title, cells: Iterable[str]) -> None:
    """Unless its name says that it holds a constraint."""
    has_times = any(is_time(cell) or clock_in(cell) for cell in cells) if name.hint else False
    if name.hint not in (None, "with", "quantities") and has_times:
        cause = f"{quoted(name)} seems to give {name.hint}, which jsbound cannot read there"
        raise source.error(None, f"{cause}. {waiver(name)}")
    source.unused.append(("sheet" if source.line_word == "row" else "table", name))


def _naming(table: Table, names: Sequence[str], role: str) -> list[Column]:
    """The columns whose cells are mostly these names. Numbers need a title that says so too."""
    known, found = set(map(essence, names)), []
    for column in table.free:
        hits = [cell for cell in column.values if essence(cell) in known]
        is_titled = column.title.rank(role) < 2 or not all(map(is_time, hits))
        is_other = column.title.feature or column.title.may_be(*{"job", "machine"} - {role})
        if hits and is_titled and 2 * len(hits) >= len(column.values) and not is_other:
            found.append(column)
    return found


def _of_jobs(routing: Routing, other: Table) -> bool:
    """Add the columns about jobs to the canonical table. False if there are none."""
    source, name, named = routing.source, other.name, _naming(other, routing.job_names, "job")
    keys, titles = named or other.claims("job"), [c.title for c in other.free if c.values]
    is_plan = other.claims("start") and not any(title.feature and title.hint for title in titles)
    if not keys or is_plan or (other.claims("machine") and other.claims("duration")):
        return False
    if any(column.cells != named[0].cells for column in named):
        cause = "this table pairs jobs with jobs, as the precedences of an assembly do"
        raise other.error(f"{cause}. Give those in a column After. {waiver(name)}")
    steps = {c: label for c in other.free for label in routing.labels if c.title == label.title}
    listed = list(zip(*(map(name_in, c.cells) for c in (keys[0], *steps)), strict=True))
    rows = {each: row for row, each in enumerate(listed)}
    has_orders = any(column.title.rank("job") < 2 for column in other.free if column not in keys)
    signs = [has_orders, keys[0].title.rank("job") > 0]  # that its rows are orders for products
    is_partial = len(rows) < len(routing.job_names) and all(signs)
    if named and not steps and (is_partial or (len(rows) < len(listed) and any(signs))):
        cause = f"this table seems to list orders for the products under {keys[0]}; each routing"
        raise other.error(f"{cause} would be made once. Give each order its rows. {waiver(name)}")
    has_setups = routing.setup_tables or routing.setups
    if not any(title.hint or (title.feature and has_setups) for title in titles):
        return False
    for row in (row for row, each in enumerate(listed) if rows[each] != row):
        raise other.error(f"job {listed[row][0]} has a second row here", row)
    jobs = [routing.job_names[routing.job_of[each]] for each in routing.operation]
    ours = [map(name_in, cells) for cells in (jobs, *(label.cells for label in steps.values()))]
    found = list(map(rows.get, zip(*ours, strict=True)))
    for row in sorted(set(rows.values()) - set(found))[:1]:
        # Where a job of ours has no row, one job may be spelled in two ways.
        cause = f"job {quoted(keys[0].cells[row])} has no operations"
        replace(source, lenient=None not in found).doubt(other.places(row), cause)
    for column in (c for c in other.columns if c.title and c not in (*keys, *steps)):
        cells = ["" if row is None else column.cells[row] for row in found]
        routing.table.columns.append(replace(column.rows([r or 0 for r in found]), cells=cells))
    return True


def _of_machines(routing: Routing, other: Table) -> bool:
    """Add downtime and capacities. False if the table says nothing that matters."""
    keys = _naming(other, [*chain(*routing.centres.values())], "machine")  # before their centres
    keys = keys or _naming(other, routing.machine_names, "machine") or other.claims("machine")
    counts = counts_in(other)
    keys = keys or [column for column in other.free if counts and column.title.feature == "with"]
    if not keys or other.claims("job"):
        return False
    keys[0].is_taken, bounds = True, other.take_feature("downtime")
    if first := other.take("start"):
        if not (last := other.take("end")) or not (bounds or Title(other.name).hint == "downtime"):
            cause = "this table gives times for machines. If they are downtime, title the columns"
            raise other.error(f"{cause} Down from and Down to. {waiver(other.name)}")
        bounds = [first, last]
    if not (bounds or counts):
        refuse_other_counts(other, keys[0])
        if not any(objection(column.title, column.values, routing) for column in other.free):
            return False
    for count in counts:
        add_capacities(routing, keys[0], count)
    if bounds:
        add_downtime(routing, keys[0], bounds)
    account_for_columns(other, routing)
    return True


def _add_value(routing: Routing, key: Title, value: Any, place: Place) -> None:
    """What a key holds becomes a column or a table, or is left out."""
    source, table = routing.source, routing.table
    if key.feature in (*DATES, "wait", "weight", "max_wait", "blocking"):
        cells = _per_operation(routing, quoted(key), value, place)
        column = table.add(key, [cells[each] for each in routing.operation.tolist()], True)
        column.places = lambda _: place
    elif key.feature == "downtime" and depth_of(value):
        if records := downtime_records(value):
            table.others.append(replace(table_of_records(source, records, True), name=key))
    elif key in ("setups", "first_setups") and key.role is None and isinstance(value, dict):
        add_setups_key(routing, key, value)
    elif key.feature == "capacity" and isinstance(value, dict):
        own = table_of(source, [("machine", [*value]), (key, [*value.values()])], lambda _: place)
        add_capacities(routing, *(replace(column, is_verbatim=True) for column in own.columns))
    elif key.role is None and not key.feature and (inner := _inner_values(value)):
        for name, values in inner.items():
            _add_value(routing, source.title(name), values, place)
    elif leaves := [leaf for leaf in dict.fromkeys(_leaves(value)) if not is_blank(leaf)]:
        if (depth_of(value) or key.hint) and (found := objection(key, leaves, routing)):
            raise source.error(place, found[1])
        source.unused.append(("key", key))


def _leaves(value: Any) -> Iterable[str]:
    entries = value.values() if isinstance(value, dict) else value
    return chain(*map(_leaves, entries)) if depth_of(value) else [cell_text(value)]


def _inner_values(value: Any) -> dict[str, Any]:
    """A key of any name may hold features: directly, or in a record for each job."""
    entries = list(value.values()) if isinstance(value, dict) else value
    inner = value if isinstance(value, dict) else {}
    if isinstance(entries, list) and entries and all(isinstance(each, dict) for each in entries):
        columns = {key: [each.get(key) for each in entries] for key in chain(*entries)}
        inner = {k: dict(zip(inner, v, strict=True)) if inner else v for k, v in columns.items()}
    return inner if any(Title(key).hint and depth_of(each) for key, each in inner.items()) else {}


def _per_operation(routing: Routing, key: str, value: Any, place: Place) -> list[str]:
    """Spread one value for all, a value per job, or a row per job, over the operations."""
    source, count, names = routing.source, len(routing.lengths), list(routing.job_names)
    if isinstance(value, dict):
        from_one = list(map(str, range(1, count + 1)))
        if names == ["0", *from_one[:-1]] and value.keys() == set(from_one):
            names = from_one
        for name in value.keys() - set(names):
            raise source.error(place, f"{key} names {quoted(name)}, which is not a job")
        value = [value.get(name) for name in names]
    elif not value or not isinstance(value, list):
        value = [value or None] * count
    elif len(value) == 1 < count and isinstance(value[0], list):
        value = value[0]
    if len(value) != count:
        raise source.error(place, f"{key} has {len(value)} values for {counted(count, 'job')}")
    cells: list[str] = []
    for entry, length in zip(value, routing.lengths, strict=True):
        row = entry if isinstance(entry, list) else [entry]
        if len(row) not in (1, length):
            raise source.error(place, f"{key} has {len(row)} values for {length} operations")
        cells += map(cell_text, row * length if len(row) == 1 else row)
    return cells
