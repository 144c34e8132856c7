"""What the layouts of numbers share: the header, the count of rows, and places for refusals."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from jsbound.core import MAX_OPERATIONS
from jsbound.formats.instances._blocks import Block
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._words import Words
from jsbound.formats.source import Places, Row, Source, candidates, cells_of, quoted, whole

CUT = "the file may be cut off"


def size_of(source: Source, header: Row) -> tuple[int, int]:
    jobs, machines = (whole(cell) for cell in [*header.cells, ""][:2])
    if not jobs or not machines or len(header.cells) > 6:
        raise no_header(source, header)
    if max(jobs, machines) > MAX_OPERATIONS:
        cause = f"the header says {jobs:,} jobs and {machines:,} machines"
        raise source.error(header.line, f"{cause}; the limit is {MAX_OPERATIONS:,} operations")
    return jobs, machines


def no_header(source: Source, row: Row) -> Exception:
    found = quoted(" ".join(row.cells[:20]))
    return source.error(row.line, f"expected the numbers of jobs and machines, but found {found}")


def expect_rows(source: Source, block: Block, rows: Sequence[Row], count: int, why: str) -> None:
    if len(rows) > count:
        raise source.error(rows[count].line, f"{why}, but there are {len(rows)} rows")
    if len(rows) < count:
        cause = f"{why}, but there {'is' if len(rows) == 1 else 'are'} only {len(rows)}"
        if block.prose:
            line, text = block.prose
            raise source.error(line, f"{cause}, and {quoted(text)} is not a row of numbers")
        raise source.error((rows or block.rows)[-1].line, f"{cause}; {CUT}")


def cells_in(rows: Sequence[Row]) -> list[str]:
    return list(chain.from_iterable(row.cells for row in rows))


def places_in(rows: Sequence[Row], cells_per_operation: int) -> Places:
    def place(operation: int) -> int:
        ends = list(accumulate(len(row.cells) for row in rows))
        return rows[bisect_right(ends, operation * cells_per_operation)].line

    return place


def require_no_header(source: Source, block: Block, words: Words, jobs: int | None) -> None:
    """Raise unless the first row can be taken for data, with no row lost above or below it."""
    first = block.rows[0]
    is_short = len(first.cells) < 3 and not source.options.format
    is_lost = "stray" in block.labels[0] or any(s.line < first.line for s in block.sections)
    # Under such titles, a row is an operation.
    is_table = any(
        len(titles := cells_of(line.lstrip("#"))) >= 3
        and abs(len(titles) - len(first.cells)) <= 1
        and (candidates(titles, "step") or candidates(titles[:1], "job"))
        for line in block.words[-5:]
    )
    if is_short or is_lost or is_table or len(block.rows) < 2 or words.jobs not in (None, jobs):
        raise no_header(source, first)
    if block.prose and len(re.findall(r"\d+", block.prose[1])) > 1:
        raise source.error(block.prose[0], f"{quoted(block.prose[1])} is not a row of numbers")


def is_regular(shop: ParsedShop) -> bool:
    """Whether each job visits each machine once, which numbers seldom do by chance."""
    count = len(shop.machine_names)
    if set(shop.lengths) != {count}:
        return False
    return bool((np.sort(shop.machines.reshape(-1, count)) == np.arange(count)).all())
