"""The families of operations, and tables of the set-ups between them: lists, matrices and keys."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

from jsbound.formats.source import FROM, TO, Title, plain, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._leftovers import SETUP_TABLE, account_for_columns, waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._times import times_in
from jsbound.formats.tables._titled import refuse_twins
from jsbound.formats.values import cell_text, is_blank, is_time, is_unknown

_IDLE = "start|first|initial|idle"
"""Under From, for the set-up before a machine's first operation, unless it is a family."""
_WORDS = r"\b(set ?ups?|change ?overs?|times?|matrix|for|on|rust\w+|(sheet|tabelle) ?\d+)\b"
_Entry: TypeAlias = tuple[str, str | None, str]
"""A machine, the family before or None, and the family after."""


def is_of_setups(routing: Routing, table: Table) -> bool:
    """It leads from one name to another, and says so, or has times, or is a matrix of families."""
    name, is_matrix = table.source.title(table.name), _is_matrix(table)
    is_led = _titled(table, FROM) and (is_matrix or _titled(table, TO))
    if name.role == "" or name.hint not in (None, "set-up times") or not (is_led or is_matrix):
        return False
    if name.hint or any(c.title.hint == "set-up times" or _is_of_jobs(c) for c in table.free):
        return True
    if is_matrix:
        families = [c.values for c in routing.table.free if c.title.feature == "family"]
        return bool(is_led or {c.title for c in table.free}.intersection(chain(*families)))
    ends = _titled(table, TO)[0].values
    return bool(table.claims("duration")) and not any(re.match(r"\W?\d", end) for end in ends)


def add_setups_key(routing: Routing, key: Title, value: Any) -> None:
    """`setups` by machine, family before and family after, or `first_setups` without the second."""
    found: list[tuple[Any, ...]] = [(value,)]
    for _ in range(3 if key == "setups" else 2):
        for *path, inner in (each for each in found if not isinstance(each[-1], dict)):
            cause = f"expected an object by family, not {quoted(cell_text(inner))}"
            raise routing.source.error(", ".join([key, *path]), cause)
        found = [(*path, *entry) for *path, inner in found for entry in inner.items()]
    cells = [cell_text(each[-1]) for each in found]
    times = Column(routing.source, key, cells, lambda row: ", ".join([key, *found[row][:-1]]), True)
    entries = [(x[0], x[1] if key == "setups" else None, x[-2]) for x in found]
    _add_entries(routing, entries, times)


def add_setups(routing: Routing) -> None:
    """Without set-ups, a column `Family` is only a remark."""
    source, tables = routing.source, routing.setup_tables
    are_of_jobs = any(_is_of_jobs(column) for table in tables for column in table.free)
    is_needed = (tables or routing.setups) and not are_of_jobs
    for column in routing.table.take_feature("family"):
        if is_needed or source.is_exact or column.title.role:
            _add_families(routing, column)
        else:
            source.unused.append(("key" if column.is_verbatim else "column", column.title))
    terms = [*routing.job_terms.values(), *routing.operation_terms.values()]
    families = {each["family"] for each in terms if "family" in each} | routing.further_families
    for table in tables:
        _add_table(routing, table, families or set(routing.job_names))
    named = {name for entry in routing.setups for name in entry[1:] if name is not None}
    if named and not families and not source.is_exact:
        # Numbers fit the jobs by chance.
        if not are_of_jobs and (named - set(routing.job_names) or any(map(is_time, named))):
            cause = "there are set-ups, but no column gives the family. Pass --column family=TITLE,"
            raise routing.table.error(f"{cause} or if they lie between jobs, title one From job")
        source.note("the set-ups lie between jobs, so each job is a family")
        for job, name in enumerate(routing.job_names):
            routing.job_terms[job]["family"] = name
    if any(column.title.feature == "family" for column in routing.table.columns):
        _doubt_first_rows(routing)


def _add_families(routing: Routing, column: Column) -> None:
    cells = filter(None, column.cells) if routing.source.is_exact else column.values
    names = {cell: column.name(cell) for cell in dict.fromkeys(cells)}
    for cell in (cell for cell in names if is_unknown(cell) or hasattr(cell, "items")):
        raise column.error(cell, f"the family is the list {cell}, not one name")
    refuse_twins(column, "family", {name: cell for cell, name in names.items()}, ())
    if not column.title.has("^job "):
        routing.give(column, "family", routing.per_operation(column, names), "the families")
        return
    for job, _, cell in (row for row in routing.rows(column.cells) if row[2] in names):
        if routing.job_terms[job].setdefault("family", names[cell]) != names[cell]:
            raise column.error(cell, f"job {routing.job_names[job]} has two families")


def _doubt_first_rows(routing: Routing) -> None:
    """A family that only first operations have may be meant for their jobs."""
    given = {at for at, terms in routing.operation_terms.items() if "family" in terms}
    if (
        routing.source.is_exact
        or routing.orders
        or not given <= {job.start for job in routing.jobs}
    ):
        return
    machines = {machine for machine, _, _ in routing.setups}
    for job, operation, machine in routing.rows(routing.machines.tolist()):
        is_later = routing.jobs[job].start in given and operation not in given
        if is_later and routing.machine_names[machine] in machines:
            cause = "only first operations have a family. If it is the job's, title it Job family"
            routing.source.doubt(routing.table.header_place, cause)


def _titled(table: Table, pattern: str) -> list[Column]:
    return [column for column in table.free if column.title.is_one_of(pattern)]


def _is_of_jobs(column: Column) -> bool:
    return column.title.is_one_of(FROM) and column.title.has("job")


def _rest_of(text: str) -> str:
    return " ".join(re.sub(_WORDS, "", plain(text)).split())


def _is_matrix(table: Table) -> bool:
    """Whether some column's cells are the titles of others."""
    titles = {column.name(column.title) for column in table.free}
    return not _titled(table, TO) and any(
        titles.intersection(map(column.name, column.values)) for column in table.columns[:2]
    )


def _add_table(routing: Routing, table: Table, families: set[str]) -> None:
    for column in table.free if _is_matrix(table) else ():
        if column.name(column.title) in families:  # M may be a size, and not the machine
            column.state("family")
    machine, named = table.take("machine"), _titled(table, FROM)
    before = (named or [column for column in table.columns if not column.is_taken])[0]
    before.is_taken, machines = True, _machines(routing, table, machine, before)

    def family(cell: str) -> str | None:
        if (name := before.name(cell)) in families or not is_blank(cell):
            is_idle = name not in families and re.fullmatch(_IDLE, plain(name, whole=True))
            return None if is_idle else name
        raise before.error(cell, "the family before is missing; for a first set-up, write start")

    if afters := _titled(table, TO)[:1]:
        afters[0].is_taken = True
        times = [column for column in table.free if column.title.hint == "set-up times"]
        times = [column for column in times if not _rest_of(column.title)]
        if not (time := table.take("duration") or next(iter(times), None)):
            raise table.error(f"no column gives the time. {SETUP_TABLE}")
        if "" in afters[0].cells:
            raise afters[0].error("", "the family after is missing")
        columns = {time: afters[0].cells}
    else:  # the unit is that of the corner or the name
        if _rest_of(table.name) not in ("", *map(plain, routing.machine_names)):
            cause = "this matrix may not hold times. If it gives set-ups, name it Set-ups"
            raise table.error(f"{cause}. {waiver(table.name)}")
        columns = {column: [column.title] * len(column.cells) for column in table.free}
        unit = before.title.unit or Title(table.name).unit
        for column in columns:
            column.title = Title(f"set-up ({unit})" if unit else "set-up")
    for time, cells in columns.items():
        rows = [(row, each) for row, own in enumerate(machines) for each in own]
        entries = [(each, family(before.cells[row]), time.name(cells[row])) for row, each in rows]
        _add_entries(routing, entries, time.rows([row for row, _ in rows]))
        time.is_taken = True
    account_for_columns(table, routing)
    if not (afters or named) and any(
        time != routing.setups.get((each, two, one), 0)
        for (each, one, two), time in routing.setups.items()
        if one is not None and [each] in machines
    ):
        cause = "these set-ups may lead from row to column, or the other way. For the former,"
        raise table.error(f"{cause} title the column of families From")


def _machines(
    routing: Routing, table: Table, machine: Column | None, before: Column
) -> list[Sequence[str]]:
    """Those that each row is about: by a column, or by the table's name or corner."""
    known = routing.machine_names
    if machine:
        names = map(machine.name, machine.filled_down().cells)
        return [known if x.lower() in ("all", "*") and x not in known else [x] for x in names]
    said = {_rest_of(table.name), plain(before.title)} - {""}
    if len(found := [name for name in known if plain(name) in said]) != 1:
        cause = "these set-ups name no machine. Add a column Machine, with `all` for every machine"
        raise table.error(f"{cause}. {waiver(table.name)}" if table.name else cause)
    return [found] * len(before.cells)


def _add_entries(routing: Routing, entries: Sequence[_Entry], times: Column) -> None:
    values = times_in(times, "set-up")
    for row, (entry, cell) in enumerate(zip(entries, times.cells, strict=True)):
        if cell in values and routing.setups.setdefault(entry, values[cell]) != values[cell]:
            cause = f"{entry[0]} has two set-ups from {entry[1] or 'the start'} to {entry[2]}"
            raise routing.source.error(times.places(row), cause)


def setup_keys(routing: Routing) -> dict[str, Any]:
    """The keywords of `Instance.from_jobs`."""
    keys: dict[str, Any] = {}
    for (machine, before, after), time in routing.setups.items():
        row = keys.setdefault("first_setups" if before is None else "setups", {})
        row = row.setdefault(machine, {})
        (row if before is None else row.setdefault(before, {}))[after] = time
    return keys
