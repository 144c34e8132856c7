"""The families of operations, and tables of the set-ups between them: lists, matrices and keys."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, TypeAlias

from jsbound.formats.source import FROM, TO, Title, plain, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._leftovers import SETUP_TABLE, account_for_columns, waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._times import times_in
from jsbound.formats.tables._titled import refuse_twins
from jsbound.formats.values import cell_text, is_blank, is_date, is_time, is_unknown

_IDLE = "start|first|initial|idle"
"""Under From, for the set-up before a machine's first operation, unless it is a family."""
_WORDS = r"\b(set ?ups?|change ?overs?|times?|matrix|for|on|of|rustzeit(en)?|rustmatrix)\b"
_Entry: TypeAlias = tuple[str, str | None, str]
"""A machine, the family before or None, and the family after."""


def is_of_setups(table: Table) -> bool:
    """It says so, or has a machine's times from one word to another."""
    titles = [table.source.title(table.name), *(column.title for column in table.free)]
    if titles[0].role == "" or not (_titled(table, FROM) or _is_matrix(table)):
        return False
    ends = [cell for column in _titled(table, TO) for cell in column.values]
    are_words = not any(is_time(cell) or is_date(cell) for cell in ends)
    is_shaped = table.claims("machine") and (table.claims("duration") or _is_matrix(table))
    return any(title.hint == "set-up times" for title in titles) or bool(is_shaped and are_words)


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
    source, is_needed = routing.source, routing.setup_tables or routing.setups
    for column in routing.table.take_feature("family"):
        if is_needed or source.is_exact or column.title.role:
            _add_families(routing, column)
        else:
            source.unused.append(("key" if column.is_verbatim else "column", column.title))
    terms = [*routing.job_terms.values(), *routing.operation_terms.values()]
    families = {each["family"] for each in terms if "family" in each}
    for table in routing.setup_tables:
        _add_table(routing, table, families or set(routing.job_names))
    named = {name for entry in routing.setups for name in entry[1:]} - {None}
    if named and not families and not source.is_exact:
        if not named <= set(routing.job_names):
            cause = "there are set-ups, but no column gives the family; pass --column family=TITLE"
            raise routing.table.error(cause)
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
    if routing.source.is_exact or not given <= {job.start for job in routing.jobs}:
        return
    machines = {machine for machine, _, _ in routing.setups}
    for job, operation, machine in routing.rows(routing.machines.tolist()):
        is_later = routing.jobs[job].start in given and operation not in given
        if is_later and routing.machine_names[machine] in machines:
            cause = "only first operations have a family. If it is the job's, title it Job family"
            routing.source.doubt(routing.table.header_place, cause)


def _titled(table: Table, pattern: str) -> list[Column]:
    return [column for column in table.free if column.title.is_one_of(pattern)]


def _is_matrix(table: Table) -> bool:
    """Whether some column's cells are the titles of others."""
    titles = {column.name(column.title) for column in table.free}
    return not _titled(table, TO) and any(
        titles.intersection(map(column.name, column.values)) for column in table.columns[:2]
    )


def _add_table(routing: Routing, table: Table, families: set[str]) -> None:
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
        times = [column for column in times if not re.sub(_WORDS, "", column.title.words).strip()]
        if not (time := table.take("duration") or next(iter(times), None)):
            raise table.error(f"no column gives the time. {SETUP_TABLE}")
        columns = {time: afters[0].cells}
    else:  # the unit is that of the corner or the name
        columns = {column: [column.title] * len(column.cells) for column in table.free}
        unit = before.title.unit or Title(table.name).unit or ""
        columns = {replace(c, title=Title(f"set-up {unit}".strip())): x for c, x in columns.items()}
    for time, cells in columns.items():
        rows = [(row, each) for row, own in enumerate(machines) for each in own]
        entries = [(each, family(before.cells[row]), time.name(cells[row])) for row, each in rows]
        _add_entries(routing, entries, time.rows([row for row, _ in rows]))
        time.is_taken = True
    if afters:
        account_for_columns(table, routing)
    elif not named and any(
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
    said = [re.sub(_WORDS, "", plain(text)).split() for text in (table.name, before.title)]
    found = [x for x, words in product(known, said) if plain(x).split() == words != []]
    if len(set(found)) != 1:
        cause = "these set-ups name no machine. Add a column Machine, with `all` for every machine"
        raise table.error(f"{cause}. {waiver(table.name)}" if table.name else cause)
    return [found[:1]] * len(before.cells)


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
