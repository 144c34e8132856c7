"""Read each feature from the canonical table, and build the instance."""

from fractions import Fraction
from itertools import chain
from typing import Any

from jsbound.core import InputError, Instance, Job, Operation, Reading, Time
from jsbound.formats.source import DatedReading, quoted, spelling, valid_text
from jsbound.formats.tables._capacities import add_own_capacities
from jsbound.formats.tables._leftovers import account_for_columns
from jsbound.formats.tables._pacing import add_blocking, add_max_waits, add_starts
from jsbound.formats.tables._precedences import add_precedences
from jsbound.formats.tables._resources import add_resources
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._setups import add_setups, setup_keys
from jsbound.formats.tables._side_tables import join_side_tables
from jsbound.formats.tables._times import add_times
from jsbound.formats.tables._weights import add_weights
from jsbound.formats.values import NUMBER, as_time, calendar_of

_READERS = (
    *(join_side_tables, add_precedences, add_times, add_weights),
    *(add_max_waits, add_blocking, add_starts, add_own_capacities, add_setups, add_resources),
)
"""Each may build on those before it."""


def instance_of(routing: Routing, path: str | None) -> Instance:
    source = routing.source
    for read_feature in _READERS:
        with source.gathering():
            read_feature(routing)
    account_for_columns(routing.table, routing)
    for role, text in source.options.columns:
        if not any(spelling(title) == spelling(text) for title in source.titles):
            raise source.error(None, f"there is no column {quoted(text)} to give the {role}")
    objective = source.options.objective or routing.objective
    has_terms = any(chain(routing.job_terms.values(), routing.operation_terms.values()))
    has_options = routing.operation.size > sum(routing.lengths)
    shared = {name: units for name, units in routing.capacity.items() if units > 1}
    keys = {"downtime": routing.downtime, "capacity": shared, **setup_keys(routing)}
    is_real = has_terms or has_options or routing.arcs or any(keys.values())
    jobs = _jobs(routing) if is_real or objective not in (None, "makespan") else None
    if source.causes:
        raise InputError(source.causes.pop())
    name, order = valid_text(routing.name or source.stem), routing.operation.argsort(kind="stable")
    how: dict[str, Any] = {"_reading": _reading(routing, path)}
    how["_machine_names"] = routing.machine_names
    try:
        if jobs is not None:
            return Instance.from_jobs(jobs, name=name, objective=objective, **keys, **how)
        how |= {"_machines": routing.machines[order], "_ticks": routing.ticks[order]}
        how |= {"_ticks_per_unit": routing.ticks_per_unit, "_job_names": routing.job_names}
        return Instance(_lengths=routing.lengths, _name=name, **how)
    except InputError as error:
        raise source.error(None, str(error)) from error


def _reading(routing: Routing, path: str | None) -> Reading:
    source, unused = routing.source, dict.fromkeys(routing.source.unused)
    for kind in dict(unused.keys()):
        titles = [quoted(title) for each, title in unused if each == kind]
        source.note(f"{kind}s that were not used: {', '.join(titles)}")
    fields: dict[str, Any] = {"file": source.label, "format": source.format, "_path": path}
    fields |= {"notes": tuple(source.notes), "_links": routing.links}
    fields["unused"] = tuple(dict.fromkeys(valid_text(title) for _, title in unused))
    calendar = calendar_of(source)
    return DatedReading(**fields, _calendar=calendar) if calendar else Reading(**fields)


def _jobs(routing: Routing) -> list[Job]:
    jobs, job_of, terms = routing.jobs, routing.job_of, routing.operation_terms
    # The names come from a column of words if there is one, else of numbers.
    for label in sorted(routing.labels, key=lambda c: bool(NUMBER.fullmatch(c.cells[0])))[:1]:
        for _, operation, cell in routing.rows(label.cells):
            terms[operation].setdefault("name", label.name(cell) or None)
    for first, second in sorted(routing.arcs):
        place = job_of[first], first - jobs[job_of[first]].start
        terms[second].setdefault("after", []).append(place)
    operations = [Operation(options=each, **terms[at]) for at, each in enumerate(_options(routing))]
    return [
        Job(operations[job.start : job.stop], name=routing.job_names[at], **routing.job_terms[at])
        for at, job in enumerate(jobs)
    ]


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
