"""Read each feature from the canonical table, and build the instance."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from jsbound.core import InputError, Instance, Reading, Time
from jsbound.formats.source import DatedReading, quoted, spelling, valid_text
from jsbound.formats.syntax import Column
from jsbound.formats.tables._capacities import add_own_capacities
from jsbound.formats.tables._centres import open_centres
from jsbound.formats.tables._draft import Draft, Order, Step
from jsbound.formats.tables._idle import drop_what_is_idle, match_names
from jsbound.formats.tables._leftovers import account_for_columns, remarks_in
from jsbound.formats.tables._orders import add_lot_setups, place_orders
from jsbound.formats.tables._pacing import add_blocking, add_max_waits, add_starts
from jsbound.formats.tables._precedences import add_precedences
from jsbound.formats.tables._progress import apply_progress, take_progress
from jsbound.formats.tables._resources import add_resources
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._setups import add_setups, setup_keys
from jsbound.formats.tables._shifts import add_shifts
from jsbound.formats.tables._side_tables import join_side_tables
from jsbound.formats.tables._times import add_times
from jsbound.formats.tables._weights import add_weights
from jsbound.formats.values import NUMBER, as_time, calendar_of

_READERS = (
    *(add_shifts, take_progress, join_side_tables),
    *(add_precedences, add_lot_setups, add_times, add_weights),
    *(add_max_waits, add_blocking, add_starts, add_own_capacities, add_setups, add_resources),
)
"""Each may build on those before it."""


def instance_of(routing: Routing, path: str | None) -> Instance:
    source = routing.source
    for read_feature in _READERS:
        with source.gathering():
            read_feature(routing)
    account_for_columns(routing.table, routing)
    is_reworked = routing.orders or routing.progress or routing.centres
    draft = _reworked(routing) if is_reworked and not source.causes else None
    for role, text in source.options.columns:
        if not any(spelling(title) == spelling(text) for title in source.titles):
            raise source.error(None, f"there is no column {quoted(text)} to give the {role}")
    objective = source.options.objective or routing.objective
    has_terms = any(chain(routing.job_terms.values(), routing.operation_terms.values()))
    has_options = routing.operation.size > sum(routing.lengths)
    shared = {name: units for name, units in routing.capacity.items() if units > 1}
    keys = {"downtime": routing.downtime, "capacity": shared, **setup_keys(routing)}
    is_real = has_terms or has_options or routing.arcs or any(keys.values())
    if not draft and (is_real or objective not in (None, "makespan")):
        draft = _draft(routing)
    if source.causes:
        raise InputError(source.causes.pop())
    name, order = valid_text(routing.name or source.stem), routing.operation.argsort(kind="stable")
    how: dict[str, Any] = {"_reading": _reading(routing, draft, path)}
    how["_machine_names"] = () if is_reworked else routing.machine_names
    try:
        if draft:
            return Instance.from_jobs(draft.jobs(), name=name, objective=objective, **keys, **how)
        how |= {"_machines": routing.machines[order], "_ticks": routing.ticks[order]}
        how |= {"_ticks_per_unit": routing.ticks_per_unit, "_job_names": routing.job_names}
        return Instance(_lengths=routing.lengths, _name=name, **how)
    except InputError as error:
        raise source.error(None, str(error)) from error


def _reworked(routing: Routing) -> Draft:
    draft = _draft(routing)
    resources = draft.resources().union(routing.centres, *routing.centres.values())
    families = {*filter(None, draft.families()), *routing.further_families}
    match_names(draft, routing, resources, families)
    if routing.orders:
        place_orders(draft, routing)
    open_centres(draft, routing)
    is_weighted = any(order.terms.get("weight", 1) != 1 for order in draft.orders)
    apply_progress(draft, routing)
    if is_weighted and any("due" in order.terms for order in draft.orders):
        routing.objective = routing.objective or "tardiness"  # also once those orders are complete
    drop_what_is_idle(draft, routing, resources.union(*routing.centres.values()), families)
    return draft


def _remarks(routing: Routing, draft: Draft | None) -> tuple[tuple[str, Sequence[str]], ...]:
    """Each of the user's further columns, with a cell for each operation."""
    found: list[tuple[str, Sequence[str]]] = []
    orders = draft.orders if draft else []
    for title in orders[0].remarks if orders else ():
        found.append((title, [order.remarks[title] for order in orders for _ in order.steps]))
    if columns := [*_labels(routing)[1:], *remarks_in(routing.table)]:
        rows = routing.first_rows
        rows = rows[[step.number for step in draft.steps()]] if draft else rows
        found += [(str(column.title), column.rows(rows.tolist()).cells) for column in columns]
    return tuple(found)


def _reading(routing: Routing, draft: Draft | None, path: str | None) -> Reading:
    source, unused = routing.source, dict.fromkeys(routing.source.unused)
    for kind in dict(unused.keys()):
        titles = [quoted(title) for each, title in unused if each == kind]
        source.note(f"{kind}s that were not used: {', '.join(titles)}")
    fields: dict[str, Any] = {"file": source.label, "format": source.format, "_path": path}
    fields |= {"notes": tuple(source.notes), "_remarks": _remarks(routing, draft)}
    fields["_unit_names"] = tuple(routing.unit_names.items())
    fields["_links"] = () if routing.orders or routing.progress else routing.links
    fields["unused"] = tuple(dict.fromkeys(valid_text(title) for _, title in unused))
    calendar = calendar_of(source)
    return DatedReading(**fields, _calendar=calendar) if calendar else Reading(**fields)


def _labels(routing: Routing) -> list[Column]:
    """The first names the operations: a column of words if there is one, else of numbers."""
    return sorted(routing.labels, key=lambda column: bool(NUMBER.fullmatch(column.cells[0])))


def _draft(routing: Routing) -> Draft:
    terms = routing.operation_terms
    for label in _labels(routing)[:1]:
        for _, operation, cell in routing.rows(label.cells):
            terms[operation].setdefault("name", label.name(cell) or None)
    steps = [Step(at, options, terms[at]) for at, options in enumerate(_options(routing))]
    for first, second in sorted(routing.arcs):
        steps[second].after.append(steps[first])
    orders = [
        Order(routing.job_names[at], steps[job.start : job.stop], routing.job_terms[at])
        for at, job in enumerate(routing.jobs)
    ]
    return Draft(orders)


def _options(routing: Routing) -> list[list[tuple[str, Time]]]:
    source, places, ticks = routing.source, routing.table.places, routing.ticks.tolist()
    rows: list[dict[str, int]] = [{} for _ in routing.job_of]
    machines = map(routing.machine_names.__getitem__, routing.machines.tolist())
    for row, (_, operation, machine) in enumerate(routing.rows(machines)):
        if (first := rows[operation].setdefault(machine, row)) != row:
            if places(first) != places(row):
                cause = f"this operation is given twice for machine {machine}"
                raise source.error(places(row), f"{cause}, also on {source.where(places(first))}")
            source.note("an operation lists a machine twice; the shorter option was kept")
            rows[operation][machine] = min(first, row, key=ticks.__getitem__)
    times = {each: as_time(Fraction(each, routing.ticks_per_unit)) for each in set(ticks)}
    return [[(machine, times[ticks[row]]) for machine, row in own.items()] for own in rows]
