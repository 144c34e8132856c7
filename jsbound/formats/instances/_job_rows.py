"""Tables with a row per job or a column per machine, turned into a row per operation."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

from jsbound.formats.instances._leftovers import is_harmless, objection_to
from jsbound.formats.instances._matrices import pairs_by_machine, require_kind
from jsbound.formats.instances._matrix import Matrix
from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._times import settle_unit
from jsbound.formats.instances._visits import Visit, items_in, machines_first, visits_in
from jsbound.formats.instances._words import matrix_role, words_in
from jsbound.formats.source import (
    NUMBER,
    ROLES,
    TOTAL,
    Header,
    Source,
    Table,
    candidates,
    counted,
    feature_of,
    header_with,
    is_blank,
    is_unknown,
    meant,
    plain,
    quoted,
    rank_of,
    stated,
)

_CORNER = re.compile(r"\s*(jobs?\s*[/\\]\s*\w+\s*)?", re.IGNORECASE)
_STEP = re.compile(r"(op|operation|step|task|stage|o|process|vorgang|schritt|ag)?")
_ROUTE = re.compile(r"rout|sequence|operations|steps|process plan|machine order|^order$|folge")
_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_UNIT = re.compile(r"(?<=\d) ?(h|hrs?|hours?|mins?|minutes?|s|secs?|days?)\b")
_CANNOT = ("x", "X", "inf")
"""Under a machine that cannot do the work."""

Titles: TypeAlias = dict[int, str]
"""Those of the columns beside the job's."""


class Unfolded(NamedTuple):
    used: set[int]
    """The columns that hold the operations."""
    rows: list[list[dict[str, str]]]
    """For each row of the table, the cells of its operations by their titles."""


def job_header(source: Source) -> Header:
    """A column of jobs among titles, or an empty corner before numbered or known titles."""
    with_job = header_with(source, "job")

    def needed(cells: Sequence[str]) -> list[int]:
        filled = [cell for cell in cells if cell.strip()]
        if not 2 <= len(filled) <= 20_000 or any(len(c) > 60 or ":" in c for c in filled):
            return []
        if _CORNER.fullmatch(cells[0]):
            return [0] * all(_numbered(cell)[0] or _role_of(cell) for cell in filled[1:])
        numbers = sum(1 for cell in filled if NUMBER.fullmatch(cell))
        return with_job(cells) if numbers in (0, len(filled) - 1) else []

    return needed


def read_job_rows(source: Source, table: Table) -> ParsedShop | None:
    """None if the table has no such form."""
    meanings = [meant(source, title) for title in table.titles]
    jobs = candidates(meanings, "job") or [0] * bool(_CORNER.fullmatch(table.titles[0]))
    if not jobs:
        return None
    below = [column[0] for column in table.columns]
    if below[jobs[0]] in ("", table.titles[jobs[0]]) and sum(map(bool, map(_role_of, below))) > 3:
        # `Machine` and `Time` under each step's title.
        table = table.rows(range(1, len(table.columns[0])))
        table.titles = [low or high for high, low in zip(table.titles, below, strict=True)]
        return read_job_rows(source, table) if table.columns[0] else None
    titles = {c: title for c, title in enumerate(meanings) if title and c not in jobs}
    cells = table.columns[jobs[0]]
    if len(cells) > 2 and TOTAL.fullmatch(cells[-1]) and not candidates(meanings, "machine"):
        table, cells = table.rows(range(len(cells) - 1)), cells[:-1]
    is_per_job = len(set(cells[:1000])) == len(cells[:1000]) and len(set(cells)) == len(cells)
    has_steps = not is_per_job and any(rank_of(t, "step") in (-1, 0, 1) for t in titles.values())
    if not (is_per_job or has_steps):
        return None
    found = _groups(source, table, titles)
    if is_per_job:
        found = found or _visit_cells(source, table, titles) or _two_lists(source, table, titles)
    if not (found or candidates(meanings, "machine")):
        found = _machine_columns(source, table, titles, has_steps)
    return None if found is None else read_table(source, _long(source, table, jobs[0], found))


def _role_of(title: str) -> str | None:
    return next(
        (role for role in ("machine", "duration") if rank_of(title, role) is not None), None
    )


def _numbered(title: str) -> tuple[int | None, str]:
    """One more than the number in `Machine 2` or `Op2 time`, and the rest of the title."""
    words = plain(title)
    for number, ordinal in enumerate(_ORDINALS, 1):
        words = re.sub(rf"\b{ordinal}\b", str(number), words)
    found = re.fullmatch(r"(\D*?) ?(\d{1,6})(?:st|nd|rd|th)? ?(\D*)", words)
    if not found:
        return None, words
    rest = [part for part in (found[1], found[3]) if not _STEP.fullmatch(part)]
    return int(found[2]) + 1, " ".join(rest)


def _of_visits(used: Iterable[int], jobs: Iterable[Iterable[Visit]]) -> Unfolded:
    return Unfolded(set(used), [[{"machine": m, "duration": d} for m, d in job] for job in jobs])


def _groups(source: Source, table: Table, titles: Titles) -> Unfolded | None:
    """`Machine 1, Time 1, Machine 2, ...`, or the same titles over and over."""
    if any(title.endswith(".1") for title in titles.values()):  # as pandas marks a repeat
        titles = {column: re.sub(r"\.\d+$", "", title) for column, title in titles.items()}
    stems = {column: _numbered(title) for column, title in titles.items()}
    repeats, seen = Counter(stems.values()), Counter[str]()
    groups: dict[int, dict[str, int]] = defaultdict(dict)
    for column, (number, stem) in stems.items():
        if number is None and repeats[None, stem] > 1:
            number = seen[stem] = seen[stem] + 1
        if number is None:
            if _role_of(stem) == "machine":
                return None
        elif groups[number].setdefault(_role_of(stem) or stem or "machine", column) != column:
            return None
    if len(groups) < 2 or not all({"machine", "duration"} <= g.keys() for g in groups.values()):
        return None
    ordered = [groups[number] for number in sorted(groups)]
    settle_unit(source, table.titles[ordered[0]["duration"]])
    rows = [
        [{title: table.columns[column][row] for title, column in g.items()} for g in ordered]
        for row in range(len(table.columns[0]))
    ]
    return Unfolded({column for group in ordered for column in group.values()}, rows)


def _visit_cells(source: Source, table: Table, titles: Titles) -> Unfolded | None:
    """Cells that hold both the machine and the duration: one per step, or one for the route."""
    if any(_role_of(title) == "duration" for title in titles.values()):
        return None  # `Mill 2` is a machine then
    stems = {c: _numbered(title) for c, title in titles.items() if not feature_of(title)}
    steps = {
        c: n for c, (n, stem) in stems.items() if n and stem in ("", "machine", "machine time")
    }
    found = sorted(steps, key=steps.__getitem__) or _routes(titles)[:1]
    cells = {cell for column in found for cell in table.columns[column] if not is_blank(cell)}
    units = {unit for cell in cells for unit in _UNIT.findall(cell)}
    bare = {cell: _UNIT.sub("", cell) if len(units) == 1 else cell for cell in cells}
    visits = {cell: parsed for cell in cells if (parsed := visits_in(bare[cell]))}
    are_names = all(re.fullmatch(r"(?i)(machine|m|mc|station)[ -]\d+", cell) for cell in cells)
    if are_names or 2 * len(visits) <= len(cells):
        return None
    settle_unit(source, "".join(units))
    jobs: list[list[Visit]] = []
    for row, job in enumerate(zip(*(table.columns[column] for column in found), strict=True)):
        for cell in cells.intersection(job):
            if cell not in visits or (steps and len(visits[cell]) > 1):
                cause = f"{quoted(cell)} is not a machine and a duration, such as M1(10)"
                raise source.error(table.places(row), cause)
        jobs.append([visit for cell in job for visit in visits.get(cell, ())])
    return _of_visits(
        found, machines_first(source, jobs, words_in(source, table.words, table.format))
    )


def _two_lists(source: Source, table: Table, titles: Titles) -> Unfolded | None:
    """A job's machines listed in one cell, and its durations in another."""
    roles = {matrix_role(title): column for column, title in reversed(titles.items())}
    if "times" not in roles or "machines" not in roles:
        return None
    used = roles["machines"], roles["times"]
    if any(re.search(r"\|| or ", cell) for cell in table.columns[used[0]]):
        return None  # a choice of machines
    routes = list(map(items_in, table.columns[used[0]]))
    cells = zip(routes, table.columns[used[1]], strict=True)
    times = [items_in(cell) if len(route) > 1 else [cell.strip("[]()")] for route, cell in cells]
    if not any(len(route) == len(row) > 1 for route, row in zip(routes, times, strict=True)):
        return None
    for row, (route, durations) in enumerate(zip(routes, times, strict=True)):
        if len(route) != len(durations):
            cause = f"{counted(len(route), 'machine')} for {counted(len(durations), 'duration')}"
            raise source.error(table.places(row), cause)
    settle_unit(source, table.titles[used[1]])
    return _of_visits(used, map(zip, routes, times))


def _machine_columns(
    source: Source, table: Table, titles: Titles, has_steps: bool
) -> Unfolded | None:
    """A duration under each machine: the options of an operation, or else a whole job."""
    found = [c for c, title in titles.items() if _heads_durations(title, table.columns[c])]
    if len(found) < 2:
        return None
    names = [table.titles[column] for column in found]
    rows = zip(*(table.columns[column] for column in found), strict=True)
    cells = [["" if cell in _CANNOT else cell for cell in row] for row in rows]
    routes = [column for column in _routes(titles) if column not in found][:1]
    if has_steps:
        for row in [row for row, each in enumerate(cells) if "0" in each][:1]:
            cause = "a duration of 0 may mean that the machine cannot do the work; leave it empty"
            source.doubt(table.places(row), cause, table.format)
    elif routes:
        route = Matrix(list(map(items_in, table.columns[routes[0]])), table.places)
        times = Matrix(cells, table.places, column_labels=names)
        return _of_visits(found + routes, pairs_by_machine(source, times, route))
    else:
        require_kind(source, table.header_place, words_in(source, table.words, table.format))
    source.note(f"the columns {', '.join(map(quoted, names[:12]))} were read as machines")
    pairs = (zip(names, row, strict=True) for row in cells)
    return _of_visits(found, ([visit for visit in row if not is_blank(visit[1])] for row in pairs))


def _routes(titles: Titles) -> list[int]:
    return [
        c for c, title in titles.items() if _ROUTE.search(plain(title)) and not feature_of(title)
    ]


def _heads_durations(title: str, cells: list[str]) -> bool:
    """Whether a column holds numbers under a title that can only be a machine's name."""
    if _numbered(title)[1] != "machine":
        has_role = feature_of(title) or any(
            rank_of(title, r) is not None for r in ("step", "duration")
        )
        if has_role or is_harmless(title) or TOTAL.match(title) or objection_to(title, ["1", "2"]):
            return False
    filled = {cell for cell in cells if not (is_blank(cell) or cell in _CANNOT)}
    return (
        2 * sum(1 for cell in filled if NUMBER.fullmatch(cell) or is_unknown(cell))
        >= len(filled)
        > 0
    )


def _long(source: Source, table: Table, job: int, unfolded: Unfolded) -> Table:
    """A row per operation, in which the other columns repeat."""

    def is_padding(cells: dict[str, str]) -> bool:
        return is_blank(cells["machine"]) and (
            is_blank(cells["duration"]) or cells["duration"] == "0"
        )

    rows = [[cells for cells in row if not is_padding(cells)] for row in unfolded.rows]
    if [] in rows:
        raise source.error(table.places(rows.index([])), "this row has no machine and duration")
    long = table.rows([row for row, operations in enumerate(rows) for _ in operations])
    for column in unfolded.used:
        long.titles[column], long.columns[column] = "", [""] * len(long.columns[column])
    if rank_of(meant(source, table.titles[job]), "job") is None:
        long.titles[job] = stated("job")
    operations = list(chain.from_iterable(rows))
    for title in dict.fromkeys(chain.from_iterable(operations)):
        long.titles.append(stated(title) if title in ROLES else f"operation {title}")
        long.columns.append([cells.get(title, "") for cells in operations])
    return long
