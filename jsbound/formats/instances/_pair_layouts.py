"""Layouts with a line of `machine duration` pairs per job.

Each reader takes the rows of one instance, header first, and returns a shop or raises.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jsbound.core import InputError
from jsbound.formats.instances._blocks import Block
from jsbound.formats.instances._layouts import (
    CUT,
    cells_in,
    expect_rows,
    is_regular,
    no_header,
    places_in,
    require_no_header,
    size_of,
)
from jsbound.formats.instances._parsed import ParsedShop, numbered
from jsbound.formats.instances._visits import durations_come_first
from jsbound.formats.instances._words import Ambiguous, Words
from jsbound.formats.source import Row, Source, counted, whole

_END = ["-1", "-1"]


def standard(source: Source, block: Block, words: Words) -> ParsedShop:
    """The industrial form ends each job with `-1 -1`."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    extra = header.cells[2:]
    if extra and len(extra) % 2 == 0 and (whole(extra[0]) or 0) <= max(jobs + 1, machines):
        raise no_header(source, header)  # it is the first job of a file without a header
    for row in rows:
        if len(row.cells) % 2:
            cause = f"{len(row.cells)} numbers do not make pairs of machine and duration"
            raise source.error(row.line, f"{cause}; {CUT if row is rows[-1] else 'one is missing'}")
    try:
        expect_rows(source, block, rows, jobs, f"the header says {counted(jobs, 'job')}")
    except InputError as error:
        raise InputError(
            f"{error}{'. Or are its counts swapped?' * (len(rows) == machines)}"
        ) from None
    ended = [row.cells[-2:] == _END for row in rows]
    if any(ended):
        if not all(ended) and len({len(row.cells) for row in rows}) > 1:
            row = rows[ended.index(False)]
            raise source.error(row.line, f"unlike others, this job lacks its -1 -1; {CUT}")
        rows = [Row(row.line, _without_ends(row.cells)) for row in rows]
    shop = _of_pairs(source, "industrial" if any(ended) else "standard", rows, machines)
    lengths = shop.lengths
    if not any(ended) and set(lengths[:-1]) == {machines} and lengths[-1] < machines:
        cause = f"the last job has {counted(lengths[-1], 'operation')} and all others {machines}"
        if block.unterminated and jobs > 4:
            source.doubt(rows[-1].line, f"{cause}; {CUT}", "standard")
        shop.notes.append(cause)
    if extra:
        shop.notes.append(f"the header's further numbers were not used: {' '.join(extra)}")
    return shop


def wrapped(source: Source, block: Block, words: Words) -> ParsedShop:
    """The standard pairs with line breaks anywhere, if each job visits each machine once."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    if len(rows) == jobs or sum(len(row.cells) for row in rows) != 2 * jobs * machines:
        raise source.error(header.line, "the jobs are not wrapped")
    cells, lengths = cells_in(rows), [machines] * jobs
    shop = numbered(
        source, "standard", lengths, cells[::2], cells[1::2], machines, places_in(rows, 2)
    )
    if not is_regular(shop):
        raise source.error(header.line, "the jobs do not each visit each machine once")
    shop.notes.append("jobs run across line breaks")
    return shop


def labelled(source: Source, block: Block, words: Words) -> ParsedShop:
    """Each row begins with the job's number or name, its count of operations, or both."""
    header, *rows = block.rows
    firsts = [row.cells[0] for row in rows]
    is_named = len(set(firsts)) == len(firsts) and all(
        re.match(r"[^\W\d]", cell) for cell in firsts
    )
    has_label = is_named or counts_jobs(firsts)
    lead = 1 if rows and len(rows[0].cells) % 2 else 2
    has_count = all(
        len(r.cells) > lead and whole(r.cells[lead - 1]) == (len(r.cells) - lead) / 2 for r in rows
    )
    if not rows or not ((has_label or has_count) if lead == 1 else (has_label and has_count)):
        raise source.error(header.line, "the rows do not begin with a job or a count of operations")
    bare = [header, *(Row(row.line, row.cells[lead:]) for row in rows)]
    shop = (duration_first if words.duration_first else standard)(
        source, replace(block, rows=bare), words
    )
    shop.format = "labelled"
    if is_named:
        shop.take_names(firsts, None)
    what = ["its job"] * (lead == 2 or not has_count) + ["its count of operations"] * has_count
    shop.notes.append(f"each row begins with {' and '.join(what)}")
    return shop


def duration_first(source: Source, block: Block, words: Words) -> ParsedShop:
    header, *rows = block.rows
    if any(len(row.cells) % 2 for row in rows):
        return standard(source, block, words)
    shop = standard(source, replace(block, rows=[header, *map(_turned, rows)]), words)
    if not (
        (is_regular(shop) and min(len(shop.machine_names), len(rows)) > 1) or words.duration_first
    ):
        try:
            standard(replace(source, notes=[]), block, words)
        except InputError as error:
            raise Ambiguous(
                f"{error}. If each duration stands before its machine, pass --format duration-first"
            ) from None
        raise source.error(header.line, "the machines come first")
    shop.format = "duration-first"
    shop.notes.append("each duration stands before its machine")
    return shop


def swapped_header(source: Source, block: Block, words: Words) -> ParsedShop:
    """The count of machines comes before that of jobs, if each job visits each machine once."""
    header, *rows = block.rows
    turned = Row(header.line, [*header.cells[1::-1], *header.cells[2:]])
    shop = standard(source, replace(block, rows=[turned, *rows]), words)
    if not is_regular(shop) or turned == header:
        raise source.error(header.line, "the header's counts are not swapped")
    shop.notes.append("the header's counts are swapped: the machines come first")
    return shop


def headerless(source: Source, block: Block, words: Words) -> ParsedShop:
    require_no_header(source, block, words, len(block.rows))
    rows = [Row(row.line, _without_ends(row.cells)) for row in block.rows]
    firsts = [row.cells[0] for row in rows if len(row.cells) % 2]
    counts = [str(len(row.cells) // 2) for row in rows]
    if len(firsts) == len(rows) and (counts_jobs(firsts) or firsts == counts):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
        source.note("each row begins with its job, or its count of operations")
    elif firsts:
        raise no_header(source, block.rows[0])
    pairs = [list(zip(row.cells[::2], row.cells[1::2], strict=True)) for row in rows]
    try:
        rows = list(map(_turned, rows)) if durations_come_first(source, pairs, words) else rows
    except Ambiguous:
        raise no_header(source, block.rows[0]) from None
    machines = {whole(cell) or 0 for row in rows for cell in row.cells[::2]}
    shop = _of_pairs(source, "standard", rows, max(machines, default=0) + (0 in machines))
    if not (is_regular(shop) or source.options.format or _are_plainly_jobs(rows, shop)):
        refusal = no_header(source, block.rows[0])
        raise InputError(f"{refusal}. If each line is a job, pass --format standard")
    *others, last = shop.lengths
    if block.unterminated and len(rows) > 4 and len(set(others)) == 1 and last < others[0]:
        source.doubt(rows[-1].line, f"the last job is shorter than all others; {CUT}", "standard")
    shop.notes.append("there is no header; each line was read as a job")
    return shop


def _are_plainly_jobs(rows: list[Row], shop: ParsedShop) -> bool:
    """With no counts to test them by, only tidy routes show that the numbers are pairs at all."""
    firsts = [whole(row.cells[0]) or 0 for row in rows if row.cells]
    could_be_header = any(
        first == len(rows) - 1 - at and len(row.cells) <= (2 if at else 6) and first > 1
        for at, (first, row) in enumerate(zip(firsts, rows, strict=False))
    )
    could_be_table = set(shop.lengths) == {2} and firsts == sorted(firsts)
    is_busy = np.bincount(shop.machines, minlength=len(shop.machine_names)).all()
    never_return = all(len(set(row.cells[::2])) == len(row.cells) // 2 for row in rows)
    has_shared = len(shop.machine_names) < shop.machines.size * 2 // 3
    return bool(is_busy and never_return and has_shared and not (could_be_header or could_be_table))


def _turned(row: Row) -> Row:
    """With the two numbers of each pair exchanged."""
    return Row(row.line, [row.cells[at ^ 1] for at in range(len(row.cells))])


def counts_jobs(cells: Sequence[str]) -> bool:
    """Whether the cells count up by one."""
    numbers = [whole(cell.rstrip(".:")) for cell in cells]
    first = numbers[0] if len(numbers) > 1 else None
    return first is not None and numbers == list(range(first, first + len(cells)))


def _of_pairs(source: Source, format: str, rows: Sequence[Row], machines: int) -> ParsedShop:
    cells, lengths = cells_in(rows), [len(row.cells) // 2 for row in rows]
    return numbered(source, format, lengths, cells[::2], cells[1::2], machines, places_in(rows, 2))


def _without_ends(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and cells[end - 2 : end] == _END:
        end -= 2
    return cells[:end]
