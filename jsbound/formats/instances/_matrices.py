"""Instances from a matrix of durations and one of machines, or from the durations alone."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from jsbound.formats.instances._matrix import MACHINE_LABEL, STEP_LABEL, Matrix, Size
from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop, numbered
from jsbound.formats.instances._words import Ambiguous, Words, apply_shop_kind, two_readings
from jsbound.formats.source import (
    NUMBER,
    ROLES,
    Listed,
    Place,
    Source,
    Table,
    counted,
    is_blank,
    plain,
    quoted,
    ticks_of,
    whole,
)


def of_two_matrices(
    source: Source, times: Matrix, machines: Matrix, words: Words, size: Size, format: str
) -> ParsedShop:
    if not (times.rows and machines.rows):
        raise source.error(None, "a matrix has no rows")
    if size[0] != size[1] and machines.shape == size[::-1] and machines.has_tidy_rows:
        size = size[1], size[0]
        source.note("the two counts are swapped: the machines come first")
    if _jobs_are_columns(source, times, machines, words, size):
        times, machines = times.transposed(), machines.transposed()
        source.note("each column of the matrices was read as a job")
    machines = _aligned(source, times, machines)
    if _holds_ranks(times, machines):
        machines, words = (
            _from_ranks(source, machines),
            replace(words, by_machine=True, by_step=False),
        )
    names = machines.values
    if _is_by_machine(source, times, machines, words):
        pairs = pairs_by_machine(source, times, machines)
        machines = replace(machines, rows=[[machine for machine, _ in row] for row in pairs])
        times = replace(times, rows=[[time for _, time in row] for row in pairs])
        source.note("each column of durations was read as a machine, not as a step")
    else:
        times, machines = _without_padding(source, times, machines)
    lengths, labels = list(map(len, times.rows)), times.row_labels or machines.row_labels
    routes, durations = (list(chain.from_iterable(m.rows)) for m in (machines, times))
    numbers = {number for number in map(whole, names) if number is not None}
    count, from_zero = size[1], format == "job-shop-lib"
    are_names = not all(map(NUMBER.fullmatch, names)) and (
        not numbers or any(isinstance(name, Listed) for name in names)
    )
    if are_names or not (count or from_zero or max(numbers, default=0) <= len(numbers)):
        labels = labels or list(map(str, range(len(lengths))))
        if 0 in lengths or len(set(labels)) < len(labels):
            raise source.error(None, "a job has no operations, or two jobs have one name")
        jobs = [name for name, length in zip(labels, lengths, strict=True) for _ in range(length)]
        table = Table(format, list(ROLES), [jobs, routes, durations], times.cell_places())
        return read_table(
            source, replace(table, verbatim=format not in ("xlsx", "taillard")), words
        )
    if count is None and not from_zero and 0 not in numbers:
        count = max(numbers, default=None)
    places = machines.cell_places(), times.cell_places()
    shop = numbered(source, format, lengths, routes, durations, count, *places)
    shop.take_names(labels, None)
    apply_shop_kind(source, shop, words)
    return shop


def of_one_matrix(source: Source, times: Matrix, words: Words, size: Size) -> ParsedShop:
    """A flow shop or an open shop, in which a job visits every machine once."""
    place, shape = times.places(0), times.shape
    if shape is None:
        raise source.error(place, "the rows of durations differ in length")
    words = with_kind_from_name(source, words)
    require_kind(source, place, words)
    by_rows, by_columns = (
        all(a in (None, b) for a, b in zip(size, s, strict=True)) for s in (shape, shape[::-1])
    )
    if not (by_rows or by_columns):
        raise source.error(place, f"a matrix of {shape[0]} by {shape[1]} does not fit the counts")
    if by_rows and by_columns:
        labelled = times.labels_jobs_in_columns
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


def with_kind_from_name(source: Source, words: Words) -> Words:
    """If nothing in it tells, a file's name may. JSPLib's open shops end as `ta4x4_1os` does."""
    name = source.stem.lower()
    is_open, is_flow = re.search(r"open.?shop|\dos$", name), re.search(r"flow.?shop", name)
    if words.flow or words.open or bool(is_open) == bool(is_flow):
        return words
    source.note(f"its name says that it is {'an open' if is_open else 'a flow'} shop")
    return replace(words, open=bool(is_open), flow=bool(is_flow))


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
        numbers = {cell: whole(MACHINE_LABEL.sub(r"\1", cell)) for cell in cells}
        by_number = {whole(MACHINE_LABEL.sub(r"\1", label)): c for label, c in columns.items()}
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


def _jobs_are_columns(
    source: Source, times: Matrix, machines: Matrix, words: Words, size: Size
) -> bool:
    """The labels decide, or else the counts, the file's words, or which way the routes are tidy."""
    labelled, shape = times.labels_jobs_in_columns, machines.shape
    if labelled is not None and source.options.format is None:
        return labelled
    if words.job_rows or (shape is None and not words.job_columns):
        return False
    if shape and size[0] is not None and shape[0] != shape[1]:
        return size[0] == shape[1]
    if words.job_columns:
        is_contradicted = machines.has_tidy_rows and not machines.transposed().has_tidy_rows
        return bool(source.options.format) or not is_contradicted
    if machines.has_tidy_rows or all(len(set(row)) == len(row) for row in machines.rows):
        return False
    if len(machines.rows) > 1 and machines.transposed().has_tidy_rows:
        rows = ("a row per job, in which jobs return to machines", "taillard")
        raise two_readings(source, machines.places(0), rows, ("a column per job", "transposed"))
    return False


def _aligned(source: Source, times: Matrix, machines: Matrix) -> Matrix:
    """The routes in the order of the durations' jobs."""
    if len(times.rows) != len(machines.rows):
        cause = f"the matrices have {len(times.rows)} and {len(machines.rows)} jobs"
        raise source.error(None, cause)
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
    labels, title = machines.column_labels or [], plain(machines.title)
    counting = (NUMBER, STEP_LABEL, MACHINE_LABEL)
    has_names = bool(labels) and not any(p.fullmatch(label) for p in counting for label in labels)
    is_under_machines = has_names and labels == times.column_labels and "machine" not in title
    is_titled = bool(re.search(r"position|rank", title))
    return (is_titled or is_under_machines) and all(map(NUMBER.fullmatch, machines.values))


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
    named = bool(labels) and (
        all(map(MACHINE_LABEL.fullmatch, labels)) or machines.values <= {*labels}
    )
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
    """A short job ends in empty cells or -1, under which its durations may also be 0."""

    def is_padding(cell: str) -> bool:
        return is_blank(cell) or cell in ("-1", "-1.0")

    durations, routes = [], []
    for job, (row, route) in enumerate(zip(times.rows, machines.rows, strict=True)):
        end, last = len(row), len(route)
        while last and is_padding(route[last - 1]):
            last -= 1
        while end > last and (is_padding(row[end - 1]) or whole(row[end - 1]) == 0):
            end -= 1
        if end != last:
            cause = f"{counted(last, 'machine')} for {counted(end, 'duration')}"
            raise source.error(machines.places(job), cause)
        durations.append(row if end == len(row) else row[:end])
        routes.append(route if end == len(route) else route[:end])
    return replace(times, rows=durations), replace(machines, rows=routes)
