"""Further sheets and tables that say more about the jobs or the machines of the main one."""

from typing import Any

from jsbound.formats.instances._features import add_downtime
from jsbound.formats.instances._leftovers import objection_to
from jsbound.formats.source import (
    Columns,
    Source,
    Table,
    feature_of,
    filled_down,
    meant,
    name_in,
    plain,
    quoted,
    rank_of,
)


def join_side_tables(source: Source, table: Table, downtime: dict[str, list[Any]]) -> None:
    """Add the columns about jobs to `table`, and the spans about machines to `downtime`."""
    for other in table.others:
        title = meant(source, other.name) if other.name else "table"
        if not title:
            continue
        columns = Columns(source, other)
        job, machine = columns.take("job"), columns.take("machine")
        if job is not None:
            used = _join(source, table, columns, job)
        else:
            used = machine is not None and _of_machines(columns, machine, title, downtime)
        if not used and not other.verbatim:
            name = quoted(other.name) if other.name else f"at {source.where(other.header_place)}"
            source.note(f"the table {name} was not used")


def _join(source: Source, table: Table, columns: Columns, job: int) -> bool:
    other, main = columns.table, Columns(source, table)
    wanted = [c for c, title in enumerate(columns.free) if feature_of(title) and columns.values(c)]
    main_job = main.take("job")
    if not wanted or main_job is None:
        return False
    keys = [(job, main_job)]
    if len(set(columns[job])) < len(columns[job]):  # a row per operation
        keys += [
            (column, table.titles.index(title))
            for column, title in enumerate(other.titles)
            if title in table.titles and rank_of(title, "step") is not None
        ]
    rows: dict[tuple[str, ...], int] = {}
    for row, key in enumerate(zip(*(map(name_in, columns[c]) for c, _ in keys), strict=True)):
        if rows.setdefault(key, row) != row:
            raise source.error(other.places(row), f"job {key[0]} has a second row here")
    cells = [filled_down(source, main[main_job]), *(main[column] for _, column in keys[1:])]
    found = [rows.get(key) for key in zip(*(map(name_in, each) for each in cells), strict=True)]
    for row in sorted(set(rows.values()) - set(found))[:1]:
        cause = f"job {quoted(columns[job][row])} has no operations"
        if None in found:  # one job may be spelled in two ways
            source.doubt(other.places(row), cause, other.format)
        source.note(f"{source.where(other.places(row))}: {cause}")
    for column, title in enumerate(columns.free):
        if title and column not in dict(keys):
            table.column_places[len(table.titles)] = lambda row: other.places(found[row] or 0)
            is_role = any(rank_of(title, role) is not None for role in ("duration", "step"))
            table.titles.append(f"job {title}" if is_role else other.titles[column])
            table.columns.append(["" if row is None else columns[column][row] for row in found])
    return True


def _of_machines(
    columns: Columns, machine: int, title: str, downtime: dict[str, list[Any]]
) -> bool:
    bounds = columns.take_feature("downtime")
    first, last = columns.take("start"), columns.take("end")
    if first is not None:
        if last is None or (not bounds and feature_of(title) != "downtime"):
            raise columns.source.error(
                columns.table.header_place,
                "this table gives times for machines. If they are downtime, title the columns Down "
                f"from and Down to; if they do not matter, pass --ignore-column {quoted(title)}",
            )
        bounds = [first, last]
    if bounds:
        add_downtime(columns, machine, downtime, bounds)
    for column, name in enumerate(columns.free):
        name = "capacity" if plain(name) in ("count", "number", "available") else name
        if name and (objection := objection_to(name, columns.values(column))):
            raise columns.error(column, objection[0], f"the column {objection[1]}")
    return bool(bounds)
