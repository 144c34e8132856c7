"""Instances from a matrix of durations and one of machines, or from the durations alone."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, zip_longest
from typing import TypeAlias

import numpy as np

from jsbound.formats.instances._operation_rows import ROLES, read_table
from jsbound.formats.instances._parsed import ParsedShop, numbered
from jsbound.formats.instances._words import Ambiguous, Words, apply_shop_kind, two_readings
from jsbound.formats.source import (
    NUMBER,
    Listed,
    Place,
    Places,
    Source,
    Table,
    counted,
    is_blank,
    plain,
    quoted,
    ticks_of,
    whole,
)

_JOB_LABEL = re.compile(r"(?i)(j|jobs?|order|auftrag)[ _-]?\d+")
_STEP_LABEL = re.compile(r"(?i)(o|op|operation|step|task|stage|t|pos|position|schritt)[ _.-]?\d+")
_MACHINE_LABEL = re.compile(r"(?i)(m|mc|mach|machine|maschine)[ _-]?(\d+)")

Pairs: TypeAlias = Sequence[Sequence[Sequence[str]]]
"""A machine and a duration for each operation of each job."""


@dataclass
class Matrix:
    rows: list[list[str]]
    places: Places
    """Of each row."""
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    title: str = ""

    @property
    def shape(self) -> tuple[int, int] | None:
        widths = set(map(len, self.rows))
        return (len(self.rows), widths.pop()) if len(widths) == 1 else None

    def transposed(self) -> "Matrix":
        columns = list(map(list, zip_longest(*self.rows, fillvalue="")))
        first = self.places
        return Matrix(columns, lambda _: first(0), self.column_labels, self.row_labels, self.title)

    def cell_places(self) -> Places:
        return lambda cell: self.places(bisect_right(list(accumulate(map(len, self.rows))), cell))


def visits_each_once(routes: Sequence[Sequence[str]]) -> bool:
    """Whether every job visits every machine exactly once, which numbers seldom do by chance."""
    first = set(routes[0]) if routes else set()
    return all(len(route) == len(first) and set(route) == first for route in routes)


def of_two_matrices(
    source: Source,
    times: Matrix,
    machines: Matrix,
    words: Words,
    size: tuple[int | None, int | None],
    format: str,
) -> ParsedShop:
    if _jobs_are_columns(source, times, machines, words, size):
        times, machines = times.transposed(), machines.transposed()
        source.note("each column of the matrices was read as a job")
    machines = _aligned(source, times, machines)
    if len(times.rows) != len(machines.rows):
        raise source.error(
            None, f"the matrices have {len(times.rows)} and {len(machines.rows)} jobs"
        )
    if _holds_ranks(times, machines):
        machines, words = _from_ranks(source, machines), Words(by_machine=True)
    if _is_by_machine(source, times, machines, words):
        pairs = pairs_by_machine(source, times, machines)
        machines = replace(machines, rows=[[machine for machine, _ in row] for row in pairs])
        times = replace(times, rows=[[time for _, time in row] for row in pairs])
        source.note("each column of durations was read as a machine, not as a step")
    else:
        times, machines = _without_padding(source, times, machines)
    lengths = list(map(len, times.rows))
    routes, durations = (list(chain.from_iterable(m.rows)) for m in (machines, times))
    numbers = [whole(cell) for cell in set(routes)]
    labels = times.row_labels or machines.row_labels
    count, highest = size[1], max((number or 0 for number in numbers), default=0)
    from_zero = format == "job-shop-lib"
    is_named = any(isinstance(c, Listed) or not NUMBER.fullmatch(c) for c in set(routes) - {""})
    if (is_named and format != "taillard") or not (count or from_zero or highest <= len(numbers)):
        names = labels or list(map(str, range(len(lengths))))
        jobs = [name for name, length in zip(names, lengths, strict=True) for _ in range(length)]
        table = Table(
            format, list(ROLES), [jobs, routes, durations], times.cell_places(), verbatim=True
        )
        if 0 in lengths or len(set(names)) < len(names):
            raise source.error(None, "a job has no operations, or two jobs have one name")
        return read_table(source, table, words)
    if count is None and not from_zero and 0 not in numbers:
        count = highest
    places = machines.cell_places(), times.cell_places()
    shop = numbered(source, format, lengths, routes, durations, count, *places)
    shop.take_names(labels, None)
    apply_shop_kind(source, shop, words)
    return shop


def of_one_matrix(
    source: Source, times: Matrix, words: Words, size: tuple[int | None, int | None]
) -> ParsedShop:
    """A flow shop or an open shop, in which a job visits every machine once."""
    place, shape = times.places(0), times.shape
    if shape is None:
        raise source.error(place, "the rows of durations differ in length")
    require_kind(source, place, words)
    by_rows, by_columns = (
        all(a in (None, b) for a, b in zip(size, s, strict=True)) for s in (shape, shape[::-1])
    )
    if not (by_rows or by_columns):
        raise source.error(place, f"a matrix of {shape[0]} by {shape[1]} does not fit the counts")
    if by_rows and by_columns:
        labelled = _labels_say_columns(times)
        by_columns = words.job_columns if labelled is None else labelled
        # An open shop is the same problem with jobs and machines exchanged.
        if labelled is None and not (words.job_rows or words.job_columns or words.open):
            rows = ("a flow shop with a row per job", "flow-shop")
            raise two_readings(
                source, place, rows, ("one with a row per machine", "flow-shop-transposed")
            )
    if by_columns:
        times = times.transposed()
        source.note("each row of durations was read as a machine")
    width = len(times.rows[0])
    cells = list(chain.from_iterable(times.rows))
    ticks, per_unit = ticks_of(source, cells, times.cell_places())
    machines = np.tile(np.arange(width), len(times.rows))
    format = "open-shop" if words.open else "flow-shop"
    shop = ParsedShop(
        format, [width] * len(times.rows), machines, ticks, per_unit, list(map(str, range(width)))
    )
    shop.take_names(times.row_labels, times.column_labels)
    apply_shop_kind(source, shop, replace(words, job_shop=False))
    return shop


def require_kind(source: Source, place: Place, words: Words) -> None:
    """Durations without routes are a flow shop or an open shop, and only words can say which."""
    if words.flow == words.open:
        raise Ambiguous(
            source.message(
                place,
                "there are durations but no routes: this may be a flow shop (--format flow-shop) "
                "or an open shop (--format open-shop). A job shop needs each job's machines too",
            )
        )


def pairs_by_machine(
    source: Source, times: Matrix, machines: Matrix
) -> list[list[tuple[str, str]]]:
    """Look up the duration of each visit in the column of its machine."""
    routes = [[cell for cell in row if not is_blank(cell)] for row in machines.rows]
    cells, labels = set(chain.from_iterable(routes)), times.column_labels or []
    width = max(map(len, times.rows))
    columns = {label: column for column, label in enumerate(labels)}
    if not cells <= columns.keys():
        numbers = {cell: whole(_MACHINE_LABEL.sub(r"\2", cell)) for cell in cells}
        by_number = {whole(_MACHINE_LABEL.sub(r"\2", label)): c for label, c in columns.items()}
        if None in by_number or not set(numbers.values()) <= by_number.keys():
            first = int(0 not in numbers.values())
            by_number = {first + column: column for column in range(width)}
        columns = {cell: by_number[n] for cell, n in numbers.items() if n in by_number}
    pairs = []
    for job, (route, row) in enumerate(zip(routes, times.rows, strict=True)):
        visited = [columns.get(cell, width) for cell in route]
        cause = None
        if max(visited, default=0) >= len(row):
            cause = f"machine {route[visited.index(max(visited))]} has no column of durations"
        elif len(set(visited)) < len(visited):
            cause = "this job returns to a machine, but has only one duration for each"
        elif any(
            not is_blank(row[c]) and whole(row[c]) != 0 for c in set(range(len(row))) - set(visited)
        ):
            cause = "this job has a duration on a machine that is not on its route"
        if cause:
            raise source.error(machines.places(job), cause)
        pairs.append([(cell, row[column]) for cell, column in zip(route, visited, strict=True)])
    return pairs


def durations_come_first(source: Source, jobs: Pairs, words: Words) -> bool:
    """Which half of each pair is the machine, where no header gives the number of machines."""
    halves = [[[pair[side] for pair in job] for job in jobs] for side in (0, 1)]
    distinct = [set(chain.from_iterable(half)) for half in halves]
    named = [
        2 * sum(not NUMBER.fullmatch(cell) for cell in cells) > len(cells) for cells in distinct
    ]
    if any(named):
        return named == [False, True]
    if source.options.format in ("standard", "duration-first"):
        return words.duration_first
    scores = []
    for half, cells in zip(halves, distinct, strict=True):
        numbers = [whole(cell) for cell in cells]
        dense = None not in numbers and max((n or 0 for n in numbers), default=0) <= len(numbers)
        once = all(len(set(route)) == len(route) for route in half)
        scores.append(
            -1 if None in numbers else dense + (once and (dense or visits_each_once(half)))
        )
    if words.duration_first and scores[1] >= scores[0]:
        first = True
    elif scores[0] >= max(scores[1], 1) or words.machine_first or scores[1] < 0:
        first = False
    elif scores[1] == 2 and scores[0] < 1:
        first = True
    elif scores[1] == 0 and len(distinct[0]) < len(distinct[1]):
        first = False
    else:
        machine_first = ("pairs of machine and duration", "standard")
        raise two_readings(
            source, None, machine_first, ("each duration before its machine", "duration-first")
        )
    if first:
        source.note("each duration stands before its machine")
    return first


def _labels_say_columns(matrix: Matrix) -> bool | None:
    """Whether the labels show that the columns are the jobs, if they show anything."""
    for labels, is_column in [(matrix.row_labels, False), (matrix.column_labels, True)]:
        if labels and all(map(_JOB_LABEL.fullmatch, labels)):
            return is_column
        if labels and all(_STEP_LABEL.fullmatch(x) or _MACHINE_LABEL.fullmatch(x) for x in labels):
            return not is_column
    return None


def _jobs_are_columns(
    source: Source,
    times: Matrix,
    machines: Matrix,
    words: Words,
    size: tuple[int | None, int | None],
) -> bool:
    labelled = _labels_say_columns(times)
    if source.options.format is None and labelled is not None:
        return labelled
    shape = machines.shape
    if words.job_rows or (shape is None and not words.job_columns):
        return False
    in_rows = visits_each_once(machines.rows)
    if shape and size[0] is not None and shape[0] != shape[1]:
        return size[0] == shape[1] and not (in_rows and size[1] == shape[0])
    if words.job_columns and (
        source.options.format or not in_rows or visits_each_once(machines.transposed().rows)
    ):
        return True
    if in_rows or len(machines.rows) < 2 or all(len(set(row)) == len(row) for row in machines.rows):
        return False
    if visits_each_once(machines.transposed().rows):
        rows = ("a row per job, in which jobs return to machines", "taillard")
        raise two_readings(source, machines.places(0), rows, ("a column per job", "transposed"))
    return False


def _aligned(source: Source, times: Matrix, machines: Matrix) -> Matrix:
    """The routes in the order of the durations' jobs."""
    one, two = times.row_labels, machines.row_labels
    if not one or not two or one == two:
        return machines
    if sorted(one) != sorted(two) or len(set(one)) < len(one):
        odd = min(set(one) ^ set(two), default=one[0])
        raise source.error(None, f"the two matrices do not have the same jobs: see {quoted(odd)}")
    rows = list(map({label: row for row, label in enumerate(two)}.__getitem__, one))
    places = machines.places
    return replace(
        machines,
        rows=[machines.rows[r] for r in rows],
        places=lambda r: places(rows[r]),
        row_labels=one,
    )


def _holds_ranks(times: Matrix, machines: Matrix) -> bool:
    """Whether the second matrix gives each machine's place in the route, not the machines."""
    labels = machines.column_labels
    named = labels and not any(
        NUMBER.fullmatch(x) or _STEP_LABEL.fullmatch(x) or _MACHINE_LABEL.fullmatch(x)
        for x in labels
    )
    numeric = all(
        is_blank(c) or NUMBER.fullmatch(c) for c in set(chain.from_iterable(machines.rows))
    )
    titled = re.search(r"position|rank", plain(machines.title))
    return numeric and bool(
        titled
        or (named and labels == times.column_labels and "machine" not in plain(machines.title))
    )


def _from_ranks(source: Source, ranks: Matrix) -> Matrix:
    labels = ranks.column_labels or list(map(str, range(max(map(len, ranks.rows)))))
    routes = []
    for job, row in enumerate(ranks.rows):
        ranked = {whole(c): label for c, label in zip(row, labels, strict=False) if not is_blank(c)}
        if None in ranked or len(ranked) < sum(not is_blank(cell) for cell in row):
            raise source.error(ranks.places(job), "the positions are not distinct whole numbers")
        routes.append([ranked[rank] for rank in sorted(ranked, key=lambda rank: rank or 0)])
    source.note(f"{quoted(ranks.title)} was read as each machine's position in the route")
    return replace(ranks, rows=routes, column_labels=None)


def _is_by_machine(source: Source, times: Matrix, machines: Matrix, words: Words) -> bool:
    labels = times.column_labels or []
    if words.by_machine != words.by_step:
        return words.by_machine
    if plain(machines.title) == "sigma":  # as in the job-shop model that comes with GLPK
        return True
    cells = (
        {cell for cell in chain.from_iterable(machines.rows) if not is_blank(cell)}
        if labels
        else set()
    )
    named = bool(labels) and (all(map(_MACHINE_LABEL.fullmatch, labels)) or cells <= set(labels))
    numeric, alike = all(map(NUMBER.fullmatch, labels)), labels == machines.column_labels
    if words.by_machine or (named and numeric != alike):
        steps = ("durations in the order of the steps", "taillard")
        raise two_readings(
            source,
            times.places(0),
            steps,
            ("a column of durations per machine", "times-by-machine"),
        )
    return named and not numeric


def _without_padding(source: Source, times: Matrix, machines: Matrix) -> tuple[Matrix, Matrix]:
    durations, routes = [], []
    for job, (row, route) in enumerate(zip(times.rows, machines.rows, strict=True)):
        end, last = len(row), len(route)
        while last and (is_blank(route[last - 1]) or route[last - 1] in ("-1", "-1.0")):
            last -= 1
        while end > last and (
            is_blank(row[end - 1])
            or whole(row[end - 1].lstrip("-")) == 0
            or row[end - 1] in ("-1", "-1.0")
        ):
            end -= 1
        if end != last:
            cause = f"{counted(last, 'machine')} for {counted(end, 'duration')}"
            raise source.error(machines.places(job), cause)
        durations.append(row[:end])
        routes.append(route[:end])
    return replace(times, rows=durations), replace(machines, rows=routes)
