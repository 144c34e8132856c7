"""Tables with a row per job or a column per machine, turned into a row per operation."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import TypeAlias

from jsbound.formats.instances._leftovers import is_harmless, objection_to
from jsbound.formats.instances._matrices import (
    Matrix,
    durations_come_first,
    pairs_by_machine,
    require_kind,
)
from jsbound.formats.instances._operation_rows import ROLES, read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._times import settle_unit
from jsbound.formats.instances._words import matrix_role, words_in
from jsbound.formats.source import (
    NUMBER,
    TOTAL,
    Header,
    Listed,
    Source,
    Table,
    candidates,
    counted,
    feature_of,
    header_with,
    is_blank,
    lines_of,
    meant,
    plain,
    quoted,
    rank_of,
    stated,
    whole,
)

_AMOUNT = r"\d+(?:[.,]\d+)?"
_VISITS = [
    re.compile(pattern)
    for pattern in (
        rf"[(\[]\s*(?P<machine>[^,;()\[\]]+?)\s*[,;]\s*(?P<time>-?{_AMOUNT})\s*[)\]]",
        rf"(?P<machine>[^()\[\]]+?)\s*[(\[]\s*(?P<time>-?{_AMOUNT})\s*[)\]]",
        rf"(?P<time>-?{_AMOUNT})\s*(?:[(\[@/,;:]|\son\s|\s)\s*(?P<machine>[^\W\d][^()\[\]]*?)\s*[)\]]?",
        rf"(?P<machine>[^\W\d][^()\[\],;:=]*?|\d+(?=\s*[:/]))\s*(?:[:=/,;]|-|\s)\s*(?P<time>-?{_AMOUNT})",
    )
]
_ARROW = r"\s*(?:-+>|=>|\u2192|>)\s*"
_BETWEEN_VISITS = [_ARROW, r"(?<=[)\]])[\s,;-]*(?=\S)", r"\s*;\s*", r",\s+", r",", r"\s+"]
_BETWEEN_ITEMS = [_ARROW, r"\s*;\s*", r",\s+", r"\s*,\s*", r"\s*[-\u2013]\s*", r"\s+"]
_STEP = re.compile(r"(op|operation|step|task|stage|o|process|vorgang|schritt|ag)?")
_ROUTE = re.compile(
    r"rout|sequence|operations|steps|process plan|machine order|^order$|reihenfolge"
)
_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_SHORT = {"p": "duration", "t": "duration", "d": "duration", "m": "machine"}

Visit: TypeAlias = dict[str, str]


def job_header(source: Source) -> Header:
    """A column of jobs among titles, or an empty corner before numbered titles."""
    with_job = header_with(source, "job")

    def needed(cells: Sequence[str]) -> list[int]:
        filled = [cell for cell in cells if cell.strip()]
        if len(filled) < 2 or len(cells) > 20_000 or any(len(cell) > 60 for cell in filled):
            return []
        if re.fullmatch(r"(?i)\s*jobs?\s*[/\\]\s*\w+\s*", cells[0]) or not cells[0].strip():
            return (
                [0]
                if all(
                    _numbered(cell)[0]
                    or rank_of(cell, "machine") == 0
                    or rank_of(cell, "duration") is not None
                    for cell in filled[1:]
                )
                else []
            )
        if any(":" in cell for cell in filled) or sum(
            map(bool, map(NUMBER.fullmatch, filled))
        ) not in (0, len(filled) - 1):
            return []
        return with_job(cells)

    return needed


def read_job_rows(source: Source, table: Table) -> ParsedShop | None:
    """None if the table has no such form."""
    titles = [meant(source, title) for title in table.titles]
    jobs = candidates(titles, "job") or (
        [0] if not any(rank_of(t, "job") for t in titles) and not titles[0] else []
    )
    if not jobs and re.match(r"(?i)\s*jobs?\s*[/\\]", table.titles[0]):
        jobs = [0]
    if not jobs:
        return None
    job = jobs[0]
    free = {c: title for c, title in enumerate(titles) if title and c not in jobs}
    once = len(set(table.columns[job])) == len(table.columns[job])
    steps = [c for c in free if rank_of(free[c], "step") in (-1, 0, 1) and not once]
    for form in (_groups, _visit_cells, _two_lists):
        if (once or (steps and form is _groups)) and (found := form(source, table, free)):
            return read_table(source, _long(source, table, job, *found))
    if candidates(titles, "machine") and candidates(titles, "duration"):
        return None
    return _machine_columns(source, table, job, free, bool(steps)) if once or steps else None


def read_route_lines(source: Source, text: str) -> ParsedShop | None:
    """Lines such as `Gate: Saw 5, Drill 3`, with nothing else but comments."""
    rows, words = [], []
    for number, line in enumerate(lines_of(text), 1):
        name, _, route = line.partition(":")
        if (
            not line.strip()
            or line.lstrip().startswith(("#", "//"))
            or not (rows or re.search(r"\d", route))
        ):
            words.append(line)
        elif visits := visits_in(route.strip()) or _bare_pairs(route):
            rows += [
                (number, name.strip(), visit["machine"], visit["duration"]) for visit in visits
            ]
        elif rows:
            raise source.error(number, f"{quoted(line.strip())} is not a job and its operations")
        else:
            return None
    if not rows:
        return None
    lines, *columns = map(list, zip(*rows, strict=True))
    if any(
        re.search(r"\d.*\d", line) for line in words if not line.lstrip().startswith(("#", "//"))
    ):
        return None  # that may be a damaged job
    if len(set(lines)) != len(set(columns[0])):
        raise source.error(None, "two lines have the same job")
    table = Table("labelled", list(ROLES), columns, lines.__getitem__, words="\n".join(words))
    _require_machines_first(source, table, 1, 2)
    return read_table(source, table)


def visits_in(cell: str) -> list[Visit] | None:
    """The operations in `M1(10)`, `Saw 5 > Drill 3` or `(0, 3) (1, 2)`."""
    for separator in [*_BETWEEN_VISITS[:4], r"$^", *_BETWEEN_VISITS[4:]]:
        parts = [part.strip() for part in re.split(separator, cell) if part.strip()]
        if len(parts) < 2 and separator != r"$^":
            continue
        for pattern in _VISITS:
            found = [match for part in parts if (match := pattern.fullmatch(part))]
            if (
                found
                and len(found) == len(parts)
                and not any(re.search(r"\d[:/=-]\d|\d \d|\d \D.* ?\d", m["machine"]) for m in found)
            ):
                return [{"machine": m["machine"], "duration": m["time"]} for m in found]
    return None


def _bare_pairs(text: str) -> list[Visit] | None:
    cells = text.replace(",", " ").split()
    if not cells or len(cells) % 2 or not all(map(NUMBER.fullmatch, cells[1::2])):
        return None
    return [{"machine": m, "duration": d} for m, d in zip(cells[::2], cells[1::2], strict=True)]


def _numbered(title: str) -> tuple[int | None, str]:
    """The number in `Machine 2`, `Op2 time` or `2nd machine`, and the rest of the title."""
    words = plain(title)
    for number, ordinal in enumerate(_ORDINALS, 1):
        words = re.sub(rf"\b{ordinal}\b", str(number), words)
    found = re.fullmatch(r"(\D*?) ?(\d{1,6})(?:st|nd|rd|th)? ?(\D*)", words)
    if not found:
        return None, words
    rest = " ".join(part for part in (found[1], found[3]) if not _STEP.fullmatch(part))
    return int(found[2]) + 1, _SHORT.get(rest, rest)


def _groups(
    source: Source, table: Table, free: dict[int, str]
) -> tuple[set[int], list[list[Visit]]] | None:
    """`Machine 1, Time 1, Machine 2, ...`, or the same titles over and over."""
    groups: dict[int, dict[str, int]] = defaultdict(dict)
    seen: Counter[str] = Counter()
    renamed = any(re.search(r"\.1$", title) for title in free.values())  # as pandas does to repeats
    stems = {c: _numbered(re.sub(r"\.\d+$", "", t) if renamed else t) for c, t in free.items()}
    repeats = Counter(stem for number, stem in stems.values() if number is None)
    for column, (number, stem) in stems.items():
        if number is None and repeats[stem] > 1:
            seen[stem] += 1
            number = seen[stem]
        if number is not None:
            role = next((r for r in ("machine", "duration") if rank_of(stem, r) is not None), stem)
            if groups[number].setdefault(role or "machine", column) != column:
                return None
    if len(groups) < 2 or not all(
        {"machine", "duration"} <= group.keys() for group in groups.values()
    ):
        return None
    if any(
        rank_of(t, "machine") is not None
        for c, t in free.items()
        if stems[c][0] is None and not seen
    ):
        return None
    visits = [
        [
            {title: table.columns[column][row] for title, column in groups[number].items()}
            for number in sorted(groups)
        ]
        for row in range(len(table.columns[0]))
    ]
    settle_unit(source, table.titles[groups[min(groups)]["duration"]])
    return {column for group in groups.values() for column in group.values()}, visits


def _visit_cells(
    source: Source, table: Table, free: dict[int, str]
) -> tuple[set[int], list[list[Visit]]] | None:
    """Cells that hold both the machine and the duration."""
    numbers = {c: _numbered(title) for c, title in free.items() if not feature_of(title)}
    found = (
        sorted(
            (n, c)
            for c, (n, stem) in numbers.items()
            if n and stem in ("", "machine", "machine time")
        )
        or [(0, c) for c in numbers if _ROUTE.search(plain(free[c]))][:1]
    )
    parsed = {
        c: visits_in(c)
        for _, column in found
        for c in set(table.columns[column])
        if not is_blank(c)
    }
    if 2 * sum(map(bool, parsed.values())) <= len(parsed):
        return None
    if any(rank_of(title, "duration") is not None for title in free.values()):
        return None  # `Mill 2` is a machine then
    visits: list[list[Visit]] = [[] for _ in table.columns[0]]
    for _, column in found:
        for row, cell in enumerate(table.columns[column]):
            if cell in parsed and not parsed[cell]:
                cause = f"{quoted(cell)} is not a machine and a duration, such as M1(10)"
                raise source.error(table.places(row), cause)
            if len(found) > 1 and len(parsed.get(cell) or ()) > 1:
                raise source.error(table.places(row), f"{quoted(cell)} holds several operations")
            visits[row] += parsed.get(cell) or ()
    if all(re.fullmatch(r"(?i)(machine|m|mc|station)[ -]\d+", cell) for cell in parsed):
        return None
    pairs = [[(visit["machine"], visit["duration"]) for visit in row] for row in visits]
    if durations_come_first(source, pairs, words_in(source, table.words)):
        visits = [[{"machine": d, "duration": m} for m, d in row] for row in pairs]
    return {column for _, column in found}, visits


def _two_lists(
    source: Source, table: Table, free: dict[int, str]
) -> tuple[set[int], list[list[Visit]]] | None:
    """A job's machines listed in one cell, and its durations in another."""
    roles = {matrix_role(title): column for column, title in reversed(free.items())}
    if "times" not in roles or "machines" not in roles:
        return None
    routes, times = table.columns[roles["machines"]], table.columns[roles["times"]]
    visits = []
    for row, (route, durations) in enumerate(zip(routes, times, strict=True)):
        machines = items_in(route)
        cells = items_in(durations, len(machines))
        if len(machines) != len(cells):
            if not any(len(each) > 1 for each in visits) and len(cells) == 1:
                return None
            cause = f"{counted(len(machines), 'machine')} for {counted(len(cells), 'duration')}"
            raise source.error(table.places(row), cause)
        visits.append([{"machine": m, "duration": d} for m, d in zip(machines, cells, strict=True)])
    if max(map(len, visits)) < 2 or any(re.search(r"\|| or ", route) for route in routes):
        return None
    settle_unit(source, table.titles[roles["times"]])
    return {roles["machines"], roles["times"]}, visits


def items_in(cell: str, count: int | None = None) -> Sequence[str]:
    if isinstance(cell, Listed):
        return cell.items
    if count == 1:
        return [cell.strip("[]()")]
    splits = (re.split(separator, cell.strip("[]() ")) for separator in _BETWEEN_ITEMS)
    return [
        part.strip("'\"") for part in next((s for s in splits if len(s) > 1), [cell.strip("[]()")])
    ]


def _machine_columns(
    source: Source, table: Table, job: int, free: dict[int, str], has_steps: bool
) -> ParsedShop | None:
    """A duration under each machine: options if a row is an operation, else a whole job."""
    found = [
        column
        for column, title in free.items()
        if not (is_harmless(title) or TOTAL.match(title) or rank_of(title, "step") is not None)
        and (not feature_of(title) or _numbered(title)[1] == "machine")
        and not objection_to(title if not feature_of(title) else "", ["1", "2"])
        and rank_of(title, "duration") is None
        and all(
            NUMBER.fullmatch(c) or is_blank(c) or c in ("x", "X", "inf")
            for c in set(table.columns[column])
        )
        and any(table.columns[column])
    ]
    if len(found) < 2 or any(rank_of(title, "machine") == 0 for c, title in free.items()):
        return None
    names = [table.titles[column] for column in found]
    cells = [
        ["" if c in ("x", "X", "inf") else c for c in row]
        for row in zip(*(table.columns[c] for c in found), strict=True)
    ]
    words, used = words_in(source, table.words), set(found)
    routes = [
        column for column in free if column not in used and _ROUTE.search(plain(free[column]))
    ]
    if has_steps:
        if any("0" in row for row in cells):
            cause = "a duration of 0 may mean that the machine cannot do the work; leave it empty"
            source.doubt(
                table.places(next(r for r, row in enumerate(cells) if "0" in row)),
                cause,
                table.format,
            )
        source.note("each column of durations was read as a machine that the operation may choose")
        visits = [
            [{"machine": m, "duration": d} for m, d in zip(names, row, strict=True)]
            for row in cells
        ]
        visits = [[visit for visit in row if not is_blank(visit["duration"])] for row in visits]
    else:
        times = Matrix(cells, table.places, table.columns[job], names)
        if routes:
            used.add(routes[0])
            route = Matrix(
                [list(items_in(cell)) for cell in table.columns[routes[0]]], table.places
            )
            pairs = pairs_by_machine(source, times, route)
        else:
            require_kind(source, table.header_place, words)
            pairs = [
                [p for p in zip(names, row, strict=True) if not is_blank(p[1])] for row in cells
            ]
        visits = [[{"machine": m, "duration": d} for m, d in row] for row in pairs]
    return read_table(source, _long(source, table, job, used, visits), words)


def _long(
    source: Source, table: Table, job: int, used: set[int], visits: list[list[Visit]]
) -> Table:
    """A row per visit, in which the columns that were not `used` repeat."""
    kept = [
        [
            visit
            for visit in row
            if not (
                is_blank(visit["machine"])
                and (is_blank(visit["duration"]) or whole(visit["duration"]) == 0)
            )
        ]
        for row in visits
    ]
    for row in (row for row, each in enumerate(kept) if not each):
        raise source.error(table.places(row), "this row has no machine and duration")
    long = table.rows([row for row, each in enumerate(kept) for _ in each])
    for column, title in enumerate(table.titles):
        if column in used:
            long.titles[column], long.columns[column] = "", [""] * len(long.columns[column])
        elif column == job and rank_of(meant(source, title), "job") is None:
            long.titles[column] = stated("job")
    for title in dict.fromkeys(title for row in kept for visit in row for title in visit):
        long.titles.append(stated(title) if title in ROLES else f"operation {title}")
        long.columns.append([visit.get(title, "") for row in kept for visit in row])
    return long


def _require_machines_first(source: Source, table: Table, machine: int, duration: int) -> None:
    rows = zip(table.columns[0], table.columns[machine], table.columns[duration], strict=True)
    pairs = [[row[1:] for row in group] for _, group in groupby(rows, key=lambda row: row[0])]
    if durations_come_first(source, pairs, words_in(source, table.words)):
        table.columns[machine], table.columns[duration] = (
            table.columns[duration],
            table.columns[machine],
        )
