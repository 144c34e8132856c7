"""Formats in which an operation lists its options: Brandimarte's, Birgin's and JSPLib's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain, pairwise, permutations, takewhile
from typing import Any

import numpy as np

from jsbound.formats.published._job_shops import CUT, cells_in, expect_rows, of_pairs, size_of
from jsbound.formats.source import Ambiguous, Source, Title, counted, quoted
from jsbound.formats.syntax import Block, Row
from jsbound.formats.tables import Routing
from jsbound.formats.values import cell_text, whole


def flexible(source: Source, block: Block) -> Routing:
    """Brandimarte's: each job has its count of operations, and then the options of each."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    # A standard file with a row too many could pass for it, but for the header's third number.
    if len(rows) > jobs and (len(header.cells) == 3 or source.options.format or jobs > 3):
        rows = _unwrapped(rows, jobs) or rows
    listed = list(takewhile(bool, (options_in(row.cells) for row in rows[:jobs])))
    for row in rows[len(listed) : jobs]:
        cut = f"; {CUT}" if row is rows[-1] else ""
        raise source.error(row.line, f"the counts of operations and machines do not add up{cut}")
    operations = [Row(rows[at].line, each) for at, job in enumerate(listed) for each in job]
    has_setups = len(rows) > jobs + 1 and len(rows[jobs].cells) == len(operations)
    if not has_setups:
        expect_rows(source, block, rows, jobs, counted(jobs, "job"))
    routing = _of_options(source, list(map(len, listed)), operations, machines)
    if has_setups:
        _add_matrices(routing, rows[jobs:])
    return routing


def _add_matrices(routing: Routing, rows: Sequence[Row]) -> None:
    """Fattahi's set-ups: for each machine, from each operation in a row to each in a column.

    Pairs that cannot occur hold a filler. There is no set-up before a machine's first operation.
    """
    source, job_of, machines = routing.source, routing.job_of, routing.machine_names
    size, odd = len(job_of), [row for row in rows if len(row.cells) != len(job_of)]
    if odd or len(rows) != size * len(machines):
        cause = f"the set-ups of each of {len(machines)} machines need {size} rows of {size}"
        raise source.error((odd or rows[-1:])[0].line, cause, Ambiguous)
    families = [f"{job}.{at - routing.jobs[job].start}" for at, job in enumerate(job_of)]
    for operation, family in enumerate(families):
        routing.operation_terms[operation]["family"] = family
    for number, machine in enumerate(machines):
        for one, two in permutations(routing.operation[routing.machines == number].tolist(), 2):
            row = rows[number * size + one]
            if (time := whole(row.cells[two])) is None:
                cause = f"the set-up {quoted(row.cells[two])} is not a whole number from 0"
                raise source.error(row.line, cause, Ambiguous)
            if one < two or job_of[one] != job_of[two]:
                routing.setups[machine, families[one], families[two]] = time
    source.note("the matrices give set-ups from row to column; their diagonals were not used")


def assembly(source: Source, block: Block) -> Routing:
    """That of Birgin and others (2014): arcs, then each operation's options, all from 0.

    In JSPLib's text, each arc also has the number of its job.
    """
    header, *rows = block.rows
    counts = [number for number in map(whole, header.cells) if number is not None]
    if not (len(counts) == len(header.cells) == 3 and counts[0] and counts[2]):
        raise source.error(header.line, "expected the numbers of operations, arcs and machines")
    size, count, machines = counts
    expect_rows(source, block, rows, count + size, f"{count} arcs and {size} operations")
    for row in (row for row in rows[count:] if not options_in(["1", *row.cells])):
        raise source.error(row.line, "the count of options does not fit the pairs after it")
    operations = [Row(row.line, row.cells[1:]) for row in rows[count:]]
    return _of_graph(source, rows[:count], operations, machines)


def jsplib_flexible(source: Source, keys: dict[Any, Any]) -> Routing | None:
    """JSPLib's JSON with a record per option and one per arc. Its two keys are taken."""
    known = {"operations": {"operation", "machine", "duration"}, "precedences": {"before", "after"}}
    for (key, fields), optional in zip(known.items(), ("option", "job"), strict=True):
        records = keys[key] if isinstance(keys.get(key), list) else [None]
        if not all(isinstance(x, dict) and x.keys() - {optional} == fields for x in records):
            return None
    source.line_word, source.format, operations = "record", "jsplib", dict[int | None, Row]()
    for number, option in enumerate(keys.pop("operations"), 1):
        row = operations.setdefault(whole(cell_text(option["operation"])), Row(number, []))
        row.cells.extend(cell_text(option[key]) for key in ("machine", "duration"))
    if operations.keys() != set(range(len(operations))):
        raise source.error(None, "the operations are not numbered from 0 without a gap")
    ends = [[cell_text(arc["before"]), cell_text(arc["after"])] for arc in keys.pop("precedences")]
    rows = [operations[number] for number in range(len(operations))]
    return _of_graph(source, [Row(*arc) for arc in enumerate(ends, 1)], rows, None)


def options_in(cells: Sequence[str]) -> list[list[str]]:
    """The `machine duration` pairs of each operation, if the cells are one job."""
    found, end = _job_at(cells, 0)
    return found if end == len(cells) else []


def _job_at(cells: Sequence[str], at: int) -> tuple[list[list[str]], int]:
    """The job that begins there, or none, and where it ends."""
    found = []
    for _ in range(whole(cells[at]) or 0):
        count = whole(cells[at + 1]) if at + 1 < len(cells) else None
        if not count or at + 1 + 2 * count >= len(cells):
            return [], at
        found.append(list(cells[at + 2 : at + 2 + 2 * count]))
        at += 1 + 2 * count
    return found, at + 1


def _unwrapped(rows: Sequence[Row], jobs: int) -> list[Row] | None:
    """A row per job, if the jobs run across lines and each begins on a new one."""
    cells, at, found = cells_in(rows), 0, []
    lines = dict(zip(accumulate((len(row.cells) for row in rows), initial=0), rows, strict=False))
    while at in lines and (job := _job_at(cells, at))[0]:
        found.append(Row(lines[at].line, cells[at : job[1]]))
        at = job[1]
    return found if at == len(cells) and len(found) == jobs else None


def _of_options(source: Source, lengths: list[int], rows: list[Row], count: int | None) -> Routing:
    flat = of_pairs(source, rows, count)
    owners, names = np.repeat(np.arange(len(rows)), flat.lengths), flat.job_names[: len(lengths)]
    return replace(flat, lengths=lengths, operation=owners, job_names=names)


def _of_graph(source: Source, arcs: list[Row], operations: list[Row], count: int | None) -> Routing:
    """A job is a set of operations that arcs connect."""
    size, after = len(operations), defaultdict(set)
    leader = list(range(size))

    def find(operation: int) -> int:
        while leader[operation] != operation:
            leader[operation] = operation = leader[leader[operation]]
        return operation

    for row in arcs:
        ends = [end for end in map(whole, row.cells[:2]) if end is not None and end < size]
        if len(ends) != 2 or len(row.cells) != min(len(arcs[0].cells), 3):
            raise source.error(row.line, f"an arc is two operations from 0 to {size - 1}")
        after[ends[1]].add(ends[0])
        leader[find(ends[0])] = find(ends[1])
    jobs = defaultdict(list)
    for operation in range(size):
        jobs[find(operation)].append(operation)
    order = list(chain.from_iterable(jobs.values()))
    new = {old: index for index, old in enumerate(order)}
    rows = [operations[old] for old in order]
    routing = _of_options(source, list(map(len, jobs.values())), rows, count)
    routing.table.add(Title("name", "name"), [str(order[each]) for each in routing.operation])
    routing.labels = routing.table.take_feature("name")
    for job, members in enumerate(jobs.values()):
        if any(after[two] != {one} for one, two in pairwise(members)) or after[members[0]]:
            routing.job_terms[job]["order"] = "none"
            routing.arcs |= {(new[one], new[two]) for two in members for one in after[two]}
    return routing
