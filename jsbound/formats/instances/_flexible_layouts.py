"""Layouts in which an operation lists its options: a count, then `machine duration` pairs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np

from jsbound.formats.instances._blocks import Block
from jsbound.formats.instances._layouts import CUT, cells_in, expect_rows, places_in, size_of
from jsbound.formats.instances._parsed import ParsedShop, numbered, with_options
from jsbound.formats.instances._words import Words
from jsbound.formats.source import Row, Source, counted, whole


def flexible(source: Source, block: Block, words: Words) -> ParsedShop:
    """Brandimarte's: each job has its count of operations, and then the options of each."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    # A standard file with a row too many could pass for it, but for the header's third number.
    if len(rows) > jobs and (len(header.cells) == 3 or source.options.format or jobs > 3):
        rows = _unwrapped(rows, jobs) or rows
    expect_rows(source, block, rows, jobs, f"the header says {counted(jobs, 'job')}")
    operations, lengths = [], []
    for row in rows:
        choices = choices_in(row.cells)
        if choices is None:
            cut = f"; {CUT}" * (row is rows[-1])
            raise source.error(
                row.line, f"the counts of operations and machines do not add up{cut}"
            )
        operations += [Row(row.line, choice) for choice in choices]
        lengths.append(len(choices))
    return _of_choices(source, "flexible", lengths, operations, machines)


def assembly(source: Source, block: Block, words: Words) -> ParsedShop:
    """That of Birgin and others (2014): arcs, then each operation's options, all from 0.

    A job is a set of operations that arcs connect.
    """
    header, *rows = block.rows
    counts = [number for number in map(whole, header.cells) if number is not None]
    if not (len(counts) == len(header.cells) == 3 and counts[0] and counts[2]):
        raise source.error(header.line, "expected the numbers of operations, arcs and machines")
    size, count, machines = counts
    why = f"the header says {counted(count, 'arc')} and {counted(size, 'operation')}"
    expect_rows(source, block, rows, count + size, why)
    arcs = []
    for row in rows[:count]:
        ends = [end for end in map(whole, row.cells) if end is not None and end < size]
        if not len(ends) == len(row.cells) == 2:
            raise source.error(row.line, f"an arc is two operations from 0 to {size - 1}")
        arcs.append((ends[0], ends[1]))
    for row in rows[count:]:
        if choices_in(["1", *row.cells]) is None:
            raise source.error(row.line, "the count of options does not fit the pairs after it")
    jobs = _connected(size, arcs)
    order = list(chain.from_iterable(jobs))
    operations = [Row(rows[count + old].line, rows[count + old].cells[1:]) for old in order]
    shop = _of_choices(source, "assembly", list(map(len, jobs)), operations, machines)
    shop.operation_names = list(map(str, order))
    new = {old: index for index, old in enumerate(order)}
    after = defaultdict(set)
    for first, second in arcs:
        after[second].add(first)
    for job, members in enumerate(jobs):
        if any(after[two] != {one} for one, two in pairwise(members)) or after[members[0]]:
            shop.job_terms[job]["order"] = "none"
            for member in members:
                shop.operation_terms[new[member]]["after"] = sorted(new[x] for x in after[member])
    return shop


def choices_in(cells: Sequence[str]) -> list[list[str]] | None:
    """The `machine duration` pairs of each operation, if the cells are one job."""
    choices, end = _job_at(cells, 0)
    return choices if choices and end == len(cells) else None


def _job_at(cells: Sequence[str], at: int) -> tuple[list[list[str]], int]:
    """The job that begins there, or none, and where it ends."""
    choices = []
    for _ in range(whole(cells[at]) or 0):
        count = whole(cells[at + 1]) if at + 1 < len(cells) else None
        if not count or at + 1 + 2 * count >= len(cells):
            return [], at
        choices.append(list(cells[at + 2 : at + 2 + 2 * count]))
        at += 1 + 2 * count
    return choices, at + 1


def _unwrapped(rows: Sequence[Row], jobs: int) -> list[Row] | None:
    """A row per job, if the jobs run across lines and each begins on a new one."""
    cells, at, found = cells_in(rows), 0, []
    lines = dict(zip(accumulate((len(row.cells) for row in rows), initial=0), rows, strict=False))
    while at in lines and (job := _job_at(cells, at))[0]:
        found.append(Row(lines[at].line, cells[at : job[1]]))
        at = job[1]
    return found if at == len(cells) and len(found) == jobs else None


def _of_choices(
    source: Source, format: str, lengths: list[int], operations: list[Row], machines: int
) -> ParsedShop:
    cells, places = cells_in(operations), places_in(operations, 2)
    flat = numbered(source, format, lengths, cells[::2], cells[1::2], machines, places)
    owners = np.repeat(np.arange(len(operations)), [len(row.cells) // 2 for row in operations])
    return with_options(source, flat, owners, places)


def _connected(size: int, arcs: Iterable[tuple[int, int]]) -> list[list[int]]:
    leader = list(range(size))

    def find(operation: int) -> int:
        while leader[operation] != operation:
            leader[operation] = operation = leader[leader[operation]]
        return operation

    for first, second in arcs:
        leader[find(first)] = find(second)
    groups = defaultdict(list)
    for operation in range(size):
        groups[find(operation)].append(operation)
    return list(groups.values())
