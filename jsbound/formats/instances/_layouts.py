"""The layouts of a block of numbers: standard, Taillard's and flexible.

Each reader takes the rows of one instance, header first, and returns a shop or raises.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from jsbound.core import MAX_OPERATIONS
from jsbound.formats.instances._blocks import Block
from jsbound.formats.instances._parsed import CHOICE, ParsedShop, numbered
from jsbound.formats.source import Places, Row, Source, counted, quoted, whole

_END = ["-1", "-1"]
_CUT = "the file may be cut off"


def size_of(source: Source, header: Row) -> tuple[int, int]:
    jobs, machines = (whole(cell) for cell in [*header.cells, ""][:2])
    if not jobs or not machines or len(header.cells) > 6:
        raise _no_header(source, header)
    if max(jobs, machines) > MAX_OPERATIONS:
        cause = f"the header says {jobs:,} jobs and {machines:,} machines"
        raise source.error(header.line, f"{cause}; the limit is {MAX_OPERATIONS:,} operations")
    return jobs, machines


def standard(source: Source, block: Block) -> ParsedShop:
    """A line of `machine duration` pairs per job. The industrial form ends each with `-1 -1`."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    extra = header.cells[2:]
    if extra and len(extra) % 2 == 0 and (whole(extra[0]) or 0) <= max(jobs + 1, machines):
        raise _no_header(source, header)  # it is the first job of a file without a header
    for row in rows:
        if len(row.cells) % 2:
            cause = f"{len(row.cells)} numbers do not make pairs of machine and duration"
            last = row is rows[-1]
            raise source.error(row.line, f"{cause}; {_CUT if last else 'one is missing'}")
    _expect_rows(source, block, rows, jobs, f"the header says {counted(jobs, 'job')}")
    ended = [row.cells[-2:] == _END for row in rows]
    if any(ended):
        if not all(ended) and len({len(row.cells) for row in rows}) > 1:
            row = rows[ended.index(False)]
            raise source.error(row.line, f"unlike others, this job lacks its -1 -1; {_CUT}")
        rows = [Row(row.line, _without_ends(row.cells)) for row in rows]
    lengths = [len(row.cells) // 2 for row in rows]
    cells = _cells(rows)
    format = "industrial" if any(ended) else "standard"
    shop = numbered(source, format, lengths, cells[::2], cells[1::2], machines, _places(rows, 2))
    if not any(ended) and set(lengths[:-1]) == {machines} and lengths[-1] < machines:
        cause = f"the last job has {counted(lengths[-1], 'operation')} and all others {machines}"
        if block.unterminated and jobs > 4:
            source.doubt(rows[-1].line, f"{cause}; {_CUT}", "standard")
        shop.notes.append(cause)
    if extra:
        shop.notes.append(f"the header's further numbers were not used: {' '.join(extra)}")
    return shop


def wrapped(source: Source, block: Block) -> ParsedShop:
    """The standard pairs with line breaks anywhere, if each job visits each machine once."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    if len(rows) == jobs or sum(len(row.cells) for row in rows) != 2 * jobs * machines:
        raise source.error(header.line, "the jobs are not wrapped")
    cells, lengths = _cells(rows), [machines] * jobs
    places = _places(rows, 2)
    shop = numbered(source, "standard", lengths, cells[::2], cells[1::2], machines, places)
    _expect_permutations(source, shop, places)
    shop.notes.append("jobs run across line breaks")
    return shop


def taillard(source: Source, block: Block, *, machines_first: bool = False) -> ParsedShop:
    """A matrix of durations, then a matrix of machines; in both, a row is a job in its order."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    titles = sorted(block.titles.items())
    if len(titles) > 2 or len({title for _, title in titles}) < len(titles):
        raise source.error(header.line, "expected one Times matrix and one Machines matrix")
    middle = jobs
    for index, title in titles:
        machines_first = (title == "machines") == (index == 1)
        middle = middle if index == 1 else index - 1
    first, second = rows[:middle], rows[middle:]
    times, routes = (second, first) if machines_first else (first, second)
    if middle == jobs or any(len(_cells(half)) != jobs * machines for half in (first, second)):
        for half in (first, second):
            name = "durations" if half is times else "machines"
            needed = f"the header says {counted(jobs, 'job')}, each with a row of {name}"
            _expect_rows(source, block, half, jobs, needed)
        for row in rows:
            if len(row.cells) != machines:
                cause = f"the header says {machines} machines, but this row has {len(row.cells)}"
                raise source.error(row.line, cause)
    places = _places(routes, 1)
    lengths, cells = [machines] * jobs, (_cells(routes), _cells(times))
    shop = numbered(source, "taillard", lengths, *cells, machines, places, _places(times, 1))
    if not titles and source.options.format is None:
        _expect_permutations(source, shop, places)
    if machines_first and not titles:
        shop.notes.append("the matrix of machines comes before that of durations")
    return shop


def flexible(source: Source, block: Block) -> ParsedShop:
    """Brandimarte's layout. It is a job shop only if no operation has a choice."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    _expect_rows(source, block, rows, jobs, f"the header says {counted(jobs, 'job')}")
    pairs = []
    for row in rows:
        choices = choices_in(row)
        if choices is None:
            raise source.error(row.line, "the counts of operations and machines do not add up")
        if any(len(choice) > 2 for choice in choices):
            raise source.error(row.line, CHOICE)
        pairs.append(Row(row.line, list(chain.from_iterable(choices))))
    cells, lengths = _cells(pairs), [len(row.cells) // 2 for row in pairs]
    places = _places(pairs, 2)
    return numbered(source, "flexible", lengths, cells[::2], cells[1::2], machines, places)


def choices_in(row: Row) -> list[list[str]] | None:
    """The `machine duration` pairs of each operation, if the row is in the flexible layout."""
    choices, at = [], 1
    while at < len(row.cells) and (count := whole(row.cells[at])):
        choices.append(row.cells[at + 1 : at + 1 + 2 * count])
        at += 1 + 2 * count
    return choices if at == len(row.cells) and whole(row.cells[0]) == len(choices) > 0 else None


def _no_header(source: Source, row: Row) -> Exception:
    found = quoted(" ".join(row.cells[:20]))
    return source.error(row.line, f"expected the numbers of jobs and machines, but found {found}")


def _expect_rows(source: Source, block: Block, rows: Sequence[Row], count: int, why: str) -> None:
    if len(rows) > count:
        raise source.error(rows[count].line, f"{why}, but there are {len(rows)} rows")
    if len(rows) < count:
        cause = f"{why}, but there {'is' if len(rows) == 1 else 'are'} only {len(rows)}"
        if block.prose:
            line, text = block.prose
            raise source.error(line, f"{cause}, and {quoted(text)} is not a row of numbers")
        raise source.error((rows or block.rows)[-1].line, f"{cause}; {_CUT}")


def _expect_permutations(source: Source, shop: ParsedShop, places: Places) -> None:
    routes = np.sort(shop.machines.reshape(len(shop.lengths), -1))
    wrong = (routes != np.arange(routes.shape[1])).ravel()
    if wrong.any():
        cause = "this job does not visit each machine once, so the layout is in doubt"
        source.doubt(places(int(wrong.argmax())), cause, shop.format)
        if shop.format == "standard":
            raise source.error(places(int(wrong.argmax())), cause)


def _without_ends(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and cells[end - 2 : end] == _END:
        end -= 2
    return cells[:end]


def _cells(rows: Sequence[Row]) -> list[str]:
    return list(chain.from_iterable(row.cells for row in rows))


def _places(rows: Sequence[Row], cells_per_operation: int) -> Places:
    def place(operation: int) -> int:
        ends = list(accumulate(len(row.cells) for row in rows))
        return rows[bisect_right(ends, operation * cells_per_operation)].line

    return place
